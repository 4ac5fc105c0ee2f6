//! A firm's first sync, and one more member for its largest group, each beside a tenth of the size. Each size has a
//! database of its own, so that a query which reads a whole table shows.

use std::time::Instant;

use serde_json::{Value, json};

use crate::client::Client;
use crate::installation::{Installation, SQLITE};
use crate::load::Timings;
use crate::population::Population;
use crate::process::Server;
use crate::table::Table;
use crate::{Bench, Result};

const USERS: usize = 10_000;
/// The two sizes take turns, so that a slow spell of the machine falls on each of them.
const ROUNDS: usize = 10;
const ADDITIONS_IN_A_ROUND: usize = 20;

/// A directory that sends one request at a time.
struct Directory {
    server: Server,
    client: Client,
    headers: String,
    size: usize,
    users: Vec<String>,
    sync: Timings,
    additions: Timings,
}

pub fn measure(bench: &Bench, table: &mut Table) -> Result {
    let size = bench.size(USERS);
    for (database, name) in [("SQLite", "scim_sqlite"), ("PostgreSQL", "scim_postgres")] {
        let start = |size| {
            let name = format!("{name}_{size}");
            let url = if database == "SQLite" { SQLITE.to_owned() } else { bench.create_database(&name)? };
            Directory::start(bench, &name, &url, size)
        };
        let mut both = [start(size / 10)?, start(size)?];
        for _ in 0..ROUNDS {
            both.iter_mut().try_for_each(Directory::sync_a_part)?;
        }
        let groups = both.iter_mut().map(Directory::group_everyone).collect::<Result<Vec<_>>>()?;
        for _ in 0..ROUNDS {
            for (directory, group) in both.iter_mut().zip(&groups) {
                (0..bench.size(ADDITIONS_IN_A_ROUND)).try_for_each(|_| directory.add_a_member(group))?;
            }
        }
        let [small, large] = &both;
        table.row(
            &format!("First SCIM sync of {size} users, a lookup and a POST each, {database}"),
            "the rate",
            large.sync.rate_and_spread(),
            format!("Ourselves at a tenth of the size: {}", small.sync.rate_and_spread()),
            large.sync.per_second() / small.sync.per_second(),
        );
        table.row(
            &format!("Adding one member to a group of {size}, {database}"),
            "the time",
            large.additions.spread(),
            format!("Ourselves at a tenth of the size: {}", small.additions.spread()),
            large.additions.p50_ms() / small.additions.p50_ms(),
        );
    }
    Ok(())
}

impl Directory {
    fn start(bench: &Bench, name: &str, database_url: &str, size: usize) -> Result<Self> {
        let installation = Installation::create(bench, name, database_url, Population::ONE_FIRM)?;
        let server = installation.serve()?;
        let mut client = Client::connect(server.port)?;
        installation.api(
            &mut client,
            "PUT",
            "/organizations/scim",
            &json!({ "name": "SCIM", "domains": ["scim.example"] }),
        )?;
        let issued = installation.api(&mut client, "POST", "/organizations/scim/scim-tokens", &Value::Null)?;
        let token = field(&issued.body, "token")?;
        let headers = format!("Authorization: Bearer {token}\r\nContent-Type: application/scim+json\r\n");
        let (sync, additions) = <_>::default();
        Ok(Self { server, client, headers, size, users: Vec::new(), sync, additions })
    }

    fn sync_a_part(&mut self) -> Result {
        self.reconnect()?;
        for _ in 0..self.size / ROUNDS {
            let started = Instant::now();
            self.add_a_user()?;
            self.sync.record(started.elapsed());
        }
        Ok(())
    }

    fn group_everyone(&mut self) -> Result<String> {
        self.reconnect()?;
        let members: Value = self.users.iter().map(|id| json!({ "value": id })).collect();
        let group = json!({ "displayName": "Everyone", "members": members });
        Ok(format!("/Groups/{}", field(&self.send("POST", "/Groups", &group.to_string())?, "id")?))
    }

    /// The member is taken out again, so that the group keeps its size.
    fn add_a_member(&mut self, group: &str) -> Result {
        let member = self.add_a_user()?;
        let patch = |op| json!({ "Operations": [{ "op": op, "path": "members", "value": [{ "value": member }] }] });
        let (addition, started) = (patch("Add").to_string(), Instant::now());
        self.send("PATCH", group, &addition)?;
        self.additions.record(started.elapsed());
        if !self.send("GET", &format!("/Users/{member}"), "")?.contains("Everyone") {
            return Err("the member was not added".into());
        }
        self.send("PATCH", group, &patch("Remove").to_string()).map(drop)
    }

    fn add_a_user(&mut self) -> Result<String> {
        let number = self.users.len();
        let email = format!("user{number}@scim.example");
        if !self.send("GET", &format!("/Users?filter=userName+eq+%22{email}%22"), "")?.contains("\"totalResults\":0") {
            return Err(format!("{email} was found before it was sent").into());
        }
        let user = json!({ "userName": email, "externalId": number.to_string(), "active": true,
            "name": { "givenName": "Advisor", "familyName": number.to_string() },
            "emails": [{ "type": "work", "primary": true, "value": email }] });
        let id = field(&self.send("POST", "/Users", &user.to_string())?, "id")?;
        self.users.push(id.clone());
        Ok(id)
    }

    /// The server closes a connection that has waited long for the other size's turn to end.
    fn reconnect(&mut self) -> Result {
        self.client = Client::connect(self.server.port)?;
        Ok(())
    }

    fn send(&mut self, method: &str, path: &str, body: &str) -> Result<String> {
        Ok(self.client.send(method, &format!("/organizations/scim/scim/v2{path}"), &self.headers, body)?.body)
    }
}

fn field(body: &str, name: &str) -> Result<String> {
    let body: Value = serde_json::from_str(body)?;
    Ok(body[name].as_str().ok_or_else(|| format!("the reply has no {name}"))?.to_owned())
}
