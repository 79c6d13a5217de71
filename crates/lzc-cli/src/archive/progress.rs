//! What an encoder tells its caller while it works.

use lz_core::Phase;

/// How far an [`Encoder`](crate::Encoder) has come with its *step*: the part of the input that it is compressing.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct EncodeProgress {
    /// The stage under way.
    pub phase: Phase,
    /// An estimate of the share of this step's time that has passed, from 0 to 1.
    pub fraction: f64,
    /// Where the step starts in the input.
    pub window_start: u64,
    /// The size of the step.
    pub window_len: u64,
}

impl EncodeProgress {
    /// How many bytes of the input the work so far amounts to.
    pub fn position(&self) -> u64 {
        self.window_start + (self.fraction * self.window_len as f64) as u64
    }
}
