//! Near matches from two hash tables: one keyed on a few bytes, one on eight.

use lz_core::internal::{OutOfMemory, Pages, common_prefix, prefetch};

/// How many bytes from a position must lie in the text for it to be searched or noted.
pub(super) const MARGIN: usize = 24;
const MIXER: u64 = 0x9e37_79b9_7f4a_7c15;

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
        std::hint::select_unpredictable(other.gain() > self.gain(), other, self)
    }
}

/// Each bucket holds the latest `WAYS` positions of its keys, counted from `base`.
pub(super) struct Finder<'a, const WAYS: usize> {
    /// The window up to the end of the unit.
    text: &'a [u8],
    base: usize,
    shift: u32,
    /// The buckets of the short keys and of the long keys, in turn.
    buckets: &'a mut [[u32; WAYS]],
}

impl<'a, const WAYS: usize> Finder<'a, WAYS> {
    /// The bytes of a short key. The shortest matches pay only where enough better ones are tried beside them.
    const SHORT_KEY: u32 = if WAYS < 8 { 5 } else { 4 };

    /// The memory for tables of up to 2^`bits` entries each, fewer if `len` bytes could not fill them.
    pub fn tables(bits: u32, len: usize) -> Result<Pages<u32>, OutOfMemory> {
        Pages::zeroed(2 << bits.min(len.ilog2() + 2).max(8))
    }

    pub fn new(text: &'a [u8], base: usize, tables: &'a mut [u32]) -> Self {
        let buckets = tables.as_chunks_mut().0;
        Self { text, base, shift: u64::BITS - buckets.len().ilog2(), buckets }
    }

    #[inline(always)]
    fn buckets_of(&self, position: usize) -> [usize; 2] {
        let word = words(self.text, position)[0];
        let hash = |key: u64| (key.wrapping_mul(MIXER) >> self.shift) as usize;
        [hash(word << (64 - 8 * Self::SHORT_KEY)) & !1, hash(word) | 1]
    }

    /// Starts loading the buckets of `position`.
    #[inline(always)]
    pub fn expect(&self, position: usize) {
        self.buckets_of(position).into_iter().for_each(|bucket| prefetch(self.buckets, bucket));
    }

    /// Notes `position`, and returns what its buckets held.
    #[inline(always)]
    pub fn note(&mut self, position: usize) -> [[u32; WAYS]; 2] {
        let [short, long] = self.buckets_of(position);
        [self.enter(short, position), self.enter(long, position)]
    }

    #[inline(always)]
    fn enter(&mut self, bucket: usize, position: usize) -> [u32; WAYS] {
        let before = self.buckets[bucket];
        self.buckets[bucket][1..].copy_from_slice(&before[..WAYS - 1]);
        self.buckets[bucket][0] = (position - self.base) as u32;
        before
    }

    /// The best match that the tables know for `position`, which lies after all that was noted. It is noted too.
    #[inline(always)]
    pub fn search(&mut self, position: usize) -> Match {
        let ([short, long], mut best) = (self.note(position), Match::NONE);
        for &entry in short[..WAYS.div_ceil(4)].iter().chain(&long) {
            let distance = position - self.base - entry as usize;
            best = best.better(Match::far(self.len_at(position, distance), distance));
        }
        best
    }

    /// The length of the match at `distance`.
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
