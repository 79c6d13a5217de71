//! What a literal is likely to cost. On a small alphabet, short copies cost more than they save.

use crate::codes::fitted::{BIT, histogram_of, total_price};

/// The price is measured anew after this many bytes, on a sample of this many.
const STRETCH: usize = 32 << 10;
const SAMPLE: usize = 512;
/// Text with less entropy than this has few letters. Its literals are so cheap that they come in long runs.
const FEW_LETTERS: u32 = 3 * BIT;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct LiteralPrices {
    pub literal: u32,
    pub has_few_letters: bool,
    valid_until: usize,
}

impl LiteralPrices {
    /// The prices at `position`, which is within `text` and never goes back.
    #[inline(always)]
    pub fn at(&mut self, text: &[u8], position: usize) -> Self {
        if position >= self.valid_until {
            *self = Self::measured(text, position);
        }
        *self
    }

    /// What it costs a copy more to say where the `run` of literals before it ends.
    #[inline(always)]
    pub fn of_run(self, run: usize) -> u32 {
        if self.has_few_letters { (run.max(64).ilog2() + 2) * BIT } else { 0 }
    }

    #[inline(never)]
    fn measured(text: &[u8], position: usize) -> Self {
        let sample = &text[position..text.len().min(position + SAMPLE)];
        let histogram = histogram_of(sample.iter().copied());
        let entropy = (total_price(histogram) / sample.len() as u64) as u32;
        // Padding and tables of numbers have a low entropy too, but their commonest byte goes into copies.
        let is_even = histogram.iter().all(|&count| count as usize <= sample.len() / 5 * 3);
        let has_few_letters = entropy < FEW_LETTERS && is_even && histogram[0] == 0;
        Self { literal: entropy.max(2 * BIT), has_few_letters, valid_until: position + STRETCH }
    }
}

/// Whether most of `text` has few letters. Short keys then tell its positions apart too little.
pub(super) fn has_few_letters(text: &[u8]) -> bool {
    const SAMPLES: usize = 5;
    let starts = (0..text.len()).step_by(text.len().div_ceil(SAMPLES).max(1));
    2 * starts.filter(|&start| LiteralPrices::measured(text, start).has_few_letters).count() > SAMPLES
}
