//! Estimates, without inflating anything, whether an input is mostly deflate streams.

use super::framing::{Header, HeaderFinder};

/// The input is judged in stretches of this size, by so many of their bytes.
const STRETCH: usize = 16 << 10;
const SAMPLES: usize = 256;
/// Of 100 samples, 63 differ in noise, and about 20 in text. A zip's small entries are in between.
const DISTINCT_IN_100: usize = 42;

/// It takes the bytes that look like noise after a header for a stream.
#[derive(Debug)]
pub struct StreamGauge {
    finder: HeaderFinder,
    /// A gzip file is nothing but streams, whatever they look like.
    starts_as_gzip: bool,
    follows_header: bool,
    total: u64,
    in_streams: u64,
}

impl StreamGauge {
    pub fn new() -> Self {
        Self { finder: HeaderFinder::new(), starts_as_gzip: false, follows_header: false, total: 0, in_streams: 0 }
    }

    /// Takes the next bytes of the input.
    pub fn see(&mut self, bytes: &[u8]) {
        if self.total == 0 && self.finder.next_magic(bytes) == 0 {
            self.starts_as_gzip = matches!(Header::of(bytes), Header::Deflate { is_gzip: true, .. });
        }
        self.total += bytes.len() as u64;
        for stretch in bytes.chunks(STRETCH) {
            let has_header = self.has_header(stretch);
            let is_stream = (self.follows_header || has_header) && looks_like_noise(stretch);
            self.in_streams += if is_stream { stretch.len() as u64 } else { 0 };
            self.follows_header = is_stream || has_header;
        }
    }

    pub fn is_mostly_streams(&self) -> bool {
        self.starts_as_gzip || 2 * self.in_streams > self.total
    }

    fn has_header(&self, mut bytes: &[u8]) -> bool {
        loop {
            bytes = &bytes[self.finder.next_magic(bytes)..];
            match Header::of(bytes) {
                Header::Deflate { .. } => return true,
                _ if bytes.is_empty() => return false,
                _ => bytes = &bytes[1..],
            }
        }
    }
}

fn looks_like_noise(bytes: &[u8]) -> bool {
    let (mut seen, samples) = ([false; 256], bytes.iter().step_by(bytes.len().div_ceil(SAMPLES) | 1));
    let count = samples.len();
    let distinct = samples.filter(|&&byte| !std::mem::replace(&mut seen[usize::from(byte)], true)).count();
    100 * distinct >= DISTINCT_IN_100 * count
}
