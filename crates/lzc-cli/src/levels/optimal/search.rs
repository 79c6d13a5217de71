//! The search for the cheapest path through one segment, a short stretch at a time. The prices learn from each stretch.

use std::ops::Range;

use lz_core::internal::{Cpu, Match, Past, Repeat};

use super::graph::{ARRIVALS, Graph, OFFSETS, Origin, SPREAD, UNREACHED};
use super::task::{Matches, Task};
use crate::codes::Sequence;
use crate::codes::adaptive::may_hold_addresses;
use crate::codes::fitted::{BIT, histogram_of};
use crate::codes::pricing::{Edge, PRICED_LENS, Pricing, Site, Spot};
use crate::history::Reader;
use crate::levels::frame::Frame;

/// How many positions ahead the prices to be read are fetched.
const AHEAD: usize = 6;
/// The positions searched before the prices learn.
const STRETCH: usize = 512;
/// The last edges of a stretch were chosen without knowing what follows, so the next takes up this many bytes again.
const OVERLAP: usize = 24;
/// How many positions after the start of a long copy are searched for a better one.
const PATIENCE: usize = 16;
/// Hardly any copy from a new source costs less than this.
const LEAST_PRICE: u32 = 12 * BIT;
/// A repeat offset is tried even if an earlier one matched this many bytes more, since it leaves another state.
const SHORTFALL: usize = 2;
/// The bytes at the start of a segment by which its alphabet is judged, and the most letters in a small one.
const SAMPLE: usize = 4 << 10;
const SMALL_ALPHABET: usize = 8;

const _: () = assert!(STRETCH + PRICED_LENS <= OFFSETS && PATIENCE < PRICED_LENS);

/// The buffers of a search, and the prices as it leaves them.
pub struct Search<P: Pricing> {
    pub prices: Box<P>,
    graph: Graph,
    /// The state after each arrival from which edges were tried.
    states: Vec<[P::State; ARRIVALS]>,
    edges: Vec<Edge>,
    /// About how many edges the prices have seen. While they are few, the prices are refreshed sooner.
    learnt: usize,
}

/// The text up to the end of a segment, and where its copies come from.
struct Sources<'a, M> {
    text: &'a [u8],
    reader: Reader<'a>,
    matches: &'a mut M,
    /// The long repeats that end after the position.
    repeats: &'a [Repeat],
    frame: &'a Frame,
}

impl<P: Pricing> Search<P> {
    /// The most memory that one takes, beside what its prices allocate.
    pub const MEMORY: usize =
        size_of::<P>() + Graph::MEMORY + OFFSETS * (ARRIVALS * size_of::<P::State>() + size_of::<Edge>());

    pub fn new(prices: Box<P>, are_new: bool) -> Self {
        let states = vec![[P::State::default(); ARRIVALS]; OFFSETS];
        Self { prices, graph: Graph::new(), states, edges: Vec::new(), learnt: if are_new { 1 } else { usize::MAX } }
    }

    /// Replaces `sequences` by the parse of the segment `range`. The last one may be a run with no copy.
    pub fn parse(
        &mut self,
        task: &Task,
        range: Range<usize>,
        matches: &mut impl Matches,
        sequences: &mut Vec<Sequence>,
    ) {
        sequences.clear();
        self.graph.set_effort(task.effort);
        let (text, reader) = (&task.view.text[..range.end], task.view.reader());
        let repeats = &task.repeats[task.repeats.partition_point(|repeat| repeat.end() <= range.start)..];
        let mut sources = Sources { text, reader, matches, repeats, frame: task.frame };
        Cpu::detect().run(
            #[inline(always)]
            |cpu| {
                self.prime(cpu, text, range.start);
                // The search of text has a copy of its own, so that it pays nothing for corrections.
                if P::HAS_CORRECTIONS && may_hold_addresses(&text[range.start..]) {
                    self.parse_stretches::<true>(cpu, range.start, &mut sources, task.effort.refresh, sequences);
                } else {
                    self.parse_stretches::<false>(cpu, range.start, &mut sources, task.effort.refresh, sequences);
                }
            },
        );
    }

