//! Entries and regions, with an index and without, against what was put in.

use std::io::Cursor;

use lzc_cli::{ArchiveReader, Code, Damage, DecodeError, DecodeOptions, Entry};
use tar::{Builder, EntryType, Header};

use crate::parts::{Parts, open, range_of, seekable};
use crate::records::records;
use crate::texts::{bases, wrapped};
use crate::{compress, decode_with, mixed, options};

pub fn bytes_of(reader: &mut Parts, entry: &Entry) -> Vec<u8> {
    let mut bytes = Vec::new();
    assert_eq!(reader.write_entry(entry, 0..u64::MAX, &mut bytes).unwrap(), entry.size);
    bytes
}

pub fn named(reader: &mut Parts, name: &str) -> Result<Vec<u8>, DecodeError> {
    reader.find(&[name]).map(|entries| bytes_of(reader, &entries[0]))
}

pub fn contents(reader: &mut Parts) -> Vec<(String, Vec<u8>)> {
    let entries = reader.entries().unwrap();
    entries.iter().map(|entry| (String::from_utf8(entry.name.clone()).unwrap(), bytes_of(reader, entry))).collect()
}

pub fn tar_of(files: &[(String, Vec<u8>)]) -> Vec<u8> {
    let mut tar = Builder::new(Vec::new());
    files.iter().for_each(|(name, bytes)| add(&mut tar, Header::new_gnu(), name, bytes));
    tar.into_inner().unwrap()
}

pub fn check_index(archive: &[u8]) -> Result<u64, DecodeError> {
    let mut options = DecodeOptions::default();
    options.check_index = true;
    decode_with(&options, archive).1
}

fn add(tar: &mut Builder<Vec<u8>>, mut header: Header, name: &str, bytes: &[u8]) {
    header.set_size(bytes.len() as u64);
    tar.append_data(&mut header, name, bytes).unwrap();
}

fn link(tar: &mut Builder<Vec<u8>>, kind: EntryType, name: &str, target: &str) {
    let mut header = Header::new_gnu();
    header.set_entry_type(kind);
    header.set_size(0);
    tar.append_link(&mut header, name, target).unwrap();
}

/// A member with its checks made right again.
fn resealed(member: &[u8]) -> Vec<u8> {
    let records = records(member);
    let mut parts = vec![(0, records[0].place.start - 2, 2)];
    for record in &records {
        let (payload, end) = (record.place.end - 4 - record.payload.len(), record.place.end - 4);
        parts.extend([(record.place.start, payload - 2, 2), (payload, end, 4)]);
    }
    parts.push((records.last().unwrap().place.end, member.len() - 6, 2));
    let (mut member, mut check) = (member.to_vec(), crc32fast::Hasher::new());
    for (start, end, len) in parts {
        check.update(&member[start..end]);
        member[end..end + len].copy_from_slice(&check.clone().finalize().to_le_bytes()[..len]);
    }
    member
}

/// Without an index and with one, which must pass its check.
fn both_ways(text: &[u8]) -> [Vec<u8>; 2] {
    let plain = options(1, Code::Auto).with_limits(1 << 24, 7000);
    let archives = [compress(text, &plain), compress(text, &seekable(plain))];
    assert_eq!(check_index(&archives[1]).unwrap(), text.len() as u64);
    archives
}

#[test]
fn the_files_of_a_tar_in_every_dialect() {
    let (long, split, odd) = ("long/".repeat(70) + "name", "a/".repeat(60) + "split", "pax\nname = é");
    let [first, second, third] = [(1, 700), (2, 512), (3, 30_000)].map(|(seed, len)| mixed(seed, len));
    let mut tar = Builder::new(Vec::new());
    add(&mut tar, Header::new_old(), "twice", &first);
    add(&mut tar, Header::new_gnu(), &long, &second);
    add(&mut tar, Header::new_ustar(), &split, &third);
    tar.append_pax_extensions([("path", odd.as_bytes()), ("mtime", b"1.5")]).unwrap();
    add(&mut tar, Header::new_ustar(), "short", &first);
    link(&mut tar, EntryType::Link, "hard", "twice");
    link(&mut tar, EntryType::Link, "to long", &long);
    link(&mut tar, EntryType::Symlink, "soft", "twice");
    link(&mut tar, EntryType::Link, "to soft", "soft");
    add(&mut tar, Header::new_gnu(), "empty", b"");
    tar.append_pax_extensions([("GNU.sparse.major", &b"1"[..])]).unwrap();
    add(&mut tar, Header::new_ustar(), "sparse", &first);
    let text = [tar.into_inner().unwrap(), tar_of(&[("twice".into(), third.clone())])].concat();

    let names = ["twice", &long, &split, odd, "hard", "to long", "empty", "twice"].map(String::from);
    let bytes = [&first, &second, &third, &first, &first, &second, &Vec::new(), &third].map(Vec::clone);
    let expected: Vec<_> = names.into_iter().zip(bytes).collect();
    for archive in both_ways(&text) {
        let mut reader = open(&archive);
        assert!(contents(&mut reader) == expected);
        for (name, bytes) in &expected[1..] {
            assert!(
                named(&mut reader, name).unwrap() == *bytes && named(&mut reader, &format!("./{name}")).is_ok(),
                "{name}"
            );
        }
        for name in ["soft", "to soft", "sparse", "short", ""] {
            assert!(matches!(named(&mut reader, name), Err(DecodeError::NoSuchEntry { .. })), "{name}");
        }
        let (entry, mut part) = (reader.find(&["hard"]).unwrap().remove(0), Vec::new());
        reader.write_entry(&entry, 690..800, &mut part).unwrap();
        assert_eq!(part, first[690..]);
        assert!(matches!(
            reader.write_entry(&entry, 701..800, &mut part),
            Err(DecodeError::PastEnd { start: 701, len: 700 })
        ));
    }
}

