//! Searching, and the index of terms that makes it quick.

mod backlog;
mod candidates;
mod indexing;
mod matching;
mod tables;
mod trigrams;
mod word;

pub(super) use backlog::Outdated;
pub(super) use matching::between;
