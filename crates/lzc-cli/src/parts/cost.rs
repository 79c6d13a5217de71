//! Rough times in nanoseconds, by which a read chooses its way. Only their ratios matter.

/// Decoding in order, for `archive` bytes of records and `text` bytes, of which `on_disk` do not fit in memory.
pub(super) fn in_order(archive: u64, text: u64, on_disk: u64) -> u64 {
    archive.saturating_mul(6).saturating_add(text / 4).saturating_add(on_disk)
}

/// Following phrases through a block: reading and parsing it, and passing its phrases.
pub(super) fn block(payload_size: usize) -> u64 {
    2000 + 5 * payload_size as u64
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
pub(super) const PIECE: u64 = 25;
pub(super) const MOVE: u64 = 4;
