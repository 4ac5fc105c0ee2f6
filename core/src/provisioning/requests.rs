//! The endpoints of RFC 7644 §3.2. They are told apart here, so that a request to a wrong one is logged like any other.

use serde_json::Value;

use super::client::{Revision, ScimClient, ScimFailure, ScimResult, retrying_scim};
use crate::scim::{Kind, Patch, Query, Resource, ScimError, discovery, list_response, parse_body};
use crate::service::Service;
use crate::types::{ConnectionId, Error, excerpt};

/// A request to an organization's SCIM service.
pub struct ScimRequest<'a> {
    method: &'a str,
    path: &'a str,
    query: &'a str,
    body: Result<&'a [u8], ScimError>,
}

/// The answer to one. A failure is an answer too.
#[derive(Debug)]
#[non_exhaustive]
pub struct ScimResponse {
    /// The HTTP status.
    pub status: u16,
    /// None with 204.
    pub body: Option<Value>,
    /// The name and the value of a header that the status calls for.
    pub header: Option<(&'static str, String)>,
}

enum Endpoint<'a> {
    Collection(Kind),
    Resource(Kind, &'a str),
    Search(Vec<Kind>),
    Document(Value),
}

impl<'a> ScimRequest<'a> {
    /// `path` is what follows the service's URL, decoded. `body` is an error if the server would not read it.
    pub fn new(method: &'a str, path: &'a str, query: &'a str, body: Result<&'a [u8], ScimError>) -> Self {
        Self { method, path, query, body }
    }
}

impl Service {
    /// Answers a request to the client's SCIM service, and lists it for the console.
    pub async fn scim(&self, client: &ScimClient, request: ScimRequest<'_>) -> ScimResponse {
        let endpoint = Endpoint::at(request.path, &client.base);
        let allowed = endpoint.as_ref().map_or("", Endpoint::methods);
        let outcome = match endpoint {
            Ok(endpoint) => Box::pin(self.answer_scim(client, endpoint, &request)).await.map_err(for_the_client),
            Err(error) => Err(error),
        };
        let (line, status) =
            (excerpt(&format!("{} /{}", request.method, request.path)), outcome.as_ref().map(|it| it.status));
        if let Err(error) = self.store.log_scim_request(&client.organization, line, status, self.clock.now()).await {
            tracing::warn!(%error, "a SCIM request could not be listed for the console");
        }
        outcome.unwrap_or_else(|error| {
            let header = match error.status() {
                401 => Some(("www-authenticate", "Bearer".to_owned())),
                405 => Some(("allow", allowed.to_owned())),
                503 => Some(("retry-after", "2".to_owned())),
                _ => None,
            };
            ScimResponse { status: error.status(), body: Some(error.to_json()), header }
        })
    }