#[test]
fn a_name_is_found_among_many_pages() {
    let name = |number: u64| format!("{:x}", number.wrapping_mul(0x9e37_79b9_7f4a_7c15)).repeat(3);
    let text: Vec<u8> = (0..30_000).flat_map(|number| format!(">{}\n{number}\n", name(number)).into_bytes()).collect();
    let archive = compress(&text, &seekable(options(1, Code::Auto)));
    assert!(records(&archive).iter().filter(|record| record.size.to_le_bytes() == *b"LZe\0").count() > 2);
    check_index(&archive).unwrap();
    let mut reader = open(&archive);
    assert_eq!(reader.entries().unwrap().len(), 30_000);
    assert_eq!(reader.ways(), lzc_cli::Ways::default(), "a listing reads no block");
    for number in [1, 15_000, 29_999] {
        assert_eq!(named(&mut reader, &name(number)).unwrap(), format!(">{}\n{number}\n", name(number)).as_bytes());
    }
}

#[test]
fn regions_count_bases_however_the_lines_are_broken() {
    let sequence = bases(1, 3000);
    let ragged = [wrapped(&sequence[..1000], 61, "\n"), b"\n".to_vec(), wrapped(&sequence[1000..], 50, " \n")].concat();
    let bodies = [wrapped(&sequence, 70, "\n"), wrapped(&sequence, 60, "\r\n"), ragged, sequence.clone()];
    let record = |(number, body): (usize, &Vec<u8>)| [format!(">r:{number} a remark\n").as_bytes(), body].concat();
    let text = [b">empty\n".to_vec(), bodies.iter().enumerate().flat_map(record).collect()].concat();
    for archive in both_ways(&text) {
        let mut reader = open(&archive);
        let mut region = |region: &str| {
            let mut printed = Vec::new();
            reader.write_region(region.as_bytes(), &mut printed).map(|()| printed)
        };
        for number in 0..bodies.len() {
            let cases = [
                ("", 0..3000),
                (":1-1", 0..1),
                (":60-181", 59..181),
                (":1,001-1,120", 1000..1120),
                (":2990", 2989..3000),
                (":2900-9999", 2899..3000),
            ];
            for (suffix, wanted) in cases {
                let name = format!("r:{number}{suffix}");
                assert_eq!(
                    region(&name).unwrap(),
                    [format!(">{name}\n").into_bytes(), wrapped(&sequence[wanted], 60, "\n")].concat()
                );
            }
        }
        assert_eq!(region("empty").unwrap(), b">empty\n");
        for refused in ["r:0:3001-3002", "r:0:0-5", "r:0:9-8", "r:0:x"] {
            assert!(matches!(region(refused), Err(DecodeError::Region { .. })), "{refused}");
        }
        assert!(matches!(region("other:1-5"), Err(DecodeError::NoSuchEntry { name }) if name == "other"));
    }
}

#[test]
fn a_file_in_parts_is_one_and_members_after_damage_can_be_had() {
    let files =
        |seed: u64| (0..4).map(|number| (format!("{seed}/{number}"), mixed(seed + number, 3000))).collect::<Vec<_>>();
    let (first, second, plain) = (tar_of(&files(10)), tar_of(&files(20)), options(1, Code::Auto));
    let parts = [&first[..5000], &first[5000..], b"no tar", &second].map(|part| compress(part, &plain));
    assert!(contents(&mut open(&parts.concat())) == [files(10), files(20)].concat());

    for place in [parts[0].len() - 30, 9] {
        let mut archive = parts.concat();
        archive[place] ^= 1;
        let mut reader = open(&archive);
        assert_eq!(named(&mut reader, "20/3").unwrap(), mixed(23, 3000));
        assert!(matches!(named(&mut reader, "10/0"), Err(DecodeError::Damaged { .. })) && reader.damage().is_some());
        // After a damaged head, nobody knows where the later bytes lie in the output.
        assert_eq!(range_of(&mut reader, 6000..6001).is_ok(), place != 9);
    }
}

#[test]
fn a_false_index_is_found_by_the_check_and_harms_no_reader() {
    let text = tar_of(&(0..5).map(|number| (format!("file {number}"), mixed(number, 900))).collect::<Vec<_>>());
    let archive = compress(&text, &seekable(options(1, Code::Auto)).with_limits(1 << 20, 1500));
    for note in records(&archive).iter().filter(|record| record.kind == 8) {
        let (payload, is_entries) = (note.place.end - 4 - note.payload.len(), note.size.to_le_bytes() == *b"LZe\0");
        for (index, change) in (0..note.payload.len()).flat_map(|index| [(index, 1), (index, 0x80), (index, 0x7f)]) {
            let mut changed = archive.clone();
            changed[payload + index] ^= change;
            let changed = resealed(&changed);
            assert!(decode_with(&DecodeOptions::default(), &changed).0 == text);
            // More bits in a filter only make it less use.
            let is_harmless =
                is_entries && (1..=note.payload[0] as usize).contains(&index) && note.payload[index] & change == 0;
            match check_index(&changed) {
                Err(DecodeError::Damaged { damage: Damage::Index, .. }) => {}
                outcome => assert!(is_harmless && outcome.is_ok(), "{index}: {outcome:?}"),
            }
            let mut reader = ArchiveReader::new(Cursor::new(&changed[..])).unwrap();
            for entry in reader.entries().unwrap() {
                let _ = reader.write_entry(&entry, 0..u64::MAX, std::io::sink());
            }
            assert!(range_of(&mut reader, 0..usize::MAX).ok().is_none_or(|bytes| bytes == text));
        }
    }
}
