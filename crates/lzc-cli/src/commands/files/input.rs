//! An input that knows whether it changed while it was read.

use std::fs::{File, Metadata, TryLockError};
use std::io::{self, IsTerminal, Read, Seek, SeekFrom};
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use super::access::{Likeness, Model};
use super::deadline::Deadline;
use super::names;
use super::read_ahead::ReadAhead;
use super::sparse_reader::SparseReader;
use super::stretch::Stretch;
use super::walk::Source;
use crate::commands::arguments::{Settings, Verb};
use crate::commands::system::process::{Blocking, blocking, is_readable, reopen};
use crate::commands::system::start::inherited;

/// A shorter input is read before a thread would have paid for itself.
const SHORTEST_READ_AHEAD: u64 = 1 << 20;

/// What a file in a round may take.
#[derive(Clone, Copy)]
pub struct Allotment {
    /// The length for which memory was set aside.
    pub len: u64,
    pub threads: usize,
    /// How many files are done at once.
    pub at_once: usize,
}

pub struct Input {
    file: File,
    sparse: Option<SparseReader>,
    /// The memory that a thread may read ahead into, and then that thread.
    ahead_memory: Option<usize>,
    ahead: Option<ReadAhead>,
    deadline: Option<Deadline>,
    /// Where in the file the input starts.
    start: u64,
    path: PathBuf,
    source: Source,
    allotment: Option<Allotment>,
    /// As it was before the first read.
    metadata: Metadata,
    expected_len: Option<u64>,
    /// How many bytes may be read, where more may be appended meanwhile.
    limit: Option<u64>,
    bytes_read: u64,
}

impl Input {
    /// Opens an input. On a FIFO, this waits for a writer.
    pub(super) fn open(path: &Path, source: Source, allotment: Option<Allotment>, settings: &Settings) -> Result<Self> {
        let open = |flags| File::options().read(true).custom_flags(flags).open(path);
        let (file, start) = match source {
            Source::Operand => (open(libc::O_NOCTTY)?, 0),
            Source::Found => (open(libc::O_NOFOLLOW)?, 0),
            Source::Descriptor(descriptor) => {
                let mut file = inherited(descriptor)?;
                // It may be partly read already.
                let start = file.stream_position().unwrap_or(0);
                (file, start)
            }
        };
        let metadata = file.metadata()?;
        ensure!(!metadata.is_dir(), "is a directory");
        // Files under /proc claim to be empty.
        let expected_len = (metadata.is_file() && metadata.len() > 0).then(|| metadata.len().saturating_sub(start));
        // Some releases of ZFS report holes in data that has just been written.
        let trusts_holes = !settings.options.rm && !settings.options.no_sparse;
        let sparse = SparseReader::for_file(&metadata).filter(|_| trusts_holes);
        let flush_after =
            settings.options.flush_after.filter(|_| settings.verb == Verb::Compress && !metadata.is_file());
        Ok(Self {
            file,
            sparse,
            ahead_memory: None,
            ahead: None,
            deadline: flush_after.map(Deadline::new),
            start,
            path: path.to_owned(),
            source,
            allotment,
            metadata,
            expected_len,
            limit: None,
            bytes_read: 0,
        })
    }

    /// What the work may take, if other files are being done at the same time.
    pub fn allotment(&self) -> Option<Allotment> {
        self.allotment
    }

    /// What a new output is to be modelled on. A descriptor is no file of its own, and gives nothing.
    pub(super) fn model(&self, verb: Verb) -> Option<Model> {
        let is_file = !matches!(self.source, Source::Descriptor(_));
        let likeness =
            if verb.converts() && self.metadata.is_file() { Likeness::SameData } else { Likeness::NoMoreRights };
        is_file.then(|| Model::of(&self.file, &self.metadata, likeness))
    }

    /// If the input is no regular file and turns out to be long, has a thread read up to `memory` bytes ahead.
    pub fn read_ahead(&mut self, memory: usize) {
        self.ahead_memory = (!self.metadata.is_file() && !self.is_live()).then_some(memory);
    }

    /// Whether it is a stream under `--flush-after`, whose reads end in [`FlushIsDue`](super::FlushIsDue) now and then.
    pub fn is_live(&self) -> bool {
        self.deadline.is_some()
    }

    /// If the input can be read again: a way to do so, and where it starts.
    pub fn for_reading_again(&self) -> Option<(File, u64)> {
        let is_stored = self.expected_len.is_some() || self.metadata.file_type().is_block_device();
        is_stored.then(|| Some((self.file.try_clone().ok()?, self.start)))?
    }

