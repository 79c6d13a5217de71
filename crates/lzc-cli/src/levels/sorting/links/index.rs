//! Hands the links of a step to the search, and turns those of a position into matches.

use std::ops::Range;

use lz_core::internal::{Cpu, Match, OutOfMemory, common_prefix, prefetch};
use wide::u8x16;

use super::far::FarText;
use super::rows::{Link, Links};
use super::tables::Tables;
use crate::history::Reader;
use crate::levels::linking::{KEYS, SHORT_KEYS};
use crate::levels::optimal::{Index, Matches};

/// The bytes that are compared at once.
const COMPARED: usize = 32;
/// How many positions ahead the sources are asked for. That must cover the time of a load from memory.
const AHEAD: usize = 48;

pub struct LinkIndex<'a> {
    pub tables: &'a mut Tables,
    /// The lap, up to the end of the step.
    pub text: &'a [u8],
    pub far: &'a FarText,
    /// The new text from the next segment on, which starts no earlier than `position`.
    pub pieces: &'a [Range<usize>],
    pub position: usize,
}

impl<'a> Index for LinkIndex<'a> {
    type Matches = LinkMatches<'a>;

    fn prepare(&self, matches: &mut Self::Matches, positions: usize) -> Result<(), OutOfMemory> {
        matches.far = Some(self.far);
        matches.links.prepare(positions)
    }

    fn fill(&mut self, matches: &mut Self::Matches, positions: usize, end: usize) -> Option<usize> {
        let positions = positions.min(matches.links.capacity());
        matches.links.clear();
        matches.pieces.clear();
        let (mut count, mut left) = (0, None);
        while let Some((piece, rest)) = self.pieces.split_first() {
            self.position = self.position.max(piece.start);
            let taken = self.position..piece.end.min(self.position + positions - count);
            if taken.is_empty() || taken.start >= end {
                left = Some(self.position);
                break;
            }
            matches.pieces.push(Piece { start: taken.start, end: taken.end, first: count });
            (self.position, count) = (taken.end, count + taken.len());
            self.pieces = if taken.end == piece.end { rest } else { self.pieces };
        }
        let pieces = matches.pieces.iter().map(|piece| piece.start..piece.end);
        Cpu::detect().run(
            #[inline(always)]
            |_| self.tables.enter(self.text, 0, pieces, Some(&mut matches.links)),
        );
        left
    }
}

/// Positions that have links, and the number of the first.
#[derive(Clone, Copy, Default)]
struct Piece {
    start: usize,
    end: usize,
    first: usize,
}

impl Piece {
    const NONE: Self = Self { start: usize::MAX, end: usize::MAX, first: 0 };
}

#[derive(Default)]
pub struct LinkMatches<'a> {
    links: Links,
    far: Option<&'a FarText>,
    pieces: Vec<Piece>,
    /// The first piece that ends after the present position, and its index.
    piece: Piece,
    index: usize,
    /// The sources of the positions before this number have been asked for, as far as this piece.
    fetched: usize,
    fetched_piece: usize,
    found: [Match; KEYS],
}

