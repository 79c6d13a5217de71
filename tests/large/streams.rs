//! Long streams, and repeats beyond 4 GiB.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::unix::fs::FileExt;
use std::thread;

use crate::support::{Expect, MIB, Sandbox, finish, texts};
use crate::{CORPUS, pieces, with_corpus_file};

const GIB: u64 = 1 << 30;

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
