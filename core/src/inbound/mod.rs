//! Sign-in. Each protocol has a front, and every front ends in the one admission step.

mod admission;
mod authentication;
mod connections;
mod enrolment;
mod firm;
mod firm_sign_in;
mod linking;
mod login;
mod new_session;
mod oidc;
mod purpose;
mod refusals;
mod saml;
mod second_factor;
mod sign_in;
mod vendor_settings;
mod whose_account;

pub use linking::PendingLink;
pub use saml::{Farewell, Shadow};

pub use crate::hooks::{begin_login, consume_response};
pub use crate::monitoring::LOGOUT_CHECK;
pub use crate::types::{Resume, ReturnTo, USUAL_CLOCK_SKEW};
pub use crate::vendors::{
    Advisor, Browser, Claims, Connection, Detour, Login, Lookups, Posted, Prompt, ServiceProvider, Step,
};
pub(crate) use authentication::{Freshness, check_authentication};
pub(crate) use connections::of_firm;
pub(crate) use firm::{FirmSearch, check_no_other_subject};
pub(crate) use new_session::{Handover, Responder};
pub(crate) use purpose::{PendingTest, Purpose};
pub(crate) use refusals::another_browser;
pub(crate) use second_factor::{check_second_factor, report_second_factor};
pub(crate) use vendor_settings::set_vendor;
