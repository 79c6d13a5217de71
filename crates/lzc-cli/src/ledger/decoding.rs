//! How a limit on memory shapes the history of a member that is decoded.

use super::laps::{LEAST_DIVIDED, MODEST_LAP, SHORTEST_LAP};
use super::share::MOST_MEMORY;
use crate::format::{DECODER_MEMORY, DecodeError, MAX_BLOCK, MAX_TURN, MAX_WINDOW};
use crate::history::{BackingShares, Extent, OVERSHOOT, PAGE};

/// What the buffer holds beside the window: the block being written, and the end of a lap that had no room for one.
const BESIDE_WINDOW: usize = 2 * (MAX_BLOCK + OVERSHOOT + PAGE);
/// The memory for reading files, which is part of [`DECODER_MEMORY`].
const LEAST_SHARES: BackingShares = BackingShares { cache: 2 << 20, list: 1 << 20 };
/// What it grows to where the limit leaves [`ROOM`] beside the window. A larger cache would spare few reads.
const MOST_SHARES: BackingShares = BackingShares { cache: 32 << 20, list: 16 << 20 };
const ROOM: u64 = 128 << 20;
/// How many blocks are under way, each with buffers of up to 3.5 MiB: within [`DECODER_MEMORY`], and with this much more.
const LEAST_BLOCKS: usize = 2;
const MOST_BLOCKS: usize = 4;
const FOR_MOST_BLOCKS: u64 = 16 << 20;

#[derive(Clone, Copy, Debug)]
pub(crate) struct DecoderLedger {
    pub extent: Extent,
    pub shares: BackingShares,
    /// Whether the window goes on beyond memory.
    pub uses_disk: bool,
    limit: u64,
}

impl DecoderLedger {
    /// The shares of `memory` bytes for a member with the given `window`, whose output may be one that `is_read_back`.
    pub fn new(window: u64, memory: Option<u64>, may_use_disk: bool, is_read_back: bool) -> Self {
        let limit = memory.unwrap_or(u64::MAX).min(MOST_MEMORY);
        let (spare, fits) = (limit.saturating_sub(DECODER_MEMORY), window.saturating_add(DECODER_MEMORY) <= limit);
        let (uses_disk, has_room) = (may_use_disk && !fits, spare.saturating_sub(window) >= ROOM);
        // A window that is longer than the limit may still be all that is used.
        let capacity = match uses_disk {
            // A turn that is still open has not reached the output file, so it cannot be read back from there.
            true => (spare as usize + OVERSHOOT).max(BESIDE_WINDOW + MAX_TURN),
            false => window.min(spare) as usize + BESIDE_WINDOW,
        };
        let mut extent = Extent::new(window, capacity, PAGE);
        if has_room || capacity >= LEAST_DIVIDED {
            extent = extent.with_laps(SHORTEST_LAP, if is_read_back { MODEST_LAP } else { capacity });
        }
        Self { extent, shares: if has_room { MOST_SHARES } else { LEAST_SHARES }, uses_disk, limit }
    }

    /// Fails if a history of `len` bytes cannot be held.
    pub fn allows(&self, len: u64) -> Result<(), DecodeError> {
        if self.uses_disk || self.needs(len) <= self.limit {
            return Ok(());
        }
        // All that is known of a member with no bound is that it needs more.
        let needed = self.needs(if self.extent.window == MAX_WINDOW { len } else { self.extent.window });
        Err(DecodeError::OverBudget { needed, limit: self.limit })
    }

    /// How many blocks may be under way beside a history of `len` bytes.
    pub fn blocks_beside(&self, len: u64) -> usize {
        if self.needs(len) + FOR_MOST_BLOCKS <= self.limit { MOST_BLOCKS } else { LEAST_BLOCKS }
    }

    /// What is free for packets beside such a history and its next block, beyond the one that always fits.
    pub fn spare_beside(&self, len: u64) -> usize {
        self.limit.saturating_sub(self.needs(len + MAX_BLOCK as u64) + FOR_MOST_BLOCKS) as usize
    }

    fn needs(&self, len: u64) -> u64 {
        len.min(self.extent.window).saturating_add(DECODER_MEMORY)
    }
}
