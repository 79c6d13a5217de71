//! The rows that start with a substring, found by galloping outward from one of them.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::suffix_order::SuffixOrder;
use crate::cpu::lookahead;

/// Enough searches to hide the latency of memory, and few enough for their lines to stay in the cache.
const BATCH: usize = 256;
/// The bytes that are compared without a branch.
const HEAD: usize = 16;
/// The factor from one probe to the next. A larger one saves probes on wide intervals, and wastes them on narrow ones.
const GROWTH: usize = 4;

struct Query {
    row: usize,
    /// The substring's first bytes, and ones over those of them that count.
    head: u128,
    head_mask: u128,
}

/// The search for one end of an interval, in distances from the substring's own row.
#[derive(Clone, Copy)]
struct Search {
    /// Twice the query's index, plus one if the search goes up.
    end: usize,
    /// The furthest row known to match, the one to try next, and the nearest known not to match.
    inside: usize,
    probe: usize,
    outside: usize,
}

/// Widens each of `intervals`, given as the one row of its substring's start, to all rows that start with the substring.
pub(super) fn widen(order: &impl SuffixOrder, substrings: &[Range<usize>], intervals: &mut [Range<usize>]) {
    let text = order.text();
    let head_at = |position| u128::from_le_bytes(text.word(position));
    let query = |(substring, interval): (&Range<usize>, &Range<usize>)| Query {
        row: interval.start,
        head: head_at(substring.start),
        head_mask: u128::MAX >> (8 * HEAD.saturating_sub(substring.len())),
    };
    let queries: Vec<Query> = substrings.iter().zip(&*intervals).map(query).collect();
    let mut extents = vec![0; 2 * queries.len()];
    // Row 0 matches nothing, so it can stand for the rows outside the order.
    let mut waiting = (0..extents.len())
        .map(|end| (end, if end % 2 == 1 { text.len() + 1 - queries[end / 2].row } else { queries[end / 2].row }))
        .filter(|&(_, outside)| outside > 1)
        .map(|(end, outside)| Search { end, inside: 0, probe: 1, outside });
    let (mut searches, mut probes) = (Vec::<Search>::new(), Vec::new());
    loop {
        searches.extend(waiting.by_ref().take(BATCH - searches.len()));
        if searches.is_empty() {
            break;
        }
        probes.clear();
        probes.extend(searches.iter().map(|search| {
            let distance = select_unpredictable(search.end % 2 == 1, search.probe, search.probe.wrapping_neg());
            queries[search.end / 2].row.wrapping_add(distance)
        }));
        order.locate(&mut probes);
        let mut kept = 0;
        for (ahead, turn) in lookahead(probes.len()) {
            for ahead in ahead {
                text.prefetch(probes[ahead]);
                text.prefetch(probes[ahead] + HEAD - 1);
            }
            let Some(turn) = turn else { continue };
            let (position, Search { end, inside, probe, outside }) = (probes[turn], searches[turn]);
            let (query, substring) = (&queries[end / 2], &substrings[end / 2]);
            let len = substring.end - substring.start;
            let mut matches =
                ((head_at(position) ^ query.head) & query.head_mask == 0) & (position + len <= text.len());
            if len * usize::from(matches) > HEAD {
                matches = text.common_prefix(substring.clone(), position) == len;
            }
            let (inside, outside) = select_unpredictable(matches, (probe, outside), (inside, probe));
            // The distance grows until it overshoots, and then the search bisects.
            searches[kept] = Search { end, inside, probe: (GROWTH * inside).min(inside.midpoint(outside)), outside };
            extents[end] = inside;
            kept += usize::from(inside + 1 < outside);
        }
        searches.truncate(kept);
    }
    for (interval, [down, up]) in intervals.iter_mut().zip(extents.as_chunks().0) {
        *interval = interval.start - down..interval.end + up;
    }
}
