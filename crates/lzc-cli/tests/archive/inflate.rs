//! Seeing through gzip and zip.

use std::io::{Read, Write};

use libz_sys as z;
use lzc_cli::{Appender, Code, DecodeError, Decoder, Encoder, MIN_MEMORY, Options, Summary};

use crate::deflaters::{Zlib, bgzf, gzip_member, libdeflate, zip_entry};
use crate::entries::{check_index, contents, named, tar_of};
use crate::parts::{agrees, open, seekable};
use crate::texts::{genomes, words, wrapped};
use crate::{MIB, compress, decode, decode_on, decoding_within, mixed, options, random, unbounded};

pub fn inflating() -> Options {
    let mut options = options(1, Code::Auto);
    options.inflate = true;
    options
}

/// The archive, which is seen to restore `input`, and the streams undone and left.
#[track_caller]
fn inflated(input: &[u8], options: &Options) -> (Vec<u8>, [u64; 2]) {
    let mut encoder = Encoder::new(Vec::new(), options).unwrap();
    assert_eq!(encoder.read_from(input).unwrap(), input.len() as u64);
    let (archive, streams) = encoder.finish_with_counts().unwrap();
    assert!(decode(&archive).unwrap() == input);
    assert_eq!(Summary::of(&archive[..]).unwrap().original_bytes, input.len() as u64);
    (archive, [streams.undone, streams.left])
}

/// A text that is longer than a packet, and quick to deflate.
pub fn long_text() -> Vec<u8> {
    let passages = (0..80).map(|number| [words(number % 5, 3000), vec![number as u8; 60_000], random(number, 300)]);
    passages.flatten().flatten().collect()
}

/// What the archive of `stream` costs beyond that of `text`, in thousandths of the stream.
#[track_caller]
fn excess(stream: &[u8], text: &[u8]) -> usize {
    let (archive, streams) = inflated(&gzip_member(stream, text), &inflating());
    assert_eq!(streams, [1, 0]);
    archive.len().saturating_sub(compress(text, &inflating()).len()) * 1000 / stream.len()
}

#[test]
fn zlib_is_guessed_at_every_level_and_strategy() {
    let text = [words(1, 90_000), mixed(2, 30_000), random(3, 20_000)].concat();
    let strategies = [z::Z_FILTERED, z::Z_HUFFMAN_ONLY, z::Z_RLE, z::Z_FIXED];
    let writers =
        (0..=9).map(Zlib::level).chain(strategies.map(|strategy| Zlib { strategy, ..Zlib::level(6) })).chain([
            Zlib { memory_level: 9, ..Zlib::level(4) },
            Zlib { memory_level: 5, ..Zlib::level(2) },
            Zlib { window_bits: 11, ..Zlib::level(6) },
        ]);
    for writer in writers {
        let excess = excess(&writer.deflate(&text), &text);
        assert!(excess <= 8, "{writer:?}: {excess}");
    }
}

#[test]
fn flushes_cost_little() {
    let text = words(4, 100_000);
    for flush in [z::Z_PARTIAL_FLUSH, z::Z_SYNC_FLUSH, z::Z_FULL_FLUSH, z::Z_BLOCK] {
        for level in [1, 6] {
            let excess = excess(&Zlib { flush: (flush, 7000), ..Zlib::level(level) }.deflate(&text), &text);
            assert!(excess <= 15, "flush {flush} at level {level}: {excess}");
        }
    }
}

#[test]
fn libdeflate_is_guessed_and_any_writer_comes_back() {
    let text = words(5, 80_000);
    for level in 2..=7 {
        let excess = excess(&libdeflate(level, &text), &text);
        assert!(excess <= 20, "level {level}: {excess}");
    }
    let by_miniz = [1, 6, 10].map(|level| miniz_oxide::deflate::compress_to_vec(&text, level));
    for stream in [0, 1, 9, 12].map(|level| libdeflate(level, &text)).iter().chain(&by_miniz) {
        let (archive, [undone, left]) = inflated(&gzip_member(stream, &text), &inflating());
        assert!(undone + left == 1 && archive.len() < stream.len() * 3 / 2);
    }
}

#[test]
fn a_long_stream_is_cut_into_packets_anywhere() {
    let text = long_text();
    for level in [0, 1, 6] {
        let (archive, streams) = inflated(&Zlib::level(level).gzip(&text), &inflating());
        assert_eq!(streams, [1, 0]);
        assert!(archive.len() < compress(&text, &inflating()).len() + 3000, "level {level}: {}", archive.len());
    }
    // More tokens than a draft holds.
    let literals = Zlib { strategy: z::Z_HUFFMAN_ONLY, ..Zlib::level(6) }.gzip(&text[..MIB]);
    assert_eq!(inflated(&literals, &inflating()).1, [1, 0]);
}

