//! Rightmost sources by one pass in text order, in compact space.
//!
//! Each position is stored in the band of its row, so when the pass reaches a phrase, the latest position in the bands of
//! its interval is its source.
//!
//! Memory goes with the number of phrases, not of rows; if even that is too much, the phrases go in batches, each with a
//! pass of its own.

use super::bands::Bands;
use super::problem::Problem;
use crate::ParseError;
use crate::cpu::lookahead;
use crate::output::{Output, Receiver};
use crate::pages::Pages;
use crate::position::Position;
use crate::succinct::latest_tree::LatestTree;

/// More pieces in a round make the threads wait for each other less often, and take more memory.
const PIECES_A_THREAD: usize = 8;
/// Each of a round's two buffers takes at most one part in this many of the memory. The phrases need the rest.
const STRETCH_PARTS: usize = 16;

pub(super) fn find<P: Position>(
    problem: &Problem,
    output: &mut Output,
    progress: &mut dyn FnMut(f64),
) -> Result<(), ParseError> {
    let (len, piece_len) = (problem.order.text().len(), problem.sweep.piece_len);
    let stretch_len = (PIECES_A_THREAD * piece_len * problem.workers.count())
        .min(problem.spare / STRETCH_PARTS / size_of::<P>())
        .clamp(1, len);
    let fixed = Bands::bytes_for(len)
        + 2 * stretch_len * size_of::<P>()
        + problem.workers.count() * piece_len * size_of::<usize>();
    // Two ends and at most two bands a phrase, and a little for the tree above them.
    let most = (problem.spare.saturating_sub(fixed) / (4 * size_of::<P>() + 1)).max(1);

    let batches = problem.batches(most);
    let (work, mut swept) = (batches.iter().map(|(_, last)| last + 1).sum::<usize>(), 0);

    for (size, last_start) in batches {
        let mut intervals = Pages::<[P; 2]>::zeroed(size)?;
        problem.find_intervals(problem.phrases_from(output.position()), &mut intervals);
        let cuts = Bands::new(&mut intervals, len, problem.workers, problem.cpu)?;
        let mut sweep = Sweep { problem, tree: LatestTree::new(cuts.count)?, queries: &intervals };
        let (mut ready, mut next) = (Pages::<P>::zeroed(stretch_len)?, Pages::zeroed(stretch_len)?);
        let mut sweeping = 0..0;
        while !sweep.queries.is_empty() {
            let walking = sweeping.end..(last_start + 1).min(sweeping.end + stretch_len);
            let pieces = next[..walking.len()].chunks_mut(piece_len).zip(walking.clone().step_by(piece_len));
            let advance = || sweep.advance(sweeping.start, &ready[..sweeping.len()], output);
            problem.workers.beside(advance, pieces, |(bands, first)| find_bands(problem, &cuts, first, bands))?;
            swept += sweeping.len();
            progress(swept as f64 / work as f64);
            std::mem::swap(&mut ready, &mut next);
            sweeping = walking;
        }
    }
    Ok(())
}

/// Writes the band of the suffix at `first + i` to `bands[i]`.
fn find_bands<P: Position>(problem: &Problem, cuts: &Bands, first: usize, bands: &mut [P]) {
    let mut rows = vec![0; bands.len()];
    problem.order.rows(first, &mut rows);
    problem.cpu.run(
        #[inline(always)]
        |_| {
            for (ahead, now) in lookahead(rows.len()) {
                ahead.into_iter().for_each(|ahead| cuts.prefetch(rows[ahead]));
                let Some(now) = now else { continue };
                bands[now] = P::new(cuts.of_row(rows[now]));
            }
        },
    );
}

struct Sweep<'a, P> {
    problem: &'a Problem<'a>,
    tree: LatestTree<P>,
    /// The bands of the phrases that are still to come.
    queries: &'a [[P; 2]],
}

impl<P: Position> Sweep<'_, P> {
    /// Passes the positions from `first` on, whose bands are `bands`, answering each phrase that starts among them.
    fn advance(&mut self, first: usize, bands: &[P], output: &mut Output) -> Result<(), ParseError> {
        let Self { problem, tree, queries } = self;
        let mut ends = problem.starts.ones_from(output.position() + 1);
        problem.cpu.run(
            #[inline(always)]
            |_| {
                for (ahead, now) in lookahead(bands.len()) {
                    ahead.into_iter().for_each(|ahead| tree.prefetch(bands[ahead].get()));
                    let Some(now) = now else { continue };
                    let position = first + now;
                    if position == output.position()
                        && let (Some([low, high]), Some(end)) = (queries.split_off_first(), ends.next())
                    {
                        output.push(tree.latest(low.get()..high.get()), end - position)?;
                    }
                    tree.store(bands[now].get(), position);
                }
                Ok(())
            },
        )
    }
}
