//! The rows that start with a substring, found by galloping outward from one of them.

use std::ops::Range;

use super::SuffixOrder;
use crate::cpu::prefetch;
use crate::lce::common_prefix;

/// Enough searches to hide the latency of memory, and few enough for their lines to stay in the cache.
const BATCH: usize = 128;

/// The search for one end of an interval, in distances from the substring's own row.
#[derive(Clone, Copy)]
struct Search {
    query: usize,
    upward: bool,
    /// The furthest row known to match and the nearest known not to.
    inside: usize,
    outside: usize,
}

impl Search {
    /// Quadruples the distance until it overshoots, and then bisects.
    fn probe(&self) -> usize {
        (4 * self.inside).max(1).min(self.inside.midpoint(self.outside))
    }
}

/// Widens each of `intervals`, given as the one row of its substring's start, to all rows that start with the substring.
pub(super) fn widen(order: &impl SuffixOrder, substrings: &[Range<usize>], intervals: &mut [Range<usize>]) {
    let text = order.text();
    let (mut searches, mut probes) = (Vec::<Search>::new(), Vec::new());
    let own_rows: Vec<usize> = intervals.iter().map(|interval| interval.start).collect();
    let mut waiting = own_rows.iter().enumerate();
    loop {
        for (query, &row) in waiting.by_ref().take((BATCH - searches.len()) / 2) {
            // Row 0 matches nothing, so it can stand for the rows outside the order.
            for (upward, outside) in [(false, row), (true, text.len() + 1 - row)] {
                searches.push(Search { query, upward, inside: 0, outside });
            }
        }
        if searches.is_empty() {
            return;
        }
        probes.clear();
        probes.extend(searches.iter().map(|search| {
            let row = own_rows[search.query];
            if search.upward { row + search.probe() } else { row - search.probe() }
        }));
        order.locate(&mut probes);
        probes.iter().for_each(|&position| prefetch(text, position));
        let mut kept = 0;
        for (turn, &position) in probes.iter().enumerate() {
            let mut search = searches[turn];
            let (substring, probe) = (&substrings[search.query], search.probe());
            // Comparing on past a short substring costs less than stopping exactly at its end.
            let window = &text[substring.start..text.len().min(substring.end + 8)];
            let matches = probe == 0 || common_prefix(window, &text[position..]) >= substring.len();
            *(if matches { &mut search.inside } else { &mut search.outside }) = probe;
            let (interval, row) = (&mut intervals[search.query], own_rows[search.query]);
            if search.upward {
                interval.end = row + search.inside + 1;
            } else {
                interval.start = row - search.inside;
            }
            searches[kept] = search;
            kept += usize::from(search.inside + 1 < search.outside);
        }
        searches.truncate(kept);
    }
}
