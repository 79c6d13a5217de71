//! Many walks over the index at once.
//!
//! One walk waits for memory at every hop. Here each of [`LANES`] walks makes one hop and announces its next cache line,
//! which has arrived by its next turn. The loops have no branch that depends on the text.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::FmIndex;
use super::shape::DIGIT_BITS;
use crate::cpu::prefetch;

pub(super) const LANES: usize = 32;

/// A walk down through `positions`, which is not empty, from the row or rank of the suffix at `positions.end`.
#[derive(Clone)]
pub(super) struct Chain {
    pub row: usize,
    pub positions: Range<usize>,
}

/// Advances up to [`LANES`] of `walks` in turn; `hop` says whether a walk goes on.
#[inline(always)]
fn interleave<W: Copy>(mut walks: impl Iterator<Item = W>, mut hop: impl FnMut(&mut W) -> bool) {
    let mut lanes: Vec<W> = walks.by_ref().take(LANES).collect();
    while !lanes.is_empty() {
        let mut next = 0;
        while let Some(lane) = lanes.get_mut(next) {
            if !hop(lane) {
                match walks.next() {
                    Some(walk) => *lane = walk,
                    None => drop(lanes.swap_remove(next)),
                }
            }
            next += 1;
        }
    }
}

impl FmIndex {
    /// Follows the BWT along each chain. The last `emit(position, row)` for a position has its true row.
    #[inline(always)]
    pub(super) fn invert(&self, chains: impl Iterator<Item = Chain>, mut emit: impl FnMut(usize, usize)) {
        self.cpu.run(
            #[inline(always)]
            |_| {
                let hops = self.hops();
                interleave(
                    chains.map(|chain| (hops.root + chain.row, chain.positions.end, chain.positions.start)),
                    #[inline(always)]
                    |(place, cursor, stop)| {
                        *place = hops.follow(*place);
                        hops.prefetch(*place);
                        emit(*cursor - 1, place.wrapping_sub(hops.root));
                        *cursor -= usize::from(*place >= hops.root);
                        cursor != stop
                    },
                );
            },
        );
    }

    /// Replaces each position, which is before the end of the text, with its row. Each costs half an anchor spacing.
    pub fn scattered_rows(&self, positions: &mut [usize]) {
        let (hops, anchors) = (self.hops(), &self.anchors);
        let walk = |(index, &position): (usize, &usize)| {
            let anchor = position / anchors.spacing + 1;
            (hops.root + anchors.rows[anchor], self.len.min(anchor * anchors.spacing) - position, index)
        };
        let walks: Vec<_> = positions.iter().enumerate().map(walk).collect();
        self.cpu.run(
            #[inline(always)]
            |_| {
                interleave(
                    walks.into_iter(),
                    #[inline(always)]
                    |(place, steps, index)| {
                        *place = hops.follow(*place);
                        hops.prefetch(*place);
                        positions[*index] = place.wrapping_sub(hops.root);
                        *steps -= usize::from(*place >= hops.root);
                        *steps > 0
                    },
                );
            },
        );
    }

    /// Searches `text` backward along each chain. The last `emit(position, rank)` for a position has its true rank.
    #[inline(always)]
    pub(super) fn search(&self, text: &[u8], chains: impl Iterator<Item = Chain>, mut emit: impl FnMut(usize, usize)) {
        self.cpu.run(
            #[inline(always)]
            |_| {
                let hops = self.hops();
                interleave(
                    chains.map(|chain| (hops.root + chain.row, 0, chain.positions.end, chain.positions.start)),
                    #[inline(always)]
                    |(place, code, cursor, stop)| {
                        let position = *cursor - 1;
                        let digits = select_unpredictable(*place >= hops.root, hops.code(text[position]), *code);
                        (*place, *code) = (hops.steer(*place, digits), digits >> DIGIT_BITS);
                        hops.prefetch(*place);
                        prefetch(text, position.wrapping_sub(16));
                        emit(position, place.wrapping_sub(hops.root));
                        *cursor -= usize::from(*place >= hops.root);
                        cursor != stop
                    },
                );
            },
        );
    }

    /// For each `(index, substring)`, writes to `intervals[index]` the rows that start with that substring of `text`.
    pub fn search_intervals(
        &self,
        text: &[u8],
        substrings: impl Iterator<Item = (usize, Range<usize>)>,
        intervals: &mut [Range<usize>],
    ) {
        self.cpu.run(
            #[inline(always)]
            |_| {
                let hops = self.hops();
                let all = [hops.root, hops.root + self.samples.rows];
                interleave(
                    substrings.map(|(index, substring)| (all, 0, substring.end, substring.start, index)),
                    #[inline(always)]
                    |([low, high], code, cursor, stop, index)| {
                        let digits = select_unpredictable(*low >= hops.root, hops.code(text[*cursor - 1]), *code);
                        (*low, *high, *code) =
                            (hops.steer(*low, digits), hops.steer(*high, digits), digits >> DIGIT_BITS);
                        hops.prefetch(*low);
                        hops.prefetch(*high);
                        *cursor -= usize::from(*low >= hops.root);
                        if cursor == stop {
                            intervals[*index] = *low - hops.root..*high - hops.root;
                        }
                        cursor != stop
                    },
                );
            },
        );
    }
}
