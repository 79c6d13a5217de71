//! What the levels promise of their sizes, on generated inputs.

use lzc_cli::{Encoder, Options, Summary, decompress};
use test_texts::{bases, drafts, essay, fibonacci, lines, log, random, table};

const DEFAULT: u32 = 6;

fn archive(text: &[u8], level: u32) -> Vec<u8> {
    let mut options = Options::default();
    options.level = level;
    let mut encoder = Encoder::new(Vec::new(), &options).unwrap();
    encoder.read_from(text).unwrap();
    let archive = encoder.finish().unwrap();
    assert!(decompress(&archive, text.len()).unwrap() == text, "level {level}");
    archive
}

fn size(text: &[u8], level: u32) -> usize {
    archive(text, level).len()
}

/// The size under another writer of gzip's format, at gzip's default level.
fn gzip_size(text: &[u8]) -> usize {
    miniz_oxide::deflate::compress_to_vec(text, 6).len() + 18
}

#[test]
fn the_nine_levels_are_a_ladder() {
    let sizes = [essay(1 << 20), log(1 << 19), drafts(1 << 21)]
        .map(|text| (1..=9).map(|level| size(&text, level)).collect::<Vec<_>>());
    for sizes in &sizes {
        assert!(sizes.array_windows().all(|&[lower, higher]| higher <= lower + lower / 200), "{sizes:?}");
    }
    let totals: Vec<usize> = (0..9).map(|index| sizes.iter().map(|sizes| sizes[index]).sum()).collect();
    assert!(totals.is_sorted_by(|lower, higher| higher < lower), "{totals:?} of {sizes:?}");
}

#[test]
fn on_small_and_regular_inputs_the_default_beats_level_1_and_keeps_up_with_gzip() {
    let counter = |len| lines(len, |number, _| format!("{number}\n").into());
    let integers = |len| lines(len, |_, rng| rng.u64(..50_000).to_le_bytes().into());
    let inputs: [&dyn Fn(usize) -> Vec<u8>; 6] = [&essay, &table, &log, &counter, &integers, &|len| random(4, len)];
    for (index, input) in inputs.into_iter().enumerate() {
        for len in [1, 20, 100, 1000, 32_000, 300_000] {
            let text = input(len);
            let (default, quickest, gzip) = (size(&text, DEFAULT), size(&text, 1), gzip_size(&text));
            let allowed = gzip + 16 + if len > 1000 { gzip / 50 } else { 0 };
            assert!(default <= quickest.min(allowed), "input {index}, {len} bytes: {default}, {quickest}, {gzip}");
        }
    }
}

#[test]
fn in_data_that_does_not_compress_repeats_and_text_are_still_found() {
    let (noise, words) = (random(5, 400_000), essay(100_000));
    let text = [&noise[..], &words, &random(6, 200_000), &noise[1000..301_000], &random(7, 100_000)].concat();
    for level in 1..=9 {
        let alone = size(&words, level);
        // Level 1 has one table for the literals of a block, so there the text's share it with the noise.
        let excess = if level == 1 { alone / 4 } else { alone / 10 };
        assert!(size(&text, level) < 700_000 + alone + excess, "level {level}");
    }
}

#[test]
fn random_bases_cost_two_bits_each_even_after_other_text() {
    let (words, bases) = (essay(50_000), bases(8, 600_000));
    let text: Vec<u8> = words.iter().copied().chain(bases).collect();
    for level in [DEFAULT, 8, 9] {
        assert!(size(&text, level) < size(&words, level) + 150_000 * 104 / 100, "level {level}");
    }
}

#[test]
fn periodic_and_fibonacci_text_take_few_phrases() {
    let phrases = |text: &[u8], level| Summary::of(&archive(text, level)[..]).unwrap().phrases as usize;
    let fibonacci = fibonacci(27);
    for level in [DEFAULT, 8, 9] {
        for period in [1, 2, 3, 17, 255, 256, 257] {
            assert!(
                phrases(&random(9, period).repeat(300_000 / period), level) < period + 100,
                "level {level}, period {period}"
            );
        }
        assert!(phrases(&fibonacci, level) < fibonacci.len() / 256, "level {level}");
    }
}
