//! The lazy parser, which compares several sources wherever a copy may start.

use std::ops::Range;

use lz_core::internal::{Cpu, Past, Repeat};

use super::assignment::Assignment;
use super::finder::{Finder, MARGIN, Match};
use super::literals::LiteralPrices;
use crate::codes::Sequence;
use crate::codes::fitted::BIT;
use crate::history::{Reader, View};
use crate::levels::counters;
use crate::levels::frame::Frame;
use crate::levels::packer::Packer;
use crate::levels::table::Hashing;

/// Roughly the bits of a copy beside those of its distance.
const COPY_BITS: usize = 7;
/// What the match at the next byte must gain more, for the literal that it leaves. Less makes the parse lazier and slower.
const DELAY_BITS: isize = 1;
/// The stride between searches grows by one for each 2^this bytes without a match.
const PATIENCE_BITS: u32 = 6;
/// The longest stride.
const MAX_STRIDE: usize = 32;
/// The copies that wait for the trial of counters before they are packed.
const BATCH: usize = 8192;

/// Parses with buckets of `WAYS` entries.
pub(super) fn parse<const WAYS: usize>(assignment: Assignment, tables: &mut [u32], packer: &mut Packer) {
    let Assignment { view, sources, repeats, frame, effort } = assignment;
    let (text, noted) = (&view.text[..sources.end], sources.start);
    let (finder, reader) = (Finder::<WAYS>::new(text, view.window(), tables), view.reader());
    let mut parser = LazyParser { view, text, reader, finder, repeats, frame, recent: [1; 2], noted };
    Cpu::detect().run(
        #[inline(always)]
        |_| parser.run(effort, packer),
    );
}

struct LazyParser<'a, const WAYS: usize> {
    view: View<'a>,
    /// The lap, up to the end of the step.
    text: &'a [u8],
    reader: Reader<'a>,
    finder: Finder<'a, WAYS>,
    /// The long repeats that end after the position.
    repeats: &'a [Repeat],
    frame: &'a Frame,
    /// The repeat offsets: the last two distances.
    recent: [usize; 2],
    /// No position from here on is in the tables.
    noted: usize,
}

impl<const WAYS: usize> LazyParser<'_, WAYS> {
    #[inline(always)]
    fn run(&mut self, effort: Hashing, packer: &mut Packer) {
        let (text, limit) = (self.text, self.text.len().saturating_sub(MARGIN));
        let (mut covered, mut position) = (packer.position(), packer.position().max(1));
        self.note_until(position.min(limit));
        let (mut prices, mut batch) = (LiteralPrices::default(), Vec::new());
        while position < limit {
            let (mut best, prices) = (self.search(position), prices.at(text, position));
            if best.len * prices.literal as usize
                <= (best.bits + COPY_BITS) * BIT as usize + prices.of_run(position - covered) as usize
            {
                position += MAX_STRIDE.min(1 + ((position - covered) >> PATIENCE_BITS));
                continue;
            }
            while best.len < effort.good_enough && position + 1 < limit {
                let next = self.search(position + 1);
                if next.gain() <= best.gain() + DELAY_BITS {
                    break;
                }
                (best, position) = (next, position + 1);
            }
            let (mut start, end) = (position, position + best.len);
            if self.reader.is_near(start, best.distance) {
                while start > covered.max(best.distance) && text[start - 1] == text[start - 1 - best.distance] {
                    start -= 1;
                }
            } else {
                start -= self.far_match_backward(covered..start, best.distance);
            }
            while start < position && !self.frame.allows(start, best.distance) {
                start += 1;
            }
            if end < limit {
                self.noted = self.noted.max(end.saturating_sub(effort.copy_tail));
                self.note_until(end);
            }
            batch.push(Sequence { run: (start - covered) as u32, len: (end - start) as u32, distance: best.distance });
            if batch.len() == BATCH {
                self.pack(&mut batch, end, packer);
            }
            self.recent = [best.distance, self.recent[usize::from(best.distance == self.recent[0])]];
            (covered, position) = (end, end);
        }
        batch.push(Sequence { run: (text.len() - covered) as u32, len: 0, distance: 0 });
        self.pack(&mut batch, text.len(), packer);
    }

    /// Empties `batch`, which parses the text from the packer's position to `end`.
    #[inline(never)]
    fn pack(&self, batch: &mut Vec<Sequence>, end: usize, packer: &mut Packer) {
        counters::reparse(self.view, self.frame, packer.position()..end, batch, |new| {
            // The last one may still grow.
            new.drain(..new.len() - 1).for_each(|sequence| packer.sequence(sequence));
        });
        batch.drain(..).for_each(|sequence| packer.sequence(sequence));
    }

    /// The best match at `position` from the tables, the recent distances and the long repeats.
    #[inline(always)]
    fn search(&mut self, position: usize) -> Match {
        let mut best = self.finder.search(position);
        if !self.frame.allows(position, best.distance) {
            best = Match::NONE;
        }
        self.noted = position + 1;
        for distance in self.recent {
            let len = match self.reader.is_near(position, distance) {
                _ if !self.frame.allows(position, distance) => 0,
                true => self.finder.len_at(position, distance),
                false => self.far_match_forward(position, distance),
            };
            best = best.better(Match { len, distance, bits: 1 });
        }
        while let Some(repeat) = self.repeats.first().filter(|repeat| repeat.start <= position) {
            if repeat.end() > position {
                return best.better(Match::far(repeat.end().min(self.text.len()) - position, repeat.distance));
            }
            self.repeats = &self.repeats[1..];
        }
        best
    }

    #[inline(never)]
    fn far_match_forward(&mut self, position: usize, distance: usize) -> usize {
        self.reader.match_forward(self.text, position..self.text.len(), distance)
    }

    #[inline(never)]
    fn far_match_backward(&mut self, range: Range<usize>, distance: usize) -> usize {
        self.reader.match_backward(self.text, range, distance)
    }

    #[inline(always)]
    fn note_until(&mut self, end: usize) {
        for position in self.noted..end {
            self.finder.note(position);
        }
    }
}
