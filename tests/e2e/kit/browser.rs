//! A client that keeps cookies, leaves them off cross-site POSTs, and follows redirects within the service.

use std::collections::BTreeMap;

use bytes::Bytes;
use http_body_util::{BodyExt, Full};
use hyper::HeaderMap;
use hyper_util::rt::TokioIo;
use serde_json::Value;
use sso_core::saml;
use tokio::net::TcpStream;
use url::{Position, Url};

use super::Message;

pub const FORM: (&str, &str) = ("content-type", "application/x-www-form-urlencoded");

#[derive(Clone, Default)]
pub struct Browser {
    pub cookies: BTreeMap<String, String>,
}

#[derive(Debug)]
pub struct Page {
    pub status: u16,
    pub headers: HeaderMap,
    pub text: String,
}

impl Browser {
    pub async fn get(&mut self, url: &str) -> Page {
        let page = self.send("GET", url, &[], String::new()).await;
        self.follow(url, page).await
    }

    pub async fn post_from_elsewhere(&mut self, url: &str, fields: &[(&str, &str)]) -> Page {
        let page = self.post_without_following(url, fields).await;
        self.follow(url, page).await
    }

    pub async fn post_without_following(&mut self, url: &str, fields: &[(&str, &str)]) -> Page {
        let mut bare = Self::default();
        let page = bare.send("POST", url, &[FORM], query(fields)).await;
        self.cookies.extend(bare.cookies);
        page
    }

    pub async fn post_xml(&mut self, acs: &str, xml: &str) -> Page {
        self.post_from_elsewhere(acs, &[("SAMLResponse", &saml::encode_post(xml))]).await
    }

    pub async fn bring(&mut self, message: &Message) -> Page {
        self.post_xml(&message.acs, &message.xml()).await
    }

    /// The handle of the request that its last sign-in was begun for.
    pub fn resume(&self) -> String {
        let mut kept = url::form_urlencoded::parse(self.cookies["sso_login"].as_bytes());
        kept.find(|(name, _)| name == "resume").unwrap().1.into_owned()
    }

    /// One request, with this browser's cookies.
    pub async fn send(&mut self, method: &str, url: &str, headers: &[(&str, &str)], body: String) -> Page {
        let url = Url::parse(url).unwrap();
        assert_eq!(url.host_str(), Some("127.0.0.1"), "tests stay on loopback");
        let stream = TcpStream::connect(("127.0.0.1", url.port().unwrap())).await.unwrap();
        let (mut sender, connection) = hyper::client::conn::http1::handshake(TokioIo::new(stream)).await.unwrap();
        tokio::spawn(connection);
        let cookies = self.cookies.iter().map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join("; ");
        // Nothing may depend on the Host header, so it is always a wrong one.
        let mut request =
            hyper::Request::builder().method(method).uri(&url[Position::BeforePath..]).header("host", "other.test");
        for (name, value) in headers.iter().chain([&("cookie", cookies.as_str())]) {
            request = request.header(*name, *value);
        }
        let (head, body) =
            sender.send_request(request.body(Full::new(Bytes::from(body))).unwrap()).await.unwrap().into_parts();
        for line in head.headers.get_all("set-cookie") {
            let cookie = cookie::Cookie::parse(line.to_str().unwrap()).unwrap();
            self.cookies.insert(cookie.name().to_owned(), cookie.value().to_owned());
        }
        self.cookies.retain(|_, value| !value.is_empty());
        let text = String::from_utf8(body.collect().await.unwrap().to_bytes().into()).unwrap();
        Page { status: head.status.as_u16(), headers: head.headers, text }
    }

    pub async fn follow(&mut self, from: &str, mut page: Page) -> Page {
        let from = Url::parse(from).unwrap();
        while page.status == 303
            && let Some(next) = from.join(page.location()).ok().filter(|next| next.origin() == from.origin())
        {
            page = self.send("GET", next.as_str(), &[], String::new()).await;
        }
        page
    }
}

impl Page {
    #[track_caller]
    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).unwrap_or_else(|| panic!("no {name} in {self:#?}")).to_str().unwrap()
    }

    #[track_caller]
    pub fn location(&self) -> &str {
        self.header("location")
    }

    /// A parameter of the URL that it redirects to.
    #[track_caller]
    pub fn parameter(&self, name: &str) -> String {
        let url = Url::parse(self.location()).unwrap();
        url.query_pairs().find(|(key, _)| key == name).unwrap_or_else(|| panic!("no {name} in {url}")).1.into_owned()
    }

    /// The AuthnRequest that it redirects to an IdP with.
    pub fn authn_request(&self) -> saml::ReceivedRequest {
        saml::read_authn_request(&saml::decode_redirect(&self.parameter("SAMLRequest")).unwrap()).unwrap()
    }

    #[track_caller]
    pub fn between(&self, start: &str, end: &str) -> &str {
        let (_, rest) = self.text.split_once(start).unwrap_or_else(|| panic!("no {start} in {self:#?}"));
        rest.split_once(end).unwrap().0
    }

    pub fn field(&self, name: &str) -> &str {
        self.between(&format!("name=\"{name}\" value=\""), "\"")
    }

    pub fn reference(&self) -> &str {
        self.between("class=\"reference\">", "<")
    }

    pub fn json(&self) -> Value {
        if self.text.is_empty() { Value::Null } else { serde_json::from_str(&self.text).unwrap() }
    }
}

pub fn query(fields: &[(&str, &str)]) -> String {
    url::form_urlencoded::Serializer::new(String::new()).extend_pairs(fields).finish()
}
