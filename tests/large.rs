//! Checks that need gigabytes and minutes. `make test-large` runs them one at a time, in a release build.
//!
//! LZC_CORPUS names the directory that `benches/corpus.py` has filled. The machine needs 20 GiB of memory, and
//! 25 GiB under TMPDIR.
#![cfg(target_os = "linux")]

mod support;

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::unix::fs::{FileExt, symlink};
use std::path::Path;
use std::thread;

use support::{Expect, MIB, Sandbox, finish, texts};

const GIB: u64 = 1 << 30;
const ENGINES: [&str; 2] = ["compact", "suffix-array"];

/// Each file's bytes, phrases and sum of rightmost distances, from an independent suffix-array program.
const CORPUS: [(&str, u64, u64, u64); 6] = [
    ("english", 39_952_321, 3_164_050, 14_927_714_228_079),
    ("genomes", 48_895_838, 3_179_687, 22_210_383_229_393),
    ("json", 70_400_000, 1_725_877, 10_768_386_126_586),
    ("binary", 65_372_160, 4_752_867, 15_310_037_708_864),
    ("releases", 199_680_000, 1_865_359, 9_037_990_835_896),
    ("builds", 335_421_440, 10_475_379, 77_554_074_686_026),
];

/// A sandbox that holds a corpus file as `t`.
fn with_corpus_file(name: &str) -> Sandbox {
    let corpus = std::env::var_os("LZC_CORPUS").expect("LZC_CORPUS names the corpus directory");
    let sandbox = Sandbox::new();
    symlink(Path::new(&corpus).join(name).canonicalize().unwrap(), sandbox.path("t")).unwrap();
    sandbox
}

/// Pieces of 1 MiB that are part random, part text, and all different.
fn pieces(len: u64) -> impl Iterator<Item = Vec<u8>> {
    let prose = texts::prose(3 << 18);
    (0..len / MIB).map(move |index| [&texts::random(index, 1 << 18), &prose[..]].concat())
}

/// What a stream cost on its way through a compressor and a decompressor.
struct Passage {
    archive_bytes: u64,
    peaks: [u64; 2],
}

/// Sends `pieces` through pipes both ways under `memory` bytes, and checks what comes back and both peaks.
fn through_pipes<I: Iterator<Item = Vec<u8>>>(options: &str, memory: u64, pieces: impl Fn() -> I + Sync) -> Passage {
    let sandboxes = [Sandbox::new(), Sandbox::new()];
    sandboxes.iter().for_each(|sandbox| sandbox.run("mkfifo pause").silent());
    let mut encoder = sandboxes[0].start(&format!("lzc -c {options} --memory {memory} - pause"));
    let mut decoder = sandboxes[1].start(&format!("lzc -dcf --memory {memory} - pause"));
    let (mut feed, mut archive) = (encoder.stdin.take().unwrap(), encoder.stdout.take().unwrap());
    let (mut onward, mut restored) = (decoder.stdin.take().unwrap(), decoder.stdout.take().unwrap());
    let pieces = &pieces;
    thread::scope(|scope| {
        scope.spawn(move || pieces().for_each(|piece| feed.write_all(&piece).unwrap()));
        let passing = scope.spawn(move || io::copy(&mut archive, &mut onward).unwrap());
        scope.spawn(move || {
            let mut buffer = vec![0; MIB as usize];
            for (index, piece) in pieces().enumerate() {
                restored.read_exact(&mut buffer).unwrap();
                assert!(buffer == piece, "piece {index} differs");
            }
            assert_eq!(restored.read(&mut buffer).unwrap(), 0);
        });
        let peaks = [(&sandboxes[0], encoder), (&sandboxes[1], decoder)].map(|(sandbox, mut child)| {
            let peak = sandbox.peak_at_pause(&mut child);
            finish(child).silent();
            peak
        });
        let archive_bytes = passing.join().unwrap();
        println!("{options}: an archive of {archive_bytes} bytes, peaks of {peaks:?}");
        assert!(peaks.iter().all(|&peak| peak <= memory));
        Passage { archive_bytes, peaks }
    })
}

#[test]
#[ignore = "large"]
fn a_5_gib_pipe_comes_back_under_a_cap_of_1_gib() {
    through_pipes("-1", GIB, || pieces(5 * GIB));
}

#[test]
#[ignore = "large"]
fn six_gib_of_random_bytes_twice_are_stored_once_under_256m() {
    let once = (0..6 * GIB / MIB).map(|seed| texts::random(seed, MIB as usize));
    let passage = through_pipes("-1 --window all", 256 * MIB, || once.clone().chain(once.clone()));
    assert!(passage.archive_bytes <= 6 * GIB / 100 * 101);
}

