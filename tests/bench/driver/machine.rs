//! The hardware and the versions that a run's figures belong to.

use std::fs::{self, File};
use std::io::Write;
use std::num::NonZero;
use std::process::Command;

use serde_json::Value;

use crate::load::Timings;
use crate::population::Population;
use crate::process::{output, proc_field};
use crate::{Bench, Result, psql};

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, NonZero::get)
}

pub fn describe(bench: &Bench) -> Result<String> {
    let processor = proc_field("cpuinfo", "model name").unwrap_or_else(|_| std::env::consts::ARCH.to_owned());
    let gibibytes = proc_field("meminfo", "MemTotal")?.trim_end_matches(" kB").parse::<f64>()? / 1024.0 / 1024.0;
    let version = "from importlib.metadata import version; print(version('python3-saml'))";
    let postgres = psql(&bench.postgres_url, "SHOW server_version")?;
    let ours = [
        output(Command::new(&bench.binary).arg("--version"))?,
        openssl::version::version().split(' ').take(2).collect::<Vec<_>>().join(" "),
        format!("PostgreSQL {}", postgres.split(' ').next().unwrap_or_default()),
    ];
    Ok(format!(
        "- Hardware: {} cores of {processor}, {gibibytes:.0} GiB; a flush to disk takes {:.2} ms.\n\
         - Software: {}.\n\
         - Peers: python3-saml {} on {}; node-saml {} and Polis {} on Node.js {}; samael on xmlsec {}.\n\
         - A response is {} bytes of XML.",
        cores(),
        flush_ms(bench)?,
        ours.join(", "),
        output(bench.python().args(["-c", version]))?,
        output(bench.python().arg("--version"))?,
        npm_version(bench, "@node-saml/node-saml")?,
        npm_version(bench, "@boxyhq/saml-jackson")?,
        output(Command::new("node").arg("--version"))?,
        output(Command::new("pkg-config").args(["--modversion", "xmlsec1"]))?,
        bench.idp.response(Population::ONE_FIRM.sample(1)?[0])?.len(),
    ))
}

fn npm_version(bench: &Bench, package: &str) -> Result<String> {
    let manifest = fs::read(bench.node_file("node_modules").join(package).join("package.json"))?;
    Ok(serde_json::from_slice::<Value>(&manifest)?["version"].as_str().ok_or("a package has no version")?.to_owned())
}

/// Every commit waits for one, so rates on different disks cannot be compared without it.
fn flush_ms(bench: &Bench) -> Result<f64> {
    let (mut file, mut timings) = (File::create(bench.scratch.join("flush"))?, Timings::default());
    for _ in 0..100 {
        file.write_all(&[0; 4096])?;
        timings.time(|| file.sync_data())?;
    }
    Ok(timings.p50_ms())
}
