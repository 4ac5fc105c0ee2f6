//! Sign-in. Each protocol has a front, and every front ends in the one admission step.

mod admission;
mod adoption;
mod arrival;
mod connections;
mod enrolment;
mod firm;
mod firm_visit;
mod linking;
mod login;
mod oidc;
mod opening;
mod purpose;
mod refusals;
mod saml;
mod strength;

pub use linking::PendingLink;
pub(crate) use oidc::{OidcFront, Providers, Refetches};
pub use saml::{Farewell, Shadow};
pub(crate) use saml::{SamlFront, SingleLogout};

pub use crate::monitoring::LOGOUT_CHECK;
pub use crate::service::{begin_login, consume_response};
pub use crate::vendors::{
    Advisor, Browser, Claims, Connection, Detour, Login, Lookups, Posted, Prompt, ServiceProvider, Step,
};
pub use crate::words::{Resume, ReturnTo, USUAL_CLOCK_SKEW};
pub(crate) use admission::{Admission, FindAdvisor};
pub(crate) use adoption::{Adoption, set_vendor};
pub(crate) use connections::{Connections, IdpCache, of_firm};
pub(crate) use firm::{FirmSearch, check_no_other_subject};
pub(crate) use linking::Linking;
pub(crate) use login::Logins;
pub(crate) use purpose::{PendingTest, Purpose};
pub(crate) use refusals::another_browser;
pub(crate) use strength::{Freshness, check_strength};
