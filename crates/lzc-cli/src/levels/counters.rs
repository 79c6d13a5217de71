//! A trial of steady distances on records that count up, such as line numbers, keys and offsets.
//!
//! They have copies of one length at many distances, and the nearest wins while all literals cost alike. Yet a far one
//! leaves only a slow digit for the literals, which then costs next to nothing.

use std::ops::Range;

use lz_core::internal::common_prefix;

use super::frame::Frame;
use super::sequences::{append, price};
use crate::codes::Sequence;
use crate::codes::fitted::BIT;
use crate::history::View;

/// The text that has one distance. Pieces start at multiples of it, so that all levels have the same.
const PIECE: usize = 4 << 10;
const LONGEST_RECORD: usize = 64;
/// The bytes by which a piece is judged at a glance, and then in earnest.
const GLANCE: usize = 32;
const SAMPLE: usize = 4 * LONGEST_RECORD;
/// The most values of a digit.
const LARGEST_BASE: usize = 256;
/// What a parse must save to be taken for one at a farther distance, whose literals stay as they are for longer.
const LEAST_SAVING: u64 = 64 * BIT as u64;

const NOTHING: Sequence = Sequence { run: 0, len: 0, distance: 0 };
const LITERAL: Sequence = Sequence { run: 1, ..NOTHING };

/// Replaces the `sequences` of `range` wherever records count up and a steady distance costs less.
///
/// A run of literals may become many copies, so `take_settled` may take from the front of the new ones after each piece.
pub(super) fn reparse(
    view: View,
    frame: &Frame,
    range: Range<usize>,
    sequences: &mut Vec<Sequence>,
    mut take_settled: impl FnMut(&mut Vec<Sequence>),
) {
    let pieces = counting_pieces(view, range.clone(), sequences);
    if pieces.is_empty() {
        return;
    }
    let searched = sequences.clone();
    let mut rest = Rest { position: range.start, first: NOTHING, others: &searched };
    let (mut best, mut trial) = (Vec::new(), Vec::new());
    sequences.clear();
    for (piece, record) in pieces {
        rest.take_until(piece.start, sequences);
        best.clear();
        rest.take_until(piece.end, &mut best);
        let (mut least, reach) = (price(view.text, piece.start, &best), piece.start.min(view.window()));
        let distances = std::iter::successors(Some(record), |&last| next_digit(view.text, piece.start, last, reach));
        for distance in
            distances.filter(|&distance| [piece.start, piece.end].iter().all(|&end| frame.allows(end, distance)))
        {
            parse_at(view.text, piece.clone(), distance, &mut trial);
            let price = price(view.text, piece.start, &trial);
            if price < least + LEAST_SAVING {
                least = least.min(price);
                std::mem::swap(&mut best, &mut trial);
            }
        }
        best.iter().for_each(|&sequence| append(sequences, sequence));
        take_settled(sequences);
    }
    rest.take_until(range.end, sequences);
}

/// The pieces of `range` whose records count up, but for those inside long copies, each with the length of a record.
fn counting_pieces(view: View, range: Range<usize>, sequences: &[Sequence]) -> Vec<(Range<usize>, usize)> {
    let piece_end = |position: usize| position + PIECE - ((view.base() + position as u64) % PIECE as u64) as usize;
    let (mut pieces, mut start, mut end) = (Vec::new(), range.start, range.start);
    for sequence in sequences {
        let run_end = end + sequence.run as usize;
        end = run_end + sequence.len as usize;
        while start < end {
            if start >= run_end && piece_end(start) <= end {
                start = piece_end(end) - PIECE;
                continue;
            }
            let piece = start..piece_end(start).min(range.end);
            start = piece.end;
            pieces
                .extend(record_len(&view.text[..range.end], piece.start, view.window()).map(|record| (piece, record)));
        }
    }
    pieces
}

/// The length of the records at `start`, if most bytes that differ from the record before do so as they did there.
fn record_len(text: &[u8], start: usize, window: usize) -> Option<usize> {
    #[inline(always)]
    fn steps<const LEN: usize>(bytes: &[u8], record: usize) -> impl Iterator<Item = (u8, u8)> {
        let back = |records: usize| &bytes[2 * LONGEST_RECORD - records * record..][..LEN];
        let triples = back(0).iter().zip(back(1)).zip(back(2));
        triples.map(|((now, last), before)| (now.wrapping_sub(*last), last.wrapping_sub(*before)))
    }
    let bytes = text.get(start.checked_sub(2 * LONGEST_RECORD)?..start + SAMPLE)?;
    (2..=LONGEST_RECORD.min(window)).find(|&record| {
        let count = |sum: u8, (step, last): (u8, u8)| sum + u8::from(step != last);
        steps::<GLANCE>(bytes, record).fold(0, count) <= GLANCE as u8 / 4 && {
            let (changed, steady) =
                steps::<SAMPLE>(bytes, record).fold((0u16, 0u16), |(changed, steady), (step, last)| {
                    (changed + u16::from(step != 0), steady + u16::from((step != 0) & (step == last)))
                });
            steady >= 3 && 2 * steady > changed && usize::from(changed) <= SAMPLE / 2
        }
    })
}

/// The least multiple of `distance`, up to `reach`, at which the digit that differs at `distance` has come round.
fn next_digit(text: &[u8], start: usize, distance: usize, reach: usize) -> Option<usize> {
    let differing: Vec<_> = (start..start + SAMPLE).filter(|&at| text[at] != text[at - distance]).collect();
    // A carry changes a second digit, which does not come round yet.
    let has_come_round = |&farther: &usize| {
        5 * differing.iter().filter(|&&at| text[at] == text[at - farther]).count() > 2 * differing.len()
    };
    (2..=LARGEST_BASE.min(reach / distance)).map(|times| times * distance).find(has_come_round)
}

/// Replaces `sequences` by the parse of `piece` that has copies at `distance` only.
fn parse_at(text: &[u8], piece: Range<usize>, distance: usize, sequences: &mut Vec<Sequence>) {
    sequences.clear();
    let mut position = piece.start;
    while position < piece.end {
        let len = common_prefix(&text[position..piece.end], &text[position - distance..]);
        // A single byte at either end is most likely part of a copy in the next piece.
        let is_copy = len >= 2 || len == 1 && (position == piece.start || position + 1 == piece.end);
        append(sequences, if is_copy { Sequence { run: 0, len: len as u32, distance } } else { LITERAL });
        position += len.max(1);
    }
}

/// What is left of a parse.
struct Rest<'a> {
    position: usize,
    first: Sequence,
    others: &'a [Sequence],
}

impl Rest<'_> {
    /// Moves the phrases before `end` to `sequences`, and cuts the one that lies across it.
    fn take_until(&mut self, end: usize, sequences: &mut Vec<Sequence>) {
        while self.position < end {
            if (self.first.run, self.first.len) == (0, 0) {
                self.first = *self.others.split_off_first().expect("the parse covers its segment");
            }
            let room = u32::try_from(end - self.position).unwrap_or(u32::MAX);
            let run = self.first.run.min(room);
            let len = self.first.len.min(room - run);
            append(sequences, Sequence { run, len, ..self.first });
            (self.first.run, self.first.len) = (self.first.run - run, self.first.len - len);
            self.position += run as usize + len as usize;
        }
    }
}
