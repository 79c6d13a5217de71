//! For each position, the nearest source of every useful length.
//!
//! Each node of the interval tree remembers the latest position below it. Going up from a position's leaf meets the
//! nearest source of each depth, longest first, and leaves the position there for those that follow.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::intervals::{DEPTHS, IntervalTree, MOST_LEAVES, Node, ROOT, depth, parent};
use crate::cpu::{AHEAD, prefetch};
use crate::pages::{HUGE_PAGE, OutOfMemory, Pages};
use crate::workers::Workers;

/// The positions whose paths are loaded together.
const BATCH: usize = 128;
const BYTES_PER_POSITION: u64 = 13;

/// The nodes from a leaf up to the root.
type Path = [u32; DEPTHS.len()];

/// At least `len` bytes here equal those `distance` bytes earlier.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
#[allow(missing_docs)]
pub struct Match {
    pub distance: u32,
    pub len: u32,
}

/// The matches of consecutive indexed positions.
#[derive(Debug, Default)]
pub struct MatchLists {
    /// The most positions.
    capacity: usize,
    matches: Pages<Match>,
    /// Where each position's list starts, and where the last one ends.
    bounds: Vec<u32>,
    pieces: Vec<Range<usize>>,
}

impl MatchLists {
    /// The matches that there is room for, on average, at each position. Where there are more, fewer positions fit.
    const AVERAGE: usize = 4;
    /// The memory for each position of capacity.
    pub const BYTES_PER_POSITION: usize = Self::AVERAGE * size_of::<Match>() + 5;

    /// Allocates all that the lists of `capacity` positions can take.
    pub fn prepare(&mut self, capacity: usize) -> Result<(), OutOfMemory> {
        self.capacity = capacity;
        self.bounds.reserve_exact((capacity + 1).saturating_sub(self.bounds.len()));
        self.matches.grow(capacity * Self::AVERAGE + capacity.min(BATCH) * DEPTHS.len())
    }

    /// The positions that have a list, in order.
    pub fn pieces(&self) -> &[Range<usize>] {
        &self.pieces
    }

    /// The list of the position that is number `index` in [`MatchLists::pieces`]: longest and farthest first.
    #[inline(always)]
    pub fn get(&self, index: usize) -> &[Match] {
        match self.bounds.get(index..index + 2) {
            Some(&[start, end]) => &self.matches[start as usize..end as usize],
            _ => &[],
        }
    }
}

/// An index of some pieces of a text, which hands out their matches in text order.
#[derive(Debug)]
pub struct NearestMatches {
    tree: IntervalTree,
    /// What is left to visit, last piece first.
    pieces: Vec<Range<usize>>,
    /// Nodes hold positions as offsets from here, plus 1.
    base: usize,
    visited: usize,
}

impl NearestMatches {
    /// The most positions in one index.
    pub const MOST_POSITIONS: usize = MOST_LEAVES - 1;
    /// The most bytes from the start of the first piece to the end of the last.
    pub const MOST_SPAN: usize = u32::MAX as usize - 1;
    /// Lengths below this are exact, unless a piece ends first. Longer ones are rounded down, to 256 at most.
    pub const EXACT_BELOW: u32 = 16;

    /// The most memory that an index of so many positions takes.
    pub fn peak_memory(positions: u64) -> u64 {
        BYTES_PER_POSITION * positions + HUGE_PAGE as u64
    }

    /// Indexes `pieces`, which are ordered, disjoint and not empty. Sources and copies both lie within a piece.
    ///
    /// `gather` writes their bytes, one piece after the other.
    pub fn new(
        mut pieces: Vec<Range<usize>>,
        gather: impl FnOnce(&mut [u8]),
        workers: &Workers,
    ) -> Result<Self, OutOfMemory> {
        let base = pieces.first().map_or(0, |first| first.start);
        assert!(pieces.last().is_none_or(|last| last.end - base <= Self::MOST_SPAN));
        let tree = IntervalTree::new(pieces.iter().map(Range::len).sum(), gather, workers)?;
        pieces.reverse();
        Ok(Self { tree, pieces, base, visited: 0 })
    }

    /// The first position not yet visited.
    pub fn position(&self) -> Option<usize> {
        self.pieces.last().map(|piece| piece.start)
    }

    /// Replaces `lists` by those of the next positions before `end`: as many as they were prepared for, unless their lists
    /// are long.
    pub fn fill(&mut self, lists: &mut MatchLists, end: usize) {
        lists.pieces.clear();
        lists.bounds.clear();
        lists.bounds.push(0);
        let (mut used, mut paths) = (0, Box::new([Path::default(); BATCH]));
        while let Some(piece) = self.pieces.pop_if(|piece| piece.start < end) {
            let room = (lists.capacity + 1 - lists.bounds.len()).min((lists.matches.len() - used) / DEPTHS.len());
            let batch = piece.start..piece.end.min(end).min(piece.start + BATCH.min(room));
            if batch.end < piece.end {
                self.pieces.push(batch.end..piece.end);
            }
            if batch.is_empty() {
                break;
            }
            self.trace(batch.len(), &mut paths);
            let nodes = &mut self.tree.nodes[..];
            for (position, path) in batch.clone().zip(&*paths) {
                let (here, room) = ((position - self.base + 1) as u32, (piece.end - position) as u32);
                used += visit(nodes, path, here, room, &mut lists.matches[used..][..DEPTHS.len()]);
                lists.bounds.push(used as u32);
            }
            match lists.pieces.last_mut() {
                Some(last) if last.end == batch.start => last.end = batch.end,
                _ => lists.pieces.push(batch),
            }
        }
    }

