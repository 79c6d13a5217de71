//! The exact parse on inputs of gigabytes. `make test-large` runs these one at a time, in a release build.
//!
//! LZC_CORPUS names the directory that `benches/corpus.py` has filled, `series` included.
#![cfg(target_os = "linux")]

mod support;

use std::os::unix::fs::symlink;
use std::path::Path;

use serde_json::Value;
use support::{Expect, MIB, Sandbox, texts};

/// Each file's bytes and phrases, from an independent suffix-array program.
const CORPUS: [(&str, u64, u64); 7] = [
    ("english", 39_952_321, 3_164_050),
    ("genomes", 48_895_838, 3_179_687),
    ("json", 70_400_000, 1_725_877),
    ("binary", 65_372_160, 4_752_867),
    ("releases", 199_680_000, 1_865_359),
    ("builds", 335_421_440, 10_475_379),
    ("series", 2_976_634_880, 3_188_790),
];

/// The sum of each file's rightmost distances, from the same program, and for `series` from the compact engine.
const RIGHTMOST_SUMS: [u64; 7] = [
    14_927_714_228_079,
    22_210_383_229_393,
    10_768_386_126_586,
    15_310_037_708_864,
    9_037_990_835_896,
    77_554_074_686_026,
    140_660_610_825_545,
];

/// A sandbox that holds a corpus file as `t`.
fn with_corpus_file(name: &str) -> Sandbox {
    let corpus = std::env::var_os("LZC_CORPUS").expect("LZC_CORPUS names the corpus directory");
    let sandbox = Sandbox::new();
    symlink(Path::new(&corpus).join(name).canonicalize().unwrap(), sandbox.path("t")).unwrap();
    sandbox
}

fn stats(sandbox: &Sandbox, script: &str) -> Value {
    sandbox.run(&format!("unset LZC_MEMORY; {script}")).json().remove(0)
}

fn peak(stats: &Value) -> u64 {
    stats["peak_memory"].as_u64().unwrap()
}

/// Checks that the parse of `t` has the least number of phrases, and each of them against the text.
fn assert_exact(sandbox: &Sandbox, name: &str, bytes: u64, phrases: u64) {
    let parse = sandbox.run("unset LZC_MEMORY; lzc parse --engine prefix-free --format u64 t").bytes();
    let (text, pairs) = (sandbox.read("t"), parse.as_chunks::<8>().0.as_chunks::<2>().0);
    let mut position = 0;
    for [source, len] in pairs.iter().map(|pair| pair.map(|number| u64::from_le_bytes(number) as usize)) {
        let is_right = match len {
            0 => usize::from(text[position]) == source,
            _ => source < position && text[source..source + len] == text[position..position + len],
        };
        assert!(is_right, "{name}: the phrase at {position}");
        position += len.max(1);
    }
    assert_eq!([position as u64, pairs.len() as u64], [bytes, phrases], "{name}");
}

#[test]
#[ignore = "large"]
fn the_corpus_has_the_known_phrase_counts_and_true_sources() {
    for (name, bytes, phrases) in CORPUS {
        assert_exact(&with_corpus_file(name), name, bytes, phrases);
    }
}

#[test]
#[ignore = "large"]
fn the_prefix_free_engine_finds_the_known_rightmost_distances() {
    for ((name, bytes, phrases), sum) in CORPUS.into_iter().zip(RIGHTMOST_SUMS) {
        let (engine, cap) = match name {
            "releases" => ("auto", bytes * 5 / 2 + 32 * MIB),
            "series" => ("auto", bytes * 3 / 5),
            _ => ("prefix-free", u64::MAX),
        };
        let stats = stats(&with_corpus_file(name), &format!("cat t | lzc stats --json --rightmost --engine {engine}"));
        assert_eq!([&stats["phrases"], &stats["distance_sum"]], [phrases, sum], "{name}");
        assert!(stats["engine"] == "prefix-free" && peak(&stats) <= cap, "{stats}");
    }
}

