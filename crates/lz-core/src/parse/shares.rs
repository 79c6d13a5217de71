//! The memory of the compact engine, which follows the alphabet.

use crate::fm::least_share;
use crate::text::{Census, PackedText, Text};

/// The bits of a letter in the tightest packing.
pub(super) const FEWEST_BITS: usize = 2;
const PACKINGS: [usize; 2] = [FEWEST_BITS, 4];
/// Rare letters may take a byte for this many of text. Many more would slow every comparison.
const TEXT_PER_RARE_BYTE: usize = 32;
/// What a short text may take beyond its share, out of the engine's fixed memory.
const SLACK: usize = 4096;
/// Up to this many symbols, an index beside the caller's bytes is held to 1.25 bytes a byte, and otherwise to 2.
const SMALL_ALPHABET: usize = 4;

/// The bytes for a text of `len` letters of `bits` bits each, and for its index. Rightmost sources take `len` more.
pub(super) fn total(len: u64, bits: usize) -> u64 {
    let twentieths = match bits {
        2 => 28,
        4 => 45,
        _ => 60,
    };
    u64::try_from(u128::from(len) * twentieths / 20).unwrap_or(u64::MAX)
}

pub(super) fn letter_bits(text: Text) -> usize {
    if let Text::Packed(packed) = text { packed.bits } else { 8 }
}

/// What the [`total`] leaves beside the text.
pub(super) fn beside(text: Text) -> usize {
    let held = if let Text::Packed(packed) = text { packed.bytes() } else { text.len() };
    (total(text.len() as u64, letter_bits(text)) as usize).saturating_sub(held)
}

/// The bytes for building the index of a text with so many distinct bytes, and for parsing with it.
pub(super) fn for_index(text: Text, alphabet: usize) -> usize {
    match text {
        Text::Bytes(bytes) if alphabet <= SMALL_ALPHABET => bytes.len() + bytes.len() / 4,
        _ => beside(text),
    }
}

/// The fewest bits a letter with which a text of `len` bytes keeps to their [`total`], unless it must stay bytes.
pub(super) fn packing(census: &Census, len: usize) -> Option<usize> {
    PACKINGS.into_iter().find(|&bits| {
        let (codes, rare) = (len / (8 / bits), PackedText::rare_bytes(census, len, bits));
        rare <= len / TEXT_PER_RARE_BYTE + SLACK
            && (codes + rare + least_share(&census.counts)) as u64 <= total(len as u64, bits) + SLACK as u64
    })
}
