//! Why an append failed.

use std::io;

use crate::entries::MAX_NAME;
use crate::format::{DecodeError, EncodeError};
use crate::levels::OptionsError;

/// Why an [`Appender`](crate::Appender) failed. The store then holds what it held before.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum AppendError {
    /// The options are refused.
    #[error(transparent)]
    Options(#[from] OptionsError),
    /// The store is no archive, is damaged, or could not be read.
    #[error(transparent)]
    Store(#[from] DecodeError),
    /// The store holds a patch, or the options have a reference.
    #[error("a patch cannot be appended to, and a store takes no reference: its history is what it holds")]
    Patch,
    /// The store could not be locked.
    #[error("cannot lock the store: {0}")]
    Lock(io::Error),
    /// The name of an entry is empty or too long.
    #[error("the name of an entry must have from 1 to {MAX_NAME} bytes")]
    Name,
    /// The input could not be read, or the store could not be written or synced.
    #[error(transparent)]
    Encode(#[from] EncodeError),
}
