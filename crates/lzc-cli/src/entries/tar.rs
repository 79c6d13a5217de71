//! Finds the regular files and hard links of a tar: ustar, GNU or pax.

use ::tar::{EntryType, GnuExtSparseHeader, Header};

use super::entry::{Content, Entry, MAX_NAME};

pub(super) const BLOCK: usize = 512;
/// A longer pax header or GNU name is not read, and its file is no entry.
const LONGEST_EXTENSION: u64 = 1 << 20;

#[derive(Debug)]
pub(crate) struct TarScanner {
    position: u64,
    expected: Expected,
    /// What has come of a header or an extension.
    gathered: Vec<u8>,
    next: Overrides,
}

#[derive(Debug)]
enum Expected {
    Header,
    /// More of the map of a sparse file, whose data has this size.
    SparseMap(u64),
    /// The data of a header that describes the next.
    Extension(EntryType, usize),
    /// Bytes to pass up to a position, at which the entry is whole.
    Data(u64, Option<Entry>),
    /// What came was no header.
    Nothing,
}

/// What extensions say of the next file.
#[derive(Debug, Default, PartialEq, Eq)]
struct Overrides {
    name: Option<Vec<u8>>,
    link: Option<Vec<u8>>,
    size: Option<u64>,
    /// A sparse file is not a range of the tar's bytes.
    is_no_entry: bool,
}

/// The header in `block`, if it has the right checksum.
pub(super) fn header_in(block: &[u8]) -> Option<&Header> {
    const CHECKSUM: std::ops::Range<usize> = 148..156;
    let header = Header::from_byte_slice(block.get(..BLOCK)?);
    let sum = |bytes: &[u8]| bytes.iter().map(|&byte| u32::from(byte)).sum::<u32>();
    (header.cksum().ok()? == sum(&block[..BLOCK]) - sum(&block[CHECKSUM]) + sum(b"        ")).then_some(header)
}

impl TarScanner {
    pub fn starting_at(position: u64) -> Self {
        Self { position, expected: Expected::Header, gathered: Vec::new(), next: Overrides::default() }
    }

    pub fn has_ended(&self) -> bool {
        matches!(self.expected, Expected::Nothing)
    }

    pub fn is_between_files(&self) -> bool {
        matches!(self.expected, Expected::Header) && self.gathered.is_empty() && self.next == Overrides::default()
    }

    pub fn push(&mut self, mut bytes: &[u8], found: &mut dyn FnMut(Entry)) {
        loop {
            let (wanted, gathers) = match self.expected {
                Expected::Header | Expected::SparseMap(_) => ((BLOCK - self.gathered.len()) as u64, true),
                Expected::Extension(_, len) => ((len.next_multiple_of(BLOCK) - self.gathered.len()) as u64, true),
                Expected::Data(end, _) => (end - self.position, false),
                Expected::Nothing => return,
            };
            let part;
            (part, bytes) = bytes.split_at(wanted.min(bytes.len() as u64) as usize);
            self.position += part.len() as u64;
            if gathers {
                self.gathered.extend_from_slice(part);
            }
            if (part.len() as u64) < wanted {
                return;
            }
            self.expected = self.after_part(found).unwrap_or(Expected::Nothing);
            self.gathered.clear();
        }
    }

    fn after_part(&mut self, found: &mut dyn FnMut(Entry)) -> Option<Expected> {
        match std::mem::replace(&mut self.expected, Expected::Nothing) {
            // Zeros end a tar, and another may follow.
            Expected::Header if self.gathered == [0; BLOCK] => Some(Expected::Header),
            Expected::Header => self.after_header(),
            Expected::SparseMap(size) => {
                let mut map = GnuExtSparseHeader::new();
                map.as_mut_bytes().copy_from_slice(&self.gathered);
                if map.is_extended() { Some(Expected::SparseMap(size)) } else { self.passing(size) }
            }
            Expected::Extension(kind, len) => {
                self.next.read(kind, &self.gathered[..len]);
                Some(Expected::Header)
            }
            Expected::Data(_, Some(entry)) => {
                let end = entry.offset + entry.size.next_multiple_of(BLOCK as u64);
                found(entry);
                Some(Expected::Data(end, None))
            }
            Expected::Data(_, None) => Some(Expected::Header),
            Expected::Nothing => None,
        }
    }

    fn after_header(&mut self) -> Option<Expected> {
        let header = header_in(&self.gathered)?;
        let (kind, size) = (header.entry_type(), header.entry_size().ok()?);
        if matches!(kind, EntryType::GNULongName | EntryType::GNULongLink | EntryType::XHeader) {
            self.next.is_no_entry |= size > LONGEST_EXTENSION;
            return if size > LONGEST_EXTENSION {
                self.passing(size)
            } else {
                Some(Expected::Extension(kind, size as usize))
            };
        }
        let next = std::mem::take(&mut self.next);
        let (name, size) = (next.name.unwrap_or_else(|| header.path_bytes().into()), next.size.unwrap_or(size));
        let (size, content) = match kind {
            EntryType::Regular | EntryType::Continuous => (size, Content::Bytes),
            EntryType::Link => match next.link.or_else(|| header.link_name_bytes().map(Into::into)) {
                Some(target) if target.len() <= MAX_NAME => (0, Content::Link(target)),
                _ => return Some(Expected::Header),
            },
            EntryType::Directory => return Some(Expected::Header),
            EntryType::GNUSparse if header.as_gnu()?.is_extended() => return Some(Expected::SparseMap(size)),
            _ => return self.passing(size),
        };
        let passing = self.passing(size)?;
        if next.is_no_entry || name.len() > MAX_NAME || name.ends_with(b"/") {
            return Some(passing);
        }
        Some(Expected::Data(self.position + size, Some(Entry { name, offset: self.position, size, content })))
    }

    fn passing(&self, size: u64) -> Option<Expected> {
        Some(Expected::Data(self.position.checked_add(size.checked_next_multiple_of(BLOCK as u64)?)?, None))
    }
}

impl Overrides {
    fn read(&mut self, kind: EntryType, data: &[u8]) {
        let name = || data.split(|&byte| byte == 0).next().map(<[u8]>::to_vec);
        match kind {
            EntryType::GNULongName => self.name = name(),
            EntryType::GNULongLink => self.link = name(),
            _ => pax_records(data).for_each(|(key, value)| match key {
                b"path" => self.name = Some(value.into()),
                b"linkpath" => self.link = Some(value.into()),
                b"size" => self.size = decimal(value),
                _ => self.is_no_entry |= key.starts_with(b"GNU.sparse."),
            }),
        }
    }
}

/// The keys and values of a pax header. The crate's own reader splits it at line feeds, which a value may hold.
fn pax_records(mut data: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    std::iter::from_fn(move || {
        let space = data.iter().position(|&byte| byte == b' ')?;
        let record = data.split_off(..usize::try_from(decimal(&data[..space])?).ok()?)?;
        let pair = record.get(space + 1..)?.strip_suffix(b"\n")?;
        let equals = pair.iter().position(|&byte| byte == b'=')?;
        Some((&pair[..equals], &pair[equals + 1..]))
    })
}

fn decimal(digits: &[u8]) -> Option<u64> {
    str::from_utf8(digits).ok()?.parse().ok()
}
