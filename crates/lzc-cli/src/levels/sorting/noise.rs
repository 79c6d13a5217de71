//! Finds stretches that do not compress, such as random bytes and other compressors' output.

use std::ops::Range;

/// The bytes that are judged at a time, and the first of them, which are enough to rule out most text.
const SAMPLE: usize = 4 << 10;
const GLANCE: usize = 256;
/// Noise is at least this many samples long, since it costs the headers of a block or two.
const LEAST_SAMPLES: usize = 8;
/// So many other samples in a row do not end it: the names in a zip file, for example.
const MOST_BRIDGED: usize = 2;
/// How many times as often as in random bytes, in tenths, two bytes may be equal. Floating-point numbers, which a model
/// can shrink, start at about 20.
const MOST_COINCIDENCE: usize = 14;
/// At most one pair of neighbours in this many may have come before in the sample. In random bytes it is one in 32.
const REPEATED_PAIRS: usize = 8;

/// Appends the noise in `text[range]`.
pub(super) fn find(text: &[u8], range: Range<usize>, noise: &mut Vec<Range<usize>>) {
    if range.len() < LEAST_SAMPLES * SAMPLE {
        return;
    }
    let mut open = range.start..range.start;
    let mut close = |open: Range<usize>| noise.extend((open.len() >= LEAST_SAMPLES * SAMPLE).then_some(open));
    for (sample, start) in text[range.clone()].chunks_exact(SAMPLE).zip((range.start..).step_by(SAMPLE)) {
        if is_noise(sample) {
            if open.is_empty() || start > open.end + MOST_BRIDGED * SAMPLE {
                close(std::mem::replace(&mut open, start..start));
            }
            // What is too short for a sample goes with the last one.
            open.end = if range.end - start < 2 * SAMPLE { range.end } else { start + SAMPLE };
        }
    }
    close(open);
}

fn is_noise(sample: &[u8]) -> bool {
    // A glance may fall on a header, so one at either end has to look random.
    let looks_flat = |glance: &[u8]| coincidence(glance) <= 2 * MOST_COINCIDENCE;
    (looks_flat(&sample[..GLANCE]) || looks_flat(&sample[SAMPLE - GLANCE..]))
        && coincidence(sample) <= MOST_COINCIDENCE
        && repeated_pairs(sample) <= SAMPLE / REPEATED_PAIRS
}

/// The index of coincidence, in tenths of that of random bytes.
fn coincidence(bytes: &[u8]) -> usize {
    let mut counts = [0u16; 256];
    bytes.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
    let equal_pairs: u32 = counts.into_iter().map(u32::from).map(|count| count * count.saturating_sub(1)).sum();
    (10 * 256 * u64::from(equal_pairs) / (bytes.len() * (bytes.len() - 1)) as u64) as usize
}

fn repeated_pairs(bytes: &[u8]) -> usize {
    let mut seen = [0u64; 1 << 10];
    for &pair in bytes.array_windows() {
        let pair = usize::from(u16::from_le_bytes(pair));
        seen[pair / 64] |= 1 << (pair % 64);
    }
    bytes.len() - 1 - seen.into_iter().map(|word| word.count_ones() as usize).sum::<usize>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn random_bytes_are_noise_and_ramps_floats_and_text_are_not() {
        let (mut rng, len) = (fastrand::Rng::with_seed(1), 16 * SAMPLE);
        let random: Vec<u8> = (0..len).map(|_| rng.u8(..)).collect();
        let ramps: Vec<u8> = (0..len).map(|index| index as u8).collect();
        let floats: Vec<u8> = (0..len / 8).flat_map(|_| (1000.0 * rng.f64()).to_le_bytes()).collect();
        let letters: Vec<u8> = (0..len).map(|_| rng.alphanumeric() as u8).collect();
        let text = [&ramps[..], &random, &floats, &random, &letters[..SAMPLE], &random, &letters].concat();
        let mut noise = Vec::new();
        find(&text, 0..text.len(), &mut noise);
        assert_eq!(noise, [len..2 * len, 3 * len..5 * len + SAMPLE]);
    }
}
