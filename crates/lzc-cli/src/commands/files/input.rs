//! An input that knows whether it changed while it was read.

use std::fs::{File, Metadata};
use std::io::{self, IsTerminal, Read, Seek, SeekFrom};
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use super::names;
use super::walk::Source;
use crate::commands::system::process::{blocking, standard_stream};

pub struct Input {
    file: File,
    path: PathBuf,
    /// As it was before the first read.
    metadata: Metadata,
    expected_len: Option<u64>,
    bytes_read: u64,
}

impl Input {
    /// Opens an input. On a FIFO, this waits for a writer.
    pub(super) fn open(path: &Path, source: Source) -> Result<Self> {
        let mut file = match source {
            Source::StandardInput => standard_stream(io::stdin())?,
            Source::Operand => File::options().read(true).custom_flags(libc::O_NOCTTY).open(path)?,
            Source::Found => File::options().read(true).custom_flags(libc::O_NOFOLLOW).open(path)?,
        };
        let metadata = file.metadata()?;
        ensure!(!metadata.is_dir(), "is a directory");
        // Files under /proc claim to be empty, and standard input may be partly read already.
        let expected_len = (metadata.is_file() && metadata.len() > 0)
            .then(|| metadata.len().saturating_sub(file.stream_position().unwrap_or(0)));
        Ok(Self { file, path: path.to_owned(), metadata, expected_len, bytes_read: 0 })
    }

    /// The operand as it was given; `-` for standard input.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The name in messages.
    pub fn name(&self) -> String {
        names::shown(&self.path)
    }

    /// How long the input claims to be. It is a hint: reading goes on to the real end.
    pub fn expected_len(&self) -> Option<u64> {
        self.expected_len
    }

    pub fn bytes_read(&self) -> u64 {
        self.bytes_read
    }

    pub(super) fn metadata(&self) -> &Metadata {
        &self.metadata
    }

    pub fn is_terminal(&self) -> bool {
        self.file.is_terminal()
    }

    /// Whether writing to `other` would change this input. A terminal or a socket has two separate directions.
    pub(super) fn is_stored_in(&self, other: &Metadata) -> bool {
        let kind = other.file_type();
        same_file(&self.metadata, other) && (kind.is_file() || kind.is_fifo())
            || kind.is_block_device() && self.metadata.file_type() == kind && self.metadata.rdev() == other.rdev()
    }

    /// Whether a regular file has been written to since it was opened.
    pub(super) fn was_modified(&self) -> bool {
        self.expected_len.is_some() && self.file.metadata().is_ok_and(|now| !same_content(&self.metadata, &now))
    }

    /// Whether the file that `now` describes holds just what was read.
    pub(super) fn was_read_whole(&self, now: &Metadata) -> bool {
        // The change time also moves when a writer puts the modification time back.
        let changed = |file: &Metadata| (file.ctime(), file.ctime_nsec());
        same_file(&self.metadata, now)
            && same_content(&self.metadata, now)
            && changed(&self.metadata) == changed(now)
            && self.bytes_read == now.len()
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = blocking(&self.file, libc::POLLIN, |mut file| file.read(buffer))?;
        self.bytes_read += count as u64;
        Ok(count)
    }
}

impl Seek for Input {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}

/// What keeps `--rm` from removing this directory entry, if anything.
pub(super) fn unremovable_kind(entry: &Metadata) -> Option<&'static str> {
    match entry.file_type() {
        kind if kind.is_symlink() => Some("is a symbolic link"),
        kind if !kind.is_file() => Some("is not a regular file"),
        _ => (entry.nlink() > 1).then_some("has other hard links"),
    }
}

fn same_file(a: &Metadata, b: &Metadata) -> bool {
    (a.dev(), a.ino()) == (b.dev(), b.ino())
}

fn same_content(a: &Metadata, b: &Metadata) -> bool {
    (a.len(), a.mtime(), a.mtime_nsec()) == (b.len(), b.mtime(), b.mtime_nsec())
}
