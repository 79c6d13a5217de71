//! The quick search of a stretch, which keeps one way to each position and tries each copy only whole.

use lz_core::internal::{Cpu, Match, Past};

use super::graph::filled;
use super::long::{LONG, LongCopy, PATIENCE};
use super::sources::{LEAST_PRICE, Sources};
use super::task::Matches;
use crate::codes::fitted::BIT;
use crate::codes::pricing::{Edge, Pricing, Site};
use crate::levels::table::Search;

/// A stretch's positions, with those that its copies reach. A power of two, so that indexing needs no check.
const OFFSETS: usize = 2048;
/// More copies than this end a stretch early.
const COPIES: usize = 1 << 12;
const MOST_COPIES_OF_A_POSITION: usize = 64;
/// How many positions ahead the prices to be read are fetched.
const AHEAD: usize = 6;
/// The length up to which no copy from a new source pays, and the run of literals after which copies are sought only at
/// every `STRIDE`th position.
const MANY_LETTERS: (usize, usize) = (1, 48);
const FEW_LETTERS: (usize, usize) = (9, 16);
const STRIDE: usize = 4;

/// The cheapest known way to a position, as one number: so the better of two is their minimum, with no branch.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Way(u64);

impl Way {
    const NONE: Self = Self::new(u32::MAX / 2, 0, 0);

    /// One whose last edge is the copy with the number `copy`, or a literal if `len` is 0.
    #[inline(always)]
    const fn new(cost: u32, len: usize, copy: usize) -> Self {
        Self((cost as u64) << 32 | (copy as u64) << 8 | len as u64)
    }

    #[inline(always)]
    fn cost(self) -> u32 {
        (self.0 >> 32) as u32
    }

    #[inline(always)]
    fn len(self) -> usize {
        self.0 as usize % LONG
    }

    #[inline(always)]
    fn copy(self) -> usize {
        (self.0 >> 8) as usize % COPIES
    }
}

const _: () = assert!(LONG == 1 << 8);

/// Offsets count from the start of the stretch.
pub struct Narrow<P: Pricing> {
    paths: Paths,
    /// Round and round, the state at each offset from which edges were tried.
    states: Box<[P::State; LONG]>,
}

struct Paths {
    ways: Box<[Way; OFFSETS]>,
    /// The distance of each copy that was tried.
    distances: Box<[usize; COPIES]>,
}

/// How far a stretch has got.
struct Front {
    /// The farthest offset with a way.
    farthest: usize,
    copies: usize,
    /// The offset at which the search stops.
    stop: usize,
}

impl<P: Pricing> Narrow<P> {
    pub const MOST_POSITIONS: usize = OFFSETS - 2 * LONG;

    pub const MEMORY: usize = OFFSETS * size_of::<Way>() + COPIES * size_of::<usize>() + LONG * size_of::<P::State>();

