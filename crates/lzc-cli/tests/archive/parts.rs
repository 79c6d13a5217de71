//! Ranges through `ArchiveReader`, against the whole decode.

use std::io::{Cursor, Read, Seek, SeekFrom};
use std::ops::Range;

use lzc_cli::{ArchiveReader, Code, Damage, DecodeError, DecodeOptions, Options, Reference};

use crate::crafted::Member;
use crate::records::{STREAMS, blocks, records};
use crate::texts::{bases, echoes, genomes, versions, words, wrapped};
use crate::{CODES, MIB, compress, decoding_within, mixed, options, random};

pub type Parts<'a> = ArchiveReader<Cursor<&'a [u8]>>;

pub fn open(archive: &[u8]) -> Parts<'_> {
    ArchiveReader::new(Cursor::new(archive)).unwrap()
}

pub fn seekable(mut options: Options) -> Options {
    options.seekable = true;
    options
}

pub fn range_of(reader: &mut Parts, range: Range<usize>) -> Result<Vec<u8>, DecodeError> {
    let mut bytes = Vec::new();
    reader.write_range(range.start as u64..range.end as u64, &mut bytes).map(|_| bytes)
}

/// Seeded ranges of all lengths, by `write_range` and by `Seek` with `Read`.
#[track_caller]
pub fn agrees(reader: &mut Parts, text: &[u8], rounds: usize) {
    let mut rng = fastrand::Rng::with_seed(text.len() as u64);
    assert_eq!(reader.size(), text.len() as u64);
    for round in 0..rounds {
        let start = if round == 0 { text.len().saturating_sub(1) } else { rng.usize(..=text.len()) };
        let range = start..start + 1 + (rng.usize(..=text.len()) >> rng.u32(..14));
        let expected = &text[start..range.end.min(text.len())];
        if round % 2 == 0 {
            assert!(range_of(reader, range.clone()).unwrap() == expected, "{range:?}");
        } else {
            let mut bytes = Vec::new();
            reader.seek(SeekFrom::Start(start as u64)).unwrap();
            reader.take(range.len() as u64).read_to_end(&mut bytes).unwrap();
            assert!(bytes == expected, "{range:?}");
        }
    }
}

#[test]
fn ranges_agree_with_the_text_in_every_code() {
    let runs = [vec![0; 9000], b"abc".repeat(3000), random(5, 1500).repeat(7), random(6, 1023).repeat(3)].concat();
    let text = [mixed(1, 60_000), runs, genomes(2, 5000, 5), random(3, 5000), versions(4, 9000, 4).concat()].concat();
    for (code, block) in CODES.into_iter().zip([300, 5000, MIB, 40_000, 5000]) {
        let archive = compress(&text, &options(3, code).with_limits(1 << 20, block));
        let mut reader = open(&archive);
        agrees(&mut reader, &text, 100);
        assert!(code == Code::Adaptive || reader.ways().blocks_followed > 0, "{code:?}");
        assert!(code != Code::Adaptive || reader.ways().blocks_in_order > 0);
    }
}

#[test]
fn ranges_agree_on_either_strand_and_across_line_ends() {
    let genome = bases(7, 40_000);
    let other = genome.iter().rev().map(|&base| b"TGCA"[b"ACGT".iter().position(|&it| it == base).unwrap()]);
    let other: Vec<u8> = other.collect();
    let text = [b">a\n".to_vec(), wrapped(&genome, 60, "\n"), b">b\n".to_vec(), wrapped(&other, 71, "\r\n")].concat();
    for options in [options(1, Code::Auto).with_limits(1 << 20, 3000), seekable(options(1, Code::Auto))] {
        let archive = compress(&text, &options);
        let mut reader = open(&archive);
        agrees(&mut reader, &text, 60);
        for start in 40_600..40_900 {
            assert_eq!(range_of(&mut reader, start..start + 2).unwrap(), text[start..start + 2]);
        }
    }
}

