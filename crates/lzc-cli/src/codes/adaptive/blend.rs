//! Adaptive distributions over sixteen symbols, alone and in weighted averages of three.

use std::alloc::{Layout, handle_alloc_error};

use lz_core::internal::{Pages, prefetch};
use wide::{i16x16, u16x16};

/// The frequencies of a distribution add up to `1 << PRECISION`.
pub const PRECISION: u32 = 15;
pub const CELLS: usize = 1 << 16;
pub const MIXERS: usize = 32;
/// What the weights add up to. The rest goes to the symbols, one each, so that none is impossible.
const WHOLE: u16 = (1 << PRECISION) - 16;

/// For each count, the share of 65536 by which a cell moves, and what each lane gains if it rises. At first a cell
/// averages, and later it forgets.
static STEPS: [[u16x16; 2]; 256] = {
    let (mut steps, mut count) = ([[u16x16::ZERO; 2]; 256], 0);
    while count < 256 {
        let rate = (131_072 / (2 * count + 3)) as u16;
        let mut rise = [rate - 1; 16];
        rise[0] = (count < 255) as u16;
        steps[count] = [u16x16::from_array([rate; 16]), u16x16::from_array(rise)];
        count += 1;
    }
    steps
};

/// How much each count says, from 0 to 3.
const CONFIDENCE: [u8; 256] = {
    let (mut confidence, mut count) = ([0; 256], 0);
    while count < 256 {
        confidence[count] = (count > 0) as u8 + (count > 3) as u8 + (count > 31) as u8;
        count += 1;
    }
    confidence
};

/// For each symbol, all ones in the lanes above it.
static ABOVE: [u16x16; 16] = {
    let (mut above, mut lanes, mut symbol) = ([u16x16::ZERO; 16], [u16::MAX; 16], 0);
    while symbol < 16 {
        lanes[symbol] = 0;
        above[symbol] = u16x16::from_array(lanes);
        symbol += 1;
    }
    above
};
const LANE_NUMBERS: u16x16 = u16x16::from_array([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]);

/// One context's statistics, in one vector. Lane `s` is the share of 65536 of the symbols below `s`. That is always 0
/// for lane 0, which counts the symbols seen instead.
trait Cell {
    fn count(&self) -> usize;
    fn share(&self, symbol: usize) -> u32;
    fn learn(&mut self, symbol: usize);
}

impl Cell for u16x16 {
    #[inline(always)]
    fn count(&self) -> usize {
        usize::from(self.as_array()[0] as u8)
    }

    #[inline(always)]
    fn share(&self, symbol: usize) -> u32 {
        let lanes = self.as_array();
        let (is_last, is_not_first) = (!ABOVE[symbol].as_array()[15], ABOVE[0].as_array()[symbol]);
        u32::from((lanes[(symbol + 1) % 16] | is_last) - (lanes[symbol] & is_not_first))
    }

    #[inline(always)]
    fn learn(&mut self, symbol: usize) {
        // The count times its rate is below 65536, so only the rise changes lane 0.
        let [rate, rise] = STEPS[self.count()];
        *self += (rise & (ABOVE[symbol] | !ABOVE[0])) - self.mul_keep_high(rate);
    }
}

/// Where each symbol's part of the range starts.
#[derive(Clone, Copy)]
pub struct Distribution {
    starts: u16x16,
}

impl Distribution {
    #[inline(always)]
    fn of(weighted: u16x16) -> Self {
        Self { starts: (weighted + LANE_NUMBERS) & ABOVE[0] }
    }

    /// The start and the width of a symbol's part.
    #[inline(always)]
    pub fn part(&self, symbol: usize) -> (u32, u32) {
        let starts = self.starts.as_array();
        let (start, end) = (starts[symbol % 16], starts[(symbol + 1) % 16]);
        (start.into(), u32::from(end.wrapping_sub(start)) % (1 << PRECISION))
    }

