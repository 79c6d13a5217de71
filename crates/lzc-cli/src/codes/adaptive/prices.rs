//! What the adaptive code charges, from a model of the parser's own.
//!
//! Kinds, literals and lengths are priced from their blends, and distances from a table.
//!
//! Corrections have no price here: the coder finds them among the literals. A search that counts on them makes archives
//! larger.

use lz_core::internal::{Cpu, OutOfMemory};

use super::blend::{Blend, Distribution, Learner, PRECISION, Predictor, Tables};
use super::model::{
    self, Channel, Context, FAR_SLOTS, HUGE_SLOTS, LOW_BITS, NEAR_SLOTS, ORIGIN, SLOT, len_blend, put_copy,
    put_literal, slot_of,
};
use super::state::{LITERAL, Source, State};
use crate::codes::fitted::{BIT, log2};
use crate::codes::pricing::{Edge, Pricing, Site, Spot};
use crate::format::MAX_BLOCK;

/// The prices of symbols, by an eighth of their frequency.
const LOGS: usize = 1 << (PRECISION - 3);

static SYMBOL_PRICES: [u16; LOGS] = {
    let (mut prices, mut eighth) = ([0; LOGS], 0);
    while eighth < LOGS {
        prices[eighth] = (PRECISION * BIT - log2(8 * eighth as u32 + 4)) as u16;
        eighth += 1;
    }
    prices
};

/// What a literal is charged for its decoding time, and a copy twice. Near ties then go to the parse with fewer phrases.
const TOLL: u32 = BIT / 2;

pub(crate) struct AdaptivePrices {
    tables: Tables,
    toll: u32,
    origins: [u16; 16],
    /// For each slot and value of the low bits, the price of the whole number.
    numbers: [[u16; 16]; HUGE_SLOTS],
}

impl AdaptivePrices {
    pub fn new() -> Result<Self, OutOfMemory> {
        Ok(Self { tables: Tables::new()?, toll: TOLL, origins: [0; 16], numbers: [[0; 16]; HUGE_SLOTS] })
    }

    #[inline(always)]
    fn symbol(&self, distribution: &Distribution, symbol: usize) -> u32 {
        SYMBOL_PRICES[distribution.part(symbol).1 as usize / 8 % LOGS].into()
    }

    #[inline(always)]
    fn of_cell(&self, cell: usize) -> [u16; 16] {
        let distribution = self.tables.predictor(Cpu::PORTABLE).single(cell);
        std::array::from_fn(|symbol| self.symbol(&distribution, symbol) as u16)
    }

    #[inline(always)]
    fn number(&self, first: usize, number: usize) -> u32 {
        self.numbers[(first + slot_of(number)) % HUGE_SLOTS][(number + 1) % 16].into()
    }
}

impl Pricing for AdaptivePrices {
    type State = State;

    const LEARNS: bool = true;

    fn try_clone(&self) -> Result<Self, OutOfMemory> {
        Ok(Self { tables: self.tables.try_clone()?, ..*self })
    }

    fn copy_from(&mut self, other: &Self) {
        self.tables.copy_from(&other.tables);
        (self.origins, self.numbers) = (other.origins, other.numbers);
    }

    #[inline(always)]
    fn predicting_distance(state: &State) -> Option<usize> {
        state.predicting_distance()
    }

    #[inline(always)]
    fn recent(state: &State) -> &[usize] {
        &state.recent
    }

    #[inline(always)]
    fn advance(state: &mut State, edge: Edge) {
        match edge {
            Edge::Literal => state.push_literal(),
            Edge::Copy { distance, len } => state.push_copy(distance, len),
        }
    }

