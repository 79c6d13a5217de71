//! Wrapped lines, whose ends are kept apart from the text.

use fastrand::Rng;
use lzc_cli::{Code, Options, Summary};

use crate::records::{LINES, records};
use crate::texts::{bases, genomes, wrapped};
use crate::{MIB, compress, options, random, round_trip, unbounded};

fn is_unwrapped(archive: &[u8]) -> bool {
    records(archive).iter().any(|record| record.kind == LINES)
}

/// Records of changing widths and line ends, with ragged lines, stray bytes, and no promise of a last line end.
fn ragged(rng: &mut Rng, len: usize) -> Vec<u8> {
    let (genome, mut text) = (bases(rng.u64(..), 6000), Vec::new());
    while text.len() < len {
        let width = [1, 23, 24, 60, 61, 76, 256, 257, rng.usize(1..300)][rng.usize(..9)];
        let line_end = ["\n", "\n", "\r\n", "\r\n", "\r", "\n\n", "\r\r\n", "\n\r"][rng.usize(..8)];
        let mut record = wrapped(&genome[rng.usize(..1000)..rng.usize(1001..6000)], width, line_end);
        for _ in 0..rng.usize(..12).saturating_sub(6) {
            let (place, stray) = (rng.usize(..record.len()), b"\r\n\r\n \0>"[rng.usize(..7)]);
            match rng.u8(..3) {
                0 => record[place] = stray,
                1 => record.insert(place, stray),
                _ => record.truncate(place + 1),
            }
        }
        text.extend([&b">a record\n"[..], b"", b"\n", b"\r"][rng.usize(..4)]);
        text.extend(record);
    }
    text.truncate(len);
    text
}

#[test]
fn ragged_lines_come_back_across_blocks_steps_and_laps() {
    let (mut rng, directory, mut unwrapped) = (Rng::with_seed(1), tempfile::tempdir().unwrap(), 0);
    for round in 0..180 {
        let len = rng.usize(1..40_000);
        let (text, plain) = (ragged(&mut rng, len), options(1 + round % 9, Code::Auto));
        let limited = plain.clone().with_limits(rng.u64(1500..12_000), 30 + (rng.usize(..9000) >> rng.u32(..7)));
        let options = [plain, limited.clone(), unbounded(limited, directory.path())][rng.usize(..3)].clone();
        let archive = round_trip(&text, &options);
        assert_eq!(Summary::of(&archive[..]).unwrap().original_bytes, len as u64);
        unwrapped += usize::from(is_unwrapped(&archive));
    }
    assert!(unwrapped > 120, "{unwrapped}");
}

#[test]
fn ragged_lines_are_read_again_from_the_input_itself() {
    let (mut rng, directory) = (Rng::with_seed(2), tempfile::tempdir().unwrap());
    for level in [1, 3, 6, 8].repeat(5) {
        let text = ragged(&mut rng, 70_000).repeat(2);
        let options = options(level, Code::Auto).with_limits(rng.u64(3000..12_000), MIB);
        let mut encoder =
            lzc_cli::Encoder::new(Vec::new(), &unbounded(options.clone(), crate::NOWHERE.as_ref())).unwrap();
        encoder.input_is_in(crate::file_of(&text), 0);
        encoder.read_from(&text[..]).unwrap();
        assert!(encoder.finish().unwrap() == round_trip(&text, &unbounded(options, directory.path())));
    }
}

#[test]
fn a_run_of_lines_may_end_at_any_byte() {
    for line_end in ["\n", "\r\n"] {
        let text = wrapped(&bases(3, 900), 30, line_end);
        for cut in 0..100 {
            for text in [&text[cut..], &text[..text.len() - cut]] {
                assert!(is_unwrapped(&round_trip(text, &options(1, Code::Auto))));
            }
        }
    }
}

#[test]
fn the_narrowest_lines_fill_the_largest_blocks() {
    let text = wrapped(&bases(4, 9973).repeat(1000), 24, "\r\n");
    assert!(round_trip(&text, &options(1, Code::Auto)).len() < 10_000);
}

#[test]
fn genomes_cost_little_more_than_one_without_its_line_ends() {
    let text = genomes(5, 100_000, 6);
    for level in 1..=9 {
        let options = options(level, Code::Auto);
        let (all, one) = (round_trip(&text, &options).len(), compress(&bases(5, 100_006), &options).len());
        assert!(all < one * 102 / 100, "level {level}: {all} bytes, and {one} for one");
    }
}

fn base64(bytes: &[u8]) -> Vec<u8> {
    const DIGITS: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let digits = |&[a, b, c]: &[u8; 3]| [18, 12, 6, 0].map(|shift| u32::from_be_bytes([0, a, b, c]) >> shift & 63);
    bytes.as_chunks().0.iter().flat_map(digits).map(|digit| DIGITS[digit as usize]).collect()
}

#[test]
fn an_attachment_in_eight_mails_costs_little_more_than_itself() {
    let attachment = random(6, 150_000);
    let mail = |index: usize| {
        let body = base64(&[random(index as u64 + 7, 3 * index), attachment.clone()].concat());
        [format!("Subject: mail {index}\r\n\r\n").into_bytes(), wrapped(&body, 76, "\r\n")].concat()
    };
    let text: Vec<u8> = (0..8).flat_map(mail).collect();
    for level in 1..=9 {
        let size = round_trip(&text, &options(level, Code::Auto)).len();
        assert!(size <= attachment.len() * 105 / 100, "level {level}: {size} bytes");
    }
}

#[test]
fn tables_of_fixed_width_are_left_alone() {
    let mut rng = Rng::with_seed(8);
    let rows: [&mut dyn FnMut(u32, u64) -> String; 4] = [
        &mut |row, number| format!("{row:08},{number:020},{:05}\n", number % 999),
        &mut |row, number| format!("{row:10} {:20} {:10}\n", number >> 9, number % 999),
        &mut |row, number| format!("2024-05-{:02} INFO request {number:016x} done\n", row % 28),
        &mut |row, number| format!("ACCOUNT{row:012}BALANCE{:012}EUR\r\n", number >> 30),
    ];
    for row in rows {
        let table: String = (0..2000).map(|index| row(index, rng.u64(..))).collect();
        assert!(!is_unwrapped(&round_trip(table.as_bytes(), &options(1, Code::Auto))), "{}", &table[..100]);
    }
}

#[test]
fn it_is_off_on_request_and_in_the_elias_codes() {
    let text = genomes(9, 5000, 2);
    let is_on = |change: fn(&mut Options)| {
        [1, 6, 9].map(|level| {
            let mut options = options(level, Code::Auto);
            change(&mut options);
            is_unwrapped(&compress(&text, &options))
        })
    };
    assert_eq!(
        [is_on(|_| ()), is_on(|it| it.code = Code::Fitted), is_on(|it| it.code = Code::Adaptive)],
        [[true; 3]; 3]
    );
    assert_eq!([is_on(|it| it.code = Code::Gamma), is_on(|it| it.code = Code::Delta)], [[false; 3]; 2]);
    assert_eq!(is_on(|it| it.unwrap = false), [false; 3]);
}
