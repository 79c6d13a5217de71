//! The rows of every s-th text position, and the way from such a row back to its position.

use super::splice::splice;
use crate::cpu::Cpu;
use crate::pages::{OutOfMemory, Pages};
use crate::position::Position;
use crate::succinct::bits::RankedBits;

/// Space: 1.25 bits a row and four bytes a sample, at any length of text.
pub(super) struct Samples {
    /// Positions that are multiples of `1 << shift` are sampled.
    pub shift: u32,
    pub marks: RankedBits,
    /// For each marked row in order, its position divided by the sampling step.
    pub quotients: Pages<u32>,
    pub rows: usize,
}

impl Samples {
    /// No rows yet, and room for those of a text of `len` bytes.
    pub fn new(len: usize, shift: u32) -> Result<Self, OutOfMemory> {
        Ok(Self { shift, marks: RankedBits::new(len + 1)?, quotients: Pages::zeroed((len >> shift) + 1)?, rows: 0 })
    }

    pub fn bytes_for(len: usize, shift: u32) -> usize {
        RankedBits::bytes_for(len) + (len >> shift) * size_of::<u32>()
    }

    /// Inserts a row after `slots[i]` of the present ones; `sampled` says which of them are samples.
    pub fn insert<P: Position>(&mut self, slots: &[P], sampled: &[NewSamples], cpu: Cpu) {
        let masks: Vec<u64> = sampled.iter().flat_map(|piece| &piece.masks).copied().collect();
        let mut waiting: usize = sampled.iter().map(|piece| piece.quotients.len()).sum();
        let mut new_quotients = sampled.iter().flat_map(|piece| &piece.quotients).rev();
        cpu.run(
            #[inline(always)]
            |cpu| {
                let (quotients, mut unmoved) = (&mut self.quotients[..], self.marks.rank(self.rows));
                for (&(mut mask), slots) in masks.iter().zip(slots.chunks(64)).rev() {
                    while let Some(bit) = mask.checked_ilog2() {
                        mask ^= 1 << bit;
                        let stays = self.marks.rank(slots[bit as usize].get());
                        quotients.copy_within(stays..unmoved, stays + waiting);
                        (unmoved, waiting) = (stays, waiting - 1);
                        quotients[stays + waiting] = *new_quotients.next().expect("there is one for each set bit");
                    }
                }
                splice(
                    &mut self.marks.bits.words[..],
                    self.rows,
                    slots,
                    #[inline(always)]
                    |entry| (masks[entry / 64] >> (entry % 64) & 1) as usize,
                    cpu,
                );
            },
        );
        self.rows += slots.len();
        self.marks.recount(self.rows, cpu);
    }
}

/// The samples in a piece of a sorted block.
#[derive(Default)]
pub(super) struct NewSamples {
    /// A bit for each entry.
    masks: Vec<u64>,
    quotients: Vec<u32>,
}

impl NewSamples {
    /// The entries in every piece but the last: whole words of the masks.
    pub const ENTRIES: usize = 1 << 14;

    /// The samples among the positions `start + offsets[i]`.
    pub fn among<P: Position>(start: usize, offsets: &[P], shift: u32, cpu: Cpu) -> Self {
        let is_sampled = |offset: &P| (start + offset.get()) & ((1 << shift) - 1) == 0;
        cpu.run(
            #[inline(always)]
            |_| {
                let mut found = Self::default();
                for offsets in offsets.chunks(64) {
                    // Going through a mask spares a hard branch on each entry.
                    let mut mask = 0;
                    for (bit, offset) in offsets.iter().enumerate() {
                        mask |= u64::from(is_sampled(offset)) << bit;
                    }
                    found.masks.push(mask);
                    while mask != 0 {
                        let position = start + offsets[mask.trailing_zeros() as usize].get();
                        found.quotients.push((position >> shift) as u32);
                        mask &= mask - 1;
                    }
                }
                found.quotients.shrink_to_fit();
                found
            },
        )
    }
}

/// The rows of a few evenly spaced positions, from which walks start.
pub(super) struct Anchors {
    pub spacing: usize,
    /// The row of each multiple of `spacing`. Row 0, the end of the text, stands for those past the end.
    pub rows: Vec<usize>,
}

impl Anchors {
    /// Samples from one anchor to the next. It is odd so that the outputs of parallel walks fall in different cache sets.
    pub const SAMPLES_APART: u32 = 33;

    pub fn new(samples: &Samples, text_len: usize) -> Self {
        let spacing = (Self::SAMPLES_APART as usize) << samples.shift;
        let mut rows = vec![0; text_len.div_ceil(spacing) + 1];
        let marked = samples.marks.bits.ones_from(0).take(samples.marks.rank(samples.rows));
        for (row, quotient) in marked.zip(&samples.quotients[..]) {
            if quotient.is_multiple_of(Self::SAMPLES_APART) {
                rows[(quotient / Self::SAMPLES_APART) as usize] = row;
            }
        }
        Self { spacing, rows }
    }

    pub fn bytes_for(len: usize, shift: u32) -> usize {
        (len >> shift) / Self::SAMPLES_APART as usize * size_of::<usize>()
    }
}