    #[inline(always)]
    fn site<'a>(&'a self, cpu: Cpu, state: &'a State, spot: Spot<'a>) -> impl Site {
        let context = Context::at(state, spot.text, 0, spot.position, spot.predicted);
        let predictor = self.tables.predictor(cpu);
        AdaptiveSite {
            prices: self,
            predictor,
            state,
            context,
            kinds: predictor.blended(context.kind()),
            byte: spot.text[spot.position],
        }
    }

    /// There the toll would be a quarter of a literal's price, and would buy many copies that cost more than they save.
    fn expect_cheap_literals(&mut self, are_cheap: bool) {
        self.toll = if are_cheap { 0 } else { TOLL };
    }

    #[inline(always)]
    fn prefetch(&self, text: &[u8], position: usize) {
        if let Some(&[second, first, byte]) = text.get(position.wrapping_sub(2)..=position) {
            let context =
                Context { history: 0, position, pair: u16::from_be_bytes([second, first]).into(), predicted: 0 };
            for blend in
                [context.kind(), context.literal_half(None), context.literal_half(Some(usize::from(byte / 16)))]
            {
                self.tables.predictor(Cpu::PORTABLE).prefetch(blend.cells[2]);
            }
        }
    }

    #[inline(always)]
    fn learn(&mut self, cpu: Cpu, state: &State, spot: Spot, edge: Edge) {
        let context = Context::at(state, spot.text, 0, spot.position, spot.predicted);
        let learner = &mut self.tables.learner(cpu);
        match edge {
            Edge::Literal => put_literal(learner, &context, None, spot.text[spot.position]),
            Edge::Copy { distance, len } => put_copy(learner, state, &context, None, distance, len.min(MAX_BLOCK)),
        }
    }

    #[inline(always)]
    fn refresh(&mut self) {
        self.origins = self.of_cell(ORIGIN);
        for group in 0..HUGE_SLOTS / 16 {
            for (slot, price) in (16 * group..).zip(self.of_cell(SLOT + group)) {
                let width = (slot - if slot < FAR_SLOTS { NEAR_SLOTS } else { FAR_SLOTS }) / 2;
                let low_bits = if width == 0 { [0; 16] } else { self.of_cell(LOW_BITS + slot) };
                let price = price + (width.saturating_sub(4) as u32 * BIT) as u16;
                self.numbers[slot] = std::array::from_fn(|low| price + low_bits[low % (1 << width.min(4))]);
            }
        }
    }
}

/// Learns the symbols and writes nothing.
impl Channel for Learner<'_> {
    #[inline(always)]
    fn single(&mut self, cell: usize, symbol: usize) -> usize {
        self.learn_single(cell, symbol);
        symbol
    }

    #[inline(always)]
    fn blended(&mut self, blend: Blend, symbol: usize) -> usize {
        self.learn_blended(blend, symbol);
        symbol
    }

    #[inline(always)]
    fn raw(&mut self, _: u32, value: usize) -> usize {
        value
    }
}

struct AdaptiveSite<'a> {
    prices: &'a AdaptivePrices,
    predictor: Predictor<'a>,
    state: &'a State,
    context: Context,
    kinds: Distribution,
    byte: u8,
}

impl AdaptiveSite<'_> {
    #[inline(always)]
    fn copy(&self, source: Source) -> (u32, impl Fn(usize) -> u32) {
        let (prices, class) = (self.prices, source.len_class());
        let rest = match source {
            Source::Recent { .. } => 0,
            Source::Near { origin, gap } => u32::from(prices.origins[origin % 16]) + prices.number(NEAR_SLOTS, gap),
            Source::Far { distance } => prices.number(FAR_SLOTS, distance),
        };
        let kind = prices.symbol(&self.kinds, source.kind());
        let head = self.predictor.blended(len_blend(self.state, class, 0));
        (
            2 * prices.toll + kind + rest,
            #[inline(always)]
            move |len| {
                let mut bill = Bill { prices, predictor: self.predictor, next: Some(&head), total: 0 };
                model::len(&mut bill, self.state, class, len);
                bill.total
            },
        )
    }
}

impl Site for AdaptiveSite<'_> {
    #[inline(always)]
    fn literal(&self) -> u32 {
        let mut bill = Bill {
            prices: self.prices,
            predictor: self.predictor,
            next: None,
            total: self.prices.toll + self.prices.symbol(&self.kinds, LITERAL),
        };
        self.context.literal(&mut bill, self.byte);
        bill.total
    }

    #[inline(always)]
    fn recent(&self, rank: usize, _: usize) -> (u32, impl Fn(usize) -> u32) {
        self.copy(Source::Recent { rank })
    }

    #[inline(always)]
    fn distance(&self, distance: usize) -> (u32, impl Fn(usize) -> u32) {
        self.copy(self.state.source(distance))
    }
}

/// Adds up the prices of the symbols.
struct Bill<'a> {
    prices: &'a AdaptivePrices,
    predictor: Predictor<'a>,
    /// The next blend, if it has been worked out already.
    next: Option<&'a Distribution>,
    total: u32,
}

impl Channel for Bill<'_> {
    #[inline(always)]
    fn single(&mut self, cell: usize, symbol: usize) -> usize {
        self.total += self.prices.symbol(&self.predictor.single(cell), symbol);
        symbol
    }

    #[inline(always)]
    fn blended(&mut self, blend: Blend, symbol: usize) -> usize {
        self.total += match self.next.take() {
            Some(distribution) => self.prices.symbol(distribution, symbol),
            None => self.prices.symbol(&self.predictor.blended(blend), symbol),
        };
        symbol
    }

    #[inline(always)]
    fn raw(&mut self, bits: u32, value: usize) -> usize {
        self.total += bits * BIT;
        value
    }
}
