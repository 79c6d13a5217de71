//! What the fitted code is likely to charge, learnt from the phrases so far.
//!
//! The code writes the length of a run of literals. A parser needs a price for each literal as it comes, so here each
//! one pays for the run's going on, and the copy pays for its ending.

use lz_core::internal::{Cpu, OutOfMemory};

use super::{
    BIT, CONTEXTS, COUNT_SYMBOLS, Coded, DISTANCE_MEANINGS, DISTANCE_SYMBOLS, LOW_BITS, Recent, length_context, log2,
};
use crate::codes::pricing::{Edge, PRICED_LENS, Pricing, Site, Spot};
use crate::format::MAX_BLOCK;

/// Runs from this length on are priced alike.
const LONG_RUN: usize = 15;
/// What a symbol's count gains each time, and what it is taken to start from.
const SEEN: u32 = 8;
const UNSEEN: u32 = 2;
/// Counts fade once they stand for more symbols than this, so that prices follow the data as the code's tables do.
const MEMORY: u32 = 1 << 12;

#[derive(Clone)]
pub(crate) struct FittedPrices {
    literals: Counts<256>,
    /// Whether a run ends at each length, after a recent distance and after a new one.
    run_ends: [[Counts<2>; LONG_RUN + 1]; 2],
    /// After no literal, one, and more.
    distances: [Counts<DISTANCE_SYMBOLS>; 3],
    low_bits: Counts<16>,
    lengths: [Counts<COUNT_SYMBOLS>; CONTEXTS],
    len_prices: [[u16; PRICED_LENS]; CONTEXTS],
}

#[derive(Clone, Copy)]
pub(crate) struct State {
    recent: Recent,
    run: u8,
    was_new: bool,
}

impl Default for State {
    fn default() -> Self {
        Self { recent: Recent::INITIAL, run: 0, was_new: true }
    }
}

impl State {
    #[inline(always)]
    fn len_context(&self, distance: Coded) -> usize {
        usize::from(length_context(DISTANCE_MEANINGS[usize::from(distance.symbol)].kind, self.run.into())) % CONTEXTS
    }
}

impl FittedPrices {
    pub fn new() -> Self {
        Self {
            literals: Counts::NONE,
            run_ends: [[Counts::NONE; LONG_RUN + 1]; 2],
            distances: [Counts::NONE; 3],
            low_bits: Counts::NONE,
            lengths: [Counts::NONE; CONTEXTS],
            len_prices: [[0; PRICED_LENS]; CONTEXTS],
        }
    }
}

impl Pricing for FittedPrices {
    type State = State;

    const LEARNS: bool = true;
    const ONE_WAY_SUFFICES: bool = true;

    fn try_clone(&self) -> Result<Self, OutOfMemory> {
        Ok(self.clone())
    }

    fn copy_from(&mut self, other: &Self) {
        self.clone_from(other);
    }

    #[inline(always)]
    fn recent(state: &State) -> &[usize] {
        &state.recent.0
    }

    #[inline(always)]
    fn advance(state: &mut State, edge: Edge) {
        match edge {
            Edge::Literal => state.run = (state.run + 1).min(LONG_RUN as u8),
            Edge::Copy { distance, .. } => {
                (state.run, state.was_new) = (0, state.recent.0.iter().fold(true, |new, &old| new & (old != distance)));
                state.recent.push(distance);
            }
        }
    }

    #[inline(always)]
    fn site<'a>(&'a self, _: Cpu, state: &'a State, Spot { text, position, .. }: Spot<'a>) -> impl Site {
        let run_end = &self.run_ends[usize::from(state.was_new)][usize::from(state.run)];
        FittedSite {
            prices: self,
            state,
            run_end,
            distances: &self.distances[usize::from(state.run.min(2))],
            byte: text[position],
        }
    }

    #[inline(always)]
    fn learn(&mut self, _: Cpu, state: &State, Spot { text, position, .. }: Spot, edge: Edge) {
        self.run_ends[usize::from(state.was_new)][usize::from(state.run)].add((edge != Edge::Literal).into());
        let Edge::Copy { distance, len } = edge else {
            return self.literals.add(text[position]);
        };
        let distance = state.recent.code(distance);
        self.distances[usize::from(state.run.min(2))].add(distance.symbol);
        if distance.has_low_bits() {
            self.low_bits.add(distance.raw as u8 % 16);
        }
        self.lengths[state.len_context(distance)].add(Coded::count(len.min(MAX_BLOCK) as u32 - 1).symbol);
    }

    #[inline(always)]
    fn refresh(&mut self) {
        self.literals.refresh();
        self.run_ends.as_flattened_mut().iter_mut().for_each(Counts::refresh);
        self.distances.iter_mut().for_each(Counts::refresh);
        self.low_bits.refresh();
        for (counts, prices) in self.lengths.iter_mut().zip(&mut self.len_prices) {
            counts.refresh();
            for (coded, price) in (0..).map(Coded::count).zip(&mut prices[1..]) {
                *price = counts.price(coded) as u16;
            }
        }
    }
}

struct FittedSite<'a> {
    prices: &'a FittedPrices,
    state: &'a State,
    run_end: &'a Counts<2>,
    distances: &'a Counts<DISTANCE_SYMBOLS>,
    byte: u8,
}

impl FittedSite<'_> {
    #[inline(always)]
    fn coded(&self, distance: Coded) -> (u32, impl Fn(usize) -> u32) {
        let lens = &self.prices.len_prices[self.state.len_context(distance)];
        (self.run_end.prices[1] + self.distances.price(distance), |len: usize| lens[len % PRICED_LENS].into())
    }
}

impl Site for FittedSite<'_> {
    #[inline(always)]
    fn literal(&self) -> u32 {
        self.run_end.prices[0] + self.prices.literals.prices[usize::from(self.byte)]
    }

    #[inline(always)]
    fn recent(&self, rank: usize, _: usize) -> (u32, impl Fn(usize) -> u32) {
        self.coded(Coded { symbol: rank as u8, width: 0, raw: 0 })
    }

    #[inline(always)]
    fn distance(&self, distance: usize) -> (u32, impl Fn(usize) -> u32) {
        let distance = self.state.recent.code(distance);
        let (price, lens) = self.coded(distance);
        let low_bits = self.prices.low_bits.prices[distance.raw as usize % 16];
        (if distance.has_low_bits() { price + low_bits - LOW_BITS * BIT } else { price }, lens)
    }
}

#[derive(Clone, Copy)]
struct Counts<const SYMBOLS: usize> {
    counts: [u32; SYMBOLS],
    prices: [u32; SYMBOLS],
}

impl<const SYMBOLS: usize> Counts<SYMBOLS> {
    const NONE: Self = Self { counts: [0; SYMBOLS], prices: [0; SYMBOLS] };

    #[inline(always)]
    fn add(&mut self, symbol: u8) {
        self.counts[usize::from(symbol)] += SEEN;
    }

    #[inline(always)]
    fn refresh(&mut self) {
        while self.counts.iter().sum::<u32>() > SEEN * MEMORY {
            self.counts.iter_mut().for_each(|count| *count -= count.div_ceil(4));
        }
        let total = log2(self.counts.iter().sum::<u32>() + UNSEEN * SYMBOLS as u32);
        for (price, &count) in self.prices.iter_mut().zip(&self.counts) {
            *price = total - log2(count + UNSEEN);
        }
    }

    #[inline(always)]
    fn price(&self, coded: Coded) -> u32 {
        self.prices[usize::from(coded.symbol)] + u32::from(coded.width) * BIT
    }
}
