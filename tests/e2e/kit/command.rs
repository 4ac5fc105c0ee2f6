//! An installation on disk, and the real program run on it.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{LazyLock, Mutex};
use std::thread;

use sea_orm::Database;
use sso_core::config::Config;
use sso_core::internal::verify_database;
use sso_core::settings::Settings;
use tempfile::TempDir;
use tokio::runtime::Builder;

use super::databases::{new_database, unmigrated_database};
use super::{APP, Idp};

/// What `init` makes, made once because keys are slow.
static INITIALIZED: LazyLock<Vec<(PathBuf, Vec<u8>)>> = LazyLock::new(|| {
    let folder = TempDir::new().unwrap();
    advisor_sso::initialize(folder.path()).unwrap();
    files_under(folder.path())
        .into_iter()
        .map(|file| (file.strip_prefix(&folder).unwrap().into(), fs::read(&file).unwrap()))
        .collect()
});

pub struct Folder {
    root: TempDir,
    /// config.toml, as dotted keys and their values.
    config: BTreeMap<String, String>,
    /// What a node was last started with, since a test may leave config.toml unreadable.
    served: Mutex<Option<Config>>,
    is_damaged: bool,
}

pub struct Ran {
    pub code: i32,
    pub stdout: String,
    /// Both streams.
    pub text: String,
}

impl Folder {
    /// Orion is enabled and trusts [`Idp::usual`], whose metadata is in idp.xml.
    pub async fn new(settings: &str) -> Self {
        Self::with_database(&new_database().await, settings)
    }

    /// Its database has no tables, also on a server.
    pub async fn unmigrated(settings: &str) -> Self {
        Self::with_database(&unmigrated_database().await, settings)
    }

    pub(super) fn with_database(url: &str, settings: &str) -> Self {
        super::log::start();
        let mut folder = Self {
            root: TempDir::new().unwrap(),
            config: BTreeMap::new(),
            served: Mutex::default(),
            is_damaged: false,
        };
        INITIALIZED.iter().for_each(|(name, content)| folder.write(name, content));
        folder.write("idp.xml", Idp::usual().metadata());
        folder.configure(&format!(
            r#"database.url = "{url}"
            server.listen = "127.0.0.1:0"
            app.url = "{APP}"
            app.callback_url = "{APP}/callback"
            sso.orion.inbound.enabled = true
            sso.orion.inbound.idp_metadata_file = "idp.xml""#
        ));
        folder.configure(settings);
        folder
    }

    pub fn settings(&self) -> Settings {
        let settings = advisor_sso::load_settings(&self.path("config.toml")).unwrap();
        *self.served.lock().unwrap() = Some(settings.config.clone());
        settings
    }

    /// No node may be running.
    pub async fn use_new_database(&mut self) {
        drop(fs::remove_dir_all(self.path("data")));
        self.configure(&format!("database.url = \"{}\"", new_database().await));
        *self.served.get_mut().unwrap() = None;
    }

    /// For a test that breaks the database on purpose.
    pub fn skip_verification(&mut self) {
        self.is_damaged = true;
    }

    /// Sets `key = value` lines; a line with no value removes its key.
    pub fn configure(&mut self, settings: &str) {
        for (key, value) in settings.lines().filter_map(|line| line.split_once('=')) {
            self.config.insert(key.trim().to_owned(), value.trim().to_owned());
        }
        self.config.retain(|_, value| !value.is_empty());
        self.write(
            "config.toml",
            self.config.iter().map(|(key, value)| format!("{key} = {value}\n")).collect::<String>(),
        );
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.root.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    pub fn read(&self, name: impl AsRef<Path>) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn files(&self, under: &str) -> Vec<PathBuf> {
        files_under(&self.path(under))
    }

    /// Runs the program in this folder.
    pub async fn run(&self, arguments: &str) -> Ran {
        self.run_with(&[], arguments).await
    }

    /// A node of this test shares its thread. Blocked, it could stand still in a transaction that the command waits for.
    pub async fn run_with(&self, environment: &[(&str, &str)], arguments: &str) -> Ran {
        let mut command = program();
        command.current_dir(&self.root).envs(environment.iter().copied()).args(arguments.split(' '));
        tokio::task::spawn_blocking(move || finish(&mut command)).await.unwrap()
    }

    /// A second way into the database, for seeing what is really stored.
    pub async fn database(&self) -> sea_orm::DatabaseConnection {
        let url = self.config["database.url"]
            .trim_matches('"')
            .replace("sqlite://", &format!("sqlite://{}/", self.root.path().display()));
        Database::connect(url).await.unwrap()
    }
}

/// Every test ends with the verification that `check` makes of the database.
impl Drop for Folder {
    fn drop(&mut self) {
        if self.is_damaged || thread::panicking() {
            return;
        }
        let served = self.served.get_mut().unwrap().take();
        let must_be_current = served.is_some();
        let loaded = || advisor_sso::load_settings(&self.path("config.toml")).ok().map(|settings| settings.config);
        let Some(config) = served.or_else(loaded) else { return };
        // A runtime of its own, because this one is in the middle of the test.
        let verify =
            move || Builder::new_current_thread().enable_all().build().unwrap().block_on(verify_database(&config));
        match thread::spawn(verify).join().unwrap() {
            Ok(Some(verification)) => assert_eq!(verification.broken, [""; 0]),
            other => assert!(!must_be_current, "the database could not be verified: {other:?}"),
        }
    }
}

impl Ran {
    #[track_caller]
    pub fn expect(self, code: i32, phrases: &[&str]) -> Self {
        assert_eq!(self.code, code, "{}", self.text);
        phrases.iter().for_each(|phrase| assert!(self.text.contains(phrase), "no {phrase:?} in:\n{}", self.text));
        self
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {}", self.text))
    }
}

/// Runs the program where there is no configuration.
pub fn run(arguments: &[&str]) -> Ran {
    finish(program().current_dir(std::env::temp_dir()).args(arguments))
}

fn program() -> Command {
    Command::new(env!("CARGO_BIN_EXE_advisor-sso"))
}

fn finish(command: &mut Command) -> Ran {
    let output = command.output().unwrap();
    let stdout = String::from_utf8(output.stdout).unwrap();
    Ran {
        code: output.status.code().unwrap(),
        text: format!("{stdout}{}", String::from_utf8_lossy(&output.stderr)),
        stdout,
    }
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}
