//! How long the laps of a history are where memory is to spare.

/// A lap ends here if much of it is not worth its memory. Shorter ones would cut a level's steps short.
pub(super) const SHORTEST_LAP: usize = 24 << 20;
/// A lap ends here if the uncompressed file may hold what came before. Sources that are farther cost a read of it.
pub(super) const MODEST_LAP: usize = 160 << 20;
/// A history of less memory has it all in its buffer.
pub(super) const LEAST_DIVIDED: usize = 256 << 20;

/// The laps that a level can work with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Laps {
    Modest,
    /// As long as memory allows, but for those of zeros.
    Long,
    /// As long as memory allows.
    Full,
}
