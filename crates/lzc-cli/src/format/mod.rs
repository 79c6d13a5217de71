//! The archive format, as `docs/format.md` lays it out: its limits, its records and its errors.

mod damage;
mod ending;
mod error;
mod layout;
mod reader;
mod source;
mod version1;
mod writer;

pub use damage::Damage;
pub(crate) use ending::{LONGEST_ENDING, TRAILER_SIZES, ends_with_trailer, footer_in, may_start_append};
pub(crate) use error::Failure;
pub use error::{DecodeError, EncodeError, HistoryError};
pub(crate) use layout::*;
pub use layout::{Fingerprint, MAGIC};
pub(crate) use reader::{Opening, Record, RecordReader};
pub(crate) use writer::RecordWriter;
