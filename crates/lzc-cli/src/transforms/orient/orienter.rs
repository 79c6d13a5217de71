//! Turns the bases of each batch to the strand on which they have been seen before.

use std::ops::Range;

use lz_core::internal::{Cpu, OutOfMemory};

use super::complement::turn;
use super::samples::{K, Sample, for_each_sample};
use super::seen::Seen;
use super::stretches::{LEAST_STRETCH, next_stretch};
use super::vote::Vote;
use crate::format::MAX_TURN;

/// So many k-mers are sampled at a time. The slots of the samples are fetched meanwhile.
const PIECE: usize = 4 << 10;

#[derive(Debug)]
pub(crate) struct Orienter {
    seen: Seen,
    vote: Vote,
    samples: Vec<Sample>,
    /// Whether the last batch ended in a turn.
    is_turned: bool,
}

impl Orienter {
    /// What it takes beside its table.
    const BUFFERS: usize = Vote::MEMORY + PIECE * size_of::<Sample>();

    /// It takes up to `memory` bytes, once it meets bases. Copies `reach` so far back.
    pub fn new(memory: usize, reach: u64) -> Self {
        let seen = Seen::new(memory.saturating_sub(Self::BUFFERS), reach);
        Self { seen, vote: Vote::default(), samples: Vec::new(), is_turned: false }
    }

    /// The memory in which its table may take `table` bytes.
    pub const fn memory_with(table: usize) -> usize {
        table + Self::BUFFERS
    }

    /// The most that it takes for `len` bytes, if its memory has no bound.
    pub fn memory_for(len: usize) -> usize {
        Self::memory_with(Seen::memory_for(len))
    }

    /// Takes text that stays as it is.
    pub fn learn(&mut self, text: &[u8]) -> Result<(), OutOfMemory> {
        let mut floor = 0;
        while let Some(stretch) = next_stretch(text, floor) {
            self.seen.expect(text.len() - stretch.start)?;
            floor = stretch.end;
            sample(text, stretch, &mut self.seen, &mut self.samples, |sample, seen| _ = seen.enter(sample, false));
        }
        Ok(())
    }

    /// Lets an orienter that has only learnt so far come back to this point, as long as the changes fit in `memory` bytes.
    pub fn save(&mut self, memory: usize) {
        self.seen.save(memory);
    }

    /// Goes back to the time of [`Orienter::save`], if it can.
    pub fn restore(&mut self) -> bool {
        self.is_turned = false;
        self.seen.restore()
    }

    /// Turns parts of the next batch, and adds them to `turns`. No turn passes the batch's end.
    pub fn orient(&mut self, text: &mut [u8], turns: &mut Vec<Range<u64>>) -> Result<(), OutOfMemory> {
        let (mut floor, mut parts, goes_on) = (0, Vec::new(), std::mem::take(&mut self.is_turned));
        while let Some(stretch) = next_stretch(text, floor) {
            self.seen.expect(text.len() - stretch.start)?;
            floor = stretch.end;
            // A line end may stand between a batch's edge and its bases.
            self.vote.start(stretch.start, goes_on && stretch.start <= 2);
            let count = |sample, seen: &mut Seen| self.vote.count(sample, seen, &mut parts);
            sample(text, stretch, &mut self.seen, &mut self.samples, count);
            self.is_turned = self.vote.finish(floor, &mut parts) && floor + 2 >= text.len();
            for part in parts.drain(..).filter(|part| part.len() >= LEAST_STRETCH) {
                let len = part.len().div_ceil(part.len().div_ceil(MAX_TURN));
                for (start, bases) in (part.start as u64..).step_by(len).zip(text[part].chunks_mut(len)) {
                    turn(bases);
                    turns.push(start..start + bases.len() as u64);
                }
            }
        }
        Ok(())
    }
}

/// Gives `take` each sample of a stretch that the table wants.
fn sample(
    text: &[u8],
    stretch: Range<usize>,
    seen: &mut Seen,
    samples: &mut Vec<Sample>,
    mut take: impl FnMut(Sample, &mut Seen),
) {
    let mask = seen.thinning_mask();
    Cpu::detect().run(
        #[inline(always)]
        |_| {
            for start in stretch.clone().step_by(PIECE) {
                samples.clear();
                for_each_sample(
                    &text[start..stretch.end.min(start + PIECE + K - 1)],
                    start,
                    #[inline(always)]
                    |sample| {
                        if sample.hash & mask == 0 {
                            seen.prefetch(sample);
                            samples.push(sample);
                        }
                    },
                );
                seen.note(samples);
                for &sample in samples.iter() {
                    take(sample, seen);
                }
            }
        },
    );
}