#[test]
#[ignore = "large"]
fn a_stream_of_30_gb_has_the_peak_and_the_ratio_of_one_of_3_gb() {
    // Each piece is the one before with a new passage, so that what is new comes at an even pace.
    let versions = |len: u64| {
        let (mut piece, mut rng) = (texts::random(1, MIB as usize), fastrand::Rng::with_seed(2));
        (0..len / MIB).map(move |_| {
            let start = rng.usize(..piece.len() - 30_000);
            rng.fill(&mut piece[start..start + 30_000]);
            piece.clone()
        })
    };
    let [short, long] = [3, 30].map(|gb| through_pipes("-1", 256 * MIB, || versions(gb * 1_000_000_000)));
    assert!(long.peaks.iter().zip(short.peaks).all(|(&long, short)| long <= short + 4 * MIB));
    assert!(long.archive_bytes <= short.archive_bytes * 101 / 10);
}

const GAP: u64 = 4 * GIB + MIB;

/// A sandbox with `block`, 1 MiB of random bytes that are not zero, and a sparse `t`: the block, zeros, and the block.
fn with_distant_repeat() -> Sandbox {
    let sandbox = Sandbox::new();
    let block: Vec<_> = texts::random(1, MIB as usize).into_iter().map(|byte| byte.max(1)).collect();
    sandbox.write("block", &block);
    let file = File::create(sandbox.path("t")).unwrap();
    [0, MIB + GAP].into_iter().for_each(|offset| file.write_all_at(&block, offset).unwrap());
    sandbox
}

#[test]
#[ignore = "large"]
fn a_repeat_beyond_4_gib_is_found() {
    let sandbox = with_distant_repeat();
    for level in [1, 8, 9] {
        sandbox.run(&format!("lzc -f{level} --memory 8G t")).silent();
        let size = sandbox.read("t.lzc").len() as u64;
        assert!(size < MIB * 3 / 2, "-{level}: {size} bytes hold the block twice");
        sandbox.run("unset LZC_MEMORY; lzc -d < t.lzc | cmp - t").silent();
    }
}

#[test]
#[ignore = "large"]
fn stats_is_exact_beyond_4_gib() {
    let stats = with_distant_repeat().run("unset LZC_MEMORY; lzc stats --json --rightmost block t").json();
    // After the block come a literal zero, a copy of the other zeros, and a copy of the block.
    let phrases = stats[0]["phrases"].as_u64().unwrap() + 3;
    let distances = stats[0]["distance_sum"].as_u64().unwrap() + 1 + (MIB + GAP);
    let figures = ["bytes", "phrases", "literals", "longest", "distance_sum"].map(|key| &stats[1][key]);
    assert_eq!(figures, [GAP + 2 * MIB, phrases, 256, GAP - 1, distances]);
}

#[test]
#[ignore = "large"]
fn builds_is_one_compact_window_under_1400m() {
    let sandbox = with_corpus_file("builds");
    sandbox.run("mkfifo pause").silent();
    let mut child = sandbox.start("lzc -v -T16 --code delta --memory 1400M t pause");
    let peak = sandbox.peak_at_pause(&mut child);
    let said = finish(child).warns("t: ");
    let plan = said.lines().next().unwrap();
    assert!(
        plan.contains("compact engine") && plan.contains("all in one window") && peak <= 1400 * MIB,
        "{plan}, peak {peak}"
    );
    let listed = &sandbox.run("lzc list --json t.lzc").json()[0];
    let (_, bytes, phrases, _) = CORPUS[5];
    // Whatever each thread keeps on its own heap shows here.
    assert!(peak <= 3 * bytes + 32 * MIB, "{peak}");
    assert_eq!([&listed["window"], &listed["phrases"]], [bytes, phrases]);
    sandbox.run("lzc -dc t.lzc | cmp - t").silent();
}

fn assert_counts(sandbox: &Sandbox, name: &str, bytes: u64, phrases: u64) {
    for engine in ENGINES {
        let stats = &sandbox.run(&format!("unset LZC_MEMORY; lzc stats --json --engine {engine} t")).json()[0];
        assert_eq!([&stats["bytes"], &stats["phrases"]], [bytes, phrases], "{name}, {engine}");
    }
}

/// The number of phrases and the sum of distances of the rightmost parse, which every engine and method must agree on.
fn rightmost_figures(sandbox: &Sandbox, name: &str) -> (u64, u64) {
    let mut parses =
        ENGINES.into_iter().flat_map(|engine| ["sweep", "split"].map(|method| (engine, method))).map(|how| {
            let script =
                format!("unset LZC_MEMORY; lzc parse --format u64 --engine {} --rightmost-method {} t", how.0, how.1);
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
    for (name, bytes, phrases, _) in CORPUS {
        assert_counts(&with_corpus_file(name), name, bytes, phrases);
    }
}

#[test]
#[ignore = "large"]
fn the_corpus_has_the_known_rightmost_parse() {
    for (name, _, phrases, distance_sum) in CORPUS {
        assert_eq!(rightmost_figures(&with_corpus_file(name), name), (phrases, distance_sum), "{name}");
    }
}

/// Checks one of the Pizza&Chili texts against its published number of phrases.
fn assert_published(name: &str, text: Vec<u8>, bytes: u64, phrases: u64) {
    let sandbox = Sandbox::new();
    sandbox.write("t", text);
    assert_counts(&sandbox, name, bytes, phrases);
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
