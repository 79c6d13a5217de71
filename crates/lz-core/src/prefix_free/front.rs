//! The parse of the text, from an engine's phrases in the kernel and from those that pass a cut.

use super::cut_text::{CutText, Segment, Span};
use super::name_index::{Extension, NameIndex};
use super::phrase_log::{Parts, Passing, PhraseLog};
use crate::cpu::Cpu;
use crate::output::{Batches, Receiver};
use crate::pages::{OutOfMemory, Pages};
use crate::position::Position;
use crate::{ParseError, Phrase};

/// The kernel's bytes for each entry of the directory. Segments are mostly longer, so a look-up seldom has to search.
const DIRECTORY_STEP: usize = 256;

/// Where the phrases go: to the sink, or to wait for their rightmost sources.
pub(crate) enum Outlet<'a, P> {
    Sink(Batches<'a>),
    Log(Box<PhraseLog<P>>),
}

/// Stands between an engine that parses the kernel and the sink. It asks the engine only for the phrases of the text that
/// start in a first occurrence, and those come in the kernel's order.
pub(crate) struct Front<'a, 's, P> {
    cut: &'a CutText,
    pub index: NameIndex<'a, P>,
    pub outlet: Outlet<'s, P>,
    /// Where the next phrase starts in the text.
    start: usize,
    /// The segment of every [`DIRECTORY_STEP`]-th position of the kernel.
    directory: Pages<u32>,
    /// The block that owns the start of the next phrase, where that block lies in the kernel, and the offset in it.
    block: usize,
    span: Span,
    offset: usize,
    /// The last segment that starts at or before the next phrase in the text.
    segment: usize,
    cpu: Cpu,
}

impl<'a, 's, P: Position> Front<'a, 's, P> {
    pub fn bytes_for(cut: &CutText) -> usize {
        cut.kernel.len() / DIRECTORY_STEP * size_of::<u32>()
    }

    pub fn new(
        cut: &'a CutText,
        index: NameIndex<'a, P>,
        outlet: Outlet<'s, P>,
        cpu: Cpu,
    ) -> Result<Self, OutOfMemory> {
        let (mut directory, mut segment) = (Pages::zeroed(cut.kernel.len().div_ceil(DIRECTORY_STEP))?, 0);
        for (entry, position) in directory.iter_mut().zip((0..).step_by(DIRECTORY_STEP)) {
            segment = last_from(&cut.segments, segment, |next| next.in_kernel <= position);
            *entry = segment as u32;
        }
        Ok(Self { cut, index, outlet, start: 0, directory, block: 0, span: cut.spans[0], offset: 0, segment: 0, cpu })
    }

    /// Moves to `offset` from the start of `block`, in the block that owns it.
    #[inline(always)]
    fn move_to(&mut self, mut block: usize, mut offset: usize) {
        let names = &self.cut.names[..];
        while block + 1 < names.len() && offset >= self.cut.owned(names[block]) {
            (block, offset) = (block + 1, offset - self.cut.owned(names[block]));
        }
        (self.block, self.span, self.offset) = (block, self.cut.spans[names[block] as usize], offset);
    }

    /// Whether the next phrase starts in the first occurrence of a block.
    #[inline(always)]
    fn is_in_kernel(&mut self) -> bool {
        let position = self.start;
        self.segment = last_from(&self.cut.segments, self.segment, |next| next.in_text <= position);
        let Segment { in_kernel, in_text } = self.cut.segments[self.segment];
        in_kernel + (position - in_text) == self.position()
    }

    /// Adds the next phrase, whose rest has occurred before, and any more that start in repeated blocks.
    fn pass_cuts(&mut self, is_due: bool) -> Result<(), ParseError> {
        self.cpu.run(
            #[inline(always)]
            |_| {
                let mut is_due = is_due;
                while std::mem::take(&mut is_due) || !self.is_in_kernel() && self.start < self.cut.len {
                    self.pass_cut()?;
                }
                self.index.prefetch(self.block + 1);
                Ok(())
            },
        )
    }

    #[inline(always)]
    fn pass_cut(&mut self) -> Result<(), ParseError> {
        let (rest, block) = (self.span.len - self.offset, self.block + 1);
        let Extension { source, blocks, bytes } = self.index.extend(block, rest);
        let (start, source) = (self.start, source - (rest - self.cut.trigger_len));
        let len = self.cut.position_of(block + blocks) + bytes - start;
        match &mut self.outlet {
            Outlet::Sink(batches) => batches.push(Phrase::Copy { source, len })?,
            Outlet::Log(log) => {
                log.add_passing(Passing { start, len, source }, Parts { rest, block, blocks, bytes })?
            }
        }
        self.start += len;
        self.move_to(block + blocks, bytes);
        Ok(())
    }
}

impl<P: Position> Receiver for Front<'_, '_, P> {
    #[inline(always)]
    fn position(&self) -> usize {
        self.span.start + self.offset
    }

    #[inline(always)]
    fn push(&mut self, source: Option<usize>, len: usize) -> Result<(), ParseError> {
        if self.offset + len >= self.span.len && self.block + 1 < self.cut.blocks() {
            return self.pass_cuts(true);
        }
        let (cut, position) = (self.cut, self.position());
        match &mut self.outlet {
            Outlet::Sink(batches) => batches.push(match source {
                Some(source) => Phrase::Copy { source: in_text(cut, &self.directory, source), len },
                None => Phrase::Literal(cut.kernel[position]),
            })?,
            Outlet::Log(log) => log.add_within_block(position, len.max(1))?,
        }
        self.start += len.max(1);
        self.offset += len.max(1);
        if self.offset + self.cut.trigger_len >= self.span.len {
            self.move_to(self.block, self.offset);
            self.pass_cuts(false)?;
        }
        Ok(())
    }
}

/// Where a position of the kernel is in the text.
#[inline(always)]
fn in_text(cut: &CutText, directory: &[u32], position: usize) -> usize {
    let near = directory[position / DIRECTORY_STEP] as usize;
    let segment = cut.segments[last_from(&cut.segments, near, |next| next.in_kernel <= position)];
    segment.in_text + (position - segment.in_kernel)
}

/// The last of the segments from `index` on for which `holds`.
#[inline(always)]
fn last_from(segments: &[Segment], index: usize, holds: impl Fn(&Segment) -> bool) -> usize {
    index + segments[index + 1..].iter().take_while(|segment| holds(segment)).count()
}
