//! The history's buffer, which is filled in laps.

use std::ops::Range;

use lz_core::internal::{OutOfMemory, Pages};

use super::backing::Backing;
use super::cursor::Cursor;
use super::extent::{Extent, OVERSHOOT, PAGE, is_zeros};
use super::reader::{Earlier, View};
use crate::format::Failure;

/// So many pages of a lap are looked at for zeros.
const SAMPLED_PAGES: usize = 64;

/// Where a lap starts, and the length at which it either ends or is allowed to grow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct LapBounds {
    base: u64,
    limit: usize,
}

#[derive(Debug)]
pub(crate) struct History {
    buffer: Pages<u8>,
    extent: Extent,
    /// The length at which the lap either ends or is allowed to grow.
    lap_limit: usize,
    /// The position of the buffer's first byte, and the end of the present lap in the buffer.
    base: u64,
    end: usize,
    /// What is left of the older lap, and the position that the buffer's first byte had in it.
    older: Range<usize>,
    older_base: u64,
    /// No copy starts before this position.
    first: u64,
    pub backing: Backing,
}

impl History {
    /// A history that goes on from what `backing` has been given so far.
    pub fn new(extent: Extent, backing: Backing) -> Self {
        let (buffer, lap_limit) = (Pages::default(), extent.shortest_lap);
        let (base, first) = (backing.kept(), backing.pinned().start);
        Self { buffer, extent, lap_limit, base, end: 0, older: 0..0, older_base: 0, first, backing }
    }

    /// Starts again like [`History::new`], in the buffer that is there.
    pub fn restart(&mut self, extent: Extent, backing: Backing) -> Result<(), OutOfMemory> {
        self.buffer.truncate(extent.longest_lap)?;
        let lap_limit = extent.shortest_lap.max(self.buffer.len());
        *self = Self { buffer: std::mem::take(&mut self.buffer), lap_limit, ..Self::new(extent, backing) };
        Ok(())
    }

    /// The history as it was before the member's first byte. `None` unless the lap then had room for all of the member.
    pub fn back_at(mut self, lap: LapBounds) -> Option<Self> {
        self.end = usize::try_from(self.backing.pinned().end.checked_sub(self.base)?).ok()?;
        (self.lap_bounds() == lap && self.backing.forget_member()).then_some(self)
    }

    pub fn lap_bounds(&self) -> LapBounds {
        LapBounds { base: self.base, limit: self.lap_limit }
    }

    /// How many of the last bytes [`History::go_on`] can keep. A patch has none for others.
    pub fn reach(&self) -> u64 {
        if self.backing.pinned().is_empty() { self.extent.window.min(self.position() - self.first) } else { 0 }
    }

    /// Goes on in another extent, with only the last `reach` bytes as sources. That is at most [`History::reach`].
    pub fn go_on(&mut self, reach: u64, extent: Extent) {
        self.first = self.position() - reach;
        self.backing.forget_before(self.first);
        // The buffer cannot shrink while it holds text.
        let used = self.used();
        self.lap_limit = self.lap_limit.min(extent.longest_lap).max(extent.shortest_lap).max(used);
        self.extent =
            Extent { capacity: extent.capacity.max(used), longest_lap: extent.longest_lap.max(used), ..extent };
    }

    /// The present lap.
    pub fn text(&self) -> &[u8] {
        &self.buffer[..self.end]
    }

    /// The position of the next byte.
    pub fn position(&self) -> u64 {
        self.base + self.end as u64
    }

    /// The bytes that copies could start in if the window had no bound.
    pub fn len(&self) -> u64 {
        self.position() - self.first
    }

    /// Whether `len` more bytes would start a new lap. That depends on the bytes alone, not on the backing.
    pub fn lap_is_full(&self, len: usize) -> bool {
        let needed = self.end + len + OVERSHOOT;
        needed > self.lap_limit && (needed > self.extent.longest_lap || self.is_wasteful(len))
    }

    /// Whether room for `len` more bytes can be reserved bit by bit, with the same laps as if it were at once.
    pub fn is_far_from_full(&self, len: usize) -> bool {
        self.older.end == 0 && self.end + len + OVERSHOOT <= self.lap_limit
    }

    /// Says that the member's text is done with up to its byte `len`, so that what lies a window before can be forgotten.
    pub fn done_with(&mut self, len: u64) {
        self.backing.forget_before((self.backing.pinned().end + len).saturating_sub(self.extent.window));
    }

