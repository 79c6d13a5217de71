//! The old data that a patch is made against.

use std::fmt;
use std::fs::File;
use std::io::{self, Seek, SeekFrom};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use xxhash_rust::xxh3::Xxh3Default;

use super::checks::Checks;
use super::extent::PAGE;
use super::inflated::Inflated;
use super::positioned::read_at;
use super::shelf::Shelf;
use super::temporary::TemporaryFile;
use crate::format::{Damage, Failure, Fingerprint, HistoryError, LineRun, MAX_WINDOW};
use crate::transforms::{Map, ReadAt, ReadOnce, inflate_streams};

/// The old data that a patch is made against, and applied to. A file of any size is read in place.
///
/// Clones share the data, and only they are equal. Decoders read it through once between them, so a file must not change
/// while the reference lives: a page that has is an error.
///
/// ```
/// use lzc_cli::{DecodeOptions, Decoder, Encoder, Options, Reference};
///
/// let old = (0..9000).map(|line| format!("line {}\n", line * line)).collect::<String>();
/// let new = old.replace("line 81\n", "a change\n");
/// let reference = Reference::from(old.into_bytes());
///
/// let mut options = Options::default();
/// options.reference = Some(reference.clone());
/// let mut encoder = Encoder::new(Vec::new(), &options)?;
/// encoder.read_from(new.as_bytes())?;
/// let patch = encoder.finish()?;
/// assert!(patch.len() < 100);
///
/// let (mut options, mut restored) = (DecodeOptions::default(), Vec::new());
/// options.reference = Some(reference);
/// Decoder::with_options(patch.as_slice(), &options).write_to(&mut restored)?;
/// assert_eq!(restored, new.as_bytes());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Reference {
    data: Arc<Data>,
    /// The line ends that every read leaves out. Only the library's own copies have any.
    lines: Option<Arc<Map>>,
    /// What the last reading from end to end found.
    survey: Arc<Mutex<Option<Survey>>>,
    shelf: Arc<Shelf>,
}

/// The fingerprint of the data, and the checks of its text without those line ends.
struct Survey {
    fingerprint: Fingerprint,
    lines: Option<Arc<Map>>,
    checks: Arc<Checks>,
}

enum Data {
    Bytes(Vec<u8>),
    File { file: File, size: u64 },
    Temporary(TemporaryFile),
    Inflated { inflated: Box<Inflated>, original: Arc<Data>, fingerprint: Fingerprint },
}

impl Reference {
    /// The file or block device at `path`.
    pub fn open(path: impl AsRef<Path>) -> io::Result<Self> {
        Self::from_file(File::open(path)?)
    }

    /// All of `file`, which must be able to seek.
    pub fn from_file(mut file: File) -> io::Result<Self> {
        if file.metadata()?.is_dir() {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        match file.seek(SeekFrom::End(0))? {
            size @ ..=MAX_WINDOW => Ok(Self::of(Data::File { file, size })),
            _ => Err(io::ErrorKind::FileTooLarge.into()),
        }
    }

    /// The length in bytes.
    pub fn size(&self) -> u64 {
        self.data.size() - self.lines.as_ref().map_or(0, |lines| lines.line_ends())
    }

    pub(crate) fn shelf(&self) -> &Shelf {
        &self.shelf
    }

    pub(crate) fn from_temporary(file: TemporaryFile) -> Self {
        Self::of(Data::Temporary(file))
    }

    fn of(data: Data) -> Self {
        Self { data: Arc::new(data), lines: None, survey: Arc::default(), shelf: Arc::default() }
    }

    /// Fills `inflated`, with a stream after each of the `gaps`. Returns the fingerprint, and whether all were there.
    pub(crate) fn inflate_into(
        &self,
        inflated: &mut Inflated,
        gaps: &[u64],
    ) -> Result<(Fingerprint, Result<(), Damage>), Failure> {
        let mut reading = self.reading();
        let soundness = inflate_streams(&mut reading, gaps, inflated)?;
        Ok((reading.fingerprint()?, soundness))
    }

    /// What has been `inflated` from this reference, in a reading that found this `fingerprint`.
    pub(crate) fn inflated(&self, inflated: Inflated, fingerprint: Fingerprint) -> Self {
        Self::of(Data::Inflated { inflated: Box::new(inflated), original: Arc::clone(&self.data), fingerprint })
    }

    /// The memory that it takes beside the caller's own data.
    pub(crate) fn memory(&self) -> u64 {
        if let Data::Inflated { inflated, .. } = &*self.data { inflated.memory() } else { 0 }
    }

    /// The same data without these line ends, which lie within it. It has a shelf of its own, so it can lie on this one's.
    pub(crate) fn without(&self, runs: &[LineRun]) -> Self {
        Self { lines: (!runs.is_empty()).then(|| Arc::new(Map::of_lines(runs))), shelf: Arc::default(), ..self.clone() }
    }

    /// All of it, if it is in memory.
    pub(super) fn bytes(&self) -> Option<&[u8]> {
        if let (Data::Bytes(bytes), None) = (&*self.data, &self.lines) { Some(bytes) } else { None }
    }

    /// If it is what is `expected`, the checks of its pages. `empty` has none yet, and starts where the reference does.
    pub(super) fn verify(&self, expected: Fingerprint, mut empty: Checks) -> Result<Option<Arc<Checks>>, HistoryError> {
        const PIECE: u64 = 64 * PAGE as u64;
        // Those who come meanwhile wait for the result.
        let mut survey = self.survey.lock().unwrap_or_else(PoisonError::into_inner);
        if survey.as_ref().is_none_or(|found| found.fingerprint != expected || found.lines != self.lines) {
            let (mut reading, mut piece) = (self.reading(), Vec::new());
            while reading.left() > 0 {
                // Its pages are counted back from its end.
                piece.resize(((reading.left() - 1) % PIECE + 1) as usize, 0);
                reading.fill(&mut piece)?;
                if self.bytes().is_none() {
                    empty.add(&piece);
                }
            }
            let (fingerprint, lines) = (reading.fingerprint()?, self.lines.clone());
            *survey = Some(Survey { fingerprint, lines, checks: Arc::new(empty) });
        }
        Ok(survey.as_ref().filter(|found| found.fingerprint == expected).map(|found| Arc::clone(&found.checks)))
    }

    pub(crate) fn reading(&self) -> Reading<'_> {
        let unhashed = if let Data::Inflated { inflated, .. } = &*self.data { inflated.contents_len() } else { 0 };
        Reading { reference: self, done: 0, unhashed, hasher: Xxh3Default::new() }
    }

