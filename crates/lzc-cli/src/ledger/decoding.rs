//! How a limit on memory shapes the history of a member that is decoded.

use crate::format::{DECODER_MEMORY, DecodeError, MAX_BLOCK, MAX_TURN, MAX_WINDOW};
use crate::history::{DiskShares, Extent, OVERSHOOT, PAGE};

/// What the buffer holds beside the window: the block being written, and the end of a lap that had no room for one.
const BESIDE_WINDOW: usize = 2 * (MAX_BLOCK + OVERSHOOT + PAGE);
/// The memory for reading a disk, which is part of [`DECODER_MEMORY`].
const LEAST_DISK: DiskShares = DiskShares { cache: 4 << 20, checks: 1 << 20 };
/// What it grows to with memory to spare. A larger cache would spare few reads, and take long to fill.
const MOST_DISK: DiskShares = DiskShares { cache: 64 << 20, checks: 16 << 20 };

#[derive(Clone, Copy, Debug)]
pub(crate) struct DecoderLedger {
    pub extent: Extent,
    pub shares: DiskShares,
    /// Whether the window goes on beyond memory.
    pub uses_disk: bool,
    /// Where it may not, the limit that the member must not outgrow.
    limit: Option<u64>,
}

impl DecoderLedger {
    /// The shares of `memory` bytes for a member with the given `window`.
    pub fn new(window: u64, memory: Option<u64>, may_use_disk: bool) -> Self {
        let addressable = isize::MAX as u64 / 2;
        let limit = memory.unwrap_or(u64::MAX).min(addressable);
        let spare = limit.saturating_sub(DECODER_MEMORY);
        let fits = window.saturating_add(DECODER_MEMORY) <= limit;
        let uses_disk = may_use_disk && !fits;
        let has_room = spare.saturating_sub(window) >= 2 * MOST_DISK.cache as u64;
        // A window that is longer than the limit may still be all that is used.
        let (resident, shares) = match uses_disk {
            true if spare >= 16 * MOST_DISK.cache as u64 => (spare as usize - 2 * MOST_DISK.cache, MOST_DISK),
            // A turn that is still open has not reached the output file, so it cannot be read back from there.
            true => ((spare as usize + OVERSHOOT).max(BESIDE_WINDOW + MAX_TURN), LEAST_DISK),
            false => (window.min(spare) as usize + BESIDE_WINDOW, if has_room { MOST_DISK } else { LEAST_DISK }),
        };
        let limit = (!uses_disk && !fits).then_some(limit);
        Self { extent: Extent { window, capacity: resident, margin: PAGE }, shares, uses_disk, limit }
    }

    /// Fails if `len` bytes of the member cannot be decoded.
    pub fn allows(&self, len: u64) -> Result<(), DecodeError> {
        let Some(limit) = self.limit.filter(|&limit| len.saturating_add(DECODER_MEMORY) > limit) else { return Ok(()) };
        // All that is known of a member with no bound is that it needs more.
        let window = if self.extent.window == MAX_WINDOW { len } else { self.extent.window };
        Err(DecodeError::OverBudget { needed: window + DECODER_MEMORY, limit })
    }
}