    pub fn new() -> Self {
        Self { paths: Paths { ways: filled(Way::NONE), distances: filled(0) }, states: filled(P::State::default()) }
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
        let (text, slack) = (sources.text, effort.slack * BIT);
        // Where a literal costs less than the lead, no run of them would ever pass a copy.
        let lead = if sources.has_few_letters { 0 } else { effort.lead * BIT };
        let (useless, calm_run) = if sources.has_few_letters { FEW_LETTERS } else { MANY_LETTERS };
        let Self { paths, states } = self;
        let (mut offset, mut front) = (0, Front { farthest: 0, copies: 0, stop: positions });
        // The way to the offset, and how many literals it ends with.
        let (mut way, mut run) = (Way::new(0, 0, 0), 0);
        (paths.ways[0], states[0]) = (way, state);
        loop {
            let (position, cost, state) = (start + offset, way.cost(), &states[offset % LONG]);
            prices.prefetch(text, position + AHEAD);
            {
                let site = prices.site(cpu, state, sources.spot::<P>(state, position));
                paths.arrive(offset + 1, Way::new(cost + site.literal(), 0, 0), &mut front);
                if run < calm_run || run % STRIDE == 0 {
                    sources.matches.go_on(text, &sources.reader, position);
                    let copy_of = |distance, len| LongCopy { start: position, slot: 0, cost, distance, len };
                    let (recent, mut covered) = (P::recent(state), 1);
                    let mut matching = sources.matching(position, recent);
                    while matching != 0 {
                        let rank = matching.trailing_zeros() as usize;
                        matching &= matching - 1;
                        let (distance, len) = (recent[rank], sources.match_len(position, recent[rank], 2));
                        if len > covered && sources.frame.allows(position, distance) {
                            paths.copy(
                                offset,
                                copy_of(distance, len),
                                site.recent(rank, distance),
                                &mut front,
                                sources,
                            );
                            covered = len;
                        }
                    }

                    // A copy that ends before the farthest way must be cheaper than that to be of use.
                    let is_outrun = cost + LEAST_PRICE >= paths.way(front.farthest).cost() + slack;
                    covered = covered.max(useless).max(if is_outrun { front.farthest - offset } else { 0 });
                    let (mut found, mut longest) = (sources.matches.find(text, position, covered, run > 0), None);
                    while found != 0 {
                        let Match { distance, len } = sources.matches.found(found.trailing_zeros() as usize);
                        found &= found - 1;
                        let (distance, len) =
                            (distance as usize, sources.full_len(position, distance as usize, len as usize));
                        if len > covered && sources.frame.allows(position, distance) {
                            paths.copy(offset, copy_of(distance, len), site.distance(distance), &mut front, sources);
                            (covered, longest) = (len, Some(distance));
                        }
                    }
                    if let Some((distance, len)) = sources.repeat_at(position).filter(|&(_, len)| len > covered) {
                        paths.copy(offset, copy_of(distance, len), site.distance(distance), &mut front, sources);
                        (covered, longest) = (len, Some(distance));
                    }

                    // The longest copy may stand for the last edges too. No position before had it as a candidate.
                    if let Some(distance) = longest
                        && let back @ 1.. = paths.back(sources, position, offset, distance, covered)
                        && sources.frame.allows(position - back, distance)
                    {
                        let (start, offset) = (position - back, offset - back);
                        let (state, cost) = (&states[offset % LONG], paths.way(offset).cost());
                        let site = prices.site(cpu, state, sources.spot::<P>(state, start));
                        let copy = LongCopy { start, slot: 0, cost, distance, len: back + covered };
                        paths.copy(offset, copy, site.distance(distance), &mut front, sources);
                    }
                    if front.copies > COPIES - MOST_COPIES_OF_A_POSITION {
                        front.stop = front.stop.min(offset + 1);
                    }
                }
            }

            // A position is gone on from only if it is cheaper by enough than the next and the farthest.
            let bound = (paths.way(front.farthest).cost() + slack).saturating_sub(lead);
            loop {
                offset += 1;
                way = paths.way(offset);
                let is_promising = way.cost() < bound.min(paths.way(offset + 1).cost() + slack);
                if is_promising | (offset >= front.farthest) {
                    break;
                }
            }
            if offset >= front.stop {
                break;
            }
            run = if way.len() == 0 { run + 1 } else { 0 };
            states[offset % LONG] = states[(offset - way.len().max(1)) % LONG];
            P::advance(&mut states[offset % LONG], paths.edge(way));
        }
        let long_copy = sources.long_copies.best();
        edges.extend(long_copy.map(LongCopy::edge));
        paths.trace(long_copy.map_or(front.farthest, |copy| copy.start - start), edges);
        paths.ways[..=front.farthest].fill(Way::NONE);
        front.stop
    }
}

impl Paths {
    #[inline(always)]
    fn way(&self, offset: usize) -> Way {
        self.ways[offset % OFFSETS]
    }

    #[inline(always)]
    fn edge(&self, way: Way) -> Edge {
        if way.len() == 0 { Edge::Literal } else { Edge::Copy { distance: self.distances[way.copy()], len: way.len() } }
    }

    #[inline(always)]
    fn arrive(&mut self, offset: usize, new: Way, front: &mut Front) {
        self.ways[offset % OFFSETS] = self.way(offset).min(new);
        front.farthest = front.farthest.max(offset);
    }

    /// Adds a copy of any length from `offset`. Its cost is still that of the way there.
    #[inline(always)]
    fn copy<M>(
        &mut self,
        offset: usize,
        copy: LongCopy,
        (price, len_prices): (u32, impl Fn(usize) -> u32),
        front: &mut Front,
        sources: &mut Sources<M>,
    ) {
        let (cost, len) = (copy.cost + price, copy.len.min(LONG - 1));
        if copy.len >= LONG {
            sources.long_copies.add(LongCopy { cost, ..copy });
            front.stop = front.stop.min(offset + 1 + PATIENCE);
        }
        self.distances[front.copies % COPIES] = copy.distance;
        self.arrive(offset + len, Way::new(cost + len_prices(len), len, front.copies), front);
        front.copies += 1;
    }

    /// The bytes in the last edges before `offset` that a copy of `len` bytes from there matches too, as long as it stays
    /// short.
    #[inline(always)]
    fn back<M>(&self, sources: &mut Sources<M>, position: usize, offset: usize, distance: usize, len: usize) -> usize {
        let (text, most) = (sources.text, offset.min((LONG - 1).saturating_sub(len)));
        let (mut back, mut next) = (0, self.way(offset).len().max(1));
        // Most copies fail at the first byte that is tried.
        if next <= most && sources.reader.byte(position - next, distance) == Some(text[position - next]) {
            let matching = sources.reader.match_backward(text, position - most..position, distance);
            while next <= matching {
                (back, next) = (next, next + self.way(offset - next).len().max(1));
            }
        }
        back
    }

    #[inline(always)]
    fn trace(&self, mut offset: usize, edges: &mut Vec<Edge>) {
        while offset > 0 {
            let way = self.way(offset);
            edges.push(self.edge(way));
            offset -= way.len().max(1);
        }
    }
}
