//! Where the copies of a segment come from.

use lz_core::internal::{Past, Repeat};

use super::long::{LONG, LongCopies};
use super::task::Matches;
use crate::codes::fitted::BIT;
use crate::codes::pricing::{Pricing, Spot};
use crate::history::Reader;
use crate::levels::frame::Frame;

/// Hardly any copy from a new source costs less than this.
pub const LEAST_PRICE: u32 = 12 * BIT;

pub struct Sources<'a, M> {
    /// Up to the end of the segment.
    pub text: &'a [u8],
    pub reader: Reader<'a>,
    pub matches: &'a mut M,
    /// The long repeats that end after the position.
    pub repeats: &'a [Repeat],
    pub frame: &'a Frame,
    /// Whether literals are so cheap that no short copy pays, as in DNA.
    pub has_few_letters: bool,
    /// Those of the present stretch.
    pub long_copies: LongCopies,
}

impl<'a, M> Sources<'a, M> {
    #[inline(always)]
    pub fn pass_repeats(&mut self, position: usize) {
        while let Some((_, rest)) = self.repeats.split_first().filter(|(repeat, _)| repeat.end() <= position) {
            self.repeats = rest;
        }
    }

    /// The distance of the long repeat that covers `position`, and the length of its match from there.
    #[inline(always)]
    pub fn repeat_at(&mut self, position: usize) -> Option<(usize, usize)> {
        self.repeats.first().filter(|repeat| repeat.start <= position)?;
        self.pass_repeats(position);
        let repeat = *self.repeats.first().filter(|repeat| repeat.start <= position)?;
        let known = (repeat.end().min(self.text.len()) - position).min(LONG);
        Some((repeat.distance, self.match_len(position, repeat.distance, known)))
    }

    /// The length of the match at `position`, whose first `known` bytes are sure.
    #[inline(always)]
    pub fn match_len(&mut self, position: usize, distance: usize, known: usize) -> usize {
        self.long_copies.match_len(self.text, &mut self.reader, position, distance, known)
    }

    /// The bytes that a copy can take of a candidate which is said to have `len`.
    #[inline(always)]
    pub fn full_len(&mut self, position: usize, distance: usize, len: usize) -> usize
    where
        M: Matches,
    {
        let len = self.reader.within_reach(position, distance, len.min(self.text.len() - position));
        if len >= M::EXACT_BELOW { self.match_len(position, distance, len.min(LONG)) } else { len }
    }

    #[inline(always)]
    pub fn spot<P: Pricing>(&mut self, state: &P::State, position: usize) -> Spot<'a> {
        let predicted = P::predicting_distance(state).and_then(|distance| self.reader.byte(position, distance));
        Spot { text: self.text, position, predicted: predicted.unwrap_or(0) }
    }

    /// A bit for each of the `recent` distances that gives the two bytes at `position`.
    #[inline(always)]
    pub fn matching(&mut self, position: usize, recent: &[usize]) -> u32 {
        let (text, mut matching) = (self.text, 0);
        let Some(pair) = text.get(position..position + 2) else { return 0 };
        for (rank, &distance) in recent.iter().enumerate() {
            let matches = match self.reader.is_near(position, distance) {
                true => text[position - distance..][..2] == *pair,
                false => self.reader.starts_with_far(position, distance, [pair[0], pair[1]]),
            };
            matching |= u32::from(matches) << rank;
        }
        matching
    }
}
