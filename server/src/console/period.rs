//! The stretch of time that a page counts over.

use time::Duration;

use super::visit::Visit;

const DAY: Period = Period { key: "day", name: "24 hours", length: Duration::DAY };

pub(super) const PERIODS: [Period; 3] = [
    Period { key: "hour", name: "hour", length: Duration::HOUR },
    DAY,
    Period { key: "week", name: "7 days", length: Duration::WEEK },
];

#[derive(Clone, Copy)]
pub(super) struct Period {
    pub key: &'static str,
    pub name: &'static str,
    pub length: Duration,
}

impl Period {
    pub fn chosen(visit: &Visit) -> Self {
        PERIODS.into_iter().find(|period| visit.form.holds("period", period.key)).unwrap_or(DAY)
    }
}
