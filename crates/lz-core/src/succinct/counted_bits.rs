//! A fixed bit vector whose counts share the words of its bits.

use super::bits::low_bits;
use crate::cpu::{Cpu, lookahead, prefetch};
use crate::pages::{OutOfMemory, Pages};
use crate::position::Position;

/// The low bits of a word. The others count the ones between the start of its span and itself.
const WORD_BITS: usize = 48;
const SPAN_WORDS: usize = 1024;

/// Space: 1.33 bits a bit. A rank is one cache miss and one popcount.
pub(crate) struct CountedBits {
    words: Pages<u64>,
    before_span: Vec<usize>,
}

impl CountedBits {
    /// The indices up to and including `last`, with ones at `ones`, which may repeat.
    pub fn new<P: Position>(ones: &[P], last: usize, cpu: Cpu) -> Result<Self, OutOfMemory> {
        let (mut words, mut before_span) = (Pages::<u64>::zeroed(last / WORD_BITS + 1)?, Vec::new());
        cpu.run(
            #[inline(always)]
            |_| {
                let words = &mut words[..];
                for (ahead, now) in lookahead(ones.len()) {
                    ahead.into_iter().for_each(|ahead| prefetch(words, ones[ahead].get() / WORD_BITS));
                    let Some(now) = now else { continue };
                    words[ones[now].get() / WORD_BITS] |= 1 << (ones[now].get() % WORD_BITS);
                }
                let mut total = 0;
                for span in words.chunks_mut(SPAN_WORDS) {
                    before_span.push(total);
                    let mut in_span = 0;
                    for word in span {
                        (*word, in_span) = (*word | in_span << WORD_BITS, in_span + u64::from(word.count_ones()));
                    }
                    total += in_span as usize;
                }
            },
        );
        Ok(Self { words, before_span })
    }

    pub fn bytes_for(len: usize) -> usize {
        len / 6 + len / 2048
    }

    /// The number of ones before `index`.
    #[inline(always)]
    pub fn rank(&self, index: usize) -> usize {
        let word = self.words[index / WORD_BITS];
        let in_word = (word & low_bits(index % WORD_BITS)).count_ones() as usize;
        self.before_span[index / WORD_BITS / SPAN_WORDS] + (word >> WORD_BITS) as usize + in_word
    }

    #[inline(always)]
    pub fn prefetch(&self, index: usize) {
        prefetch(&self.words, index / WORD_BITS);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rank_matches_a_search_across_spans() {
        let (mut rng, last) = (fastrand::Rng::with_seed(1), 2 * WORD_BITS * SPAN_WORDS);
        for density in [0.0, 0.01, 0.5, 1.0] {
            let ones: Vec<u32> = (0..=last as u32).filter(|_| rng.f64() < density).collect();
            let bits = CountedBits::new(&ones.repeat(2), last, Cpu::detect()).unwrap();
            for index in 0..=last {
                assert_eq!(bits.rank(index), ones.partition_point(|one| one.get() < index));
            }
        }
    }
}
