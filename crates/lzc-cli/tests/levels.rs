//! What the levels promise of their sizes, on generated inputs.

use lzc_cli::{Encoder, Options, Summary, decompress};
use test_texts::{bases, drafts, essay, fibonacci, lines, log, random, table, thue_morse};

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
        // Level 1 spends no time on moving the borders between its tables, so the text's literals share one with noise.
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

/// Asserts that no size is more than `percent` of the least before it.
fn assert_never_rises(sizes: &[usize], percent: usize) {
    assert!((1..sizes.len()).all(|at| 100 * sizes[at] <= percent * sizes[..at].iter().min().unwrap()), "{sizes:?}");
}

#[test]
fn counters_cost_far_less_than_their_last_digits() {
    let decimal: Vec<u8> = (100_000..200_000).flat_map(|number| format!("{number}\n").into_bytes()).collect();
    let binary: Vec<u8> = (0..100_000u32).flat_map(u32::to_le_bytes).collect();
    for (text, most) in [(decimal, 100_000 / 16), (binary, 100_000 / 2)] {
        let sizes = [1, 2, 3, 4, 6, 8, 9].map(|level| size(&text, level));
        assert!(sizes[4] < most, "{sizes:?}");
        assert_never_rises(&sizes, 110);
    }
}

#[test]
fn the_thue_morse_word_is_small_at_every_level() {
    let text = thue_morse(23);
    let sizes = [1, 3, 6, 9].map(|level| size(&text, level));
    assert!(sizes[0] < 1000, "{sizes:?}");
    assert_never_rises(&sizes, 200);
}

fn patch_size(old: &[u8], new: &[u8], level: u32) -> usize {
    let mut options = Options::default();
    (options.level, options.reference) = (level, Some(old.to_vec().into()));
    let mut encoder = Encoder::new(Vec::new(), &options).unwrap();
    encoder.read_from(new).unwrap();
    encoder.finish().unwrap().len()
}

#[test]
fn changed_numbers_are_literals_even_where_other_rows_have_them() {
    let mut rng = fastrand::Rng::with_seed(3);
    let mut rows: Vec<_> = (0..10_000).map(|key| (key, rng.u32(..100_000), rng.u128(..), rng.u128(..))).collect();
    let dump = |rows: &[_]| format!("{rows:?}").into_bytes();
    let old = dump(&rows);
    for _ in 0..rows.len() / 10 {
        let row = rng.usize(..rows.len());
        rows[row].1 = rng.u32(..100_000);
    }
    assert_never_rises(&[6, 8, 9].map(|level| patch_size(&old, &dump(&rows), level)), 103);
}

#[test]
fn on_dna_level_9_is_no_larger_than_level_8() {
    // Too long for -9 to try -8 as well. Each base depends a little on the one before, as in a genome.
    let (mut rng, mut base) = (fastrand::Rng::with_seed(4), 0);
    let next = |_| {
        base = if rng.u8(..6) == 0 { base } else { rng.usize(..4) };
        b"ACGT"[base]
    };
    let text: Vec<u8> = (0..2_200_000).map(next).collect();
    assert_never_rises(&[8, 9].map(|level| size(&text, level)), 100);
}
