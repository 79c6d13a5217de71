//! Range predecessor and successor among the points that are older than a given time.
//!
//! A [`Grid`](super::grid::Grid) cannot leave out the newer points, and passing over them one by one has no bound. This is
//! a wide range tree over x instead. Each node lists its points by y, where one binary search finds the query's place,
//! and the previous and next smaller time are the node's answers. With fan-out f, a query takes O(f log² n) steps.
//! As in a grid, bounded scans answer most queries sooner.

use std::ops::Range;

use crate::ParseError;
use crate::allowance::Allowance;
use crate::cpu::{Cpu, lookahead, prefetch};
use crate::growing::Growing;
use crate::pages::Pages;
use crate::position::Position;
use crate::succinct::nearest_smaller::NearestSmaller;

/// `[x, time]`. A point's y is its index.
pub(crate) type TimedPoint<P> = [P; 2];

/// Sizes that change speed and memory but never an answer. Tests make them tiny.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TimedSizes {
    /// A node has `1 << fan_bits` children.
    pub fan_bits: u32,
    /// How many points are scanned before the tree is worth its cache misses.
    pub scan_limit: usize,
}

impl Default for TimedSizes {
    fn default() -> Self {
        /// A wider tree holds fewer copies of the points, and has more nodes to ask.
        const FAN_BITS: u32 = 4;
        /// A query may scan this many in vain on either side; with fewer, more queries need the tree.
        const SCAN_LIMIT: usize = 256;
        Self { fan_bits: FAN_BITS, scan_limit: SCAN_LIMIT }
    }
}

pub(crate) struct TimedPoints<P> {
    points: Growing<TimedPoint<P>>,
    /// The leaves first, which have one x each.
    tiers: Vec<Tier<P>>,
    sizes: TimedSizes,
}

/// The nodes of one height, end to end.
struct Tier<P> {
    /// Where each node's points start, and then their total.
    starts: Pages<P>,
    ys: Pages<P>,
    times: NearestSmaller<P>,
}

/// The nearest y found so far below and above the query's.
type Nearest = [Option<usize>; 2];

impl<P: Position> TimedPoints<P> {
    /// Indexes points whose x is below `width`. An inner node is built only if `is_needed` says that a query may cover it.
    pub fn new(
        points: Growing<TimedPoint<P>>,
        width: usize,
        is_needed: impl Fn(Range<usize>) -> bool,
        sizes: TimedSizes,
        allowance: &mut Allowance,
        cpu: Cpu,
    ) -> Result<Self, ParseError> {
        let mut counts = Pages::<P>::zeroed(width + 1)?;
        points.iter().for_each(|[x, _]| counts[x.get()] = P::new(counts[x.get()].get() + 1));
        let mut tiers = vec![Tier::new(&points, 0, counts, allowance, cpu)?];
        for shift in (1..).map(|height| height * sizes.fan_bits).take_while(|shift| width >> shift > 0) {
            let (leaves, mut counts) = (&tiers[0].starts, Pages::<P>::zeroed((width >> shift) + 2)?);
            for node in (0..width >> shift).filter(|node| is_needed(node << shift..(node + 1) << shift)) {
                counts[node] = P::new(leaves[(node + 1) << shift].get() - leaves[node << shift].get());
            }
            tiers.push(Tier::new(&points, shift, counts, allowance, cpu)?);
        }
        Ok(Self { points, tiers, sizes })
    }

    #[inline(always)]
    pub fn x_of(&self, y: usize) -> usize {
        self.points[y][0].get()
    }

    /// Starts the first load of a query whose range holds `x`.
    #[inline(always)]
    pub fn prefetch(&self, x: usize) {
        prefetch(&self.tiers[0].starts, x);
    }

    /// Among the points with x in `xs` and a time before `now`, the largest y below `y` and the smallest above it.
    #[inline(always)]
    pub fn around(&self, xs: Range<usize>, y: usize, now: P) -> Nearest {
        let leaves = &self.tiers[0];
        let listed = leaves.starts[xs.start].get()..leaves.starts[xs.end].get();
        if listed.len() <= self.sizes.scan_limit {
            return leaves.scan(listed, y, now);
        }
        let qualifies = |&y: &usize| xs.contains(&self.points[y][0].get()) & (self.points[y][1] < now);
        let below = (y.saturating_sub(self.sizes.scan_limit)..y).rfind(qualifies);
        let above = (y + 1..self.points.len().min(y + 1 + self.sizes.scan_limit)).find(qualifies);
        if below.is_some() && above.is_some() { [below, above] } else { self.search_tree(xs, y, now) }
    }

