//! The links of a segment's positions.

use lz_core::internal::{OutOfMemory, Pages, prefetch};

use crate::levels::linking::{KEYS, LONG_KEYS, SHORT_KEYS};

/// The most positions that are linked at a time.
const MOST_POSITIONS: usize = 1 << 16;
/// So many rows after the last may be looked at.
const SPARE_ROWS: usize = 32;

/// A distance less one, so that no link leads to its own position. One that leads nowhere is harmless.
pub type Link = u32;

/// The links of some positions, which are numbered in order.
#[derive(Default)]
pub struct Links {
    /// For each position the links of the short keys, and then the number of the first anchor from there on.
    pub rows: Pages<[u32; SHORT_KEYS + 1]>,
    /// For each anchor those of the long keys.
    pub anchor_rows: Pages<[Link; LONG_KEYS]>,
    pub positions: usize,
    pub anchors: usize,
}

impl Links {
    pub fn memory(positions: usize) -> usize {
        (positions.min(MOST_POSITIONS) + SPARE_ROWS) * (KEYS + 1) * size_of::<u32>()
    }

    /// Makes room for so many positions, or for `MOST_POSITIONS`.
    pub fn prepare(&mut self, positions: usize) -> Result<(), OutOfMemory> {
        self.rows.grow(positions.min(MOST_POSITIONS) + SPARE_ROWS)?;
        self.anchor_rows.grow(self.rows.len())
    }

    pub fn capacity(&self) -> usize {
        self.rows.len() - SPARE_ROWS
    }

    pub fn clear(&mut self) {
        (self.positions, self.anchors) = (0, 0);
    }

    #[inline(always)]
    pub fn row(&self, number: usize) -> [Link; KEYS] {
        let [short] = self.short_rows(number);
        let long = self.long_row(short);
        let ([a, b, c, _], [d, e]) = (*short, long);
        [a, b, c, d, e]
    }

    #[inline(always)]
    pub fn short_rows<const COUNT: usize>(&self, number: usize) -> &[[u32; SHORT_KEYS + 1]; COUNT] {
        self.rows.get(number..).and_then(<[_]>::first_chunk).unwrap_or(&[[0; SHORT_KEYS + 1]; COUNT])
    }

    #[inline(always)]
    pub fn long_row(&self, short: &[u32; SHORT_KEYS + 1]) -> [Link; LONG_KEYS] {
        self.anchor_rows[short[SHORT_KEYS] as usize]
    }

    /// Starts loading the sixteen rows from `number` on.
    #[inline(always)]
    pub fn prefetch(&self, number: usize) {
        (0..4).for_each(|line| prefetch(&self.rows, number + 4 * line));
    }
}