pub fn medley() -> Vec<u8> {
    let entries = (0..30).flat_map(|number| zip_entry("a/file", 0, 1, &words(number, 100 * number as usize)));
    let named =
        [b"\x1f\x8b\x08\x1a\0\0\0\0\0\x03name\0comment\0HC", &Zlib::level(9).gzip(&words(1, 900))[10..]].concat();
    [words(6, 500), named, entries.collect(), random(7, 70_000), bgzf(&words(8, 70_000)), b"PK\x03".to_vec()].concat()
}

#[test]
fn the_archive_does_not_depend_on_the_writes_or_the_threads() {
    let input = [medley(), Zlib::level(1).gzip(&long_text()), medley()].concat();
    let (archive, streams) = inflated(&input, &inflating());
    assert_eq!(streams, [67, 0]);
    let (mut options, mut rng) = (inflating(), fastrand::Rng::with_seed(1));
    for (threads, longest) in [(1, 9), (3, 50_000)] {
        options.threads = threads;
        let (mut encoder, mut rest) = (Encoder::new(Vec::new(), &options).unwrap(), &input[..]);
        while !rest.is_empty() {
            encoder.write_all(rest.split_off(..rng.usize(1..=longest.min(rest.len()))).unwrap()).unwrap();
        }
        assert!(encoder.finish().unwrap() == archive, "{threads} threads");
    }
    assert!(decode_on(3, &archive).0 == input);
}

#[test]
fn packets_work_with_small_blocks_wrapped_lines_a_disk_and_every_code() {
    let (input, directory) = ([medley(), bgzf(&genomes(1, 9000, 3)), medley()].concat(), tempfile::tempdir().unwrap());
    for (level, code) in [(1, Code::Auto), (4, Code::Gamma), (8, Code::Adaptive)] {
        let mut options = unbounded(options(level, code).with_limits(20_000, 999), directory.path());
        options.inflate = true;
        let mut encoder = Encoder::new(Vec::new(), &options).unwrap();
        encoder.input_is_in(crate::file_of(&input), 0);
        encoder.read_from(&input[..]).unwrap();
        let (archive, file) = (encoder.finish().unwrap(), tempfile::tempfile().unwrap());
        assert!(archive == inflated(&input, &options).0, "{code:?}");
        let mut decoder = Decoder::with_options(&archive[..], &decoding_within(0, Some(directory.path())));
        assert_eq!(decoder.write_to_file(&file, file.try_clone().unwrap(), 0).unwrap(), input.len() as u64);
    }
}

#[test]
fn versions_cost_what_is_new_and_fasta_is_unwrapped() {
    let texts: Vec<_> = (0..200).map(|number| words(number, 2000)).collect();
    let zip = |date| (0..).zip(&texts).flat_map(move |(number, text)| zip_entry(&format!("{number}"), 0, date, text));
    let size = |input: Vec<u8>| inflated(&input, &inflating()).0.len();
    assert!(size(zip(1).chain(zip(2)).collect()) < size(zip(1).collect()) + 200 * 8);

    let bases: Vec<u8> = random(1, 40_000).iter().map(|byte| b"ACGT"[usize::from(byte % 4)]).collect();
    let fasta = [60, 70, 80].map(|width| wrapped(&bases, width, "\n")).concat();
    assert!(size(bgzf(&fasta)) < 2 * compress(&bases, &inflating()).len());
}

#[test]
fn what_is_damaged_cut_or_encrypted_is_left() {
    let (text, mut rng) = (words(9, 3000), fastrand::Rng::with_seed(2));
    let (member, options) = (Zlib::level(6).gzip(&text), inflating());
    for len in (10..member.len()).step_by(37).chain([member.len() - 1]) {
        assert_eq!(inflated(&member[..len], &options).1, [0, 1], "{len} bytes");
        assert_eq!(inflated(&[&member[..len], &member].concat(), &options).1, [1, 1], "{len} bytes, and a member");
    }
    assert_eq!(inflated(&zip_entry("secret", 1, 1, &text), &options).1, [0, 1]);
    let sound = [member, zip_entry("a", 0, 1, &text[..200]), Zlib::level(0).gzip(b"stored")].concat();
    for _ in 0..300 {
        let mut damaged = sound.clone();
        damaged[rng.usize(..sound.len())] ^= 1 << rng.u32(..8);
        assert!(inflated(&damaged, &options).1[0] >= 1);
    }
    let long = Zlib::level(1).gzip(&long_text());
    assert_eq!(inflated(&long[..long.len() - 500], &options).1, [0, 1]);
}

