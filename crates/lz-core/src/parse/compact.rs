//! The `compact` engine: the rows of the text stream out of the FM-index, and the visited ones give the candidates.
//!
//! A stretch of text passes through four stages, and each round runs all four on consecutive stretches:
//!
//! 1. *walk*: the row of each position, which is the inverse suffix array, by interleaved LF walks;
//! 2. *visit*: in text order, mark each row and note the nearest marked rows, which hold its previous and next
//!    smaller value;
//! 3. *speculate*: chains of phrases locate those rows in batches and compare the text;
//! 4. *follow*: the true parse reads their factors and goes to the sink.

use std::ops::Range;

use super::greedy::{self, Factor, SmallerValues};
use super::run::Run;
use crate::ParseError;
use crate::cpu::{Cpu, descending, lookahead};
use crate::fm::FmIndex;
use crate::output::Receiver;
use crate::pages::{OutOfMemory, Pages};
use crate::position::Position;
use crate::succinct::bits::Bits;
use crate::succinct::neighbour_set::NeighbourSet;

/// The walks of one task: several times the lanes, and small enough to even out the threads' loads.
const WALKS_A_TASK: usize = 192;
/// The pairs that are held for each position of a stretch: rows in each of the four stages, and factors in two.
const BUFFERS: usize = 4 + 2;

struct Stretch<P> {
    positions: Range<usize>,
    /// For each position, after the walk its row (first), and after the visit the rows of its two neighbours.
    rows: Pages<[P; 2]>,
}

enum Stage<'a, P> {
    Walk { first: usize, rows: &'a mut [[P; 2]] },
    Visit { visited: &'a mut NeighbourSet, first: usize, rows: &'a mut [[P; 2]] },
    Speculate { first: usize, factors: &'a mut [Factor<P>] },
}

struct Lookup<'a, P> {
    index: &'a FmIndex,
    stretch: &'a Stretch<P>,
}

impl<P: Position> SmallerValues for Lookup<'_, P> {
    fn find(&self, positions: &[usize], found: &mut [[usize; 2]]) {
        let (first, rows) = (self.stretch.positions.start, &self.stretch.rows[..]);
        for (&position, found) in positions.iter().zip(&mut *found) {
            *found = rows[position - first].map(P::get);
        }
        self.index.locate(found.as_flattened_mut());
    }
}

/// Parses the text within `memory` bytes besides the index. No source is one of the `barred` positions.
pub(super) fn parse<P: Position>(
    run: &mut Run,
    index: &FmIndex,
    memory: usize,
    barred: Option<&Bits>,
    output: &mut impl Receiver,
) -> Result<(), ParseError> {
    let (text, workers, tuning) = (run.text, run.workers, run.tuning);
    let mut visited = NeighbourSet::new(text.len())?;
    let memory = memory.saturating_sub(NeighbourSet::bytes_for(text.len()));
    let stretch_len = run.stretch_len(workers.count(), BUFFERS * size_of::<[P; 2]>(), memory);
    // Where phrases are short, speculating is most of the work, so every thread gets a group even if memory is tight.
    let group_len = stretch_len.div_ceil(workers.count()).max(tuning.group_len.div_ceil(2));
    let stretch = || Ok::<_, OutOfMemory>(Stretch::<P> { positions: 0..0, rows: Pages::zeroed(stretch_len)? });
    let mut stretches = [stretch()?, stretch()?, stretch()?, stretch()?];
    let (mut ready, mut next) = (Pages::<Factor<P>>::zeroed(stretch_len)?, Pages::zeroed(stretch_len)?);
    let walk_len = WALKS_A_TASK * index.walk_spacing();

    while output.position() < text.len() {
        stretches.rotate_right(1);
        let [walking, visiting, speculating, following] = &mut stretches;
        walking.positions = visiting.positions.end..text.len().min(visiting.positions.end + stretch_len);
        let lookup = Lookup { index, stretch: speculating };

        // The long tasks go first.
        let mut tasks = Vec::new();
        let groups = next[..speculating.positions.len()].chunks_mut(group_len);
        for (factors, first) in groups.zip(speculating.positions.clone().step_by(group_len)) {
            if first + factors.len() > output.position() {
                tasks.push(Stage::Speculate { first, factors });
            }
        }
        tasks.push(Stage::Visit {
            visited: &mut visited,
            first: visiting.positions.start,
            rows: &mut visiting.rows[..visiting.positions.len()],
        });
        let (mut first, mut rest) = (walking.positions.start, &mut walking.rows[..walking.positions.len()]);
        while !rest.is_empty() {
            // A task that ends on an inverse sample needs no walk to find its start.
            let (rows, len);
            len = rest.len().min(walk_len - first % walk_len);
            (rows, rest) = rest.split_at_mut(len);
            tasks.push(Stage::Walk { first, rows });
            first += len;
        }

        let perform = |task| match task {
            Stage::Walk { first, rows } => index.rows(
                first..first + rows.len(),
                #[inline(always)]
                move |position, row| descending(rows, position - first)[0] = P::new(row),
            ),
            Stage::Visit { visited, first, rows } => match barred {
                Some(barred) => visit(visited, rows, |offset| barred.get(first + offset), tuning.cpu),
                None => visit(visited, rows, |_| false, tuning.cpu),
            },
            Stage::Speculate { first, factors } => {
                greedy::speculate(text, &lookup, first, tuning.chain_spacing, factors)
            }
        };
        let Range { start, end } = following.positions;
        let follow =
            || greedy::follow(text, &Lookup { index, stretch: following }, start, &ready[..end - start], output);
        workers.beside(follow, tasks.into_iter(), perform)?;
        std::mem::swap(&mut ready, &mut next);
        run.report_parsed(end);
    }
    Ok(())
}

fn visit<P: Position>(visited: &mut NeighbourSet, rows: &mut [[P; 2]], is_barred: impl Fn(usize) -> bool, cpu: Cpu) {
    cpu.run(
        #[inline(always)]
        |_| {
            for (ahead, now) in lookahead(rows.len()) {
                ahead.into_iter().for_each(|ahead| visited.prefetch(rows[ahead][0].get()));
                let Some(now) = now else { continue };
                // Row 0, the empty suffix at the end of the text, stands for a missing neighbour.
                let [below, above] = if is_barred(now) { [0, 0] } else { visited.insert(rows[now][0].get(), 0) };
                rows[now] = [P::new(below), P::new(above)];
            }
        },
    );
}
