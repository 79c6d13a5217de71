//! A text in two or four bits a letter.
//!
//! The letters that get no code are *rare*. They stand in the packed words as code 0, and their runs are listed apart, so
//! that a gap of a million N in a genome costs as much as a single one.

use std::ops::Range;

use super::census::Census;
use crate::cpu::prefetch;
use crate::growing::Growing;
use crate::pages::{OutOfMemory, Pages};

/// The letters for each entry of the directory. With one rare letter in a thousand, a look-up has two runs to choose from.
const DIRECTORY_STEP: usize = 2048;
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
}

impl PackedText {
    /// The memory of the rare letters among `len`.
    pub fn rare_bytes(census: &Census, len: usize, bits: usize) -> usize {
        Self::list_bytes(census.rare_runs(bits), len)
    }

    fn list_bytes(runs: usize, len: usize) -> usize {
        runs.saturating_mul(size_of::<[usize; 2]>() + 1).saturating_add(len / DIRECTORY_STEP * size_of::<usize>())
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
        let (mut listed, per_word) = (0, 8 * WORD / bits);
        text.resize(len.max(WORD))?;
        for (index, first) in (0..len).step_by(per_word).enumerate() {
            let group = &text[first..len.min(first + per_word)];
            let codes = group.iter().rev().map(|&letter| code_of[usize::from(letter)]);
            let (word, all) =
                codes.fold((0, 0), |(word, all), code| (word << bits | u64::from(code & !RARE), all | code));
            if all & RARE != 0 {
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
        Ok(Self { codes: text.into_pages()?, len, bits, letters, counts: census.counts, runs, run_letters, directory })
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, position: usize) {
        prefetch(&self.codes, position >> (3 - self.bits.ilog2()));
        prefetch(&self.directory, position / DIRECTORY_STEP);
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
        let [first, last] = [0, 1].map(|next| self.directory[position / DIRECTORY_STEP + next]);
        first + self.runs[first..last].partition_point(|[_, end]| *end <= position)
    }

    /// Fills `bytes` with the letters from `first` on.
    pub(super) fn unpack(&self, first: usize, bytes: &mut [u8]) {
        if self.bits == 2 {
            self.unpack_codes::<2>(first, bytes)
        } else {
            self.unpack_codes::<4>(first, bytes)
        }
        let (run, last) = (self.run_from(first), first + bytes.len());
        let runs = self.runs[run..].iter().take_while(|[start, _]| *start < last);
        for (&[start, end], &letter) in runs.zip(&self.run_letters[run..]) {
            bytes[start.max(first) - first..end.min(last) - first].fill(letter);
        }
    }

    #[inline(always)]
    fn unpack_codes<const BITS: usize>(&self, first: usize, bytes: &mut [u8]) {
        let letters_at = |offset: usize| {
            let codes = self.codes_at::<BITS>(first + offset).to_le_bytes();
            let letters = |index: usize| u64::from(self.letters[usize::from(codes[index])]) << (64 / BITS * index);
            (0..BITS).map(letters).sum::<u64>().to_le_bytes()
        };
        let (words, rest) = bytes.as_chunks_mut::<WORD>();
        words.iter_mut().enumerate().for_each(|(index, word)| *word = letters_at(WORD * index));
        rest.iter_mut().zip(letters_at(WORD * words.len())).for_each(|(byte, letter)| *byte = letter);
    }

    /// How many leading letters `substring` shares with the suffix at `other`.
    pub(super) fn common_prefix(&self, substring: Range<usize>, other: usize) -> usize {
        let (starts, most) = ([substring.start, other], substring.len().min(self.len - other));
        let (mut runs, mut shared) = (starts.map(|start| self.run_from(start)), 0);
        loop {
            // Codes tell the truth up to the next rare letter on either side.
            let run_ahead =
                |side: usize| self.runs[runs[side]].map(|edge| edge.saturating_sub(starts[side]).max(shared));
            let ([our_start, our_end], [their_start, their_end]) = (run_ahead(0), run_ahead(1));
            let coded = most.min(our_start).min(their_start);
            shared = match self.bits {
                2 => self.extend::<2>(starts, shared..coded),
                _ => self.extend::<4>(starts, shared..coded),
            };
            let in_runs = shared < most && shared == our_start && shared == their_start;
            if !in_runs || self.run_letters[runs[0]] != self.run_letters[runs[1]] {
                return shared;
            }
            shared = most.min(our_end).min(their_end);
            runs = [runs[0] + usize::from(shared == our_end), runs[1] + usize::from(shared == their_end)];
        }
    }

    /// The first of `offsets` at which the codes after the two `starts` differ, or their end.
    #[inline(always)]
    fn extend<const BITS: usize>(&self, starts: [usize; 2], mut offsets: Range<usize>) -> usize {
        while !offsets.is_empty() {
            let [ours, theirs] = starts.map(|start| self.codes_at::<BITS>(start + offsets.start));
            let equal = (ours ^ theirs).trailing_zeros() as usize;
            if equal < WHOLE_BITS {
                return offsets.end.min(offsets.start + equal / BITS);
            }
            offsets.start += WHOLE_BITS / BITS;
        }
        offsets.end
    }
}
