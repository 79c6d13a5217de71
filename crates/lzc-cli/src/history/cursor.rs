//! Writes one decoded block into the history.

use std::ops::Range;

use lz_core::internal::{Cpu, Past, prefetch};

use super::extent::OVERSHOOT;
use super::reader::{Earlier, EarlierReader};
use crate::codes::{Destination, Streams};
use crate::format::{Damage, MAX_BLOCK};

/// Short runs and copies move this many bytes whatever their length, which saves branches.
const WIDE_RUN: usize = 16;
const WIDE_COPY: usize = 32;
/// How many copies ahead a source is fetched.
const LOOKAHEAD: usize = 24;

const _: () = assert!(2 * WIDE_COPY <= OVERSHOOT);

#[derive(Debug)]
pub(crate) struct Cursor<'a> {
    /// The present lap and its room.
    bytes: &'a mut [u8],
    start: usize,
    position: usize,
    end: usize,
    window: usize,
    /// Whether the room has never been written.
    is_fresh: bool,
    far: EarlierReader<'a>,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(bytes: &'a mut [u8], block: Range<usize>, is_fresh: bool, earlier: Earlier<'a>) -> Self {
        let (Range { start, end }, far) = (block, EarlierReader::new(earlier));
        Self { bytes, start, position: start, end, window: earlier.window(), is_fresh, far }
    }

    /// Gives up the part of the buffer that the next block will take, if it holds nothing yet.
    pub fn split_off_unused(&mut self) -> &'a mut [u8] {
        let used = if self.is_fresh { self.end + OVERSHOOT } else { self.bytes.len() };
        let unused = self.bytes.split_off_mut(used..).unwrap_or_default();
        let len = unused.len().min(MAX_BLOCK);
        &mut unused[..len]
    }

    /// Writes bytes for which the block must have room.
    pub fn extend(&mut self, bytes: &[u8]) {
        self.bytes[self.position..self.end][..bytes.len()].copy_from_slice(bytes);
        self.position += bytes.len();
    }

    /// Writes a whole block from its streams.
    pub fn replay(&mut self, streams: &Streams) -> Result<(), Damage> {
        Cpu::detect().run(
            #[inline(always)]
            |_| self.replay_copies(streams),
        )
    }

    #[inline(always)]
    fn replay_copies(&mut self, streams: &Streams) -> Result<(), Damage> {
        let copies = streams.distances.len();
        let (distances, runs, lengths) = (&streams.distances[..], &streams.runs[..copies], &streams.lengths[..copies]);
        let span = |index: usize| (runs[index] + lengths[index]) as usize;
        let (mut literals, mut position, window) = (&streams.literals[..], self.position, self.window);
        let mut ahead = position + (0..copies.min(LOOKAHEAD)).map(span).sum::<usize>();
        let mut bytes = &mut *self.bytes;
        for index in 0..copies {
            if let Some(&distance) = distances.get(index + LOOKAHEAD) {
                let source = (ahead + runs[index + LOOKAHEAD] as usize).wrapping_sub(distance);
                prefetch(bytes, source);
                prefetch(bytes, source.wrapping_add(WIDE_COPY - 1));
                ahead += span(index + LOOKAHEAD);
            }
            let (run, distance, len) = (runs[index] as usize, distances[index], lengths[index] as usize);
            match literals.first_chunk::<WIDE_RUN>() {
                Some(wide) if run <= WIDE_RUN => bytes[position..position + WIDE_RUN].copy_from_slice(wide),
                _ => copy_run(&mut bytes[position..], &literals[..run]),
            }
            literals = &literals[run..];
            position += run;
            if is_plain(position, window, distance, len) {
                copy_plain(bytes, position, distance, len);
            } else {
                self.position = position;
                self.copy_carefully(distance, len)?;
                bytes = &mut *self.bytes;
            }
            position += len;
        }
        self.position = position;
        self.extend(literals);
        Ok(())
    }

    /// The bytes from `distance` before `position` on that lie together, if that is before the present lap.
    #[inline(always)]
    fn far_source<'f>(far: &'f mut EarlierReader, position: usize, distance: usize) -> &'f [u8] {
        let Some(source) = far.earlier.source(position, distance).filter(|_| distance > position) else { return &[] };
        let (bytes, index) = far.around(&[], source);
        &bytes[index..]
    }

    #[inline(never)]
    fn far_byte(&mut self, distance: usize) -> Option<u8> {
        Self::far_source(&mut self.far, self.position, distance).first().copied()
    }

    #[inline(never)]
    fn far_bytes<const N: usize>(&mut self, distance: usize) -> Option<[u8; N]> {
        let position = self.position;
        Sources(self).bytes(position, distance)
    }

    /// Any copy: one that overlaps itself, starts before the present lap, or is impossible.
    #[inline(never)]
    fn copy_carefully(&mut self, distance: usize, len: usize) -> Result<(), Damage> {
        let (mut position, end) = (self.position, self.position + len);
        while !is_plain(position, self.window, distance, 1) {
            let source = Self::far_source(&mut self.far, position, distance);
            let part = source.len().min(end - position);
            if part == 0 {
                return Err(Damage::Distance { distance: distance as u64, reach: self.far.earlier.reach(position) });
            }
            self.bytes[position..position + part].copy_from_slice(&source[..part]);
            position += part;
            if position == end {
                return Ok(());
            }
        }
        let source = position - distance;
        // The bytes from the source on are periodic, so each round can take all that there are.
        while position < end {
            let part = (end - position).min(position - source);
            if part <= WIDE_COPY {
                self.bytes.copy_within(source..source + WIDE_COPY, position);
            } else {
                self.bytes.copy_within(source..source + part, position);
            }
            position += part;
        }
        Ok(())
    }
}