    /// Has a file that is yet to be read end where it ends now, and says whether a writer holds its lock.
    pub fn end_where_it_ends_now(&mut self) -> io::Result<bool> {
        if self.metadata.file_type().is_block_device() {
            self.limit = Some(self.file.seek(SeekFrom::End(0))?.saturating_sub(self.start));
            self.file.seek(SeekFrom::Start(self.start))?;
        }
        if self.expected_len.is_none() {
            return Ok(false);
        }
        // A lock on a descriptor that others share would be theirs too.
        let is_own = !matches!(self.source, Source::Descriptor(_));
        let reopened = (!is_own).then(|| reopen(&self.file)).flatten();
        let lockable = if is_own { Some(&self.file) } else { reopened.as_ref() };
        let locked = lockable.map(|file| (file, file.try_lock_shared()));
        self.limit = Some(self.file.metadata()?.len().saturating_sub(self.start));
        match locked {
            Some((file, Ok(()))) => file.unlock().map(|()| false),
            locked => Ok(matches!(locked, Some((_, Err(TryLockError::WouldBlock))))),
        }
    }

    pub fn end_after(&mut self, len: u64) {
        self.limit = Some(len);
    }

    /// All of an input that has been given an end.
    pub fn stretch(&self) -> io::Result<Option<Stretch>> {
        self.limit.map(|len| Ok(Stretch::new(self.file.try_clone()?, self.start..self.start + len))).transpose()
    }

    /// A way to ask whether a read would return at once.
    pub fn readiness(&self) -> impl FnMut() -> bool + Send + 'static {
        let stream = (!self.metadata.is_file()).then(|| self.file.try_clone());
        move || stream.as_ref().is_none_or(|stream| stream.as_ref().is_ok_and(is_readable))
    }

    /// The operand as it was given; `-` for standard input.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The name in messages.
    pub fn name(&self) -> String {
        names::shown(&self.path)
    }

    /// How long the input claims to be. It is a hint: reading goes on to the real end.
    pub fn expected_len(&self) -> Option<u64> {
        self.expected_len
    }

    pub fn bytes_read(&self) -> u64 {
        self.bytes_read
    }

    pub(super) fn metadata(&self) -> &Metadata {
        &self.metadata
    }

    pub fn is_terminal(&self) -> bool {
        !self.metadata.is_file() && self.file.is_terminal()
    }

    /// Whether writing to `other` would change this input. A terminal or a socket has two separate directions.
    pub(super) fn is_stored_in(&self, other: &Metadata) -> bool {
        let kind = other.file_type();
        same_file(&self.metadata, other) && (kind.is_file() || kind.is_fifo())
            || kind.is_block_device() && self.metadata.file_type() == kind && self.metadata.rdev() == other.rdev()
    }

    /// Whether a regular file has been written to since it was opened, other than by an append beyond its given end.
    pub(super) fn was_modified(&self) -> bool {
        let is_appended =
            |now: &Metadata| self.limit.is_some_and(|limit| now.len().max(self.metadata.len()) > self.start + limit);
        let is_modified = |now| !same_content(&self.metadata, &now) && !is_appended(&now);
        self.expected_len.is_some() && self.file.metadata().is_ok_and(is_modified)
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if let Some(memory) = self.ahead_memory.take_if(|_| self.bytes_read >= SHORTEST_READ_AHEAD) {
            self.ahead = ReadAhead::start(&self.file, memory);
        }
        let len = self.limit.map_or(u64::MAX, |limit| limit - self.bytes_read).min(buffer.len() as u64) as usize;
        let buffer = &mut buffer[..len];
        let count = match (&mut self.ahead, &mut self.sparse) {
            _ if len == 0 => Ok(0),
            (Some(ahead), _) => ahead.read(buffer),
            (None, Some(sparse)) => blocking(&self.file, libc::POLLIN, |file| sparse.read(file, buffer)),
            (None, None) => match &mut self.deadline {
                Some(deadline) => deadline.read(&self.file, || Blocking(&self.file).read(buffer)),
                None => Blocking(&self.file).read(buffer),
            },
        }?;
        self.bytes_read += count as u64;
        if self.allotment.is_some_and(|allotment| self.bytes_read > allotment.len) {
            return Err(io::Error::other("it has outgrown its share of the memory"));
        }
        Ok(count)
    }
}

pub(super) fn same_file(a: &Metadata, b: &Metadata) -> bool {
    (a.dev(), a.ino()) == (b.dev(), b.ino())
}

pub(super) fn same_content(a: &Metadata, b: &Metadata) -> bool {
    (a.len(), a.mtime(), a.mtime_nsec()) == (b.len(), b.mtime(), b.mtime_nsec())
}
