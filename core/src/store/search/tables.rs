//! The index of searches. All of it follows from other tables.

use strum_macros::{EnumString, IntoStaticStr};

use crate::store::tables::table;

/// The name of the one row of `search_progress`. Until that is there, the index has not been begun.
pub(super) const PROGRESS: &str = "attempts";

/// What a term's words lead to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, EnumString, IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub(in crate::store) enum Kind {
    User,
    Organization,
    Federation,
    /// As an attempt names it.
    Connection,
    /// Some attempts, a line each: its reference number, and who arrived if no user was found.
    Attempts,
    /// The same for failures, which may be deleted before their time.
    Failures,
}

impl Kind {
    pub fn as_str(self) -> &'static str {
        self.into()
    }
}

table!(term, "search_terms", {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: RecordId,
    pub kind: String,
    pub owner: String,
    /// In lower case and without accents.
    pub words: String,
    /// For words that come from attempts, the latest of those. The term goes with it.
    pub last_attempt: Option<AttemptId>,
});

// A user or a firm that has changed since its term was written.
table!(backlog, "search_backlog", {
    #[sea_orm(primary_key, auto_increment = false)]
    pub kind: String,
    #[sea_orm(primary_key, auto_increment = false)]
    pub owner: String,
    /// Each change has its own, so that it waits for no other, and is not taken for one that has been indexed.
    #[sea_orm(primary_key, auto_increment = false)]
    pub mark: String,
});

table!(progress, "search_progress", {
    #[sea_orm(primary_key, auto_increment = false)]
    pub name: String,
    /// The attempts up to this one have their terms.
    pub last_attempt: AttemptId,
});
