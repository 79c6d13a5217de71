//! One cache line of a wavelet node: 128 digits and the counters that rank them.

use bytemuck::{Pod, Zeroable};

use super::shape::{ARITY, DIGIT_BITS};
use crate::succinct::bits::low_bits;

pub(super) const LINE_DIGITS: usize = 128;
/// The digits over which a 16-bit counter runs before it restarts.
pub(super) const SPAN_DIGITS: usize = 1 << 16;
pub(super) const SPAN_LINES: usize = SPAN_DIGITS / LINE_DIGITS;

/// Sixty-four digits, as one word for each of their bits.
pub(super) type Planes = [u64; DIGIT_BITS];

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Line {
    /// How often each digit occurs from the start of the span to the middle of the line. Counting from the middle leaves
    /// one popcount for either half.
    pub at_middle: [u16; ARITY],
    pub halves: [Planes; 2],
}

impl Line {
    /// How often `digit` occurs in the span before `index`, whose low bits are a place in this line.
    #[inline(always)]
    pub fn rank(&self, index: usize, digit: usize) -> usize {
        self.rank_of_matches(index, digit, matches(&self.halves[index / 64 % 2], digit))
    }

    /// The digit at `index`, and its rank there.
    #[inline(always)]
    pub fn digit_and_rank(&self, index: usize) -> (usize, usize) {
        let planes = &self.halves[index / 64 % 2];
        let bit = |plane: usize| planes[plane] >> (index % 64) & 1;
        let agrees = |plane: usize| planes[plane] ^ bit(plane).wrapping_sub(1);
        let digit = (bit(0) + 2 * bit(1) + 4 * bit(2)) as usize;
        (digit, self.rank_of_matches(index, digit, agrees(0) & agrees(1) & agrees(2)))
    }

    #[inline(always)]
    fn rank_of_matches(&self, index: usize, digit: usize, matches: u64) -> usize {
        // All ones in the first half, where the digits from `index` to the middle are subtracted.
        let first_half = (index as u64 / 64 % 2).wrapping_sub(1);
        let between = u64::from((matches & (low_bits(index) ^ first_half)).count_ones());
        u64::from(self.at_middle[digit]).wrapping_add((between ^ first_half).wrapping_sub(first_half)) as usize
    }
}

/// A bit for each of the 64 digits that equals `digit`.
#[inline(always)]
pub(super) fn matches(planes: &Planes, digit: usize) -> u64 {
    const FLIPS: [[u64; 4]; ARITY] = {
        let mut flips = [[0; 4]; ARITY];
        let mut entry = 0;
        while entry < ARITY * 4 {
            flips[entry / 4][entry % 4] = ((entry / 4) as u64 >> (entry % 4) & 1).wrapping_sub(1);
            entry += 1;
        }
        flips
    };
    let flips = &FLIPS[digit];
    (planes[0] ^ flips[0]) & (planes[1] ^ flips[1]) & (planes[2] ^ flips[2])
}
