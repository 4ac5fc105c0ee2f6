//! The sign-ins of other firms while one large firm is searched, syncs its directory, and changes its IdP.
//!
//! They arrive on a timetable, and each is timed from when it was due. Clients that waited for each other would hide a
//! stall, since only a few of their sign-ins would see it.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::client::Client;
use crate::idp::Post;
use crate::installation::{Installation, SQLITE};
use crate::load::{CLIENTS, Timings};
use crate::population::{Firm, Population};
use crate::process::Server;
use crate::table::Table;
use crate::{Bench, Result};

/// The first of them is made large.
const FIRMS: Population = Population { firms: 5, bindings: 4000 };
const LARGE_FIRM: usize = 20_000;
const SIGN_INS_A_SECOND: usize = 200;
const SECONDS: usize = 6;
const SEARCHERS: usize = 2;
const DIRECTORY_CLIENTS: usize = 4;
/// The second is too short for the index, so every row is read.
const SEARCHES: [&str; 3] = ["/attempts?q=smathers", "/attempts?q=zq", "/users?q=large-123&organization_id=firm-0"];

struct Deployment<'a> {
    bench: &'a Bench,
    installation: Installation<'a>,
    server: Server,
}

type Trouble = fn(&Deployment) -> Result;

const TROUBLES: [(&str, Trouble); 3] =
    [("is searched", search), ("syncs its directory", sync), ("changes its IdP", change_idp)];

pub fn measure(bench: &Bench, table: &mut Table) -> Result {
    for (database, name) in [("PostgreSQL", "isolation_postgres"), ("SQLite", "isolation_sqlite")] {
        let url = if database == "SQLite" { SQLITE.to_owned() } else { bench.create_database(name)? };
        let deployment = Deployment::start(bench, name, &url)?;
        let (mut quiet, mut troubled) = (Vec::new(), Vec::new());
        for (what, trouble) in TROUBLES {
            quiet.push(deployment.others_during(nothing)?.0);
            troubled.push((what, deployment.others_during(trouble)?));
        }
        // The middle one, since a single bad spell would flatter every ratio.
        quiet.sort_by(|one, other| one.p99_ms().total_cmp(&other.p99_ms()));
        let usual = &quiet[quiet.len() / 2];
        for (what, (timings, lasted)) in troubled {
            table.row(
                &format!("Other firms' sign-ins while one of {} users {what}, {database}", bench.size(LARGE_FIRM)),
                "the p99",
                format!("{}, for {lasted:.1?}", timings.spread()),
                format!("Their usual: {}", usual.spread()),
                timings.p99_ms() / usual.p99_ms(),
            );
        }
    }
    Ok(())
}

impl<'a> Deployment<'a> {
    fn start(bench: &'a Bench, name: &str, url: &str) -> Result<Self> {
        let installation = Installation::create(bench, name, url, FIRMS)?;
        let (firm, domain, staff) = (Firm::FIRST.id(), Firm::FIRST.domain(), 0..bench.size(LARGE_FIRM));
        let users = staff.clone().map(|it| format!("large-{it},large-{it}@{domain},{firm}\n"));
        installation.import("users", "id,email,organization_id", users.collect())?;
        let bindings = staff.map(|it| format!("organization:{firm},subject-{it},large-{it}\n"));
        installation.import("bindings", "connection,subject,user_id", bindings.collect())?;
        let server = installation.serve()?;
        // The node indexes what was imported.
        thread::sleep(Duration::from_millis(bench.size(8000) as u64));
        installation.sign_in(&server, &bench.idp.posts(&FIRMS.sample(bench.size(5000))?)?)?;
        Ok(Self { bench, installation, server })
    }

    /// The large firm's own people go on signing in too, and may have to wait or be refused.
    fn others_during(&self, trouble: Trouble) -> Result<(Timings, Duration)> {
        let posts = self.bench.idp.posts(&FIRMS.sample(2 * SECONDS * SIGN_INS_A_SECOND)?)?;
        let due = |number: usize| Duration::from_secs(number as u64) / SIGN_INS_A_SECOND as u32;
        let timetable = posts.iter().enumerate().map(|(number, post)| (due(number), post));
        let (own, others): (Vec<_>, Vec<_>) = timetable.partition(|(_, post)| post.advisor.firm == Firm::FIRST);
        let (is_over, started) = (AtomicBool::new(false), Instant::now());
        thread::scope(|scope| {
            scope.spawn(|| self.keep_timetable(&own, started, &is_over).is_ok());
            let others = scope.spawn(|| self.keep_timetable(&others, started, &is_over));
            let made = trouble(self);
            let lasted = started.elapsed();
            is_over.store(true, Ordering::Relaxed);
            let mut timings = Timings::default();
            let all = others.join().map_err(|_| "a client panicked")??;
            all.into_iter().filter(|(due, _)| *due <= lasted).for_each(|(_, took)| timings.record(took));
            made.map(|()| (timings, lasted))
        })
    }

