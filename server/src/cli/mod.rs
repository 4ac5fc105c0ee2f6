//! The command line. Exit 0 is success, 1 a refusal or a failed check, 2 wrong usage.

/// Prints a line. A reader that has gone away, as `head` does, is not an error, and what a file said cannot steer
/// the terminal.
macro_rules! say {
    ($($words:tt)*) => {{
        use std::io::Write;
        let line = format!($($words)*).replace(|c: char| c.is_control() && c != '\n', " ");
        let _ = writeln!(std::io::stdout(), "{line}");
    }};
}

mod backup;
mod certs;
mod check;
mod import;
mod inspect;
mod master_key;
mod metadata;
mod open;
mod outcome;
mod providers;
mod replay;

use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use sso_core::clock::Clock;

use crate::{Node, demo, install, logging, process};
use outcome::Outcome;

/// Single sign-on for financial advisors.
#[derive(Parser)]
#[command(name = "advisor-sso", version)]
struct Arguments {
    /// The configuration file; certs/ and secrets/ are beside it
    #[arg(long, global = true, value_name = "FILE", default_value = "./config.toml")]
    config: PathBuf,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Write config.toml, the tokens, the master key and the SP's keys. Never overwrites
    Init {
        #[arg(default_value = ".")]
        dir: PathBuf,
    },
    /// Migrate the database and serve
    Serve {
        /// Take `reload` commands at this Unix socket
        #[arg(long, value_name = "PATH")]
        control_socket: Option<PathBuf>,
    },
    /// Reload a running node as SIGHUP does, and fail if that fails
    Reload {
        /// The one that `serve` was given
        #[arg(long, value_name = "PATH")]
        control_socket: PathBuf,
    },
    /// Serve with a test IdP, a sample app and stand-in vendors, from a temporary folder
    Demo {
        #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:8080")]
        listen: SocketAddr,
    },
    /// Check the configuration, keys, certificates and database
    Check,
    /// List the vendors, the enabled ones first, and the URLs to give each
    Providers {
        /// Only this vendor
        slug: Option<String>,
    },
    /// Run the ACS's validator on a captured response
    Inspect(Box<inspect::Arguments>),
    /// Read IdP metadata
    Metadata(metadata::Arguments),
    /// List, make and rotate certificates
    #[command(subcommand)]
    Certs(certs::Command),
    /// Print records as CSV that `import` reads back
    Export { kind: import::Kind },
    /// Load records from CSV. A file with any fault stores nothing
    Import(import::Arguments),
    /// Write the whole database to a new file, also while it is being served
    Backup { file: PathBuf },
    /// Fill an empty database, of any kind, from a backup
    Restore {
        file: PathBuf,
        /// Take a backup whose master key is lost, though its seal cannot be checked
        #[arg(long)]
        other_master_key: bool,
    },
    /// After a restore, repeat from the nodes' logs what the backup lacks
    Replay(replay::Arguments),
    /// Use this master key in place of one that is lost for good
    AcceptMasterKey,
    /// Replace the master key, in two steps. Every NameID stays as it is
    #[command(subcommand)]
    MasterKey(master_key::Command),
}

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    let Arguments { config, command } = Arguments::parse();
    let runtime = tokio::runtime::Builder::new_multi_thread().enable_all().build();
    match runtime.map_err(Into::into).and_then(|runtime| runtime.block_on(run(&config, command))) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            logging::print_fatal(&error.to_string());
            ExitCode::FAILURE
        }
    }
}

async fn run(config: &Path, command: Command) -> Outcome {
    match command {
        Command::Init { dir } => init(&dir),
        Command::Serve { control_socket } => {
            process::run(config, control_socket.as_deref(), serve(config)).await.map(|()| true)
        }
        Command::Reload { control_socket } => {
            process::control::ask_to_reload(&control_socket).await?;
            say!("Reloaded.");
            Ok(true)
        }
        Command::Demo { listen } => {
            let folder = tempfile::Builder::new().prefix("advisor-sso-demo-").tempdir()?;
            process::run(&folder.path().join("config.toml"), None, start_demo(folder.path(), listen))
                .await
                .map(|()| true)
        }
        Command::Check => check::run(config).await,
        Command::Providers { slug } => providers::run(config, slug.as_deref()),
        Command::Inspect(arguments) => inspect::run(config, *arguments).await,
        Command::Metadata(arguments) => metadata::run(&arguments),
        Command::Certs(command) => certs::run(config, command).await,
        Command::Export { kind } => import::export(config, kind).await,
        Command::Import(arguments) => import::run(config, arguments).await,
        Command::Backup { file } => backup::back_up(config, &file).await,
        Command::Restore { file, other_master_key } => backup::restore(config, &file, other_master_key).await,
        Command::Replay(arguments) => replay::run(config, arguments).await,
        Command::AcceptMasterKey => backup::accept_master_key(config).await,
        Command::MasterKey(command) => master_key::run(config, command).await,
    }
}

fn init(folder: &Path) -> Outcome {
    for (path, is_new) in install::initialize(folder)? {
        say!("{} {}", if is_new { "wrote" } else { "kept " }, path.display());
    }
    say!(
        "\nBack up secrets/master.key. Then edit config.toml, and run `advisor-sso check` and `advisor-sso serve` beside it."
    );
    Ok(true)
}

async fn serve(config: &Path) -> Outcome<Node> {
    let settings = install::load_settings(config)?;
    logging::start(&settings.config.log);
    let socket = Node::bind(&settings.config)?;
    let public_url = settings.config.server.public_url.to_string();
    let address = socket.local_addr()?;
    let node = Node::start(settings, socket, Clock::default()).await?;
    tracing::info!(%address, public_url, version = env!("CARGO_PKG_VERSION"), "listening");
    Ok(node)
}

async fn start_demo(folder: &Path, listen: SocketAddr) -> Outcome<Node> {
    let (node, admin_token) = demo::start(folder, listen).await?;
    let config = &node.service().settings().config;
    say!("\nThe demo is running. Open {}\n", config.url("/demo"));
    say!("Console: {}, with the admin token {}", config.url("/admin"), admin_token.expose());
    say!("Other commands take --config {}", config.file.display());
    say!("Whoever reaches this address can sign in as anyone. Ctrl-C stops the demo and deletes its data.\n");
    Ok(node)
}
