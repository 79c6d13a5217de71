//! Rough times in nanoseconds, by which a read chooses its way. Only their ratios matter.

/// Decoding in order, for `archive` bytes of records and `text` bytes, of which `on_disk` do not fit in memory.
pub(super) fn in_order(archive: u64, text: u64, on_disk: u64) -> u64 {
    archive.saturating_mul(6).saturating_add(text / 4).saturating_add(on_disk)
}

/// Following phrases through a block, both ways: reading and parsing it, and passing its phrases.
pub(super) fn block(payload_size: usize) -> u64 {
    2000 + 8 * payload_size as u64
}

/// A phrase that is wanted, and one whose source is in a patch's reference.
pub(super) const PHRASE: u64 = 30;
pub(super) const REFERENCE_COPY: u64 = 300;
/// A wanted phrase's part of one page, and a page of the range itself.
pub(super) const STRETCH: u64 = 20;
pub(super) const PAGE: u64 = 100;
