//! Rough times in nanoseconds, by which a read chooses its way. Only their ratios matter.

use super::blocks::Parsed;

/// Starting a decoder, and what following may take however soon that would be done.
pub(super) const START: u64 = 2_000_000;

/// Decoding in order, for `archive` bytes of records and `text` bytes, of which `on_disk` do not fit in memory.
pub(super) fn in_order(archive: u64, text: u64, on_disk: u64) -> u64 {
    archive.saturating_mul(4).saturating_add(text / 6).saturating_add(on_disk / 3)
}

/// Following phrases through a block: reading and parsing it, and passing its phrases.
pub(super) fn block(parsed: &Parsed) -> u64 {
    2000 + parsed.payload_size as u64 + 14 * parsed.phrases.distances.len() as u64
}

/// Following `wanted` bytes through such records, if they have their share of phrases that are as dense as `sample`'s.
pub(super) fn following(archive: u64, text: u64, wanted: u64, sample: &Parsed) -> u64 {
    // A copy takes a piece of a request, and its source a piece of another.
    let all_of_sample = block(sample) + 2 * PIECE * sample.phrases.distances.len() as u64;
    let share = wanted.min(text) as f64 / text as f64;
    (share * archive as f64 * all_of_sample as f64 / sample.payload_size as f64) as u64
}

/// Writing the wanted bytes.
pub(super) fn bytes(len: u64) -> u64 {
    len / 8
}

/// Reading some of them from a patch's reference.
pub(super) fn from_reference(len: u32) -> u64 {
    300 * u64::from(len).div_ceil(4096)
}

/// A request's part of one phrase, and a request that moves through a long copy with its neighbours.
pub(super) const PIECE: u64 = 35;
pub(super) const MOVE: u64 = 2;