#[test]
fn ranges_cross_members_of_every_kind() {
    let [first, old, last] = [1, 2, 3].map(|seed| mixed(seed, 30_000));
    let new = [&old[10_000..], &old[..12_000], &mixed(4, 3000)].concat();
    let (mut patch, mut decoding) = (options(3, Code::Auto).with_limits(5000, 2000), DecodeOptions::default());
    (patch.reference, decoding.reference) = (Some(Reference::from(old.clone())), Some(Reference::from(old)));
    let version1 = Member::new(first.len() as u64).blocks_of(&compress(&first, &options(3, Code::Fitted))).end(&first);
    let (plain, indexed) = (options(1, Code::Auto), seekable(options(1, Code::Auto)).with_limits(1 << 20, 20));
    let members =
        [version1, compress(b"", &indexed), compress(&new, &patch), compress(b"", &plain), compress(&last, &indexed)];
    let archive = [members.concat(), vec![0; 700]].concat();
    let text = [first, new, last].concat();
    agrees(&mut ArchiveReader::with_options(Cursor::new(&archive[..]), &decoding).unwrap(), &text, 150);

    let mut without_reference = open(&archive);
    assert_eq!(range_of(&mut without_reference, 70_000..70_100).unwrap(), text[70_000..70_100]);
    assert!(matches!(range_of(&mut without_reference, 40_000..40_001), Err(DecodeError::MissingReference { .. })));
}

#[test]
fn a_range_past_the_end_is_an_error_and_one_that_passes_it_is_cut() {
    let archive = compress(b"0123456789", &options(6, Code::Auto));
    let mut reader = open(&archive);
    assert_eq!(range_of(&mut reader, 7..usize::MAX).unwrap(), b"789");
    assert_eq!(range_of(&mut reader, 10..20).unwrap(), b"");
    assert!(matches!(range_of(&mut reader, 11..20), Err(DecodeError::PastEnd { start: 11, len: 10 })));
    assert!(reader.seek(SeekFrom::End(-11)).is_err());
    assert!(matches!(ArchiveReader::new(Cursor::new(b"plain text")), Err(DecodeError::NotAnArchive)));
}

#[test]
fn a_part_of_the_last_version_needs_few_blocks_of_each() {
    let text = versions(1, 2 * MIB, 12).concat();
    let archive = compress(&text, &options(1, Code::Auto).with_limits(1 << 26, 100_000));
    let (mut reader, range) = (open(&archive), text.len() - MIB..text.len() - MIB + 50);
    assert_eq!(range_of(&mut reader, range.clone()).unwrap(), text[range]);
    assert_eq!(reader.ways().blocks_in_order, 0);
    assert!(reader.ways().blocks_followed < blocks(&archive).len() as u64 / 5, "{}", reader.ways());
}

#[test]
fn a_range_whose_sources_outgrow_memory_goes_in_slices_with_no_spool() {
    let (noise, len) = (random(1, 12 * MIB), 12 * MIB);
    let text = [&noise[..], &vec![0; 30 * MIB], &noise].concat();
    let archive = compress(&text, &options(1, Code::Auto));
    let mut reader = ArchiveReader::with_options(Cursor::new(&archive[..]), &decoding_within(1 << 20, None)).unwrap();
    assert!(range_of(&mut reader, text.len() - len..text.len()).unwrap() == noise);
    assert_eq!(reader.ways().blocks_in_order, 0);
}

#[test]
fn a_range_that_would_be_decoded_in_order_is_followed_if_there_is_no_room_for_that() {
    let text = words(1, 2 * MIB).repeat(6);
    let archive = compress(&text, &options(1, Code::Auto));
    let mut reader = ArchiveReader::with_options(Cursor::new(&archive[..]), &decoding_within(5 << 20, None)).unwrap();
    assert!(range_of(&mut reader, MIB..text.len()).unwrap() == text[MIB..]);
    assert!(reader.ways().blocks_followed > 0 && reader.ways().blocks_in_order > 0, "{}", reader.ways());
}

