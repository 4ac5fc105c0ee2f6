//! Measures advisor-sso and its peers, and prints a Markdown table. `scripts/bench` prepares and runs it, and
//! docs/performance.md has the method.

mod client;
mod idp;
mod installation;
mod isolation;
mod launch;
mod load;
mod machine;
mod memory;
mod openid;
mod pages;
mod polis;
mod population;
mod process;
mod scale;
mod scim;
mod sign_ins;
mod table;
mod validation;

use std::path::PathBuf;
use std::process::{Command, ExitCode};
use std::time::Instant;

use idp::Idp;
use table::Table;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

type Part = fn(&Bench, &mut Table) -> Result;

const PARTS: [(&str, Part); 9] = [
    ("validation", validation::measure),
    ("postgres", sign_ins::on_postgres),
    ("openid", openid::measure),
    ("sqlite", sign_ins::on_sqlite),
    ("launch", launch::measure),
    ("memory", memory::measure),
    ("scale", scale::measure),
    ("isolation", isolation::measure),
    ("scim", scim::measure),
];

/// What every part needs.
struct Bench {
    /// The release build of advisor-sso.
    binary: PathBuf,
    /// The checkout, in whose target/ the peers are installed.
    root: PathBuf,
    /// An empty folder on a real disk.
    scratch: PathBuf,
    postgres_url: String,
    is_quick: bool,
    idp: Idp,
}

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run() -> Result {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let wanted: Vec<&str> = arguments.iter().map(String::as_str).filter(|argument| *argument != "--quick").collect();
    let names = PARTS.map(|(name, _)| name);
    if let Some(unknown) = wanted.iter().find(|name| !names.contains(name)) {
        return Err(format!("there is no part {unknown:?}; choose from {}", names.join(", ")).into());
    }
    let variable = |name| std::env::var(name).map_err(|_| format!("{name} is not set; run scripts/bench"));
    let bench = Bench {
        binary: variable("BENCH_BINARY")?.into(),
        root: variable("BENCH_ROOT")?.into(),
        scratch: variable("BENCH_SCRATCH")?.into(),
        postgres_url: variable("BENCH_POSTGRES_URL")?,
        is_quick: wanted.len() < arguments.len(),
        idp: Idp::generate()?,
    };

    let (mut table, mut failed) = (Table::new(machine::describe(&bench)?), Vec::new());
    for (name, part) in PARTS.into_iter().filter(|(name, _)| wanted.is_empty() || wanted.contains(name)) {
        let started = Instant::now();
        match part(&bench, &mut table) {
            Ok(()) => eprintln!("{name}: done in {:.0?}", started.elapsed()),
            Err(error) => {
                eprintln!("{name}: {error}");
                failed.push(name);
            }
        }
    }
    println!("\n{table}");
    if bench.is_quick {
        println!("A quick run only shows that the benchmark works. Its figures mean nothing.");
    }
    if failed.is_empty() { Ok(()) } else { Err(format!("these parts failed: {}", failed.join(", ")).into()) }
}

impl Bench {
    /// The count of a full run, or a hundredth of it.
    fn size(&self, full: usize) -> usize {
        if self.is_quick { full.div_ceil(100) } else { full }
    }

    fn python(&self) -> Command {
        Command::new(self.root.join("target/venv/bench/bin/python"))
    }

    /// A file beside the Node.js peers.
    fn node_file(&self, name: &str) -> PathBuf {
        self.root.join("target/bench/node").join(name)
    }

    /// Makes an empty PostgreSQL database and returns its URL.
    fn create_database(&self, name: &str) -> Result<String> {
        psql(&self.postgres_url, &format!("CREATE DATABASE {name}"))?;
        let (server, _) = self.postgres_url.rsplit_once('/').ok_or("BENCH_POSTGRES_URL names no database")?;
        Ok(format!("{server}/{name}"))
    }
}

fn psql(url: &str, statement: &str) -> Result<String> {
    process::output(Command::new("psql").args(["-XAtc", statement, url]))
}
