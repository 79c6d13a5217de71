//! The text that a decoder keeps for later copies, within what its options allow.

use std::fs::File;
use std::sync::Arc;

use super::decode_options::DecodeOptions;
use crate::format::{DECODER_MEMORY, Damage, DecodeError, Fingerprint, Header, MAX_WINDOW};
use crate::history::{Backing, Cursor, History, InPlace, Inflated, Reference, TemporarySpace};
use crate::ledger::DecoderLedger;
use crate::transforms::{Edits, ReferenceEdits};

/// No text leaves the buffer before a member has this much.
const LEAST_READ_BACK: u64 = 1 << 20;
/// An inflated reference goes to the spool if it would take more than one part in so many of the spare memory.
const INFLATED_SHARE: u64 = 4;

#[derive(Debug)]
pub(super) struct KeptText {
    options: DecodeOptions,
    space: Option<TemporarySpace>,
    /// The file that the output goes to, and where its next byte will lie.
    pub output_file: Option<(Arc<File>, u64)>,
    ledger: DecoderLedger,
    history: History,
}

impl KeptText {
    pub fn new(options: &DecodeOptions) -> Self {
        let space = options.spool_directory.clone().map(|directory| TemporarySpace::new(directory, options.disk));
        let ledger = DecoderLedger::new(0, None, false, false);
        let history = History::new(ledger.extent, Backing::new(None, ledger.shares, None));
        Self { options: options.clone(), space, output_file: None, ledger, history }
    }

    /// Starts a member that depends on none before it. A patch's reference is compared with its header.
    ///
    /// The last record of the `edits` to that reference is at `offset`.
    pub fn start(&mut self, header: &Header, edits: &ReferenceEdits, offset: u64) -> Result<(), DecodeError> {
        let reference = header.reference.map(|expected| self.reference_text(expected, edits, offset)).transpose()?;
        let memory = self.options.memory.map(|limit| limit - reference.as_ref().map_or(0, Reference::memory));
        self.ledger = DecoderLedger::new(header.window, memory, self.space.is_some(), self.output_file.is_some());
        self.ledger.allows(if header.is_version1 { header.window } else { 0 })?;
        let mut backing = Backing::new(reference, self.ledger.shares, self.space.clone());
        if let Some(expected) = header.reference
            && !backing.verify_reference(expected).map_err(DecodeError::History)?
        {
            return Err(DecodeError::WrongReference { expected, size: expected.size });
        }
        if self.ledger.uses_disk {
            backing.allow_spool();
        }
        if let Some((file, offset)) = &self.output_file {
            backing.use_in_place(InPlace::new(Arc::clone(file), *offset));
        }
        Ok(self.history.restart(self.ledger.extent, backing)?)
    }

    /// What the `edits` make of the reference. Its hash is yet to be compared, unless it has been inflated.
    fn reference_text(
        &self,
        expected: Fingerprint,
        edits: &ReferenceEdits,
        offset: u64,
    ) -> Result<Reference, DecodeError> {
        let mut reference = self.options.reference.clone().ok_or(DecodeError::MissingReference { expected })?;
        let is_wrong = DecodeError::WrongReference { expected, size: reference.size() };
        if reference.size() != expected.size {
            return Err(is_wrong);
        }
        if !edits.streams.is_empty() {
            let limit = self.options.memory.unwrap_or(u64::MAX);
            let room = limit.saturating_sub(DECODER_MEMORY) / if self.space.is_some() { INFLATED_SHARE } else { 1 };
            let mut inflated = Inflated::new(room, self.space.clone());
            let (found, soundness) = reference.inflate_into(&mut inflated, &edits.streams)?;
            if found != expected {
                return Err(is_wrong);
            }
            soundness.map_err(|damage| damage.at(offset))?;
            if inflated.memory() > room {
                return Err(DecodeError::OverBudget { needed: inflated.memory() + DECODER_MEMORY, limit });
            }
            reference = reference.inflated(inflated, found);
        }
        edits.check_lines(reference.size()).map_err(|damage| damage.at(offset))?;
        Ok(reference.without(&edits.lines))
    }

    /// Starts a member with no bound on its window, whose copies may also start in the last `reach` bytes before it.
    ///
    /// Those must be what the member before could copy from at its end, which for a patch is nothing.
    pub fn go_on(&mut self, reach: u64) -> Result<(), Damage> {
        if reach > self.history.reach() || !self.history.backing.pinned().is_empty() {
            return Err(Damage::Field { field: "reach of a member", value: reach });
        }
        let is_read_back = self.history.backing.is_in_place();
        self.ledger = DecoderLedger::new(MAX_WINDOW, self.options.memory, self.space.is_some(), is_read_back);
        if self.ledger.uses_disk {
            self.history.backing.allow_spool();
        }
        self.history.go_on(reach, self.ledger.extent);
        Ok(())
    }

    /// Adds a block of `size` bytes with its `edits`. The caller must write all of it, and then [`check`](Self::check).
    pub fn append(&mut self, size: usize, edits: &Edits) -> Result<Cursor<'_>, DecodeError> {
        self.ledger.allows(self.own_len() + size as u64)?;
        let window = if self.reference_len() > 0 { u64::MAX } else { self.ledger.extent.window };
        DecodeError::check_reach(window.min(self.history.len() + size as u64))?;
        self.history.backing.note_edits(self.history.position() - self.history.backing.pinned().end, edits);
        Ok(self.history.append(size)?)
    }

    /// Fails if earlier text could not be read, which to a block looks like damage.
    pub fn check(&self) -> Result<(), DecodeError> {
        Ok(self.history.backing.check()?)
    }

    /// The last `len` bytes, which are at most a block.
    pub fn last(&self, len: usize) -> &[u8] {
        let text = self.history.text();
        &text[text.len() - len..]
    }

    /// Whether the output must be in its file before the next block is decoded.
    pub fn reads_output_back(&self) -> bool {
        self.history.backing.is_in_place() && self.history.position() >= LEAST_READ_BACK
    }

    /// How many blocks may be under way.
    pub fn most_blocks(&self) -> usize {
        self.ledger.blocks_beside(self.own_len())
    }

    /// The memory that is free for now.
    pub fn spare_memory(&self) -> usize {
        self.ledger.spare_beside(self.own_len())
    }

    /// The text that is no reference, as far back as copies could start if the window had no bound.
    pub fn reference_len(&self) -> u64 {
        let pinned = self.history.backing.pinned();
        pinned.end - pinned.start
    }

    pub fn read_reference(&self, offset: u64, bytes: &mut [u8]) {
        let view = self.history.view();
        view.reader().copy_out(view.pinned().start + offset, bytes);
    }

    fn own_len(&self) -> u64 {
        self.history.len() - self.reference_len()
    }
}