    /// If the alphabet at `start` is small, as in DNA, shows the prices some of the text as literals.
    ///
    /// There, a parse that starts with dear literals takes short copies everywhere, and so never learns that literals
    /// are cheaper. On other text it is the start with cheap literals that misleads.
    #[inline(always)]
    fn prime(&mut self, cpu: Cpu, text: &[u8], start: usize) {
        let sample = start..text.len().min(start + SAMPLE);
        let counts = histogram_of(text[sample.clone()].iter().copied()).map(|count| count as usize);
        // A run of one byte is no small alphabet: its copies are the cheapest there are.
        let letters = || counts.iter().filter(|&&count| (sample.len() / 32 + 1..=sample.len() / 2).contains(&count));
        let is_small = letters().count() <= SMALL_ALPHABET && letters().sum::<usize>() > sample.len() / 10 * 9;
        self.prices.expect_cheap_literals(is_small);
        let mut state = P::State::default();
        for position in sample.filter(|_| is_small) {
            self.prices.learn(cpu, &state, Spot { text, position, predicted: 0, old_word: None }, Edge::Literal);
            P::advance(&mut state, Edge::Literal);
        }
    }

    #[inline(always)]
    fn parse_stretches<const CORRECTS: bool>(
        &mut self,
        cpu: Cpu,
        mut position: usize,
        sources: &mut Sources<impl Matches>,
        refresh: usize,
        sequences: &mut Vec<Sequence>,
    ) {
        let (mut state, mut run, mut unpriced, end) = (P::State::default(), 0, 0, sources.text.len());
        self.prices.refresh();
        sources.matches.start(sources.text, position);
        while position < end {
            if unpriced >= refresh.min(self.learnt) {
                self.prices.refresh();
                (self.learnt, unpriced) = (self.learnt.saturating_add(unpriced), 0);
            }
            sources.matches.go_back(position);
            sources.pass_repeats(position);
            self.graph.restart(P::recent(&state).first().copied().unwrap_or(0));
            self.states[0][0] = state;
            let repeats = sources.repeats;
            let explored = position + self.explore::<_, CORRECTS>(cpu, position, sources);
            sources.repeats = repeats;
            let settled = if explored == end || self.graph.has_long_copy() { end } else { explored - OVERLAP };
            self.graph.trace::<CORRECTS>(&mut self.edges);
            while let Some(edge) = self.edges.pop().filter(|_| position < settled) {
                self.prices.learn(cpu, &state, sources.spot::<P, CORRECTS>(&state, position), edge);
                P::advance(&mut state, edge);
                (position, unpriced) = (position + edge.len(), unpriced + 1);
                match edge {
                    Edge::Literal | Edge::Correction => run += edge.len() as u32,
                    Edge::Copy { distance, len } => {
                        sequences.push(Sequence { run: std::mem::take(&mut run), len: len as u32, distance })
                    }
                }
            }
            self.edges.clear();
        }
        if run > 0 {
            sequences.push(Sequence { run, len: 0, distance: 0 });
        }
    }

    /// Tries the edges from each position of the stretch at `start`, and returns how many positions that was.
    #[inline(always)]
    fn explore<M: Matches, const CORRECTS: bool>(&mut self, cpu: Cpu, start: usize, sources: &mut Sources<M>) -> usize {
        let (graph, states, text) = (&mut self.graph, &mut self.states[..OFFSETS], sources.text);
        let (mut offset, mut stop, slack) = (0, STRETCH.min(text.len() - start), graph.slack());
        while offset < stop {
            // With one arrival, most positions lie inside a copy and have none.
            if M::ARRIVALS == 1 && graph.limit(offset) == UNREACHED {
                offset += 1;
                continue;
            }
            let position = start + offset;
            sources.matches.go_on(text, &sources.reader, position);
            self.prices.prefetch(text, position + AHEAD);
            let mut rival = graph.arrival(offset + 1, 0).cost;
            if graph.farthest > offset {
                rival = rival.min(graph.arrival(graph.farthest, 0).cost);
            }
            let limit = (graph.arrival(offset, 0).cost + SPREAD).min(rival + slack).min(UNREACHED);
            for slot in 0..M::ARRIVALS {
                let arrival = graph.arrival(offset, slot);
                if arrival.cost >= limit {
                    break;
                }
                let edge = arrival.edge::<CORRECTS>();
                let mut state = states[(offset - edge.len().min(offset)) % OFFSETS][arrival.slot_before()];
                if offset > 0 {
                    P::advance(&mut state, edge);
                }
                states[offset % OFFSETS][slot] = state;
                let state = &states[offset % OFFSETS][slot];
                let site = self.prices.site(cpu, state, sources.spot::<P, CORRECTS>(state, position));
                let origin = Origin { offset, slot, cost: arrival.cost };
                if arrival.cost < graph.limit(offset + 1) {
                    graph.step(M::ARRIVALS, origin, arrival.distance, Edge::Literal, site.literal());
                }
                if let Some(price) = site.correction() {
                    graph.step(M::ARRIVALS, origin, arrival.distance, Edge::Correction, price);
                }
                let covered = sources.try_recent(graph, position, origin, P::recent(state), &site);
                if slot == 0 && arrival.cost < rival + slack / 2 {
                    sources.try_new(graph, position, origin, covered, &site);
                }
            }
            offset += 1;
            if graph.has_long_copy() {
                stop = stop.min(offset + PATIENCE);
            }
        }
        stop
    }
}

