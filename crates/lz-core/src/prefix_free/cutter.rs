//! Cutting a text into blocks and naming them, as its pieces come.
//!
//! In repetitive text a block is mostly followed by the one that followed it before. Cuts depend on content alone, so if
//! the next bytes equal that block, they are that block. Repeated text thus costs one comparison, and only the rest is
//! searched for triggers and hashed.

use super::cut_text::{CutText, Segment, Span};
use super::dictionary::Dictionary;
use super::triggers::{LONGEST, STEP, STEP_BYTES, Triggers};
use crate::ParseError;
use crate::cpu::{Cpu, prefetch};
use crate::growing::Growing;
use crate::pages::OutOfMemory;

/// How many blocks before their turn a predicted block's span and then its bytes are prefetched.
const BLOCKS_AHEAD: [usize; 2] = [16, 8];
/// The cache lines of it that are prefetched: those of a block of mean length.
const LINES_AHEAD: usize = 3;

pub(crate) struct Cutter {
    /// The text up to the *open* block, whose end has not come yet. That block's bytes are at the end of the kernel.
    pub cut: CutText,
    /// Where the open block starts in the kernel and in the text.
    open: Segment,
    /// Whether the block before the open one was a repeat, or there is none.
    at_seam: bool,
    /// The earlier block that the open one is expected to equal. It follows the same trigger.
    expected: usize,
    /// For each name, the block after its latest occurrence.
    successors: Growing<usize>,
    dictionary: Dictionary,
    triggers: Triggers,
    cpu: Cpu,
}

impl Cutter {
    pub fn new(triggers: Triggers, cpu: Cpu) -> Result<Self, OutOfMemory> {
        Ok(Self {
            cut: CutText::new(triggers.len),
            open: Segment { in_kernel: 0, in_text: 0 },
            at_seam: true,
            expected: 0,
            successors: Growing::default(),
            dictionary: Dictionary::new()?,
            triggers,
            cpu,
        })
    }

    /// Its memory, the kernel included.
    pub fn bytes(&self) -> usize {
        self.cut.kernel.len() + self.cut.table_bytes() + self.successors.bytes() + self.dictionary.peak_bytes()
    }

    pub fn feed(&mut self, mut piece: &[u8]) -> Result<(), ParseError> {
        self.cut.len = self.cut.len.checked_add(piece.len()).ok_or(ParseError::TooLong)?;
        self.cpu.run(
            #[inline(always)]
            |_| {
                while self.extend_to_trigger(&mut piece)? {
                    self.name_open_block()?;
                    self.pass_expected(&mut piece)?;
                }
                Ok(())
            },
        )
    }

    pub fn finish(mut self) -> Result<CutText, OutOfMemory> {
        self.keep_open_block()?;
        Ok(self.cut)
    }

    /// Moves bytes from `piece` to the open block until it ends with a trigger, and says whether it does.
    #[inline(always)]
    fn extend_to_trigger(&mut self, piece: &mut &[u8]) -> Result<bool, OutOfMemory> {
        let (kernel, len) = (&mut self.cut.kernel, self.triggers.len);
        // A block does not end with the trigger that it starts with.
        let missing = (self.open.in_kernel + len).saturating_sub(kernel.len()).min(piece.len());
        if missing > 0 {
            kernel.extend(&piece[..missing])?;
            *piece = &piece[missing..];
        }
        while !piece.is_empty() {
            let (end, count) = (kernel.len(), piece.len().min(STEP));
            kernel.resize(end + STEP_BYTES)?;
            match piece.first_chunk::<STEP>() {
                Some(step) => kernel[end..end + STEP].copy_from_slice(step),
                None => kernel[end..end + count].copy_from_slice(piece),
            }
            let found = self.triggers.first(&kernel[end + 1 - len..].as_chunks().0[0], count);
            let taken = found.map_or(count, |offset| offset + 1);
            kernel.resize(end + taken)?;
            *piece = &piece[taken..];
            if found.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Ends the open block, and opens the next with their shared trigger.
    #[inline(always)]
    fn name_open_block(&mut self) -> Result<(), ParseError> {
        let block = &self.cut.kernel[self.open.in_kernel..];
        let (hash, owned) = (self.dictionary.hash(block), block.len() - self.triggers.len);
        if let Some(name) = self.dictionary.find(hash, |name| self.cut.bytes_of(name) == block) {
            self.cut.push(name, self.open.in_text)?;
            self.expected = std::mem::replace(&mut self.successors[name as usize], self.cut.blocks());
            if !std::mem::replace(&mut self.at_seam, true) {
                self.open.in_kernel += self.triggers.len;
            }
            self.reopen_after(name)?;
        } else {
            if self.cut.distinct_blocks() == Dictionary::MOST_NAMES {
                return Err(ParseError::TooLong);
            }
            let name = self.keep_open_block()?;
            self.dictionary.insert(hash, name)?;
            self.expected = self.cut.blocks();
            self.successors.push(self.expected)?;
            self.open.in_kernel += owned;
        }
        self.open.in_text += owned;
        Ok(())
    }

    /// Leaves the open block in the kernel, under a new name.
    #[inline(always)]
    fn keep_open_block(&mut self) -> Result<u32, OutOfMemory> {
        let (name, start) = (self.cut.distinct_blocks() as u32, self.open.in_kernel);
        if std::mem::take(&mut self.at_seam) {
            self.cut.segments.push(self.open)?;
        }
        self.cut.spans.push(Span { start, len: self.cut.kernel.len() - start })?;
        self.cut.push(name, self.open.in_text)?;
        Ok(name)
    }

    /// Makes the open block the trigger that ends the block `name`.
    #[inline(always)]
    fn reopen_after(&mut self, name: u32) -> Result<(), OutOfMemory> {
        let (Span { start, len }, trigger_len) = (self.cut.spans[name as usize], self.triggers.len);
        let trigger = start + len - trigger_len;
        self.cut.kernel.resize(self.open.in_kernel + LONGEST)?;
        self.cut.kernel.copy_within(trigger..trigger + LONGEST, self.open.in_kernel);
        self.cut.kernel.resize(self.open.in_kernel + trigger_len)
    }

    /// Takes from `piece` the blocks that come as expected. The open block is only a trigger, before and after.
    #[inline(always)]
    fn pass_expected(&mut self, piece: &mut &[u8]) -> Result<(), OutOfMemory> {
        let mut passed = None;
        while let Some(&name) = self.cut.names.get(self.expected) {
            let [far, near] =
                BLOCKS_AHEAD.map(|ahead| self.cut.names.get(self.expected + ahead).map_or(0, |&it| it as usize));
            prefetch(&self.cut.spans, far);
            prefetch(&self.successors, far);
            (0..LINES_AHEAD).for_each(|line| prefetch(&self.cut.kernel, self.cut.spans[near].start + 64 * line));

            let after_trigger = &self.cut.bytes_of(name)[self.triggers.len..];
            let Some(rest) = piece.strip_prefix(after_trigger) else { break };
            let position = self.open.in_text;
            self.open.in_text += after_trigger.len();
            self.cut.push(name, position)?;
            self.successors[name as usize] = self.cut.blocks();
            (*piece, passed, self.expected) = (rest, Some(name), self.expected + 1);
        }
        passed.map_or(Ok(()), |name| self.reopen_after(name))
    }
}
