//! A whole suffix array on two threads.
//!
//! Each thread sorts the suffixes of about half the text. The late half is then indexed, backward search ranks the early
//! suffixes in it, and the ranks say how the two orders interleave.

use std::hint::select_unpredictable;
use std::sync::Mutex;

use super::build::{GATHER_PIECE, symbol_before};
use super::insert::Batch;
use super::samples::NewSamples;
use super::{Builder, FmIndex, Layout, block};
use crate::cpu::{Cpu, lookahead, prefetch};
use crate::pages::{OutOfMemory, Pages};
use crate::position::{Position, SORTING_ROOM};
use crate::succinct::bits::Bits;
use crate::workers::Workers;

/// The late half enters the index in this many batches, so that their working space is small.
const BATCHES: usize = 16;

/// Writes the position of each row to the start of `positions`, which is longer than the rows.
///
/// The early half is the first `layout.block_len` bytes: at least two, and not all. Beside `positions` it takes the order
/// of that half and an index. With even halves and 32-bit positions, that is under 4n bytes of address space.
pub(crate) fn sort_in_halves<P: Position>(
    text: &[u8],
    positions: &mut [P],
    layout: &Layout,
    workers: &Workers,
    cpu: Cpu,
) -> Result<(), OutOfMemory> {
    let middle = layout.block_len;
    let mut early = Pages::<P>::zeroed(middle + block::longest_overhang(middle) + SORTING_ROOM)?;
    let (ranks, late) = positions.split_at_mut(middle);
    late[0] = P::new(text.len() - middle);
    let sort_late = || P::sort_bytes(&text[middle..], &mut late[1..]);
    let (early_sorted, late_sorted) = workers.both(|| block::sort(text, 0..middle, &mut early), sort_late);
    early_sorted.and(late_sorted)?;

    let mut index = Builder::new(text).empty_index(layout, cpu)?;
    index.fill(text, &late[..=text.len() - middle], ranks, workers)?;
    index.rank_block(text, ranks, layout, workers);
    drop(index);

    let early_rows = early_rows(&early[..middle], ranks, text.len(), workers)?;
    // The rows never overtake the late half's order, which lies at their end.
    let (early, mut taken) = (&early[..], 0);
    for row in 0..=text.len() {
        let (is_early, late) = (early_rows.get(row), positions[middle + row - taken]);
        positions[row] = select_unpredictable(is_early, early[taken], P::new(late.get().wrapping_add(middle)));
        taken += usize::from(is_early);
    }
    Ok(())
}

impl FmIndex {
    /// Gives an empty index the last suffixes of the text, whose offsets from the longest one are sorted in `order`.
    fn fill<P: Position>(
        &mut self,
        text: &[u8],
        order: &[P],
        scratch: &mut [P],
        workers: &Workers,
    ) -> Result<(), OutOfMemory> {
        let (start, batch_len) = (text.len() + 1 - order.len(), order.len().div_ceil(BATCHES).min(scratch.len() / 2));
        let mut symbols = Pages::zeroed(2 * batch_len)?;
        // One batch may hold all the samples.
        let mut sampled = NewSamples::new(order.len(), self.samples.shift)?;
        for order in order.chunks(batch_len) {
            let (slots, spare_slots) = scratch[..2 * order.len()].split_at_mut(order.len());
            let (symbols, spare_symbols) = symbols[..2 * order.len()].split_at_mut(order.len());
            slots.fill(P::new(self.samples.rows));
            sampled.find(start, order, self.cpu);
            workers.for_each(order.chunks(GATHER_PIECE).zip(symbols.chunks_mut(GATHER_PIECE)), |(order, symbols)| {
                for (ahead, now) in lookahead(order.len()) {
                    ahead.into_iter().for_each(|ahead| prefetch(text, start + order[ahead].get()));
                    let Some(now) = now else { continue };
                    symbols[now] = symbol_before(text, start + order[now].get());
                }
            });
            let (batch, scratch) = (Batch { slots, symbols }, Batch { slots: spare_slots, symbols: spare_symbols });
            let add_samples = |slots: &[P]| self.samples.insert(slots, &sampled, self.cpu);
            self.wavelet.insert(batch, scratch, workers, self.cpu, add_samples);
        }
        self.first = start;
        self.first_row = order.iter().position(|offset| offset.get() == 0).expect("a half holds its own start");
        self.wavelet.link(self.first_row);
        Ok(())
    }
}

/// A one at the row of each early suffix, given their `order` and how many late suffixes are smaller than each.
fn early_rows<P: Position>(order: &[P], ranks: &[P], last_row: usize, workers: &Workers) -> Result<Bits, OutOfMemory> {
    const UNPOISONED: &str = "no thread panics";
    let marks = Mutex::new(Bits::new(last_row)?);
    workers.for_each(order.chunks(GATHER_PIECE).zip((0..).step_by(GATHER_PIECE)), |(order, first)| {
        let mut rows = Vec::with_capacity(order.len());
        for (ahead, now) in lookahead(order.len()) {
            ahead.into_iter().for_each(|ahead| prefetch(ranks, order[ahead].get()));
            rows.extend(now.map(|now| P::new(first + now + ranks[order[now].get()].get())));
        }
        let mut marks = marks.lock().expect(UNPOISONED);
        rows.iter().for_each(|row| marks.set(row.get()));
    });
    Ok(marks.into_inner().expect(UNPOISONED))
}
