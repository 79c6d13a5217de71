//! The ways found so far to each position of a short stretch of text.
//!
//! A position keeps its few cheapest *arrivals*, each with another latest distance, since a dearer way there may leave
//! a distance that pays later.

use std::ops::RangeInclusive;

use super::long::{LONG, LongCopies, LongCopy};
use crate::codes::fitted::BIT;
use crate::codes::pricing::Edge;
use crate::levels::table::Search;

/// The most arrivals of a position.
pub const ARRIVALS: usize = 2;
/// An arrival that costs this much more than the cheapest is dropped.
pub const SPREAD: u32 = 12 * BIT;
/// A stretch's positions, with those that its copies reach. A power of two, so that indexing needs no check.
pub const OFFSETS: usize = 1024;
pub const UNREACHED: u32 = u32::MAX / 2;

#[derive(Clone, Copy)]
pub struct Arrival {
    pub cost: u32,
    /// The length of the copy that ends here, or 0 after a literal.
    pub len: u16,
    /// Which of the arrivals where the edge began it continues.
    from: u16,
    /// The distance of the path's latest copy.
    pub distance: usize,
}

impl Arrival {
    const NONE: Self = Self { cost: UNREACHED, len: 0, from: 0, distance: 0 };

    #[inline(always)]
    pub fn edge(self) -> Edge {
        match self.len {
            0 => Edge::Literal,
            len => Edge::Copy { distance: self.distance, len: len.into() },
        }
    }

    #[inline(always)]
    pub fn slot_before(self) -> usize {
        usize::from(self.from) % ARRIVALS
    }
}

/// Where edges start: an arrival, its place and its cost.
#[derive(Clone, Copy)]
pub struct Origin {
    pub offset: usize,
    pub slot: usize,
    pub cost: u32,
}

/// Offsets count from the start of the stretch.
pub struct Graph {
    /// For each offset, cheapest first.
    arrivals: Box<[[Arrival; ARRIVALS]; OFFSETS]>,
    /// For each offset, the cost that a new arrival must beat.
    limits: Box<[u32; OFFSETS]>,
    /// The farthest offset with an arrival.
    pub farthest: usize,
    longest_cut: usize,
    slack: u32,
    /// The position of the first offset.
    start: usize,
}

/// An array that is built on the heap, since it would not fit a small stack.
pub fn filled<T: Clone, const LEN: usize>(value: T) -> Box<[T; LEN]> {
    vec![value; LEN].try_into().unwrap_or_else(|_| unreachable!("the length is right"))
}

impl Graph {
    pub const MEMORY: usize = OFFSETS * (ARRIVALS * size_of::<Arrival>() + size_of::<u32>());

    pub fn new() -> Self {
        let (arrivals, limits) = (filled([Arrival::NONE; ARRIVALS]), filled(UNREACHED));
        Self { arrivals, limits, farthest: 0, longest_cut: 0, slack: 0, start: 0 }
    }

    pub fn set_effort(&mut self, effort: Search) {
        (self.longest_cut, self.slack) = (effort.longest_cut, effort.slack * BIT);
    }

    /// An arrival is not gone on from if it costs this much more than one further on.
    #[inline(always)]
    pub fn slack(&self) -> u32 {
        self.slack
    }

    /// Starts a stretch at `start`, after a copy at `distance`.
    #[inline(always)]
    pub fn restart(&mut self, start: usize, distance: usize) {
        self.arrivals[..=self.farthest].fill([Arrival::NONE; ARRIVALS]);
        self.limits[..=self.farthest].fill(UNREACHED);
        (self.start, self.farthest) = (start, 0);
        self.arrivals[0][0] = Arrival { cost: 0, distance, ..Arrival::NONE };
        self.limits[0] = 0;
    }

    #[inline(always)]
    pub fn arrival(&self, offset: usize, slot: usize) -> Arrival {
        self.arrivals[offset % OFFSETS][slot]
    }

