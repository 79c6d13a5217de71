//! The old data that a patch is made against.

use std::fmt;
use std::fs::File;
use std::io::{self, Seek, SeekFrom};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use xxhash_rust::xxh3::Xxh3Default;

use super::checks::Checks;
use super::extent::PAGE;
use super::positioned::read_at;
use super::temporary::TemporaryFile;
use crate::format::{Fingerprint, HistoryError, MAX_WINDOW};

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
    /// What the last reading from end to end found.
    survey: Arc<Mutex<Option<Survey>>>,
}

type Survey = (Fingerprint, Arc<Checks>);

enum Data {
    Bytes(Vec<u8>),
    File { file: File, size: u64 },
    Temporary(TemporaryFile),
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
        match &*self.data {
            Data::Bytes(bytes) => bytes.len() as u64,
            Data::File { size, .. } => *size,
            Data::Temporary(file) => file.len(),
        }
    }

    pub(crate) fn from_temporary(file: TemporaryFile) -> Self {
        Self::of(Data::Temporary(file))
    }

    fn of(data: Data) -> Self {
        Self { data: Arc::new(data), survey: Arc::default() }
    }

    /// All of it, if it is in memory.
    pub(super) fn bytes(&self) -> Option<&[u8]> {
        if let Data::Bytes(bytes) = &*self.data { Some(bytes) } else { None }
    }

    /// If it is what is `expected`, the checks of its pages. `empty` has none yet, and starts where the reference does.
    pub(super) fn verify(&self, expected: Fingerprint, mut empty: Checks) -> Result<Option<Arc<Checks>>, HistoryError> {
        const PIECE: u64 = 64 * PAGE as u64;
        // Those who come meanwhile wait for the result.
        let mut survey = self.survey.lock().unwrap_or_else(PoisonError::into_inner);
        if survey.as_ref().is_none_or(|(found, _)| *found != expected) {
            let (size, mut done, mut hasher, mut piece) = (self.size(), 0, Xxh3Default::new(), Vec::new());
            while done < size {
                // Its pages are counted back from its end.
                piece.resize(((size - done - 1) % PIECE + 1) as usize, 0);
                self.read(done, &mut piece)?;
                hasher.update(&piece);
                if self.bytes().is_none() {
                    empty.add(&piece);
                }
                done += piece.len() as u64;
            }
            *survey = Some((Fingerprint { size, hash: hasher.digest() }, Arc::new(empty)));
        }
        Ok(survey.clone().filter(|(found, _)| *found == expected).map(|(_, checks)| checks))
    }

    /// Fills `bytes` from `offset`. They must lie within the size.
    pub(crate) fn read(&self, offset: u64, bytes: &mut [u8]) -> Result<(), HistoryError> {
        match &*self.data {
            Data::Bytes(all) => bytes.copy_from_slice(&all[offset as usize..][..bytes.len()]),
            Data::Temporary(file) => file.read_at(offset, bytes)?,
            Data::File { file, .. } => {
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
