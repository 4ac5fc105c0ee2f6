//! What operators and the app read, in a large installation and in one a tenth of its size.

use std::fmt::Write;
use std::{fs, thread};

use serde_json::{Value, json};
use sso_core::clock::Clock;

use crate::client::Client;
use crate::installation::Installation;
use crate::load::Timings;
use crate::population::Population;
use crate::process::Server;
use crate::table::Table;
use crate::{Bench, Result, psql};

const ATTEMPTS_OF_A_FIRM: usize = 50;
const ROUNDS: usize = 21;
const CONSOLE: &[&str] = &[
    "",
    "?period=hour",
    "?period=week",
    "/attempts",
    "/attempts?outcome=failure",
    "/organizations",
    "/connections/organization:firm-0",
    "/users",
    "/users/user-0000000",
    "/certificates",
    "/shadow",
    "/events",
    "/changes",
];
const API: &[&str] = &[
    "/users",
    "/bindings",
    "/sessions",
    "/organizations",
    "/attempts",
    "/attempts?connection=organization:firm-0",
    "/certificates",
    "/events",
    "/changes",
];
/// The first could be part of a reference number, so those are searched too.
const SEARCHES: [(&str, &str); 2] =
    [("A search that finds nothing, at that size", "smathers"), ("A search for one advisor", "user-0000042")];

/// A running installation, and a client of it.
pub struct Reader<'a> {
    installation: &'a Installation<'a>,
    population: Population,
    client: Client,
    cookie: String,
    _server: Server,
}

/// `readers` are the small one and the large one.
pub fn measure(mut readers: [Reader; 2], table: &mut Table) -> Result {
    let firms = readers[1].population.firms;
    let size = format!("{firms} organizations and {} attempts", firms * ATTEMPTS_OF_A_FIRM);
    let mut row = |work: &str, [small, large]: [f64; 2]| {
        let peer = format!("Ourselves at a tenth of the size: {small:.1} ms");
        table.row(work, "the time", format!("{large:.1} ms"), peer, large / small);
    };
    let under = |base: &str, paths: &[&str]| paths.iter().map(|path| format!("{base}{path}")).collect();
    for (kind, paths) in [
        ("console page", under("/admin", CONSOLE)),
        ("API page", under("/api/v1", API)),
        ("", vec!["/metrics".to_owned()]),
    ] {
        let mut all = Vec::new();
        for path in paths {
            let times = in_turns(&mut readers, ROUNDS, |reader| reader.get(&path).map(drop))?;
            eprintln!("{path}: {times:.1?} ms");
            all.push((path, times));
        }
        let growth = |(_, [small, large]): &(String, [f64; 2])| large / small;
        let (path, times) = all.into_iter().max_by(|a, b| growth(a).total_cmp(&growth(b))).ok_or("no pages")?;
        let chosen = if kind.is_empty() { String::new() } else { format!(", the {kind} that grows most,") };
        row(&format!("`{path}`{chosen} with {size}"), times);
    }
    for (work, text) in SEARCHES {
        let path = format!("/admin/attempts?q={text}");
        row(work, in_turns(&mut readers, 11, |reader| reader.get(&path).map(drop))?);
    }
    row("Paging through all their certificates", in_turns(&mut readers, 5, Reader::all_certificates)?);
    row("An unchanged `PUT` of a federation of them all", in_turns(&mut readers, 7, Reader::put_federation)?);
    Ok(())
}

/// The median of each, in milliseconds, after one round to warm up.
fn in_turns<'a>(
    readers: &mut [Reader<'a>; 2],
    rounds: usize,
    work: impl Fn(&mut Reader<'a>) -> Result,
) -> Result<[f64; 2]> {
    readers.iter_mut().try_for_each(&work)?;
    let mut timings: [Timings; 2] = Default::default();
    for _ in 0..rounds {
        for (reader, timings) in readers.iter_mut().zip(&mut timings) {
            timings.time(|| work(reader))?;
        }
    }
    Ok(timings.map(|timings| timings.p50_ms()))
}

/// Writes a week of attempts straight into the database, since none can be made in the past. One in fifty failed.
pub fn add_history(bench: &Bench, url: &str, population: Population) -> Result {
    const WEEK_MS: usize = 7 * 24 * 3_600_000;
    const DIGITS: &[u8] = b"0123456789ABCDEFGHJKMNPQRSTVWXYZ";
    let (count, mut rows) = (population.firms * ATTEMPTS_OF_A_FIRM, String::new());
    let first = Clock::default().now().millis() as usize - WEEK_MS;
    for (number, advisor) in population.sample(count)?.into_iter().enumerate() {
        let at = first + number * WEEK_MS / count;
        let digit = |place: usize| char::from(DIGITS[((at * 1000) >> (place * 5)) & 31]);
        let digits: String = (0..11).rev().map(digit).collect();
        let id = format!("{}-{}-{}0-0000", &digits[..4], &digits[4..8], &digits[8..]);
        let ending = if number % 50 == 0 { "failure\texpired" } else { "success\t\\N" };
        let (firm, user, email) = (advisor.firm.id(), advisor.user_id(), advisor.email());
        writeln!(rows, "{id}\t{at}\torganization:{firm}\t{ending}\t{user}\t{email}\t{{\"checks\":[]}}")?;
    }
    let file = bench.scratch.join("attempts.tsv");
    fs::write(&file, rows)?;
    let columns = "id, at, connection, outcome, error, user_id, who, evidence";
    psql(url, &format!("\\copy attempts ({columns}) FROM '{}'", file.display())).map(drop)
}

impl<'a> Reader<'a> {
    pub fn start(installation: &'a Installation<'a>, population: Population) -> Result<Self> {
        let server = installation.serve()?;
        // The jobs of start-up would otherwise run beside the first pages.
        thread::sleep(std::time::Duration::from_secs(2));
        let mut client = Client::connect(server.port)?;
        let cookie = installation.enter_console(&mut client)?;
        Ok(Self { installation, population, client, cookie, _server: server })
    }

    fn get(&mut self, path: &str) -> Result<String> {
        let headers = if path.starts_with("/admin") { &self.cookie } else { &self.installation.api_headers };
        let reply = self.client.send("GET", path, headers, "")?;
        if reply.location.is_empty() { Ok(reply.body) } else { Err(format!("{path} only redirects").into()) }
    }

    fn all_certificates(&mut self) -> Result {
        let (mut cursor, mut seen) = (String::new(), 0);
        loop {
            let page: Value = serde_json::from_str(&self.get(&format!("/api/v1/certificates?limit=100{cursor}"))?)?;
            seen += page["items"].as_array().map_or(0, Vec::len);
            match page["next"].as_str() {
                Some(next) => cursor = format!("&cursor={next}"),
                None if seen >= self.population.firms => return Ok(()),
                None => return Err(format!("only {seen} certificates were listed").into()),
            }
        }
    }

    fn put_federation(&mut self) -> Result {
        let members: Vec<_> = self.population.firms().map(|firm| firm.id()).collect();
        let federation = json!({ "name": "All", "organization_ids": members });
        self.installation.api(&mut self.client, "PUT", "/federations/all", &federation).map(drop)
    }
}
