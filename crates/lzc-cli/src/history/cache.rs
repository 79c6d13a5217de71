//! One thread's copies of pages from the disk.

use std::ops::Range;

use lz_core::internal::{MIXER, OutOfMemory, Pages};

use super::extent::PAGE;

/// How many pages are read at once after so many cached ones in a row, by a load that goes on from a recent one. A long
/// copy then costs few system calls, and a stray one a single page, even if its neighbour happens to be cached.
const READ_AHEAD: [(u64, u64); 2] = [(5, 16), (1, 4)];
/// How many loads count as recent.
const RECENT: usize = 32;

/// Each page has one frame that it can be in, so neighbours lie together and are read together.
#[derive(Debug)]
pub(super) struct PageCache {
    frames: Pages<[u8; PAGE]>,
    /// The number of the page in each frame, plus 1.
    tags: Vec<u64>,
    /// The page after each recent load, in a ring, and how many loads there have been.
    recent_ends: [u64; RECENT],
    loads: usize,
}

impl PageCache {
    /// A cache in at most `memory` bytes, or of one page.
    pub fn new(memory: usize) -> Result<Self, OutOfMemory> {
        let frames = 1 << (memory / PAGE).max(1).ilog2();
        Ok(Self { frames: Pages::zeroed(frames)?, tags: vec![0; frames], recent_ends: [0; RECENT], loads: 0 })
    }

    #[inline(always)]
    fn frame_of(&self, page: u64) -> usize {
        // Each round of pages starts at a frame of its own, or sources a round apart would push each other out.
        let round = page >> self.tags.len().trailing_zeros();
        let mixed = round.wrapping_mul(MIXER);
        page.wrapping_add((mixed ^ mixed >> 32).wrapping_mul(MIXER) >> 40) as usize & (self.tags.len() - 1)
    }

    #[inline(always)]
    pub fn holds(&self, page: u64) -> bool {
        self.tags[self.frame_of(page)] == page.wrapping_add(1)
    }

    /// A page that is held.
    #[inline(always)]
    pub fn page(&self, page: u64) -> &[u8; PAGE] {
        &self.frames[self.frame_of(page)]
    }

    /// Has `read` fill `page`, and perhaps some of those between it and `end`.
    pub fn load<E>(&mut self, page: u64, end: u64, read: impl Fn(&mut [u8]) -> Result<(), E>) -> Result<(), E> {
        let goes_on = self.recent_ends.contains(&page);
        let follows = |count: u64| goes_on && page >= count && (page - count..page).all(|page| self.holds(page));
        let wanted = READ_AHEAD.into_iter().find(|&(count, _)| follows(count)).map_or(1, |(_, pages)| pages);
        let (first, end) = (self.frame_of(page), end.min((page + 1).next_multiple_of(self.tags.len() as u64)));
        let frames: Range<usize> = first..self.tags.len().min(first + wanted.min(end - page) as usize);
        self.tags[frames.clone()].fill(0);
        match read(self.frames[frames.clone()].as_flattened_mut()) {
            // The fault may lie with a page that was only read ahead.
            Err(_) if frames.len() > 1 => return self.load(page, page + 1, read),
            outcome => outcome?,
        }
        self.recent_ends[self.loads % RECENT] = page + frames.len() as u64;
        self.loads = self.loads.wrapping_add(1);
        self.tags[frames].iter_mut().zip(page + 1..).for_each(|(tag, number)| *tag = number);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    /// How many reads a cache of 1,024 pages makes for these, and how many pages they take.
    fn cost_of(pages: impl IntoIterator<Item = u64>) -> (usize, usize) {
        let (mut cache, cost) = (PageCache::new(1024 * PAGE).unwrap(), Cell::new((0, 0)));
        let read = |bytes: &mut [u8]| {
            cost.update(|(reads, pages)| (reads + 1, pages + bytes.len() / PAGE));
            Ok::<(), ()>(())
        };
        for page in pages {
            if !cache.holds(page) {
                cache.load(page, u64::MAX, read).unwrap();
            }
        }
        cost.get()
    }

    #[test]
    fn sources_a_multiple_of_its_size_apart_share_the_cache() {
        for apart in [1024, 2048, 1 << 20] {
            assert_eq!(cost_of((0..100).flat_map(|_| (0..4).map(|source| 77 + source * apart))), (4, 4));
        }
    }

    #[test]
    fn scattered_pages_are_read_alone_and_long_copies_in_few_reads() {
        let mut scattered = Vec::from_iter(0..2048);
        fastrand::Rng::with_seed(1).shuffle(&mut scattered);
        let (_, pages) = cost_of(scattered);
        assert!(pages < 2048 * 11 / 10, "{pages}");

        let (reads, _) = cost_of((0..2048).flat_map(|page| (0..4).map(move |copy| page + copy * 10_000)));
        assert!(reads < 4 * 2048 / 10, "{reads}");
    }
}
