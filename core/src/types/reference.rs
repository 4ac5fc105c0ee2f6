//! Reference numbers, which sort by time and can be read over the telephone.

use std::sync::atomic::{AtomicI64, Ordering};

use openssl::error::ErrorStack;

use super::clock::Timestamp;
use super::ids::{InvalidValue, text_type};
use super::random::random;

text_type!(
    /// The reference number of an entry in the attempt log. Later entries sort higher.
    AttemptId, reference_number, "a reference number, such as 1KXM-4R7T-92AB-CDEF"
);

/// Crockford's base 32, which leaves out the letters that are misread over the telephone.
const DIGITS: &str = "0123456789ABCDEFGHJKMNPQRSTVWXYZ";

const RANDOM_BITS: u32 = 25;

impl AttemptId {
    /// A new id: microseconds that never repeat in this process, then random bits to tell nodes apart.
    pub(crate) fn generate(now: Timestamp) -> Result<Self, ErrorStack> {
        static LAST: AtomicI64 = AtomicI64::new(0);
        let floor = now.millis() * 1000;
        let next = |last: i64| if (floor..floor + 1000).contains(&last) { last + 1 } else { floor };
        let (Ok(last) | Err(last)) = LAST.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |last| Some(next(last)));
        Ok(Self::encode(next(last), u32::from_be_bytes(random()?)))
    }

    /// Whether these are all digits of reference numbers, in either case.
    pub(crate) fn can_contain(text: &str) -> bool {
        text.chars().all(|digit| DIGITS.contains(digit.to_ascii_uppercase()))
    }

    /// Sorts before every id made at or after that time.
    pub(crate) fn floor(at: Timestamp) -> Self {
        // Sixteen digits last until the year 3111.
        Self::encode((at.millis() * 1000).min((1 << (80 - RANDOM_BITS)) - 1), 0)
    }

    fn encode(micros: i64, random: u32) -> Self {
        let number = u128::from(micros.unsigned_abs()) << RANDOM_BITS | u128::from(random >> (32 - RANDOM_BITS));
        Self(in_groups((0..16).rev().filter_map(|place| DIGITS.chars().nth((number >> (place * 5)) as usize & 31))))
    }
}

/// Reads a reference number as a person would retype it.
fn reference_number(text: &str) -> Option<String> {
    let digits: Vec<char> = (text.chars().filter(|c| *c != '-' && !c.is_whitespace()))
        .map(|c| match c.to_ascii_uppercase() {
            'O' => '0',
            'I' | 'L' => '1',
            other => other,
        })
        .collect();
    (digits.len() == 16 && digits.iter().all(|digit| DIGITS.contains(*digit))).then(|| in_groups(digits.into_iter()))
}

fn in_groups(digits: impl Iterator<Item = char>) -> String {
    let hyphen = |place: usize| (place > 0 && place.is_multiple_of(4)).then_some('-');
    digits.enumerate().flat_map(|(place, digit)| hyphen(place).into_iter().chain([digit])).collect()
}
