//! Files that a browser saves.

use hyper::header::CONTENT_DISPOSITION;

use crate::http::{Reply, response};

pub(crate) fn csv(name: &str, content: Vec<u8>) -> Reply {
    file(&format!("{name}.csv"), "text/csv; charset=utf-8", content)
}

/// `name` is made of ids, which need no quoting.
pub(crate) fn file(name: &str, content_type: &'static str, content: Vec<u8>) -> Reply {
    let mut response = response::bytes(content_type, content);
    response::append(&mut response, CONTENT_DISPOSITION, &format!("attachment; filename=\"{name}\""))?;
    Ok(response)
}
