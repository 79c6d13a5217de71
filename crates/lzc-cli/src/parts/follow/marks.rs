//! One bit for each byte of text that is wanted, kept only for the pages that have any.

use std::ops::Range;

use super::slots::{PAGE, PageRuns, Slots, by_page, by_source_page};

const WORDS: usize = PAGE as usize / 64;
type Bits = [u64; WORDS];

#[derive(Debug)]
pub(super) struct Marks {
    pub slots: Slots,
    pages: Vec<Bits>,
    /// The pages that have got their first mark since this was last taken.
    pub added: PageRuns,
}

/// The words of a page that hold `part`, each with the mask of its bits there.
#[inline(always)]
fn masks(part: Range<u64>) -> impl Iterator<Item = (usize, u64)> {
    let (first, last) = ((part.start % PAGE) as usize, ((part.end - 1) % PAGE) as usize);
    (first / 64..last / 64 + 1).map(move |word| {
        let low = if word == first / 64 { u64::MAX << (first % 64) } else { u64::MAX };
        (word, if word == last / 64 { low & u64::MAX >> (63 - last % 64) } else { low })
    })
}

impl Marks {
    pub fn new() -> Self {
        Self { slots: Slots::new(), pages: Vec::new(), added: PageRuns::default() }
    }

    #[inline(always)]
    fn slot_for(&mut self, position: u64) -> usize {
        self.slots.get(position / PAGE).unwrap_or_else(|| self.add_page(position / PAGE))
    }

    fn add_page(&mut self, page: u64) -> usize {
        self.added.add(page);
        let slot = self.slots.add(page);
        match self.pages.get_mut(slot) {
            Some(bits) => *bits = [0; WORDS],
            None => self.pages.push([0; WORDS]),
        }
        slot
    }

    #[inline(always)]
    fn mark_part(&mut self, part: Range<u64>) {
        let slot = self.slot_for(part.start);
        masks(part).for_each(|(word, mask)| self.pages[slot][word] |= mask);
    }

    pub fn mark(&mut self, range: Range<u64>) {
        by_page(range).for_each(|part| self.mark_part(part));
    }

    #[inline(always)]
    fn any_in(&self, slot: usize, part: Range<u64>) -> bool {
        masks(part).any(|(word, mask)| self.pages[slot][word] & mask != 0)
    }

    #[inline(always)]
    pub fn any(&mut self, range: Range<u64>) -> bool {
        by_page(range).any(|part| self.slots.get(part.start / PAGE).is_some_and(|slot| self.any_in(slot, part)))
    }

    /// Marks the byte `distance` before each marked one of `range`, from the last down, and returns how many stretches
    /// had any. The range may overlap its source only if the distance is at least a page.
    #[inline(always)]
    pub fn mark_sources(&mut self, range: Range<u64>, distance: u64) -> u64 {
        let mut stretches = 0;
        for part in by_page(range).rev() {
            let Some(slot) = self.slots.get(part.start / PAGE) else { continue };
            let is_full = part.end - part.start > 128
                && self.pages[slot].iter().fold(u64::MAX, |all, word| all & word) == u64::MAX;
            for part in by_source_page(part, distance).into_iter().rev().filter(|part| !part.is_empty()) {
                let source = part.start - distance..part.end - distance;
                if is_full {
                    self.mark_part(source);
                } else if self.any_in(slot, part.clone()) {
                    self.merge(slot, part.start, source);
                } else {
                    continue;
                }
                stretches += 1;
            }
        }
        stretches
    }

    /// Adds to `source` the marks of as many bytes from `start` on, which are in `slot`.
    #[inline(always)]
    fn merge(&mut self, slot: usize, start: u64, source: Range<u64>) {
        let (target, mut from) = (self.slot_for(source.start), (start % PAGE) as usize);
        for (word, mask) in masks(source) {
            let page = &self.pages[slot];
            let pair = u128::from(page[from / 64 % WORDS]) | u128::from(page[(from / 64 + 1) % WORDS]) << 64;
            self.pages[target][word] |= ((pair >> (from % 64)) as u64) << mask.trailing_zeros() & mask;
            from += mask.count_ones() as usize;
        }
    }

    /// Forgets the marks of `range`, after which there are none, and returns the pages that this leaves without any.
    pub fn clear(&mut self, range: Range<u64>) -> PageRuns {
        let (mut removed, mut end) = (PageRuns::default(), range.end.div_ceil(PAGE));
        while let Some((page, slot)) = self.slots.last_before(end).filter(|&(page, _)| page >= range.start / PAGE) {
            if page * PAGE < range.start {
                masks(range.start..(page + 1) * PAGE).for_each(|(word, mask)| self.pages[slot][word] &= !mask);
                if self.pages[slot] != [0; WORDS] {
                    break;
                }
            }
            self.slots.remove(page);
            removed.add(page);
            end = page;
        }
        removed
    }

    /// The last marked byte. None lies at `end` or after.
    pub fn last_before(&self, end: u64) -> Option<u64> {
        let (page, slot) = self.slots.last_before(end.div_ceil(PAGE))?;
        let word = self.pages[slot].iter().rposition(|&word| word != 0)?;
        Some(page * PAGE + 64 * word as u64 + u64::from(self.pages[slot][word].ilog2()))
    }
}
