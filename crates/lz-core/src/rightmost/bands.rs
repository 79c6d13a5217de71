//! The *bands*, or elementary intervals, into which the ends of the phrases' intervals cut the rows.
//!
//! No phrase tells the rows of one band apart, so a sweep needs one leaf for each band and not one for each row.

use crate::cpu::{Cpu, lookahead};
use crate::fm::FULL_WALK;
use crate::pages::OutOfMemory;
use crate::position::Position;
use crate::succinct::counted_bits::CountedBits;
use crate::workers::Workers;

pub(crate) struct Bands {
    /// A one at the first row of each band but the first.
    starts: CountedBits,
    pub count: usize,
}

impl Bands {
    /// Cuts the rows of a text of `len` bytes, and turns each of `intervals` into one of bands.
    pub fn new<P: Position>(
        intervals: &mut [[P; 2]],
        len: usize,
        workers: &Workers,
        cpu: Cpu,
    ) -> Result<Self, OutOfMemory> {
        let starts = CountedBits::new(intervals.as_flattened(), len + 2, cpu)?;
        let bands = Self { count: starts.rank(len + 2) + 1, starts };
        bands.replace_rows(intervals.as_flattened_mut(), workers, cpu);
        Ok(bands)
    }

    pub fn bytes_for(len: usize) -> usize {
        CountedBits::bytes_for(len)
    }

    #[inline(always)]
    pub fn prefetch(&self, row: usize) {
        self.starts.prefetch(row + 1);
    }

    #[inline(always)]
    pub fn of_row(&self, row: usize) -> usize {
        self.starts.rank(row + 1)
    }

    /// Replaces each row with its band.
    pub fn replace_rows<P: Position>(&self, rows: &mut [P], workers: &Workers, cpu: Cpu) {
        workers.for_each(rows.chunks_mut(FULL_WALK), |rows| {
            cpu.run(
                #[inline(always)]
                |_| {
                    for (ahead, now) in lookahead(rows.len()) {
                        ahead.into_iter().for_each(|ahead| self.prefetch(rows[ahead].get()));
                        let Some(now) = now else { continue };
                        rows[now] = P::new(self.of_row(rows[now].get()));
                    }
                },
            );
        });
    }
}
