//! Samples the k-mers of a stretch, so that its reverse complement has the same samples.
//!
//! Bit 2 of a letter tells A and C from G and T, in either case. A reverse complement swaps the bases that lie equally far
//! from a k-mer's middle and flips that bit in both, so their exclusive or stays. A k-mer is sampled if five such pairs
//! show a set pattern. That tests 64 k-mers at once, whatever the share of G and C is.

use lz_core::internal::MIXER;

/// The bases in a k-mer.
pub(super) const K: usize = 24;
/// Whether each pair differs, from the middle outwards. Runs of period 1 or 2 never show it.
const PATTERN: [bool; 5] = [true, false, false, true, false];
/// One k-mer in about so many is sampled.
pub(super) const SPACING: usize = 1 << PATTERN.len();

const EACH_BYTE: u64 = u64::MAX / 255;

#[derive(Clone, Copy, Debug)]
pub(super) struct Sample {
    /// The same for the k-mer and its reverse complement.
    pub hash: u64,
    /// Where its second half starts.
    pub middle: u32,
    /// Which of the two it is.
    pub strand: bool,
}

/// Gives `found` the samples that lie wholly in `bases`, which have `before` bytes before them.
#[inline(always)]
pub(super) fn for_each_sample(bases: &[u8], before: usize, mut found: impl FnMut(Sample)) {
    let (blocks, rest) = bases.as_chunks::<64>();
    let mut last = [0; 64];
    last[..rest.len()].copy_from_slice(rest);
    let mut earlier = 0;
    for number in 0..=blocks.len() {
        let bits = telling_bits(blocks.get(number).unwrap_or(&last));
        let back = |distance: usize| bits << distance | earlier >> (64 - distance);
        // A bit for each k-mer, at its last base.
        let mut chosen = u64::MAX;
        for (pair, differs) in PATTERN.into_iter().enumerate() {
            chosen &= back(K / 2 - 1 - pair) ^ back(K / 2 + pair) ^ if differs { 0 } else { u64::MAX };
        }
        while chosen != 0 {
            let start = (64 * number + chosen.trailing_zeros() as usize + 1).wrapping_sub(K);
            if let Some(kmer) = bases.get(start..).and_then(<[u8]>::first_chunk) {
                found(sample(kmer, before + start));
            }
            chosen &= chosen - 1;
        }
        earlier = bits;
    }
}

/// Bit 2 of each byte.
#[inline(always)]
fn telling_bits(block: &[u8; 64]) -> u64 {
    const GATHER: u64 = 0x0102_0408_1020_4080 >> 2;
    let mut bits = 0;
    for (index, &word) in block.as_chunks().0.iter().enumerate() {
        bits |= (u64::from_le_bytes(word) & (4 * EACH_BYTE)).wrapping_mul(GATHER) >> 56 << (8 * index);
    }
    bits
}

#[inline(always)]
fn sample(kmer: &[u8; K], start: usize) -> Sample {
    // Bits 1 and 2 tell the four bases apart.
    let third = |index: usize| u64::from_le_bytes(kmer.as_chunks().0[index]) >> 1 & (3 * EACH_BYTE);
    let forward = third(0) | third(1) << 2 | third(2) << 4;
    let reverse = (third(2) | third(1) << 2 | third(0) << 4).swap_bytes() ^ (0b10_10_10 * EACH_BYTE);
    let mix = |key: u64| {
        let product = u128::from(key) * u128::from(MIXER);
        product as u64 ^ (product >> 64) as u64
    };
    Sample { hash: mix(forward.min(reverse)), middle: (start + K / 2) as u32, strand: forward < reverse }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::transforms::orient::complement::turn;

    #[test]
    fn the_other_strand_has_the_same_samples_mirrored() {
        let mut rng = fastrand::Rng::with_seed(1);
        for len in (0..200).chain([64_000]) {
            let mut bases: Vec<u8> = (0..len).map(|_| b"ACGTacgtAT"[rng.usize(..10)]).collect();
            let (mut forward, mut mirrored) = (Vec::new(), Vec::new());
            for_each_sample(&bases, 0, |it| forward.push((it.hash, it.middle, it.strand)));
            turn(&mut bases);
            for_each_sample(&bases, 0, |it| mirrored.insert(0, (it.hash, len - it.middle, !it.strand)));
            assert_eq!(forward, mirrored);
            assert!(forward.len().abs_diff(len as usize / SPACING) < 10 + len as usize / SPACING / 10);
        }
    }
}
