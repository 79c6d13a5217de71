//! Goes backwards through a block's phrases.

use std::ops::Range;

use crate::codes::Streams;

/// Most of a block is not wanted. Over more than `FAR` bytes, so many phrases are passed at a time.
const GROUP: usize = 32;
const FAR: u64 = 256;

/// It stands at a run of literals and the copy after it. The last run has an empty copy.
pub(super) struct Cursor<'a> {
    phrases: &'a Streams,
    index: usize,
    /// Where the run starts in the text, and in the literals.
    pub start: u64,
    literal: usize,
    pub copy: Range<u64>,
}

impl<'a> Cursor<'a> {
    /// At the last literals of a block that ends at `end`.
    #[inline(always)]
    pub fn at_end(phrases: &'a Streams, end: u64) -> Self {
        let literal = sum(&phrases.runs);
        let start = end - (phrases.literals.len() - literal) as u64;
        Self { phrases, index: phrases.runs.len(), start, literal, copy: end..end }
    }

    /// Goes to the run or the copy that holds `position`, which is in the block.
    #[inline(always)]
    pub fn go_back_to(&mut self, position: u64) {
        let Streams { runs, lengths, .. } = self.phrases;
        while self.start > position + FAR && self.index >= GROUP {
            let group = self.index - GROUP..self.index;
            let in_runs = sum(&runs[group.clone()]);
            let start = self.start - (in_runs + sum(&lengths[group])) as u64;
            if start <= position {
                break;
            }
            (self.index, self.start, self.literal) = (self.index - GROUP, start, self.literal - in_runs);
        }
        while self.start > position {
            self.index -= 1;
            self.copy = self.start - u64::from(lengths[self.index])..self.start;
            self.start = self.copy.start - u64::from(runs[self.index]);
            self.literal -= runs[self.index] as usize;
        }
    }

    /// The literals of the run from `position` on, and those after them.
    #[inline(always)]
    pub fn literals_from(&self, position: u64) -> &'a [u8] {
        &self.phrases.literals[self.literal + (position - self.start) as usize..]
    }

    #[inline(always)]
    pub fn distance(&self) -> u64 {
        self.phrases.distances[self.index] as u64
    }
}

/// Runs or lengths of one block, whose sum is at most its size.
#[inline(always)]
fn sum(lens: &[u32]) -> usize {
    let mut sum = 0;
    for len in lens {
        sum += len;
    }
    sum as usize
}
