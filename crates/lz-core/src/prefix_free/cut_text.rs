//! A text as its kernel and the names of its blocks.

use bytemuck::{Pod, Zeroable};

use crate::cpu::prefetch;
use crate::growing::Growing;
use crate::pages::OutOfMemory;
use crate::succinct::bits::Bits;

/// Every so many blocks have their position stored. Fewer would save little, and each in between costs a cache miss.
const SAMPLE_SPACING: usize = 8;

/// Where a distinct block lies in the kernel.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Span {
    pub start: usize,
    pub len: usize,
}

/// The start of a stretch of the kernel that has no seam, and so is also a stretch of the text.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Segment {
    pub in_kernel: usize,
    pub in_text: usize,
}

/// The last block runs to the end of the text, has a name of its own, and owns all its positions.
pub(crate) struct CutText {
    pub kernel: Growing<u8>,
    /// The length of the text.
    pub len: usize,
    pub(super) trigger_len: usize,
    /// Indexed by name.
    pub(super) spans: Growing<Span>,
    /// The name of each block of the text.
    pub(super) names: Growing<u32>,
    pub(super) segments: Growing<Segment>,
    /// The position of every [`SAMPLE_SPACING`]-th block.
    samples: Growing<usize>,
}

impl CutText {
    pub(super) fn new(trigger_len: usize) -> Self {
        let (kernel, spans, names, segments, samples) = Default::default();
        Self { kernel, len: 0, trigger_len, spans, names, segments, samples }
    }

    pub fn blocks(&self) -> usize {
        self.names.len()
    }

    pub fn distinct_blocks(&self) -> usize {
        self.spans.len()
    }

    /// Its memory, but for the kernel.
    pub fn table_bytes(&self) -> usize {
        self.spans.bytes() + self.names.bytes() + self.segments.bytes() + self.samples.bytes()
    }

    /// Adds the block at `position` of the text.
    #[inline(always)]
    pub(super) fn push(&mut self, name: u32, position: usize) -> Result<(), OutOfMemory> {
        if self.names.len().is_multiple_of(SAMPLE_SPACING) {
            self.samples.push(position)?;
        }
        self.names.push(name)
    }

    #[inline(always)]
    pub(super) fn bytes_of(&self, name: u32) -> &[u8] {
        let Span { start, len } = self.spans[name as usize];
        &self.kernel[start..start + len]
    }

    /// How many positions a block owns.
    #[inline(always)]
    pub(super) fn owned(&self, name: u32) -> usize {
        let is_last = name as usize + 1 == self.spans.len();
        self.spans[name as usize].len - if is_last { 0 } else { self.trigger_len }
    }

    /// Starts loading a block's name and the sample of its position.
    #[inline(always)]
    pub(super) fn prefetch(&self, block: usize) {
        prefetch(&self.names, block);
        prefetch(&self.samples, block / SAMPLE_SPACING);
    }

    /// Where the text's block number `block` starts.
    #[inline(always)]
    pub(super) fn position_of(&self, block: usize) -> usize {
        let since_sample = &self.names[block - block % SAMPLE_SPACING..block];
        self.samples[block / SAMPLE_SPACING] + since_sample.iter().map(|&name| self.owned(name)).sum::<usize>()
    }

    /// The kernel's positions that no block owns: the trigger before each seam. What follows them is not the text.
    pub fn unowned(&self) -> Result<Bits, OutOfMemory> {
        let mut bits = Bits::new(self.kernel.len())?;
        for seam in self.segments.iter().skip(1).map(|segment| segment.in_kernel) {
            (seam - self.trigger_len..seam).for_each(|position| bits.set(position));
        }
        Ok(bits)
    }

    /// The text again, in the kernel's own memory.
    pub fn into_text(mut self) -> Result<Growing<u8>, OutOfMemory> {
        // Without the unowned bytes, no block lies later in the kernel than in the text.
        let mut end = 0;
        for name in 0..self.spans.len() {
            let (start, owned) = (std::mem::replace(&mut self.spans[name].start, end), self.owned(name as u32));
            move_bytes(&mut self.kernel, start, end, owned);
            end += owned;
        }
        // So going backwards overwrites only blocks whose first occurrence has been passed.
        self.kernel.resize(self.len)?;
        let mut position = self.len;
        for &name in self.names.iter().rev() {
            let owned = self.owned(name);
            position -= owned;
            move_bytes(&mut self.kernel, self.spans[name as usize].start, position, owned);
        }
        Ok(self.kernel)
    }
}

fn move_bytes(bytes: &mut [u8], from: usize, to: usize, len: usize) {
    if from != to {
        bytes.copy_within(from..from + len, to);
    }
}
