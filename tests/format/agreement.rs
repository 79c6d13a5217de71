//! The second decoder against lzc's encoder and decoder.

use std::collections::BTreeSet;

use lzc::Code;

use crate::features::Features;
use crate::inputs::{Random, alphabets, copies, dna, far, noise, records, text, versions};
use crate::second::{self, WRONG_CHECKSUM, crc32};
use crate::{CODES, assert_restores, compress, lzc_decode, options};

/// What one run of the encoder never writes, or only for inputs too large or too rare for this test.
const LEFT_TO_GOLDENS: [(&str, usize); 12] = [
    ("further member", 1),
    ("zeros after the last member", 1),
    ("streams block after kind", 3),
    ("adaptive block after kind", 2),
    ("model goes on after kind", 2),
    ("distance enters R twice", 1),
    ("empty symbol stream", 1),
    ("block with the most copies and literals", 1),
    ("last symbol exceeds its width", 1),
    ("recent distance spelled out", 1),
    ("phrase kind", 13),
    ("length class", 15),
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
    assert_restores(&archive, input, &mut Features::default(), "the example");
}

#[test]
fn every_level_and_code_is_decoded_from_the_pages() {
    let mut seen = Features::default();
    let mut check = |input: &[u8], level, code, window, block| {
        let archive = compress(input, &options(level, code).with_limits(window, block));
        let case = format!("{} bytes, -{level}, {code:?}, window {window}, block {block}", input.len());
        assert_restores(&archive, input, &mut seen, &case);
    };
    let mixed = [text(6000), noise(2500), dna(3000), records(4000), copies(20_000), versions(9000)].concat();
    for level in 1..=9 {
        for code in CODES {
            for len in [0, 1, 2, 50] {
                check(&mixed[..len], level, code, u64::MAX, usize::MAX);
            }
            check(&mixed, level, code, u64::MAX, usize::MAX);
            check(&mixed, level, code, 17_001, 1001);
            check(&copies(1500), level, code, 700, 61);
        }
    }
    let large = [alphabets(40_000, 2500, 5), records(60_000), text(100_000), copies(400_000)].concat();
    for (level, code) in [(2, Code::Fitted), (7, Code::Auto), (9, Code::Adaptive)] {
        check(&large, level, code, u64::MAX, usize::MAX);
    }
    for code in [Code::Fitted, Code::Adaptive] {
        check(&far(23), 1, code, u64::MAX, usize::MAX);
    }
    check(&alphabets(200, 200, 6), 3, Code::Fitted, u64::MAX, usize::MAX);

    let mut missing = seen.missing();
    missing.retain(|feature| !LEFT_TO_GOLDENS.contains(feature));
    assert_eq!(missing, [], "these features of the format never occurred");
}

/// Rewrites the checks of a one-member archive whose blocks have these payload sizes.
fn reseal(archive: &mut [u8], payload_sizes: &[usize]) {
    let blocks = payload_sizes.iter().flat_map(|&size| [9, size]);
    let (mut at, mut crc) = (0, 0);
    for len in [14].into_iter().chain(blocks).chain([21]) {
        crc = crc32(crc, &archive[at..at + len]);
        archive[at + len..][..4].copy_from_slice(&crc.to_le_bytes());
        at += len + 4;
    }
}

fn payload_sizes(archive: &[u8]) -> Vec<usize> {
    let (mut at, mut sizes) = (18, Vec::new());
    while archive[at] != 0 {
        sizes.push(u32::from_le_bytes(archive[at + 5..][..4].try_into().unwrap()) as usize);
        at += 17 + sizes.last().unwrap();
    }
    sizes
}

/// lzc never writes a payload this long, and it is too long for a golden archive.
#[test]
fn the_longest_payload_is_accepted() {
    let input = noise(1 << 21);
    let (size, checksum) = ((1u32 << 21).to_le_bytes(), crc32(0, &input).to_le_bytes());
    let header = [&b"\x89LZC\x01"[..], &[0; 13]].concat();
    let block = [&[1][..], &size, &size, &[0; 4], &input, &[0; 4]].concat();
    let trailer = [&[0][..], &size, &[0; 12], &checksum, &[0; 4]].concat();
    let mut archive = [header, block, trailer].concat();
    reseal(&mut archive, &[input.len()]);
    assert_restores(&archive, &input, &mut Features::default(), "a stored block of 2 MiB");
}

/// With the checks made right again, only the rules of the pages stand between a changed bit and the output.
#[test]
fn the_decoders_agree_on_changed_archives() {
    let input = [text(500), copies(1500), alphabets(600, 150, 3), records(600)].concat();
    let (mut random, mut seen) = (Random(8), Features::default());
    let (mut accepted, mut rules) = (0, BTreeSet::new());
    for (code, block) in CODES.into_iter().flat_map(|code| [(code, 450), (code, 4000)]) {
        let original = compress(&input, &options(7, code).with_limits(u64::MAX, block));
        let sizes = payload_sizes(&original);
        for _ in 0..500 {
            let (mut archive, mut out) = (original.clone(), Vec::new());
            let (at, bit) = (random.below(archive.len()), random.below(8));
            archive[at] ^= 1 << bit;
            reseal(&mut archive, &sizes);
            let case = format!("{code:?}, block {block}, byte {at}, bit {bit}");
            let verdict = second::decode(&archive, &mut out, &mut seen);
            let error = lzc_decode(&archive).err().map(|error| error.to_string());
            let by_checksum = error.as_ref().map(|error| error.contains("the decoded data has check"));
            assert_eq!(by_checksum, verdict.err().map(|rule| rule == WRONG_CHECKSUM), "{case}: {error:?}, {verdict:?}");
            match verdict {
                Ok(()) => assert_restores(&archive, &input, &mut seen, &case),
                Err(WRONG_CHECKSUM) => {
                    let checksum = archive.len() - 8;
                    archive[checksum..][..4].copy_from_slice(&crc32(0, &out).to_le_bytes());
                    reseal(&mut archive, &sizes);
                    assert_restores(&archive, &out, &mut seen, &case);
                    accepted += usize::from(out != input);
                }
                Err(rule) => {
                    rules.insert(rule);
                }
            }
        }
    }
    assert!(accepted > 200 && rules.len() > 20, "{accepted} accepted; refused by {rules:#?}");
}
