//! `--rm`: an input goes only after its output is on the disk.

use std::fs::{self, Metadata};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::durable::{self, NewFile};
use super::input::{Input, same_content, same_file};
use crate::commands::arguments::Settings;
use crate::commands::messages::escape;

/// An input that has been read.
pub struct Original {
    path: PathBuf,
    /// As it was before the first read.
    metadata: Metadata,
    bytes_read: u64,
}

impl Original {
    pub fn of(input: &Input) -> Self {
        Self { path: input.path().into(), metadata: input.metadata().clone(), bytes_read: input.bytes_read() }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Removes it, unless something would be lost with it.
    pub fn remove(&self, settings: &Settings) -> Result<()> {
        let now = fs::symlink_metadata(&self.path).context("not removed")?;
        if let Some(kind) = unremovable_kind(&now).or(settings.is_reference(&now).then_some("is the reference")) {
            settings.warn(format_args!("{}: not removed, since it {kind}", escape(&self.path)));
            return Ok(());
        }
        ensure!(self.was_read_whole(&now), "not removed, since it changed while it was read");
        fs::remove_file(&self.path).context("not removed")
    }

    /// Whether the file that `now` describes holds just what was read.
    fn was_read_whole(&self, now: &Metadata) -> bool {
        // The change time also moves when a writer puts the modification time back.
        let changed = |file: &Metadata| (file.ctime(), file.ctime_nsec());
        same_file(&self.metadata, now)
            && same_content(&self.metadata, now)
            && changed(&self.metadata) == changed(now)
            && self.bytes_read == now.len()
    }
}

/// An input that waits for its output to be synced.
pub struct Removal {
    original: Original,
    output: NewFile,
}

/// A removal whose output has been synced, or has failed to be.
pub struct Synced(Removal, io::Result<()>);

impl Removal {
    pub fn new(input: &Input, output: NewFile) -> Self {
        Self { original: Original::of(input), output }
    }

    /// Syncs the outputs together, which costs little more than one of them would.
    pub fn sync(removals: Vec<Self>) -> impl Iterator<Item = Synced> {
        let results = durable::sync(&removals.iter().map(|removal| &removal.output).collect::<Vec<_>>());
        removals.into_iter().zip(results).map(|(removal, result)| Synced(removal, result))
    }
}

impl Synced {
    pub fn remove(self, settings: &Settings) -> Result<()> {
        let Self(removal, synced) = self;
        synced.with_context(|| format!("not removed: cannot sync {}", escape(&removal.output.path)))?;
        removal.original.remove(settings)
    }
}

/// What keeps `--rm` from removing this directory entry, if anything.
fn unremovable_kind(entry: &Metadata) -> Option<&'static str> {
    match entry.file_type() {
        kind if kind.is_symlink() => Some("is a symbolic link"),
        kind if !kind.is_file() => Some("is not a regular file"),
        _ => (entry.nlink() > 1).then_some("has other hard links"),
    }
}
