//! Spreads the search of one step over threads.
//!
//! The work goes in rounds. In each, one thread lists the matches of the next segments, the others parse the present
//! ones, and the caller packs the last ones. Every segment of a round starts from the prices that the round before left,
//! so the result does not depend on which thread does what.

use std::mem::swap;
use std::ops::Range;

use lz_core::internal::{OutOfMemory, Workers};

use super::search::Search;
use super::short_copies;
use super::task::{Index, Matches, Round, Task};
use crate::codes::Sequence;
use crate::codes::adaptive::{AdaptivePrices, MODEL_MEMORY};
use crate::codes::pricing::Pricing;
use crate::format::EncodeError;
use crate::levels::counters;

pub(super) type Sink<'a> = &'a mut dyn FnMut(&Parsed) -> Result<(), EncodeError>;

impl Round {
    /// The memory of a round, if a segment's matches take `matches` bytes.
    ///
    /// Each searcher has a segment being listed and one being parsed, and a parse being written and one being packed.
    pub fn memory(self, matches: usize) -> usize {
        let parse = most_sequences(self.positions) * size_of::<Sequence>();
        self.segments * (Search::<AdaptivePrices>::MEMORY + MODEL_MEMORY + 2 * (matches + parse))
    }
}

/// A copy has at least two bytes.
fn most_sequences(positions: usize) -> usize {
    positions / 2 + 1
}

/// The parse of a segment, and the stretch after it that was skipped. A last run of literals has a copy of no bytes.
#[derive(Debug, Default)]
pub(in crate::levels) struct Parsed {
    pub sequences: Vec<Sequence>,
    pub skipped: Range<usize>,
}

#[derive(Default)]
struct Segment<M> {
    range: Range<usize>,
    skipped: Range<usize>,
    matches: M,
}

/// Cuts the step into segments.
struct Lister<'a, I> {
    index: I,
    rest: Range<usize>,
    skipped: &'a [Range<usize>],
    positions: usize,
}

impl<I: Index> Lister<'_, I> {
    /// Fills as many of `segments` as there is text for, and says how many.
    fn list(&mut self, segments: &mut [Segment<I::Matches>]) -> usize {
        let mut count = 0;
        while let Some(segment) = segments.get_mut(count).filter(|_| !self.rest.is_empty()) {
            let limit = self.skipped.first().map_or(self.rest.end, |skipped| skipped.start);
            let end =
                self.index.fill(&mut segment.matches, self.positions, limit).map_or(limit, |next| next.min(limit));
            let skipped = if end == limit { self.skipped.split_off_first() } else { None };
            (segment.range, segment.skipped) = (self.rest.start..end, skipped.cloned().unwrap_or(end..end));
            (self.rest.start, count) = (segment.skipped.end, count + 1);
        }
        count
    }
}

/// One segment's way through a round.
struct Searcher<P: Pricing, M> {
    segment: Segment<M>,
    search: Search<P>,
    parsed: Parsed,
}

impl<P: Pricing, M: Matches> Searcher<P, M> {
    fn new(prices: Box<P>, are_new: bool) -> Self {
        Self { segment: Segment::default(), search: Search::new(prices, are_new), parsed: Parsed::default() }
    }

    fn parse(&mut self, task: &Task, has_learnt: bool) {
        let Self { segment: Segment { range, skipped, matches }, search, parsed } = self;
        let sequences = &mut parsed.sequences;
        search.parse(task, range.clone(), matches, sequences);
        let has_trial = P::LEARNS && (!has_learnt || short_copies::is_due(task, range));
        let was_misled = has_trial && short_copies::teach_literals(task, range.start, sequences, &mut *search.prices);
        // The first segment has no prices to start from but those of a first parse.
        if was_misled || !has_learnt && range.len() >= task.effort.shortest_parsed_twice {
            search.parse(task, range.clone(), matches, sequences);
        }
        if P::LEARNS {
            counters::reparse(task.view, task.frame, range.clone(), sequences, |_| ());
        }
        parsed.skipped = skipped.clone();
    }
}

enum Work<'a, 'task, P: Pricing, I: Index> {
    List(&'a mut Lister<'task, I>, &'a mut [Segment<I::Matches>], &'a mut usize),
    Parse(&'a mut Searcher<P, I::Matches>),
}

/// Parses a step, starting from `prices`, and returns them as its last segment left them.
pub(super) fn parse<P: Pricing, I: Index>(
    task: &Task,
    index: I,
    prices: Box<P>,
    prices_are_new: bool,
    workers: &Workers,
    sink: Sink,
) -> Result<Box<P>, EncodeError> {
    let positions = task.round.positions.min(task.range.len());
    let mut lister = Lister { index, rest: task.range.clone(), skipped: task.skipped, positions };
    let (mut upcoming, mut searchers, mut finished) =
        (Vec::<Segment<_>>::new(), vec![Searcher::new(prices, prices_are_new)], Vec::new());
    let (mut busy, mut to_pack, mut has_learnt) = (0, 0, !prices_are_new);
    // New prices have much to learn, so their rounds start narrow.
    let mut width = if prices_are_new { 1 } else { task.round.segments };
    while busy + to_pack > 0 || !lister.rest.is_empty() {
        // What a worker allocated would stay in that worker's heap after the step, and add up over the workers.
        upcoming.resize_with(width.min(lister.rest.len().div_ceil(positions / 8 + 1)), Segment::default);
        upcoming.iter_mut().try_for_each(|segment| lister.index.prepare(&mut segment.matches, positions))?;
        for Searcher { parsed, .. } in &mut searchers[..busy] {
            parsed.sequences.clear();
            parsed.sequences.reserve_exact(most_sequences(positions));
        }

        let mut listed = 0;
        // The listing may be the longest task, so it starts first.
        let work = [Work::List(&mut lister, &mut upcoming, &mut listed)]
            .into_iter()
            .chain(searchers[..busy].iter_mut().map(Work::Parse));
        let pack = || finished[..to_pack].iter().try_for_each(&mut *sink);
        workers.beside(pack, work, |work| match work {
            Work::List(lister, segments, listed) => *listed = lister.list(segments),
            Work::Parse(searcher) => searcher.parse(task, has_learnt),
        })?;

        finished.resize_with(finished.len().max(busy), Parsed::default);
        searchers[..busy]
            .iter_mut()
            .zip(&mut finished)
            .for_each(|(searcher, parsed)| swap(&mut searcher.parsed, parsed));
        searchers.swap(0, busy.saturating_sub(1));
        has_learnt |= busy > 0;
        start_round(&mut searchers, &mut upcoming[..listed])?;
        (to_pack, busy, width) = (busy, listed, task.round.segments.min(2 * width));
    }
    Ok(searchers.swap_remove(0).search.prices)
}

/// Gives each of the segments a searcher, with the prices of the first searcher.
fn start_round<P: Pricing, M: Matches>(
    searchers: &mut Vec<Searcher<P, M>>,
    segments: &mut [Segment<M>],
) -> Result<(), OutOfMemory> {
    if let Some((first, others)) = searchers.split_first_mut() {
        let needed = others.iter_mut().take(segments.len().saturating_sub(1));
        needed.for_each(|searcher| searcher.search.prices.copy_from(&first.search.prices));
    }
    while searchers.len() < segments.len() {
        searchers.push(Searcher::new(Box::new(searchers[0].search.prices.try_clone()?), false));
    }
    searchers.iter_mut().zip(segments).for_each(|(searcher, segment)| swap(&mut searcher.segment, segment));
    Ok(())
}
