//! The exact parse on inputs of gigabytes. `genomes` is parsed with its headers, and `-q` stops the hint about that.

use serde_json::Value;

use crate::support::{Expect, MIB, Sandbox, texts};
use crate::{CORPUS, with_corpus_file};

/// The engines that index the whole text. `series` is too long for them.
const ENGINES: [&str; 2] = ["compact", "suffix-array"];

fn stats(sandbox: &Sandbox, script: &str) -> Value {
    sandbox.run(&format!("unset LZC_MEMORY; {script}")).json().remove(0)
}

fn peak(stats: &Value) -> u64 {
    stats["peak_memory"].as_u64().unwrap()
}

/// Checks that the parse of `t` has the least number of phrases, and each of them against the text.
fn assert_exact(sandbox: &Sandbox, name: &str, bytes: u64, phrases: u64) {
    let parse = sandbox.run("unset LZC_MEMORY; lzc parse -q --engine prefix-free --format u64 t").bytes();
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
    for (name, bytes, phrases, _) in CORPUS {
        assert_exact(&with_corpus_file(name), name, bytes, phrases);
    }
}

#[test]
#[ignore = "large"]
fn the_prefix_free_engine_finds_the_known_rightmost_distances() {
    for (name, bytes, phrases, sum) in CORPUS {
        let (engine, cap) = match name {
            "releases" => ("auto", bytes * 5 / 2 + 32 * MIB),
            "series" => ("auto", bytes * 3 / 5),
            _ => ("prefix-free", u64::MAX),
        };
        let stats =
            stats(&with_corpus_file(name), &format!("cat t | lzc stats -q --json --rightmost --engine {engine}"));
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
fn auto_parses_the_repetitive_files_in_little_memory() {
    let [.., releases, builds, series] = CORPUS;
    let caps = [(releases, releases.1 * 7 / 4 + 32 * MIB), (builds, 3 * builds.1), (series, series.1 * 2 / 5)];
    for ((name, _, phrases, _), cap) in caps {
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
    let (name, bytes, phrases, _) = CORPUS[6];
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

fn assert_counts(sandbox: &Sandbox, name: &str, bytes: u64, phrases: u64) {
    for engine in ENGINES {
        let stats = &sandbox.run(&format!("unset LZC_MEMORY; lzc stats -q --json --engine {engine} t")).json()[0];
        assert_eq!([&stats["bytes"], &stats["phrases"]], [bytes, phrases], "{name}, {engine}");
    }
}

/// The number of phrases and the sum of distances of the rightmost parse, which every engine and method must agree on.
fn rightmost_figures(sandbox: &Sandbox, name: &str) -> (u64, u64) {
    let mut parses =
        ENGINES.into_iter().flat_map(|engine| ["sweep", "split"].map(|method| (engine, method))).map(|how| {
            let script = format!(
                "unset LZC_MEMORY; lzc parse -q --format u64 --engine {} --rightmost-method {} t",
                how.0, how.1
            );
            (how, sandbox.run(&script).bytes())
        });
    let (_, first) = parses.next().unwrap();
    parses.for_each(|(how, parse)| assert!(parse == first, "{name}: {how:?} differs"));

    let (mut position, mut distance_sum) = (0, 0);
    let pairs = first.as_chunks::<8>().0.as_chunks::<2>().0;
    for [source, len] in pairs.iter().map(|pair| pair.map(u64::from_le_bytes)) {
        distance_sum += if len == 0 { 0 } else { position - source };
        position += len.max(1);
    }
    (pairs.len() as u64, distance_sum)
}

#[test]
#[ignore = "large"]
fn the_corpus_has_the_known_phrase_counts() {
    for &(name, bytes, phrases, _) in &CORPUS[..6] {
        assert_counts(&with_corpus_file(name), name, bytes, phrases);
    }
}

#[test]
#[ignore = "large"]
fn the_corpus_has_the_known_rightmost_parse() {
    for &(name, _, phrases, distance_sum) in &CORPUS[..6] {
        assert_eq!(rightmost_figures(&with_corpus_file(name), name), (phrases, distance_sum), "{name}");
    }
}

/// Checks one of the Pizza&Chili texts against its published number of phrases.
fn assert_published(name: &str, text: Vec<u8>, bytes: u64, phrases: u64) {
    let sandbox = Sandbox::new();
    sandbox.write("t", text);
    assert_counts(&sandbox, name, bytes, phrases);
    assert_exact(&sandbox, name, bytes, phrases);
    assert_eq!(rightmost_figures(&sandbox, name).0, phrases);
}

#[test]
#[ignore = "large"]
fn fib41_has_41_phrases() {
    assert_published("fib41", texts::fibonacci(41), 267_914_296, 41);
}

#[test]
#[ignore = "large"]
fn tm29_has_56_phrases() {
    assert_published("tm29", texts::thue_morse(29), 268_435_456, 56);
}
