//! The order of the suffixes as plain arrays.

use std::ops::Range;

use super::{SuffixOrder, gallop};
use crate::cpu::{Cpu, lookahead, prefetch};
use crate::fm::{Layout, sort_in_halves};
use crate::pages::{OutOfMemory, Pages};
use crate::position::{Position, SORTING_ROOM};
use crate::succinct::smaller_tree::FAN_OUT;
use crate::workers::Workers;

/// The position of the suffix in each row, padded with `P::MAX` to whole nodes of a `SmallerTree`.
pub(crate) struct SuffixArray<P> {
    pub positions: Pages<P>,
}

impl<P: Position> SuffixArray<P> {
    /// The longest text whose buffer libsais can index with the signed twin of `P`.
    pub fn longest_text() -> usize {
        P::MAX.get() / 2 - SORTING_ROOM - FAN_OUT
    }

    /// Sorts the suffixes on one thread, or on two if there is a layout for `halves`.
    pub fn new(text: &[u8], halves: Option<Layout>, workers: &Workers, cpu: Cpu) -> Result<Self, OutOfMemory> {
        let room = SORTING_ROOM.min(text.len());
        let mut positions = Pages::zeroed((text.len() + 1 + room).next_multiple_of(FAN_OUT))?;
        if let Some(layout) = halves {
            sort_in_halves(text, &mut positions, &layout, workers, cpu)?;
        } else {
            positions[0] = P::new(text.len());
            P::sort_bytes(text, &mut positions[1..])?;
        }
        positions[text.len() + 1..].fill(P::MAX);
        Ok(Self { positions })
    }

    /// Writes the row of the suffix at `first + i` to `rows[i]`. Each thread scans the whole array for its own share.
    pub fn invert(&self, first: usize, rows: &mut [P], workers: &Workers) {
        const SCAN: usize = 2048;
        let share = rows.len().div_ceil(workers.count()).max(1);
        workers.for_each(rows.chunks_mut(share).zip((first..).step_by(share)), |(rows, first)| {
            let mut hits = [(P::new(0), P::new(0)); SCAN];
            for (positions, first_row) in self.positions.chunks(SCAN).zip((0..).step_by(SCAN)) {
                let mut count = 0;
                for (row, position) in (first_row..).zip(positions) {
                    let offset = position.get().wrapping_sub(first);
                    hits[count % SCAN] = (P::new(offset), P::new(row));
                    count += usize::from(offset < rows.len());
                }
                for (ahead, now) in lookahead(count) {
                    ahead.into_iter().for_each(|ahead| prefetch(rows, hits[ahead].0.get()));
                    let Some((offset, row)) = now.map(|now| hits[now]) else { continue };
                    rows[offset.get()] = row;
                }
            }
        });
    }
}

/// A suffix array and its whole inverse.
pub(crate) struct PlainOrder<'a, P> {
    pub text: &'a [u8],
    pub positions: &'a [P],
    pub rows: &'a [P],
}

impl<P: Position> SuffixOrder for PlainOrder<'_, P> {
    fn text(&self) -> &[u8] {
        self.text
    }

    fn rows(&self, first: usize, rows: &mut [usize]) {
        rows.iter_mut().zip(&self.rows[first..]).for_each(|(row, stored)| *row = stored.get());
    }

    fn locate(&self, rows: &mut [usize]) {
        rows.iter().for_each(|&row| prefetch(self.positions, row));
        rows.iter_mut().for_each(|row| *row = self.positions[*row].get());
    }

    fn intervals(&self, substrings: &[Range<usize>], intervals: &mut [Range<usize>]) {
        for (substring, interval) in substrings.iter().zip(&mut *intervals) {
            let row = self.rows[substring.start].get();
            *interval = row..row + 1;
        }
        gallop::widen(self, substrings, intervals);
    }
}
