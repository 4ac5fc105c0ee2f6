//! What is sent, and how the answer is read.

use std::io::Read;
use std::time::Duration;

use flate2::Compression;
use flate2::read::GzEncoder;

use super::stand_ins::StandIn;
use crate::fetch::{Fetch, FetchError};

const LIMIT: usize = 10_000;

fn get(host: &StandIn) -> Fetch {
    Fetch::get(format!("http://127.0.0.1:{}/", host.port).parse().unwrap(), Duration::from_secs(60), LIMIT)
}

fn gzip(length: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    GzEncoder::new(vec![b'x'; length].as_slice(), Compression::default()).read_to_end(&mut bytes).unwrap();
    bytes
}

#[tokio::test]
async fn the_callers_own_accept_is_the_only_one() {
    let host = StandIn::host("", Vec::new());
    for (fetch, accept) in [(get(&host), "*/*"), (get(&host).header("Accept", "application/json"), "application/json")]
    {
        fetch.send().await.unwrap();
        let request = host.asked().concat();
        assert!(
            request.contains(&format!("accept: {accept}")) && request.contains("accept-encoding: gzip"),
            "{request}"
        );
        assert_eq!(request.matches("accept:").count(), 1);
    }
}

#[tokio::test]
async fn gzip_is_taken_within_the_limit_once_inflated() {
    let answer = async |body| get(&StandIn::host("Content-Encoding: GZIP\r\n", body)).send().await.map(|it| it.body);
    assert_eq!(answer(gzip(LIMIT)).await.unwrap(), [b'x'; LIMIT]);
    assert!(answer(Vec::new()).await.unwrap().is_empty());
    assert!(matches!(answer(gzip(LIMIT + 1)).await, Err(FetchError::TooLarge(LIMIT))));
    assert!(answer(gzip(LIMIT)[..20].to_vec()).await.unwrap_err().to_string().contains("does not inflate"));
}

#[tokio::test]
async fn a_post_sends_its_bytes_unchanged_and_the_reply_has_its_headers() {
    let host = StandIn::host("Retry-After: 120\r\n", Vec::new());
    let reply = get(&host).post("application/x-www-form-urlencoded", "a=%20&b").send().await.unwrap();
    assert_eq!((reply.header("Retry-After"), reply.header("location")), (Some("120"), None));
    let request = host.asked().concat();
    assert!(request.starts_with("POST / ") && request.ends_with("\r\n\r\na=%20&b"), "{request}");
    assert!(request.contains("content-type: application/x-www-form-urlencoded\r\n"), "{request}");
}
