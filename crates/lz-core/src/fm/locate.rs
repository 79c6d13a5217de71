//! From rows to text positions, in batches.

use std::hint::select_unpredictable;

use super::FmIndex;
use crate::cpu::prefetch;

/// How many rows walk together. Their number falls as they arrive, so it starts well above the lanes of a plain walk.
const BATCH: usize = 256;

impl FmIndex {
    /// Replaces each row with the position of its suffix. It is fast for a hundred rows or more.
    pub fn locate(&self, rows: &mut [usize]) {
        self.cpu.run(
            #[inline(always)]
            |_| {
                for rows in rows.chunks_mut(BATCH) {
                    self.locate_batch(rows);
                }
            },
        );
    }

    /// Walks all `rows` to a marked row in rounds, dropping each as it arrives, and then reads all their samples.
    #[inline(always)]
    fn locate_batch(&self, rows: &mut [usize]) {
        /// A walk is one word: its place, the steps it has made and its index.
        const STEP: u64 = BATCH as u64;
        const PLACE_SHIFT: u32 = 20;
        let (hops, samples) = (self.hops(), &self.samples);
        let marks = &samples.marks.bits.words[..];
        let (mut walks, mut arrived) = ([0u64; BATCH], [0u64; BATCH]);
        for (index, (walk, &row)) in walks.iter_mut().zip(&*rows).enumerate() {
            *walk = ((hops.root + row) as u64) << PLACE_SHIFT | index as u64;
            hops.prefetch(hops.root + row);
            prefetch(marks, row / 64);
        }
        let mut walking = rows.len();
        while walking > 0 {
            let (mut kept, mut done) = (0, rows.len() - walking);
            for turn in 0..walking {
                let walk = walks[turn % BATCH];
                let place = (walk >> PLACE_SHIFT) as usize;
                let row = place.saturating_sub(hops.root);
                let marked = (place >= hops.root) & (marks[row / 64] >> (row % 64) & 1 == 1);
                let next = select_unpredictable(marked, place, hops.follow(place));
                hops.prefetch(next);
                prefetch(marks, next.saturating_sub(hops.root) / 64);
                let tag = walk % (1 << PLACE_SHIFT) + STEP * u64::from(next >= hops.root);
                walks[kept % BATCH] = (next as u64) << PLACE_SHIFT | tag;
                arrived[done % BATCH] = walk;
                kept += usize::from(!marked);
                done += usize::from(marked);
            }
            walking = kept;
        }
        let arrived = &arrived[..rows.len()];
        let row_of = |walk: u64| (walk >> PLACE_SHIFT) as usize - hops.root;
        arrived.iter().for_each(|&walk| samples.marks.prefetch_rank(row_of(walk)));
        for &walk in arrived {
            let sample = samples.marks.rank(row_of(walk));
            prefetch(&samples.quotients, sample);
            rows[(walk % STEP) as usize] = sample;
        }
        for &walk in arrived {
            let row = &mut rows[(walk % STEP) as usize];
            *row = ((samples.quotients[*row] as usize) << samples.shift) + (walk % (1 << PLACE_SHIFT) / STEP) as usize;
        }
    }
}
