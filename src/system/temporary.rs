//! Private temporary folders that are removed however the run ends.
//!
//! Dropping a folder removes it. A signal or an internal error drops nothing,
//! so every live folder is also on a list that the way out sweeps.

use std::fs::{self, DirBuilder};
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{env, io, mem};

use super::shutdown::lock_unless_stuck;
use crate::error::{Error, Result};

/// The folders, each before the files that have been named in it.
static LIVE: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn live() -> MutexGuard<'static, Vec<PathBuf>> {
    LIVE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A folder that only this user can enter.
pub(crate) struct TemporaryFolder {
    path: PathBuf,
}

impl TemporaryFolder {
    /// Makes one in the system's place for temporary files.
    pub(crate) fn new() -> Result<TemporaryFolder> {
        let parent = env::temp_dir();
        TemporaryFolder::inside(&parent)
            .map_err(|cause| Error::file("make a temporary folder in", &parent, &cause))
    }

    pub(crate) fn inside(parent: &Path) -> io::Result<TemporaryFolder> {
        let mut live = live();
        // The crate's own way to make a folder would bury the system's reason for a failure.
        let create = |path: &Path| DirBuilder::new().mode(0o700).create(path);
        let made =
            tempfile::Builder::new().prefix(".hoist-").disable_cleanup(true).make_in(parent, create)?;
        let path = made.path().to_owned();
        live.push(path.clone());
        Ok(TemporaryFolder { path })
    }

    pub(crate) fn join(&self, name: impl AsRef<Path>) -> PathBuf {
        let path = self.path.join(name);
        live().push(path.clone());
        path
    }
}

impl Drop for TemporaryFolder {
    fn drop(&mut self) {
        let mut live = live();
        let _ = fs::remove_dir_all(&self.path);
        live.retain(|path| !path.starts_with(&self.path));
    }
}

/// Removes every folder, and keeps the lock so that no other thread can make one before the process ends.
pub(super) fn remove_all_for_good() {
    let live = live();
    for path in live.iter() {
        let _ = fs::remove_dir_all(path);
    }
    mem::forget(live);
}

/// The same, for a thread that has run out of memory. Listing a folder takes some, so this goes by the names.
pub(super) fn remove_all_without_allocating() {
    let Some(live) = lock_unless_stuck(&LIVE) else { return };
    for path in live.iter().rev() {
        let _ = fs::remove_file(path).or_else(|_| fs::remove_dir(path));
    }
    mem::forget(live);
}