    /// Fills `bytes` from `offset`, and shows `watcher` the data that they are made from.
    fn read_and_show(&self, offset: u64, bytes: &mut [u8], mut watcher: impl FnMut(&[u8])) -> Result<(), HistoryError> {
        let mut read = |offset, bytes: &mut [u8]| self.data.read(offset, bytes).map(|()| watcher(bytes));
        match &self.lines {
            Some(lines) => lines.read(offset, bytes, read),
            None => read(offset, bytes),
        }
    }
}

impl ReadAt for Reference {
    fn size(&self) -> u64 {
        self.size()
    }

    fn read(&self, offset: u64, bytes: &mut [u8]) -> Result<(), HistoryError> {
        self.read_and_show(offset, bytes, |_| ())
    }
}

/// A reading from end to end. It hashes the very data that its text is made from, so no change can slip between the two.
pub(crate) struct Reading<'a> {
    reference: &'a Reference,
    done: u64,
    /// How much is still to come of inflated contents, whose streams have been hashed already.
    unhashed: u64,
    hasher: Xxh3Default,
}

impl ReadOnce for Reading<'_> {
    fn left(&self) -> u64 {
        self.reference.size() - self.done
    }

    fn fill(&mut self, bytes: &mut [u8]) -> Result<(), HistoryError> {
        self.reference.read_and_show(self.done, bytes, |data| {
            let skipped = self.unhashed.min(data.len() as u64);
            self.unhashed -= skipped;
            self.hasher.update(&data[skipped as usize..]);
        })?;
        self.done += bytes.len() as u64;
        Ok(())
    }
}

impl Reading<'_> {
    /// That of the original data, once nothing is left.
    pub fn fingerprint(&self) -> Result<Fingerprint, HistoryError> {
        match (&*self.reference.data, self.hasher.digest()) {
            (Data::Inflated { inflated, fingerprint, .. }, hash) if hash == inflated.rest_hash() => Ok(*fingerprint),
            (Data::Inflated { .. }, _) => Err(HistoryError::ReferenceChanged),
            (data, hash) => Ok(Fingerprint { size: data.size(), hash }),
        }
    }
}

impl Data {
    fn size(&self) -> u64 {
        match self {
            Self::Bytes(bytes) => bytes.len() as u64,
            Self::File { size, .. } => *size,
            Self::Temporary(file) => file.len(),
            Self::Inflated { inflated, .. } => inflated.size(),
        }
    }

    fn read(&self, offset: u64, bytes: &mut [u8]) -> Result<(), HistoryError> {
        match self {
            Self::Bytes(all) => bytes.copy_from_slice(&all[offset as usize..][..bytes.len()]),
            Self::Temporary(file) => file.read_at(offset, bytes)?,
            Self::Inflated { inflated, original, .. } => {
                inflated.read(offset, bytes, |at, rest| original.read(at, rest))?
            }
            Self::File { file, .. } => {
                if read_at(file, offset, bytes).map_err(HistoryError::Reference)? < bytes.len() {
                    return Err(HistoryError::ReferenceChanged);
                }
            }
        }
        Ok(())
    }
}

impl From<Vec<u8>> for Reference {
    fn from(bytes: Vec<u8>) -> Self {
        Self::of(Data::Bytes(bytes))
    }
}

impl PartialEq for Reference {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.data, &other.data)
    }
}

impl Eq for Reference {}

impl fmt::Debug for Reference {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Reference").field("size", &self.size()).finish_non_exhaustive()
    }
}
