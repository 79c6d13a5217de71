//! A repeat, and how overlapping ones share their text.

use std::ops::Range;

use super::Past;

/// A repeat may take over this many bytes of earlier ones for each new byte, which keeps the time linear.
const TAKEOVER: usize = 4;

/// `len` bytes at `start` that equal those `distance` bytes earlier.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct Repeat {
    pub start: usize,
    pub len: usize,
    pub distance: usize,
}

impl Repeat {
    /// The position after the last byte.
    pub fn end(&self) -> usize {
        self.start + self.len
    }

    /// The repeat at `distance` on both sides of `position`, within `range`. Earlier ones reach to `covered`.
    #[inline(always)]
    pub(super) fn around(
        text: &[u8],
        past: &mut impl Past,
        position: usize,
        distance: usize,
        range: Range<usize>,
        covered: usize,
    ) -> Self {
        let forward = past.match_forward(text, position..range.end, distance);
        let floor = covered.saturating_sub(TAKEOVER * forward).max(range.start);
        let backward = past.match_backward(text, floor..position, distance);
        Self { start: position - backward, len: backward + forward, distance }
    }
}

/// Appends `new`, which ends after the last of `repeats` and may overlap it. Of two that overlap, the shorter gives way.
pub(super) fn push_over(repeats: &mut Vec<Repeat>, mut new: Repeat, min_len: usize) {
    while let Some(last) = repeats.last_mut().filter(|last| last.end() > new.start) {
        if last.len > new.len && last.start < new.start {
            (new.start, new.len) = (last.end(), new.end() - last.end());
        } else if new.start >= last.start + min_len {
            last.len = new.start - last.start;
        } else {
            repeats.pop();
        }
    }
    if new.len >= min_len {
        repeats.push(new);
    }
}
