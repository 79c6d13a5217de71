//! What a search is given: the step, and where its candidates come from.

use std::ops::Range;

use lz_core::internal::{Match, OutOfMemory, Repeat};

use crate::history::{Reader, View};
use crate::levels::frame::Frame;
use crate::levels::table;

/// How many segments are parsed in a round, and the most positions of new text in each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::levels) struct Round {
    pub segments: usize,
    pub positions: usize,
}

/// A step to be parsed.
pub(in crate::levels) struct Task<'a> {
    pub view: View<'a>,
    pub range: Range<usize>,
    /// Long repeats that are candidates beside those of the index.
    pub repeats: &'a [Repeat],
    /// Stretches that are left to the sink.
    pub skipped: &'a [Range<usize>],
    pub frame: &'a Frame,
    pub effort: table::Search,
    pub round: Round,
}

/// Hands out the candidates of a step, one *segment* after the other. A segment is parsed on its own.
pub(in crate::levels) trait Index: Send {
    type Matches: Matches;

    /// Allocates what a segment of so many positions of new text needs.
    fn prepare(&self, matches: &mut Self::Matches, positions: usize) -> Result<(), OutOfMemory>;

    /// Makes `matches` those of the next `positions` before `end`, or of fewer. Returns the first position that is left.
    fn fill(&mut self, matches: &mut Self::Matches, positions: usize, end: usize) -> Option<usize>;
}

/// The candidates of one segment, and a present position in it.
pub(in crate::levels) trait Matches: Default + Send {
    /// Whether these candidates are so many that it pays to keep several ways to each position.
    const IS_THOROUGH: bool;
    /// A match of this length or more may be longer than it says.
    const EXACT_BELOW: usize;

    /// Comes before a search of the segment, which starts at `position`.
    fn start(&mut self, _text: &[u8], _position: usize) {}

    fn go_back(&mut self, position: usize);

    /// Moves on to `position`, and starts loading what will soon be compared.
    fn go_on(&mut self, text: &[u8], reader: &Reader, position: usize);

    /// Finds the matches of the present position, nearest first, and returns a bit for each one of use.
    ///
    /// Those of up to `covered` bytes are of none. Nor, if `follows_literal`, are those that the position before had.
    fn find(&mut self, text: &[u8], position: usize, covered: usize, follows_literal: bool) -> u32;

    /// The match that has this bit.
    fn found(&self, bit: usize) -> Match;
}