    /// Follows the paths of the next `count` positions, a node at a time so that the cache misses overlap.
    fn trace(&mut self, mut count: usize, paths: &mut [Path; BATCH]) {
        let (nodes, leaves) = (&self.tree.nodes[..], &self.tree.leaves[self.visited..]);
        self.visited += count;
        leaves.iter().skip(count).take(count).for_each(|&leaf| prefetch(nodes, leaf as usize));
        paths.iter_mut().zip(&leaves[..count]).for_each(|(path, &leaf)| path[0] = leaf);
        let mut unfinished: [u8; BATCH] = std::array::from_fn(|index| index as u8);
        for step in 1..DEPTHS.len() {
            let mut kept = 0;
            for index in 0..count {
                for distance in AHEAD {
                    if let Some(&ahead) = unfinished[..count].get(index + distance) {
                        prefetch(nodes, paths[usize::from(ahead) % BATCH][step - 1] as usize);
                    }
                }
                let which = unfinished[index % BATCH];
                let path = &mut paths[usize::from(which) % BATCH];
                let above = parent(nodes[path[step - 1] as usize]);
                prefetch(nodes, above);
                path[step] = above as u32;
                unfinished[kept % BATCH] = which;
                kept += usize::from(above != ROOT);
            }
            count = kept;
        }
    }
}

/// Leaves `here` in the nodes of its path, writes its matches and returns their number. Its piece has `room` bytes left.
#[inline(always)]
fn visit(nodes: &mut [Node], path: &Path, here: u32, room: u32, matches: &mut [Match]) -> usize {
    let (mut count, mut nearest) = (0, 0);
    for &index in path.iter().take_while(|&&index| index as usize != ROOT) {
        let node = &mut nodes[index as usize];
        let (len, latest) = (u32::from(depth(*node)), node[1]);
        matches[count % DEPTHS.len()] = Match { distance: here - latest, len: len.min(room) };
        count += usize::from(latest > nearest);
        nearest = nearest.max(latest);
        // Past the end of its piece, the indexed suffix is not the text's.
        node[1] = if len <= room { here } else { latest };
    }
    count
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lce::common_prefix;
    use crate::testing::repetitive;

    fn all_matches(text: &[u8], pieces: &[Range<usize>], capacity: usize) -> Vec<(usize, Vec<Match>)> {
        let joined: Vec<u8> = pieces.iter().flat_map(|piece| &text[piece.clone()]).copied().collect();
        let mut finder =
            NearestMatches::new(pieces.to_vec(), |bytes| bytes.copy_from_slice(&joined), &Workers::new(1)).unwrap();
        let (mut lists, mut all) = (MatchLists::default(), Vec::new());
        lists.prepare(capacity).unwrap();
        while finder.position().is_some() {
            finder.fill(&mut lists, usize::MAX);
            let positions = lists.pieces().iter().cloned().flatten().enumerate();
            all.extend(positions.map(|(index, position)| (position, lists.get(index).to_vec())));
        }
        assert!(all.iter().map(|(position, _)| *position).eq(pieces.iter().cloned().flatten()));
        all
    }

    fn brute_force(text: &[u8], position: usize) -> Vec<Match> {
        let mut matches = Vec::<Match>::new();
        for distance in 1..=position {
            let shared = common_prefix(&text[position..], &text[position - distance..]);
            let len = DEPTHS.into_iter().rfind(|&depth| usize::from(depth) <= shared).unwrap().into();
            if len > matches.first().map_or(0, |longest| longest.len) {
                matches.insert(0, Match { distance: distance as u32, len });
            }
        }
        matches
    }

    #[test]
    fn lists_equal_brute_force() {
        let mut rng = fastrand::Rng::with_seed(1);
        for len in (1..40).chain([300, 900].repeat(20)) {
            let text = repetitive(&mut rng, len);
            for (position, matches) in all_matches(&text, std::slice::from_ref(&(0..len)), rng.usize(1..500)) {
                assert_eq!(matches, brute_force(&text, position), "at {position} of {text:?}");
            }
        }
    }

    #[test]
    fn no_match_crosses_the_seam_between_pieces() {
        let (mut rng, mut checked) = (fastrand::Rng::with_seed(2), 0);
        for _ in 0..40 {
            let text = repetitive(&mut rng, 2000);
            let pieces: Vec<_> = (0..20).map(|k| 100 * k + rng.usize(..40)..100 * k + rng.usize(41..100)).collect();
            for (position, matches) in all_matches(&text, &pieces, 300) {
                for Match { distance, len } in matches {
                    assert!(common_prefix(&text[position..], &text[position - distance as usize..]) >= len as usize);
                    checked += 1;
                }
            }
        }
        assert!(checked > 10_000);
    }

    #[test]
    fn short_lengths_are_exact() {
        assert!((2..=NearestMatches::EXACT_BELOW as u16).all(|len| DEPTHS.contains(&len)));
    }
}
