//! Compression and decompression of slices, in one call each.

use std::io::Write;

use super::decode_options::DecodeOptions;
use super::decoder::Decoder;
use super::encoder::Encoder;
use crate::format::{DecodeError, EncodeError};
use crate::levels::Options;

/// The archive of `bytes`, with the default [`Options`]. It fails only if the system refuses memory.
///
/// ```
/// let archive = lzc_cli::compress(&b"to be or not to be, ".repeat(100))?;
/// assert!(archive.len() < 100);
/// # Ok::<(), lzc_cli::EncodeError>(())
/// ```
pub fn compress(bytes: &[u8]) -> Result<Vec<u8>, EncodeError> {
    let mut encoder = Encoder::new(Vec::new(), &Options::default()).expect("the default options are valid");
    encoder.read_from(bytes)?;
    encoder.finish()
}

/// The bytes that `archive` holds, if they are at most `limit`.
///
/// A small archive can stand for very many bytes. This stops at the limit, so it takes no more than about twice that.
///
/// ```
/// use lzc_cli::{DecodeError, compress, decompress};
///
/// let archive = compress(&[7; 1000])?;
/// assert_eq!(decompress(&archive, 1000)?, [7; 1000]);
/// assert!(matches!(decompress(&archive, 999), Err(DecodeError::TooLong { limit: 999 })));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn decompress(archive: &[u8], limit: usize) -> Result<Vec<u8>, DecodeError> {
    let mut output = Bounded { bytes: Vec::new(), limit, refusal: None };
    let mut decoder = Decoder::with_options(archive, &DecodeOptions::default());
    decoder.read_ahead_while(|| true);
    match decoder.write_to(&mut output) {
        Ok(_) => Ok(output.bytes),
        Err(error) => Err(output.refusal.unwrap_or(error)),
    }
}

struct Bounded {
    bytes: Vec<u8>,
    limit: usize,
    refusal: Option<DecodeError>,
}

impl Write for Bounded {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        let len = self.bytes.len() + bytes.len();
        let capacity = len.checked_next_power_of_two().unwrap_or(len).min(self.limit);
        if len > self.limit {
            self.refusal = Some(DecodeError::TooLong { limit: self.limit });
        } else if self.bytes.try_reserve_exact(capacity - self.bytes.len()).is_err() {
            self.refusal = Some(DecodeError::OutOfMemory { bytes: capacity });
        } else {
            return self.bytes.write(bytes);
        }
        Err(std::io::ErrorKind::OutOfMemory.into())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}
