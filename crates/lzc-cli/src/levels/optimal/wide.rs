//! The thorough search of a stretch, which keeps several ways to each position and may cut a copy short.

use lz_core::internal::{Cpu, Match};

use super::graph::{ARRIVALS, Graph, OFFSETS, Origin, SPREAD, UNREACHED};
use super::long::{LONG, PATIENCE};
use super::sources::{LEAST_PRICE, Sources};
use super::task::Matches;
use crate::codes::pricing::{Edge, Pricing, Site};
use crate::levels::table::Search;

/// How many positions ahead the prices to be read are fetched.
const AHEAD: usize = 6;
/// A repeat offset is tried even if an earlier one matched this many bytes more, since it leaves another state.
const SHORTFALL: usize = 2;

pub struct Wide<P: Pricing> {
    graph: Graph,
    /// The state after each arrival from which edges were tried.
    states: Vec<[P::State; ARRIVALS]>,
}

impl<P: Pricing> Wide<P> {
    pub const MEMORY: usize = Graph::MEMORY + OFFSETS * ARRIVALS * size_of::<P::State>();
    pub const MOST_POSITIONS: usize = OFFSETS - 2 * LONG;

    pub fn new() -> Self {
        Self { graph: Graph::new(), states: vec![[P::State::default(); ARRIVALS]; OFFSETS] }
    }

    /// Searches up to `positions` from `start`, and returns how many. Appends the edges of the best path, last first.
    #[inline(always)]
    pub fn search<M: Matches>(
        &mut self,
        (cpu, prices, effort): (Cpu, &P, Search),
        (start, state): (usize, P::State),
        positions: usize,
        sources: &mut Sources<M>,
        edges: &mut Vec<Edge>,
    ) -> usize {
        let (graph, states, text) = (&mut self.graph, &mut self.states[..OFFSETS], sources.text);
        graph.set_effort(effort);
        graph.restart(start, P::recent(&state).first().copied().unwrap_or(0));
        states[0][0] = state;
        let (mut offset, mut stop, slack) = (0, positions, graph.slack());
        while offset < stop {
            let position = start + offset;
            sources.matches.go_on(text, &sources.reader, position);
            prices.prefetch(text, position + AHEAD);
            let mut further = graph.arrival(offset + 1, 0).cost;
            if graph.farthest > offset {
                further = further.min(graph.arrival(graph.farthest, 0).cost);
            }
            let limit = (graph.arrival(offset, 0).cost + SPREAD).min(further + slack).min(UNREACHED);
            for slot in 0..ARRIVALS {
                let arrival = graph.arrival(offset, slot);
                if arrival.cost >= limit {
                    break;
                }
                let edge = arrival.edge();
                let mut state = states[(offset - edge.len().min(offset)) % OFFSETS][arrival.slot_before()];
                if offset > 0 {
                    P::advance(&mut state, edge);
                }
                states[offset % OFFSETS][slot] = state;
                let state = &states[offset % OFFSETS][slot];
                let site = prices.site(cpu, state, sources.spot::<P>(state, position));
                let origin = Origin { offset, slot, cost: arrival.cost };
                if arrival.cost < graph.limit(offset + 1) {
                    graph.literal(origin, arrival.distance, site.literal());
                }
                let covered = try_recent(sources, graph, position, origin, P::recent(state), &site);
                if slot == 0 && arrival.cost < further + slack / 2 {
                    try_new(sources, graph, position, origin, covered, &site);
                }
            }
            offset += 1;
            if !sources.long_copies.is_empty() {
                stop = stop.min(offset + PATIENCE);
            }
        }
        graph.trace(sources.long_copies.best(), edges);
        stop
    }
}

/// Adds the copies at the repeat offsets, and returns the length up to which other sources can hardly be cheaper.
#[inline(always)]
fn try_recent<M>(
    sources: &mut Sources<M>,
    graph: &mut Graph,
    position: usize,
    origin: Origin,
    recent: &[usize],
    site: &impl Site,
) -> usize {
    let (mut matching, mut covered) = (sources.matching(position, recent), 1);
    while matching != 0 {
        let rank = matching.trailing_zeros() as usize;
        matching &= matching - 1;
        let (distance, len) = (recent[rank], sources.match_len(position, recent[rank], 2));
        if len + SHORTFALL > covered && sources.frame.allows(position, distance) {
            let lens = (covered + 1).saturating_sub(SHORTFALL).max(2)..=len;
            graph.copy(&mut sources.long_copies, origin, distance, lens, site.recent(rank, distance));
            covered = covered.max(len);
        }
    }
    covered
}

/// Adds the copies of more than `covered` bytes, each length from the nearest source that is known.
#[inline(always)]
fn try_new<M: Matches>(
    sources: &mut Sources<M>,
    graph: &mut Graph,
    position: usize,
    origin: Origin,
    mut covered: usize,
    site: &impl Site,
) {
    let text = sources.text;
    covered = covered.max(graph.least_useful_len(origin.offset, origin.cost + LEAST_PRICE).saturating_sub(1));
    let mut found = sources.matches.find(text, position, covered, false);
    while found != 0 {
        let Match { distance, len } = sources.matches.found(found.trailing_zeros() as usize);
        found &= found - 1;
        let (distance, len) = (distance as usize, sources.full_len(position, distance as usize, len as usize));
        if len > covered && sources.frame.allows(position, distance) {
            if !graph.has_from_cheaper(origin, distance, covered + 1..=len) {
                graph.copy(&mut sources.long_copies, origin, distance, covered + 1..=len, site.distance(distance));
            }
            covered = len;
        }
    }
    if let Some((distance, len)) = sources.repeat_at(position).filter(|&(_, len)| len > covered) {
        graph.copy(&mut sources.long_copies, origin, distance, covered + 1..=len, site.distance(distance));
    }
}
