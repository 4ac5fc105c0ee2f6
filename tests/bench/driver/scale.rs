//! A large directory beside one a tenth of its size, on PostgreSQL.

use std::thread;
use std::time::{Duration, Instant};

use crate::installation::Installation;
use crate::load::Timings;
use crate::pages::{self, Reader};
use crate::population::Population;
use crate::process::Server;
use crate::table::Table;
use crate::{Bench, Result, psql};

const FIRMS: usize = 10_000;
const BINDINGS: usize = 1_000_000;
/// The two sizes take turns, so that a slow spell of the machine falls on each of them.
const ROUNDS: usize = 4;
const SIGN_INS_IN_A_ROUND: usize = 4000;
const LONGEST_INDEXING: Duration = Duration::from_secs(900);

struct Deployment<'a> {
    population: Population,
    installation: Installation<'a>,
    server: Server,
    timings: Timings,
}

pub fn measure(bench: &Bench, table: &mut Table) -> Result {
    let (firms, bindings) = (bench.size(FIRMS), bench.size(BINDINGS));
    let sizes = [Population { firms: firms / 10, bindings: bindings / 10 }, Population { firms, bindings }];
    let ((small, _), (large, indexing)) = (install(bench, "small", sizes[0])?, install(bench, "large", sizes[1])?);
    pages::measure([Reader::start(&small, sizes[0])?, Reader::start(&large, sizes[1])?], table)?;
    let (mut small, mut large) =
        (Deployment::start(bench, small, sizes[0])?, Deployment::start(bench, large, sizes[1])?);
    for _ in 0..ROUNDS {
        for deployment in [&mut small, &mut large] {
            let posts = bench.idp.posts(&deployment.population.sample(bench.size(SIGN_INS_IN_A_ROUND))?)?;
            deployment.timings.add(deployment.installation.sign_in(&deployment.server, &posts)?);
        }
    }
    table.row(
        &format!("Whole sign-ins with {bindings} bindings and {firms} organizations, PostgreSQL"),
        "the rate",
        large.figure()?,
        format!("Ourselves at a tenth of the size: {}", small.figure()?),
        large.timings.per_second() / small.timings.per_second(),
    );
    table.figure("Start-up at that size", format!("{} ms", large.server.start_up.as_millis()));
    table.figure("Making the index of searches at that size, on an idle node", format!("{indexing:.0?}"));
    Ok(())
}

/// Also returns how long its index of searches took.
fn install<'a>(bench: &'a Bench, name: &str, population: Population) -> Result<(Installation<'a>, Duration)> {
    let url = bench.create_database(name)?;
    let installation = Installation::create(bench, name, &url, population)?;
    pages::add_history(bench, &url, population)?;
    let indexing = index_for_search(&installation, &url)?;
    // PostgreSQL would otherwise catch up with the import in the middle of the measurement.
    psql(&url, "VACUUM ANALYZE")?;
    psql(&url, "CHECKPOINT").map(|_| (installation, indexing))
}

/// From nothing, as after an upgrade.
fn index_for_search(installation: &Installation, url: &str) -> Result<Duration> {
    const IF_DONE: &str = "SELECT 1 WHERE to_regclass('search_terms_by_words') IS NOT NULL";
    psql(url, "TRUNCATE search_terms, search_backlog, search_progress; DROP INDEX IF EXISTS search_terms_by_words")?;
    let (_server, started) = (installation.serve()?, Instant::now());
    while psql(url, IF_DONE)?.is_empty() {
        if started.elapsed() > LONGEST_INDEXING {
            return Err("the searches got no index of trigrams".into());
        }
        thread::sleep(Duration::from_secs(1));
    }
    Ok(started.elapsed())
}

impl<'a> Deployment<'a> {
    fn start(bench: &Bench, installation: Installation<'a>, population: Population) -> Result<Self> {
        let server = installation.serve()?;
        let one_of_each_firm: Vec<_> = population.users().take(population.firms).collect();
        installation.sign_in(&server, &bench.idp.posts(&one_of_each_firm)?)?;
        Ok(Self { population, installation, server, timings: Timings::default() })
    }

    fn figure(&self) -> Result<String> {
        Ok(format!("{}; peak {:.0} MB", self.timings.rate_and_spread(), self.server.peak_mb()?))
    }
}
