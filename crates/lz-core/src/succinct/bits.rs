//! Plain bit vectors, with and without rank.

use std::ops::Range;

use crate::cpu::{Cpu, prefetch};
use crate::pages::{OutOfMemory, Pages};

/// A word with its low `count % 64` bits set.
#[inline(always)]
pub(crate) fn low_bits(count: usize) -> u64 {
    (1 << (count % 64)) - 1
}

/// A bit vector that starts as zeros. Space: one bit a bit.
pub(crate) struct Bits {
    pub words: Pages<u64>,
}

impl Bits {
    /// Room for the indices up to and including `last`.
    pub fn new(last: usize) -> Result<Self, OutOfMemory> {
        Ok(Self { words: Pages::zeroed(last / 64 + 1)? })
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> bool {
        self.words[index / 64] >> (index % 64) & 1 == 1
    }

    #[inline(always)]
    pub fn set(&mut self, index: usize) {
        self.words[index / 64] |= 1 << (index % 64);
    }

    #[inline(always)]
    pub fn prefetch(&self, index: usize) {
        prefetch(&self.words, index / 64);
    }

    /// The first set index in `range`.
    pub fn first_in(&self, range: Range<usize>) -> Option<usize> {
        let ones = Ones { words: &self.words[..range.end.div_ceil(64)], ..self.ones_from(range.start) };
        ones.take(1).find(|&index| index < range.end)
    }

    /// The set indices from `first` on, in order.
    pub fn ones_from(&self, first: usize) -> Ones<'_> {
        let words = &self.words[..];
        Ones { words, index: first / 64, word: words.get(first / 64).map_or(0, |word| word & !low_bits(first)) }
    }
}

#[derive(Clone)]
pub(crate) struct Ones<'a> {
    words: &'a [u64],
    index: usize,
    word: u64,
}

impl Iterator for Ones<'_> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        while self.word == 0 {
            self.word = *self.words.get(self.index + 1)?;
            self.index += 1;
        }
        let bit = self.word.trailing_zeros() as usize;
        self.word &= self.word - 1;
        Some(self.index * 64 + bit)
    }
}

const WORDS_PER_SPAN: usize = 1024;

/// A bit vector with rank. Space: 1.25 bits a bit. A rank is two independent cache misses and one popcount.
pub(crate) struct RankedBits {
    pub bits: Bits,
    /// For each word, the ones between the start of its span and itself.
    in_span: Pages<u16>,
    before_span: Vec<usize>,
}

impl RankedBits {
    /// Room for the indices up to and including `last`, all zero.
    pub fn new(last: usize) -> Result<Self, OutOfMemory> {
        let bits = Bits::new(last)?;
        let words = bits.words.len();
        Ok(Self { bits, in_span: Pages::zeroed(words)?, before_span: vec![0; words.div_ceil(WORDS_PER_SPAN)] })
    }

    pub fn bytes_for(len: usize) -> usize {
        len / 8 + len / 32 + len / 8192
    }

    /// Makes ranks up to `last` right after a change to the bits.
    pub fn recount(&mut self, last: usize, cpu: Cpu) {
        let words = self.bits.words[..=last / 64].chunks(WORDS_PER_SPAN);
        let spans = words.zip(self.in_span.chunks_mut(WORDS_PER_SPAN)).zip(&mut self.before_span);
        cpu.run(
            #[inline(always)]
            |_| {
                let mut total = 0;
                for ((words, in_span), before_span) in spans {
                    *before_span = total;
                    for (word, count) in words.iter().zip(in_span) {
                        *count = (total - *before_span) as u16;
                        total += word.count_ones() as usize;
                    }
                }
            },
        );
    }

    /// The number of ones before `index`.
    #[inline(always)]
    pub fn rank(&self, index: usize) -> usize {
        let word = index / 64;
        let in_word = (self.bits.words[word] & low_bits(index)).count_ones() as usize;
        self.before_span[word / WORDS_PER_SPAN] + usize::from(self.in_span[word]) + in_word
    }

    #[inline(always)]
    pub fn prefetch_rank(&self, index: usize) {
        self.bits.prefetch(index);
        prefetch(&self.in_span, index / 64);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rank_and_ones_match_a_scan_across_spans() {
        let mut rng = fastrand::Rng::with_seed(2);
        for density in [0.0, 0.01, 0.5, 1.0] {
            let last = 140_000;
            let ones: Vec<usize> = (0..=last).filter(|_| rng.f64() < density).collect();
            let mut ranked = RankedBits::new(last).unwrap();
            ones.iter().for_each(|&one| ranked.bits.set(one));
            ranked.recount(last, Cpu::detect());
            for index in 0..=last {
                let rank = ones.partition_point(|&one| one < index);
                assert_eq!(ranked.rank(index), rank);
                if index % 97 == 0 {
                    assert_eq!(ranked.bits.ones_from(index).next(), ones.get(rank).copied());
                }
            }
        }
    }
}
