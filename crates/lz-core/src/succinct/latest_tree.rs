//! Range maxima over cells whose values only ever grow.

use std::ops::Range;

use crate::cpu::prefetch;
use crate::pages::{OutOfMemory, Pages};
use crate::position::Position;

const FAN_OUT: usize = 32;

/// A wide tree of maxima. Each stored value is the largest so far, so an update is one plain store a level.
///
/// Space: 1.03 values a cell. An update misses the cache once or twice, and so does a short query.
pub(crate) struct LatestTree<P> {
    /// All levels, the cells first. Values are stored plus one, so that zero means none.
    nodes: Pages<P>,
    level_starts: Vec<usize>,
}

impl<P: Position> LatestTree<P> {
    pub fn new(cells: usize) -> Result<Self, OutOfMemory> {
        let (mut level_starts, mut total) = (Vec::new(), 0);
        for len in std::iter::successors(Some(cells), |&len| (len > FAN_OUT).then(|| len.div_ceil(FAN_OUT))) {
            level_starts.push(total);
            total += len.next_multiple_of(FAN_OUT);
        }
        Ok(Self { nodes: Pages::zeroed(total)?, level_starts })
    }

    #[inline(always)]
    pub fn prefetch(&self, cell: usize) {
        prefetch(&self.nodes, cell);
        if let Some(parents) = self.level_starts.get(1) {
            prefetch(&self.nodes, parents + cell / FAN_OUT);
        }
    }

    /// Stores `value`, which must be at least as large as every earlier one.
    #[inline(always)]
    pub fn store(&mut self, mut cell: usize, value: usize) {
        let nodes = &mut self.nodes[..];
        for start in &self.level_starts {
            nodes[start + cell] = P::new(value + 1);
            cell /= FAN_OUT;
        }
    }

    /// The largest value in `cells`.
    #[inline(always)]
    pub fn latest(&self, cells: Range<usize>) -> Option<usize> {
        let scan = |values: &[P]| values.iter().fold(P::new(0), |most, &value| most.max(value));
        let (mut low, mut high, mut most) = (cells.start, cells.end, P::new(0));
        for &start in &self.level_starts {
            let level = &self.nodes[start..];
            if high - low <= FAN_OUT {
                most = most.max(scan(&level[low..high]));
                break;
            }
            let (inner_low, inner_high) = (low.div_ceil(FAN_OUT), high / FAN_OUT);
            most = most.max(scan(&level[low..inner_low * FAN_OUT])).max(scan(&level[inner_high * FAN_OUT..high]));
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
        for cells in [1, 32, 33, 1024, 1025, 5000] {
            let (mut tree, mut plain) = (LatestTree::<u32>::new(cells).unwrap(), vec![None; cells]);
            for value in 0..600 {
                let low = rng.usize(..=cells);
                let range = low..rng.usize(low..=cells);
                assert_eq!(tree.latest(range.clone()), plain[range].iter().copied().max().flatten());
                let cell = rng.usize(..cells);
                tree.store(cell, value);
                plain[cell] = Some(value);
            }
        }
    }
}
