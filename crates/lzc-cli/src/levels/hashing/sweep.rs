//! The parser of the quickest level, which does a little more work than it must so as never to wait.
//!
//! A parser that searches where the last copy ended cannot start before that copy's source has been loaded, and guesses
//! wrong at each turn it takes. This one goes over a *span* of text three times:
//!
//! 1. Every position is entered in one hash table, and compared with the position that it replaces. None depends on
//!    another, so their cache misses overlap.
//! 2. Vector code marks the positions whose match pays, and is not beaten by one just after it.
//! 3. The parse hops from mark to mark, and takes the last distance again where that does as well.
//!
//! It trades the choice among several sources for entering the inside of copies, and for looking further ahead.

use std::hint::select_unpredictable;
use std::ops::Range;

use lz_core::internal::{Cpu, MIXER, Past, Repeat, prefetch};

use super::assignment::Assignment;
use super::literals::LiteralPrices;
use crate::codes::fitted::BIT;
use crate::history::Reader;
use crate::levels::frame::Frame;
use crate::levels::packer::Packer;
use crate::levels::table::Hashing;

/// A larger table remembers sources that have left the second cache.
pub(super) const SLOTS: usize = 1 << 16;
/// The bytes that are compared at once. A match that has them all is extended when it is taken.
const WIDTH: usize = 32;
/// The most positions in a span, whose sources must stay in the first cache.
const SPAN: usize = 512;
/// How many later positions may beat a match.
const LOOKAHEAD: usize = 3;
/// How far the parse goes on where it sees no copy.
const HOP: usize = 24;
/// A shorter rest of a long repeat is not worth a copy.
const LEAST_REST: usize = 8;

/// Gains are in quarters of a bit.
const QUARTERS: i16 = 4;
/// Roughly what a copy costs beside its distance, and what one at the last distance costs in all.
const COPY_PRICE: i16 = 5 * QUARTERS;
const AGAIN_PRICE: i16 = 10 * QUARTERS;
/// What a later match must gain more, for each literal that it leaves.
const DELAY_PRICE: i16 = 3 * QUARTERS;

/// After so many literals in a row, only short spans are looked at, with gaps between them that grow up to the last.
const PATIENCE: usize = 1024;
const GLANCE: usize = 128;
const WIDEST_GAP: usize = 2048;

pub(super) fn parse(assignment: Assignment, slots: &mut [u32; SLOTS], packer: &mut Packer) {
    let Assignment { view, sources, repeats, frame, effort } = assignment;
    // In a short text the sources are near, so shorter matches pay.
    let key_len = if sources.len() < 256 << 10 { 5 } else { 6 };
    let text = &view.text[..sources.end];
    let table =
        Table { text: &text[sources.start..], start: sources.start, slots, multiplier: MIXER << (64 - 8 * key_len) };
    let farthest = view.window().min(i32::MAX as usize) as i32;
    let mut sweep = Sweep { text, reader: view.reader(), frame, table, farthest, recent: 1 };
    Cpu::detect().run(
        #[inline(always)]
        |cpu| sweep.run(cpu, repeats, effort, packer),
    );
}

/// The latest position of each hash.
struct Table<'a> {
    /// The sources, and where they start in the lap. The slots count from there.
    text: &'a [u8],
    start: usize,
    slots: &'a mut [u32; SLOTS],
    /// Its low bits are zeros, which leaves the bytes after the key out of the hash.
    multiplier: u64,
}

