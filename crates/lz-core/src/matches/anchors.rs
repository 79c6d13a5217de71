//! Content-defined anchors: positions picked by a hash of the bytes before them, so that two copies of a passage have
//! theirs alike.
//!
//! The hash is a weighted sum of eight pairs of bytes. Unlike a rolling hash, it is computed for 32 positions at once.

use std::ops::Range;

use crate::cpu::Cpu;
use crate::hash::MIXER;

/// The bytes before an anchor that decide whether it is one, and that make its key.
pub(super) const KEY_LEN: usize = 32;
/// The average number of bytes between anchors. Fewer would find shorter repeats, with a larger table and more time.
pub(super) const SPACING: usize = 64;
/// Text of a short period has anchors everywhere or nowhere. These bound the gap between two.
pub(super) const GAPS: Range<usize> = 16..512;

/// Where each pair lies in the key. The spacing is uneven, so that no column of a table escapes them all.
const PAIRS: [usize; 8] = [0, 5, 9, 14, 19, 23, 27, 30];
/// An odd weight for each pair.
const WEIGHTS: [u16; PAIRS.len()] = {
    let (mut weights, mut state, mut pair) = ([0; PAIRS.len()], MIXER, 0);
    while pair < PAIRS.len() {
        state = (state ^ state >> 29).wrapping_mul(MIXER).wrapping_add(1);
        weights[pair] = (state >> 48) as u16 | 1;
        pair += 1;
    }
    weights
};
/// The positions that are hashed at once, and those whose marks are kept at a time.
const LANES: usize = 32;
const PIECE: usize = 16 << 10;

#[derive(Clone, Copy, Debug)]
pub(super) struct Anchor {
    pub position: usize,
    /// First the hash of the bytes before `position`; then the distance to the last anchor with that hash, or 0.
    pub link: u64,
}

/// Replaces `anchors` by those of `text[range]`, each with the hash of the `key_len` bytes before it.
pub(super) fn pick(text: &[u8], range: Range<usize>, key_len: usize, anchors: &mut Vec<Anchor>) {
    anchors.clear();
    let mut position = range.start.max(key_len);
    while position + GAPS.start <= range.end {
        position = Cpu::detect().run(
            #[inline(always)]
            |cpu| pick_piece(cpu, &text[..range.end], position, key_len, anchors),
        );
    }
}

/// Adds the anchors of a piece that starts with the last one, and returns the new last.
#[inline(always)]
fn pick_piece(cpu: Cpu, text: &[u8], start: usize, key_len: usize, anchors: &mut Vec<Anchor>) -> usize {
    let (len, mut marks) = (PIECE.min(text.len() - start), [0; (PIECE + 2 * GAPS.end) / 8]);
    let groups = text[start - KEY_LEN..start + len].array_windows().step_by(LANES);
    for (marks, bytes) in marks.as_chunks_mut().0.iter_mut().zip(groups) {
        *marks = marks_of(cpu, bytes).to_le_bytes();
    }
    let (mut offset, needed) = (0, if start + len == text.len() { GAPS.start } else { GAPS.end });
    while offset + needed <= len {
        let last = len.min(offset + GAPS.end);
        offset += GAPS.start;
        while offset < last {
            const SEEN: u32 = u128::BITS - 8;
            let ahead = u128::from_le_bytes(marks[offset / 8..][..16].as_chunks().0[0]) >> (offset % 8);
            let gap = (ahead | 1 << SEEN).trailing_zeros();
            offset += gap as usize;
            if gap < SEEN {
                break;
            }
        }
        offset = offset.min(last);
        let position = start + offset;
        anchors.push(Anchor { position, link: key_of(&text[position - key_len..position]) });
    }
    start + offset
}

/// A bit for each position after the first key of `bytes`, which is set if its hash is small.
#[inline(always)]
fn marks_of(cpu: Cpu, bytes: &[u8; KEY_LEN + LANES]) -> u32 {
    small_hashes(cpu, bytes) & 0x5555_5555 | small_hashes(cpu, &bytes[1..]) & 0xaaaa_aaaa
}

/// Two bits for every other position.
#[inline(always)]
fn small_hashes(cpu: Cpu, bytes: &[u8]) -> u32 {
    const THRESHOLD: i16 = i16::MIN + (u16::MAX / (SPACING - GAPS.start) as u16) as i16;
    let mut sums = [0i16; LANES / 2];
    for (place, weight) in PAIRS.into_iter().zip(WEIGHTS) {
        for (sum, &pair) in sums.iter_mut().zip(bytes[place..][..LANES].as_chunks().0) {
            *sum = sum.wrapping_add(i16::from_le_bytes(pair).wrapping_mul(weight as i16));
        }
    }
    cpu.less_words(sums, THRESHOLD)
}

/// The hash of whole words.
#[inline(always)]
pub(super) fn key_of(bytes: &[u8]) -> u64 {
    let words = bytes.as_chunks::<8>().0.iter();
    words.fold(0, |key: u64, word| (key.rotate_left(29) ^ u64::from_le_bytes(*word)).wrapping_mul(MIXER))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn anchors_are_the_first_small_hashes_after_the_least_gap() {
        let mut rng = fastrand::Rng::with_seed(1);
        for letters in [1, 2, 4, 255] {
            let text: Vec<u8> = (0..3 * PIECE + 77).map(|_| rng.u8(..letters)).collect();
            let is_small = |&position: &usize| {
                let pair = |place| u16::from_le_bytes([0, 1].map(|byte| text[position - KEY_LEN + place + byte]));
                let sum: u64 = PAIRS.iter().zip(WEIGHTS).map(|(&at, by)| u64::from(pair(at)) * u64::from(by)).sum();
                ((sum + 0x8000) % 0x1_0000) < 0xffff / 48
            };
            let (mut anchors, mut before) = (Vec::new(), KEY_LEN);
            pick(&text, 0..text.len(), KEY_LEN, &mut anchors);
            for anchor in anchors.iter().take_while(|anchor| anchor.position + LANES < text.len()) {
                let last = before + GAPS.end;
                assert_eq!(anchor.position, (before + GAPS.start..last).find(is_small).unwrap_or(last));
                before = anchor.position;
            }
            let spacing = text.len() / anchors.len();
            assert!(letters == 1 || spacing.abs_diff(SPACING) < 8, "{spacing}");
        }
    }
}
