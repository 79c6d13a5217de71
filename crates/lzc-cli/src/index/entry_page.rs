//! A page of the index that lists entries: a filter of their names, and then the entries as an archive of their own.

use lz_core::internal::common_prefix;
use xxhash_rust::xxh3::xxh3_64;

use super::numbers::{put, put_bytes, take, take_bytes};
use crate::entries::{Bases, Content, Entry, MAX_NAME, plain_name};
use crate::format::{Damage, EncodeError, MAX_WINDOW};

/// The most bytes in a page's list. A page ends at half of that: a series repeats its names, so a longer list is smaller,
/// but a look-up decodes one whole.
const MAX_LIST: usize = 1 << 20;
const MAX_ENTRIES: usize = 1 << 17;
/// With so many bits for a name, and four set, a look-up decodes one page in eighteen in vain.
const FILTER_BITS: usize = 6;
const PROBES: u64 = 4;

/// Compression, and decompression up to a limit. They are passed in, since they lie above the index.
pub(crate) type Pack = fn(&[u8]) -> Result<Vec<u8>, EncodeError>;
pub(crate) type Unpack = fn(&[u8], usize) -> Option<Vec<u8>>;

/// The byte and the bit of each probe for the name with `hash`.
fn probes(hash: u64, filter_len: usize) -> impl Iterator<Item = (usize, u8)> {
    let bit = move |probe| ((hash & 0xffff_ffff) + probe * (hash >> 32)) % (8 * filter_len as u64);
    (0..PROBES).map(bit).map(|bit| ((bit / 8) as usize, 1 << (bit % 8)))
}

/// A page that is being filled.
#[derive(Debug, Default)]
pub(super) struct OpenPage {
    hashes: Vec<u64>,
    names: Vec<u8>,
    numbers: Vec<u8>,
    last_name: Vec<u8>,
    pub last_end: u64,
}

impl OpenPage {
    pub fn add(&mut self, entry: Entry) {
        self.hashes.push(xxh3_64(plain_name(&entry.name)));
        let shared = common_prefix(&entry.name, &self.last_name);
        put(&mut self.names, shared as u64);
        put_bytes(&mut self.names, &entry.name[shared..]);
        let mut put_all = |numbers: &[u64]| numbers.iter().for_each(|&number| put(&mut self.numbers, number));
        put_all(&[entry.offset - self.last_end, entry.size]);
        match entry.content {
            Content::Bytes => put_all(&[0]),
            Content::Link(target) => {
                put_all(&[1]);
                put_bytes(&mut self.names, &target);
            }
            Content::Sequence(Bases { start, count, width, stride }) => {
                put_all(&[2, start, entry.size - start - count, width, stride]);
            }
        }
        (self.last_name, self.last_end) = (entry.name, entry.offset + entry.size);
    }

    pub fn is_empty(&self) -> bool {
        self.hashes.is_empty()
    }

    pub fn is_full(&self) -> bool {
        self.names.len() + self.numbers.len() >= MAX_LIST / 2 || self.hashes.len() == MAX_ENTRIES
    }

    pub fn into_payload(self, pack: Pack) -> Result<Vec<u8>, EncodeError> {
        let mut filter = vec![0; (self.hashes.len() * FILTER_BITS).div_ceil(8)];
        for hash in self.hashes {
            probes(hash, filter.len()).for_each(|(byte, bit)| filter[byte] |= bit);
        }
        let (mut payload, mut list) = (Vec::new(), Vec::new());
        put_bytes(&mut list, &self.names);
        list.extend(self.numbers);
        put_bytes(&mut payload, &filter);
        payload.extend(pack(&list)?);
        Ok(payload)
    }
}

#[derive(Debug)]
pub(crate) struct EntryPage<'a> {
    filter: &'a [u8],
    packed: &'a [u8],
}

impl<'a> EntryPage<'a> {
    pub fn new(mut payload: &'a [u8]) -> Result<Self, Damage> {
        match take_bytes(&mut payload)? {
            [] => Err(Damage::Index),
            filter => Ok(Self { filter, packed: payload }),
        }
    }

    pub fn may_hold(&self, name: &[u8]) -> bool {
        probes(xxh3_64(plain_name(name)), self.filter.len()).all(|(byte, bit)| self.filter[byte] & bit != 0)
    }

    /// Gives `found` each entry, with its offset in the member.
    pub fn read(&self, unpack: Unpack, found: &mut dyn FnMut(&Entry)) -> Result<(), Damage> {
        let list = unpack(self.packed, MAX_LIST).ok_or(Damage::Index)?;
        let mut numbers = &list[..];
        let mut names = take_bytes(&mut numbers)?;
        let mut entry = Entry { name: Vec::new(), offset: 0, size: 0, content: Content::Bytes };
        while !names.is_empty() {
            entry.name.truncate(Damage::at_most("shared part of a name", take(&mut names)?, entry.name.len())?);
            entry.name.extend_from_slice(take_bytes(&mut names)?);
            let mut number = || take(&mut numbers);
            (entry.offset, entry.size) = (entry.offset + entry.size + number()?, number()?);
            entry.content = match number()? {
                0 => Content::Bytes,
                1 => Content::Link(take_bytes(&mut names)?.into()),
                2 => {
                    let (start, others, width, stride) = (number()?, number()?, number()?, number()?);
                    let count =
                        entry.size.checked_sub(start + others).filter(|_| width <= stride).ok_or(Damage::Index)?;
                    Content::Sequence(Bases { start, count, width, stride })
                }
                _ => return Err(Damage::Index),
            };
            if entry.name.len() > MAX_NAME || entry.offset > MAX_WINDOW {
                return Err(Damage::Index);
            }
            found(&entry);
        }
        if numbers.is_empty() { Ok(()) } else { Err(Damage::Index) }
    }
}
