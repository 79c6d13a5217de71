//! Rightmost sources by one pass in text order, beside a suffix array.
//!
//! Each position is stored in the block of its row, so when the pass reaches a phrase, the tree over the blocks knows the
//! latest position in the whole blocks of its interval. The ragged ends, which are all there is to most intervals, are
//! read from the suffix array on the other threads.

use std::ops::Range;

use super::problem::{Problem, SweepSizes};
use crate::ParseError;
use crate::cpu::{lookahead, prefetch};
use crate::order::PlainOrder;
use crate::output::{Output, Receiver};
use crate::position::Position;
use crate::succinct::latest_tree::LatestTree;

/// More pieces in a round make the threads wait for each other less often, and take more memory.
const PIECES_A_THREAD: usize = 16;
/// A round's queries take at most one part in this many of the memory. Two rounds are held, and the lists that make them.
const ROUND_PARTS: usize = 4;

struct Query<P> {
    len: P,
    whole_blocks: [P; 2],
    /// One more than the latest earlier position in the ragged ends, or 0.
    ragged: P,
}

pub(super) fn find<P: Position>(
    problem: &Problem,
    order: &PlainOrder<P>,
    output: &mut Output,
    progress: &mut dyn FnMut(f64),
) -> Result<(), ParseError> {
    let (len, SweepSizes { piece_len, block_bits }) = (order.text.len(), problem.sweep);
    let mut tree = LatestTree::<P>::new((len >> block_bits) + 1)?;
    let pieces = (PIECES_A_THREAD * problem.workers.count())
        .min(problem.spare / (ROUND_PARTS * piece_len * size_of::<Query<P>>()))
        .max(1);
    let (mut ready, mut prepared, mut swept) = (Vec::<Vec<Query<P>>>::new(), 0, 0);
    while output.position() < len {
        let firsts = (prepared..len).step_by(piece_len).take(pieces);
        let mut next: Vec<_> = firsts.clone().map(|_| Vec::new()).collect();
        let prepare =
            |(queries, first): (&mut _, _)| *queries = queries_in(problem, order, first..len.min(first + piece_len));
        let sweep = || {
            ready.iter().flatten().try_for_each(|Query { len, whole_blocks: [low, high], ragged }| {
                let in_blocks = (low < high).then(|| {
                    // Few phrases ask the tree, so it catches up in long runs.
                    let first = std::mem::replace(&mut swept, output.position());
                    tree.store_rising(&order.rows[first..], block_bits, swept - first, first);
                    tree.latest(low.get()..high.get())
                });
                output.push(in_blocks.flatten().max(ragged.get().checked_sub(1)), len.get())
            })
        };
        problem.workers.beside(sweep, next.iter_mut().zip(firsts), prepare)?;
        prepared += next.len() * piece_len;
        ready = next;
        progress(output.position() as f64 / len as f64);
    }
    Ok(())
}

/// The queries of the phrases that start in `positions`.
fn queries_in<P: Position>(problem: &Problem, order: &PlainOrder<P>, positions: Range<usize>) -> Vec<Query<P>> {
    let Some(first) = problem.starts.first_in(positions.clone()) else { return Vec::new() };
    let phrases: Vec<_> = problem.phrases_from(first).take_while(|phrase| phrase.start < positions.end).collect();
    let mut intervals = vec![0..0; phrases.len()];
    problem.order.intervals(&phrases, &mut intervals);
    let (mut queries, block_bits) = (Vec::with_capacity(phrases.len()), problem.sweep.block_bits);
    problem.cpu.run(
        #[inline(always)]
        |_| {
            for (ahead, now) in lookahead(phrases.len()) {
                for ahead in ahead {
                    prefetch(order.positions, intervals[ahead].start);
                    prefetch(order.positions, intervals[ahead].end - 1);
                }
                let Some(now) = now else { continue };
                let (phrase, rows) = (&phrases[now], &intervals[now]);
                let (low, high) = (((rows.start - 1) >> block_bits) + 1, rows.end >> block_bits);
                let bound = P::new(phrase.start);
                let ragged = if low < high {
                    latest_before(&order.positions[rows.start..low << block_bits], bound)
                        .max(latest_before(&order.positions[high << block_bits..rows.end], bound))
                } else {
                    latest_before(&order.positions[rows.clone()], bound)
                };
                queries.push(Query { len: P::new(phrase.len()), whole_blocks: [P::new(low), P::new(high)], ragged });
            }
        },
    );
    queries
}

/// One more than the largest of `positions` below `bound`, or 0.
#[inline(always)]
fn latest_before<P: Position>(positions: &[P], bound: P) -> P {
    let mut latest = P::new(0);
    for &position in positions {
        latest = latest.max(if position < bound { P::new(position.get() + 1) } else { P::new(0) });
    }
    latest
}
