//! Telling from its first bytes that data is compressed already.

use crate::MAGIC;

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
