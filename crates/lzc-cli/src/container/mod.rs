//! The archive: members of checked blocks, as `docs/format.md` lays them out.

mod decoder;
#[cfg(feature = "cli")]
mod elias_sizes;
mod encoder;
mod error;
mod layout;
mod packer;
mod records;
mod summary;
mod unpackers;
mod window;

pub use decoder::{DecodeOptions, Decoder};
#[cfg(feature = "cli")]
pub(crate) use elias_sizes::EliasSizes;
pub(crate) use encoder::Job;
pub use encoder::{EncodeProgress, Encoder};
pub use error::{DecodeError, EncodeError};
pub use layout::MAGIC;
pub(crate) use layout::{DECODER_MEMORY, MAX_BLOCK, MAX_WINDOW};
pub(crate) use packer::{Packed, Packer};
pub use summary::Summary;
pub(crate) use window::Cursor;

/// Flushes `writer`, again if it is interrupted.
fn flush(writer: &mut impl std::io::Write) -> std::io::Result<()> {
    loop {
        match writer.flush() {
            Err(error) if error.kind() == std::io::ErrorKind::Interrupted => {}
            outcome => return outcome,
        }
    }
}
