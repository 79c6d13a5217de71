//! Ranking the suffixes of a new block among those already in the index.

use super::hops::LANES;
use super::index::FmIndex;
use super::layout::Layout;
use super::walks::Chain;
use crate::cpu::descending;
use crate::position::Position;
use crate::text::Text;
use crate::workers::Workers;

/// Symbols of backward search that narrow the rows before a binary search, whose steps cost far more.
const NARROWING: usize = 24;
/// Ties may compare a byte for this many rows of the index, which costs about what updating the inverse samples would.
const ROWS_PER_COMPARED_BYTE: usize = 8;

/// Orders suffixes that agree with a chain's first one for the whole length of the chain.
///
/// The row of what follows always decides, but finding it takes the inverse samples, and updating those is a pass over
/// all samples.
struct Ties {
    /// For the suffix being ranked, the distance of each one that it was compared with, and whether that is smaller.
    outcomes: Vec<(usize, bool)>,
    /// The same for the suffix that was ranked before, at which this chain ends.
    of_rest: Vec<(usize, bool)>,
    /// How many more bytes may be compared past the chains' ends, which keeps periodic text linear.
    budget: usize,
    inverse_is_stale: bool,
}

impl Ties {
    /// Whether the suffix at `other` is smaller than the earlier one at `rest`, if that is cheap to tell.
    fn settle(&mut self, text: Text, rest: usize, other: usize) -> Option<bool> {
        if let Some(&(_, is_smaller)) = self.of_rest.iter().find(|(distance, _)| rest + distance == other) {
            return Some(is_smaller);
        }
        let shared = text.common_prefix(rest..text.len().min(rest + self.budget), other);
        self.budget -= shared;
        (self.budget > 0).then(|| text.get(other + shared) < text.get(rest + shared))
    }
}

impl FmIndex {
    /// Writes to `ranks`, for each position of the `block` that ends where the index begins, how many suffixes of the index
    /// are smaller than the suffix there.
    ///
    /// Each rank follows from the next by one step of backward search. To have many such chains in flight, the first
    /// rank of each is found by binary search.
    pub(super) fn rank_block<P: Position>(
        &mut self,
        text: Text,
        block: &[u8],
        ranks: &mut [P],
        layout: &Layout,
        workers: &Workers,
    ) {
        let start = self.first - ranks.len();
        let chain_len = layout.chain_len;
        let mut ties = Ties {
            outcomes: Vec::new(),
            of_rest: Vec::new(),
            budget: self.samples.rows / ROWS_PER_COMPARED_BYTE,
            inverse_is_stale: true,
        };
        let mut chains = Vec::new();
        let mut row = self.first_row;
        for first in (0..block.len()).step_by(chain_len).rev() {
            let positions = first..block.len().min(first + chain_len);
            chains.push(Chain { rows: [row], positions: positions.clone() });
            if first > 0 {
                row = self.cpu.run(
                    #[inline(always)]
                    |_| self.rank_suffix(text, start + first, &block[positions], row, &mut ties),
                );
            }
        }
        chains.reverse();
        workers.for_each(chains.chunks(LANES).zip(ranks.chunks_mut(LANES * chain_len)), |(chains, ranks)| {
            let first = chains[0].positions.start;
            let store = move |position: usize, rank| *descending(ranks, position - first) = P::new(rank);
            self.cpu.run(
                #[inline(always)]
                |_| self.walk(Some(block), chains.iter().cloned().enumerate(), store, |_, _| {}),
            );
        });
    }

    /// The rank of the suffix at `start`, given its `head` and `rest_rank`, the rank of the suffix after that.
    #[inline(always)]
    fn rank_suffix(&mut self, text: Text, start: usize, head: &[u8], rest_rank: usize, ties: &mut Ties) -> usize {
        ties.of_rest = std::mem::take(&mut ties.outcomes);
        let (rest, hops) = (start + head.len(), self.hops());
        let [mut low, mut high] = [0, self.samples.rows];
        for &symbol in head.iter().take(NARROWING).rev() {
            [low, high] = hops.prepend(symbol, [low, high]);
        }
        while low < high {
            let middle = low.midpoint(high);
            let other = self.position_of(middle);
            let shared = text.common_prefix(start..rest, other);
            let other_is_smaller = match head.get(shared) {
                Some(&byte) => text.get(other + shared) < Some(byte),
                None => ties.settle(text, rest, other + shared).unwrap_or_else(|| {
                    if std::mem::take(&mut ties.inverse_is_stale) {
                        self.inverse.update(&self.samples);
                    }
                    self.row_of(other + shared) < rest_rank
                }),
            };
            ties.outcomes.push((other + head.len() - rest, other_is_smaller));
            if other_is_smaller {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        low
    }
}
