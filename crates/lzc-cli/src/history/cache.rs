//! One thread's copies of pages from the disk.

use std::ops::Range;

use lz_core::internal::{MIXER, OutOfMemory, Pages};

use super::extent::PAGE;

/// How many pages are read at once after so many cached ones in a row. A long copy then costs few system calls, and a
/// stray one a single page.
const READ_AHEAD: [(u64, u64); 2] = [(5, 16), (1, 4)];

/// Each page has one frame that it can be in, so neighbours lie together and are read together.
#[derive(Debug)]
pub(super) struct PageCache {
    frames: Pages<[u8; PAGE]>,
    /// The number of the page in each frame, plus 1.
    tags: Vec<u64>,
}

impl PageCache {
    /// A cache in at most `memory` bytes, or of one page.
    pub fn new(memory: usize) -> Result<Self, OutOfMemory> {
        let frames = 1 << (memory / PAGE).max(1).ilog2();
        Ok(Self { frames: Pages::zeroed(frames)?, tags: vec![0; frames] })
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
        let follows = |count: u64| page >= count && (page - count..page).all(|page| self.holds(page));
        let wanted = READ_AHEAD.into_iter().find(|&(count, _)| follows(count)).map_or(1, |(_, pages)| pages);
        let (first, end) = (self.frame_of(page), end.min((page + 1).next_multiple_of(self.tags.len() as u64)));
        let frames: Range<usize> = first..self.tags.len().min(first + wanted.min(end - page) as usize);
        self.tags[frames.clone()].fill(0);
        match read(self.frames[frames.clone()].as_flattened_mut()) {
            // The fault may lie with a page that was only read ahead.
            Err(_) if frames.len() > 1 => return self.load(page, page + 1, read),
            outcome => outcome?,
        }
        self.tags[frames].iter_mut().zip(page + 1..).for_each(|(tag, number)| *tag = number);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sources_a_multiple_of_its_size_apart_share_the_cache() {
        for apart in [1024, 2048, 1 << 20] {
            let (mut cache, mut loads) = (PageCache::new(1024 * PAGE).unwrap(), 0);
            for page in (0..100).flat_map(|_| (0..4).map(|source| 77 + source * apart)) {
                if !cache.holds(page) {
                    cache.load(page, page + 1, |_| Ok::<(), ()>(())).unwrap();
                    loads += 1;
                }
            }
            assert_eq!(loads, 4);
        }
    }
}