impl LinkMatches<'_> {
    #[inline(always)]
    fn go_to_piece(&mut self, index: usize) {
        (self.index, self.piece) = (index, self.pieces.get(index).copied().unwrap_or(Piece::NONE));
    }

    /// Starts loading the sources of a few positions, from the one with `number` on.
    #[inline(always)]
    fn fetch(&mut self, text: &[u8], number: usize) {
        const BURST: usize = 16;
        while self.pieces.get(self.fetched_piece + 1).is_some_and(|next| next.first <= number) {
            self.fetched_piece += 1;
        }
        let Some(piece) = self.pieces.get(self.fetched_piece) else { return };
        let start = piece.start + number - piece.first;
        self.fetched = number + BURST.min(piece.end.saturating_sub(start).max(1));
        self.links.prefetch(number + 8 * BURST);
        let fetch = |position: usize, link: Link| {
            let source = position.wrapping_sub(link as usize + 1);
            prefetch(text, source);
            prefetch(text, source.wrapping_add(COMPARED - 1));
        };
        for (position, rows) in (start..).step_by(2).zip(self.links.short_rows::<BURST>(number).as_chunks::<2>().0) {
            for (position, row) in (position..).zip(rows) {
                prefetch(text, (position + COMPARED / 2).wrapping_sub(row[0] as usize));
                row[1..SHORT_KEYS].iter().for_each(|&link| fetch(position, link));
            }
            self.links.long_row(&rows[0]).into_iter().for_each(|link| fetch(position, link));
        }
    }

    /// The matches at the end of a segment, and where a link leads out of the lap.
    #[inline(never)]
    fn compare_slowly(&self, text: &[u8], position: usize, row: [Link; KEYS], known: usize) -> [Match; KEYS] {
        let here = &text[position..text.len().min(position + COMPARED)];
        row.map(|link| match link as usize {
            link if link < position.min(Link::MAX as usize) => {
                Match { distance: link as u32 + 1, len: common_prefix(here, &text[position - link - 1..]) as u32 }
            }
            link => self.far.map_or(Match::default(), |far| far.match_at(here, position, link.wrapping_add(1), known)),
        })
    }
}

impl Matches for LinkMatches<'_> {
    const IS_THOROUGH: bool = false;
    const EXACT_BELOW: usize = COMPARED;

    #[inline(always)]
    fn start(&mut self, _: &[u8], _: usize) {
        (self.fetched, self.fetched_piece) = (0, 0);
        self.go_to_piece(0);
    }

    #[inline(always)]
    fn go_back(&mut self, position: usize) {
        while self.pieces[..self.index].last().is_some_and(|piece| piece.end > position) {
            self.go_to_piece(self.index - 1);
        }
    }

    #[inline(always)]
    fn go_on(&mut self, text: &[u8], _: &Reader, position: usize) {
        while self.piece.end <= position {
            self.go_to_piece(self.index + 1);
        }
        // Inside a repeat that was set aside, the next piece is near in time.
        let number = self.piece.first + position.saturating_sub(self.piece.start);
        if self.fetched < number + AHEAD {
            self.fetch(text, self.fetched.max(number));
        }
    }

    #[inline(always)]
    fn find(&mut self, text: &[u8], position: usize, covered: usize, follows_literal: bool) -> u32 {
        let Some(offset) = position.checked_sub(self.piece.start) else { return 0 };
        let row = self.links.row(self.piece.first + offset);
        let (nearest, here) = (position.min(Link::MAX as usize), &text[position..]);
        // One that fills the comparison may be longer than all before it.
        let mut known = covered.min(COMPARED - 1) as u32;
        let mut found = [Match::default(); KEYS];
        match here.first_chunk() {
            Some(here) if (row.into_iter().fold(0, Link::max) as usize) < nearest => {
                for (found, link) in found.iter_mut().zip(row) {
                    let there = text[position - link as usize - 1..].first_chunk();
                    *found = Match { distance: link + 1, len: there.map_or(0, |there| shared(here, there)) };
                }
            }
            _ => found = self.compare_slowly(text, position, row, known as usize),
        }
        let (mut useful, mut nearer) = (0, 0);
        for (key, (new, old)) in found.into_iter().zip(&mut self.found).enumerate() {
            let is_stale = follows_literal & (new.distance == old.distance) & (new.len <= old.len);
            useful |= u32::from((new.len > known) & (new.distance != nearer) & !is_stale) << key;
            (known, nearer, *old) = (known.max(new.len).min(COMPARED as u32 - 1), new.distance, new);
        }
        useful
    }

    #[inline(always)]
    fn found(&self, bit: usize) -> Match {
        self.found[bit]
    }
}

/// How many of their first `COMPARED` bytes are equal.
#[inline(always)]
fn shared(here: &[u8; COMPARED], there: &[u8; COMPARED]) -> u32 {
    let ((here, _), (there, _)) = (here.as_chunks::<16>(), there.as_chunks::<16>());
    let low = u8x16::from(here[0]).simd_eq(u8x16::from(there[0])).to_bitmask();
    let high = u8x16::from(here[1]).simd_eq(u8x16::from(there[1])).to_bitmask();
    (low | high << 16).trailing_ones()
}
