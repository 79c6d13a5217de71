//! The runs in the Burrows-Wheeler transform (BWT) of the names: neighbouring rows that the same block precedes.
//!
//! A repetitive text has few of them, however long it is, so the search for a source goes by runs and not by rows.

use std::ops::Range;

use crate::ParseError;
use crate::allowance::Allowance;
use crate::cpu::{Cpu, lookahead, prefetch};
use crate::growing::Growing;
use crate::position::Position;
use crate::range::timed::TimedPoint;
use crate::succinct::bits::RankedBits;

pub(super) struct Runs<P> {
    /// A one at the first row of each run.
    starts: RankedBits,
    /// The first row of each run, and then the number of rows.
    first_rows: Growing<P>,
}

impl<P: Position> Runs<P> {
    /// The runs of a suffix array, and a point for each: its symbol is the x, and its earliest suffix the time.
    ///
    /// `by_position` comes with the symbol before each suffix, and leaves as the inverse suffix array. The two jobs share
    /// their cache misses.
    pub fn new(
        suffixes: &[P],
        by_position: &mut [P],
        allowance: &mut Allowance,
        cpu: Cpu,
    ) -> Result<(Self, Growing<TimedPoint<P>>), ParseError> {
        let (mut starts, mut first_rows) = (RankedBits::new(suffixes.len())?, Growing::default());
        let mut points = Growing::<TimedPoint<P>>::default();
        for (ahead, now) in lookahead(suffixes.len()) {
            ahead.into_iter().for_each(|ahead| prefetch(by_position, suffixes[ahead].get()));
            let Some(row) = now else { continue };
            let suffix = suffixes[row];
            let symbol = std::mem::replace(&mut by_position[suffix.get()], P::new(row));
            match points.last_mut() {
                Some([x, time]) if *x == symbol => *time = suffix.min(*time),
                _ => {
                    allowance.take(size_of::<P>() + size_of::<TimedPoint<P>>())?;
                    starts.bits.set(row);
                    first_rows.push(P::new(row))?;
                    points.push([symbol, suffix])?;
                }
            }
        }
        first_rows.push(P::new(suffixes.len()))?;
        starts.recount(suffixes.len(), cpu);
        Ok((Self { starts, first_rows }, points))
    }

    #[inline(always)]
    pub fn prefetch(&self, row: usize) {
        self.starts.prefetch_rank(row);
    }

    #[inline(always)]
    pub fn run_of(&self, row: usize) -> usize {
        self.starts.rank(row + 1) - 1
    }

    #[inline(always)]
    pub fn rows_of(&self, run: usize) -> Range<usize> {
        self.first_rows[run].get()..self.first_rows[run + 1].get()
    }
}
