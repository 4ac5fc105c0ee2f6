use std::io::Read;

use flate2::read::MultiGzDecoder;
use http_body_util::{BodyExt, LengthLimitError, Limited};
use hyper::body::Incoming;
use hyper::header::{CONTENT_ENCODING, HeaderMap};

use super::error::{FetchError, transport};

/// An answer, with any status. Its body may hold secrets, so it has no `Debug`.
#[non_exhaustive]
pub struct Reply {
    /// The HTTP status.
    pub status: u16,
    /// The whole body, inflated if it came in gzip.
    pub body: Vec<u8>,
    headers: HeaderMap,
}

impl Reply {
    /// The first value of the header `name`, if it is ASCII text.
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name)?.to_str().ok()
    }

    /// What a refusal says for itself, to put after its status. Empty if it says nothing.
    pub(crate) fn words(&self) -> String {
        let text = String::from_utf8_lossy(&self.body).split_whitespace().collect::<Vec<_>>().join(" ");
        if text.is_empty() { text } else { format!(": {text}") }
    }

    /// `most_bytes` caps the body both as it is sent and once inflated.
    pub(super) async fn read(response: hyper::Response<Incoming>, most_bytes: usize) -> Result<Self, FetchError> {
        let (head, body) = response.into_parts();
        let body =
            Limited::new(body, most_bytes).collect().await.map_err(|error| match error.is::<LengthLimitError>() {
                true => FetchError::TooLarge(most_bytes),
                false => transport(error),
            })?;
        let reply = Self { status: head.status.as_u16(), body: body.to_bytes().into(), headers: head.headers };
        let encoding = reply.header(CONTENT_ENCODING.as_str()).unwrap_or_default().to_ascii_lowercase();
        if reply.body.is_empty() || !matches!(encoding.as_str(), "gzip" | "x-gzip") {
            return Ok(reply);
        }
        let inflate = move || Ok(Self { body: inflated(&reply.body, most_bytes)?, ..reply });
        tokio::task::spawn_blocking(inflate).await.map_err(transport)?
    }
}

fn inflated(gzip: &[u8], most_bytes: usize) -> Result<Vec<u8>, FetchError> {
    let mut body = Vec::new();
    let read = MultiGzDecoder::new(gzip).take((most_bytes as u64).saturating_add(1)).read_to_end(&mut body);
    read.map_err(|error| transport(format!("the answer says that it is gzip, but does not inflate: {error}")))?;
    if body.len() > most_bytes { Err(FetchError::TooLarge(most_bytes)) } else { Ok(body) }
}
