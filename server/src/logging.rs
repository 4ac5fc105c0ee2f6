use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;

use sso_core::config::{LogConfig, LogFormat};
use tracing::{Level, Metadata};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt::MakeWriter;
use tracing_subscriber::fmt::writer::BoxMakeWriter;
use tracing_subscriber::prelude::*;

/// Logs to standard output.
pub(crate) fn start(config: &LogConfig) {
    let output = if is_journal(io::stdout()) { BoxMakeWriter::new(Journal) } else { BoxMakeWriter::new(io::stdout) };
    start_with(config, output, io::stdout().is_terminal());
}

pub(crate) fn start_in_file(config: &LogConfig, file: File) {
    start_with(config, BoxMakeWriter::new(file), false);
}

/// Libraries stay at `warn` whatever the level: below it they print headers and SQL values. Changes are
/// shown whatever the level, because after a restore these lines are the only record of them.
fn start_with(config: &LogConfig, output: BoxMakeWriter, has_colors: bool) {
    let level = config.level.parse().unwrap_or(Level::INFO);
    let ours = ["advisor_sso", "sso_core", "sso_providers"].map(|target| (target, level));
    let filter = Targets::new()
        .with_default(level.min(Level::WARN))
        .with_targets(ours)
        .with_target(sso_core::CHANGE_LOG, Level::INFO);
    let lines = tracing_subscriber::fmt::layer().with_target(false).with_writer(output);
    let lines = match config.format {
        LogFormat::Text => lines.with_ansi(has_colors).boxed(),
        LogFormat::Json => lines.json().flatten_event(true).with_span_list(false).boxed(),
    };
    tracing_subscriber::registry().with(lines).with(filter).init();
}

/// Prints what has stopped the program to standard error.
pub(crate) fn print_fatal(error: &str) {
    let prefix = if is_journal(io::stderr()) { priority(Level::ERROR) } else { "" };
    error.lines().for_each(|line| eprintln!("{prefix}error: {line}"));
}

/// Standard output, when that is systemd's journal. It takes a line's priority off its start (sd-daemon(3)).
struct Journal;

/// It is handed one whole entry.
struct Prefixed(&'static str);

impl MakeWriter<'_> for Journal {
    type Writer = Prefixed;

    fn make_writer(&self) -> Prefixed {
        Prefixed(priority(Level::INFO))
    }

    fn make_writer_for(&self, entry: &Metadata<'_>) -> Prefixed {
        Prefixed(priority(*entry.level()))
    }
}

impl Write for Prefixed {
    fn write(&mut self, entry: &[u8]) -> io::Result<usize> {
        let lines = entry.split_inclusive(|byte| *byte == b'\n');
        io::stdout().write_all(&lines.flat_map(|line| [self.0.as_bytes(), line]).collect::<Vec<_>>().concat())?;
        Ok(entry.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}

fn priority(level: Level) -> &'static str {
    match level {
        Level::ERROR => "<3>",
        Level::WARN => "<4>",
        Level::INFO => "<6>",
        _ => "<7>",
    }
}

/// The variable is inherited by programs whose output goes elsewhere, so it names the stream (systemd.exec(5)).
fn is_journal(stream: impl AsFd) -> bool {
    let Ok(journal) = std::env::var("JOURNAL_STREAM") else { return false };
    let own = stream.as_fd().try_clone_to_owned().and_then(|stream| File::from(stream).metadata());
    own.is_ok_and(|own| journal == format!("{}:{}", own.dev(), own.ino()))
}
