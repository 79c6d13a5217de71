//! Temporary files with no name, under one cap on their sizes.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::positioned::read_at;
use crate::format::HistoryError;
use crate::size::Size;

/// Where temporary files go, and how many bytes they may take. Clones share the count.
#[derive(Clone, Debug)]
pub(crate) struct TemporarySpace {
    directory: PathBuf,
    cap: u64,
    taken: Arc<AtomicU64>,
}

impl TemporarySpace {
    pub fn new(directory: PathBuf, cap: Option<u64>) -> Self {
        Self { directory, cap: cap.unwrap_or(u64::MAX), taken: Arc::default() }
    }

    /// A file that is made when it is first written.
    pub fn file(&self) -> TemporaryFile {
        TemporaryFile { space: self.clone(), file: None, len: 0 }
    }

    fn take(&self, len: u64) -> io::Result<()> {
        let within_cap = |taken: u64| taken.checked_add(len).filter(|&sum| sum <= self.cap);
        self.taken.fetch_update(Relaxed, Relaxed, within_cap).map(drop).map_err(|_| {
            let words = format!("it would pass the cap of {} on temporary space", Size(self.cap));
            io::Error::new(io::ErrorKind::QuotaExceeded, words)
        })
    }
}

/// Its length counts against the cap until it is dropped.
#[derive(Debug)]
pub(crate) struct TemporaryFile {
    space: TemporarySpace,
    file: Option<File>,
    len: u64,
}

impl TemporaryFile {
    pub fn len(&self) -> u64 {
        self.len
    }

    pub fn write_at(&mut self, offset: u64, bytes: &[u8]) -> Result<(), HistoryError> {
        self.write(offset, bytes).map_err(|error| self.failed(error))
    }

    /// Reads bytes that have been written.
    pub fn read_at(&self, offset: u64, bytes: &mut [u8]) -> Result<(), HistoryError> {
        match self.file.as_ref().map_or(Ok(0), |file| read_at(file, offset, bytes)) {
            Ok(got) if got == bytes.len() => Ok(()),
            Ok(_) => Err(self.failed(io::ErrorKind::UnexpectedEof.into())),
            Err(error) => Err(self.failed(error)),
        }
    }

    fn write(&mut self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        let len = self.len.max(offset + bytes.len() as u64);
        self.space.take(len - self.len)?;
        self.len = len;
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(tempfile::tempfile_in(&self.space.directory)?),
        };
        file.seek(SeekFrom::Start(offset))?;
        file.write_all(bytes)
    }

    fn failed(&self, error: io::Error) -> HistoryError {
        HistoryError::Spool { directory: self.space.directory.clone(), error }
    }
}

impl Drop for TemporaryFile {
    fn drop(&mut self) {
        self.space.taken.fetch_sub(self.len, Relaxed);
    }
}
