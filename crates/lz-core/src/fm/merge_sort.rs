//! A whole suffix array on two threads, by merging two partial ones.
//!
//! Each thread sorts the suffixes of about half the text. The late half is then indexed, backward search ranks the early
//! suffixes in it, and the ranks say how the two orders interleave.

use std::hint::select_unpredictable;
use std::sync::Mutex;

use bytemuck::cast_slice_mut;

use super::block;
use super::build::{Builder, GATHER_PIECE};
use super::layout::Layout;
use crate::cpu::{Cpu, lookahead, prefetch};
use crate::pages::{OutOfMemory, Pages};
use crate::position::Position;
use crate::succinct::bits::Bits;
use crate::text::Text;
use crate::workers::Workers;

/// Writes the position of each row to the start of `positions`, which is longer than the rows.
///
/// The early half is the first `layout.block_len` bytes: at least two, at least half, and not all. Beside `positions` it
/// takes the order of that half and an index. With even halves and 32-bit positions, that is under 4n bytes of
/// address space.
pub(crate) fn merge_sort<P: Position>(
    text: &[u8],
    positions: &mut [P],
    layout: &Layout,
    workers: &Workers,
    cpu: Cpu,
) -> Result<(), OutOfMemory> {
    let middle = layout.block_len;
    let mut early = Pages::<P>::zeroed(middle + block::longest_overhang(middle))?;
    let (ranks, late) = positions.split_at_mut(middle);
    late[0] = P::new(text.len() - middle);
    let sort_late = || P::sort_bytes(&text[middle..], &mut late[1..]).map(|()| Builder::new(Text::Bytes(text)));
    let (early_sorted, builder) = workers.both(|| block::sort(Text::Bytes(text), 0..middle, &mut early), sort_late);

    let mut index = early_sorted.and(builder)?.empty_index(layout, cpu)?;
    index.fill(text, &late[..=text.len() - middle], cast_slice_mut(ranks), workers);
    index.rank_block(Text::Bytes(text), &text[..middle], ranks, layout, workers);
    drop(index);

    let early_rows = early_rows(&early[..middle], ranks, text.len(), workers)?;
    // The rows never overtake the late half's order, which lies at their end.
    let (early, mut taken) = (&early[..], 0);
    for (first, &(mut marks)) in (0..).step_by(64).zip(&early_rows.words[..]) {
        for row in first..(first + 64).min(text.len() + 1) {
            let (is_early, late) = (marks & 1 == 1, positions[middle + row - taken]);
            positions[row] = select_unpredictable(is_early, early[taken], P::new(late.get().wrapping_add(middle)));
            (taken, marks) = (taken + usize::from(is_early), marks >> 1);
        }
    }
    Ok(())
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
