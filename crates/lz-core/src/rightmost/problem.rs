//! What every rightmost method is given.

use std::ops::Range;

use crate::cpu::Cpu;
use crate::fm::FULL_WALK;
use crate::order::SuffixOrder;
use crate::position::Position;
use crate::succinct::bits::Bits;
use crate::workers::Workers;

/// Phrases whose intervals one thread finds at a time: enough to hide the cache misses, and to stay in the cache.
const INTERVAL_BATCH: usize = 2048;
/// A larger block has longer ragged ends to scan; with a smaller one the tree falls out of the cache.
const BLOCK_BITS: u32 = 8;

pub(crate) struct Problem<'a> {
    pub order: &'a dyn SuffixOrder,
    /// A one at the start of each phrase and at the end of the text, which is not empty.
    pub starts: &'a Bits,
    pub workers: &'a Workers,
    pub cpu: Cpu,
    /// The bytes that the method may allocate.
    pub spare: usize,
    pub sweep: SweepSizes,
}

/// The sizes that the sweeps work with. They change speed, never the sources.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SweepSizes {
    /// How many positions one thread prepares at a time.
    pub piece_len: usize,
    /// Beside a suffix array, a leaf of the tree has two to this power rows.
    pub block_bits: u32,
}

impl Default for SweepSizes {
    fn default() -> Self {
        Self { piece_len: FULL_WALK, block_bits: BLOCK_BITS }
    }
}

impl Problem<'_> {
    /// The phrases from the one at `first` on.
    pub(super) fn phrases_from(&self, first: usize) -> impl Iterator<Item = Range<usize>> + Clone + Send {
        self.starts.ones_from(first + 1).scan(first, |start, end| Some(std::mem::replace(start, end)..end))
    }

    /// Cuts the phrases into batches of at most `most`, and gives the size of each and where its last phrase starts.
    /// A batch takes a pass over all the text before it, so the short batch goes first.
    pub(super) fn batches(&self, most: usize) -> Vec<(usize, usize)> {
        let (count, mut phrases) = (self.phrases_from(0).count(), self.phrases_from(0));
        let sizes = (0..count.div_ceil(most)).map(|batch| if batch == 0 { (count - 1) % most + 1 } else { most });
        sizes.filter_map(|size| Some((size, phrases.nth(size - 1)?.start))).collect()
    }

    /// Fills `intervals` with the `[first, end]` rows of as many of `substrings`, on all threads.
    pub(super) fn find_intervals<P: Position>(
        &self,
        mut substrings: impl Iterator<Item = Range<usize>> + Send,
        intervals: &mut [[P; 2]],
    ) {
        let batches = intervals.chunks_mut(INTERVAL_BATCH).map(|batch| {
            let substrings: Vec<_> = substrings.by_ref().take(batch.len()).collect();
            (substrings, batch)
        });
        self.workers.for_each(batches, |(substrings, batch)| {
            let mut found = vec![0..0; substrings.len()];
            self.order.intervals(&substrings, &mut found);
            batch.iter_mut().zip(found).for_each(|(stored, rows)| *stored = [P::new(rows.start), P::new(rows.end)]);
        });
    }
}
