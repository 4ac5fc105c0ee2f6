//! What it takes to reach PostgreSQL as psql would: through TLS, and through a pooler.

mod pooler;
mod relay;
mod tls;

pub(super) use pooler::check_pooler;
pub(super) use relay::route;
