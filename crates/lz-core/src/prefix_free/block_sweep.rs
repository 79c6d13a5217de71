//! Rightmost sources for the phrases that pass no cut, by one pass over the blocks in text order.
//!
//! Such a phrase occurs only within blocks, so its occurrences are an interval of the kernel's rows. Each occurrence of
//! a block stores its positions in the bands of their rows, and a phrase's source is the latest position in its bands.

use std::ops::Range;

use super::cut_text::CutText;
use super::phrase_log::{Passing, PhraseLog};
use crate::allowance::Allowance;
use crate::cpu::{Cpu, prefetch};
use crate::order::SuffixOrder;
use crate::output::{Batches, Sink};
use crate::pages::Pages;
use crate::position::Position;
use crate::rightmost::Bands;
use crate::succinct::latest_tree::LatestTree;
use crate::workers::Workers;
use crate::{ParseError, Phrase};

/// Phrases whose intervals one thread finds at a time: enough to hide the cache misses, and to stay in the cache.
const INTERVAL_BATCH: usize = 2048;
/// The phrases between two reports of progress.
const REPORT_SPACING: usize = 4096;

/// The logged phrases, each with the kernel's rows that start with it if it passes no cut.
pub(crate) struct BlockSweep<'a, P> {
    cut: &'a CutText,
    /// Its places in the kernel have become intervals.
    log: PhraseLog<P>,
}

impl<'a, P: Position> BlockSweep<'a, P> {
    pub fn new(cut: &'a CutText, mut log: PhraseLog<P>, order: &dyn SuffixOrder, workers: &Workers) -> Self {
        workers.for_each(log.in_kernel.chunks_mut(INTERVAL_BATCH), |batch| {
            let substrings: Vec<_> = batch.iter().map(|[start, end]| start.get()..end.get()).collect();
            let mut found = vec![0..0; batch.len()];
            order.intervals(&substrings, &mut found);
            batch.iter_mut().zip(found).for_each(|(stored, rows)| *stored = [rows.start, rows.end].map(P::new));
        });
        Self { cut, log }
    }

    /// Sends all phrases to the sink, given the kernel's inverse suffix array. `allowance` has counted only the cut text.
    pub fn run(
        mut self,
        mut rows: Pages<P>,
        mut allowance: Allowance,
        workers: &Workers,
        cpu: Cpu,
        sink: Sink,
        progress: &mut dyn FnMut(f64),
    ) -> Result<(), ParseError> {
        let cut = self.cut;
        let bands = Bands::new(&mut self.log.in_kernel, rows.len(), workers, cpu)?;
        bands.replace_rows(&mut rows, workers, cpu);
        let count = bands.count;
        drop(bands);

        allowance.take(self.log.bytes() + (rows.len() + cut.distinct_blocks()) * size_of::<P>())?;
        // The leaves hold positions of the text, which may be far longer than the kernel.
        if size_of::<P>() == size_of::<u32>() && cut.len < u32::MAX as usize {
            self.send(Swept::<P, u32>::new(cut, &rows, count, allowance)?, cpu, sink, progress)
        } else {
            self.send(Swept::<P, u64>::new(cut, &rows, count, allowance)?, cpu, sink, progress)
        }
    }

    fn send<T: Position>(
        &self,
        mut swept: Swept<P, T>,
        cpu: Cpu,
        sink: Sink,
        progress: &mut dyn FnMut(f64),
    ) -> Result<(), ParseError> {
        let (mut batches, mut passing) = (Batches::new(self.cut.len, sink), self.log.passing.iter().peekable());
        let mut send_passing = |batches: &mut Batches| {
            while let Some(&Passing { source, len, .. }) = passing.next_if(|next| next.start == batches.position) {
                batches.push(Phrase::Copy { source, len })?;
            }
            Ok::<_, ParseError>(())
        };
        for (lens, intervals) in self.log.lens.chunks(REPORT_SPACING).zip(self.log.in_kernel.chunks(REPORT_SPACING)) {
            cpu.run(
                #[inline(always)]
                |_| {
                    for (len, [low, high]) in lens.iter().zip(intervals) {
                        swept.advance_to(batches.position);
                        batches.push(match swept.tree.latest(low.get()..high.get()) {
                            Some(source) => Phrase::Copy { source, len: len.get() },
                            None => Phrase::Literal(self.cut.bytes_of(self.cut.names[swept.block])[swept.offset]),
                        })?;
                        send_passing(&mut batches)?;
                    }
                    Ok::<_, ParseError>(())
                },
            )?;
            progress(batches.position as f64 / self.cut.len as f64);
        }
        Ok(())
    }
}

/// The latest position in each band, of those before a place in the text.
struct Swept<'a, P, T> {
    cut: &'a CutText,
    /// The band of each position of the kernel.
    bands: &'a [P],
    tree: LatestTree<T>,
    /// The place: a block of the text, where that starts, and an offset in it.
    block: usize,
    block_start: usize,
    offset: usize,
    /// For each name, its latest whole block before the place.
    latest_blocks: Pages<P>,
}

impl<'a, P: Position, T: Position> Swept<'a, P, T> {
    fn new(cut: &'a CutText, bands: &'a [P], count: usize, mut allowance: Allowance) -> Result<Self, ParseError> {
        allowance.take(LatestTree::<T>::bytes_for(count))?;
        let (tree, latest_blocks) = (LatestTree::new(count)?, Pages::zeroed(cut.distinct_blocks())?);
        Ok(Self { cut, bands, tree, block: 0, block_start: 0, offset: 0, latest_blocks })
    }

    /// Of the blocks that share a name on the way, only the last can hold a source. So a step, however long, makes at
    /// most two stores for each byte of the kernel.
    #[inline(always)]
    fn advance_to(&mut self, position: usize) {
        let (cut, names) = (self.cut, &self.cut.names[..]);
        let (mut last, mut last_start) = (self.block, self.block_start);
        while last_start + cut.owned(names[last]) <= position {
            self.latest_blocks[names[last] as usize] = P::new(last);
            (last, last_start) = (last + 1, last_start + cut.owned(names[last]));
        }
        while self.block < last {
            let name = names[self.block];
            if let Some(&coming) = names.get(self.block + 2) {
                prefetch(self.bands, cut.spans[coming as usize].start);
            }
            if self.latest_blocks[name as usize].get() == self.block {
                self.store(self.offset..cut.owned(name));
            }
            (self.block, self.block_start, self.offset) = (self.block + 1, self.block_start + cut.owned(name), 0);
        }
        self.store(self.offset..position - last_start);
        self.offset = position - last_start;
    }

    /// Stores these offsets of the present block.
    #[inline(always)]
    fn store(&mut self, offsets: Range<usize>) {
        let start = self.cut.spans[self.cut.names[self.block] as usize].start;
        // A block is mostly followed by its neighbour in the kernel, so the bands after it are worth prefetching.
        self.tree.store_rising(
            &self.bands[start + offsets.start..],
            0,
            offsets.len(),
            self.block_start + offsets.start,
        );
    }
}