    #[inline(always)]
    pub fn limit(&self, offset: usize) -> u32 {
        self.limits[offset % OFFSETS]
    }

    /// Adds a way to `offset`, if it is among the cheapest.
    #[inline(always)]
    fn arrive(&mut self, offset: usize, new: Arrival) {
        if new.cost >= self.limit(offset) {
            return;
        }
        let arrivals = &mut self.arrivals[offset % OFFSETS];
        let alike = arrivals[..ARRIVALS - 1].iter().position(|old| old.distance == new.distance);
        let mut slot = alike.unwrap_or(ARRIVALS - 1);
        if arrivals[slot].cost <= new.cost {
            return;
        }
        while slot > 0 && arrivals[slot - 1].cost > new.cost {
            arrivals[slot] = arrivals[slot - 1];
            slot -= 1;
        }
        arrivals[slot] = new;
        self.limits[offset % OFFSETS] = arrivals[ARRIVALS - 1].cost.min(arrivals[0].cost + SPREAD);
        self.farthest = self.farthest.max(offset);
    }

    /// Adds a literal, which keeps the `distance` of the latest copy.
    #[inline(always)]
    pub fn literal(&mut self, origin: Origin, distance: usize, price: u32) {
        self.arrive(
            origin.offset + 1,
            Arrival { cost: origin.cost + price, len: 0, from: origin.slot as u16, distance },
        );
    }

    /// A copy from `offset` that costs `cost` is of no use unless it is this long: it would end behind a cheaper arrival.
    #[inline(always)]
    pub fn least_useful_len(&self, offset: usize, cost: u32) -> usize {
        if cost >= self.arrival(self.farthest, 0).cost + self.slack { self.farthest - offset } else { 0 }
    }

    /// Whether the only copy among `lens` that would be tried is the rest of one that started at less cost.
    #[inline(always)]
    pub fn has_from_cheaper(&self, origin: Origin, distance: usize, lens: RangeInclusive<usize>) -> bool {
        let end = origin.offset + lens.end();
        let started_cheaper = |old: &Arrival| {
            old.distance == distance && self.arrival(end - usize::from(old.len), old.slot_before()).cost < origin.cost
        };
        *lens.start() > self.longest_cut
            && *lens.end() < LONG
            && self.arrivals[end % OFFSETS].iter().any(started_cheaper)
    }

    /// Adds the copies of the lengths `lens` from one source, at the given prices.
    #[inline(always)]
    pub fn copy(
        &mut self,
        long_copies: &mut LongCopies,
        origin: Origin,
        distance: usize,
        lens: RangeInclusive<usize>,
        prices: (u32, impl Fn(usize) -> u32),
    ) {
        let (cost, len_prices, (mut len, longest)) = (origin.cost + prices.0, prices.1, lens.into_inner());
        if longest >= LONG {
            long_copies.add(LongCopy {
                start: self.start + origin.offset,
                slot: origin.slot,
                cost,
                distance,
                len: longest,
            });
        }
        let longest = longest.min(LONG - 1);
        len = len.max(self.least_useful_len(origin.offset, cost));
        while len <= longest {
            if len > self.longest_cut {
                len = longest;
            }
            if cost < self.limit(origin.offset + len) {
                let cost = cost + len_prices(len);
                self.arrive(origin.offset + len, Arrival { cost, len: len as u16, from: origin.slot as u16, distance });
            }
            len += 1;
        }
    }

    /// Appends the edges of the best path, last first. It ends with a long copy if there is one.
    #[inline(always)]
    pub fn trace(&self, long_copy: Option<LongCopy>, edges: &mut Vec<Edge>) {
        let (mut offset, mut slot) = long_copy.map_or((self.farthest, 0), |copy| (copy.start - self.start, copy.slot));
        edges.extend(long_copy.map(LongCopy::edge));
        while offset > 0 {
            let arrival = self.arrival(offset, slot);
            let edge = arrival.edge();
            edges.push(edge);
            (offset, slot) = (offset - edge.len(), arrival.slot_before());
        }
    }
}
