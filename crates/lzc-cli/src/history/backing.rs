//! The history that has left the buffer: first the reference, then what the uncompressed file holds, then the overflow.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::cache::PageCache;
use super::checks::Checks;
use super::extent::PAGE;
use super::in_place::InPlace;
use super::overflow::{Overflow, Place};
use super::reference::Reference;
use super::temporary::TemporarySpace;
use crate::format::{Failure, Fingerprint, HistoryError};
use crate::transforms::{Edits, ReadAt};

/// A read of the file costs about what it costs to keep a page in memory. After this many reads more than there are pages,
/// the file is of no more use, unless it spares a spool.
const SPARE_READS: u64 = 1 << 14;

/// The memory for reading files.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct BackingShares {
    /// The pages that one reader caches.
    pub cache: usize,
    /// Each of three lists: the checksums of the reference, those of the uncompressed file, and its edits.
    pub list: usize,
}

#[derive(Debug)]
pub(crate) struct Backing {
    reference: Option<(Reference, Arc<Checks>)>,
    /// The positions of the reference. They end with a page, and the member's own bytes follow.
    pinned: Range<u64>,
    in_place: Option<(InPlace, Checks)>,
    /// Where the pages in the uncompressed file end, and how often it has been read.
    in_place_end: u64,
    in_place_reads: AtomicU64,
    /// Whether a page that the uncompressed file no longer has is only out of reach, and no failure.
    may_lose_pages: bool,
    overflow: Overflow,
    /// The member's own pages that are still wanted start here, and those that have been offered end here.
    floor: u64,
    kept: u64,
    shares: BackingShares,
    space: Option<TemporarySpace>,
    idle_caches: Mutex<Vec<PageCache>>,
    /// The first failure of a read. Readers go on as if the bytes were out of reach, so their work must be dropped.
    failure: Mutex<Option<Failure>>,
}

impl Backing {
    /// A backing that is yet to be offered the reference. `space` takes the checksums that outgrow their share.
    pub fn new(reference: Option<Reference>, shares: BackingShares, space: Option<TemporarySpace>) -> Self {
        let size = reference.as_ref().map_or(0, Reference::size);
        let end = size.next_multiple_of(PAGE as u64);
        Self {
            reference: reference.map(|it| (it, Arc::new(Checks::new(end - size, shares.list, space.as_ref())))),
            pinned: end - size..end,
            in_place: None,
            in_place_end: end,
            in_place_reads: AtomicU64::new(0),
            may_lose_pages: false,
            overflow: Overflow::default(),
            floor: end,
            kept: end - size,
            shares,
            space,
            idle_caches: Mutex::default(),
            failure: Mutex::default(),
        }
    }

    /// The same backing for another reference, if nothing has been offered yet. This one must not be used again.
    pub fn with_reference(&mut self, reference: Reference) -> Self {
        let mut backing = Self::new(Some(reference), self.shares, self.space.take());
        (backing.overflow, backing.may_lose_pages) = (std::mem::take(&mut self.overflow), self.may_lose_pages);
        if let Some((in_place, _)) = self.in_place.take() {
            backing.use_in_place(in_place);
        }
        backing
    }

    /// Serves the member that `unused` was made for, with its uncompressed file and its size of caches.
    pub fn take_member_of(&mut self, unused: &mut Self) {
        self.resize_caches(unused.shares.cache);
        if let Some((in_place, _)) = unused.in_place.take() {
            self.use_in_place(in_place);
        }
    }

    /// Forgets the member, if nothing but the reference has been offered.
    pub(super) fn forget_member(&mut self) -> bool {
        (self.in_place, self.floor) = (None, self.pinned.end);
        self.kept <= self.pinned.end
    }

    pub fn space(&self) -> Option<TemporarySpace> {
        self.space.clone()
    }

    pub fn reference(&self) -> Option<&Reference> {
        self.reference.as_ref().map(|(reference, _)| reference)
    }

    /// Lets the overflow go on in a spool, if there is temporary space.
    pub fn allow_spool(&mut self) {
        if let Some(space) = &self.space {
            self.overflow.may_spool_in(space);
        }
    }

