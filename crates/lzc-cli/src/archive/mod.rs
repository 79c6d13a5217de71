//! `Encoder`, `Decoder` and `Summary`: the only place that knows all the parts of an archive.

mod decode_options;
mod decoder;
mod encoder;
mod in_order;
mod inflating;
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
#[cfg(feature = "cli")]
pub(crate) use encoder::Findings;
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

/// Reads until `room` is full, and returns how many bytes came and whether more may follow.
fn read_until_full(reader: &mut impl std::io::Read, room: &mut [u8]) -> (usize, std::io::Result<bool>) {
    let mut filled = 0;
    while filled < room.len() {
        match reader.read(&mut room[filled..]) {
            Ok(0) => return (filled, Ok(false)),
            Ok(got) => filled += got,
            Err(error) if error.kind() == std::io::ErrorKind::Interrupted => {}
            Err(error) => return (filled, Err(error)),
        }
    }
    (filled, Ok(true))
}
