//! Collecting a transaction's changes of rows. They are compressed as they come, since an import makes many.

use std::io::Write;
use std::sync::{Mutex, MutexGuard, PoisonError};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use flate2::Compression;
use flate2::read::DeflateDecoder;
use flate2::write::DeflateEncoder;

use super::rows::{RowChange, withheld};
use crate::store::search::Outdated;
use crate::types::{Error, Result};

#[derive(Default)]
pub(in crate::store) struct Recorder {
    state: Mutex<State>,
    /// Whose search terms the changes outdate, whether they are recorded or not.
    pub outdated: Outdated,
}

#[derive(Default)]
enum State {
    #[default]
    Empty,
    Recording(Box<DeflateEncoder<Vec<u8>>>),
    Off,
}

impl Recorder {
    pub(super) fn record(&self, changes: impl IntoIterator<Item = RowChange>) -> Result<()> {
        let mut state = self.state();
        for mut change in changes {
            self.outdated.note(|table, column| change.cell(table, column));
            if matches!(*state, State::Empty) {
                *state = State::Recording(Box::new(DeflateEncoder::new(Vec::new(), Compression::fast())));
            }
            if let State::Recording(encoder) = &mut *state {
                change.replace_secrets(withheld);
                encoder.write_all(&serde_json::to_vec(&change).map_err(Error::internal)?).map_err(Error::internal)?;
            }
        }
        Ok(())
    }

    pub(super) fn has_recorded(&self) -> bool {
        matches!(*self.state(), State::Recording(_))
    }

    /// Returns what it has recorded, as text, and records no more.
    pub(super) fn stop(&self) -> Result<Option<String>> {
        let State::Recording(encoder) = std::mem::replace(&mut *self.state(), State::Off) else { return Ok(None) };
        Ok(Some(STANDARD.encode(encoder.finish().map_err(Error::internal)?)))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Reads what [`Recorder::stop`] returned.
pub(super) fn read(text: &str) -> Result<impl Iterator<Item = Result<RowChange>> + use<>> {
    let compressed = std::io::Cursor::new(STANDARD.decode(text).map_err(Error::internal)?);
    let json = serde_json::Deserializer::from_reader(std::io::BufReader::new(DeflateDecoder::new(compressed)));
    Ok(json.into_iter().map(|change| change.map_err(Error::internal)))
}