#[test]
fn a_chain_of_a_million_copies_is_followed_or_given_up() {
    // Each copy takes the one before it, so the last byte depends on them all.
    let (copies, period) = (1 << 16, 8);
    let block = |literals: &[u8]| {
        let mut triples = vec![(0, period, period); copies];
        triples[0].0 = literals.len() as u64;
        ((copies * period as usize + literals.len()) as u32, crate::crafted::payload(&triples, literals))
    };
    let (first, later) = (block(b"abcdefgh"), block(b""));
    let member = (1..16).fold(Member::new(period).block(STREAMS, first.0, &first.1), |member, _| {
        member.block(STREAMS, later.0, &later.1)
    });
    let text = b"abcdefgh".repeat(16 * copies + 1);
    let archive = member.end(&text);
    let mut reader = open(&archive);
    assert_eq!(range_of(&mut reader, text.len() - 3..text.len()).unwrap(), b"fgh");
    let ways = reader.ways();
    assert_eq!(ways.blocks_followed + ways.blocks_in_order, 16, "each block is met once");
}

#[test]
fn an_impossible_copy_is_damage_when_it_is_followed_too() {
    let payload = crate::crafted::payload(&[(2, 3, 5)], b"ab");
    let archive = Member::new(7).block(STREAMS, 7, &payload).end(b"abababa");
    let damage = Damage::Distance { distance: 3, reach: 2 };
    assert!(
        matches!(range_of(&mut open(&archive), 4..5), Err(DecodeError::Damaged { damage: found, .. }) if found == damage)
    );
}

#[test]
fn damage_stops_only_the_reads_that_depend_on_it() {
    let (text, _) = echoes(1, 400_000, 300_000, 0);
    for options in [options(1, Code::Auto), seekable(options(1, Code::Auto))] {
        let mut archive = compress(&text, &options.with_limits(1 << 20, 10_000));
        let blocks: Vec<_> = blocks(&archive).into_iter().filter(|record| record.kind < 8).collect();
        let start = blocks[..15].iter().map(|block| block.size as usize).sum::<usize>();
        let end = start + blocks[15].size as usize;
        assert!(start > 110_000, "no copy may come from this block");
        archive[blocks[15].place.end - 10] ^= 1;
        let mut reader = open(&archive);
        assert!(matches!(range_of(&mut reader, start - 1..start + 1), Err(DecodeError::Damaged { .. })));
        for range in [0..start, end..text.len(), 399_000..399_001] {
            assert!(range_of(&mut reader, range.clone()).unwrap() == text[range]);
        }
    }
}

#[test]
fn no_flipped_bit_gives_a_wrong_byte() {
    let text = [wrapped(&bases(3, 600), 60, "\n"), mixed(1, 900)].concat();
    let mut archive = compress(&text, &seekable(options(3, Code::Auto)).with_limits(1600, 300));
    for byte in 0..archive.len() {
        archive[byte] ^= 1 << (byte % 8);
        if let Ok(mut reader) = ArchiveReader::new(Cursor::new(&archive[..])) {
            for range in [100..400, 1400..1500] {
                assert!(range_of(&mut reader, range.clone()).ok().is_none_or(|bytes| bytes == text[range]), "{byte}");
            }
        }
        archive[byte] ^= 1 << (byte % 8);
    }
}

#[test]
fn an_index_spares_the_heads() {
    let text = mixed(1, 100_000);
    let mut archive = compress(&text, &seekable(options(1, Code::Auto)).with_limits(1 << 20, 40));
    let later = records(&archive).into_iter().filter(|record| record.kind < 8).nth(2000).unwrap();
    archive[later.place.start + 1] ^= 1;
    let mut reader = open(&archive);
    assert!(reader.damage().is_none() && reader.size() == text.len() as u64);
    assert_eq!(range_of(&mut reader, 5000..6000).unwrap(), text[5000..6000]);
}
