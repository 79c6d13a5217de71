//! Where each anchor's key was last seen, in memory that follows the number of distinct keys up to a bound.
//!
//! A bucket has two entries. The first is its latest. Of the entries pushed out of there, the second keeps the one with
//! the smallest tag, which is an even sample of all the history. So a full table still finds far repeats, if they are
//! longer, and near ones as before.

use super::anchors::Anchor;
use crate::cpu::prefetch;
use crate::journal::Journal;
use crate::pages::{OutOfMemory, Pages};

/// An entry holds the low bits of a position, and above them a tag of further bits of the hash. 0 is no entry.
const POSITION_BITS: u32 = 40;
const POSITION_MASK: u64 = (1 << POSITION_BITS) - 1;
const TAG_BITS: u32 = u64::BITS - POSITION_BITS;
/// Each doubling takes a bit of the tag for the bucket's number. The bits left must still rule out most strangers.
const MOST_DOUBLINGS: u32 = 14;
/// A table that may grow starts with at least this many buckets.
const FIRST_BUCKETS: usize = 1 << 15;

type Bucket = [u64; 2];

/// Which earlier bytes stay of use, and how much memory may go to finding them.
#[derive(Clone, Copy, Debug)]
pub struct Retention {
    /// The bound on distances.
    pub window: u64,
    /// The positions below this are of use at any distance.
    pub pinned: u64,
    /// The most bytes in the table.
    pub memory: usize,
}

#[derive(Debug)]
pub(super) struct AnchorTable {
    buckets: Pages<Bucket>,
    retention: Retention,
    /// The number of buckets is `undoubled << doublings`.
    undoubled: usize,
    doublings: u32,
    entries: usize,
    /// Whether marks fill places that `entries` takes to be free.
    has_marks: bool,
    /// The changes since [`AnchorTable::save`], and the entries then.
    journal: Journal<Bucket>,
    saved_entries: usize,
}

impl AnchorTable {
    pub fn new(retention: Retention) -> Self {
        let most = (retention.memory / size_of::<Bucket>()).max(1);
        let undoubled = most >> (most / FIRST_BUCKETS).max(1).ilog2().min(MOST_DOUBLINGS);
        let (buckets, journal) = (Pages::default(), Journal::default());
        Self { buckets, retention, undoubled, doublings: 0, entries: 0, has_marks: false, journal, saved_entries: 0 }
    }

    /// Starts a journal of up to `memory` bytes. There must be no marks yet.
    pub fn save(&mut self, memory: usize) {
        (self.journal, self.saved_entries) = (Journal::start(&self.buckets, memory), self.entries);
    }

    /// Goes back to the time of [`save`](Self::save), if it can.
    pub fn restore(&mut self) -> bool {
        (self.entries, self.has_marks) = (self.saved_entries, false);
        self.journal.undo(&mut self.buckets)
    }

    pub fn memory(&self) -> usize {
        size_of_val(&self.buckets[..])
    }

    /// Makes room for so many more anchors, as far as the memory allows. `is_last` says that no others will follow.
    pub fn expect(&mut self, anchors: usize, is_last: bool) -> Result<(), OutOfMemory> {
        if self.buckets.is_empty() {
            self.undoubled = if is_last { 2 * anchors + 1 } else { self.undoubled };
            self.buckets.grow(self.undoubled)?;
        }
        // A third key in a bucket pushes one out, so it is kept rare while there is memory.
        while 4 * (self.entries + anchors) > 3 * self.buckets.len()
            && 2 * self.memory() <= self.retention.memory
            && self.doublings < MOST_DOUBLINGS
        {
            self.double()?;
        }
        Ok(())
    }

    fn double(&mut self) -> Result<(), OutOfMemory> {
        let len = self.buckets.len();
        self.buckets.grow(2 * len)?;
        self.doublings += 1;
        let (buckets, side_bit) = (&mut self.buckets[..], u64::BITS - self.doublings);
        for index in (0..len).rev() {
            let mut halves = [[0; 2]; 2];
            for entry in buckets[index].into_iter().rev() {
                let half = &mut halves[(entry >> side_bit) as usize % 2];
                *half = [entry, half[0]];
            }
            buckets[2 * index..][..2].copy_from_slice(&halves);
        }
        Ok(())
    }

    /// Replaces each anchor's hash by the distance to the last anchor that had it. Their text starts at `base`.
    pub fn link(&mut self, base: u64, anchors: &mut [Anchor]) {
        const AHEAD: usize = 16;
        let (undoubled, doublings, Retention { window, pinned, .. }) = (self.undoubled, self.doublings, self.retention);
        let place_of = |hash: u64| place_of(hash, undoubled, doublings);
        const { assert!(MOST_DOUBLINGS < TAG_BITS) };
        let buckets = &mut self.buckets[..];
        self.journal.note(buckets, anchors.iter().map(|anchor| place_of(anchor.link).0));
        for index in 0..anchors.len() {
            if let Some(ahead) = anchors.get(index + AHEAD) {
                prefetch(buckets, place_of(ahead.link).0);
            }
            let anchor = &mut anchors[index];
            let ((bucket, tag), position) = (place_of(anchor.link), base + anchor.position as u64);
            let distance_of = |entry: u64| position.wrapping_sub(entry) & POSITION_MASK;
            let [latest, sampled] = buckets[bucket];
            let (found, second) = if latest & !POSITION_MASK == tag {
                (latest, sampled)
            } else if sampled & !POSITION_MASK == tag {
                (sampled, latest)
            } else {
                let expired = distance_of(sampled) > window && sampled & POSITION_MASK >= pinned;
                self.entries += usize::from((sampled == 0) | self.has_marks);
                (0, if sampled == 0 || expired { latest } else { latest.min(sampled) })
            };
            buckets[bucket] = [tag | position & POSITION_MASK, second];
            anchor.link = if found == 0 { 0 } else { distance_of(found) };
        }
    }

    /// Enters `marks` as [`link`](Self::link) would, in the room that the anchors leave: the table does not grow for them.
    pub fn mark(&mut self, base: u64, marks: &mut [Anchor]) {
        let entries = self.entries;
        self.link(base, marks);
        (self.entries, self.has_marks) = (entries, true);
    }

    #[inline(always)]
    pub fn prefetch(&self, hash: u64) {
        prefetch(&self.buckets, place_of(hash, self.undoubled, self.doublings).0);
    }

    /// The distance from `position` to the last anchor or mark with that hash.
    #[inline(always)]
    pub fn find(&self, hash: u64, position: u64) -> Option<u64> {
        let (bucket, tag) = place_of(hash, self.undoubled, self.doublings);
        let entry = self.buckets[bucket].into_iter().find(|&entry| entry != 0 && entry & !POSITION_MASK == tag)?;
        Some(position.wrapping_sub(entry) & POSITION_MASK)
    }
}

/// The bucket and the tag of a hash.
#[inline(always)]
fn place_of(hash: u64, undoubled: usize, doublings: u32) -> (usize, u64) {
    let scaled = u128::from(hash) * undoubled as u128;
    ((scaled >> (u64::BITS - doublings)) as usize, scaled as u64 & !POSITION_MASK)
}
