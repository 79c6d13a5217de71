//! Reads any part of a text from a file that holds its original bytes.

use std::ops::Range;

use super::edits::Edits;
use super::orient::turn;
use crate::format::LineRun;

/// So much wrapped text is read at a time.
const PIECE: usize = 64 << 10;

/// The edits that lead from the original bytes to their text. They count from the text's first byte.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Map {
    /// Each run of line ends, with the bytes of those before it.
    runs: Vec<(LineRun, u64)>,
    turns: Vec<Range<u64>>,
    reach: u64,
}

impl Default for Map {
    fn default() -> Self {
        Self { runs: Vec::new(), turns: Vec::new(), reach: u64::MAX }
    }
}

impl Map {
    /// The map of a text that lacks these line ends.
    pub fn of_lines(runs: &[LineRun]) -> Self {
        let mut map = Self { runs: Vec::with_capacity(runs.len()), ..Self::default() };
        map.add_lines(0, runs);
        map
    }

    /// How much of the text it can give: all, until it meets an edit that it cannot follow or has no memory for.
    pub fn reach(&self) -> u64 {
        self.reach
    }

    /// Notes the next edits, which have `before` bytes of text before them, if `memory` bytes hold all so far.
    ///
    /// If it cannot, its reach ends at `before`, or at the start of a turn that passes that place.
    pub fn note(&mut self, before: u64, edits: &Edits, memory: usize) {
        if before >= self.reach {
            return;
        }
        // The lists may have twice the capacity that they use.
        let needed = 2 * size_of::<(LineRun, u64)>() * (self.runs.len() + edits.lines.len())
            + 2 * size_of::<Range<u64>>() * (self.turns.len() + edits.turns.len());
        if needed > memory || !edits.packets.is_empty() {
            self.reach = self.turns.last().filter(|turn| turn.end > before).map_or(before, |turn| turn.start);
            return;
        }
        self.add_lines(before, &edits.lines);
        self.turns.extend(edits.turns.iter().map(|turn| before + turn.start..before + turn.end));
    }

    /// Fills `text` from `position` on. `original` fills its slice from an offset in the original bytes.
    ///
    /// Where there are no turns, reads that follow each other in the text ask for each original byte once, in order.
    pub fn read<E>(
        &self,
        mut position: u64,
        mut text: &mut [u8],
        mut original: impl FnMut(u64, &mut [u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        while !text.is_empty() {
            let next = self.turns.get(self.turns.partition_point(|turn| turn.end <= position));
            let around = next.filter(|turn| turn.start <= position);
            let until = around.map_or(next.map_or(u64::MAX, |turn| turn.start), |turn| turn.end);
            let part;
            (part, text) = text.split_at_mut((until - position).min(text.len() as u64) as usize);
            let end = position + part.len() as u64;
            self.read_unwrapped(around.map_or(position, |turn| turn.start + (turn.end - end)), part, &mut original)?;
            if around.is_some() {
                turn(part);
            }
            position = end;
        }
        Ok(())
    }

    fn add_lines(&mut self, before: u64, runs: &[LineRun]) {
        for &run in runs {
            self.runs.push((LineRun { first: before + run.first, ..run }, self.line_ends()));
        }
    }

    fn read_unwrapped<E>(
        &self,
        position: u64,
        text: &mut [u8],
        original: &mut impl FnMut(u64, &mut [u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        let (first, last) = (self.locate(position).1, self.locate(position + text.len() as u64).1);
        if last - first == text.len() as u64 {
            return original(first, text);
        }
        let mut wrapped = Vec::new();
        for (start, piece) in (position..).step_by(PIECE).zip(text.chunks_mut(PIECE)) {
            let end = start + piece.len() as u64;
            let (runs, offset) = self.locate(start);
            wrapped.resize((self.locate(end).1 - offset) as usize, 0);
            original(offset, &mut wrapped)?;
            let (mut rest, mut filled) = (&wrapped[..], 0);
            for (run, _) in runs.iter().take_while(|(run, _)| run.first <= end) {
                for line in run.count_within(start)..run.count_within(end) {
                    let line_end = (run.first + u64::from(line) * u64::from(run.width) - start) as usize;
                    piece[filled..line_end].copy_from_slice(&rest[..line_end - filled]);
                    (rest, filled) = (&rest[line_end - filled + run.line_end().len()..], line_end);
                }
            }
            piece[filled..].copy_from_slice(rest);
        }
        Ok(())
    }

    /// The runs that end after `position`, and the original offset of the byte at `position`.
    fn locate(&self, position: u64) -> (&[(LineRun, u64)], u64) {
        let runs = &self.runs[self.runs.partition_point(|(run, _)| run.last() <= position)..];
        let taken_out = runs.first().map_or(self.line_ends(), |(run, before)| {
            before + u64::from(run.count_within(position)) * run.line_end().len() as u64
        });
        (runs, position + taken_out)
    }

    /// The bytes of all line ends so far.
    pub fn line_ends(&self) -> u64 {
        self.runs.last().map_or(0, |(run, before)| before + run.bytes())
    }
}
