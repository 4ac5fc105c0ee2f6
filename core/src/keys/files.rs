//! Writing files so that a crash leaves either the old content or the new.

use std::fs::{DirBuilder, File, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{DirBuilderExt, PermissionsExt};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use tempfile::NamedTempFile;

/// Who may read a new file, and the folders made for it.
#[derive(Debug, Clone, Copy)]
pub enum Readers {
    /// Modes 600 and 700.
    Owner,
    /// Modes 644 and 755.
    Everyone,
}

/// Writes a file that must not exist yet. Returns `false`, and changes nothing, if it does.
pub fn create(path: &Path, content: &[u8], readers: Readers) -> io::Result<bool> {
    keep_new(stage(path, content, readers)?, path)
}

/// Gives a staged file its name, unless that is taken.
pub(crate) fn keep_new(staged: NamedTempFile, path: &Path) -> io::Result<bool> {
    staged.as_file().sync_all()?;
    match staged.persist_noclobber(path) {
        Ok(_) => sync_folder(path).map(|()| true),
        Err(failed) if failed.error.kind() == io::ErrorKind::AlreadyExists => Ok(false),
        Err(failed) => Err(failed.error),
    }
}

pub(crate) fn replace(path: &Path, content: &[u8], readers: Readers) -> io::Result<()> {
    let staged = stage(path, content, readers)?;
    staged.as_file().sync_all()?;
    staged.persist(path)?;
    sync_folder(path)
}

pub(crate) fn rename(from: &Path, to: &Path) -> io::Result<()> {
    std::fs::rename(from, to)?;
    sync_folder(to)
}

/// Each new folder is flushed into its parent, or a crash could take it away with all that is in it.
pub(crate) fn create_folder_of(path: &Path, readers: Readers) -> io::Result<()> {
    // So that no other thread relies on a folder that has been made and not yet flushed.
    static MAKING: Mutex<()> = Mutex::new(());
    let _making = MAKING.lock().unwrap_or_else(PoisonError::into_inner);
    let mode = match readers {
        Readers::Owner => 0o700,
        Readers::Everyone => 0o755,
    };
    let is_missing = |folder: &&Path| !folder.as_os_str().is_empty() && !folder.is_dir();
    let missing = Vec::from_iter(folder_of(path).ancestors().take_while(is_missing));
    if !missing.is_empty() {
        DirBuilder::new().recursive(true).mode(mode).create(folder_of(path))?;
    }
    missing.into_iter().try_for_each(sync_folder)
}

/// A file beside `path`, not yet flushed, which goes unless it is kept.
pub(crate) fn stage(path: &Path, content: &[u8], readers: Readers) -> io::Result<NamedTempFile> {
    create_folder_of(path, readers)?;
    let mut file = NamedTempFile::new_in(folder_of(path))?;
    if let Readers::Everyone = readers {
        file.as_file().set_permissions(Permissions::from_mode(0o644))?;
    }
    file.write_all(content).map(|()| file)
}

/// Flushes the folder that `path` is in.
fn sync_folder(path: &Path) -> io::Result<()> {
    File::open(folder_of(path))?.sync_all()
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
