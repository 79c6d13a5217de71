//! What a level works with.

use std::ops::Range;

use lz_core::Phase;
use lz_core::internal::Workers;

use super::packer::Packed;
use crate::format::EncodeError;
use crate::history::View;

/// The text that a level must compress in this turn, even if it fills no step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Due {
    Nothing,
    /// All before this index in the lap.
    Before(usize),
    All,
}

impl Due {
    pub(super) fn includes(self, index: usize) -> bool {
        match self {
            Self::Nothing => false,
            Self::Before(end) => index < end,
            Self::All => true,
        }
    }
}

/// The encoder's side of one turn of a level. Both callbacks belong to the calling thread.
pub(crate) struct Job<'a> {
    pub view: View<'a>,
    pub workers: &'a Workers,
    /// The bytes of memory that the level may take just now. They follow from the input and the options alone.
    pub memory: usize,
    /// Takes the blocks, in text order.
    pub emit: &'a mut dyn FnMut(Packed) -> Result<(), EncodeError>,
    /// Takes the phase, the text of the step, and the share of the step's work that is done.
    pub progress: &'a mut dyn FnMut(Phase, Range<usize>, f64),
}
