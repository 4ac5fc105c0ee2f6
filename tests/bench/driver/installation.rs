//! advisor-sso as an operator installs it: the real binary, filled through its command line and its API. Every setting
//! that bears on speed has its default, except that firms have no series of their own in the metrics.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use serde_json::{Value, json};

use crate::client::{Client, FORM, Jar, Reply};
use crate::idp::Post;
use crate::load::{self, CLIENTS, Timings};
use crate::population::{Firm, PUBLIC_URL, Population};
use crate::process::{self, Server};
use crate::{Bench, Result};

pub const SQLITE: &str = "sqlite://data/sso.db";

pub const CALLBACK: &str = "https://app.example.com/callback";
pub const CLIENT_SECRET: &str = "the-secret-of-a-benchmark";

pub struct Installation<'a> {
    bench: &'a Bench,
    folder: PathBuf,
    pub api_headers: String,
}

impl<'a> Installation<'a> {
    pub fn create(bench: &'a Bench, name: &str, database_url: &str, population: Population) -> Result<Self> {
        let folder = bench.scratch.join(name);
        process::output(Command::new(&bench.binary).arg("init").arg(&folder))?;
        let config = format!(
            r#"server = {{ public_url = "{PUBLIC_URL}" }}
               database = {{ url = "{database_url}" }}
               app = {{ url = "https://app.example.com", callback_url = "{CALLBACK}" }}
               metrics = {{ firm_series = false }}
               oidc.clients.app = {{ redirect_uris = ["{CALLBACK}"] }}
               [sso.wealthbox.outbound]
               enabled = true
               entity_id = "https://crm.example.com"
               destination = "https://crm.example.com/acs"
            "#
        );
        fs::write(folder.join("config.toml"), config)?;
        fs::write(folder.join("secrets/oidc_app_secret"), CLIENT_SECRET)?;
        let token = fs::read_to_string(folder.join("secrets/api_token"))?;
        let api_headers = format!("Authorization: Bearer {}\r\nContent-Type: application/json\r\n", token.trim());
        let installation = Self { bench, folder, api_headers };
        for key in ["wealthbox", "oidc"] {
            process::output(installation.command().args(["certs", "generate", key]))?;
        }
        installation.add_firms(population)?;
        installation.add_advisors(population)?;
        Ok(installation)
    }

    pub fn serve(&self) -> Result<Server> {
        Server::start(&self.folder.join("log"), |port| {
            let mut command = self.command();
            command.arg("serve").env("ADVISOR_SSO_SERVER__LISTEN", format!("127.0.0.1:{port}"));
            command
        })
    }

    /// Whole sign-ins: the browser's POST, then the app's call that turns the code into the right advisor.
    pub fn sign_in(&self, server: &Server, posts: &[Post]) -> Result<Timings> {
        load::run(&[server.port], CLIENTS, posts, |client, post| self.sign_in_once(client, post))
    }

    pub fn sign_in_once(&self, client: &mut Client, post: &Post) -> Result {
        let redirect = client.send("POST", &post.advisor.firm.acs_path(), FORM, &post.form)?;
        let redeemed = self.api(client, "POST", "/codes/redeem", &json!({ "code": redirect.code()? }))?;
        redeemed.must_hold(&format!("\"id\":\"{}\"", post.advisor.user_id()))
    }

    pub fn api(&self, client: &mut Client, method: &str, path: &str, body: &Value) -> Result<Reply> {
        client.send(method, &format!("/api/v1{path}"), &self.api_headers, &body.to_string())
    }

    /// The header of a browser that is signed in to the console.
    pub fn enter_console(&self, client: &mut Client) -> Result<String> {
        let (mut jar, page) = (Jar::default(), client.send("GET", "/admin/sign-in", "", "")?);
        jar.keep(&page);
        let csrf = page.body.split(r#"name="csrf" value=""#).nth(1).and_then(|rest| rest.split('"').next());
        let token = fs::read_to_string(self.folder.join("secrets/admin_token"))?;
        let form = format!("csrf={}&token={}", csrf.ok_or("the console has no form")?, token.trim());
        jar.keep(&client.send("POST", "/admin/sign-in", &format!("{FORM}{}", jar.header()), &form)?);
        Ok(jar.header())
    }

    fn add_firms(&self, population: Population) -> Result {
        let (server, firms) = (self.serve()?, population.firms().collect::<Vec<_>>());
        let add = |client: &mut Client, firm: &Firm| {
            let (path, xml) =
                (format!("/organizations/{}", firm.id()), self.bench.idp.metadata(firm.issuer()).to_xml());
            self.api(client, "PUT", &path, &json!({ "name": firm.id(), "domains": [firm.domain()] }))?;
            let sso = json!({ "metadata_xml": xml, "enabled": true, "allow_idp_initiated": true });
            self.api(client, "PUT", &format!("{path}/sso"), &sso).map(drop)
        };
        load::run(&[server.port], 4, &firms, add).map(drop)
    }

    fn add_advisors(&self, population: Population) -> Result {
        let users = population.users().map(|it| format!("{},{},,{}\n", it.user_id(), it.email(), it.firm.id()));
        self.import("users", "id,email,name,organization_id", users.collect())?;
        let bindings = population
            .advisors()
            .map(|it| format!("organization:{},{},{}\n", it.firm.id(), it.subject(), it.user_id()));
        self.import("bindings", "connection,subject,user_id", bindings.collect())
    }

    pub fn import(&self, kind: &str, header: &str, rows: String) -> Result {
        let file = self.folder.join(format!("{kind}.csv"));
        fs::write(&file, format!("{header}\n{rows}"))?;
        process::output(self.command().args(["import", kind]).arg(file)).map(drop)
    }

    fn command(&self) -> Command {
        let mut command = Command::new(&self.bench.binary);
        // The caller's ADVISOR_SSO_ variables could name a database that matters.
        command.current_dir(&self.folder).env_clear();
        command
    }
}
