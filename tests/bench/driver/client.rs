//! A blocking HTTP/1.1 client on one loopback connection. It shares the cores with the servers, so it does the least
//! that it can.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, TcpStream};
use std::time::Duration;

use crate::Result;
use crate::population::PUBLIC_URL;

pub const FORM: &str = "Content-Type: application/x-www-form-urlencoded\r\n";

pub struct Client(BufReader<TcpStream>);

pub struct Reply {
    pub location: String,
    /// Each as `name=value`.
    pub cookies: Vec<String>,
    pub body: String,
}

impl Client {
    pub fn connect(port: u16) -> Result<Self> {
        let stream = TcpStream::connect((Ipv4Addr::LOCALHOST, port))?;
        stream.set_nodelay(true)?;
        stream.set_read_timeout(Some(Duration::from_secs(60)))?;
        Ok(Self(BufReader::new(stream)))
    }

    /// Each of `headers` ends in CRLF. A status of 400 or more is an error.
    pub fn send(&mut self, method: &str, path: &str, headers: &str, body: &str) -> Result<Reply> {
        let size = body.len();
        let request =
            format!("{method} {path} HTTP/1.1\r\nHost: localhost\r\n{headers}Content-Length: {size}\r\n\r\n{body}");
        self.0.get_mut().write_all(request.as_bytes())?;

        let (mut line, mut location, mut length) = (String::new(), String::new(), 0);
        let mut cookies = Vec::new();
        self.0.read_line(&mut line)?;
        let status: u16 = line.split(' ').nth(1).ok_or("the server closed the connection")?.parse()?;
        loop {
            line.clear();
            self.0.read_line(&mut line)?;
            match line.split_once(':') {
                Some((name, value)) if name.eq_ignore_ascii_case("content-length") => length = value.trim().parse()?,
                Some((name, value)) if name.eq_ignore_ascii_case("location") => location = value.trim().to_owned(),
                Some((name, value)) if name.eq_ignore_ascii_case("set-cookie") => {
                    cookies.extend(value.trim().split(';').next().map(str::to_owned))
                }
                Some(_) => {}
                None => break,
            }
        }
        let mut body = vec![0; length];
        self.0.read_exact(&mut body)?;
        let body = String::from_utf8(body)?;
        if status >= 400 {
            return Err(format!("{method} {path} answered {status}: {body}").into());
        }
        Ok(Reply { location, cookies, body })
    }
}

/// A browser's cookies for one site.
#[derive(Default, Clone)]
pub struct Jar(Vec<String>);

impl Jar {
    pub fn keep(&mut self, reply: &Reply) {
        self.0.extend(reply.cookies.iter().cloned());
    }

    pub fn header(&self) -> String {
        if self.0.is_empty() { String::new() } else { format!("Cookie: {}\r\n", self.0.join("; ")) }
    }

    /// Follows redirects for as long as they stay on the site.
    pub fn follow(&mut self, client: &mut Client, mut reply: Reply) -> Result<Reply> {
        loop {
            self.keep(&reply);
            let Some(path) = reply.location.strip_prefix(PUBLIC_URL) else { return Ok(reply) };
            reply = client.send("GET", path, &self.header(), "")?;
        }
    }
}

impl Reply {
    /// The one-time code in a redirect to the app.
    pub fn code(&self) -> Result<&str> {
        let code = self.location.split(['?', '&']).find_map(|pair| pair.strip_prefix("code="));
        code.ok_or_else(|| format!("the redirect to {:?} has no code", self.location).into())
    }

    pub fn must_hold(&self, text: &str) -> Result {
        if self.body.contains(text) { Ok(()) } else { Err(format!("the reply lacks {text}: {}", self.body).into()) }
    }
}
