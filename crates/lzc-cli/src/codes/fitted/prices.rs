//! What the fitted code is likely to charge, learnt from the phrases so far, for a parser that weighs its choices.
#![allow(dead_code)]

use super::{BIT, COUNT_SYMBOLS, Coded, DISTANCE_KINDS, DISTANCE_MEANINGS, DISTANCE_SYMBOLS, log2};

/// When a stream's counts add up to this they are halved, so that prices follow the data as the code's tables do.
const MEMORY: u32 = 1 << 13;

/// Prices in units of [`BIT`]. They change only at [`Prices::refresh`].
#[derive(Clone, Debug)]
pub(crate) struct Prices {
    literals: Model<256>,
    runs: Model<COUNT_SYMBOLS>,
    /// After no literal, one, and more.
    distances: [Model<DISTANCE_SYMBOLS>; 3],
    lengths: [Model<COUNT_SYMBOLS>; DISTANCE_KINDS],
}

impl Prices {
    /// Prices at which every symbol is equally likely.
    pub fn new() -> Self {
        Self {
            literals: Model::new(),
            runs: Model::new(),
            distances: [Model::new(); 3],
            lengths: [Model::new(); DISTANCE_KINDS],
        }
    }

    pub fn observe_literals(&mut self, literals: &[u8]) {
        literals.iter().for_each(|&byte| self.literals.observe(byte));
    }

    /// Learns from a copy after `run` literals. `distance` comes from [`Recent::code`](super::Recent::code).
    pub fn observe_copy(&mut self, run: u32, distance: Coded, len: u32) {
        self.runs.observe(Coded::count(run).symbol);
        self.distances[run.min(2) as usize].observe(distance.symbol);
        self.lengths[kind_of(distance)].observe(Coded::count(len - 1).symbol);
    }

    /// Brings the prices up to date with what was observed.
    pub fn refresh(&mut self) {
        self.literals.refresh();
        self.runs.refresh();
        self.distances.iter_mut().for_each(Model::refresh);
        self.lengths.iter_mut().for_each(Model::refresh);
    }

    #[inline(always)]
    pub fn literal(&self, byte: u8) -> u32 {
        self.literals.prices[usize::from(byte)]
    }

    /// The price of saying that `run` literals, fewer than 2^22, come before a copy.
    #[inline(always)]
    pub fn run(&self, run: u32) -> u32 {
        self.runs.price(Coded::count(run))
    }

    #[inline(always)]
    pub fn distance(&self, run: u32, distance: Coded) -> u32 {
        self.distances[run.min(2) as usize].price(distance)
    }

    /// The price of a length from 1 to 2^22.
    #[inline(always)]
    pub fn length(&self, distance: Coded, len: u32) -> u32 {
        self.lengths[kind_of(distance)].price(Coded::count(len - 1))
    }
}

#[inline(always)]
fn kind_of(distance: Coded) -> usize {
    DISTANCE_MEANINGS[usize::from(distance.symbol)].kind.into()
}

#[derive(Clone, Copy, Debug)]
struct Model<const SYMBOLS: usize> {
    counts: [u32; SYMBOLS],
    prices: [u32; SYMBOLS],
}

impl<const SYMBOLS: usize> Model<SYMBOLS> {
    fn new() -> Self {
        Self { counts: [0; SYMBOLS], prices: [log2(SYMBOLS as u32); SYMBOLS] }
    }

    fn observe(&mut self, symbol: u8) {
        self.counts[usize::from(symbol)] += 1;
    }

    fn refresh(&mut self) {
        while self.counts.iter().sum::<u32>() > MEMORY {
            self.counts = self.counts.map(|count| count / 2);
        }
        let total = log2(2 * self.counts.iter().sum::<u32>() + SYMBOLS as u32);
        self.prices = self.counts.map(|count| total - log2(2 * count + 1));
    }

    #[inline(always)]
    fn price(&self, coded: Coded) -> u32 {
        self.prices[usize::from(coded.symbol)] + u32::from(coded.width) * BIT
    }
}
