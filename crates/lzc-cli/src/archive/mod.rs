//! `Encoder`, `Decoder` and `Summary`: the only place that knows all the parts of an archive.

mod decode_options;
mod decoder;
mod encoder;
mod head;
mod in_order;
mod inflating;
mod intake;
mod kept_text;
mod member;
mod patch_source;
mod pipeline;
mod progress;
mod retry;
mod slices;
mod summary;
mod unpackers;

pub use decode_options::DecodeOptions;
pub use decoder::Decoder;
pub(crate) use decoder::unpack_note;
pub use encoder::Encoder;
pub(crate) use encoder::Findings;
pub(crate) use in_order::{Event, InOrder};
pub use progress::EncodeProgress;
pub use slices::{compress, decompress};
pub use summary::Summary;
