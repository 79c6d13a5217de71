//! A copy of the context that lies before the present lap, where each look could cost a read of the disk.

use std::ops::Range;

use lz_core::internal::{Match, common_prefix};

/// Its bytes count as the positions just before the lap.
pub struct FarText {
    bytes: Vec<u8>,
    /// Where each piece ends among the bytes, and by how much more it lies before the lap than it counts to.
    pieces: Vec<(u32, u32)>,
}

impl FarText {
    /// The joined `bytes` of `pieces`, which lie within 4 GiB before `lap_start`.
    pub fn new(bytes: Vec<u8>, pieces: impl Iterator<Item = Range<u64>>, lap_start: u64) -> Self {
        let mut end = 0;
        let placed = |piece: Range<u64>| {
            end += (piece.end - piece.start) as usize;
            (end as u32, (lap_start - piece.end) as u32 - (bytes.len() - end) as u32)
        };
        Self { pieces: pieces.map(placed).collect(), bytes }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// What `here` shares with the bytes that count as `distance` before `position`, if that is more than `known`.
    #[inline(never)]
    pub fn match_at(&self, here: &[u8], position: usize, distance: usize, known: usize) -> Match {
        let before_lap = distance.checked_sub(position).filter(|&before| before > 0);
        let Some(start) = before_lap.and_then(|before| self.bytes.len().checked_sub(before)) else {
            return Match::default();
        };
        let len = common_prefix(here, &self.bytes[start..]);
        if len <= known {
            return Match::default();
        }
        let (end, skipped) = self.pieces[self.pieces.partition_point(|&(end, _)| end as usize <= start)];
        Match { distance: distance as u32 + skipped, len: (len as u32).min(end - start as u32) }
    }
}
