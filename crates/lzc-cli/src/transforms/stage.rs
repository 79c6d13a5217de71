//! The encoder's side of the transforms: each batch of input goes through all of them before it enters the history.

use lz_core::internal::OutOfMemory;

use super::access::ReadAt;
use super::edits::Edits;
use super::lines::{LEAST_RUN, ReferenceLines, unwrap};
use super::orient::{LEAST_STRETCH, Orienter};
use crate::format::{HistoryError, LineRun};

/// The transforms that an encoder may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Choices {
    pub unwrap: bool,
    pub orient: bool,
    /// The memory for orienting, and how far back a copy may reach.
    pub memory: usize,
    pub reach: u64,
}

#[derive(Debug)]
pub(crate) struct Stage {
    /// The fewest bytes in a run of lines that is unwrapped, if any is.
    least_run: Option<usize>,
    orienter: Option<Orienter>,
}

impl Stage {
    pub fn new(choices: Choices) -> Self {
        let orienter = choices.orient.then(|| Orienter::new(choices.memory, choices.reach));
        Self { least_run: choices.unwrap.then_some(LEAST_RUN), orienter }
    }

    /// The most edits that a batch of `len` bytes gets.
    pub fn most_edits(len: usize) -> usize {
        len / LEAST_RUN + len / LEAST_STRETCH
    }

    /// Chooses the line ends to take out of a patch's reference, and from then on treats the input alike.
    ///
    /// `head` is the start of the input. No part of the reference is turned: the input is turned to its strands instead.
    pub fn choose_lines(&mut self, reference: &impl ReadAt, head: &[u8]) -> Result<Vec<LineRun>, HistoryError> {
        let lines = if self.least_run.is_some() { ReferenceLines::of(reference, head)? } else { None };
        self.least_run = lines.as_ref().map(|lines| lines.least_run);
        Ok(lines.map(|lines| lines.runs()).unwrap_or_default())
    }

    /// Takes the next text of a reference, which the input may repeat.
    pub fn learn(&mut self, text: &[u8]) -> Result<(), OutOfMemory> {
        self.orienter.as_mut().map_or(Ok(()), |orienter| orienter.learn(text))
    }

    /// Lets a stage that has only learnt so far come back to this point, as long as the changes fit in `memory` bytes.
    pub fn save(&mut self, memory: usize) {
        if let Some(orienter) = &mut self.orienter {
            orienter.save(memory);
        }
    }

    /// The stage as it was when it was saved. `None` if too much has changed.
    pub fn restored(mut self) -> Option<Self> {
        self.orienter.as_mut().is_none_or(Orienter::restore).then_some(self)
    }

    /// Takes what `other` has learnt.
    pub fn take_over(&mut self, other: Self) {
        self.orienter = other.orienter;
    }

    /// Turns the next batch into text, in place. Returns the length of that, and edits that count from its start.
    pub fn apply(&mut self, batch: &mut [u8]) -> Result<(usize, Edits), OutOfMemory> {
        let mut edits = Edits::default();
        let len = self.least_run.map_or(batch.len(), |least| unwrap(batch, least, &mut edits.lines));
        if let Some(orienter) = &mut self.orienter {
            orienter.orient(&mut batch[..len], &mut edits.turns)?;
        }
        Ok((len, edits))
    }
}
