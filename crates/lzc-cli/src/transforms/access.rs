//! What the transforms need of a patch's reference. The history, which keeps it, provides these.

use crate::format::{Failure, HistoryError};

/// Bytes that can be read at any offset.
pub(crate) trait ReadAt {
    fn size(&self) -> u64;

    /// Fills `bytes` from `offset`. They must lie within the size.
    fn read(&self, offset: u64, bytes: &mut [u8]) -> Result<(), HistoryError>;
}

/// Bytes that are read once, in order.
pub(crate) trait ReadOnce {
    fn left(&self) -> u64;

    /// Fills `bytes` with the next, of which enough must be left.
    fn fill(&mut self, bytes: &mut [u8]) -> Result<(), HistoryError>;
}

/// Takes a reference whose streams are being inflated.
pub(crate) trait KeepInflated {
    fn add_contents(&mut self, bytes: &[u8]) -> Result<(), Failure>;

    /// Adds `bytes`, which lie in no stream, at `offset` in the original.
    fn add_rest(&mut self, offset: u64, bytes: &[u8]);
}
