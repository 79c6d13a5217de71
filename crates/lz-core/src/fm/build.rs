//! Building the index in compact space: from the end of the text, one block of suffixes at a time.
//!
//! A block is sorted by itself, its suffixes are ranked in the index so far, and its BWT symbols and samples are inserted
//! at those ranks. One thread sorts the next block while the others rank and insert.

use super::block;
use super::index::FmIndex;
use super::insert::Batch;
use super::layout::Layout;
use super::samples::{InverseSamples, NewSamples, Samples};
use super::shape::Shape;
use super::wavelet::Wavelet;
use crate::cpu::{Cpu, lookahead, prefetch};
use crate::pages::{OutOfMemory, Pages};
use crate::position::Position;
use crate::text::Text;
use crate::workers::Workers;

/// How many entries of a sorted block one thread looks up at a time. Fewer spend more on the run-up of the prefetches.
pub(super) const GATHER_PIECE: usize = 1 << 14;

/// A text with its symbols counted, ready to be indexed.
pub(crate) struct Builder<'a> {
    text: Text<'a>,
    shape: Shape,
    /// The number of distinct bytes.
    pub alphabet: usize,
}

/// The working space of a merge, for one block. None of it is on the heap, where each thread would keep its own peak.
struct Scratch<P> {
    ranks: Pages<P>,
    symbols: [Pages<u8>; 2],
    samples: NewSamples,
}

impl<'a> Builder<'a> {
    /// `text` must not be empty.
    pub fn new(text: Text<'a>) -> Self {
        let mut counts = text.counts();
        // The longest suffix has a symbol too.
        counts[usize::from(text.byte(0))] += 1;
        Self { text, shape: Shape::new(&counts), alphabet: counts.iter().filter(|&&count| count > 0).count() }
    }

    /// See [`Layout::fit`].
    pub fn layout<P: Position>(&self, share: usize, extra: usize, threads: usize) -> Layout {
        Layout::fit::<P>(&self.shape, self.text.len(), share, extra, threads)
    }

    /// An index with room for the whole text, and no suffix in it yet.
    pub(super) fn empty_index(self, layout: &Layout, cpu: Cpu) -> Result<FmIndex, OutOfMemory> {
        let len = self.text.len();
        let (wavelet, samples) = (Wavelet::new(self.shape)?, Samples::new(len, layout.sample_shift)?);
        let inverse = InverseSamples::new(len, layout.sample_shift)?;
        Ok(FmIndex { wavelet, samples, inverse, len, first: len + 1, first_row: 0, cpu })
    }

    /// Builds the index, telling `progress` the share of the text that is in it.
    pub fn build<P: Position>(
        self,
        layout: &Layout,
        workers: &Workers,
        cpu: Cpu,
        mut progress: impl FnMut(f64),
    ) -> Result<FmIndex, OutOfMemory> {
        let (text, len, block_len) = (self.text, self.text.len(), layout.block_len);
        let mut index = self.empty_index(layout, cpu)?;
        let mut scratch = Scratch {
            ranks: Pages::zeroed(block_len)?,
            symbols: [Pages::zeroed(block_len)?, Pages::zeroed(block_len + 1)?],
            samples: NewSamples::new(block_len, layout.sample_shift)?,
        };
        let mut order = Pages::<P>::zeroed(block::buffer_len(block_len))?;
        let mut next_order = Pages::<P>::zeroed(order.len())?;

        // The empty suffix is a block of its own, and the zeroed buffers already hold its order and its rank.
        let mut merging = len..len + 1;
        while !merging.is_empty() {
            let sorting = merging.start.saturating_sub(block_len)..merging.start;
            let sort = || match sorting.len() {
                0 => Ok(()),
                sorted => block::sort(text, sorting.clone(), &mut next_order[..block::buffer_len(sorted)]),
            };
            let merge = || {
                index.merge(text, &mut order[..merging.len()], &mut scratch, layout, workers);
            };
            // For wide symbols, libsais takes 2 MiB from the heap of the thread that sorts.
            workers.both_pinned(sort, merge)?;
            progress((len - merging.start) as f64 / len as f64);
            std::mem::swap(&mut order, &mut next_order);
            merging = sorting;
        }
        index.inverse.update(&index.samples);
        Ok(index)
    }
}

/// The BWT symbol of the suffix at `position`. No walk uses that of position 0, so any symbol of the text will do there.
#[inline(always)]
pub(super) fn symbol_before(text: &[u8], position: usize) -> u8 {
    text[position.saturating_sub(1)]
}

impl FmIndex {
    /// Adds the block that ends where the index begins, given its sorted offsets.
    fn merge<P: Position>(
        &mut self,
        text: Text,
        order: &mut [P],
        scratch: &mut Scratch<P>,
        layout: &Layout,
        workers: &Workers,
    ) {
        let (len, start) = (order.len(), self.first - order.len());
        let (ranks, [symbols, spare_symbols]) = (&mut scratch.ranks[..len], &mut scratch.symbols);
        // The block, and the byte before it if there is one.
        let lead = start.min(1);
        let bytes = text.bytes(start - lead..self.first.min(text.len()), spare_symbols);
        if start < text.len() {
            self.rank_block(text, &bytes[lead..], ranks, layout, workers);
        }
        let first_entry = order.iter().position(|offset| offset.get() == 0).expect("a block holds its own start");
        self.first_row = ranks[0].get() + first_entry;

        let sampled = &mut scratch.samples;
        sampled.find(start, order, self.cpu);
        let pieces = order.chunks_mut(GATHER_PIECE).zip(symbols[..len].chunks_mut(GATHER_PIECE));
        workers.for_each(pieces, |(order, symbols)| gather(bytes, lead, ranks, order, symbols));
        let (symbols, spare_symbols) = (&mut symbols[..len], &mut spare_symbols[..len]);
        let (batch, scratch) = (Batch { slots: order, symbols }, Batch { slots: ranks, symbols: spare_symbols });
        self.wavelet.insert(batch, scratch, workers, self.cpu, |slots| self.samples.insert(slots, sampled, self.cpu));
        self.wavelet.link(self.first_row);
        self.first = start;
    }
}

/// Replaces each offset in `order` with its rank, and writes its BWT symbol to `symbols`. Offsets count from `start`.
fn gather<P: Position>(text: &[u8], start: usize, ranks: &[P], order: &mut [P], symbols: &mut [u8]) {
    for (ahead, now) in lookahead(order.len()) {
        for offset in ahead.map(|ahead| order[ahead]) {
            prefetch(ranks, offset.get());
            prefetch(text, start + offset.get());
        }
        let Some(now) = now else { continue };
        let offset = order[now].get();
        (order[now], symbols[now]) = (ranks[offset], symbol_before(text, start + offset));
    }
}
