//! Literals and matches, and the symbols that stand for them.

/// The farthest that a match reaches.
pub const WINDOW: usize = 32 << 10;
pub const SHORTEST: usize = 3;
pub const LONGEST: usize = 258;

pub const END_OF_BLOCK: usize = 256;
pub const FIRST_LENGTH: usize = 257;
/// The symbols that may be used. The fixed code has two more of each kind.
pub const MAIN_SYMBOLS: usize = 286;
pub const DISTANCE_SYMBOLS: usize = 30;

/// A match, or a literal: length 1 and distance 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    len: u16,
    distance: u16,
}

/// A symbol, and the bits that follow its code.
#[derive(Clone, Copy, Debug)]
pub struct Symbol {
    pub number: usize,
    pub extra: usize,
    pub extra_bits: usize,
}

impl Symbol {
    /// Among symbols that come in groups of `1 << group_bits` for each number of extra bits.
    #[inline(always)]
    fn of(value: usize, group_bits: u32) -> Self {
        let extra_bits = ((value | 1 << group_bits).ilog2() - group_bits) as usize;
        let number = (extra_bits << group_bits) + (value >> extra_bits);
        Self { number, extra: value & ((1 << extra_bits) - 1), extra_bits }
    }
}

/// The inverse of [`Symbol::of`]: the least value of a symbol, and the number of its extra bits.
#[inline(always)]
fn span(number: usize, group_bits: u32) -> (usize, usize) {
    let extra_bits = (number >> group_bits).saturating_sub(1);
    ((number - (extra_bits << group_bits)) << extra_bits, extra_bits)
}

/// The least length of a symbol from [`FIRST_LENGTH`] on, and the number of its extra bits.
#[inline(always)]
pub fn length_span(symbol: usize) -> (usize, usize) {
    let (least, extra_bits) = span(symbol - FIRST_LENGTH, 2);
    if symbol == MAIN_SYMBOLS - 1 { (LONGEST, 0) } else { (least + SHORTEST, extra_bits) }
}

/// The least distance of a symbol, and the number of its extra bits.
#[inline(always)]
pub fn distance_span(symbol: usize) -> (usize, usize) {
    let (least, extra_bits) = span(symbol, 1);
    (least + 1, extra_bits)
}

impl Token {
    pub const LITERAL: Self = Self { len: 1, distance: 0 };

    #[inline(always)]
    pub fn matching(len: usize, distance: usize) -> Self {
        debug_assert!((SHORTEST..=LONGEST).contains(&len) && (1..=WINDOW).contains(&distance));
        Self { len: len as u16, distance: distance as u16 }
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.len.into()
    }

    #[inline(always)]
    pub fn distance(self) -> usize {
        self.distance.into()
    }

    #[inline(always)]
    pub fn is_literal(self) -> bool {
        self.distance == 0
    }

    /// The symbols of a match's length and distance.
    #[inline(always)]
    pub(super) fn symbols(self) -> (Symbol, Symbol) {
        let length = match self.len() {
            LONGEST => Symbol { number: MAIN_SYMBOLS - 1 - FIRST_LENGTH, extra: 0, extra_bits: 0 },
            len => Symbol::of(len - SHORTEST, 2),
        };
        (Symbol { number: FIRST_LENGTH + length.number, ..length }, Symbol::of(self.distance() - 1, 1))
    }
}