/// All that a cursor's next copy may repeat.
struct Sources<'c, 'a>(&'c mut Cursor<'a>);

impl Past for Sources<'_, '_> {
    #[inline(always)]
    fn around(&mut self, position: usize, distance: usize) -> (&[u8], usize) {
        match is_plain(position, self.0.window, distance, 1) {
            true => (self.0.bytes, position - distance),
            false => (Cursor::far_source(&mut self.0.far, position, distance), 0),
        }
    }

    fn prefetch(&self, _: usize, _: usize) {}
}

impl Destination for Cursor<'_> {
    #[inline(always)]
    fn remaining(&self) -> usize {
        self.end - self.position
    }

    #[inline(always)]
    fn byte_at(&mut self, distance: usize) -> Option<u8> {
        if is_plain(self.position, self.window, distance, 1) {
            Some(self.bytes[self.position - distance])
        } else {
            self.far_byte(distance)
        }
    }

    #[inline(always)]
    fn bytes_at<const N: usize>(&mut self, distance: usize) -> Option<[u8; N]> {
        if is_plain(self.position, self.window, distance, N) {
            self.bytes[self.position - distance..].first_chunk().copied()
        } else {
            self.far_bytes(distance)
        }
    }

    #[inline(always)]
    fn written(&self) -> &[u8] {
        &self.bytes[self.start..self.position]
    }

    #[inline(always)]
    fn last_two(&self) -> [u8; 2] {
        [self.bytes[self.position.saturating_sub(2)], self.bytes[self.position - 1]]
    }

    #[inline(always)]
    fn prefetch(&self, distance: usize) {
        let source = self.position.wrapping_sub(distance);
        prefetch(self.bytes, source);
        prefetch(self.bytes, source.wrapping_add(WIDE_COPY - 1));
    }

    #[inline(always)]
    fn push(&mut self, byte: u8) {
        debug_assert!(self.remaining() > 0);
        self.bytes[self.position] = byte;
        self.position += 1;
    }

    #[inline(always)]
    fn copy(&mut self, distance: usize, len: usize) -> Result<(), Damage> {
        if len > self.remaining() {
            let (stored, actual) = ((self.end - self.start) as u64, (self.position - self.start + len) as u64);
            return Err(Damage::Size { part: "block", stored, actual });
        }
        if is_plain(self.position, self.window, distance, len) {
            copy_plain(self.bytes, self.position, distance, len);
        } else {
            self.copy_carefully(distance, len)?;
        }
        self.position += len;
        Ok(())
    }
}

/// Whether a copy is possible, lies in this lap and does not overlap itself. Its length is at least 1.
#[inline(always)]
fn is_plain(position: usize, window: usize, distance: usize, len: usize) -> bool {
    len <= distance && distance <= position.min(window)
}

#[inline(always)]
fn copy_plain(bytes: &mut [u8], position: usize, distance: usize, len: usize) {
    let source = position - distance;
    bytes.copy_within(source..source + WIDE_COPY, position);
    if len > WIDE_COPY {
        if len <= 2 * WIDE_COPY {
            bytes.copy_within(source + WIDE_COPY..source + 2 * WIDE_COPY, position + WIDE_COPY);
        } else {
            bytes.copy_within(source + WIDE_COPY..source + len, position + WIDE_COPY);
        }
    }
}

/// Kept out of line, or the compiler folds the wide move of a short run into this call.
#[inline(never)]
fn copy_run(to: &mut [u8], run: &[u8]) {
    to[..run.len()].copy_from_slice(run);
}
