//! The text of an engine: the caller's bytes, or letters that are packed into two or four bits.
//!
//! Loops over a stretch of the text ask for its bytes, which unpacks it once. Only comparisons work on the packed words.

mod census;
mod packed;

use std::cmp::Ordering;
use std::ops::Range;

pub(crate) use census::Census;
pub(crate) use packed::PackedText;

use crate::cpu::prefetch;
use crate::lce::common_prefix;
use crate::pages::{OutOfMemory, Pages};

#[derive(Clone, Copy)]
pub(crate) enum Text<'a> {
    Bytes(&'a [u8]),
    Packed(&'a PackedText),
}

impl<'a> Text<'a> {
    #[inline(always)]
    pub fn len(self) -> usize {
        match self {
            Self::Bytes(bytes) => bytes.len(),
            Self::Packed(packed) => packed.len,
        }
    }

    /// How often each byte occurs.
    pub fn counts(self) -> [usize; 256] {
        match self {
            Self::Bytes(bytes) => census::count(bytes),
            Self::Packed(packed) => packed.counts,
        }
    }

    /// The bytes in `range`. If they must be unpacked, they go to the start of `buffer`.
    #[inline(always)]
    pub fn bytes(self, range: Range<usize>, buffer: &'a mut [u8]) -> &'a [u8] {
        match self {
            Self::Bytes(bytes) => &bytes[range],
            Self::Packed(packed) => {
                packed.unpack(range.start, &mut buffer[..range.len()]);
                &buffer[..range.len()]
            }
        }
    }

    /// The buffer that [`Text::bytes`] needs for `len` bytes.
    pub fn buffer(self, len: usize) -> Result<Pages<u8>, OutOfMemory> {
        Pages::zeroed(if let Self::Packed(_) = self { len } else { 0 })
    }

    #[inline(always)]
    pub fn byte(self, position: usize) -> u8 {
        self.bytes(position..position + 1, &mut [0])[0]
    }

    /// The byte at `position`, or `None` at the end, which sorts first.
    #[inline(always)]
    pub fn get(self, position: usize) -> Option<u8> {
        (position < self.len()).then(|| self.byte(position))
    }

    /// The `N` bytes at `position`, with zeros past the end.
    #[inline(always)]
    pub fn word<const N: usize>(self, position: usize) -> [u8; N] {
        if let Self::Bytes(bytes) = self
            && let Some(word) = bytes[position..].first_chunk()
        {
            return *word;
        }
        let (mut word, len) = ([0; N], N.min(self.len() - position));
        word[..len].copy_from_slice(self.bytes(position..position + len, &mut [0; N]));
        word
    }

    #[inline(always)]
    pub fn prefetch(self, position: usize) {
        match self {
            Self::Bytes(bytes) => prefetch(bytes, position),
            Self::Packed(packed) => packed.prefetch(position),
        }
    }

    /// How many leading bytes `substring` shares with the suffix at `other`.
    #[inline(always)]
    pub fn common_prefix(self, substring: Range<usize>, other: usize) -> usize {
        match self {
            Self::Bytes(bytes) => common_prefix(&bytes[substring], &bytes[other..]),
            Self::Packed(packed) => packed.common_prefix(substring, other),
        }
    }

    /// The lexicographic order of two substrings.
    pub fn compare(self, a: Range<usize>, b: Range<usize>) -> Ordering {
        let shared = self.common_prefix(a.start..a.start + a.len().min(b.len()), b.start);
        let next = |substring: Range<usize>| (shared < substring.len()).then(|| self.byte(substring.start + shared));
        next(a).cmp(&next(b))
    }

    /// The order of two substrings that are read from their last bytes.
    pub fn compare_backward(self, mut a: Range<usize>, mut b: Range<usize>) -> Ordering {
        const WORD: usize = size_of::<u64>();
        while a.len().min(b.len()) >= WORD {
            (a.end, b.end) = (a.end - WORD, b.end - WORD);
            let (ours, theirs) = (u64::from_le_bytes(self.word(a.end)), u64::from_le_bytes(self.word(b.end)));
            if ours != theirs {
                return ours.cmp(&theirs);
            }
        }
        let byte = |position| self.byte(position);
        a.rev().map(byte).cmp(b.rev().map(byte))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing;

    #[test]
    fn a_packed_text_answers_as_its_bytes_do() {
        let mut rng = fastrand::Rng::with_seed(23);
        for round in 0..600 {
            let len = rng.usize(..[10, 300, 7000][round % 3]);
            let mut bytes = testing::text(&mut rng, len);
            // Rare letters, alone and in runs.
            for _ in 0..rng.usize(..8).min(len) {
                let start = rng.usize(..len);
                bytes[start..len.min(start + (1 << rng.u8(..8)))].fill(rng.u8(..3) + b'N');
            }
            let packed = testing::packed(&bytes, 2 << rng.u8(..2));
            for text in [Text::Packed(&packed), Text::Bytes(&bytes)] {
                assert_eq!(
                    text.counts(),
                    std::array::from_fn(|byte| bytes.iter().filter(|it| usize::from(**it) == byte).count())
                );
                for _ in 0..30 {
                    let [a, b] = [(); 2].map(|()| rng.usize(..=len)).map(|start| start..rng.usize(start..=len));
                    let (ours, theirs) = (&bytes[a.clone()], &bytes[b.clone()]);
                    let shared = ours.iter().zip(&bytes[b.start..]).take_while(|(x, y)| x == y).count();
                    assert_eq!(text.bytes(a.clone(), &mut vec![0; len]), ours);
                    assert_eq!(text.common_prefix(a.clone(), b.start), shared);
                    assert_eq!(text.common_prefix(a.clone(), a.start), a.len());
                    assert_eq!(text.compare(a.clone(), b.clone()), ours.cmp(theirs));
                    assert_eq!(text.compare_backward(a, b), ours.iter().rev().cmp(theirs.iter().rev()));
                }
            }
        }
    }
}
