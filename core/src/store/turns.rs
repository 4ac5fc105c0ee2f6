//! Work that may have to wait for a firm's lock waits here first, where it holds no connection to the database.
//!
//! Each firm has one such piece of work under way on a node, and all firms together have half of the connections. So
//! however much of it piles up behind one firm's change, the others' sign-ins find a connection.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::Duration;

use tokio::sync::{Mutex as AsyncMutex, OwnedMutexGuard, Semaphore, SemaphorePermit};

use crate::types::{ConnectionId, Error, Result};

const LONGEST_WAIT: Duration = Duration::from_secs(10);

pub(super) struct Turns {
    firms: Mutex<HashMap<ConnectionId, Weak<AsyncMutex<()>>>>,
    places: Semaphore,
}

/// The next one's turn comes when this is dropped.
pub(crate) struct Turn<'a> {
    _firm: Option<OwnedMutexGuard<()>>,
    _place: SemaphorePermit<'a>,
}

impl Turns {
    pub fn new(connections: u32) -> Self {
        Self { firms: Mutex::default(), places: Semaphore::new((connections as usize / 2).max(1)) }
    }

    pub async fn take(&self, firm: Option<ConnectionId>) -> Result<Turn<'_>> {
        let turn = async {
            let _firm = match firm {
                Some(firm) => Some(self.queue_of(firm).lock_owned().await),
                None => None,
            };
            Ok(Turn { _firm, _place: self.places.acquire().await.map_err(Error::internal)? })
        };
        tokio::time::timeout(LONGEST_WAIT, turn).await.map_err(|_| Error::Busy)?
    }

    fn queue_of(&self, firm: ConnectionId) -> Arc<AsyncMutex<()>> {
        let mut firms = self.firms.lock().unwrap_or_else(PoisonError::into_inner);
        firms.get(&firm).and_then(Weak::upgrade).unwrap_or_else(|| {
            firms.retain(|_, queue| queue.strong_count() > 0);
            let queue = Arc::default();
            firms.insert(firm, Arc::downgrade(&queue));
            queue
        })
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;

    use super::*;

    #[tokio::test]
    async fn a_firm_has_one_turn_and_all_firms_half_of_the_connections() {
        let turns = Turns::new(4);
        let take = |firm: &str| turns.take(format!("organization:{firm}").parse().ok()).now_or_never();
        let first = take("a").unwrap();
        assert!(take("a").is_none());
        let _second = take("b").unwrap();
        assert!(take("c").is_none());
        drop(first);
        assert!(take("a").unwrap().is_ok());
    }
}
