//! Range minimum and maximum over small symbols, from samples.

use std::ops::Range;

use mem_dbg::MemSize;

use super::sliced::{Reading, Sliced};

/// How many groups of 64 symbols share one column of the sparse table.
const SPAN: usize = 32;

/// A sequence of symbols of up to 16 bits, with the extremes of each group and a sparse table over spans of groups.
///
/// Space beyond the symbols: under 0.9 bits a symbol. A query reads two groups, two runs of samples and two table
/// entries, and none of these loads waits for another.
#[derive(MemSize)]
pub(crate) struct SampledRmq {
    pub symbols: Sliced,
    /// By [`Reading`]: the minimum is the maximum of the complements.
    maxima: [Maxima; 2],
}

#[derive(MemSize)]
struct Maxima {
    of_groups: Vec<u16>,
    /// Entry `i` of row `k` covers the `2^k` spans from `i` on.
    of_spans: Vec<Vec<u16>>,
}

impl SampledRmq {
    pub fn new(symbols: Sliced, len: usize) -> Self {
        let maxima = [Reading::Plain, Reading::Complemented].map(|reading| {
            let of_groups: Vec<u16> =
                symbols.groups(0..len, reading).map(|group| group.largest().unwrap_or(0) as u16).collect();
            let mut of_spans = vec![of_groups.chunks_exact(SPAN).map(largest).collect::<Vec<_>>()];
            for row in 0..of_spans[0].len().max(1).ilog2() as usize {
                let halves = of_spans[row].iter().zip(&of_spans[row][1 << row..]);
                of_spans.push(halves.map(|(&left, &right)| left.max(right)).collect());
            }
            Maxima { of_groups, of_spans }
        });
        Self { symbols, maxima }
    }

    /// The largest symbol in `range`, which is not empty.
    #[inline(always)]
    pub fn largest(&self, range: Range<usize>, reading: Reading) -> u32 {
        let scan = |range| self.symbols.largest(range, reading).unwrap_or(0);
        let groups = range.start.div_ceil(64)..range.end / 64;
        if groups.is_empty() {
            return scan(range);
        }
        let ends = scan(range.start..groups.start * 64).max(scan(groups.end * 64..range.end));
        ends.max(self.maxima[reading as usize].over(groups).into())
    }

    /// The smallest symbol in `range`, which is not empty.
    #[inline(always)]
    pub fn smallest(&self, range: Range<usize>, reading: Reading) -> u32 {
        Reading::Complemented.apply(self.largest(range, reading.opposite()), self.symbols.width())
    }
}

impl Maxima {
    #[inline(always)]
    fn over(&self, groups: Range<usize>) -> u16 {
        let spans = groups.start.div_ceil(SPAN)..groups.end / SPAN;
        if spans.is_empty() {
            return largest(&self.of_groups[groups]);
        }
        let (head, tail) = (groups.start..spans.start * SPAN, spans.end * SPAN..groups.end);
        let height = spans.len().ilog2();
        let row = &self.of_spans[height as usize];
        let ends = largest(&self.of_groups[head]).max(largest(&self.of_groups[tail]));
        ends.max(row[spans.start]).max(row[spans.end - (1 << height)])
    }
}

#[inline(always)]
fn largest(samples: &[u16]) -> u16 {
    samples.iter().fold(0, |most, &sample| most.max(sample))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cpu::Cpu;
    use crate::succinct::planes::planes_of;

    #[test]
    fn extremes_and_scans_match_a_plain_scan() {
        let mut rng = fastrand::Rng::with_seed(2);
        for (len, width) in [(1, 1), (64, 3), (200, 5), (2048, 16), (40_000, 16)] {
            let values: Vec<u32> = (0..len).map(|_| rng.u32(..1 << width)).collect();
            let rmq = SampledRmq::new(Sliced::new(&planes_of(&values, 0, width, Cpu::detect())), len);
            for reading in [Reading::Plain, Reading::Complemented].repeat(150) {
                let (start, bound) = (rng.usize(..len), rng.u32(..1 << width));
                let range = start..start + 1 + (rng.usize(..len - start) >> rng.u32(..4).pow(2));
                let read = || values[range.clone()].iter().map(|&value| reading.apply(value, width));
                assert_eq!(Some(rmq.largest(range.clone(), reading)), read().max());
                assert_eq!(Some(rmq.smallest(range.clone(), reading)), read().min());
                assert_eq!(rmq.symbols.at_most(range.clone(), bound, reading), read().filter(|&v| v <= bound).max());
            }
        }
    }
}