    /// When each was due, and how long after that it ended. What was due when it is over is still done.
    fn keep_timetable(
        &self,
        timetable: &[(Duration, &Post)],
        started: Instant,
        is_over: &AtomicBool,
    ) -> Result<Vec<(Duration, Duration)>> {
        let next = AtomicUsize::new(0);
        let all = self.with_clients(CLIENTS, |client| {
            let mut done = Vec::new();
            while let Some((due, post)) = timetable.get(next.fetch_add(1, Ordering::Relaxed)) {
                let wait = due.saturating_sub(started.elapsed());
                if !wait.is_zero() && is_over.load(Ordering::Relaxed) {
                    break;
                }
                thread::sleep(wait);
                self.installation.sign_in_once(client, post)?;
                done.push((*due, started.elapsed() - *due));
            }
            Ok(done)
        });
        Ok(all?.concat())
    }

    fn with_clients<T: Send>(&self, count: usize, work: impl Fn(&mut Client) -> Result<T> + Sync) -> Result<Vec<T>> {
        thread::scope(|scope| {
            let client = || work(&mut Client::connect(self.server.port)?);
            let threads = Vec::from_iter((0..count).map(|_| scope.spawn(client)));
            threads.into_iter().map(|thread| thread.join().map_err(|_| "a client panicked")?).collect()
        })
    }

    /// Each client starts its next job when its last one ends.
    fn repeat(&self, clients: usize, job: impl Fn(&mut Client, usize) -> Result + Sync) -> Result {
        let (next, end) = (AtomicUsize::new(0), Instant::now() + self.window());
        let work = |client: &mut Client| {
            while Instant::now() < end {
                job(client, next.fetch_add(1, Ordering::Relaxed))?;
            }
            Ok(())
        };
        self.with_clients(clients, work).map(drop)
    }

    fn window(&self) -> Duration {
        Duration::from_millis(self.bench.size(SECONDS * 1000) as u64)
    }

    fn call(&self, method: &str, path: &str, body: &Value) -> Result<Value> {
        let path = format!("/organizations/{}{path}", Firm::FIRST.id());
        let reply = self.installation.api(&mut Client::connect(self.server.port)?, method, &path, body)?;
        Ok(serde_json::from_str(&reply.body)?)
    }
}

fn nothing(deployment: &Deployment) -> Result {
    thread::sleep(deployment.window());
    Ok(())
}

fn search(deployment: &Deployment) -> Result {
    deployment.repeat(SEARCHERS, |client, number| {
        let path = format!("/api/v1{}", SEARCHES[number % SEARCHES.len()]);
        client.send("GET", &path, &deployment.installation.api_headers, "").map(drop)
    })
}

fn sync(deployment: &Deployment) -> Result {
    let issued = deployment.call("POST", "/scim-tokens", &Value::Null)?;
    let token = issued["token"].as_str().ok_or("there is no token")?;
    let headers = format!("Authorization: Bearer {token}\r\nContent-Type: application/scim+json\r\n");
    let path = format!("/organizations/{}/scim/v2/Users", Firm::FIRST.id());
    deployment.repeat(DIRECTORY_CLIENTS, |client, number| {
        let email = format!("large-{number}@{}", Firm::FIRST.domain());
        let user = json!({ "userName": email, "externalId": number.to_string(), "active": true });
        client.send("POST", &path, &headers, &user.to_string()).map(drop)
    })
}

/// That deletes all its bindings and ends all its sessions, in one transaction.
fn change_idp(deployment: &Deployment) -> Result {
    let xml = deployment.bench.idp.metadata("https://idp.example.com/another".to_owned()).to_xml();
    deployment.call("PUT", "/sso", &json!({ "metadata_xml": xml, "enabled": true })).map(drop)
}
