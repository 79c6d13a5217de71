//! Content-defined anchors: positions picked by a rolling hash, so that two copies of a passage have theirs alike.
//!
//! The hash shifts by one bit a byte and adds a random word for the byte, as the Gear hash does in Xia and others,
//! "FastCDC: a Fast and Efficient Content-Defined Chunking Approach for Data Deduplication" (2016).

use std::ops::Range;

use crate::hash::MIXER;

/// The bytes on which the rolling hash depends, and those before an anchor that make its key.
pub(super) const KEY_LEN: usize = u32::BITS as usize;
/// The average number of bytes between anchors. Fewer would find shorter repeats, with a larger table and more time.
pub(super) const SPACING: usize = 64;
/// Text of a short period has anchors everywhere or nowhere. These bound the gap between two.
pub(super) const GAPS: Range<usize> = 16..512;

const GEAR: [u32; 256] = {
    let (mut gear, mut state, mut byte) = ([0; 256], MIXER, 0);
    while byte < 256 {
        state = (state ^ state >> 29).wrapping_mul(MIXER).wrapping_add(1);
        gear[byte] = (state >> 32) as u32;
        byte += 1;
    }
    gear
};

#[derive(Clone, Copy, Debug)]
pub(super) struct Anchor {
    pub position: usize,
    /// First the hash of the bytes before `position`; then the distance to the last anchor with that hash, or 0.
    pub link: u64,
}

/// Replaces `anchors` by those of `text[range]`, each with the hash of the `key_len` bytes before it.
pub(super) fn pick(text: &[u8], range: Range<usize>, key_len: usize, anchors: &mut Vec<Anchor>) {
    const THRESHOLD: u32 = u32::MAX / (SPACING - GAPS.start) as u32;
    let roll = |hash: u32, byte: u8| (hash << 1).wrapping_add(GEAR[usize::from(byte)]);
    anchors.clear();
    let mut position = range.start.max(key_len);
    if position >= range.end {
        return;
    }
    let mut hash = text[position - KEY_LEN..position].iter().fold(0, |hash, &byte| roll(hash, byte));
    while let Some(skipped) = text[position..range.end].first_chunk::<{ GAPS.start }>() {
        hash = skipped.iter().fold(hash, |hash, &byte| roll(hash, byte));
        let last = range.end.min(position + GAPS.end);
        position += GAPS.start;
        'search: for bytes in text[position..last].as_chunks::<8>().0 {
            for (offset, &byte) in bytes.iter().enumerate() {
                if hash < THRESHOLD {
                    position += offset;
                    break 'search;
                }
                hash = roll(hash, byte);
            }
            position += 8;
        }
        anchors.push(Anchor { position, link: key_of(&text[position - key_len..position]) });
    }
}

/// The hash of whole words.
#[inline(always)]
pub(super) fn key_of(bytes: &[u8]) -> u64 {
    let words = bytes.as_chunks::<8>().0.iter();
    words.fold(0, |key: u64, word| (key.rotate_left(29) ^ u64::from_le_bytes(*word)).wrapping_mul(MIXER))
}
