//! The phrases that pass a cut.
//!
//! The source of such a phrase lies in an earlier block that ends with the phrase's rest, and those blocks are a range in
//! co-lexicographic order. Of their occurrences, the best is followed by the suffix nearest to ours in the suffix array
//! of the names. So it is a range predecessor or successor among the earlier points.

use std::ops::Range;

use bytemuck::cast_slice;

use super::cut_text::CutText;
use super::phrase_log::Parts;
use super::runs::Runs;
use super::sort;
use crate::ParseError;
use crate::allowance::Allowance;
use crate::cpu::{Cpu, prefetch};
use crate::lce::common_prefix;
use crate::pages::{OutOfMemory, Pages};
use crate::position::{Position, sorting_room};
use crate::range::nested::Rectangle;
use crate::range::timed::{TimedPoints, TimedSizes};
use crate::succinct::bits::RankedBits;
use crate::succinct::nearest_smaller::{NEXT, NearestSmaller, PREVIOUS};
use crate::workers::Workers;

pub(crate) struct NameIndex<'a, P> {
    cut: &'a CutText,
    /// The rank of each name in co-lexicographic order.
    colex_ranks: Pages<P>,
    /// For each such rank, how many last bytes its block shares with the one before; 0 at both ends.
    shared_ends: NearestSmaller<P>,
    /// The suffix array of the names, each of which compares as its block does, and its inverse.
    suffixes: NearestSmaller<P>,
    rows: Pages<P>,
    runs: Runs<P>,
    /// A point for each run, whose x is the co-lexicographic rank of the block that precedes it.
    points: TimedPoints<P>,
}

/// What follows a cut, as far as it also follows an earlier one.
#[derive(Clone, Copy)]
pub(super) struct Extension {
    /// The position of the earlier cut.
    pub source: usize,
    /// The whole blocks that are equal, and then the bytes of the next.
    pub blocks: usize,
    pub bytes: usize,
}

impl<'a, P: Position> NameIndex<'a, P> {
    /// The part of its memory that is known beforehand. The rest follows the number of runs.
    pub fn least_bytes(cut: &CutText) -> usize {
        let (blocks, distinct) = (cut.blocks(), cut.distinct_blocks());
        let arrays = NearestSmaller::<P>::bytes_for(blocks + sorting_room(distinct)) + blocks * size_of::<P>();
        let sorting = 2 * distinct * (sort::BYTES_A_BLOCK + size_of::<P>());
        arrays + RankedBits::bytes_for(blocks) + sorting + NearestSmaller::<P>::bytes_for(distinct)
    }

    pub fn new(
        cut: &'a CutText,
        allowance: &mut Allowance,
        sizes: TimedSizes,
        workers: &Workers,
        cpu: Cpu,
    ) -> Result<Self, ParseError> {
        allowance.take(Self::least_bytes(cut))?;
        let (blocks, distinct) = (cut.blocks(), cut.distinct_blocks());
        let (mut rows, mut shared_ends) = (Pages::zeroed(blocks)?, NearestSmaller::array(distinct + 1)?);
        let (suffixes, colex_ranks) = workers.both(
            || sort_names(cut, &mut rows),
            || sort::ranks::<P, true>(cut, |rank, len| shared_ends[rank] = P::new(len)),
        );
        let (suffixes, colex_ranks) = (NearestSmaller::new(suffixes?, cpu)?, colex_ranks?);
        let shared_ends = NearestSmaller::new(shared_ends, cpu)?;

        // No block precedes the first, so it gets a rank that no range holds.
        rows[0] = P::new(distinct);
        rows[1..].iter_mut().zip(&cut.names[..]).for_each(|(symbol, &name)| *symbol = colex_ranks[name as usize]);
        let (runs, points) = Runs::new(&suffixes.values[..blocks], &mut rows, allowance, cpu)?;
        let shortest_rest = P::new(cut.trigger_len + 1);
        let share_a_rest =
            |ranks: Range<usize>| shared_ends.nearest(ranks.start, NEXT, shortest_rest) >= Some(ranks.end);
        let points = TimedPoints::new(points, distinct + 1, share_a_rest, sizes, allowance, cpu)?;
        Ok(Self { cut, colex_ranks, shared_ends, suffixes, rows, runs, points })
    }

    /// Starts the first loads of [`NameIndex::extend`] for `block`, which is not the first, if there is such a block.
    #[inline(always)]
    pub(super) fn prefetch(&self, block: usize) {
        let Some(row) = self.rows.get(block) else { return };
        let rank = self.colex_ranks[self.cut.names[block - 1] as usize].get();
        prefetch(&self.suffixes.values, row.get());
        prefetch(&self.shared_ends.values, rank);
        self.runs.prefetch(row.get());
        self.points.prefetch(rank);
    }

    /// The longest match for the text from the start of `block` on, among the earlier cuts that follow the same `rest`
    /// bytes, counted through the trigger. There must be such a cut. Of two equal matches it is the nearer.
    #[inline(always)]
    pub(super) fn extend(&self, block: usize, rest: usize) -> Extension {
        let names = &self.cut.names[..];
        let others = self.candidates(block, rest).map(|row| row.map(|row| self.suffixes.values[row].get()));
        others.into_iter().flatten().for_each(|other| self.cut.prefetch(other));
        let matches = others.map(|other| {
            let other = other?;
            // The last name is unique, so both stop before the end.
            let blocks = common_prefix(cast_slice(&names[block..]), cast_slice(&names[other..])) / size_of::<u32>();
            let [ours, theirs] = [block, other].map(|first| self.cut.bytes_of(names[first + blocks]));
            Some((blocks, common_prefix(ours, theirs), other))
        });
        let (blocks, bytes, other) = matches[0].max(matches[1]).expect("the rest has occurred before");
        Extension { source: self.cut.position_of(other), blocks, bytes }
    }