#[test]
#[ignore = "large"]
fn few_letters_are_parsed_within_their_caps_as_the_suffix_array_does() {
    const LEN: usize = 200_000_000;
    let (sandbox, noise) = (Sandbox::new(), texts::random(1, LEN));
    let mut bases: Vec<u8> = noise.iter().map(|byte| b"ACGT"[usize::from(byte % 4)]).collect();
    bases.iter_mut().step_by(1000).zip(&noise).for_each(|(base, &byte)| *base = byte);
    let sixteen = noise.iter().map(|byte| b'a' + byte % 16).collect();
    for (text, hundredths) in [(bases, 140), (sixteen, 225)] {
        sandbox.write("t", text);
        for (sources, hundredths) in [("", hundredths), ("--rightmost", hundredths + 100)] {
            let cap = LEN as u64 / 100 * hundredths + 32 * MIB;
            let expected = stats(&sandbox, &format!("lzc stats --json --engine suffix-array {sources} t"));
            let stats = stats(&sandbox, &format!("lzc stats --json --engine compact --memory {cap} {sources} t"));
            let agree = ["phrases", "distance_sum", "delta_bytes"].iter().all(|key| stats[key] == expected[key]);
            assert!(agree && peak(&stats) <= cap, "{stats} {expected}");
        }
    }
}

#[test]
#[ignore = "large"]
fn fib41_and_tm29_have_their_published_counts() {
    let sandbox = Sandbox::new();
    sandbox.write("t", texts::fibonacci(41));
    assert_exact(&sandbox, "fib41", 267_914_296, 41);
    sandbox.write("t", texts::thue_morse(29));
    assert_exact(&sandbox, "tm29", 268_435_456, 56);
}

#[test]
#[ignore = "large"]
fn auto_parses_the_repetitive_files_in_little_memory() {
    let [.., releases, builds, series] = CORPUS;
    let caps = [(releases, releases.1 * 7 / 4 + 32 * MIB), (builds, 3 * builds.1), (series, series.1 * 2 / 5)];
    for ((name, _, phrases), cap) in caps {
        let stats = stats(&with_corpus_file(name), "lzc stats --json t");
        assert!(stats["engine"] == "prefix-free" && stats["phrases"] == phrases && peak(&stats) <= cap, "{stats}");
    }
}

#[test]
#[ignore = "large"]
fn a_kernel_whose_suffix_array_does_not_fit_stays_under_the_cap() {
    let stats = stats(&with_corpus_file("builds"), "lzc stats --json --memory 600M t");
    assert!(stats["phrases"] == CORPUS[5].2 && peak(&stats) <= 600 * MIB, "{stats}");
}

#[test]
#[ignore = "large"]
fn series_ten_times_through_a_pipe_has_one_phrase_more() {
    let (name, bytes, phrases) = CORPUS[6];
    let stats = stats(&with_corpus_file(name), "cat t t t t t t t t t t | lzc stats --json");
    assert_eq!([&stats["bytes"], &stats["phrases"], &stats["longest"]], [10 * bytes, phrases + 1, 9 * bytes]);
    assert!(peak(&stats) <= 5 << 30, "{stats}");
}

#[test]
#[ignore = "large"]
fn a_source_beyond_4_gib_is_found() {
    let sandbox = Sandbox::new();
    let [filler, last] = [1, 2].map(|seed| texts::random(seed, MIB as usize));
    sandbox.write("filler", filler.repeat(100));
    sandbox.write("last", last.repeat(2));
    for sources in ["", "--rightmost"] {
        let pairs = sandbox.run(&format!("cat $(yes filler | head -42) last | lzc parse {sources} | tail -1")).text();
        let (source, len) = pairs.trim_end().split_once('\t').unwrap();
        let (source, len): (u64, u64) = (source.parse().unwrap(), len.parse().unwrap());
        // The phrase before may have reached a few bytes into the repeat.
        assert!(source + len == 4201 * MIB && len > MIB - 8, "{pairs}");
    }
}