#[test]
fn streams_within_streams_stay() {
    let inner = Zlib::level(6).gzip(&words(1, 5000));
    for level in [0, 6] {
        assert_eq!(inflated(&Zlib::level(level).gzip(&inner), &inflating()).1, [1, 0]);
    }
}

#[test]
fn without_streams_the_archive_is_the_same() {
    let headers =
        [&b"\x1f\x8b\x08\0\0\0\0\0\0\x03\xff"[..], b"PK\x03\x04", &random(1, 99), b"\x1f\x8b\x08\xff"].concat();
    let input = [headers.clone(), mixed(1, 5 * MIB), headers, b"\x1f".to_vec()].concat();
    assert!(inflated(&input, &inflating()) == (compress(&input, &options(1, Code::Auto)), [0, 2]));
}

#[test]
fn every_level_has_room_under_the_least_memory() {
    let input = Zlib::level(6).gzip(&words(1, 5000));
    for level in 1..=9 {
        let mut options = unbounded(inflating(), &std::env::temp_dir());
        (options.level, options.memory) = (level, MIN_MEMORY);
        assert_eq!(inflated(&input, &options).1, [1, 0]);
    }
}

#[test]
fn a_flush_gives_all_so_far_and_so_does_a_cut_archive() {
    let (member, mut archive) = (Zlib::level(6).gzip(&words(1, 5000)), Vec::new());
    let input = [&member[..], &member[..700]].concat();
    let mut encoder = Encoder::new(&mut archive, &inflating()).unwrap();
    encoder.write_all(&input).unwrap();
    encoder.flush_input().unwrap();
    drop(encoder);
    let (given, outcome) = decode_on(2, &archive);
    assert!(given == input && matches!(outcome, Err(DecodeError::Truncated { .. })), "{outcome:?}");

    /// Stands for a pipe that has nothing more yet.
    struct Waits;
    impl Read for Waits {
        fn read(&mut self, _: &mut [u8]) -> std::io::Result<usize> {
            panic!("the decoder waited while it held a packet")
        }
    }
    let mut given = vec![0; input.len()];
    Decoder::new(archive.chain(Waits)).read_exact(&mut given).unwrap();
    assert!(given == input);
}

#[test]
fn ranges_and_entries_count_the_original_bytes() {
    let files = [medley(), Zlib::level(1).gzip(&long_text()), bgzf(&genomes(1, 9000, 9))];
    let files: Vec<_> = ["medley", "long.gz", "genomes.gz"].map(String::from).into_iter().zip(files).collect();
    let tar = tar_of(&files);
    for options in [inflating(), seekable(inflating()), seekable(inflating().with_limits(u64::MAX, 5000))] {
        let archive = inflated(&tar, &options).0;
        let mut reader = open(&archive);
        agrees(&mut reader, &tar, 12);
        assert_eq!(check_index(&archive).unwrap(), tar.len() as u64);
        assert!(!options.seekable || contents(&mut reader) == files);
    }
}

#[test]
fn an_appended_stream_copies_from_the_contents_of_the_last() {
    let (store, text) = (tempfile::NamedTempFile::new().unwrap(), words(1, 200_000));
    let versions = [0, 1, 2].map(|day| Zlib::level(6).gzip(&[&words(day, 100)[..], &text].concat()));
    for (day, version) in versions.iter().enumerate() {
        let mut appender = Appender::new(store.reopen().unwrap(), &inflating(), &[]).unwrap();
        assert_eq!(appender.add(day.to_string().as_bytes(), &version[..]).unwrap(), version.len() as u64);
        let added = appender.commit().unwrap();
        assert!(day == 0 || added < 400, "{added} bytes on day {day}");
    }
    // Two entries of one member, the first of which ends within a stream.
    let mut appender = Appender::new(store.reopen().unwrap(), &inflating(), &[]).unwrap();
    let halves = versions[0].split_at(5000);
    appender.add(b"first half", halves.0).unwrap();
    appender.add(b"second half", halves.1).unwrap();
    appender.commit().unwrap();

    let (archive, all) = (std::fs::read(store.path()).unwrap(), [&versions.concat()[..], &versions[0]].concat());
    assert!(decode(&archive).unwrap() == all);
    let mut reader = open(&archive);
    for (name, bytes) in [("1", &versions[1][..]), ("first half", halves.0), ("second half", halves.1)] {
        assert!(named(&mut reader, name).unwrap() == bytes, "{name}");
    }
    agrees(&mut reader, &all, 12);
}
