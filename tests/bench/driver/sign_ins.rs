//! Whole sign-ins: their rate on PostgreSQL beside Polis, and their CPU time on SQLite beside python3-saml.

use crate::installation::{Installation, SQLITE};
use crate::load::{CLIENTS, Timings};
use crate::population::Population;
use crate::table::Table;
use crate::validation::Responses;
use crate::{Bench, Result, machine, polis};

const WARM_UP: usize = 600;
/// The contenders take turns, so that a slow spell of the machine falls on each of them.
const ROUNDS: usize = 3;
const OURS_IN_A_ROUND: usize = 8000;
const POLIS_IN_A_ROUND: usize = 500;

pub fn on_postgres(bench: &Bench, table: &mut Table) -> Result {
    let posts = |count| bench.idp.posts(&Population::ONE_FIRM.sample(bench.size(count))?);
    let installation = Installation::create(bench, "postgres", &bench.create_database("ours")?, Population::ONE_FIRM)?;
    let (server, polis_url) = (installation.serve()?, bench.create_database("polis")?);
    let nodes = (0..machine::cores()).map(|_| polis::serve(bench, &polis_url)).collect::<Result<Vec<_>>>()?;
    let ports: Vec<u16> = nodes.iter().map(|node| node.port).collect();

    let warm_up = posts(WARM_UP * nodes.len())?;
    installation.sign_in(&server, &warm_up)?;
    polis::warm_up(&ports, &warm_up)?;
    let (mut ours, mut one_process, mut every_core) = (Timings::default(), Timings::default(), Timings::default());
    for _ in 0..ROUNDS {
        let posts = posts(OURS_IN_A_ROUND)?;
        let (first, rest) = posts.split_at(bench.size(POLIS_IN_A_ROUND));
        ours.add(installation.sign_in(&server, &posts)?);
        one_process.add(polis::sign_in(&ports[..1], first)?);
        every_core.add(polis::sign_in(&ports, &rest[..2 * first.len()])?);
    }

    let work = format!("Whole sign-ins, PostgreSQL, {CLIENTS} clients");
    let mut row = |words, name: &str, peer: &Timings| {
        let figure = format!("{name}: {}", peer.rate_and_spread());
        table.row(&work, words, ours.rate_and_spread(), figure, ours.per_second() / peer.per_second());
    };
    row("the rate", "Polis", &one_process);
    row("the rate", "Polis, a process on each core", &every_core);
    let (peak, polis_peak) = (server.peak_mb()?, nodes[0].peak_mb()?);
    let figures = (format!("{peak:.0} MB"), format!("Polis, one process: {polis_peak:.0} MB"));
    table.row("Peak memory in that run", "the memory", figures.0, figures.1, peak / polis_peak);
    Ok(())
}

pub fn on_sqlite(bench: &Bench, table: &mut Table) -> Result {
    let posts = |count| bench.idp.posts(&Population::ONE_FIRM.sample(bench.size(count))?);
    let installation = Installation::create(bench, "sqlite", SQLITE, Population::ONE_FIRM)?;
    let server = installation.serve()?;
    installation.sign_in(&server, &posts(WARM_UP)?)?;
    let (responses, before) = (Responses::sign(bench)?, server.cpu_ms()?);
    let (mut timings, mut python) = (Timings::default(), Timings::default());
    for _ in 0..ROUNDS {
        timings.add(installation.sign_in(&server, &posts(OURS_IN_A_ROUND)?)?);
        python.add(responses.python3_saml()?);
    }
    let cpu = (server.cpu_ms()? - before) / (ROUNDS * bench.size(OURS_IN_A_ROUND)) as f64;
    let python = python.p50_ms();
    table.row(
        &format!("Server CPU for a whole sign-in, SQLite, {CLIENTS} clients"),
        "the time",
        format!("{cpu:.2} ms, at {}", timings.rate_and_spread()),
        format!("python3-saml's validation alone: {python:.2} ms"),
        cpu / python,
    );
    Ok(())
}
