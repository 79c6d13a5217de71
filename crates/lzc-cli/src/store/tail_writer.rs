//! Writes after the end of a store, so that what it wrote is either whole and synced, or known to be a torn tail.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};

use crate::format::TRAILER_SIZES;

const HELD_BACK: usize = *TRAILER_SIZES.end() as usize;

/// It holds the last bytes back, so that no trailer reaches the disk before all else has. If it is dropped without
/// [`TailWriter::commit`], it takes back what it wrote.
#[derive(Debug)]
pub(super) struct TailWriter {
    file: File,
    /// Where its bytes start, and the length to go back to once any have been written. Zeros lie between.
    start: u64,
    old_len: u64,
    is_dirty: bool,
    held: Vec<u8>,
}

impl TailWriter {
    pub fn new(file: File, start: u64) -> io::Result<Self> {
        Ok(Self { old_len: file.metadata()?.len(), file, start, is_dirty: false, held: Vec::new() })
    }

    /// Syncs all, and returns how many bytes were added.
    pub fn commit(mut self) -> io::Result<u64> {
        self.put(&[])?;
        self.file.sync_data()?;
        self.file.write_all(&self.held)?;
        self.file.sync_data()?;
        let end = self.file.stream_position()?;
        self.is_dirty = false;
        Ok(end - self.start)
    }

    fn put(&mut self, bytes: &[u8]) -> io::Result<()> {
        if !std::mem::replace(&mut self.is_dirty, true) {
            // No zeros may stand between members.
            self.file.set_len(self.start)?;
            self.file.seek(SeekFrom::Start(self.start))?;
        }
        self.file.write_all(bytes)
    }
}

impl Write for TailWriter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut held = std::mem::take(&mut self.held);
        held.extend_from_slice(bytes);
        let free = held.len().saturating_sub(HELD_BACK);
        self.put(&held[..free])?;
        held.drain(..free);
        self.held = held;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for TailWriter {
    fn drop(&mut self) {
        if self.is_dirty {
            // If this fails too, what stays is a torn tail.
            let _ = self.file.set_len(self.start).and_then(|()| self.file.set_len(self.old_len));
        }
    }
}
