//! An interval of text that is wanted.

use bytemuck::{Pod, Zeroable};

/// `len` bytes of text before `end`, which belong at `place` in the result. Of two that end alike, the longer is greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Request {
    pub end: u64,
    pub len: u32,
    pub place: u32,
}

impl Request {
    #[inline(always)]
    pub fn start(self) -> u64 {
        self.end - u64::from(self.len)
    }

    #[inline(always)]
    pub fn place_of(self, position: u64) -> u32 {
        self.place + (position - self.start()) as u32
    }

    #[inline(always)]
    pub fn moved_back(self, distance: u64) -> Self {
        Self { end: self.end - distance, ..self }
    }

    /// Takes off the part from `position` on.
    #[inline(always)]
    pub fn split_off(&mut self, position: u64) -> Self {
        let part = Self { end: self.end, len: (self.end - position) as u32, place: self.place_of(position) };
        (self.end, self.len) = (position, self.len - part.len);
        part
    }
}
