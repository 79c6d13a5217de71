//! Sorting the suffixes that start in one block, although they run on past its end.

use std::ops::Range;

use crate::pages::{OutOfMemory, Pages};
use crate::position::Position;
use crate::text::Text;

/// The tail is looked for in the block by so many of its first bytes.
const WORD: usize = 8;

/// The most of the tail that is sorted with a block of `len` suffixes.
pub(crate) fn longest_overhang(len: usize) -> usize {
    /// A longer overhang is sorted in vain; a shorter one sends more blocks to the slower sort of marked symbols.
    const BLOCK_PER_OVERHANG: usize = 16;
    len / BLOCK_PER_OVERHANG + 2
}

/// How many entries the buffer for blocks of `len` suffixes needs.
///
/// With half as many again as it sorts, libsais keeps its buckets here. On the heap they would stay resident, once for
/// each thread that has ever sorted.
pub(super) fn buffer_len(len: usize) -> usize {
    (len + longest_overhang(len)) * 3 / 2
}

/// Writes the offsets in `block` of its suffixes, in their order in the whole text, to the start of `order`.
///
/// Two of them can agree up to the block's end only if the *tail*, the text after the block, also starts inside it. So it
/// is enough to sort the block with one byte more of the tail than its longest such match. If that is much, as in periodic
/// text, each symbol is instead marked with whether its suffix is greater than the tail, which settles the same ties.
pub(crate) fn sort<P: Position>(text: Text, block: Range<usize>, order: &mut [P]) -> Result<(), OutOfMemory> {
    let end = text.len().min(block.end + longest_overhang(block.len()).max(WORD));
    let mut buffer = text.buffer(end - block.start)?;
    let bytes = text.bytes(block.start..end, &mut buffer);
    let sorted = match overhang(text, block.clone(), bytes, order) {
        Some(overhang) => {
            P::sort_bytes(&bytes[..block.len() + overhang], order)?;
            block.len() + overhang
        }
        None => {
            drop(buffer);
            let marked = mark(text, block.clone(), order)?;
            P::sort_wide_symbols(&marked, order)?;
            marked.len()
        }
    };
    let mut kept = 0;
    for entry in 0..sorted {
        let offset = order[entry];
        order[kept] = offset;
        kept += usize::from(offset.get() < block.len());
    }
    Ok(())
}

/// How much of the tail must be sorted with the block, unless that is too much. `bytes` start with the block.
fn overhang<P: Position>(text: Text, block: Range<usize>, bytes: &[u8], scratch: &mut [P]) -> Option<usize> {
    let (tail_len, room) = (text.len() - block.end, longest_overhang(block.len()));
    let mut longest = WORD - 1;
    if let Some(first_word) = bytes[block.len()..].first_chunk::<WORD>() {
        let mut matcher = TailMatcher::new(text, block.end, scratch);
        for (position, word) in block.clone().zip(bytes.windows(WORD)) {
            if word == first_word {
                longest = longest.max(matcher.match_len(position));
                if longest > room {
                    break;
                }
            }
        }
    }
    Some(tail_len.min(longest + 1)).filter(|&overhang| overhang <= room)
}

/// The block with each byte moved below or above a last symbol that stands for the tail, which is not empty.
fn mark<P: Position>(text: Text, block: Range<usize>, scratch: &mut [P]) -> Result<Pages<u16>, OutOfMemory> {
    const PIECE: usize = 4096;
    let tail_byte = text.byte(block.end);
    let mut marked = Pages::zeroed(block.len() + 1)?;
    marked[block.len()] = u16::from(tail_byte) + 1;
    let mut matcher = TailMatcher::new(text, block.end, scratch);
    for (first, symbols) in (block.start..).step_by(PIECE).zip(marked[..block.len()].chunks_mut(PIECE)) {
        let (positions, buffer) = (first..first + symbols.len(), &mut [0; PIECE]);
        for ((position, &byte), symbol) in positions.clone().zip(text.bytes(positions, buffer)).zip(symbols) {
            let greater = if byte == tail_byte {
                let shared = matcher.match_len(position);
                text.get(position + shared) > text.get(block.end + shared)
            } else {
                byte > tail_byte
            };
            *symbol = u16::from(byte) + 2 * u16::from(greater);
        }
    }
    Ok(marked)
}

/// Matches rising positions against the tail in linear time, by the Z algorithm.
struct TailMatcher<'a, P> {
    text: Text<'a>,
    tail: usize,
    /// How far the tail matches itself at each shift below `known_shifts`.
    self_matches: &'a mut [P],
    known_shifts: usize,
    /// The matches that reach furthest, of those that start in the block and in the tail.
    in_block: Range<usize>,
    in_tail: Range<usize>,
}

impl<'a, P: Position> TailMatcher<'a, P> {
    fn new(text: Text<'a>, tail: usize, self_matches: &'a mut [P]) -> Self {
        Self { text, tail, self_matches, known_shifts: 1, in_block: 0..0, in_tail: 0..0 }
    }

    #[inline(always)]
    fn match_len(&mut self, position: usize) -> usize {
        while position < self.in_block.end && self.known_shifts <= position - self.in_block.start {
            let len;
            (len, self.in_tail) = self.extend(self.tail + self.known_shifts, self.in_tail.clone());
            self.self_matches[self.known_shifts] = P::new(len);
            self.known_shifts += 1;
        }
        let len;
        (len, self.in_block) = self.extend(position, self.in_block.clone());
        len
    }

    /// The match length at `position`, which is after the start of the match `furthest`, and the new furthest match.
    #[inline(always)]
    fn extend(&self, position: usize, furthest: Range<usize>) -> (usize, Range<usize>) {
        let covered = furthest.end.saturating_sub(position);
        if covered > 0 {
            let mirrored = self.self_matches[position - furthest.start].get();
            if mirrored < covered {
                return (mirrored, furthest);
            }
        }
        let len = covered + self.text.common_prefix(position + covered..self.text.len(), self.tail + covered);
        (len, position..position + len)
    }
}
