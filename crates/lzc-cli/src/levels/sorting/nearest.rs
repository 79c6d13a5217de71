//! The candidates of levels 8 and 9: the nearest source of every length.

use lz_core::internal::{Match, MatchLists, NearestMatches, OutOfMemory, Past};

use super::layout::Layout;
use crate::history::Reader;
use crate::levels::job::Job;
use crate::levels::optimal::{Index, Matches};

pub(super) struct NearestIndex {
    index: NearestMatches,
    /// What the index's positions are more than those within the lap.
    shift: usize,
}

impl NearestIndex {
    /// Indexes the layout, and passes its context in batches of `positions`.
    pub fn new(job: &Job, layout: &Layout, positions: usize) -> Result<Self, OutOfMemory> {
        let (pieces, shift) = layout.sorted_pieces(job.view);
        let mut index = NearestMatches::new(pieces, |joined| layout.gather(job.view, joined), job.workers)?;
        let (mut unused, start) = (MatchLists::default(), layout.step.range.start.wrapping_add(shift));
        while index.position().is_some_and(|next| next < start) {
            unused.prepare(positions)?;
            index.fill(&mut unused, start);
        }
        Ok(Self { index, shift })
    }
}

impl Index for NearestIndex {
    type Matches = Listed;

    fn prepare(&self, listed: &mut Listed, positions: usize) -> Result<(), OutOfMemory> {
        listed.lists.prepare(positions)
    }

    fn fill(&mut self, listed: &mut Listed, _: usize, end: usize) -> Option<usize> {
        self.index.fill(&mut listed.lists, end.wrapping_add(self.shift));
        (listed.shift, listed.piece, listed.passed) = (self.shift, 0, 0);
        self.index.position().map(|position| position.wrapping_sub(self.shift))
    }
}

/// The lists of one segment, and a place in them.
#[derive(Default)]
pub(super) struct Listed {
    lists: MatchLists,
    shift: usize,
    /// The first piece that ends after the place, and the number of positions in those before it.
    piece: usize,
    passed: usize,
    /// The number of the list that was last found.
    number: usize,
}

impl Listed {
    /// The list of a position in the present piece.
    #[inline(always)]
    fn get(&self, position: usize) -> &[Match] {
        let position = position.wrapping_add(self.shift);
        match self.lists.pieces().get(self.piece) {
            Some(piece) if piece.contains(&position) => self.lists.get(self.passed + position - piece.start),
            _ => &[],
        }
    }
}

impl Matches for Listed {
    const IS_THOROUGH: bool = true;
    const EXACT_BELOW: usize = NearestMatches::EXACT_BELOW as usize;

    #[inline(always)]
    fn go_back(&mut self, position: usize) {
        while let Some(piece) =
            self.lists.pieces()[..self.piece].last().filter(|piece| piece.end > position.wrapping_add(self.shift))
        {
            (self.piece, self.passed) = (self.piece - 1, self.passed - piece.len());
        }
    }

    #[inline(always)]
    fn go_on(&mut self, _: &[u8], reader: &Reader, position: usize) {
        /// How many positions ahead the end of the longest match is fetched.
        const AHEAD: usize = 6;
        while let Some(piece) =
            self.lists.pieces().get(self.piece).filter(|piece| piece.end <= position.wrapping_add(self.shift))
        {
            (self.piece, self.passed) = (self.piece + 1, self.passed + piece.len());
        }
        if let Some(longest) = self.get(position + AHEAD).first() {
            reader.prefetch(position + AHEAD + longest.len as usize, longest.distance as usize);
        }
    }

    #[inline(always)]
    fn find(&mut self, _: &[u8], position: usize, _: usize, _: bool) -> u32 {
        let count = self.get(position).len();
        self.number = self.passed
            + self
                .lists
                .pieces()
                .get(self.piece)
                .map_or(0, |piece| position.wrapping_add(self.shift).saturating_sub(piece.start));
        (1 << count) - 1
    }

    #[inline(always)]
    fn found(&self, bit: usize) -> Match {
        let list = self.lists.get(self.number);
        list[list.len() - 1 - bit]
    }
}