    /// Makes room for `len` bytes after the present lap, or in a new one.
    pub fn reserve(&mut self, len: usize) -> Result<(), Failure> {
        if self.lap_is_full(len) {
            self.give_up_older(self.older.end)?;
            let (end, margin) = (self.end, self.extent.margin.min(self.end));
            (self.older, self.older_base) = (0..end, self.base);
            self.give_up_older(margin)?;
            self.buffer.copy_within(end - margin..end, 0);
            (self.base, self.end) = (self.base + (end - margin) as u64, margin);
        }
        let needed = self.end + len + OVERSHOOT;
        if needed > self.lap_limit {
            self.lap_limit = (needed + needed / 4).min(self.extent.longest_lap);
        }
        self.backing.shrink_to(self.extent.capacity.saturating_sub(self.used().max(needed)))?;
        self.buffer.grow(self.extent.holding(needed).min(self.extent.longest_lap))?;
        self.give_up_older(needed)
    }

    /// Adds the first `len` bytes of the room to the present lap.
    pub fn advance(&mut self, len: usize) {
        self.end += len;
    }

    /// Gives back the memory that the first lap has not used.
    pub fn shrink(&mut self) -> Result<(), OutOfMemory> {
        self.buffer.truncate(self.end.max(self.older.end))
    }

    pub fn view(&self) -> View<'_> {
        View::new(self.text(), Earlier { older: &self.buffer[self.older.clone()], ..self.earlier(&self.backing) })
    }

    /// The bytes so far, and the room after them.
    pub fn view_and_room(&mut self) -> (View<'_>, &mut [u8]) {
        let end = self.end;
        let (present, earlier) = self.split();
        let (text, room) = present.split_at_mut(end);
        (View::new(text, earlier), room)
    }

    /// Makes room for a block of `size` bytes and adds it. The caller must write all of it.
    pub fn append(&mut self, size: usize) -> Result<Cursor<'_>, Failure> {
        self.done_with(self.position() - self.backing.pinned().end);
        self.reserve(size)?;
        self.advance(size);
        // The cursor takes all of its slice for a source.
        let hidden = self.first.saturating_sub(self.base) as usize;
        let (block, is_fresh) = (self.end - size - hidden..self.end - hidden, self.older.end == 0);
        let (present, earlier) = self.split();
        let earlier = Earlier { base: earlier.base + hidden as u64, ..earlier };
        Ok(Cursor::new(&mut present[hidden..], block, is_fresh, earlier))
    }

    /// Whether the lap had better end than grow: its start is out of reach, or half of it is zeros.
    fn is_wasteful(&self, len: usize) -> bool {
        let sampled = self.text().chunks(self.end.div_ceil(SAMPLED_PAGES).max(1));
        self.first.saturating_sub(self.base) >= (self.end / 8 + len) as u64
            || 2 * sampled.filter(|part| is_zeros(&part[..PAGE.min(part.len())])).count() >= SAMPLED_PAGES
    }

    /// How much of the buffer has been written.
    fn used(&self) -> usize {
        self.end.max(self.older.end)
    }

    /// All that came before the present lap, but for the bytes of the older one.
    fn earlier<'a>(&self, backing: &'a Backing) -> Earlier<'a> {
        let older_start = if self.older.is_empty() { self.base } else { self.older_base + self.older.start as u64 };
        Earlier { base: self.base, window: self.extent.window, first: self.first, older: &[], older_start, backing }
    }

    /// The present lap with its room, and all that came before.
    fn split(&mut self) -> (&mut [u8], Earlier<'_>) {
        let earlier = self.earlier(&self.backing);
        let present = if self.older.is_empty() { self.buffer.len() } else { self.older.start };
        let (present, rest) = self.buffer.split_at_mut(present);
        (present, Earlier { older: &rest[..self.older.len()], ..earlier })
    }

    /// Frees the buffer up to `index`, and a little further, so that the backing gets whole pages.
    fn give_up_older(&mut self, index: usize) -> Result<(), Failure> {
        if self.older.is_empty() || index <= self.older.start {
            return Ok(());
        }
        let (page, older_end) = (PAGE as u64, self.older_base + self.older.end as u64);
        let until = (self.older_base + index as u64).next_multiple_of(page).min(older_end / page * page);
        let (from, to) = (self.backing.kept() - self.older_base, until.saturating_sub(self.older_base));
        let room = self.extent.capacity.saturating_sub(self.used().max(index));
        self.backing.keep(self.buffer.get(from as usize..to as usize).unwrap_or_default(), room)?;
        self.older.start = index.max(to as usize).min(self.older.end);
        Ok(())
    }
}
