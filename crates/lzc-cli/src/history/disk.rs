//! The history that has left memory: first the reference, then what the uncompressed file can give, then a spool.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use xxhash_rust::xxh3::Xxh3Default;

use super::cache::PageCache;
use super::checks::Checks;
use super::homes::{InPlace, Spool};
use super::{PAGE, Reference};
use crate::format::{Failure, Fingerprint, HistoryError};
use crate::transforms::Edits;

/// The memory for reading the disk.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct DiskShares {
    /// The pages that one reader caches.
    pub cache: usize,
    /// The checksums, and as much again for the edits of the uncompressed file.
    pub checks: usize,
}

#[derive(Debug)]
pub(crate) struct Disk {
    reference: Option<Reference>,
    /// The positions of the reference. They end with a page, and the member's own bytes follow.
    pinned: Range<u64>,
    in_place: Option<InPlace>,
    /// Without one, the member's own bytes are forgotten when they leave memory.
    spool: Option<Spool>,
    /// The end of what has been offered.
    kept: u64,
    checks: Checks,
    shares: DiskShares,
    idle_caches: Mutex<Vec<PageCache>>,
    /// The first failure of a read. Readers go on as if the bytes were out of reach, so their work must be dropped.
    failure: Mutex<Option<Failure>>,
}

impl Disk {
    /// A disk that is yet to be offered the reference. With a `directory` it keeps a `window` of the bytes after that.
    pub fn new(reference: Option<Reference>, window: u64, directory: Option<PathBuf>, shares: DiskShares) -> Self {
        let size = reference.as_ref().map_or(0, Reference::size);
        let end = size.next_multiple_of(PAGE as u64);
        Self {
            reference,
            pinned: end - size..end,
            in_place: None,
            spool: directory.map(|directory| Spool::new(directory, window)),
            kept: end - size,
            checks: Checks::new(end - size, shares.checks),
            shares,
            idle_caches: Mutex::default(),
            failure: Mutex::default(),
        }
    }

    /// Lets the uncompressed file stand in for the spool. None of the member's own bytes may have been offered yet.
    pub fn use_in_place(&mut self, in_place: InPlace) {
        self.in_place = self.spool.is_some().then_some(in_place);
    }

    /// Whether the uncompressed file may be read back.
    pub fn is_in_place(&self) -> bool {
        self.in_place.is_some()
    }

    /// Notes how the member's text, from `before` on, differs from the uncompressed file.
    pub fn note_edits(&mut self, before: u64, edits: &Edits) {
        if let Some(in_place) = &mut self.in_place {
            in_place.map.note(before, edits, self.shares.checks);
        }
    }

    /// The positions of the reference.
    pub fn pinned(&self) -> Range<u64> {
        self.pinned.clone()
    }

    pub(super) fn kept(&self) -> u64 {
        self.kept
    }

    /// Reads the reference through once, so that it is all within reach without being in memory.
    pub fn keep_reference(&mut self) -> Result<Fingerprint, Failure> {
        const PIECE: u64 = 64 * PAGE as u64;
        let (mut hasher, mut piece) = (Xxh3Default::new(), Vec::new());
        while self.kept < self.pinned.end {
            piece.resize((self.pinned.end.min((self.kept / PIECE + 1) * PIECE) - self.kept) as usize, 0);
            self.read_unchecked(self.kept, &mut piece)?;
            hasher.update(&piece);
            self.keep(&piece)?;
        }
        Ok(Fingerprint { size: self.pinned.end - self.pinned.start, hash: hasher.digest() })
    }

    /// Takes the next bytes, which end with a page, as they leave memory.
    pub(super) fn keep(&mut self, bytes: &[u8]) -> Result<(), Failure> {
        let shared = self.shared_end().saturating_sub(self.kept).min(bytes.len() as u64);
        let (in_shared_files, rest) = bytes.split_at(shared as usize);
        self.checks.add(in_shared_files);
        if let Some(spool) = self.spool.as_mut().filter(|_| !rest.is_empty()) {
            spool.write(self.kept + shared - self.pinned.end, rest)?;
        }
        self.kept += bytes.len() as u64;
        Ok(())
    }

    /// Fails if any read has.
    pub fn check(&self) -> Result<(), Failure> {
        lock(&self.failure).take().map_or(Ok(()), Err)
    }

    /// The page that holds `position`, and the index of that in it. It is empty after a failure.
    #[inline]
    pub(super) fn page<'c>(&self, position: u64, cache: &'c mut Option<PageCache>) -> (&'c [u8], usize) {
        let page = position / PAGE as u64;
        if !cache.as_ref().is_some_and(|cache| cache.holds(page))
            && let Err(failure) = self.load(page, cache)
        {
            lock(&self.failure).get_or_insert(failure);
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

    #[inline(never)]
    fn load(&self, page: u64, cache: &mut Option<PageCache>) -> Result<(), Failure> {
        let cache = match cache {
            Some(cache) => cache,
            none => {
                let idle = lock(&self.idle_caches).pop();
                none.insert(idle.map_or_else(|| PageCache::new(self.shares.cache), Ok)?)
            }
        };
        let start = self.pinned.start.max(page * PAGE as u64);
        let is_shared = start < self.shared_end();
        debug_assert!(start < self.kept && (is_shared || self.spool.is_some()));
        if cache.holds(page) {
            return Ok(());
        }
        let end = if is_shared { self.kept.min(self.shared_end()) } else { self.kept };
        Ok(cache.load(page, end / PAGE as u64, |frames| {
            let bytes = &mut frames[start as usize % PAGE..];
            self.read_unchecked(start, bytes)?;
            if !is_shared || self.checks.hold(start, bytes, |start, bytes| self.read_unchecked(start, bytes))? {
                return Ok(());
            }
            Err(if start < self.pinned.end { HistoryError::ReferenceChanged } else { HistoryError::FileChanged })
        })?)
    }

    /// Where the files that others can write end, and the spool starts.
    fn shared_end(&self) -> u64 {
        self.pinned.end.saturating_add(self.in_place.as_ref().map_or(0, InPlace::reach))
    }

    /// Reads bytes that lie all before [`Disk::shared_end`] or all after it.
    fn read_unchecked(&self, position: u64, bytes: &mut [u8]) -> Result<(), HistoryError> {
        let (pinned, own) =
            bytes.split_at_mut(self.pinned.end.saturating_sub(position).min(bytes.len() as u64) as usize);
        if let Some(reference) = self.reference.as_ref().filter(|_| !pinned.is_empty()) {
            reference.read(position - self.pinned.start, pinned)?;
        }
        let offset = position.saturating_sub(self.pinned.end);
        match (&self.in_place, &self.spool) {
            _ if own.is_empty() => Ok(()),
            (Some(in_place), _) if offset < in_place.reach() => in_place.read(offset, own),
            (_, spool) => spool.iter().try_for_each(|spool| spool.read(offset, own)),
        }
    }
}

/// No holder of these locks leaves their contents half changed.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
