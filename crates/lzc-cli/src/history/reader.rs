//! Reading the history: a view that threads share, and a reader for each of them.

use std::ops::Range;

use lz_core::internal::{Past, prefetch};

use super::backing::Backing;
use super::cache::PageCache;
use crate::format::{Failure, HistoryError};

/// All that came before the present lap.
#[derive(Clone, Copy, Debug)]
pub(super) struct Earlier<'a> {
    /// The position of the present lap's first byte.
    pub base: u64,
    pub window: u64,
    /// No copy starts before this position.
    pub first: u64,
    pub older: &'a [u8],
    pub older_start: u64,
    pub backing: &'a Backing,
}

impl Earlier<'_> {
    /// The window, as far as an index can count.
    pub fn window(self) -> usize {
        usize::try_from(self.window).unwrap_or(usize::MAX)
    }

    /// The most that a distance from `index` in the present lap can be.
    pub fn reach(self, index: usize) -> u64 {
        let len = self.base + index as u64 - self.first;
        if self.backing.pinned().is_empty() { self.window.min(len) } else { len }
    }

    /// The positions from `distance` before `index` in the present lap, as far as one copy may take them.
    #[inline(always)]
    pub fn source(self, index: usize, distance: usize) -> Option<Range<u64>> {
        let (source, pinned) = ((self.base + index as u64).checked_sub(distance as u64)?, self.backing.pinned());
        let end = if distance as u64 <= self.window { u64::MAX } else { pinned.end };
        (distance > 0 && (self.first..end).contains(&source)).then_some(source..end)
    }
}

/// Reads what came before the present lap, through a cache of its own.
#[derive(Debug)]
pub(super) struct EarlierReader<'a> {
    pub earlier: Earlier<'a>,
    cache: Option<PageCache>,
}

impl<'a> EarlierReader<'a> {
    pub fn new(earlier: Earlier<'a>) -> Self {
        Self { earlier, cache: None }
    }

    /// The bytes that lie together with the first of `source`, up to its end, and the index of that first.
    #[inline]
    pub fn around<'r>(&'r mut self, present: &'r [u8], source: Range<u64>) -> (&'r [u8], usize) {
        let Earlier { base, older, older_start, backing, .. } = self.earlier;
        let (bytes, start) = match source.start {
            start if start >= base => (present, base),
            start if start >= older_start => (older, older_start),
            start => return backing.around(start, &mut self.cache),
        };
        (&bytes[..(source.end - start).min(bytes.len() as u64) as usize], (source.start - start) as usize)
    }

    /// Starts loading the byte `distance` before `index`, if it is in the older lap.
    #[inline(always)]
    pub fn prefetch(&self, index: usize, distance: usize) {
        let Earlier { base, older, older_start, .. } = self.earlier;
        prefetch(older, ((base + index as u64).wrapping_sub(older_start) as usize).wrapping_sub(distance));
    }
}

impl Drop for EarlierReader<'_> {
    fn drop(&mut self) {
        if let Some(cache) = self.cache.take() {
            self.earlier.backing.give_back(cache);
        }
    }
}

/// The history at one moment.
#[derive(Clone, Copy, Debug)]
pub(crate) struct View<'a> {
    /// The present lap. Parsers count from its start.
    pub text: &'a [u8],
    earlier: Earlier<'a>,
}

impl<'a> View<'a> {
    pub(super) fn new(text: &'a [u8], earlier: Earlier<'a>) -> Self {
        Self { text, earlier }
    }

    /// The position of the text's first byte.
    pub fn base(self) -> u64 {
        self.earlier.base
    }

    pub fn window(self) -> usize {
        self.earlier.window()
    }

    /// The positions of the reference.
    pub fn pinned(self) -> Range<u64> {
        self.earlier.backing.pinned()
    }

    /// Whether any of `range` lies in an input that may have changed since. See [`Reader::try_copy_out`].
    pub fn may_have_lost(self, range: &Range<u64>) -> bool {
        let losable = self.earlier.backing.losable();
        range.start.max(losable.start) < range.end.min(losable.end)
    }

    pub fn reader(self) -> Reader<'a> {
        Reader { text: self.text, window: self.window(), far: EarlierReader::new(self.earlier) }
    }

    /// Fails if any reader could not get its bytes. What was made from its answers must then be dropped.
    pub fn check(self) -> Result<(), Failure> {
        self.earlier.backing.check()
    }
}

/// One thread's way to the sources of copies. Its answers do not depend on where the bytes lie.
#[derive(Debug)]
pub(crate) struct Reader<'a> {
    text: &'a [u8],
    window: usize,
    far: EarlierReader<'a>,
}

impl Reader<'_> {
    /// Whether the source `distance` before `position` is in the text and the window. The distance is not 0.
    #[inline(always)]
    pub fn is_near(&self, position: usize, distance: usize) -> bool {
        distance <= position.min(self.window)
    }

    /// How much of a match of `len` bytes, from `distance` before `position`, a copy may take.
    #[inline(always)]
    pub fn within_reach(&self, position: usize, distance: usize, len: usize) -> usize {
        if distance <= self.window {
            return len;
        }
        self.far
            .earlier
            .source(position, distance)
            .map_or(0, |source| (source.end - source.start).min(len as u64) as usize)
    }

    /// Whether a copy from `distance` before `position`, which is not near, would start with `pair`.
    #[inline(never)]
    pub fn starts_with_far(&mut self, position: usize, distance: usize, pair: [u8; 2]) -> bool {
        let (bytes, index) = self.around_far(position, distance);
        match bytes[index..] {
            [first, second, ..] => [first, second] == pair,
            [first] => first == pair[0] && self.byte(position + 1, distance) == Some(pair[1]),
            [] => false,
        }
    }

    /// Fills `bytes` with those from `start` on, which are in the reference or a window before the text to be parsed.
    ///
    /// If the uncompressed file has lost any of them, [`View::check`] fails.
    pub fn copy_out(&mut self, start: u64, bytes: &mut [u8]) {
        if !self.try_copy_out(start, bytes) {
            self.far.earlier.backing.fail(HistoryError::FileChanged);
        }
    }

    /// Like [`Reader::copy_out`], for a caller that can do without lost bytes. It says whether it got them all.
    #[must_use]
    pub fn try_copy_out(&mut self, mut start: u64, mut bytes: &mut [u8]) -> bool {
        while !bytes.is_empty() {
            let (source, index) = self.far.around(self.text, start..u64::MAX);
            let len = bytes.len().min(source.len() - index);
            if len == 0 {
                return false;
            }
            bytes[..len].copy_from_slice(&source[index..][..len]);
            (start, bytes) = (start + len as u64, &mut bytes[len..]);
        }
        true
    }

    #[inline(never)]
    fn around_far(&mut self, position: usize, distance: usize) -> (&[u8], usize) {
        match self.far.earlier.source(position, distance) {
            Some(source) => self.far.around(self.text, source),
            None => (&[], 0),
        }
    }
}

impl Past for Reader<'_> {
    #[inline(always)]
    fn around(&mut self, position: usize, distance: usize) -> (&[u8], usize) {
        if distance.wrapping_sub(1) < position.min(self.window) {
            return (self.text, position - distance);
        }
        self.around_far(position, distance)
    }

    #[inline(always)]
    fn prefetch(&self, position: usize, distance: usize) {
        match position.checked_sub(distance) {
            Some(source) => prefetch(self.text, source),
            None => self.far.prefetch(position, distance),
        }
    }
}