    /// The symbol whose part holds `point`.
    #[inline(always)]
    pub fn symbol_at(&self, point: u32) -> usize {
        let beyond = self.starts.cast_signed().simd_gt(i16x16::splat(point as i16)).to_bitmask();
        (beyond >> 1 | 1 << 15).trailing_zeros() as usize
    }
}

/// Three cells, and the mixer that weighs them.
#[derive(Clone, Copy)]
pub struct Blend {
    pub cells: [usize; 3],
    pub mixer: usize,
}

/// All that the model has learnt.
pub struct Tables {
    /// One huge page, since they are read at random.
    cells: Pages<[u16x16; CELLS]>,
    /// The weights of the first two cells, for each mixer and each confidence of the last two.
    weights: [[u16; 2]; 16 * MIXERS],
}

impl Tables {
    /// The memory that they take.
    pub const BYTES: usize = CELLS * size_of::<u16x16>() + size_of::<Self>();

    pub fn new() -> Self {
        let mut cells = allocate();
        cells[0].fill(LANE_NUMBERS << 12);
        Self { cells, weights: [[WHOLE / 3; 2]; 16 * MIXERS] }
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.cells.copy_from_slice(&other.cells);
        self.weights = other.weights;
    }

    #[inline(always)]
    pub fn prefetch(&self, cell: usize) {
        prefetch(&self.cells[0], cell);
    }

    #[inline(always)]
    pub fn alone(&self, cell: usize) -> Distribution {
        Distribution::of(self.weighted(cell, WHOLE))
    }

    #[inline(always)]
    pub fn average(&self, blend: Blend) -> Distribution {
        let [a, b, c] = blend.cells;
        let [first, second] = self.weights[self.weights_index(blend)];
        Distribution::of(self.weighted(a, first) + self.weighted(b, second) + self.weighted(c, WHOLE - first - second))
    }

    #[inline(always)]
    fn weighted(&self, cell: usize, weight: u16) -> u16x16 {
        self.cells[0][cell % CELLS].mul_keep_high(u16x16::splat(weight))
    }

    #[inline(always)]
    pub fn learn_single(&mut self, cell: usize, symbol: usize) {
        self.cells[0][cell % CELLS].learn(symbol % 16);
    }

    /// Moves each weight towards its cell's part in the symbol's probability, and the cells towards the symbol.
    #[inline(always)]
    pub fn learn_blended(&mut self, blend: Blend, symbol: usize) {
        let (symbol, index) = (symbol % 16, self.weights_index(blend));
        let [first, second] = self.weights[index];
        let weights = [first, second, WHOLE - first - second];
        let mut credits = [0; 3];
        for input in 0..3 {
            let cell = &mut self.cells[0][blend.cells[input] % CELLS];
            credits[input] = ((cell.share(symbol) * u32::from(weights[input])) >> 8) + 1;
            cell.learn(symbol);
        }
        let total = credits[0] + credits[1] + credits[2];
        let moved = |input: usize| weights[input] - weights[input] / 64 + (500 * credits[input] / total) as u16 + 3;
        self.weights[index] = [moved(0), moved(1)];
    }

    #[inline(always)]
    fn weights_index(&self, blend: Blend) -> usize {
        let confidence = |input: usize| usize::from(CONFIDENCE[self.cells[0][blend.cells[input] % CELLS].count()]);
        (16 * blend.mixer + 4 * confidence(1) + confidence(2)) % (16 * MIXERS)
    }
}

impl Clone for Tables {
    fn clone(&self) -> Self {
        let mut clone = Self { cells: allocate(), weights: self.weights };
        clone.copy_from(self);
        clone
    }
}

/// They are few and of a fixed size, so a refusal is treated as for any small allocation.
fn allocate() -> Pages<[u16x16; CELLS]> {
    Pages::zeroed(1).unwrap_or_else(|_| handle_alloc_error(Layout::new::<[u16x16; CELLS]>()))
}
