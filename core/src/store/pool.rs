//! Keeping a server's pool to connections that lead to the primary.
//!
//! A fail-over leaves connections that are silent, or that lead to a server which is now read-only. Once one such has
//! been seen, all are replaced, every second, until the new ones take writes. Reads go on working meanwhile.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use futures_util::future::BoxFuture;
use sqlx::pool::PoolOptions;
use sqlx::{Connection, Executor, MySql, Postgres};
use tokio::time::timeout;

const WAIT_FOR_ANSWER: Duration = Duration::from_secs(2);
const PING_IF_IDLE_FOR: Duration = Duration::from_millis(500);
/// A connection is asked on its way back to the pool, when no request waits for it.
const ASK_EVERY: Duration = Duration::from_millis(200);
const REPLACE_AFTER: Duration = Duration::from_secs(1);
const LOG_EVERY: Duration = Duration::from_secs(60);

pub(super) trait Server: sqlx::Database {
    /// Run on each new connection.
    const SET_UP: Option<&'static str>;
    /// Gives a row if the connection is not to be written to.
    const IF_READ_ONLY: &'static str;
    /// Run on a connection for which it did.
    const STOP_WRITES: Option<&'static str>;
}

impl Server for Postgres {
    /// Through a pooler, a setting of the session would pass to other clients.
    const SET_UP: Option<&'static str> = None;
    const IF_READ_ONLY: &'static str = "SELECT 1 WHERE current_setting('transaction_read_only') = 'on'";
    const STOP_WRITES: Option<&'static str> = None;
}

impl Server for MySql {
    /// PostgreSQL's default. Under MySQL's, a read that follows a lock would still see what was there before it.
    const SET_UP: Option<&'static str> = Some("SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED");
    /// `super_read_only` implies the first. Which of the last two exists depends on the server and its version.
    const IF_READ_ONLY: &'static str = "SHOW VARIABLES WHERE Value <> 'OFF'
        AND Variable_name IN ('read_only', 'innodb_read_only', 'transaction_read_only', 'tx_read_only')";
    /// `read_only` lets an administrator's account write to a replica, where the primary would never see the rows.
    const STOP_WRITES: Option<&'static str> = Some("SET SESSION TRANSACTION READ ONLY");
}

/// What the connections of one pool have shown.
#[derive(Default)]
struct Watch(Mutex<Times>);

#[derive(Default)]
struct Times {
    asked: Option<Instant>,
    /// When a connection was last found to be silent or read-only.
    trouble: Option<Instant>,
    logged: Option<Instant>,
}

pub(super) fn following_the_primary<D: Server>(pool: PoolOptions<D>) -> PoolOptions<D>
where
    for<'c> &'c mut D::Connection: Executor<'c, Database = D>,
{
    let watch = Arc::new(Watch::default());
    let (at_connect, at_acquire, at_release) = (Arc::clone(&watch), Arc::clone(&watch), watch);
    pool.test_before_acquire(false)
        .after_connect(move |connection, _| {
            let watch = Arc::clone(&at_connect);
            Box::pin(async move {
                if let Some(statement) = D::SET_UP {
                    Executor::execute(&mut *connection, statement).await?;
                }
                ask::<D>(&watch, connection).await
            })
        })
        .before_acquire(move |connection, facts| {
            let watch = Arc::clone(&at_acquire);
            Box::pin(async move {
                if watch.should_replace(facts.age, Instant::now()) {
                    return Ok(false);
                }
                if facts.idle_for >= PING_IF_IDLE_FOR {
                    watch.in_time(connection.ping()).await?;
                }
                Ok(true)
            })
        })
        .after_release(move |connection, _| {
            let watch = Arc::clone(&at_release);
            Box::pin(async move {
                // A connection that was given up on comes back with its answer still due, and the pool would wait for
                // that without end. `flush` waits for the same answer, and costs nothing when none is due.
                watch.in_time(connection.flush()).await?;
                if is_due(&mut watch.times().asked, ASK_EVERY) {
                    watch.in_time(ask::<D>(&watch, connection)).await?;
                }
                Ok(true)
            })
        })
}

fn ask<'c, D: Server>(watch: &'c Watch, connection: &'c mut D::Connection) -> BoxFuture<'c, sqlx::Result<()>>
where
    for<'e> &'e mut D::Connection: Executor<'e, Database = D>,
{
    Box::pin(async move {
        if Executor::fetch_all(&mut *connection, D::IF_READ_ONLY).await?.is_empty() {
            return Ok(());
        }
        watch.note_trouble("one is read-only");
        if let Some(statement) = D::STOP_WRITES {
            Executor::execute(connection, statement).await?;
        }
        Ok(())
    })
}

impl Watch {
    /// A connection's age counts from just after it was first asked, so those made a little after the trouble go too.
    fn should_replace(&self, age: Duration, now: Instant) -> bool {
        let is_suspect = |trouble| now.saturating_duration_since(trouble) < age + REPLACE_AFTER;
        age >= REPLACE_AFTER && self.times().trouble.is_some_and(is_suspect)
    }

    async fn in_time(&self, step: impl Future<Output = sqlx::Result<()>>) -> sqlx::Result<()> {
        let answer = timeout(WAIT_FOR_ANSWER, step).await.inspect_err(|_| self.note_trouble("one has fallen silent"));
        answer.map_err(std::io::Error::from)?
    }

    fn note_trouble(&self, cause: &str) {
        let mut times = self.times();
        times.trouble = Some(Instant::now());
        if is_due(&mut times.logged, LOG_EVERY) {
            tracing::warn!(cause, "the connections to the database are being replaced");
        }
    }

    fn times(&self) -> MutexGuard<'_, Times> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// If so, it counts as done now.
fn is_due(last: &mut Option<Instant>, every: Duration) -> bool {
    let is_due = last.is_none_or(|last| last.elapsed() >= every);
    if is_due {
        *last = Some(Instant::now());
    }
    is_due
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn connections_from_around_the_trouble_or_before_are_replaced_once_they_are_a_second_old() {
        let (watch, trouble, millis) = (Watch::default(), Instant::now(), Duration::from_millis);
        assert!(!watch.should_replace(millis(60_000), trouble));

        watch.times().trouble = Some(trouble);
        let is_replaced = |age, since_trouble| watch.should_replace(millis(age), trouble + millis(since_trouble));
        assert!(is_replaced(60_000, 0) && is_replaced(60_000, 30_000) && is_replaced(1000, 1010));
        assert!(!is_replaced(900, 900) && !is_replaced(60_000, 61_500));
    }
}
