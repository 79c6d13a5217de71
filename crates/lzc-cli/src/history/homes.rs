//! The two files in which a member's own bytes can lie: the uncompressed file itself, and a spool.

use std::fs::File;
use std::io;
use std::path::PathBuf;

use super::PAGE;
use crate::format::HistoryError;
use crate::transforms::Map;

/// The file that is being compressed or restored, from which a map makes the text again.
#[derive(Debug)]
pub(crate) struct InPlace {
    file: File,
    /// Where the member's bytes start in it.
    offset: u64,
    pub(super) map: Map,
}

impl InPlace {
    pub fn new(file: File, offset: u64) -> Self {
        Self { file, offset, map: Map::default() }
    }

    /// How much of the history it can give, in whole pages.
    pub(super) fn reach(&self) -> u64 {
        self.map.reach() / PAGE as u64 * PAGE as u64
    }

    pub(super) fn read(&self, position: u64, bytes: &mut [u8]) -> Result<(), HistoryError> {
        self.map.read(position, bytes, |offset, bytes| match read_at(&self.file, self.offset + offset, bytes) {
            Ok(got) if got == bytes.len() => Ok(()),
            Ok(_) => Err(HistoryError::FileChanged),
            Err(error) => Err(HistoryError::File(error)),
        })
    }
}

/// A temporary file with no name, made when it is first written. It holds the last window's worth, round and round.
#[derive(Debug)]
pub(super) struct Spool {
    directory: PathBuf,
    file: Option<File>,
    len: u64,
}

impl Spool {
    /// The most bytes that are written, or passed over as zeros, at a time.
    const PIECE: usize = 256 << 10;

    pub fn new(directory: PathBuf, window: u64) -> Self {
        Self { directory, file: None, len: window.next_multiple_of(PAGE as u64) + PAGE as u64 }
    }

    pub fn write(&mut self, mut position: u64, mut bytes: &[u8]) -> Result<(), HistoryError> {
        while !bytes.is_empty() {
            let offset = position % self.len;
            let piece;
            (piece, bytes) = bytes.split_at((self.len - offset).min(bytes.len().min(Self::PIECE) as u64) as usize);
            // In the first round, what is not written is a hole, which reads as zeros.
            if position >= self.len || piece.chunks(PAGE).any(|page| page != &[0; PAGE][..page.len()]) {
                if self.file.is_none() {
                    self.file = Some(tempfile::tempfile_in(&self.directory).map_err(|error| self.failed(error))?);
                }
                self.file
                    .iter()
                    .try_for_each(|file| write_at(file, offset, piece))
                    .map_err(|error| self.failed(error))?;
            }
            position += piece.len() as u64;
        }
        Ok(())
    }

    pub fn read(&self, position: u64, bytes: &mut [u8]) -> Result<(), HistoryError> {
        let offset = position % self.len;
        let (tail, head) = bytes.split_at_mut((self.len - offset).min(bytes.len() as u64) as usize);
        for (offset, bytes) in [(offset, tail), (0, head)] {
            let got = self.file.as_ref().map_or(Ok(0), |file| read_at(file, offset, bytes));
            bytes[got.map_err(|error| self.failed(error))?..].fill(0);
        }
        Ok(())
    }

    fn failed(&self, error: io::Error) -> HistoryError {
        HistoryError::Spool { directory: self.directory.clone(), error }
    }
}

/// Reads from `offset` until `bytes` is full or the file ends, and returns how many there were.
pub(super) fn read_at(file: &File, offset: u64, bytes: &mut [u8]) -> io::Result<usize> {
    let mut filled = 0;
    while filled < bytes.len() {
        match positioned::read(file, &mut bytes[filled..], offset + filled as u64) {
            Ok(0) => break,
            Ok(got) => filled += got,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(filled)
}

fn write_at(file: &File, offset: u64, bytes: &[u8]) -> io::Result<()> {
    use io::{Seek, Write};
    // Only the spool is written, by one thread, and no read depends on its cursor.
    let mut file = file;
    file.seek(io::SeekFrom::Start(offset)).and_then(|_| file.write_all(bytes))
}

mod positioned {
    use std::fs::File;
    use std::io;

    #[cfg(unix)]
    pub fn read(file: &File, bytes: &mut [u8], offset: u64) -> io::Result<usize> {
        std::os::unix::fs::FileExt::read_at(file, bytes, offset)
    }

    /// Without `pread`, threads take turns at the file's cursor, and put it back for whoever else uses it.
    #[cfg(not(unix))]
    pub fn read(mut file: &File, bytes: &mut [u8], offset: u64) -> io::Result<usize> {
        use io::{Read, Seek, SeekFrom};
        static TURN: std::sync::Mutex<()> = std::sync::Mutex::new(());
        let (_turn, cursor) = (TURN.lock(), file.stream_position()?);
        let got = file.seek(SeekFrom::Start(offset)).and_then(|_| file.read(bytes));
        file.seek(SeekFrom::Start(cursor)).and(got)
    }
}
