//! Longer sources for a text that repeats itself at every scale, such as the Fibonacci and Thue-Morse words.
//!
//! There every anchor was last seen a moment ago, and that source soon ends. But the distances that hold longer are sums
//! of those that held before, and of how long they held. With these as candidates, the repeats grow about as fast as those
//! of the exact parse.

use std::collections::VecDeque;
use std::ops::Range;

use super::Past;
use super::anchors::{Anchor, GAPS};
use super::repeat::{Repeat, push_over};

/// A link of up to this many bytes is near.
const NEAR: u64 = 16 << 10;
/// The distances whose sums are tried.
const REMEMBERED: usize = 8;
/// Where sums bring nothing, they are tried once in so many bytes. Up to `MOST_TRIES` can be saved up.
const BYTES_PER_TRY: usize = 2 << 10;
const MOST_TRIES: usize = 256;

/// Whether nearly all of these linked anchors have near sources, at distances that keep changing.
pub(super) fn is_self_similar(anchors: &[Anchor]) -> bool {
    // A text of few different keys may have no anchors but those at the longest gap, which meet their like only by chance.
    let span = anchors.first().zip(anchors.last()).map_or(0, |(first, last)| last.position - first.position);
    let (near, one_in) = if span > anchors.len() * GAPS.end / 2 { (u64::MAX, 4) } else { (NEAR, 16) };
    anchors.iter().filter(|anchor| !(1..=near).contains(&anchor.link)).nth(anchors.len() / one_in).is_none()
        && anchors.array_windows().filter(|[one, next]| one.link != next.link).count() > anchors.len() / 8
}

#[derive(Debug, Default)]
pub(super) struct Periods {
    /// The distances and lengths of the latest repeats in such text, latest first.
    distances: VecDeque<usize>,
    /// The bytes that must pass to make up for the tries so far.
    debt: usize,
}

impl Periods {
    /// Appends the repeats of `anchors`. They may reach to either end of `batch`.
    pub fn extend(
        &mut self,
        text: &[u8],
        past: &mut impl Past,
        batch: Range<usize>,
        anchors: &[Anchor],
        min_len: usize,
        repeats: &mut Vec<Repeat>,
    ) {
        for &Anchor { position, link } in anchors {
            let covered = repeats.last().map_or(batch.start, Repeat::end);
            if position <= covered {
                continue;
            }
            if let Ok(linked @ 1..) = usize::try_from(link) {
                self.remember(linked);
            }
            let count = if self.debt < MOST_TRIES * BYTES_PER_TRY { self.distances.len() } else { 0 };
            self.debt += if count > 0 { BYTES_PER_TRY } else { 0 };
            let sums = (0..count).flat_map(|one| (one..count).map(move |other| (one, other)));
            let sums = sums.filter_map(|(one, other)| self.distances[one].checked_add(self.distances[other]));
            let distances = sums.chain(self.distances.iter().copied().take(count.max(2)));
            let found =
                distances.map(|distance| Repeat::around(text, past, position, distance, batch.clone(), covered));
            let worth = |found: &Repeat| (found.end() - found.start.max(covered), found.distance);
            if let Some(best) = found.filter(|found| found.len >= min_len).max_by_key(worth) {
                push_over(repeats, best, min_len);
                self.debt = self.debt.saturating_sub(best.end() - covered);
                // Where the last repeat ended, the text may well have looked as it does where this one ends.
                self.remember(best.end() - covered);
                self.remember(best.distance);
            }
        }
    }

    fn remember(&mut self, distance: usize) {
        self.distances.retain(|&other| other != distance);
        self.distances.truncate(REMEMBERED - 1);
        self.distances.push_front(distance);
    }
}
