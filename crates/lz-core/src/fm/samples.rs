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

    /// Inserts a row after `slots[i]` of the present ones. Those with `sampled[i] == 1` take the `new_quotients` in turn.
    pub fn insert<P: Position>(&mut self, slots: &[P], sampled: &[u8], new_quotients: &[u32], cpu: Cpu) {
        cpu.run(
            #[inline(always)]
            |cpu| {
                let quotients = &mut self.quotients[..];
                let (mut waiting, mut unmoved) = (new_quotients.len(), self.marks.rank(self.rows));
                for (flags, slots) in sampled.chunks(64).zip(slots.chunks(64)).rev() {
                    // A mask of the sampled entries spares a hard branch on each.
                    let mut mask = flags.iter().enumerate().fold(0, |mask, (bit, &flag)| mask | u64::from(flag) << bit);
                    while let Some(bit) = mask.checked_ilog2() {
                        mask ^= 1 << bit;
                        let stays = self.marks.rank(slots[bit as usize].get());
                        quotients.copy_within(stays..unmoved, stays + waiting);
                        (unmoved, waiting) = (stays, waiting - 1);
                        quotients[stays + waiting] = new_quotients[waiting];
                    }
                }
                splice(
                    &mut self.marks.bits.words[..],
                    self.rows,
                    slots,
                    #[inline(always)]
                    |entry| sampled[entry].into(),
                    cpu,
                );
            },
        );
        self.rows += slots.len();
        self.marks.recount(self.rows, cpu);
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
