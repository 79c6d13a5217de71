//! Why compression or decompression failed.

use std::io;
use std::path::PathBuf;

use lz_core::internal::OutOfMemory;

use super::Damage;
use super::layout::{Fingerprint, VERSION};

/// Why an [`Encoder`](crate::Encoder) failed.
///
/// Through [`io::Write`], a failure of the writer comes back as it is, and any other inside an [`io::Error`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum EncodeError {
    /// The input could not be read.
    #[error(transparent)]
    Read(io::Error),
    /// The archive could not be written.
    #[error(transparent)]
    Write(io::Error),
    /// The operating system refused memory.
    #[error("out of memory: could not allocate {bytes} bytes")]
    OutOfMemory { bytes: usize },
    /// The history on disk failed.
    #[error(transparent)]
    History(HistoryError),
    /// An earlier failure has left the archive incomplete.
    #[error("the archive is incomplete after an earlier error")]
    AlreadyFailed,
}

/// Why a [`Decoder`](crate::Decoder) or a [`Summary`](crate::Summary) failed. Offsets count the bytes of the archive.
///
/// Through [`io::Read`], a failure of the reader comes back as it is, and any other inside an [`io::Error`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum DecodeError {
    /// The archive could not be read.
    #[error(transparent)]
    Read(io::Error),
    /// The decoded bytes could not be written.
    #[error(transparent)]
    Write(io::Error),
    /// The input has no bytes at all.
    #[error("not an lzc archive: the input is empty")]
    Empty,
    /// The input starts like nothing that is known.
    #[error("not an lzc archive")]
    NotAnArchive,
    /// The input starts like the files of another compressor.
    #[error("not an lzc archive: it is in {name} format")]
    OtherFormat { name: &'static str },
    /// A member has a later version of the format.
    #[error("the archive has the newer format version {version} at byte {offset}; this lzc reads up to {VERSION}")]
    NewerVersion { version: u8, offset: u64 },
    /// A member has a flag that this version does not define.
    #[error("the archive has unknown flags {flags:#04x} at byte {offset}; a newer lzc may read it")]
    UnknownFlags { flags: u8, offset: u64 },
    /// A member has a kind of record that this version does not define, and may not skip.
    #[error("the archive has a record of the unknown kind {kind} at byte {offset}; a newer lzc may read it")]
    UnknownRecord { kind: u8, offset: u64 },
    /// A member is a patch, and [`DecodeOptions::reference`](crate::DecodeOptions::reference) is not set.
    #[error("the archive is a patch, and needs its reference: {expected}")]
    MissingReference { expected: Fingerprint },
    /// A member is a patch against other bytes than the reference's, of which there are `size`.
    #[error("wrong reference: the patch needs {expected}, and this one has {}", mismatch(expected, *size))]
    WrongReference { expected: Fingerprint, size: u64 },
    /// The history on disk failed.
    #[error(transparent)]
    History(HistoryError),
    /// A member needs more than [`DecodeOptions::memory`](crate::DecodeOptions::memory), and may not use a disk.
    ///
    /// A member of format version 1 is refused before any of it is decoded. One of version 2 does not say how long it
    /// is, so it is refused when it has outgrown the limit, which is never passed.
    #[error("decoding needs {needed} bytes of memory, and the limit is {limit}")]
    OverBudget { needed: u64, limit: u64 },
    /// On a 32-bit machine, a member's copies may start further back than a distance can count there.
    #[error("the archive reaches back more than 4 GiB, which needs a 64-bit build of lzc")]
    Needs64Bits,
    /// The operating system refused memory.
    #[error("out of memory: could not allocate {bytes} bytes")]
    OutOfMemory { bytes: usize },
    /// The archive holds more than [`decompress`](crate::decompress) was allowed to return.
    #[error("the archive holds more than the limit of {limit} bytes")]
    TooLong { limit: usize },
    /// The input ends inside a member.
    #[error("the archive is truncated: it ends at byte {offset}")]
    Truncated { offset: u64 },
    /// The header, block or trailer that starts at `offset` is wrong.
    #[error("the archive is damaged at byte {offset}: {damage}")]
    Damaged { offset: u64, damage: Damage },
    /// What follows a member is neither another member nor zeros.
    #[error("trailing garbage after the archive, at byte {offset}")]
    TrailingBytes { offset: u64 },
    /// An appended member does not stand behind the members that it was appended to.
    #[error("the member at byte {offset} was appended to other data than what comes before it")]
    WrongForerunner { offset: u64 },
    /// A range starts beyond the `len` bytes that there are.
    #[error("the range starts at byte {start}, past the end at byte {len}")]
    PastEnd { start: u64, len: u64 },
    /// No entry has this name.
    #[error("there is no entry {name:?}")]
    NoSuchEntry { name: String },
    /// A region names no bases.
    #[error("cannot read the region {region:?}: {reason}")]
    Region { region: String, reason: String },
    /// The decoder was used again after a failure.
    #[error("decoding cannot go on after an earlier error")]
    AlreadyFailed,
}