impl Table<'_> {
    /// Enters the positions of `range`, and gives `each` the slot that it replaces, with one of `outputs`.
    #[inline(always)]
    fn enter<T>(&mut self, range: Range<usize>, outputs: impl Iterator<Item = T>, each: impl Fn(T, u32)) {
        let (first, multiplier, slots) = (range.start - self.start, self.multiplier, &mut *self.slots);
        let words = self.text[first..first + range.len() + 7].array_windows();
        for (offset, (&word, output)) in words.zip(outputs).enumerate() {
            let hash = u64::from_le_bytes(word).wrapping_mul(multiplier) >> (u64::BITS - SLOTS.ilog2());
            each(output, std::mem::replace(&mut slots[hash as usize], (first + offset) as u32));
        }
    }

    #[inline(always)]
    fn note(&mut self, range: Range<usize>) {
        if !range.is_empty() {
            self.enter(range.clone(), range, |_, _| ());
        }
    }

    /// Enters the positions of `span`, and finds the match of each.
    #[inline(always)]
    fn look_up(&mut self, cpu: Cpu, span: Range<usize>, matches: &mut Matches) {
        let (text, first, count) = (self.text, span.start - self.start, span.len());
        let (sources, lens) = (&mut matches.distances[..count], &mut matches.lens[..count]);
        self.enter(span, sources.iter_mut(), |output, source| {
            prefetch(text, source as usize);
            *output = source as i32;
        });
        let wides = text[first..first + count + WIDTH - 1].array_windows();
        for (here, (len, &source)) in wides.zip(lens.iter_mut().zip(&*sources)) {
            *len = cpu.equal_bytes(here, wide(text, source as u32 as usize)).trailing_ones() as u8;
        }
        for (offset, source) in matches.distances[..count.next_multiple_of(WIDTH)].iter_mut().enumerate() {
            *source = ((first + offset) as i32).wrapping_sub(*source);
        }
    }
}

/// The match at each position of a span. Each list has room for a vector more.
struct Matches {
    distances: [i32; SPAN + 2 * WIDTH],
    lens: [u8; SPAN + 2 * WIDTH],
    gains: [i16; SPAN + 2 * WIDTH],
    /// All ones where the match is to be taken.
    marks: [u8; SPAN + 2 * WIDTH],
}

struct Sweep<'a> {
    /// The lap, up to the end of the step.
    text: &'a [u8],
    reader: Reader<'a>,
    frame: &'a Frame,
    table: Table<'a>,
    farthest: i32,
    /// The distance of the last copy.
    recent: usize,
}

