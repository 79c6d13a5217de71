//! From rows to text positions, in batches.
//!
//! A row's position is that of the first sampled row on its LF walk, plus the steps to there. The walks of a batch go in
//! rounds of one hop each, and each drops out as it arrives. Nothing branches on a single walk.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::hops::{BURST, Hops};
use super::index::FmIndex;
use super::samples::Samples;
use crate::cpu::{AHEAD, prefetch};

/// How many rows walk together. Their number falls as they arrive, so it starts well above the lanes of a plain walk.
const BATCH: usize = 256;
/// A walk's *tag* is its index in the batch, plus this for each LF step that it has made.
const STEP: usize = BATCH;

impl FmIndex {
    /// Replaces each row with the position of its suffix. It is fast for a hundred rows or more.
    pub fn locate(&self, rows: &mut [usize]) {
        self.cpu.run(
            #[inline(always)]
            |_| {
                for rows in rows.chunks_mut(BATCH) {
                    let index = Paths { hops: self.hops(), marks: &self.samples.marks.bits.words };
                    let mut walks = Walks { places: [0; BATCH], tags: [0; BATCH], arrivals: [(0, 0); BATCH] };
                    walks.run(rows, index);
                    read_samples(&self.samples, &mut walks.arrivals[..rows.len()], rows);
                }
            },
        );
    }
}

/// What the walks read of the index.
#[derive(Clone, Copy)]
struct Paths<'a> {
    hops: Hops<'a>,
    /// A one at each sampled row.
    marks: &'a [u64],
}

impl Paths<'_> {
    /// The row at a place in the root, and row 0 for a place in an inner node.
    #[inline(always)]
    fn row(self, place: usize) -> usize {
        place.saturating_sub(self.hops.root)
    }

    #[inline(always)]
    fn prefetch_mark(self, place: usize) {
        prefetch(self.marks, self.row(place) / 64);
    }
}

/// Indices are taken modulo [`BATCH`] only to spare the bounds checks.
struct Walks {
    /// The walks under way, at the front.
    places: [usize; BATCH],
    tags: [usize; BATCH],
    /// The sampled row and the tag of each walk that has arrived.
    arrivals: [(usize, usize); BATCH],
}

/// The counts of one round.
struct Round {
    /// The walks that began it, and those of them that go on, so far.
    walking: usize,
    kept: usize,
    /// The walks that have arrived, in this round or before.
    arrived: usize,
    /// What being in the root adds to a tag. In the first round no step lies behind that.
    step: usize,
}

impl Walks {
    /// Walks from all `rows` until each has arrived.
    #[inline(always)]
    fn run(&mut self, rows: &[usize], index: Paths) {
        for (tag, &row) in rows.iter().enumerate() {
            (self.places[tag], self.tags[tag]) = (index.hops.root + row, tag);
            index.hops.prefetch(self.places[tag]);
            index.prefetch_mark(self.places[tag]);
        }
        let mut round = Round { walking: rows.len(), kept: 0, arrived: 0, step: 0 };
        while round.walking > 0 {
            let mut hopped = 0;
            for first in (0..round.walking).step_by(BURST) {
                let end = round.walking.min(first + BURST);
                self.sift(first..end, &mut round, index);
                // Only full bursts hop, until the round ends.
                while hopped + BURST <= round.kept || end == round.walking && hopped < round.kept {
                    let burst = hopped..round.kept.min(hopped + BURST);
                    hopped = burst.end;
                    self.hop(burst, index);
                }
            }
            round = Round { walking: round.kept, kept: 0, step: STEP, ..round };
        }
    }

    /// Sorts the walks at `turns` into those that go on and those that stand on a sampled row. Each is written to both
    /// lists, and counted in one.
    #[inline(always)]
    fn sift(&mut self, turns: Range<usize>, round: &mut Round, index: Paths) {
        for turn in turns {
            for ahead in AHEAD.map(|distance| turn + distance) {
                // Past the last walk come the first ones of the next round.
                let ahead = select_unpredictable(ahead < round.walking, ahead, ahead.wrapping_sub(round.walking));
                index.hops.prefetch_line(self.places[ahead % BATCH]);
                index.prefetch_mark(self.places[ahead % BATCH]);
            }
            let place = self.places[turn % BATCH];
            let (row, in_root) = (index.row(place), place >= index.hops.root);
            let tag = self.tags[turn % BATCH] + round.step * usize::from(in_root);
            let is_sampled = in_root & (index.marks[row / 64] >> (row % 64) & 1 == 1);

            (self.places[round.kept % BATCH], self.tags[round.kept % BATCH]) = (place, tag);
            self.arrivals[round.arrived % BATCH] = (row, tag);
            round.kept += usize::from(!is_sampled);
            round.arrived += usize::from(is_sampled);
        }
    }

    #[inline(always)]
    fn hop(&mut self, burst: Range<usize>, index: Paths) {
        let places = &mut self.places[burst];
        for place in &mut *places {
            *place = index.hops.hop(*place, None);
        }
        places.iter().for_each(|&place| index.hops.prefetch(place));
        places.iter().for_each(|&place| index.prefetch_mark(place));
    }
}

/// Writes the position of each arrival's start to `positions`. Each of the three passes prefetches for the next.
#[inline(always)]
fn read_samples(samples: &Samples, arrivals: &mut [(usize, usize)], positions: &mut [usize]) {
    arrivals.iter().for_each(|&(row, _)| samples.marks.prefetch_rank(row));
    for (row, _) in &mut *arrivals {
        *row = samples.marks.rank(*row);
        prefetch(&samples.quotients, *row);
    }
    for &(sample, tag) in &*arrivals {
        positions[tag % STEP] = ((samples.quotients[sample] as usize) << samples.shift) + tag / STEP;
    }
}
