//! Resident memory over a long run. SQLite is the harder case, because its caches are in the server's process.

use crate::installation::{Installation, SQLITE};
use crate::load::Timings;
use crate::population::Population;
use crate::table::Table;
use crate::{Bench, Result};

const SIGN_INS: usize = 200_000;
const SAMPLES: usize = 10;

pub fn measure(bench: &Bench, table: &mut Table) -> Result {
    let installation = Installation::create(bench, "memory", SQLITE, Population::ONE_FIRM)?;
    let (server, step) = (installation.serve()?, bench.size(SIGN_INS / SAMPLES));
    let (mut timings, mut resident) = (Timings::default(), [0.0; SAMPLES]);
    for sample in &mut resident {
        timings.add(installation.sign_in(&server, &bench.idp.posts(&Population::ONE_FIRM.sample(step)?)?)?);
        *sample = server.resident_mb()?;
    }
    let (peak, [first, .., last]) = (server.peak_mb()?, resident);
    table.figure(
        &format!("Peak memory over {} sign-ins, SQLite", step * SAMPLES),
        format!("{peak:.0} MB, at {}", timings.rate_and_spread()),
    );
    table.row(
        &format!("Memory after every {step} of those"),
        "the first",
        format!("{} MB", resident.map(|megabytes| format!("{megabytes:.1}")).join(", ")),
        String::new(),
        last / first,
    );
    Ok(())
}
