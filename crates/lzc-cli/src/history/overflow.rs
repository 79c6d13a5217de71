//! The pages that have left the buffer and that no file holds: in memory while there is room, and else in a spool.
//!
//! Pages of zeros are only noted. The others are packed one after the other into *chunks*, of which the oldest move to the
//! spool first.

use std::collections::VecDeque;

use lz_core::internal::{HUGE_PAGE, Pages};

use super::extent::{PAGE, ZEROS, is_zeros};
use super::temporary::{TemporaryFile, TemporarySpace};
use crate::format::{Failure, HistoryError};

const CHUNK: usize = HUGE_PAGE;
/// With so many stretches, zeros are packed like other pages.
const MOST_STRETCHES: usize = 1 << 14;
/// What an overflow takes beyond the bytes that it must hold: the first chunk and the last may be nearly empty.
pub(crate) const OVERFLOW_SLACK: usize = 2 * CHUNK + MOST_STRETCHES * size_of::<Stretch>();

/// Pages that are all zeros or all packed, up to the next stretch.
#[derive(Clone, Copy, Debug)]
struct Stretch {
    start: u64,
    /// The bytes that were packed before it.
    packed: u64,
    is_zeros: bool,
}

/// Where a position lies.
pub(super) enum Place<'a> {
    /// The bytes that lie together with it, and its index among them.
    Memory(&'a [u8], usize),
    /// Its page's offset in the spool, and the position at which the pages that follow it there end.
    Spool { spool: &'a TemporaryFile, offset: u64, end: u64 },
}

#[derive(Debug, Default)]
pub(super) struct Overflow {
    stretches: VecDeque<Stretch>,
    /// The end of the last stretch, and the bytes that have ever been packed.
    end: u64,
    packed: u64,
    /// The number of the oldest chunk. The chunks are first those in the spool, by their slots, and then those in memory.
    first_chunk: u64,
    spooled: VecDeque<u64>,
    in_memory: VecDeque<Pages<u8>>,
    /// What forgotten chunks have left, for new ones.
    free_slots: Vec<u64>,
    free_memory: Vec<Pages<u8>>,
    /// Without one, all chunks stay in memory.
    spool: Option<TemporaryFile>,
}

impl Overflow {
    pub fn may_spool_in(&mut self, space: &TemporarySpace) {
        self.spool.get_or_insert_with(|| space.file());
    }

    pub fn may_spool(&self) -> bool {
        self.spool.is_some()
    }

    /// Takes the pages at `position`, with `room` bytes of memory for all. Any before them that it lacks are forgotten.
    pub fn keep(&mut self, mut position: u64, mut bytes: &[u8], room: usize) -> Result<(), Failure> {
        while !bytes.is_empty() {
            // Zeros take two stretches, with the one that follows them.
            let has_room = self.stretches.len() + 2 <= MOST_STRETCHES;
            let is_left_out = |page: &[u8]| has_room && is_zeros(page);
            let is_zeros = is_left_out(&bytes[..PAGE]);
            let len = PAGE * (1 + bytes[PAGE..].chunks(PAGE).take_while(|page| is_left_out(page) == is_zeros).count());
            if position != self.end || self.stretches.back().is_none_or(|last| last.is_zeros != is_zeros) {
                self.stretches.push_back(Stretch { start: position, packed: self.packed, is_zeros });
            }
            if !is_zeros {
                self.pack(&bytes[..len], room)?;
            }
            (position, bytes) = (position + len as u64, &bytes[len..]);
            self.end = position;
        }
        Ok(())
    }

    pub fn forget_before(&mut self, position: u64) {
        while !self.stretches.is_empty() && self.end_of(0) <= position {
            self.stretches.pop_front();
        }
        if let Some(first) = self.stretches.front_mut().filter(|first| first.start < position) {
            first.packed += if first.is_zeros { 0 } else { position - first.start };
            first.start = position;
        }
        let first_needed = self.stretches.front().map_or(self.packed, |first| first.packed) / CHUNK as u64;
        while self.first_chunk < first_needed {
            match self.spooled.pop_front() {
                Some(slot) => self.free_slots.push(slot),
                None => self.free_memory.extend(self.in_memory.pop_front()),
            }
            self.first_chunk += 1;
        }
    }

    /// Gives back all but `room` bytes of memory, as far as there is a spool to take the chunks.
    pub fn shrink_to(&mut self, room: usize) -> Result<(), HistoryError> {
        self.spool_all_but(room / CHUNK)?;
        self.free_memory.truncate((room / CHUNK).saturating_sub(self.in_memory.len()));
        Ok(())
    }

    /// `None` if it has been forgotten.
    #[inline]
    pub fn place_of(&self, position: u64) -> Option<Place<'_>> {
        let index = self.stretches.partition_point(|stretch| stretch.start <= position).checked_sub(1)?;
        let (stretch, end) = (self.stretches[index], self.end_of(index));
        if stretch.is_zeros {
            return Some(Place::Memory(&ZEROS, position as usize % PAGE));
        }
        let packed = stretch.packed + (position - stretch.start);
        let (chunk, at) = ((packed / CHUNK as u64 - self.first_chunk) as usize, packed as usize % CHUNK);
        let (before, after) = ((position - stretch.start).min(at as u64), (end - position).min((CHUNK - at) as u64));
        Some(match self.spooled.get(chunk) {
            Some(slot) => {
                let offset = slot * CHUNK as u64 + (at - at % PAGE) as u64;
                Place::Spool { spool: self.spool.as_ref()?, offset, end: position + after }
            }
            None => {
                let bytes = &self.in_memory[chunk - self.spooled.len()];
                Place::Memory(&bytes[at - before as usize..at + after as usize], before as usize)
            }
        })
    }

    fn end_of(&self, index: usize) -> u64 {
        self.stretches.get(index + 1).map_or(self.end, |next| next.start)
    }

    fn pack(&mut self, mut bytes: &[u8], room: usize) -> Result<(), Failure> {
        while !bytes.is_empty() {
            let at = self.packed as usize % CHUNK;
            if at == 0 {
                self.open_chunk(room)?;
            }
            let piece;
            (piece, bytes) = bytes.split_at(bytes.len().min(CHUNK - at));
            match (self.in_memory.back_mut(), self.spooled.back().zip(self.spool.as_mut())) {
                (Some(chunk), _) => chunk[at..][..piece.len()].copy_from_slice(piece),
                (None, Some((slot, spool))) => spool.write_at(slot * CHUNK as u64 + at as u64, piece)?,
                (None, None) => unreachable!("a chunk is open"),
            }
            self.packed += piece.len() as u64;
        }
        Ok(())
    }

    fn open_chunk(&mut self, room: usize) -> Result<(), Failure> {
        self.spool_all_but((room / CHUNK).saturating_sub(1))?;
        if room < CHUNK && self.may_spool() {
            self.take_slot();
        } else {
            self.in_memory.push_back(self.free_memory.pop().map_or_else(|| Pages::zeroed(CHUNK), Ok)?);
        }
        Ok(())
    }

    fn spool_all_but(&mut self, chunks: usize) -> Result<(), HistoryError> {
        while self.may_spool() && self.in_memory.len() > chunks {
            let offset = self.take_slot() * CHUNK as u64;
            if let Some((chunk, spool)) = self.in_memory.pop_front().zip(self.spool.as_mut()) {
                spool.write_at(offset, &chunk)?;
                self.free_memory.push(chunk);
            }
        }
        Ok(())
    }

    /// Gives the oldest chunk that has none a slot in the spool.
    fn take_slot(&mut self) -> u64 {
        let slot = self.free_slots.pop().unwrap_or(self.spooled.len() as u64);
        self.spooled.push_back(slot);
        slot
    }
}
