//! Range maxima over an array whose values only ever grow.

use std::ops::Range;

use crate::cpu::{AHEAD, prefetch};
use crate::pages::{OutOfMemory, Pages};
use crate::position::Position;

/// A wider tree has fewer tiers to store to, and longer scans in a query.
const FAN_OUT: usize = 32;

/// A wide tree of maxima. Each stored value is the largest so far, so an update is one plain store a tier.
///
/// Space: 1.03 values a leaf. An update misses the cache once or twice, and so does a short query.
pub(crate) struct LatestTree<P> {
    /// All tiers, the leaves first. Values are stored plus one, so that zero means none.
    nodes: Pages<P>,
    tier_starts: Vec<usize>,
}

impl<P: Position> LatestTree<P> {
    pub fn new(leaves: usize) -> Result<Self, OutOfMemory> {
        let (mut tier_starts, mut total) = (Vec::new(), 0);
        for len in std::iter::successors(Some(leaves), |&len| (len > FAN_OUT).then(|| len.div_ceil(FAN_OUT))) {
            tier_starts.push(total);
            total += len.next_multiple_of(FAN_OUT);
        }
        Ok(Self { nodes: Pages::zeroed(total)?, tier_starts })
    }

    pub fn bytes_for(leaves: usize) -> usize {
        (leaves + leaves / (FAN_OUT - 1)) * size_of::<P>()
    }

    #[inline(always)]
    pub fn prefetch(&self, leaf: usize) {
        prefetch(&self.nodes, leaf);
        if let Some(parents) = self.tier_starts.get(1) {
            prefetch(&self.nodes, parents + leaf / FAN_OUT);
        }
    }

    /// Stores `value`, which must be at least as large as every earlier one.
    #[inline(always)]
    pub fn store(&mut self, mut leaf: usize, value: usize) {
        let nodes = &mut self.nodes[..];
        for start in &self.tier_starts {
            nodes[start + leaf] = P::new(value + 1);
            leaf /= FAN_OUT;
        }
    }

    /// Stores `count` rising values, from `first` on, in the leaves of as many `keys`: those without their low `bits`.
    /// The leaves of any more keys are prefetched.
    #[inline(always)]
    pub fn store_rising<L: Position>(&mut self, keys: &[L], bits: u32, count: usize, first: usize) {
        // A tier at a time makes shorter loops. Only the first has cache misses to hide.
        let nodes = &mut self.nodes[..];
        for (index, key) in keys[..count].iter().enumerate() {
            prefetch(nodes, keys.get(index + AHEAD[0]).map_or(0, |ahead| ahead.get() >> bits));
            nodes[key.get() >> bits] = P::new(first + index + 1);
        }
        for (height, &start) in self.tier_starts.iter().enumerate().skip(1) {
            let (tier, shift) = (&mut nodes[start..], bits + height as u32 * FAN_OUT.ilog2());
            for (index, key) in keys[..count].iter().enumerate() {
                tier[key.get() >> shift] = P::new(first + index + 1);
            }
        }
    }

    /// The largest value in `leaves`.
    #[inline(always)]
    pub fn latest(&self, leaves: Range<usize>) -> Option<usize> {
        let scan = |values: &[P]| values.iter().fold(P::new(0), |most, &value| most.max(value));
        let (mut low, mut high, mut most) = (leaves.start, leaves.end, P::new(0));
        for &start in &self.tier_starts {
            let tier = &self.nodes[start..];
            if high - low <= FAN_OUT {
                most = most.max(scan(&tier[low..high]));
                break;
            }
            let (inner_low, inner_high) = (low.div_ceil(FAN_OUT), high / FAN_OUT);
            most = most.max(scan(&tier[low..inner_low * FAN_OUT])).max(scan(&tier[inner_high * FAN_OUT..high]));
            (low, high) = (inner_low, inner_high);
        }
        most.get().checked_sub(1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn maxima_match_a_scan() {
        let mut rng = fastrand::Rng::with_seed(4);
        for leaves in [1, 32, 33, 1024, 1025, 5000] {
            let (mut tree, mut plain) = (LatestTree::<u32>::new(leaves).unwrap(), vec![None; leaves]);
            for value in 0..600 {
                let low = rng.usize(..=leaves);
                let range = low..rng.usize(low..=leaves);
                assert_eq!(tree.latest(range.clone()), plain[range].iter().copied().max().flatten());
                let leaf = rng.usize(..leaves);
                tree.store(leaf, value);
                plain[leaf] = Some(value);
            }
        }
    }
}