impl Sweep<'_> {
    #[inline(always)]
    fn run(&mut self, cpu: Cpu, mut repeats: &[Repeat], effort: Hashing, packer: &mut Packer) {
        const LEN: usize = SPAN + 2 * WIDTH;
        let matches = &mut Matches { distances: [0; LEN], lens: [0; LEN], gains: [0; LEN], marks: [0; LEN] };
        let (end, limit, mut prices) =
            (self.text.len(), self.text.len().saturating_sub(WIDTH), LiteralPrices::default());
        let mut position = packer.position().max(self.table.start + 1);
        self.table.note(self.table.start..position.min(limit));
        while position < end {
            let (next_repeat, run) = (repeats.first().map_or(end, |it| it.start), position - packer.position());
            if next_repeat <= position {
                let (repeat, start) = (repeats[0], next_repeat.max(packer.position()));
                let repeat_end = repeat.end().min(end);
                if repeat_end >= position.max(start + LEAST_REST) {
                    packer.copy_at(start, repeat.distance, repeat_end - start);
                    self.table.note(position.max(repeat_end.saturating_sub(effort.copy_tail))..repeat_end.min(limit));
                    (position, self.recent) = (repeat_end, repeat.distance);
                }
                repeats = &repeats[1..];
            } else if position >= limit {
                position = next_repeat;
            } else {
                let span = position..next_repeat.min(limit).min(position + if run < PATIENCE { SPAN } else { GLANCE });
                let (prices, quarters) =
                    (prices.at(self.text, position), |price| (price * QUARTERS as u32 / BIT) as i16);
                let (literal_price, copy_price) = (quarters(prices.literal), COPY_PRICE + quarters(prices.of_run(run)));
                self.table.look_up(cpu, span.clone(), matches);
                self.mark(span.len(), next_repeat - position, [literal_price, copy_price], matches);
                self.choose(cpu, span.clone(), literal_price, matches, packer);
                let run = span.end.saturating_sub(packer.position());
                let gap = if run < PATIENCE { 0 } else { WIDEST_GAP.min(run / 8) };
                position = packer.position().max(next_repeat.min(span.end + gap));
            }
        }
        packer.literals(end - packer.position());
    }

    /// Marks those of the first `count` matches that are worth taking. The next long repeat starts after `room` bytes.
    #[inline(always)]
    fn mark(&self, count: usize, room: usize, [literal_price, copy_price]: [i16; 2], matches: &mut Matches) {
        let Matches { distances, lens, gains, marks } = matches;
        let (rounded, room) = (count.next_multiple_of(WIDTH), room.min(2 * SPAN) as i16);
        let (distances, lens, farthest) = (&distances[..rounded], &lens[..rounded], self.farthest);
        for (offset, ((gain, &distance), &len)) in gains.iter_mut().zip(distances).zip(lens).enumerate() {
            // The exponent and two more bits of a float are a logarithm, which vectors have no other way to take.
            let log = ((distance as f32).to_bits() >> 21) as i16 - (127 << 2);
            let useful = if usize::from(len) == WIDTH { len.into() } else { i16::from(len).min(room - offset as i16) };
            *gain = if distance <= farthest { useful * literal_price - log - copy_price } else { 0 };
        }
        gains[count..][..WIDTH + LOOKAHEAD].fill(0);
        let gains = &gains[..rounded + LOOKAHEAD];
        for (offset, mark) in marks[..rounded].iter_mut().enumerate() {
            let later = (1..LOOKAHEAD + 1).fold(1, |most, by| most.max(gains[offset + by] - by as i16 * DELAY_PRICE));
            *mark = if gains[offset] >= later { !0 } else { 0 };
        }
        marks[rounded..][..WIDTH].fill(0);
    }

    /// Packs the copies that start in `span`.
    #[inline(always)]
    fn choose(&mut self, cpu: Cpu, span: Range<usize>, literal_price: i16, matches: &Matches, packer: &mut Packer) {
        // The last distance pays from three bytes on, or from more where literals are cheap.
        let shortest = ((AGAIN_PRICE + literal_price - 1) / literal_price).clamp(3, 8) as u32;
        let shifts = [shortest.min(4) - 2, shortest.saturating_sub(4)];
        let (text, mut position, mut recent) = (self.text, span.start, self.recent);
        while position < span.end {
            let offset = position - span.start;
            let gap =
                (cpu.equal_bytes(wide(&matches.marks, offset), &[!0; WIDTH]) | 1 << HOP).trailing_zeros() as usize;
            let (distance, len) = (matches.distances[offset + gap] as usize, usize::from(matches.lens[offset + gap]));

            let same = match self.reader.is_near(position, recent) {
                _ if !self.frame.allows(position, recent) => 0,
                true => cpu.equal_bytes(wide(text, position), wide(text, position - recent)),
                false => self.far_bytes(position, recent).map_or(0, |far| cpu.equal_bytes(wide(text, position), &far)),
            };
            let runs = shifts.into_iter().fold(same & same >> 1, |runs, shift| runs & runs >> shift);
            let again_gap = runs.trailing_zeros() as usize;
            let again_len = (u64::from(same) >> again_gap).trailing_ones() as usize;
            let is_as_good = (gap == HOP) | (again_gap + again_len + 2 >= gap + len) | (again_gap + 3 <= gap);
            let is_again = (again_gap <= gap + 1) & (position + again_gap < span.end) & is_as_good;
            if select_unpredictable(is_again, 0, gap) == HOP {
                position += HOP;
                continue;
            }

            let compared = select_unpredictable(is_again, again_gap + again_len, len);
            let mut start = position + select_unpredictable(is_again, again_gap, gap);
            position = start + select_unpredictable(is_again, again_len, len);
            recent = select_unpredictable(is_again, recent, distance);
            if compared == WIDTH {
                position += self.reader.match_forward(text, position..text.len(), recent);
            }
            if recent <= (self.farthest as usize).min((start - self.table.start).saturating_sub(8)) {
                let word = |end: usize| u64::from_le_bytes(text[end - 8..end].as_chunks().0[0]);
                let before = (word(start) ^ word(start - recent)).leading_zeros() as usize / 8;
                start -= before.min(start - packer.position());
            }
            packer.copy_at(start, recent, position - start);
        }
        self.recent = recent;
    }

    /// What a copy at `distance`, which leads out of the lap, would write from `position` on.
    #[inline(never)]
    fn far_bytes(&mut self, position: usize, distance: usize) -> Option<[u8; WIDTH]> {
        self.reader.bytes(position, distance)
    }
}

#[inline(always)]
fn wide(bytes: &[u8], start: usize) -> &[u8; WIDTH] {
    &bytes[start..start + WIDTH].as_chunks().0[0]
}
