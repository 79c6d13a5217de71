//! Telling that data is compressed already, to say what to do about it.

use std::io::{self, IsTerminal, Read};

use crate::MAGIC;
use crate::transforms::StreamGauge;

/// How many bytes tell.
pub const HEAD_LEN: usize = 6;

const FORMATS: [(&[u8], &str); 7] = [
    (&MAGIC, "lzc"),
    (b"\x1f\x8b\x08", "gzip"),
    (b"\xfd7zXZ\0", "xz"),
    (b"\x28\xb5\x2f\xfd", "zstd"),
    (b"BZh", "bzip2"),
    (b"\x04\x22\x4d\x18", "lz4"),
    (b"PK\x03\x04", "zip"),
];

/// The name of the format. But for zip, the program of that name unpacks it with `-dc`.
pub fn compressed_format(head: &[u8]) -> Option<&'static str> {
    FORMATS.iter().find(|(magic, _)| head.starts_with(magic)).map(|&(_, name)| name)
}

/// A reader that looks at what passes, if there is a terminal to tell.
pub struct PackedInput<R> {
    reader: R,
    head: Option<Vec<u8>>,
    /// There is none where the streams are inflated anyway.
    gauge: Option<StreamGauge>,
}

impl<R> PackedInput<R> {
    pub fn new(reader: R, inflates: bool) -> Self {
        let is_seen = io::stderr().is_terminal();
        Self { reader, head: is_seen.then(Vec::new), gauge: (is_seen && !inflates).then(StreamGauge::new) }
    }

    pub fn advice(self) -> Option<String> {
        match compressed_format(&self.head?) {
            Some(format @ ("xz" | "zstd" | "bzip2")) => {
                Some(format!("it is in {format} format, which hides its repeats; unpack it first, with {format} -dc"))
            }
            _ if self.gauge?.is_mostly_streams() => {
                Some("it is mostly gzip or zip data; --inflate would compress what is inside".into())
            }
            _ => None,
        }
    }
}

impl<R: Read> Read for PackedInput<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.reader.read(buffer)?;
        if let Some(head) = &mut self.head {
            head.extend(buffer[..len].iter().take(HEAD_LEN - head.len()));
        }
        if let Some(gauge) = &mut self.gauge {
            gauge.see(&buffer[..len]);
        }
        Ok(len)
    }
}
