//! Short repeats that come from all over the history, as the rows of a table do when their order has changed.
//!
//! A row of a hundred bytes has no anchor one time in four. Denser anchors would slow every input down, so the sources
//! are marked more densely only once the anchors have shown such text: at a fixed stride, which needs no luck. Every
//! position between the repeats that were found is then looked up, as in Bentley and McIlroy, "Data Compression Using
//! Long Common Strings" (1999).

use std::ops::Range;

use super::Past;
use super::anchor_table::AnchorTable;
use super::anchors::{Anchor, key_of};
use super::repeat::{Repeat, push_over};

/// The bytes between marks, and those before a mark that make its key.
const STRIDE: usize = 32;
const KEY_LEN: usize = 16;
/// A longer repeat nearly always has an anchor.
const LONGEST_ROW: usize = 256;
/// Nearer sources are left to the levels' own searches.
const LEAST_DISTANCE: usize = 1 << 20;
/// A distance that changes by less is that of the same passage after an edit.
const LEAST_JUMP: usize = 4 << 10;
/// The history is marked in regions of this many bytes, each once it has been the source of so many rows.
const REGION: usize = 256 << 10;
const LEAST_ROWS: u32 = 4;
/// The regions whose rows are counted at one time.
const COUNTED: usize = 1 << 13;
/// The most bytes that are marked for each byte of rows that was found, which keeps the time linear.
const MARKED_PER_BYTE: usize = 64;

/// Those of `repeats` that are short, and far from their sources and from the source of the one before.
fn rows(repeats: &[Repeat]) -> impl Iterator<Item = &Repeat> {
    repeats.array_windows().filter_map(|[before, repeat]| {
        let is_far = repeat.distance >= LEAST_DISTANCE && repeat.distance.abs_diff(before.distance) >= LEAST_JUMP;
        (is_far && repeat.len < LONGEST_ROW).then_some(repeat)
    })
}

/// Whether so much of a text of `len` bytes with these `repeats` is rows that the rest is likely to be rows too.
pub(super) fn are_common(repeats: &[Repeat], len: usize) -> bool {
    let in_rows: usize = rows(repeats).map(|row| row.len).sum();
    4 * in_rows >= len && 2 * in_rows + repeats.iter().map(|repeat| repeat.len).sum::<usize>() >= len
}

/// Which regions of the history rows come from.
#[derive(Debug, Default)]
pub(super) struct Sources {
    /// The low bits of a region's number, and its rows so far: `u32::MAX` once it is marked.
    regions: Vec<(u32, u32)>,
}

impl Sources {
    /// Counts the rows among `repeats`, and marks the regions that they come from. Their text starts at `base`.
    pub fn mark(&mut self, table: &mut AnchorTable, past: &mut impl Past, base: u64, repeats: &[Repeat]) {
        self.regions.resize(COUNTED, (0, 0));
        let mut allowance = rows(repeats).map(|row| row.len).sum::<usize>() * MARKED_PER_BYTE / REGION;
        for row in rows(repeats) {
            let position = base + row.start as u64;
            let number = (position - row.distance as u64) / REGION as u64;
            let (owner, count) = &mut self.regions[(number % COUNTED as u64) as usize];
            (*owner, *count) = (number as u32, if *owner == number as u32 { count.saturating_add(1) } else { 1 });
            if (LEAST_ROWS..u32::MAX).contains(count) && allowance > 0 {
                (*count, allowance) = (u32::MAX, allowance - 1);
                let start = number * REGION as u64;
                let Ok(distance) = usize::try_from(position - start) else { continue };
                let mark = |end: usize| {
                    let key = past.bytes::<KEY_LEN>(row.start, distance - end + KEY_LEN)?;
                    Some(Anchor { position: end, link: key_of(&key) })
                };
                table.mark(start, &mut (STRIDE..=REGION).step_by(STRIDE).filter_map(mark).collect::<Vec<_>>());
            }
        }
    }
}

/// Looks for the rows that no anchor found.
pub(super) struct Gaps<'a, P> {
    pub table: &'a AnchorTable,
    pub text: &'a [u8],
    pub past: P,
    pub base: u64,
    pub min_len: usize,
}

impl<P: Past> Gaps<'_, P> {
    /// Adds to the `repeats` of `range` those that lie between them.
    pub fn fill(&mut self, range: Range<usize>, repeats: &mut Vec<Repeat>) {
        let known: Vec<_> = repeats.drain(..).chain([Repeat { start: range.end, len: 0, distance: 0 }]).collect();
        let covered = |repeats: &[Repeat]| repeats.last().map_or(range.start, Repeat::end);
        for next in known {
            let mut position = covered(repeats) + KEY_LEN;
            while position < next.start && covered(repeats) + self.min_len / 2 <= next.start {
                let ends = position..next.start.min(position + STRIDE);
                if let Some(row) = self.longest(ends.clone(), range.clone(), covered(repeats)) {
                    push_over(repeats, row, self.min_len);
                }
                position = ends.end.max(covered(repeats) + KEY_LEN);
            }
            if next.len > 0 && next.end() > covered(repeats) {
                push_over(repeats, next, self.min_len);
            }
        }
    }

    /// The longest repeat within `range` whose source has a mark where it has one of the `ends`.
    fn longest(&mut self, ends: Range<usize>, range: Range<usize>, covered: usize) -> Option<Repeat> {
        let mut keys = [0; STRIDE];
        for (key, end) in keys.iter_mut().zip(ends.clone()) {
            *key = key_of(&self.text[end - KEY_LEN..end]);
            self.table.prefetch(*key);
        }
        let found = keys.into_iter().zip(ends).filter_map(|(key, end)| {
            let distance = usize::try_from(self.table.find(key, self.base + end as u64)?).ok()?;
            Some(Repeat::around(self.text, &mut self.past, end - KEY_LEN, distance, range.clone(), covered))
        });
        found.filter(|repeat| repeat.len >= self.min_len && repeat.end() > covered).max_by_key(|repeat| repeat.len)
    }
}
