//! Sessions, and the codes through which the app learns of them.

mod advisors;
mod grant;
mod landing;
mod operators;

pub(crate) use advisors::Sessions;
pub use grant::{Grant, Household, Identity, Redeemed, SignedIn};
pub(crate) use landing::{Landing, Launched};
pub use operators::{ConsoleEntry, Operator};
pub(crate) use operators::{ConsoleRequest, Operators};
