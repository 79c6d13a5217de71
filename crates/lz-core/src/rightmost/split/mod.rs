//! Rightmost sources by the paper's method, which splits the phrases into three classes.
//!
//! The rows are cut into blocks. *Long* phrases are few, and are answered from sampled positions. Short phrases whose
//! interval *crosses* a block boundary have few distinct intervals, which form a small tree. The others lie *inside* a
//! block, and are range predecessor queries over its points (row, position).
//!
//! Only the points of one range of the text are in memory at a time: a *slab*, which the paper calls a phase. Slabs go from
//! right to left, so the first source that a phrase meets is its rightmost; until then it stays open.

mod crossing;
mod inside;
mod long;
mod parameters;
mod queries;
mod sample_space;
mod samples;
mod slab;
mod sparse_tree;
#[cfg(test)]
mod tests;

use std::ops::Range;

use super::problem::Problem;
use crate::ParseError;
use crate::output::{Output, Receiver};
use crate::position::Position;
use crossing::Crossing;
use inside::Blocks;
use parameters::Parameters;
use queries::Queries;
use slab::Slab;

/// The share of the memory that a batch's queries take. The rest holds their intervals at first, and then the slabs. More
/// makes fewer batches, each a pass over the text, but more and shorter slabs.
const QUERY_PERCENT: usize = 60;

/// How much of each kind of work a run had, so that tests can tell that they reached it.
#[derive(Debug, Default)]
struct Census {
    long: usize,
    crossing: usize,
    inside: usize,
    slabs: usize,
    batches: usize,
}

pub(super) fn find<P: Position>(
    problem: &Problem,
    output: &mut Output,
    progress: &mut dyn FnMut(f64),
) -> Result<(), ParseError> {
    let parameters = Parameters::new(problem.order.text().len(), problem.spare, problem.cpu);
    find_with::<P>(problem, &parameters, output, progress).map(drop)
}

fn find_with<P: Position>(
    problem: &Problem,
    parameters: &Parameters,
    output: &mut Output,
    progress: &mut dyn FnMut(f64),
) -> Result<Census, ParseError> {
    let is_long = |phrase: &Range<usize>| phrase.len() >= parameters.long_len;
    let long_phrases: Vec<_> = problem.phrases_from(0).filter(is_long).collect();
    let mut long_sources = long::sources(problem, &long_phrases, parameters)?.into_iter();

    let batches = problem.batches((parameters.memory / 100 * QUERY_PERCENT / Queries::<P>::BYTES_EACH).max(1));
    let mut census = Census::default();
    let (work, mut done) = (batches.iter().map(|(_, last_start)| last_start + 1).sum::<usize>(), 0);
    for (size, last_start) in batches {
        let phrases = problem.phrases_from(output.position()).take(size);
        let mut queries = Queries::<P>::new(problem, phrases.clone().filter(|phrase| !is_long(phrase)), parameters)?;
        let mut report = |position| progress((done + last_start - position) as f64 / work as f64);
        answer(problem, parameters, &mut queries, &mut census, &mut report)?;
        done += last_start + 1;
        census.batches += 1;

        let mut short_sources = queries.sources();
        for phrase in phrases {
            census.long += usize::from(is_long(&phrase));
            let source = if is_long(&phrase) { long_sources.next() } else { short_sources.next() };
            output.push(source.expect("every phrase is in a class"), phrase.len())?;
        }
    }
    Ok(census)
}

/// Takes slabs from the last query leftward until none is open, and reports where each one started.
fn answer<P: Position>(
    problem: &Problem,
    parameters: &Parameters,
    queries: &mut Queries<P>,
    census: &mut Census,
    report: &mut dyn FnMut(usize),
) -> Result<(), ParseError> {
    let (mut end, spare) = (queries.last_start, parameters.memory.saturating_sub(queries.bytes()));
    let (inside, crossing) = queries.lists();
    census.inside += inside.iter().map(|list| list.open).sum::<usize>();
    census.crossing += crossing.open;

    let mut crossing = Crossing::new(crossing, problem.order.text().len() + 1, parameters.block_bits);
    let mut blocks = Blocks::new(problem, inside, parameters)?;
    let mut slab = Slab::new(problem, parameters, spare.saturating_sub(crossing.tree.bytes() + blocks.bytes()))?;
    while end > 0 && (crossing.is_open() || blocks.is_open()) {
        slab.load(problem, end, &crossing.tree);
        problem.workers.both(|| crossing.answer(&slab), || blocks.answer(problem, &slab)).0?;
        end = slab.start;
        census.slabs += 1;
        report(end);
    }
    Ok(())
}
