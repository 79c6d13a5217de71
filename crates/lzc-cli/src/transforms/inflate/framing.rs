//! Finds the headers of gzip members and zip entries, which is where deflate streams start.

use memchr::memchr;
use memchr::memmem::Finder;

const GZIP_MAGIC: &[u8] = b"\x1f\x8b\x08";
const ZIP_MAGIC: &[u8] = b"PK\x03\x04";
/// The longest name or comment in a gzip header.
const LONGEST_STRING: usize = 4096;
/// So much is searched for one magic number before the other, so that neither search runs far ahead in vain.
const STRIDE: usize = 16 << 10;

/// What follows a magic number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Header {
    /// A stream starts after `len` bytes.
    Deflate {
        len: usize,
        is_gzip: bool,
    },
    Encrypted,
    /// No header, or that of an entry which is not deflated.
    Other,
    /// More bytes are needed to tell.
    Cut,
}

#[derive(Debug)]
pub struct HeaderFinder {
    gzip: Finder<'static>,
    zip: Finder<'static>,
}

impl HeaderFinder {
    pub fn new() -> Self {
        Self { gzip: Finder::new(GZIP_MAGIC), zip: Finder::new(ZIP_MAGIC) }
    }

    /// The first place at which `bytes` have a magic number, or end within what may be one. Or else their length.
    pub fn next_magic(&self, bytes: &[u8]) -> usize {
        let (mut start, mut stride) = (0, 64);
        while start < bytes.len() {
            let stretch = &bytes[start..bytes.len().min(start + stride + ZIP_MAGIC.len() - 1)];
            if let Some(found) = self.gzip.find(stretch).into_iter().chain(self.zip.find(stretch)).min() {
                return start + found;
            }
            (start, stride) = (start + stride, STRIDE.min(4 * stride));
        }
        let may_start = |&at: &usize| GZIP_MAGIC.starts_with(&bytes[at..]) || ZIP_MAGIC.starts_with(&bytes[at..]);
        (bytes.len().saturating_sub(ZIP_MAGIC.len())..bytes.len()).find(may_start).unwrap_or(bytes.len())
    }
}

impl Header {
    /// `bytes` start where [`HeaderFinder::next_magic`] has said.
    pub fn of(bytes: &[u8]) -> Self {
        let header = if bytes.first() == GZIP_MAGIC.first() { gzip_header(bytes) } else { zip_header(bytes) };
        match header {
            Some(Self::Deflate { len, .. }) if len > bytes.len() => Self::Cut,
            header => header.unwrap_or(Self::Cut),
        }
    }
}

fn number_at(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u16::from_le_bytes(*bytes.get(at..)?.first_chunk()?).into())
}

fn gzip_header(bytes: &[u8]) -> Option<Header> {
    const CHECK: u8 = 2;
    const EXTRA: u8 = 4;
    const NAME: u8 = 8;
    const COMMENT: u8 = 16;
    let &[_, _, _, flags, _, _, _, _, effort, _] = bytes.first_chunk()?;
    if flags >= 32 || effort & !6 != 0 {
        return Some(Header::Other);
    }
    let mut len = if flags & EXTRA == 0 { 10 } else { 12 + number_at(bytes, 10)? };
    for _ in 0..(flags & (NAME | COMMENT)).count_ones() {
        let rest = bytes.get(len..)?;
        match memchr(0, &rest[..rest.len().min(LONGEST_STRING)]) {
            Some(end) => len += end + 1,
            None => return (rest.len() >= LONGEST_STRING).then_some(Header::Other),
        }
    }
    Some(Header::Deflate { len: len + usize::from(flags & CHECK), is_gzip: true })
}

fn zip_header(bytes: &[u8]) -> Option<Header> {
    const DEFLATED: usize = 8;
    const AES: usize = 99;
    let (flags, method) = (number_at(bytes, 6)?, number_at(bytes, 8)?);
    Some(match (method, flags & 1) {
        (DEFLATED, 0) => Header::Deflate { len: 30 + number_at(bytes, 26)? + number_at(bytes, 28)?, is_gzip: false },
        (DEFLATED | AES, 1) => Header::Encrypted,
        _ => Header::Other,
    })
}
