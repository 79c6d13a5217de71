//! format-index.md: reads an archive's index from its end, and holds it against the records.

use std::collections::BTreeMap;

use twox_hash::XxHash3_64;

use super::{Input, Result, decode, must};
use crate::features::Features;

#[derive(Debug, PartialEq, Eq)]
pub struct Entry {
    pub name: Vec<u8>,
    pub offset: usize,
    pub size: usize,
    /// The bases of a FASTA record.
    pub bases: Option<usize>,
}

/// What the index of a member says.
#[derive(Default)]
pub struct Index {
    /// Where the member starts in the archive.
    pub start: usize,
    pub decoded_bytes: usize,
    pub names: Vec<(usize, Vec<u8>)>,
    /// With each hard link in the place of its target.
    pub entries: Vec<Entry>,
    pub pages_of_blocks: usize,
    pub pages_of_entries: usize,
}

struct Record<'a> {
    kind: usize,
    a: usize,
    payload: &'a [u8],
}

impl Record<'_> {
    fn letter(&self) -> Option<u8> {
        (self.kind == 8 && self.a & 0xFFFF == 0x5A4C).then_some((self.a >> 16) as u8)
    }
}

fn number(bytes: &mut &[u8]) -> Result<usize> {
    let len = bytes.iter().take(7).position(|&byte| byte < 0x80).ok_or("a number has at most seven bytes")? + 1;
    let value = bytes.split_off(..len).unwrap().iter().rfold(0, |sum, &byte| sum << 7 | usize::from(byte & 0x7F));
    must(value < 1 << 48, "a number is below 2^48").map(|()| value)
}

fn bytes<'a>(bytes: &mut &'a [u8]) -> Result<&'a [u8]> {
    let len = number(bytes)?;
    bytes.split_off(..len).ok_or("so many bytes follow")
}

/// The index of the last member of `archive`.
pub fn read_index(archive: &[u8]) -> Result<Index> {
    let mut last_bytes = archive.len().saturating_sub(40)..archive.len();
    let footer =
        last_bytes.find(|&at| archive[at..].starts_with(&[0x8D, 0x4C, 0x5A, 0x66, 0x10])).ok_or("no footer")?;
    let mut payload = Input::at_member(&archive[footer + 7..]);
    let (directory, own_offset) = (payload.integer(8)?, payload.integer(8)?);
    let mut index = Index { start: footer - own_offset, ..Index::default() };
    let records = records_of(&archive[index.start..])?;
    let before_blocks = || records.values().take_while(|record| record.kind >= 8);
    must(before_blocks().filter(|record| record.letter() == Some(b'i')).count() == 1, "one announcement comes first")?;

    let (mut blocks, mut listed_notes) = (Vec::new(), Vec::new());
    for part in records.range(directory..own_offset).map(|(_, record)| record) {
        must(part.letter() == Some(b'd'), "the directory stands in a row, just before the footer")?;
        let mut rows = part.payload;
        while !rows.is_empty() {
            let (letter, offset) = (number(&mut rows)? as u8, number(&mut rows)?);
            let note = records.get(&offset).filter(|note| note.letter() == Some(letter)).ok_or("a row names a note")?;
            let mut payload = note.payload;
            listed_notes.push(offset);
            match letter {
                b'n' => index.names.push((number(&mut payload)?, payload.to_vec())),
                b'e' => read_entries(payload, &mut index)?,
                _ => {
                    let page = read_blocks(payload)?;
                    let sums = [page.len(), page.iter().map(|it| it[1]).sum(), page.iter().map(|it| it[2]).sum()];
                    let stated = [number(&mut rows)?, number(&mut rows)?, number(&mut rows)?];
                    must(sums == stated && (1..=1024).contains(&page.len()), "a row has the sums of its page")?;
                    blocks.extend(page.iter().map(|it| (it[0], it[1])));
                    index.decoded_bytes += sums[2];
                    index.pages_of_blocks += 1;
                }
            }
        }
    }
    let notes = records.iter().filter(|(_, record)| matches!(record.letter(), Some(b'n' | b'b' | b'e')));
    must(notes.map(|(&offset, _)| offset).eq(listed_notes), "the directory lists the notes in order")?;
    must(blocks == blocks_among(&records), "the pages list all blocks in order").map(|()| index)
}

