//! The index that lzc writes, as the second decoder reads it from its page.

use std::io::Cursor;

use lzc::{ArchiveReader, Code};

use crate::golden_files::good;
use crate::inputs::{Random, fasta};
use crate::product::{compress, options};
use crate::second::read_index;

/// The second decoder's names, offsets and sizes, through all members from the last back.
fn entries_by_the_page(mut archive: &[u8]) -> (Vec<(Vec<u8>, usize, usize)>, usize) {
    let mut members = Vec::new();
    while !archive.is_empty() {
        let index = read_index(archive).unwrap();
        archive = &archive[..index.start];
        members.push(index);
    }
    let (mut entries, mut start) = (Vec::new(), 0);
    for index in members.iter().rev() {
        let ends = index.names.iter().skip(1).map(|name| name.0).chain([index.decoded_bytes]);
        for ((offset, name), end) in index.names.iter().zip(ends) {
            entries.push((name.clone(), start + offset, end - offset));
        }
        for entry in &index.entries {
            let parent = index.names.iter().rfind(|name| name.0 <= entry.offset);
            let name = parent.map_or(entry.name.clone(), |parent| [&parent.1[..], b"/", &entry.name].concat());
            entries.push((name, start + entry.offset, entry.size));
        }
        start += index.decoded_bytes;
    }
    entries.sort();
    (entries, start)
}

/// Returns the number of entries.
fn assert_agreement(archive: &[u8], size: usize) -> usize {
    let entries = ArchiveReader::new(Cursor::new(archive)).unwrap().entries().unwrap();
    let mut entries: Vec<_> = entries.into_iter().map(|it| (it.name, it.offset as usize, it.size as usize)).collect();
    entries.sort();
    let count = entries.len();
    assert_eq!(entries_by_the_page(archive), (entries, size));
    count
}

#[test]
fn the_golden_indexes_hold_their_entries() {
    let indexed: Vec<_> = good(2).into_iter().filter(|good| good.name.starts_with("seekable")).collect();
    let counts: Vec<_> = indexed.iter().map(|good| assert_agreement(&good.archive, good.bytes.len())).collect();
    assert_eq!(counts, [3, 8]);
}

#[test]
fn an_index_of_many_pages_is_read_from_the_page() {
    let (mut random, mut input, mut bases) = (Random(3), fasta(6000), Vec::new());
    input.push(b'\n');
    for record in 0..30_000 {
        bases.push(random.below(9));
        input.extend(format!(">{record}_{} x\n{}\n", random.below(1 << 30), "A".repeat(bases[record])).bytes());
    }
    let mut options = options(1, Code::Auto).with_limits(u64::MAX, 300);
    options.seekable = true;
    let archive = compress(&input, &options);
    assert!(assert_agreement(&archive, input.len()) > bases.len());

    let index = read_index(&archive).unwrap();
    assert!(index.pages_of_blocks > 1 && index.pages_of_entries > 1);
    let counted: Vec<_> = index.entries.iter().map(|entry| entry.bases.unwrap()).collect();
    assert!(counted.ends_with(&bases));
}
