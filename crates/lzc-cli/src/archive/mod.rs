//! `Encoder`, `Decoder` and `Summary`: the only place that knows all the parts of an archive.

mod decode_options;
mod decoder;
mod encoder;
mod in_order;
mod intake;
mod kept_text;
mod member;
mod pipeline;
mod progress;
mod slices;
mod summary;
mod unpackers;

pub use decode_options::DecodeOptions;
pub use decoder::Decoder;
pub use encoder::Encoder;
pub use progress::EncodeProgress;
pub use slices::{compress, decompress};
pub use summary::Summary;

/// Flushes `writer`, again if it is interrupted.
fn flush(writer: &mut impl std::io::Write) -> std::io::Result<()> {
    loop {
        match writer.flush() {
            Err(error) if error.kind() == std::io::ErrorKind::Interrupted => {}
            outcome => return outcome,
        }
    }
}