    async fn answer_scim(
        &self,
        client: &ScimClient,
        endpoint: Endpoint<'_>,
        request: &ScimRequest<'_>,
    ) -> ScimResult<ScimResponse> {
        let (bytes, query, allowed) = (request.body.clone()?, Query::from_url(request.query)?, endpoint.methods());
        let _turn = match (request.method, &endpoint) {
            ("GET", _) | (_, Endpoint::Search(_)) => None,
            _ => Some(self.store.turn_of(ConnectionId::Organization(client.organization.clone())).await?),
        };
        let body = match (request.method, endpoint) {
            ("GET", Endpoint::Document(document)) => document,
            ("GET", Endpoint::Collection(kind)) => self.list_entries(client, &[kind], &query).await?,
            ("POST", Endpoint::Search(kinds)) => {
                self.list_entries(client, &kinds, &Query::from_body(&parse_body(bytes)?)?).await?
            }
            ("GET", Endpoint::Resource(kind, id)) => {
                self.show_entry(client, client.entry(self.store.reads(), kind, id).await?, &query, false).await?
            }
            ("POST", Endpoint::Collection(kind)) => {
                let resource = Resource::read(kind, &parse_body(bytes)?)?;
                let entry = match kind {
                    Kind::User => retrying_scim(|| self.create_directory_user(client, &resource)).await?,
                    Kind::Group => retrying_scim(|| self.create_group(client, &resource)).await?,
                };
                let header = Some(("location", format!("{}/{}/{}", client.base, kind.endpoint(), entry.id)));
                return Ok(ScimResponse {
                    status: 201,
                    body: Some(self.show_entry(client, entry, &query, false).await?),
                    header,
                });
            }
            (method @ ("PUT" | "PATCH"), Endpoint::Resource(kind, id)) => {
                let revision = match method {
                    "PUT" => Revision::Whole(Resource::read(kind, &parse_body(bytes)?)?),
                    _ => Revision::Patch(Patch::read(kind, &parse_body(bytes)?)?),
                };
                let entry = match kind {
                    Kind::User => retrying_scim(|| self.revise_directory_user(client, id, &revision)).await?,
                    Kind::Group => retrying_scim(|| self.revise_group(client, id, &revision)).await?,
                };
                self.show_entry(client, entry, &query, method == "PATCH").await?
            }
            ("DELETE", Endpoint::Resource(kind, id)) => {
                match kind {
                    Kind::User => retrying_scim(|| self.delete_directory_user(client, id)).await?,
                    Kind::Group => retrying_scim(|| self.delete_group(client, id)).await?,
                }
                return Ok(ScimResponse { status: 204, body: None, header: None });
            }
            _ => return Err(ScimError::new(405, format!("this endpoint takes {allowed}")).into()),
        };
        Ok(ScimResponse { status: 200, body: Some(body), header: None })
    }
}

impl<'a> Endpoint<'a> {
    /// Clients differ in letter case, and in the slashes with which they join our URL to an endpoint.
    fn at(path: &'a str, base: &str) -> Result<Self, ScimError> {
        let missing = || ScimError::new(404, format!("there is no endpoint /{path}"));
        let mut segments = path.split('/').filter(|segment| !segment.is_empty());
        let (Some(first), id, None) = (segments.next(), segments.next(), segments.next()) else {
            return Err(missing());
        };
        let one_of = |documents: Vec<Value>| match id {
            None => Ok(Self::Document(list_response(documents.len() as u64, 0, documents))),
            Some(id) => {
                let has_id =
                    |it: &Value| it.get("id").and_then(Value::as_str).is_some_and(|it| it.eq_ignore_ascii_case(id));
                documents.into_iter().find(has_id).map(Self::Document).ok_or_else(missing)
            }
        };
        let kind = Kind::ALL.iter().copied().find(|kind| kind.endpoint().eq_ignore_ascii_case(first));
        match (kind, first.to_ascii_lowercase().as_str(), id) {
            (Some(kind), _, None) => Ok(Self::Collection(kind)),
            (Some(kind), _, Some(".search")) => Ok(Self::Search(vec![kind])),
            (Some(kind), _, Some(id)) => Ok(Self::Resource(kind, id)),
            (_, ".search", None) => Ok(Self::Search(Kind::ALL.into())),
            (_, "serviceproviderconfig", None) => Ok(Self::Document(discovery::service_provider_config(base))),
            (_, "resourcetypes", _) => one_of(discovery::resource_types(base)),
            (_, "schemas", _) => one_of(discovery::schemas(base)),
            (_, "bulk" | "me", _) => Err(ScimError::new(501, format!("/{first} is not supported"))),
            _ => Err(missing()),
        }
    }

    fn methods(&self) -> &'static str {
        match self {
            Self::Collection(_) => "GET, POST",
            Self::Resource(..) => "GET, PUT, PATCH, DELETE",
            Self::Search(_) => "POST",
            Self::Document(_) => "GET",
        }
    }
}

/// Our own troubles go to the log. A lost race is not a 409, which a client would take for a duplicate and give up on.
fn for_the_client(stop: ScimFailure) -> ScimError {
    match stop {
        ScimFailure::Client(error) => error,
        ScimFailure::Service(error) => {
            tracing::error!(%error, "a SCIM request failed");
            match error {
                Error::Busy | Error::Conflict(_) => ScimError::new(503, "the service is busy; try again in a moment"),
                Error::Database(_) => {
                    ScimError::new(503, "the service cannot reach its database; try again in a moment")
                }
                _ => ScimError::new(500, "something went wrong on our side"),
            }
        }
    }
}
