//! What a literal is likely to cost. On a small alphabet, short copies cost more than they save.

use crate::codes::fitted::{BIT, histogram_of, total_price};

/// The price is measured anew after this many bytes, on a sample of this many.
const STRETCH: usize = 32 << 10;
const SAMPLE: usize = 512;

/// Literals that are cheaper than this come in long runs.
const CHEAP: u32 = 4 * BIT;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct LiteralPrices {
    pub literal: u32,
    /// What a copy costs more because it ends a long run of them.
    pub run: u32,
    valid_until: usize,
}

impl LiteralPrices {
    /// The prices at `position`, which is within `text` and never goes back.
    #[inline(always)]
    pub fn at(&mut self, text: &[u8], position: usize) -> Self {
        if position >= self.valid_until {
            self.measure(text, position);
        }
        *self
    }

    #[inline(never)]
    fn measure(&mut self, text: &[u8], position: usize) {
        let sample = &text[position..text.len().min(position + SAMPLE)];
        let histogram = histogram_of(sample.iter().copied());
        let literal = ((total_price(histogram) / sample.len() as u64) as u32).max(2 * BIT);
        // Tables of numbers have a low entropy too, but their zeros go into copies and leave dear literals.
        let is_text = histogram[0] == 0;
        let run = if is_text { 4 * CHEAP.saturating_sub(literal) } else { 0 };
        *self = Self { literal, run, valid_until: position + STRETCH };
    }
}
