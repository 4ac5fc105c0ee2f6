use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use sso_core::config::LogConfig;
use sso_core::import::{Import, Records, Sheet};
use sso_core::records::Actor;

use super::open::{open_service, read};
use super::outcome::Outcome;
use crate::logging;

const ROWS_BETWEEN_REPORTS: u64 = 10_000;

#[derive(clap::Args)]
pub(super) struct Arguments {
    kind: Kind,
    file: PathBuf,
    /// Check the file and store nothing
    #[arg(long)]
    dry_run: bool,
    /// The file's encoding, such as windows-1250, if it is not UTF-8, UTF-16 or Windows-1252
    #[arg(long)]
    encoding: Option<String>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum Kind {
    /// Columns id and name, and optionally domains
    Organizations,
    /// Columns id and email, and optionally name, organization_id and active
    Users,
    /// Columns connection, subject and user_id
    Bindings,
    /// Columns connection, user_id, reference and household_id
    HouseholdMappings,
    /// Columns user_id and provider, and optionally name_id and user_key
    Integrations,
}

pub(super) async fn export(config: &Path, kind: Kind) -> Outcome {
    let records = match kind {
        Kind::Organizations => Records::Organizations,
        Kind::Users => Records::Users,
        Kind::Bindings => Records::Bindings,
        Kind::HouseholdMappings => Records::HouseholdMappings,
        Kind::Integrations => Records::Integrations,
    };
    Ok(open_service(config).await?.export(records, &mut io::stdout()).await.map(|_| true)?)
}

pub(super) async fn run(config: &Path, Arguments { kind, file, dry_run, encoding }: Arguments) -> Outcome {
    let in_file = |problem: String| format!("{}: {problem}. Nothing was imported.", file.display());
    let sheet = Sheet::decode(&read(&file)?, encoding.as_deref()).map_err(in_file)?;
    if sheet.encoding_was_guessed() {
        eprintln!("note: the file is not UTF-8, so it is read as Windows-1252; give --encoding if that is wrong");
    }
    let reported = AtomicU64::new(0);
    let progress = |rows: u64| {
        if rows >= reported.load(Ordering::Relaxed) + ROWS_BETWEEN_REPORTS {
            reported.store(rows, Ordering::Relaxed);
            eprintln!("{rows} rows read");
        }
    };
    let service = open_service(config).await?;
    let log = start_log(&service.settings().config.log);
    let actor = Actor::new("command line", "import", None);
    let import = Import { sheet: &sheet, dry_run, progress: &progress };
    let done = match kind {
        Kind::Users => service.import_users(&actor, import).await,
        Kind::Bindings => service.import_bindings(&actor, import).await,
        Kind::Organizations => service.import_organizations(&actor, import).await,
        Kind::HouseholdMappings => service.import_household_mappings(&actor, import).await,
        Kind::Integrations => service.import_integrations(&actor, import).await,
    };
    if let Some(log) = log {
        point_to_log(&log);
    }
    service.close().await?;
    let done = done.map_err(|error| match error {
        sso_core::Error::Invalid(problem) => in_file(problem),
        midway => format!("{}: {midway}", file.display()),
    })?;
    done.ignored_columns.iter().for_each(|heading| eprintln!("note: the column {heading:?} is ignored"));
    done.notes.iter().for_each(|note| eprintln!("note: {note}"));
    if done.fault_count > 0 {
        done.faults.iter().for_each(|fault| eprintln!("{fault}"));
        return Err(in_file(format!("{} fault(s), of which {} are listed", done.fault_count, done.faults.len())).into());
    }
    let rows = done.created + done.updated + done.unchanged;
    let stored = if dry_run { " This was a dry run: nothing was stored." } else { "" };
    let summary = format!(
        "{rows} rows: {} created, {} updated, {} unchanged.{stored}",
        done.created, done.updated, done.unchanged
    );
    say!("{summary}");
    // Whoever has sent the log lines elsewhere still wants to see how it went.
    if !io::stdout().is_terminal() && io::stderr().is_terminal() {
        eprintln!("{summary}");
    }
    Ok(true)
}

/// An import logs a line for each record, and `replay` needs them all. On a terminal they would bury what the operator
/// has to read, and be lost, so they go to a file that this returns.
fn start_log(config: &LogConfig) -> Option<PathBuf> {
    let create = || tempfile::Builder::new().prefix("advisor-sso-import-").suffix(".log").tempfile().ok()?.keep().ok();
    let Some((file, path)) = io::stdout().is_terminal().then(create).flatten() else {
        logging::start(config);
        return None;
    };
    logging::start_in_file(config, file);
    Some(path)
}

fn point_to_log(log: &Path) {
    if log.metadata().is_ok_and(|file| file.len() == 0) {
        drop(std::fs::remove_file(log));
    } else {
        eprintln!("note: the log is in {}; keep it with the nodes' logs, since `replay` needs it", log.display());
    }
}
