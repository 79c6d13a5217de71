//! The copies that end a stretch of the search: they are taken whole, and nothing is searched inside them.

use lz_core::internal::Past;

use crate::codes::fitted::BIT;
use crate::codes::pricing::{Edge, PRICED_LENS};

/// The length from which a copy is long.
pub const LONG: usize = PRICED_LENS;
/// How many positions after the start of a long copy are searched for a better one.
pub const PATIENCE: usize = 16;
/// What it is taken to be worth that one long copy ends a byte later than another.
const BYTE_WORTH: u32 = 6 * BIT;
/// Beside a copy of this length, only a longer one is worth following to its end.
const HUGE: usize = 64 << 10;
/// Longer repeats are taken in parts, so that a length fits 32 bits.
const LONGEST: usize = 1 << 30;

#[derive(Clone, Copy)]
pub struct LongCopy {
    pub start: usize,
    /// Which of the ways to its start it continues.
    pub slot: usize,
    /// With that of the way there.
    pub cost: u32,
    pub distance: usize,
    pub len: usize,
}

impl LongCopy {
    pub fn edge(self) -> Edge {
        Edge::Copy { distance: self.distance, len: self.len }
    }
}

/// The cheapest one at each distance.
#[derive(Default)]
pub struct LongCopies(Vec<LongCopy>);

impl LongCopies {
    #[inline(always)]
    pub fn clear(&mut self) {
        self.0.clear();
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The length of the match at `position`. Its first `known` bytes are sure, `LONG` at most.
    #[inline(always)]
    pub fn match_len(
        &self,
        text: &[u8],
        past: &mut impl Past,
        position: usize,
        distance: usize,
        known: usize,
    ) -> usize {
        let len = known + past.match_forward(text, position + known..text.len().min(position + LONG), distance);
        if len < LONG { len } else { self.long_len(text, past, position, distance) }
    }

    /// Each distance is followed to its end only once, which keeps periodic text linear.
    #[inline(never)]
    fn long_len(&self, text: &[u8], past: &mut impl Past, position: usize, distance: usize) -> usize {
        match self.0.iter().find(|copy| copy.distance == distance) {
            Some(copy) => copy.start + copy.len - position,
            None => {
                let limit = text.len().min(position + LONGEST);
                let farthest =
                    self.0.iter().map(|copy| copy.start + copy.len).max().filter(|&end| end >= position + HUGE);
                match farthest {
                    Some(end) if end >= limit || past.byte(end, distance) != Some(text[end]) => LONG,
                    _ => past.match_forward(text, position..limit, distance),
                }
            }
        }
    }

    #[inline(never)]
    pub fn add(&mut self, new: LongCopy) {
        match self.0.iter_mut().find(|old| old.distance == new.distance) {
            Some(old) if new.cost < old.cost => *old = new,
            Some(_) => {}
            None => self.0.push(new),
        }
    }

    #[inline(always)]
    pub fn best(&self) -> Option<LongCopy> {
        let worth = |copy: &LongCopy| i64::from(BYTE_WORTH) * (copy.start + copy.len) as i64 - i64::from(copy.cost);
        self.0.iter().copied().max_by_key(worth)
    }
}
