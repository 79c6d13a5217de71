//! A packed sequence of small symbols that compares 64 of them at once.

use std::hint::select_unpredictable;
use std::ops::Range;

use mem_dbg::MemSize;

use super::planes::Plane;
use crate::cpu::prefetch;

/// How values are read. Complementing them reverses their order, so every search is written once, for the largest value
/// up to a bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reading {
    Plain,
    Complemented,
}

impl Reading {
    #[inline(always)]
    pub fn opposite(self) -> Self {
        if self == Self::Plain { Self::Complemented } else { Self::Plain }
    }

    /// What a stored word is exclusive-ored with.
    #[inline(always)]
    pub fn mask(self) -> u64 {
        u64::from(self == Self::Complemented).wrapping_neg()
    }

    /// Turns a stored value of `width` bits into the one that is read, or back.
    #[inline(always)]
    pub fn apply(self, value: u32, width: u32) -> u32 {
        value ^ (self.mask() & ((1 << width) - 1)) as u32
    }
}

/// Each group of 64 symbols is `width` adjacent words, one for each bit.
///
/// Space: `width` bits a symbol. A group takes O(`width`) word operations and one or two cache lines.
#[derive(MemSize)]
pub(crate) struct Sliced {
    words: Vec<u64>,
    width: usize,
}

impl Sliced {
    /// From one plane or more, the least significant first.
    pub fn new(planes: &[Plane]) -> Self {
        let width = planes.len();
        let mut words = vec![0; width * planes[0].len()];
        for (index, group) in words.chunks_exact_mut(width).enumerate() {
            group.iter_mut().zip(planes).for_each(|(word, plane)| *word = plane[index]);
        }
        Self { words, width }
    }

    #[inline(always)]
    pub fn width(&self) -> u32 {
        self.width as u32
    }

    /// Announces the group that holds the symbol at `index`.
    #[inline(always)]
    pub fn prefetch(&self, index: usize) {
        prefetch(&self.words, index / 64 * self.width);
        prefetch(&self.words, (index / 64 + 1) * self.width - 1);
    }

    /// The groups that `range` touches, each cut down to the range.
    #[inline(always)]
    pub fn groups(&self, range: Range<usize>, reading: Reading) -> impl Iterator<Item = Group<'_>> {
        let last = range.end.div_ceil(64);
        (range.start / 64..last).map(move |index| {
            let from_start = !0 << range.start.saturating_sub(index * 64);
            let before_end = !0 >> (index * 64 + 64).saturating_sub(range.end);
            let planes = &self.words[index * self.width..][..self.width];
            Group { planes, members: from_start & before_end, flip: reading.mask() }
        })
    }

    /// The largest symbol in `range`.
    #[inline(always)]
    pub fn largest(&self, range: Range<usize>, reading: Reading) -> Option<u32> {
        let mut best = None;
        for group in self.groups(range, reading) {
            best = best.max(group.largest());
        }
        best
    }

    /// The largest symbol in `range` that is at most `bound`.
    #[inline(always)]
    pub fn at_most(&self, range: Range<usize>, bound: u32, reading: Reading) -> Option<u32> {
        let mut best = None;
        for group in self.groups(range, reading) {
            best = best.max(group.at_most(bound).largest());
        }
        best
    }

    /// How many symbols in `range` are less than `bound`.
    #[inline(always)]
    pub fn count_less(&self, range: Range<usize>, bound: u32) -> usize {
        let mut count = 0;
        for group in self.groups(range, Reading::Plain) {
            count += group.below(bound, 0).members.count_ones() as usize;
        }
        count
    }
}

/// Some of the symbols of one group.
#[derive(Clone, Copy)]
pub(crate) struct Group<'a> {
    planes: &'a [u64],
    members: u64,
    flip: u64,
}

impl Group<'_> {
    #[inline(always)]
    fn at_most(self, bound: u32) -> Self {
        self.below(bound, !0)
    }

    /// Keeps the members less than `bound`, and those equal to it that are in `ties`. The highest differing bit decides.
    #[inline(always)]
    fn below(self, mut bound: u32, ties: u64) -> Self {
        let mut kept = ties;
        for &plane in self.planes {
            let (clear, bound_set) = (!(plane ^ self.flip), u64::from(bound & 1).wrapping_neg());
            kept = clear & bound_set | (clear | bound_set) & kept;
            bound >>= 1;
        }
        Self { members: self.members & kept, ..self }
    }

    /// Finds the largest member from its top bit down, keeping those that tie so far.
    #[inline(always)]
    pub fn largest(self) -> Option<u32> {
        let (mut leaders, mut value) = (self.members, 0);
        for &plane in self.planes.iter().rev() {
            let set = leaders & (plane ^ self.flip);
            (leaders, value) = (select_unpredictable(set != 0, set, leaders), value * 2 + u32::from(set != 0));
        }
        (leaders != 0).then_some(value)
    }
}
