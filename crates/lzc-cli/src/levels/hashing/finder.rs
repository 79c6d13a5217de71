//! Near matches from two hash tables: one keyed on a few bytes, one on eight.

use std::hint::select_unpredictable;

use lz_core::internal::{MIXER, common_prefix, prefetch};

use crate::levels::table::Hashing;

/// How many bytes from a position must lie in the text for it to be searched or noted.
pub(super) const MARGIN: usize = 24;
/// Nearly every position is noted, so each starts loading the buckets of the one this far on.
const AHEAD: usize = MARGIN - 8;
/// The bits of hash in an entry.
const TAG_BITS: u32 = u8::BITS;

/// The entries of both tables: as many as the level has, or fewer if `len` bytes could not fill them.
pub(super) fn entries(effort: Hashing, len: usize) -> usize {
    2 << effort.table_bits.min(len.max(1).ilog2() + 1).max(8)
}

/// A possible copy.
#[derive(Clone, Copy, Debug)]
pub(super) struct Match {
    pub len: usize,
    pub distance: usize,
    /// Roughly the bits that it takes to write the distance.
    pub bits: usize,
}

impl Match {
    pub const NONE: Self = Self { len: 0, distance: 0, bits: 0 };

    #[inline(always)]
    pub fn far(len: usize, distance: usize) -> Self {
        Self { len, distance, bits: (distance | 1).ilog2() as usize + 2 }
    }

    /// Roughly the bits that it saves, when a byte left for other phrases costs four.
    #[inline(always)]
    pub fn gain(self) -> isize {
        (4 * self.len) as isize - self.bits as isize
    }

    #[inline(always)]
    pub fn better(self, other: Self) -> Self {
        select_unpredictable(other.gain() > self.gain(), other, self)
    }
}

/// Each bucket holds the latest `WAYS` entries of its keys.
///
/// An entry is the low bits of a position above more bits of its hash, which spare most cache misses on text that cannot
/// match. Every candidate is compared, so an entry whose position has wrapped around does no harm.
pub(super) struct Finder<'a, const WAYS: usize> {
    /// The text up to the end of the step.
    text: &'a [u8],
    /// The longest distance that an entry can tell and the window allows.
    farthest: u32,
    shift: u32,
    /// The buckets of the short keys and of the long keys, in turn.
    buckets: &'a mut [[u32; WAYS]],
}

impl<'a, const WAYS: usize> Finder<'a, WAYS> {
    /// The bytes of a short key. The shortest matches pay only where enough better ones are tried beside them.
    const SHORT_KEY: u32 = if WAYS < 8 { 5 } else { 4 };

    pub fn new(text: &'a [u8], window: usize, tables: &'a mut [u32]) -> Self {
        let (buckets, farthest) = (tables.as_chunks_mut().0, window.min((1 << (u32::BITS - TAG_BITS)) - 1) as u32);
        Self { text, farthest, shift: u64::BITS - buckets.len().ilog2() - TAG_BITS, buckets }
    }

    /// The distance between two entries if their bits of hash agree, else `otherwise`. It is never 0.
    #[inline(always)]
    fn distance_or(&self, difference: u32, otherwise: usize) -> usize {
        let distance = difference.rotate_right(TAG_BITS);
        select_unpredictable(distance.wrapping_sub(1) < self.farthest, distance as usize, otherwise)
    }

    /// The bucket and the entry of `position`, under its short key and its long one.
    #[inline(always)]
    fn places(&self, position: usize) -> [(usize, u32); 2] {
        let word = u64::from_le_bytes(self.text[position..position + 8].as_chunks().0[0]);
        let [short, long] = [word << (64 - 8 * Self::SHORT_KEY), word];
        let [short, long] = [short.wrapping_mul(MIXER) >> self.shift, long.wrapping_mul(MIXER) >> self.shift];
        let entry = |hash: u64| (position as u32) << TAG_BITS | u32::from(hash as u8);
        [((short >> TAG_BITS) as usize & !1, entry(short)), ((long >> TAG_BITS) as usize | 1, entry(long))]
    }

    /// Notes `position`, and returns how its entries differ from those that their buckets held.
    #[inline(always)]
    pub fn note(&mut self, position: usize) -> [[u32; WAYS]; 2] {
        let [(short, _), (long, _)] = self.places(position + AHEAD);
        prefetch(self.buckets, short);
        prefetch(self.buckets, long);
        let [short, long] = self.places(position);
        [self.enter(short), self.enter(long)]
    }

    #[inline(always)]
    fn enter(&mut self, (bucket, entry): (usize, u32)) -> [u32; WAYS] {
        let bucket = &mut self.buckets[bucket];
        let mut differences = *bucket;
        bucket[1..].copy_from_slice(&differences[..WAYS - 1]);
        bucket[0] = entry;
        for difference in &mut differences {
            *difference = entry.wrapping_sub(*difference);
        }
        differences
    }

    /// The best match that the tables know for `position`, which is not 0. It is noted too.
    #[inline(always)]
    pub fn search(&mut self, position: usize) -> Match {
        let [short, long] = self.note(position);
        // Without a candidate, the byte before is one that is in the cache.
        let mut best = Match::NONE;
        for &difference in &short[..WAYS.div_ceil(4)] {
            let distance = self.distance_or(difference, 1);
            best = best.better(Match::far(self.len_at(position, distance), distance));
        }
        // In a wide bucket, one branch that may be mispredicted costs less than comparing in vain.
        if WAYS < 8 || long.iter().fold(false, |any, &entry| any | (self.distance_or(entry, 0) != 0)) {
            for difference in long {
                let distance = self.distance_or(difference, 1);
                best = best.better(Match::far(self.len_at(position, distance), distance));
            }
        }
        best
    }

    /// The length of the match at `distance`, which is within the text.
    #[inline(always)]
    pub fn len_at(&self, position: usize, distance: usize) -> usize {
        let (here, there) = (words(self.text, position), words(self.text, position - distance));
        let (first, second) = ((here[0] ^ there[0]).trailing_zeros(), (here[1] ^ there[1]).trailing_zeros());
        // No branch up to 16 bytes: where such a match ends cannot be predicted.
        match (first + (second & (first / 64).wrapping_neg())) as usize / 8 {
            16 => 16 + common_prefix(&self.text[position + 16..], &self.text[position + 16 - distance..]),
            len => len,
        }
    }
}

#[inline(always)]
fn words(text: &[u8], position: usize) -> [u64; 2] {
    let words = text[position..position + 16].as_chunks().0;
    [u64::from_le_bytes(words[0]), u64::from_le_bytes(words[1])]
}