/// The records of a member that is no patch, by their offsets.
fn records_of(member: &[u8]) -> Result<BTreeMap<usize, Record<'_>>> {
    let (mut input, mut records, seen) = (Input::at_member(member), BTreeMap::new(), &mut Features::default());
    input.bytes(5)?;
    if input.head(seen)?.kind == 2 {
        input.bytes(8).and_then(|_| input.check())?;
    }
    loop {
        let (offset, head) = (member.len() - input.rest.len(), input.head(seen)?);
        if head.kind == 0 {
            return Ok(records);
        }
        records.insert(offset, Record { kind: head.kind, a: head.a, payload: input.bytes(head.b)? });
        input.check()?;
    }
}

/// The first record and the text of each block.
fn blocks_among(records: &BTreeMap<usize, Record>) -> Vec<(usize, usize)> {
    let (mut blocks, mut first_record) = (Vec::new(), None);
    for (&offset, record) in records {
        match record.kind {
            4 | 6 => first_record = first_record.or(Some(offset)),
            1..=3 | 5 => blocks.push((first_record.take().unwrap_or(offset), record.a)),
            _ => {}
        }
    }
    blocks
}

fn read_blocks(mut page: &[u8]) -> Result<Vec<[usize; 3]>> {
    let (mut blocks, mut offset) = (Vec::new(), 0);
    while !page.is_empty() {
        offset += number(&mut page)?;
        blocks.push([offset, number(&mut page)?, number(&mut page)?]);
    }
    Ok(blocks)
}

fn without_dots(name: &[u8]) -> &[u8] {
    name.strip_prefix(b"./").map_or(name, without_dots)
}

fn read_entries(mut page: &[u8], index: &mut Index) -> Result<()> {
    let (filter, mut list) = (bytes(&mut page)?, Vec::new());
    decode(page, None, &mut list, &mut Features::default())?;
    must(!filter.is_empty() && list.len() <= 1 << 20, "a page has a filter, and a list of at most 2^20 bytes")?;
    let mut numbers = &list[..];
    let (mut names, mut name, mut end) = (bytes(&mut numbers)?, Vec::new(), 0);
    while !names.is_empty() {
        let shared = name.get(..number(&mut names)?).ok_or("shared is at most the length of name")?;
        name = [shared, bytes(&mut names)?].concat();
        let (offset, size) = (end + number(&mut numbers)?, number(&mut numbers)?);
        let mut entry = Entry { name: name.clone(), offset, size, bases: None };
        end = offset + size;
        match number(&mut numbers)? {
            0 => {}
            1 => {
                let target = without_dots(bytes(&mut names)?);
                let target = index.entries.iter().rfind(|it| without_dots(&it.name) == target).ok_or("no target")?;
                (entry.offset, entry.size) = (target.offset, target.size);
            }
            2 => {
                let [start, others, _width, _stride] = [(); 4].map(|()| number(&mut numbers));
                entry.bases = Some(size - start? - others?);
            }
            _ => return Err("the kind is at most 2"),
        }
        let hash = XxHash3_64::oneshot(without_dots(&name)) as usize;
        let mut bits = (0..4).map(|i| (hash % (1 << 32) + i * (hash >> 32)) % (8 * filter.len()));
        must(bits.all(|k| filter[k / 8] & 1 << (k % 8) != 0), "the filter holds each name")?;
        index.entries.push(entry);
    }
    index.pages_of_entries += 1;
    must(numbers.is_empty(), "the names and the numbers end together")
}
