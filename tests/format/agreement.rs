//! The second decoder against lzc's encoder and decoder.

use lzc::Code;

use crate::assert_restores;
use crate::cases::{Case, for_each_case};
use crate::features::Features;
use crate::inputs::noise;
use crate::portable::{PortableRun, digest};
use crate::product::{compress, options};
use crate::reseal::reseal;
use crate::second::crc32;

/// What one run of the encoder never writes, or only for inputs too large or too rare for this test.
const LEFT_TO_GOLDENS: &[(&str, usize)] = &[
    ("further member", 1),
    ("zeros after the last member", 1),
    ("streams block after kind", 3),
    ("adaptive block after kind", 2),
    ("model goes on after kind", 2),
    ("model goes on after kind", 5),
    ("distance enters R twice", 1),
    ("empty symbol stream", 1),
    ("block with the most copies and literals", 1),
    ("last symbol exceeds its width", 1),
    ("recent distance spelled out", 1),
    ("phrase kind", 13),
    ("length class", 15),
    ("a has more bytes than it needs", 1),
    ("b has more bytes than it needs", 1),
    ("record with the most runs and line ends", 1),
    ("first run sets the width", 0),
    ("predicted byte is out of reach", 1),
    ("turn of 1 MiB", 1),
    ("the most runs wait for a turn", 1),
    ("the reference loses a line end", 0),
    ("several streams in the reference", 0),
    ("hashing, twice, plus greedy", 2),
    ("hashing, twice, plus greedy", 3),
    ("hashing, twice, plus greedy", 4),
    ("hashing, twice, plus greedy", 6),
    ("hashing, twice, plus greedy", 7),
    ("record with several packets", 1),
    ("part starts within a byte", 1),
    ("part with context, and greedy", 1),
    ("part with context, and greedy", 2),
    ("deflate block without its start", 1),
    ("deflate block without its end", 1),
];
/// The features that it has with no value.
const NEVER_WRITTEN: &[&str] = &[
    "change to version",
    "skipped kind",
    "skipped record is empty",
    "appended member depends on nothing",
    "reach is all that was left",
];

#[test]
fn the_crc_has_its_published_value() {
    assert_eq!(crc32(0, b"123456789"), 0xCBF4_3926);
    assert_eq!(crc32(crc32(0, b"1234"), b"56789"), 0xCBF4_3926);
}

#[test]
fn the_worked_example_is_what_lzc_writes() {
    let (_, example) = include_str!("../../docs/format.md").split_once("## Example").unwrap();
    let listing = example.split("```").nth(1).unwrap();
    let byte = |word: &str| u8::from_str_radix(word, 16).ok().filter(|_| word.len() == 2);
    let archive: Vec<u8> = listing.lines().flat_map(|line| line.split_whitespace().map_while(byte)).collect();
    let input = example.split_once("printf ").unwrap().1.split_once(" | lzc --code gamma`").unwrap().0.as_bytes();

    assert!(example.contains(&format!("these {} bytes", archive.len())));
    assert_eq!(compress(input, &options(6, Code::Gamma)), archive);
    assert_restores(&archive, None, input, &mut Features::default(), "the example");
}

#[test]
fn every_level_and_code_is_decoded_from_the_pages_and_written_alike_by_the_portable_kernels() {
    let (portable, mut digests) = (PortableRun::start(), Vec::new());
    let mut seen = Features::default();
    for_each_case(|Case { name, input, reference, options }| {
        let archive = compress(input, &options);
        assert_restores(&archive, reference, input, &mut seen, &name);
        digests.push(digest(&name, &archive));
    });
    portable.assert_agrees(&digests);
    let mut missing = seen.missing(2);
    missing.retain(|feature| !LEFT_TO_GOLDENS.contains(feature) && !NEVER_WRITTEN.contains(&feature.0));
    assert_eq!(missing, [], "these features of the format never occurred");
}

/// lzc never writes a payload this long, and it is too long for a golden archive.
#[test]
fn the_longest_payload_is_accepted() {
    let input = noise(1 << 21);
    let (size, checksum) = ((1u32 << 21).to_le_bytes(), crc32(0, &input).to_le_bytes());
    let version1 = [
        [&b"\x89LZC\x01"[..], &[0; 13]].concat(),
        [&[1][..], &size, &size, &[0; 4], &input, &[0; 4]].concat(),
        [&[0][..], &size, &[0; 12], &checksum, &[0; 4]].concat(),
    ];
    let record = |tag: u8| [&[tag][..], &size[..3], &size[..3], &[0; 2], &input, &[0; 4]].concat();
    let version2 = [b"\x89LZC\x02\0\0\0".to_vec(), record(0x1F), record(0x8F), [&[0; 3][..], &checksum].concat()];
    for (mut archive, case) in [(version1.concat(), "version 1"), (version2.concat(), "version 2")] {
        reseal(&mut archive);
        assert_restores(&archive, None, &input, &mut Features::default(), case);
    }
}

#[test]
fn the_encoder_s_example_has_the_records_of_its_page() {
    let (page, input) = (include_str!("../../docs/encoder.md"), include_bytes!("../../docs/example.fa"));
    let archive = compress(input, &options(6, Code::Auto));
    let mut rest = &archive[..];
    for row in page.split_once("| bytes | starts with |").unwrap().1.lines().skip(2).take_while(|row| !row.is_empty()) {
        let cells: Vec<_> = row.split('|').map(|cell| cell.trim_matches([' ', '`'])).collect();
        let start: Vec<_> = cells[2].split(' ').map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect();
        assert!(rest.split_off(..cells[1].parse().unwrap()).unwrap().starts_with(&start), "{row}");
    }
    assert!(rest.is_empty() && page.contains(&format!("That makes {} bytes", archive.len())));
    assert_restores(&archive, None, input, &mut Features::default(), "the example");
}
