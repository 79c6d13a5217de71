//! A part of a file that can be read at any place, without moving the descriptor.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::os::unix::fs::FileExt;

use crate::parts::sought;

pub struct Stretch {
    file: File,
    range: Range<u64>,
    /// It counts from the start of the range.
    position: u64,
}

impl Stretch {
    pub fn new(file: File, range: Range<u64>) -> Self {
        Self { file, range, position: 0 }
    }

    fn len(&self) -> u64 {
        self.range.end.saturating_sub(self.range.start)
    }
}

impl Read for Stretch {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.len().saturating_sub(self.position).min(buffer.len() as u64) as usize {
            0 => Ok(0),
            len => {
                let count = self.file.read_at(&mut buffer[..len], self.range.start + self.position)?;
                self.position += count as u64;
                Ok(count)
            }
        }
    }
}

impl Seek for Stretch {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = sought(to, self.position, self.len())?;
        Ok(self.position)
    }
}