    /// Has the uncompressed file hold what it can. None of the member's own bytes may have been offered yet.
    pub fn use_in_place(&mut self, in_place: InPlace) {
        self.in_place = Some((in_place, Checks::new(self.pinned.end, self.shares.list, self.space.as_ref())));
    }

    /// Makes a page that has changed in the uncompressed file no source, instead of a failure.
    pub fn allow_lost_pages(&mut self) {
        self.may_lose_pages = true;
    }

    /// Sizes the readers' caches anew.
    pub fn resize_caches(&mut self, memory: usize) {
        (self.shares.cache, self.idle_caches) = (memory, Mutex::default());
    }

    /// Whether the uncompressed file may be read.
    pub fn is_in_place(&self) -> bool {
        self.in_place.as_ref().is_some_and(|(in_place, _)| !in_place.has_ended)
    }

    /// Notes how the member's text, from `before` on, differs from the uncompressed file.
    pub fn note_edits(&mut self, before: u64, edits: &Edits) {
        if let Some((in_place, _)) = &mut self.in_place {
            in_place.map.note(before, edits, self.shares.list);
        }
    }

    /// The positions that may turn out to be lost when they are read.
    pub(super) fn losable(&self) -> Range<u64> {
        self.pinned.end..if self.may_lose_pages { self.in_place_end } else { self.pinned.end }
    }

    /// The positions of the reference.
    pub fn pinned(&self) -> Range<u64> {
        self.pinned.clone()
    }

    /// Says whether the reference is the `expected` one, and if so takes all of it without its being offered.
    pub fn verify_reference(&mut self, expected: Fingerprint) -> Result<bool, HistoryError> {
        let Some((reference, checks)) = &mut self.reference else { return Ok(false) };
        let empty = Checks::new(self.pinned.start, self.shares.list, self.space.as_ref());
        let Some(verified) = reference.verify(expected, empty)? else { return Ok(false) };
        (*checks, self.kept) = (verified, self.pinned.end);
        Ok(true)
    }

    /// Fails if any read has.
    pub fn check(&self) -> Result<(), Failure> {
        lock(&self.failure).take().map_or(Ok(()), Err)
    }

    pub(super) fn kept(&self) -> u64 {
        self.kept
    }

    /// Takes the next bytes, which end with a page, as they leave the buffer. The overflow has `room` bytes of memory.
    pub(super) fn keep(&mut self, bytes: &[u8], room: usize) -> Result<(), Failure> {
        let (start, end) = (self.kept, self.kept + bytes.len() as u64);
        let index_of = |position: u64| (position.clamp(start, end) - start) as usize;
        self.kept = end;
        if let Some((_, checks)) = self.reference.as_mut().filter(|(reference, _)| reference.bytes().is_none())
            && let Some(checks) = Arc::get_mut(checks).filter(|_| start < self.pinned.end)
        {
            checks.add(&bytes[..index_of(self.pinned.end)]);
        }
        let wanted = &bytes[index_of(self.floor)..];
        if wanted.is_empty() {
            return Ok(());
        }
        let (start, own) = (end - wanted.len() as u64, self.pinned.end);
        if let Some((in_place, checks)) = &mut self.in_place {
            let pays = *self.in_place_reads.get_mut() <= SPARE_READS + (start - own) / PAGE as u64;
            if in_place.holds(end - own) && (pays || self.overflow.may_spool()) {
                checks.add(wanted);
                self.in_place_end = end;
                return Ok(());
            }
            in_place.has_ended = true;
        }
        self.overflow.keep(start, wanted, room)
    }

    /// Says that none of the member's own bytes before `position` will be read again.
    pub(super) fn forget_before(&mut self, position: u64) {
        self.floor = self.floor.max(position - position % PAGE as u64);
        self.overflow.forget_before(self.floor);
        if let Some((_, checks)) = &mut self.in_place {
            checks.forget_before(self.floor);
        }
    }