impl<'a, M: Matches> Sources<'a, M> {
    #[inline(always)]
    fn pass_repeats(&mut self, position: usize) {
        while let Some((_, rest)) = self.repeats.split_first().filter(|(repeat, _)| repeat.end() <= position) {
            self.repeats = rest;
        }
    }

    #[inline(always)]
    fn spot<P: Pricing, const CORRECTS: bool>(&mut self, state: &P::State, position: usize) -> Spot<'a> {
        let predicted = P::predicting_distance(state).and_then(|distance| self.reader.byte(position, distance));
        let old_word = P::correcting_distance(state)
            .filter(|_| CORRECTS)
            .and_then(|distance| self.reader.bytes(position, distance));
        Spot { text: self.text, position, predicted: predicted.unwrap_or(0), old_word }
    }

    /// Adds the copies at the repeat offsets, and returns the length up to which other sources can hardly be cheaper.
    #[inline(always)]
    fn try_recent(
        &mut self,
        graph: &mut Graph,
        position: usize,
        origin: Origin,
        recent: &[usize],
        site: &impl Site,
    ) -> usize {
        let text = self.text;
        let Some(pair) = text.get(position..position + 2) else { return 1 };
        let mut matching = 0u32;
        for (rank, &distance) in recent.iter().enumerate() {
            let matches = match self.reader.is_near(position, distance) {
                true => text[position - distance..][..2] == *pair,
                false => self.reader.starts_with_far(position, distance, [pair[0], pair[1]]),
            };
            matching |= u32::from(matches) << rank;
        }
        let mut covered = 1;
        while matching != 0 {
            let rank = matching.trailing_zeros() as usize;
            matching &= matching - 1;
            let len = graph.match_len(text, &mut self.reader, position, origin.offset, recent[rank], 2);
            if len + SHORTFALL > covered && self.frame.allows(position, recent[rank]) {
                let lens = (covered + 1).saturating_sub(SHORTFALL).max(2)..=len;
                graph.copy(M::ARRIVALS, origin, recent[rank], lens, site.recent(rank, recent[rank]));
                covered = covered.max(len);
            }
        }
        covered
    }

    /// Adds the copies of more than `covered` bytes, each length from the nearest source that is known.
    #[inline(always)]
    fn try_new(&mut self, graph: &mut Graph, position: usize, origin: Origin, mut covered: usize, site: &impl Site) {
        let text = self.text;
        covered = covered.max(graph.least_useful_len(origin.offset, origin.cost + LEAST_PRICE).saturating_sub(1));
        for Match { distance, len } in self.matches.at(text, position, covered) {
            let distance = distance as usize;
            let mut len = self.reader.within_reach(position, distance, (len as usize).min(text.len() - position));
            if len >= M::EXACT_BELOW {
                len = graph.match_len(text, &mut self.reader, position, origin.offset, distance, len.min(PRICED_LENS));
            }
            if len > covered && self.frame.allows(position, distance) {
                if !graph.has_from_cheaper(origin, distance, covered + 1..=len) {
                    graph.copy(M::ARRIVALS, origin, distance, covered + 1..=len, site.distance(distance));
                }
                covered = len;
            }
        }
        self.pass_repeats(position);
        if let Some(repeat) = self.repeats.first().filter(|repeat| repeat.start <= position) {
            let known = (repeat.end().min(text.len()) - position).min(PRICED_LENS);
            let len = graph.match_len(text, &mut self.reader, position, origin.offset, repeat.distance, known);
            if len > covered {
                graph.copy(M::ARRIVALS, origin, repeat.distance, covered + 1..=len, site.distance(repeat.distance));
            }
        }
    }
}
