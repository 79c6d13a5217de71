//! The order of the suffixes as plain arrays.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::gallop;
use super::suffix_order::SuffixOrder;
use crate::cpu::{AHEAD, Cpu, prefetch};
use crate::fm::{Layout, longest_overhang, merge_sort, sort_block};
use crate::pages::{OutOfMemory, Pages};
use crate::position::Position;
use crate::succinct::bits::Bits;
use crate::succinct::nearest_smaller::{FAN_OUT, NearestSmaller, smaller_mask};
use crate::text::Text;
use crate::workers::Workers;

/// How far a text stays below the largest signed integer. Its array is longer by the empty suffix and some padding.
const HEADROOM: usize = (6 << 10) + FAN_OUT;

/// The position of the suffix in each row, padded with `P::MAX` to whole nodes of a `NearestSmaller`.
pub(crate) struct SuffixArray<P> {
    pub positions: Pages<P>,
    /// It holds the suffixes that start before this position.
    pub end: usize,
}

impl<P: Position> SuffixArray<P> {
    /// The longest text whose buffer libsais can index with the signed twin of `P`.
    pub fn longest_text() -> usize {
        P::MAX.get() / 2 - HEADROOM
    }

    /// Sorts the suffixes on one thread, or on two if there is a layout for a `merge`.
    pub fn new(text: &[u8], merge: Option<Layout>, workers: &Workers, cpu: Cpu) -> Result<Self, OutOfMemory> {
        let mut positions = NearestSmaller::array(text.len() + 1)?;
        if let Some(layout) = merge {
            merge_sort(text, &mut positions, &layout, workers, cpu)?;
        } else {
            positions[0] = P::new(text.len());
            P::sort_bytes(text, &mut positions[1..])?;
        }
        positions[text.len() + 1..].fill(P::MAX);
        Ok(Self { positions, end: text.len() })
    }

    /// Only the suffixes that start before `end`, in the order that they have among all. They are enough to parse that far.
    pub fn of_head(text: &[u8], end: usize) -> Result<Self, OutOfMemory> {
        let mut positions = NearestSmaller::array(end + longest_overhang(end))?;
        sort_block(Text::Bytes(text), 0..end, &mut positions)?;
        positions[end..].fill(P::MAX);
        Ok(Self { positions, end })
    }

    /// Hides the suffixes at the `barred` positions from searches for a smaller value, and from [`SuffixArray::invert`].
    pub fn hide(&mut self, barred: &Bits, workers: &Workers) {
        let share = self.positions.len().div_ceil(workers.count());
        let words = &barred.words[..];
        workers.for_each(self.positions.chunks_mut(share), |positions| {
            for row in 0..positions.len() {
                prefetch(words, positions.get(row + AHEAD[0]).map_or(0, |ahead| ahead.get() / 64));
                let position = positions[row].get();
                let is_barred = words.get(position / 64).is_some_and(|word| word >> (position % 64) & 1 == 1);
                positions[row] = select_unpredictable(is_barred, P::new(position | Self::hidden_bit()), positions[row]);
            }
        });
    }

    /// Undoes [`SuffixArray::hide`].
    pub fn reveal(&mut self) {
        self.positions[..=self.end]
            .iter_mut()
            .for_each(|position| *position = P::new(position.get() & !Self::hidden_bit()));
    }

    /// The top bit, which no position has.
    fn hidden_bit() -> usize {
        P::MAX.get() / 2 + 1
    }

    /// Writes a piece of the inverse suffix array: the row of the suffix at `first + i` to `rows[i]`. Each thread scans
    /// the whole array for its own share.
    pub fn invert(&self, first: usize, rows: &mut [P], workers: &Workers, cpu: Cpu) {
        let share = rows.len().div_ceil(workers.count()).max(1);
        workers.for_each(rows.chunks_mut(share).zip((first..).step_by(share)), |(rows, first)| {
            cpu.run(
                #[inline(always)]
                |_| invert_share(&self.positions, first, rows),
            );
        });
    }
}

#[inline(always)]
fn invert_share<P: Position>(positions: &[P], first: usize, rows: &mut [P]) {
    /// How many writes wait for their cache lines. They are prefetched as they join, and again half way.
    const QUEUE: usize = 64;
    let wanted = P::new(first)..P::new(first + rows.len());
    // An offset and its row. The queue starts full of writes that lie outside the share.
    let (mut queue, mut turn) = ([(usize::MAX, P::MAX); QUEUE], 0);
    let write = |rows: &mut [P], (offset, row): (usize, P)| rows.get_mut(offset).map_or((), |slot| *slot = row);
    for (positions, first_row) in positions.chunks(64).zip((0..).step_by(64)) {
        let mut hits = 0;
        for (node, shift) in positions.as_chunks().0.iter().zip((0..).step_by(FAN_OUT)) {
            hits |= u64::from(smaller_mask(node, wanted.end) & !smaller_mask(node, wanted.start)) << shift;
        }
        while hits != 0 {
            let hit = hits.trailing_zeros() as usize;
            let offset = positions[hit].get() - first;
            prefetch(rows, offset);
            prefetch(rows, queue[(turn + QUEUE / 2) % QUEUE].0);
            write(rows, std::mem::replace(&mut queue[turn], (offset, P::new(first_row + hit))));
            (hits, turn) = (hits & (hits - 1), (turn + 1) % QUEUE);
        }
    }
    queue.into_iter().for_each(|waiting| write(rows, waiting));
}

/// A suffix array and its whole inverse.
pub(crate) struct PlainOrder<'a, P> {
    pub text: &'a [u8],
    pub positions: &'a [P],
    pub rows: &'a [P],
}

impl<P: Position> SuffixOrder for PlainOrder<'_, P> {
    fn text(&self) -> Text<'_> {
        Text::Bytes(self.text)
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
