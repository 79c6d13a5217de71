//! A text in two or four bits a letter.
//!
//! The letters that get no code are *rare*. They stand in the packed words as code 0, and their runs are listed apart, so
//! that a gap of a million N in a genome costs as much as a single one.

use std::ops::Range;

use super::census::Census;
use crate::cpu::prefetch;
use crate::growing::Growing;
use crate::pages::{OutOfMemory, Pages};
use crate::succinct::bits::Bits;

/// The letters for each entry of the directory. With one rare letter in a thousand, a look-up has two runs to choose from.
const DIRECTORY_STEP: usize = 2048;
/// The letters for each bit that says whether any is rare. Most comparisons end within so many, and need no runs.
const CELL: usize = 64;
const WORD: usize = size_of::<u64>();
/// The bits of a word that are whole wherever in its first byte a letter starts.
const WHOLE_BITS: usize = 56;
/// In the table of codes, the mark of a rare letter.
const RARE: u8 = 0x10;

pub(crate) struct PackedText {
    /// The first letter is in the lowest bits. A word of padding follows.
    codes: Pages<u8>,
    pub(super) len: usize,
    /// The bits of a letter: 2 or 4.
    pub bits: usize,
    /// The letters of each byte of codes, the first in the lowest bits.
    letters: [u32; 256],
    pub(super) counts: [usize; 256],
    /// The start and the end of each run of a rare letter, and then a run past all positions.
    runs: Pages<[usize; 2]>,
    run_letters: Pages<u8>,
    /// The first run that ends after each multiple of [`DIRECTORY_STEP`].
    directory: Pages<usize>,
    rare_cells: Bits,
}

impl PackedText {
    /// The memory of the rare letters among `len`.
    pub fn rare_bytes(census: &Census, len: usize, bits: usize) -> usize {
        Self::list_bytes(census.rare_runs(bits), len)
    }

    fn list_bytes(runs: usize, len: usize) -> usize {
        let tables = len / DIRECTORY_STEP * size_of::<usize>() + len / CELL / 8;
        runs.saturating_mul(size_of::<[usize; 2]>() + 1).saturating_add(tables)
    }

    pub fn bytes(&self) -> usize {
        self.codes.len() + Self::list_bytes(self.run_letters.len(), self.len)
    }

    /// Packs `text` in its own memory, and gives the rest of that back.
    pub fn new(mut text: Growing<u8>, census: &Census, bits: usize) -> Result<Self, OutOfMemory> {
        let (len, rare_runs, coded) = (text.len(), census.rare_runs(bits), &census.by_runs[..1 << bits]);
        let mut code_of = [RARE; 256];
        coded.iter().zip(0..).for_each(|(&letter, code)| code_of[usize::from(letter)] = code);
        let letter_at = |byte: usize, place: usize| u32::from(coded[byte >> (place * bits) & ((1 << bits) - 1)]);
        let letters = std::array::from_fn(|byte| (0..8 / bits).map(|at| letter_at(byte, at) << (8 * at)).sum());

        let (mut runs, mut run_letters) = (Pages::<[usize; 2]>::zeroed(rare_runs + 1)?, Pages::zeroed(rare_runs)?);
        let (mut listed, per_word, mut rare_cells) = (0, 8 * WORD / bits, Bits::new(len / CELL + 1)?);
        text.resize(len.max(WORD))?;
        for (index, first) in (0..len).step_by(per_word).enumerate() {
            let group = &text[first..len.min(first + per_word)];
            let codes = group.iter().rev().map(|&letter| code_of[usize::from(letter)]);
            let (word, all) =
                codes.fold((0, 0), |(word, all), code| (word << bits | u64::from(code & !RARE), all | code));
            if all & RARE != 0 {
                rare_cells.set(first / CELL);
                for (position, &letter) in (first..).zip(group).filter(|(_, it)| code_of[usize::from(**it)] == RARE) {
                    if listed == 0 || runs[listed - 1][1] < position || run_letters[listed - 1] != letter {
                        (runs[listed][0], run_letters[listed], listed) = (position, letter, listed + 1);
                    }
                    runs[listed - 1][1] = position + 1;
                }
            }
            text[index * WORD..][..WORD].copy_from_slice(&word.to_le_bytes());
        }
        runs[listed] = [usize::MAX; 2];
        text.resize((len.div_ceil(per_word) + 1) * WORD)?;

        let (mut directory, mut run) = (Pages::zeroed(len / DIRECTORY_STEP + 2)?, 0);
        for (entry, position) in directory.iter_mut().zip((0..).step_by(DIRECTORY_STEP)) {
            run += runs[run..].iter().take_while(|[_, end]| *end <= position).count();
            *entry = run;
        }
        let (codes, counts) = (text.into_pages()?, census.counts);
        Ok(Self { codes, len, bits, letters, counts, runs, run_letters, directory, rare_cells })
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, position: usize) {
        prefetch(&self.codes, position >> (3 - self.bits.ilog2()));
        prefetch(&self.rare_cells.words, position / CELL / 64);
    }