    /// On either side of the row of `block`, the nearest row that starts earlier and after the same `rest` bytes.
    #[inline(always)]
    fn candidates(&self, block: usize, rest: usize) -> [Option<usize>; 2] {
        let (row, now) = (self.rows[block].get(), P::new(block));
        let run = self.runs.run_of(row);
        let own_rows = self.runs.rows_of(run);
        let in_run = self.suffixes.around(row, now).map(|row| row.filter(|row| own_rows.contains(row)));
        if let [Some(_), Some(_)] = in_run {
            return in_run;
        }
        let [below, above] = self.points.around(self.ending_with(block, rest), run, now);
        [
            in_run[0].or_else(|| self.suffixes.nearest(self.runs.rows_of(below?).end, PREVIOUS, now)),
            in_run[1].or_else(|| self.suffixes.nearest(self.runs.rows_of(above?).start - 1, NEXT, now)),
        ]
    }

    /// The co-lexicographic ranks of the blocks that end with the same `rest` bytes as the one before `block`.
    #[inline(always)]
    fn ending_with(&self, block: usize, rest: usize) -> Range<usize> {
        let (rank, _) = self.point(block);
        let [first, end] = [
            self.shared_ends.nearest(rank + 1, PREVIOUS, P::new(rest)),
            self.shared_ends.nearest(rank, NEXT, P::new(rest)),
        ]
        .map(|rank| rank.expect("both ends share nothing"));
        first..end
    }

    /// The cut before `block` as a point: the co-lexicographic rank of the block that it ends, and the row of `block`.
    #[inline(always)]
    pub(super) fn point(&self, block: usize) -> (usize, P) {
        (self.colex_ranks[self.cut.names[block - 1] as usize].get(), self.rows[block])
    }

    /// The points of all the cuts that lie in an occurrence of a phrase as its first cut does.
    #[inline(always)]
    pub(super) fn occurrences(&self, &Parts { rest, block, blocks, bytes }: &Parts) -> Rectangle {
        let (names, row) = (&self.cut.names[..], self.rows[block].get());
        let (whole, last) = (&names[block..block + blocks], names[block + blocks]);
        let goes_on_alike = |row: usize| {
            let theirs = &names[self.suffixes.values[row].get()..];
            let ends_alike =
                |&name| name == last || self.cut.bytes_of(name).starts_with(&self.cut.bytes_of(last)[..bytes]);
            theirs.get(blocks).is_some_and(ends_alike) && theirs.starts_with(whole)
        };
        let below = reach(row, |distance| goes_on_alike(row - distance));
        let above = reach(names.len() - 1 - row, |distance| goes_on_alike(row + distance));
        Rectangle { xs: self.ending_with(block, rest), ys: row - below..row + above + 1 }
    }

    /// The last block before `now` whose cut is in the rectangle. It takes a step for each row.
    #[inline(always)]
    pub(super) fn latest_by_scan(&self, Rectangle { xs, ys }: Rectangle, now: usize) -> Option<usize> {
        let runs = self.runs.run_of(ys.start)..=self.runs.run_of(ys.end - 1);
        let rows = runs.filter(|&run| xs.contains(&self.points.x_of(run))).map(|run| self.runs.rows_of(run));
        let blocks = rows.flat_map(|rows| &self.suffixes.values[rows.start.max(ys.start)..rows.end.min(ys.end)]);
        blocks.map(|block| block.get()).filter(|&block| block < now).max()
    }
}

/// The greatest distance, up to `most`, at which `holds`. It holds at 0, and fails at all distances past that one.
#[inline(always)]
fn reach(most: usize, holds: impl Fn(usize) -> bool) -> usize {
    /// A larger factor saves probes on wide intervals, and wastes them on narrow ones.
    const GROWTH: usize = 4;
    let (mut inside, mut outside) = (0, most + 1);
    while inside + 1 < outside {
        let probe = (GROWTH * inside).clamp(1, inside.midpoint(outside));
        (inside, outside) = if holds(probe) { (probe, outside) } else { (inside, probe) };
    }
    inside
}

/// The suffix array of the names, padded for [`NearestSmaller`]. `scratch` has an entry for each block.
fn sort_names<P: Position>(cut: &CutText, scratch: &mut [P]) -> Result<Pages<P>, OutOfMemory> {
    let ranks = sort::ranks::<P, false>(cut, |_, _| {})?;
    scratch.iter_mut().zip(&cut.names[..]).for_each(|(symbol, &name)| *symbol = ranks[name as usize]);
    drop(ranks);
    let mut suffixes = NearestSmaller::array(cut.blocks() + sorting_room(cut.distinct_blocks()))?;
    P::sort_integers(scratch, &mut suffixes)?;
    suffixes[cut.blocks()..].fill(P::MAX);
    Ok(suffixes)
}
