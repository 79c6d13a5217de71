//! Fitting the index and its construction into a memory allowance.

use super::block::buffer_len;
use super::hops::LANES;
use super::samples::{InverseSamples, Samples};
use super::shape::Shape;
use super::wavelet::Wavelet;
use crate::position::Position;

/// Denser samples would cost more to carry through the merges than they save in locating.
pub(super) const DENSEST_SAMPLING: u32 = 3;
/// How often the sampling step may double to fit the memory. Each time doubles the walks that locate a row.
const SPARSER_SAMPLINGS: u32 = 2;
/// The index leaves a byte free for this many of text: for the blocks while it is built, and then for the
/// parser's bit a row.
const TEXT_PER_FREE_BYTE: usize = 7;
/// Smaller blocks sort faster, being in the cache, but each one costs a pass over the index.
const BLOCKS: usize = 32;
/// Below this, the fixed costs of a block outweigh its sort.
const SMALLEST_BLOCK: usize = 1 << 16;
/// libsais counts in signed integers.
const LARGEST_BLOCK: usize = 1 << 29;

/// The sizes that construction works with. The index's answers do not depend on them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    /// Every position that is a multiple of `1 << sample_shift` is sampled.
    pub sample_shift: u32,
    /// How many suffixes are sorted and merged at a time.
    pub block_len: usize,
    /// How many of a block's suffixes one chain of backward search ranks.
    pub chain_len: usize,
}

impl Layout {
    /// The fastest layout for `len` bytes whose construction takes at most `share + extra` bytes besides the text.
    ///
    /// `share` is at least [`least_share`] or 2 `len`. The finished index leaves more than a seventh of `len` of it free.
    pub(super) fn fit<P: Position>(shape: &Shape, len: usize, share: usize, extra: usize, threads: usize) -> Self {
        let fits = |shift| share_for(shape, len, shift) <= share;
        // The quotients of the samples have 32 bits.
        let narrowest = (len >> 16 >> 16).checked_ilog2().map_or(0, |bits| bits + 1).max(DENSEST_SAMPLING);
        let sparsest = narrowest + SPARSER_SAMPLINGS;
        let sample_shift = (narrowest..sparsest).find(|&shift| fits(shift)).unwrap_or(sparsest);

        // Two sort buffers and the ranks, two bytes each for BWT symbols and for marked or unpacked ones, and one for the new samples.
        const UNIT: usize = 1024;
        let unit_bytes = (2 * buffer_len(UNIT) + UNIT) * size_of::<P>() + 5 * UNIT;
        let affordable = (share + extra).saturating_sub(index_bytes(shape, len, sample_shift)) / unit_bytes * UNIT;
        let block_len = (len / BLOCKS).min(affordable).clamp(SMALLEST_BLOCK, LARGEST_BLOCK).min(len);
        Self::of_blocks(sample_shift, block_len, threads)
    }

    /// The layout for [`merge_sort`](super::merge_sort()), if that is quicker than one sort and fits the memory.
    pub fn for_merge_sort<P: Position>(len: usize, threads: usize) -> Option<Self> {
        // Only the first suffix of each chain is located.
        const SAMPLING: u32 = 6;
        // A shorter text sorts in the cache, in less time than the merge would save.
        const SHORTEST: usize = 4 << 20;
        (threads > 1 && len >= SHORTEST && size_of::<P>() == 4).then(|| Self::of_blocks(SAMPLING, len / 2, threads))
    }

    fn of_blocks(sample_shift: u32, block_len: usize, threads: usize) -> Self {
        /// More tasks even out the threads' loads, and each of their chains costs a binary search.
        const TASKS_A_THREAD: usize = 2;
        /// The ranks in a cache line, and the fewest lines of a chain that repay its search.
        const LINE: usize = 16;
        const FEWEST_LINES: usize = 64;
        // An odd number of cache lines, so that the chains' outputs fall in different cache sets.
        let chain_len = (block_len.div_ceil(TASKS_A_THREAD * threads * LANES * LINE).max(FEWEST_LINES) | 1) * LINE;
        Self { sample_shift, block_len, chain_len }
    }
}

/// The share in which a text with these symbol counts gets the second densest sampling.
pub(crate) fn least_share(counts: &[usize; 256]) -> usize {
    share_for(&Shape::new(counts), counts.iter().sum(), DENSEST_SAMPLING + 1)
}

/// The padding of the nodes is a fixed cost, and no part of the share.
fn share_for(shape: &Shape, len: usize, shift: u32) -> usize {
    shape.digits() / 2 + sample_bytes(len, shift) + len / TEXT_PER_FREE_BYTE
}

fn sample_bytes(len: usize, shift: u32) -> usize {
    Samples::bytes_for(len, shift) + InverseSamples::bytes_for(len, shift)
}

pub(super) fn index_bytes(shape: &Shape, len: usize, sample_shift: u32) -> usize {
    Wavelet::bytes_for(shape) + sample_bytes(len, sample_shift)
}
