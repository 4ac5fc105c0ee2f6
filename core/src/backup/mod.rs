//! The whole database in one file, which any of the three kinds of database can take back.

mod copying;
mod file;

pub use copying::{Copied, Restore, back_up, restore};
