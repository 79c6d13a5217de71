//! A reference with some of its deflate streams inflated: their contents, and then the bytes between them.
//!
//! Only the contents are stored. The rest is read in place.

use lz_core::internal::OutOfMemory;
use xxhash_rust::xxh3::Xxh3Default;

use super::temporary::{TemporaryFile, TemporarySpace};
use crate::format::{Failure, HistoryError};
use crate::transforms::KeepInflated;

/// So much is written to a file at a time.
const WRITE: usize = 256 << 10;

pub(crate) struct Inflated {
    /// The contents that follow those in the file. Once there is a file, few are.
    held: Vec<u8>,
    file: Option<TemporaryFile>,
    space: Option<TemporarySpace>,
    room: u64,
    contents_len: u64,
    /// Each stretch of the rest: how much of the rest comes before it, and its offset in the original.
    stretches: Vec<[u64; 2]>,
    rest_len: u64,
    rest_hasher: Xxh3Default,
}

impl Inflated {
    /// Contents of more than `room` bytes go to `space`. Without that they are only counted, and must not be read.
    pub fn new(room: u64, space: Option<TemporarySpace>) -> Self {
        let (held, stretches, rest_hasher) = (Vec::new(), Vec::new(), Xxh3Default::new());
        Self { held, file: None, space, room, contents_len: 0, stretches, rest_len: 0, rest_hasher }
    }

    /// The memory that the contents take, or would.
    pub fn memory(&self) -> u64 {
        if self.space.is_some() && self.contents_len > self.room { 0 } else { self.contents_len }
    }

    pub(super) fn size(&self) -> u64 {
        self.contents_len + self.rest_len
    }

    pub(super) fn contents_len(&self) -> u64 {
        self.contents_len
    }

    /// The XXH3 that the rest had when the streams were inflated.
    pub(super) fn rest_hash(&self) -> u64 {
        self.rest_hasher.digest()
    }

    pub(super) fn read(
        &self,
        mut offset: u64,
        mut bytes: &mut [u8],
        read_original: impl Fn(u64, &mut [u8]) -> Result<(), HistoryError>,
    ) -> Result<(), HistoryError> {
        let in_file = self.file.as_ref().map_or(0, TemporaryFile::len);
        while !bytes.is_empty() {
            let mut next_up_to = |end: u64| {
                let len = (end - offset).min(bytes.len() as u64) as usize;
                bytes.split_off_mut(..len).expect("no more than there are")
            };
            let piece;
            if let Some(file) = self.file.as_ref().filter(|_| offset < in_file) {
                piece = next_up_to(in_file);
                file.read_at(offset, piece)?;
            } else if let Some(in_rest) = offset.checked_sub(self.contents_len) {
                let next = self.stretches.partition_point(|&[before, _]| before <= in_rest);
                let ([before, start], end) = (self.stretches[next - 1], self.stretches.get(next));
                piece = next_up_to(self.contents_len + end.map_or(self.rest_len, |&[end, _]| end));
                read_original(start + (in_rest - before), piece)?;
            } else {
                piece = next_up_to(self.contents_len);
                piece.copy_from_slice(&self.held[(offset - in_file) as usize..][..piece.len()]);
            }
            offset += piece.len() as u64;
        }
        Ok(())
    }
}

impl KeepInflated for Inflated {
    fn add_contents(&mut self, bytes: &[u8]) -> Result<(), Failure> {
        self.contents_len += bytes.len() as u64;
        if self.contents_len > self.room {
            let Some(space) = &self.space else { return Ok(()) };
            if self.held.len() + bytes.len() > WRITE {
                let file = self.file.get_or_insert_with(|| space.file());
                file.write_at(file.len(), &std::mem::take(&mut self.held))?;
                return Ok(file.write_at(file.len(), bytes)?);
            }
        }
        self.held.try_reserve(bytes.len()).map_err(|_| OutOfMemory { bytes: self.held.len() + bytes.len() })?;
        self.held.extend_from_slice(bytes);
        Ok(())
    }

    fn add_rest(&mut self, offset: u64, bytes: &[u8]) {
        if self.stretches.last().is_none_or(|[before, start]| start + (self.rest_len - before) != offset) {
            self.stretches.push([self.rest_len, offset]);
        }
        self.rest_len += bytes.len() as u64;
        self.rest_hasher.update(bytes);
    }
}