impl DecodeError {
    /// Fails unless every distance up to `reach` fits a `usize`. One that does not would pass for damage.
    pub(crate) fn check_reach(reach: u64) -> Result<(), Self> {
        usize::try_from(reach).map(drop).map_err(|_| Self::Needs64Bits)
    }

    /// The same error once more, for a fault in an archive's bytes that several reads may meet.
    pub(crate) fn repeated(&self) -> Self {
        match *self {
            Self::NewerVersion { version, offset } => Self::NewerVersion { version, offset },
            Self::UnknownFlags { flags, offset } => Self::UnknownFlags { flags, offset },
            Self::UnknownRecord { kind, offset } => Self::UnknownRecord { kind, offset },
            Self::Truncated { offset } => Self::Truncated { offset },
            Self::Damaged { offset, damage } => Self::Damaged { offset, damage },
            Self::TrailingBytes { offset } => Self::TrailingBytes { offset },
            Self::WrongForerunner { offset } => Self::WrongForerunner { offset },
            _ => Self::AlreadyFailed,
        }
    }
}

impl Damage {
    /// The error for this damage in the record that starts at `offset`.
    pub(crate) fn at(self, offset: u64) -> DecodeError {
        DecodeError::Damaged { offset, damage: self }
    }
}

fn mismatch(expected: &Fingerprint, size: u64) -> String {
    if size == expected.size { "the size but another hash".into() } else { format!("{size} bytes") }
}

/// Why earlier bytes could not be put on a disk, or had from it.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum HistoryError {
    /// The reference could not be read.
    #[error("cannot read the reference: {0}")]
    Reference(io::Error),
    /// A second read of the reference gave other bytes than the first.
    #[error("the reference changed while it was in use")]
    ReferenceChanged,
    /// The file that serves as its own history could not be read back.
    #[error("cannot read the uncompressed file back: {0}")]
    File(io::Error),
    /// That file gave other bytes than it had before.
    #[error("the uncompressed file changed while it was in use")]
    FileChanged,
    /// The spool could not be made, written or read.
    #[error("cannot keep the history in a temporary file in {}: {error}", directory.display())]
    Spool { directory: PathBuf, error: io::Error },
}

/// Why the history failed: what both directions have in common.
#[derive(Debug)]
pub(crate) enum Failure {
    Memory(OutOfMemory),
    Disk(HistoryError),
}

impl From<OutOfMemory> for Failure {
    fn from(error: OutOfMemory) -> Self {
        Self::Memory(error)
    }
}

impl From<HistoryError> for Failure {
    fn from(error: HistoryError) -> Self {
        Self::Disk(error)
    }
}

impl From<Failure> for EncodeError {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Memory(error) => error.into(),
            Failure::Disk(error) => Self::History(error),
        }
    }
}

impl From<Failure> for DecodeError {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Memory(error) => error.into(),
            Failure::Disk(error) => Self::History(error),
        }
    }
}

impl From<OutOfMemory> for EncodeError {
    fn from(OutOfMemory { bytes }: OutOfMemory) -> Self {
        Self::OutOfMemory { bytes }
    }
}

impl From<OutOfMemory> for DecodeError {
    fn from(OutOfMemory { bytes }: OutOfMemory) -> Self {
        Self::OutOfMemory { bytes }
    }
}

impl From<EncodeError> for io::Error {
    fn from(error: EncodeError) -> Self {
        match error {
            EncodeError::Read(error) | EncodeError::Write(error) => error,
            EncodeError::OutOfMemory { .. } => Self::new(io::ErrorKind::OutOfMemory, error),
            EncodeError::History(_) | EncodeError::AlreadyFailed => Self::other(error),
        }
    }
}

impl From<DecodeError> for io::Error {
    fn from(error: DecodeError) -> Self {
        let kind = match error {
            DecodeError::Read(error) | DecodeError::Write(error) => return error,
            DecodeError::Empty | DecodeError::Truncated { .. } => io::ErrorKind::UnexpectedEof,
            DecodeError::OverBudget { .. } | DecodeError::OutOfMemory { .. } => io::ErrorKind::OutOfMemory,
            DecodeError::History(_) | DecodeError::AlreadyFailed => io::ErrorKind::Other,
            DecodeError::Needs64Bits => io::ErrorKind::Unsupported,
            DecodeError::NoSuchEntry { .. } => io::ErrorKind::NotFound,
            DecodeError::PastEnd { .. } | DecodeError::Region { .. } => io::ErrorKind::InvalidInput,
            _ => io::ErrorKind::InvalidData,
        };
        Self::new(kind, error)
    }
}
