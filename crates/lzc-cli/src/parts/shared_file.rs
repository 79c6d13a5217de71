//! One seekable reader that several parts read, each at a position of its own.

use std::io::{self, Read, Seek, SeekFrom};
use std::sync::{Arc, Mutex, PoisonError};

/// The bytes that the reader had from its position on when it was taken. What is added later is not seen.
#[derive(Debug)]
pub(crate) struct SharedFile<R> {
    reader: Arc<Mutex<R>>,
    base: u64,
    len: u64,
    position: u64,
}

impl<R: Read + Seek> SharedFile<R> {
    pub fn new(mut reader: R) -> io::Result<Self> {
        let (base, end) = (reader.stream_position()?, reader.seek(SeekFrom::End(0))?);
        Ok(Self { reader: Arc::new(Mutex::new(reader)), base, len: end.saturating_sub(base), position: 0 })
    }

    pub fn len(&self) -> u64 {
        self.len
    }

    pub fn at(&self, position: u64) -> Self {
        Self { reader: Arc::clone(&self.reader), position, ..*self }
    }

    /// Up to `len` bytes from `position`.
    pub fn bytes_at(&self, position: u64, len: usize) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(len);
        self.at(position).take(len as u64).read_to_end(&mut bytes).map(|_| bytes)
    }
}

impl<R: Read + Seek> Read for SharedFile<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.len.saturating_sub(self.position).min(buffer.len() as u64) as usize;
        if len == 0 {
            return Ok(0);
        }
        let mut reader = self.reader.lock().unwrap_or_else(PoisonError::into_inner);
        reader.seek(SeekFrom::Start(self.base + self.position))?;
        reader.read(&mut buffer[..len]).inspect(|&got| self.position += got as u64)
    }
}

impl<R> Seek for SharedFile<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = sought(to, self.position, self.len)?;
        Ok(self.position)
    }
}

/// Where a seek from `position` leads, in `len` bytes.
pub(crate) fn sought(to: SeekFrom, position: u64, len: u64) -> io::Result<u64> {
    match to {
        SeekFrom::Start(offset) => Some(offset),
        SeekFrom::Current(offset) => position.checked_add_signed(offset),
        SeekFrom::End(offset) => len.checked_add_signed(offset),
    }
    .ok_or_else(|| io::Error::new(io::ErrorKind::InvalidInput, "a seek to before the start"))
}