    /// Leaves the overflow `room` bytes of memory.
    pub(super) fn shrink_to(&mut self, room: usize) -> Result<(), HistoryError> {
        self.overflow.shrink_to(room)
    }

    /// The bytes that lie together with `position`, and its index among them. They are none if it cannot be had.
    #[inline]
    pub(super) fn around<'a>(&'a self, position: u64, cache: &'a mut Option<PageCache>) -> (&'a [u8], usize) {
        let (page, mut place) = (position / PAGE as u64, None);
        if position < self.pinned.end {
            if let Some(bytes) = self.reference.as_ref().and_then(|(reference, _)| reference.bytes()) {
                return (bytes, (position - self.pinned.start) as usize);
            }
        } else if position < self.floor {
            return (&[], 0);
        } else if position >= self.in_place_end {
            match self.overflow.place_of(position) {
                Some(Place::Memory(bytes, index)) => return (bytes, index),
                None => return (&[], 0),
                in_spool => place = in_spool,
            }
        }
        if !cache.as_ref().is_some_and(|cache| cache.holds(page)) {
            self.load(page, place, cache);
        }
        let unused = self.pinned.start.saturating_sub(page * PAGE as u64) as usize;
        match cache.as_ref().filter(|cache| cache.holds(page)) {
            Some(cache) => (&cache.page(page)[unused..], position as usize % PAGE - unused),
            None => (&[], 0),
        }
    }

    /// Takes back a reader's cache, for the next reader.
    pub(super) fn give_back(&self, cache: PageCache) {
        lock(&self.idle_caches).push(cache);
    }

    /// Makes the work since the last [`Backing::check`] void.
    pub(super) fn fail(&self, failure: impl Into<Failure>) {
        lock(&self.failure).get_or_insert(failure.into());
    }

    #[inline(never)]
    fn load(&self, page: u64, place: Option<Place>, cache: &mut Option<PageCache>) {
        let cache = match cache {
            Some(cache) => cache,
            none => {
                let idle = lock(&self.idle_caches).pop();
                match idle.map_or_else(|| PageCache::new(self.shares.cache), Ok) {
                    Ok(cache) => none.insert(cache),
                    Err(refused) => return self.fail(refused),
                }
            }
        };
        let (start, own) = (self.pinned.start.max(page * PAGE as u64), self.pinned.end);
        let outcome = match (place, &self.reference, &self.in_place) {
            _ if cache.holds(page) => Ok(()),
            (Some(Place::Spool { spool, offset, end }), ..) => {
                cache.load(page, end / PAGE as u64, |pages| spool.read_at(offset, pages))
            }
            (_, Some((reference, checks)), _) if start < own => {
                let read = |position, bytes: &mut [u8]| reference.read(position - self.pinned.start, bytes);
                load_checked(cache, start..own.min(self.kept), checks, read, || HistoryError::ReferenceChanged)
            }
            (.., Some((in_place, checks))) => {
                self.in_place_reads.fetch_add(1, Relaxed);
                let read = |position, bytes: &mut [u8]| in_place.read(position - own, bytes);
                let outcome = load_checked(cache, start..self.in_place_end, checks, read, || HistoryError::FileChanged);
                if self.may_lose_pages { Ok(()) } else { outcome }
            }
            (.., None) => unreachable!("the page lies in the uncompressed file"),
        };
        if let Err(error) = outcome {
            self.fail(error);
        }
    }
}

/// Loads the first page of `range`, and perhaps more of it, from a file that others can write.
fn load_checked(
    cache: &mut PageCache,
    range: Range<u64>,
    checks: &Checks,
    read: impl Fn(u64, &mut [u8]) -> Result<(), HistoryError>,
    changed: impl Fn() -> HistoryError,
) -> Result<(), HistoryError> {
    cache.load(range.start / PAGE as u64, range.end / PAGE as u64, |pages| {
        let bytes = &mut pages[range.start as usize % PAGE..];
        read(range.start, bytes)?;
        if checks.hold(range.start, bytes, &read)? { Ok(()) } else { Err(changed()) }
    })
}

/// No holder of these locks leaves their contents half changed.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