    #[inline(always)]
    fn search_tree(&self, mut nodes: Range<usize>, y: usize, now: P) -> Nearest {
        let (fan_out, mut nearest) = (1 << self.sizes.fan_bits, [None; 2]);
        for tier in &self.tiers {
            let parents = nodes.start.div_ceil(fan_out)..nodes.end / fan_out;
            let covered =
                if parents.is_empty() { nodes.end..nodes.end } else { parents.start * fan_out..parents.end * fan_out };
            for ragged in [nodes.start..covered.start, covered.end..nodes.end] {
                let listed = tier.starts[ragged.start].get()..tier.starts[ragged.end].get();
                nearest = match listed.len() <= self.sizes.scan_limit {
                    true => nearer(nearest, tier.scan(listed, y, now)),
                    false => ragged.map(|node| tier.search(node, y, now)).fold(nearest, nearer),
                };
            }
            if parents.is_empty() {
                break;
            }
            nodes = parents;
        }
        nearest
    }
}

fn nearer([below, above]: Nearest, [other_below, other_above]: Nearest) -> Nearest {
    [below.max(other_below), above.into_iter().chain(other_above).min()]
}

impl<P: Position> Tier<P> {
    /// The nodes of `1 << shift` values of x, given how many points each has. Those with a count of zero are left out.
    fn new(
        points: &[TimedPoint<P>],
        shift: u32,
        mut counts: Pages<P>,
        allowance: &mut Allowance,
        cpu: Cpu,
    ) -> Result<Self, ParseError> {
        // Each count becomes its node's end, and falls to the start as the node fills from the back.
        let is_kept: Vec<bool> = counts.iter().map(|count| count.get() > 0).collect();
        let mut total = 0;
        for count in &mut counts[..] {
            total += count.get();
            *count = P::new(total);
        }
        allowance.take((counts.len() + total) * size_of::<P>() + NearestSmaller::<P>::bytes_for(total))?;
        let (mut starts, mut ys, mut times) = (counts, Pages::zeroed(total)?, NearestSmaller::array(total)?);
        for (ahead, now) in lookahead(if total == 0 { 0 } else { points.len() }) {
            let node_of = |turn: usize| points[points.len() - 1 - turn][0].get() >> shift;
            prefetch(&starts, node_of(ahead[0]));
            let coming = starts[node_of(ahead[1])].get().wrapping_sub(1);
            [&ys[..], &times[..]].into_iter().for_each(|list| prefetch(list, coming));
            let Some(turn) = now.filter(|&turn| is_kept[node_of(turn)]) else { continue };
            let (y, index) = (points.len() - 1 - turn, starts[node_of(turn)].get() - 1);
            (starts[node_of(turn)], ys[index], times[index]) = (P::new(index), P::new(y), points[y][1]);
        }
        Ok(Self { starts, ys, times: NearestSmaller::new(times, cpu)? })
    }

    #[inline(always)]
    fn scan(&self, listed: Range<usize>, y: usize, now: P) -> Nearest {
        // Stored plus one below, so that zero means none.
        let (y, mut below, mut above) = (P::new(y), P::new(0), P::MAX);
        for (&other, &time) in self.ys[listed.clone()].iter().zip(&self.times.values[listed]) {
            below = below.max(if (time < now) & (other < y) { P::new(other.get() + 1) } else { P::new(0) });
            above = above.min(if (time < now) & (other > y) { other } else { P::MAX });
        }
        [below.get().checked_sub(1), (above < P::MAX).then(|| above.get())]
    }

    #[inline(always)]
    fn search(&self, node: usize, y: usize, now: P) -> Nearest {
        let listed = self.starts[node].get()..self.starts[node + 1].get();
        let place = listed.start + self.ys[listed.clone()].partition_point(|other| other.get() < y);
        let is_answer = place < listed.end && self.ys[place].get() > y && self.times.values[place] < now;
        let [below, above] = self.times.around(place, now);
        [below, if is_answer { Some(place) } else { above }]
            .map(|index| index.filter(|index| listed.contains(index)).map(|index| self.ys[index].get()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn queries_match_a_scan() {
        let mut rng = fastrand::Rng::with_seed(12);
        for _ in 0..200 {
            let (len, width) = (rng.usize(1..400), rng.usize(1..150));
            let plain: Vec<[u32; 2]> = (0..len).map(|_| [rng.u32(..width as u32), rng.u32(..100)]).collect();
            let mut points = Growing::default();
            points.extend(&plain).unwrap();
            let sizes = TimedSizes { fan_bits: rng.u32(1..5), scan_limit: rng.usize(..3).pow(4) };
            let allowance = &mut Allowance { taken: 0, limit: u64::MAX };
            let index = TimedPoints::new(points, width, |_| true, sizes, allowance, Cpu::detect()).unwrap();
            for _ in 0..100 {
                let (start, y, now) = (rng.usize(..width), rng.usize(..len), rng.u32(..110));
                let xs = start..rng.usize(start..=width);
                let qualifies = |&y: &usize| xs.contains(&plain[y][0].get()) && plain[y][1] < now;
                assert_eq!(index.around(xs.clone(), y, now), [(0..y).rfind(qualifies), (y + 1..len).find(qualifies)]);
            }
        }
    }
}
