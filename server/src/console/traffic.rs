//! Recent successes and failures of each connection, and their small chart.

use sso_core::traffic::{BARS, Count, FEWEST_FAILURES};

/// The units of the chart's `viewBox`.
const BAR_PITCH: usize = 6;
const HEIGHT: u64 = 24;
const FAILING_PERCENT: u64 = 20;

/// A period in equal parts, oldest first.
#[derive(Default)]
pub(super) struct Traffic(pub [Count; BARS]);

fn sum(counts: impl IntoIterator<Item = Count>) -> Count {
    counts.into_iter().fold(Count::default(), |sum, count| Count {
        successes: sum.successes + count.successes,
        failures: sum.failures + count.failures,
    })
}

impl Traffic {
    pub fn total(&self) -> Count {
        sum(self.0)
    }

    /// The attempts among which too many failed. The last two bars count apart, or a busy day would hide an outage
    /// that has just begun.
    pub fn failing(&self) -> Option<Count> {
        let latest = sum(self.0.into_iter().skip(BARS - 2));
        [latest, self.total()]
            .into_iter()
            .find(|count| count.failures >= FEWEST_FAILURES && count.failures * 100 >= count.all() * FAILING_PERCENT)
    }

    /// SVG paths of whole bars, and of the failures that are drawn over their feet.
    pub fn paths(&self) -> (String, String) {
        (self.path(Count::all), self.path(|count| count.failures))
    }

    fn path(&self, value: impl Fn(Count) -> u64) -> String {
        let tallest = self.0.into_iter().map(Count::all).max().unwrap_or_default().max(1);
        let bars = self.0.into_iter().map(value).enumerate().filter(|(_, value)| *value > 0);
        bars.map(|(bar, value)| {
            let height = (value * HEIGHT / tallest).max(2);
            format!("M{} {HEIGHT}v-{height}h4v{height}z", bar * BAR_PITCH)
        })
        .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn steady(successes: u64, failures: u64) -> Traffic {
        Traffic([Count { successes, failures }; BARS])
    }

    #[test]
    fn a_few_failures_in_a_busy_day_are_not_an_outage() {
        assert!(steady(1000, 10).failing().is_none());
    }

    #[test]
    fn an_outage_that_has_just_begun_shows_through_a_busy_day() {
        let mut traffic = steady(1000, 0);
        traffic.0[BARS - 1] = Count { successes: 0, failures: 400 };
        assert_eq!(traffic.failing().map(|count| count.failures), Some(400));
    }
}
