//! The encoder's side of the transforms: each batch of input goes through all of them before it enters the history.

use super::edits::Edits;
use super::lines::{LEAST_RUN, unwrap};

/// The transforms that an encoder may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Choices {
    pub unwrap: bool,
}

#[derive(Debug)]
pub(crate) struct Stage {
    choices: Choices,
}

impl Stage {
    pub fn new(choices: Choices) -> Self {
        Self { choices }
    }

    /// The most edits that a batch of `len` bytes gets.
    pub fn most_edits(len: usize) -> usize {
        len / LEAST_RUN
    }

    /// Turns the next batch into text, in place. Returns the length of that, and edits that count from its start.
    pub fn apply(&mut self, batch: &mut [u8]) -> (usize, Edits) {
        let (mut len, mut edits) = (batch.len(), Edits::default());
        if self.choices.unwrap {
            len = unwrap(batch, &mut edits.lines);
        }
        (len, edits)
    }
}
