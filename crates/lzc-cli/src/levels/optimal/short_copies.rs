//! A trial of literals in place of short copies from afar.
//!
//! A parse that starts with dear literals may take such copies for every changed number, and so never learn that a
//! digit costs three bits, or that the distance before goes on after it.

use std::ops::Range;

use lz_core::internal::{Cpu, Past};

use super::task::Task;
use crate::codes::Sequence;
use crate::codes::pricing::{Edge, Pricing, Spot};
use crate::levels::sequences::{append, price};

/// The sequences by which a segment is judged, and the fewest that say anything.
const SAMPLE: usize = 256;
const LEAST_SAMPLE: usize = 32;
/// Prices that have learnt get a trial once in this many bytes, which keeps its time out of sight.
const INTERVAL: u64 = 256 << 10;
/// The trial must save one bit in this many, since the segment is then searched again.
const LEAST_SHARE: u64 = 16;

/// Whether the segment `range` is one of those that get a trial.
pub(super) fn is_due(task: &Task, range: &Range<usize>) -> bool {
    let interval = |position: usize| (task.view.base() + position as u64) / INTERVAL;
    interval(range.start) != interval(range.end)
}

/// If the `sequences` from `start` on do better without their short copies, shows `prices` that parse and says so.
pub(super) fn teach_literals<P: Pricing>(task: &Task, start: usize, sequences: &[Sequence], prices: &mut P) -> bool {
    let (text, sample) = (task.view.text, &sequences[..sequences.len().min(SAMPLE)]);
    if sample.len() < LEAST_SAMPLE {
        return false;
    }
    let searched = price(text, start, sample);
    if price(text, start, &without_short_copies(task, start, sample)) >= searched - searched / LEAST_SHARE {
        return false;
    }
    let (mut position, mut state, mut reader, cpu) = (start, P::State::default(), task.view.reader(), Cpu::detect());
    for Sequence { run, len, distance } in without_short_copies(task, start, sequences) {
        let copy = (len > 0).then_some(Edge::Copy { distance, len: len as usize });
        for edge in std::iter::repeat_n(Edge::Literal, run as usize).chain(copy) {
            let predicted = P::predicting_distance(&state).and_then(|distance| reader.byte(position, distance));
            prices.learn(cpu, &state, Spot { text, position, predicted: predicted.unwrap_or(0) }, edge);
            P::advance(&mut state, edge);
            position += edge.len();
        }
    }
    true
}

/// The parse with literals for each copy whose new distance alone takes two bits a byte. The others grow into them.
fn without_short_copies(task: &Task, mut position: usize, sequences: &[Sequence]) -> Vec<Sequence> {
    let (text, mut reader, mut kept) = (task.view.text, task.view.reader(), Vec::<Sequence>::new());
    let mut latest = 0;
    for &Sequence { run, len, distance } in sequences {
        let start = position + run as usize;
        position = start + len as usize;
        if len == 0 || distance != latest && len <= distance.ilog2() / 2 {
            append(&mut kept, Sequence { run: run + len, len: 0, distance: 0 });
            continue;
        }
        let mut run = run + kept.pop_if(|last| last.len == 0).map_or(0, |last| last.run);
        if let Some(last) = kept.last_mut() {
            let more = reader.match_forward(text, start - run as usize..start, last.distance) as u32;
            (last.len, run) = (last.len + more, run - more);
        }
        let more = reader.match_backward(text, start - run as usize..start, distance) as u32;
        append(&mut kept, Sequence { run: run - more, len: len + more, distance });
        latest = distance;
    }
    kept
}