    /// Whether the `len` letters from `first` on are known to have none that is rare.
    #[inline(always)]
    fn is_plain(&self, first: usize, len: usize) -> bool {
        len < CELL && !(self.rare_cells.get(first / CELL) | self.rare_cells.get((first + len) / CELL))
    }

    /// The codes from `position` on, in at least [`WHOLE_BITS`].
    #[inline(always)]
    fn codes_at<const BITS: usize>(&self, position: usize) -> u64 {
        let word = self.codes[position / (8 / BITS)..].first_chunk().expect("padding follows the codes");
        u64::from_le_bytes(*word) >> (position % (8 / BITS) * BITS)
    }

    /// The first run that ends after `position`.
    #[inline(always)]
    fn run_from(&self, position: usize) -> usize {
        let (first, last) = (self.directory[position / DIRECTORY_STEP], self.directory[position / DIRECTORY_STEP + 1]);
        first + self.runs[first..last].partition_point(|[_, end]| *end <= position)
    }

    /// Fills `bytes` with the letters from `first` on.
    pub(super) fn unpack(&self, first: usize, bytes: &mut [u8]) {
        if self.bits == 2 {
            self.unpack_codes::<2>(first, bytes)
        } else {
            self.unpack_codes::<4>(first, bytes)
        }
        if self.is_plain(first, bytes.len()) {
            return;
        }
        let (run, last) = (self.run_from(first), first + bytes.len());
        let runs = self.runs[run..].iter().take_while(|[start, _]| *start < last);
        for (&[start, end], &letter) in runs.zip(&self.run_letters[run..]) {
            bytes[start.max(first) - first..end.min(last) - first].fill(letter);
        }
    }

    #[inline(always)]
    fn unpack_codes<const BITS: usize>(&self, first: usize, bytes: &mut [u8]) {
        let (words, rest) = bytes.as_chunks_mut::<WORD>();
        for (index, word) in words.iter_mut().enumerate() {
            *word = self.letters_at::<BITS>(first + WORD * index);
        }
        rest.iter_mut()
            .zip(self.letters_at::<BITS>(first + WORD * words.len()))
            .for_each(|(byte, letter)| *byte = letter);
    }

    #[inline(always)]
    fn letters_at<const BITS: usize>(&self, position: usize) -> [u8; WORD] {
        let (codes, mut letters) = (self.codes_at::<BITS>(position), 0);
        for index in 0..BITS {
            letters |= u64::from(self.letters[usize::from((codes >> (8 * index)) as u8)]) << (64 / BITS * index);
        }
        letters.to_le_bytes()
    }

    /// How many leading letters `substring` shares with the suffix at `other`.
    #[inline(always)]
    pub(super) fn common_prefix(&self, substring: Range<usize>, other: usize) -> usize {
        let (start, most) = (substring.start, substring.len().min(self.len - other));
        let shared = self.extend(start, other, 0..most.min(CELL));
        let is_true = self.is_plain(start, shared) && self.is_plain(other, shared);
        if is_true { shared } else { self.common_prefix_by_runs(start, other, most) }
    }

    fn common_prefix_by_runs(&self, start: usize, other: usize, most: usize) -> usize {
        let (mut our_run, mut their_run, mut shared) = (self.run_from(start), self.run_from(other), 0);
        loop {
            // Codes tell the truth up to the next rare letter on either side.
            let (ours, theirs) = (self.offsets_of(our_run, start, shared), self.offsets_of(their_run, other, shared));
            let coded = shared..most.min(ours.start).min(theirs.start);
            shared = self.extend(start, other, coded);
            let in_runs = shared < most && shared == ours.start && shared == theirs.start;
            if !in_runs || self.run_letters[our_run] != self.run_letters[their_run] {
                return shared;
            }
            shared = most.min(ours.end).min(theirs.end);
            our_run += usize::from(shared == ours.end);
            their_run += usize::from(shared == theirs.end);
        }
    }

    /// Where a run lies, counted from `start`, but for what is before the offset `passed`.
    #[inline(always)]
    fn offsets_of(&self, run: usize, start: usize, passed: usize) -> Range<usize> {
        self.runs[run][0].saturating_sub(start).max(passed)..self.runs[run][1] - start
    }

    /// The first of `offsets` at which the codes after `ours` and `theirs` differ, or their end.
    #[inline(always)]
    fn extend(&self, ours: usize, theirs: usize, offsets: Range<usize>) -> usize {
        if self.bits == 2 {
            self.extend_by::<2>(ours, theirs, offsets)
        } else {
            self.extend_by::<4>(ours, theirs, offsets)
        }
    }

    #[inline(always)]
    fn extend_by<const BITS: usize>(&self, ours: usize, theirs: usize, mut offsets: Range<usize>) -> usize {
        while !offsets.is_empty() {
            let differences =
                self.codes_at::<BITS>(ours + offsets.start) ^ self.codes_at::<BITS>(theirs + offsets.start);
            let equal = differences.trailing_zeros() as usize;
            if equal < WHOLE_BITS {
                return offsets.end.min(offsets.start + equal / BITS);
            }
            offsets.start += WHOLE_BITS / BITS;
        }
        offsets.end
    }
}
