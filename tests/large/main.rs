//! Checks that need gigabytes and minutes. `make test-large` runs them one at a time, in a release build.
//!
//! LZC_CORPUS names the directory that `benches/corpus.py` has filled, `series` included. The machine needs GNU time,
//! 20 GiB of memory, and 25 GiB under TMPDIR.
#![cfg(target_os = "linux")]

#[path = "../support/mod.rs"]
mod support;

mod parse;
mod parts;
mod streams;

use std::os::unix::fs::symlink;
use std::path::Path;

use support::{MIB, Sandbox, texts};

/// Each file's bytes, phrases and sum of rightmost distances, from an independent suffix-array program. The sum for
/// `series` is from the compact engine.
const CORPUS: [(&str, u64, u64, u64); 7] = [
    ("english", 39_952_321, 3_164_050, 14_927_714_228_079),
    ("genomes", 48_895_838, 3_179_687, 22_210_383_229_393),
    ("json", 70_400_000, 1_725_877, 10_768_386_126_586),
    ("binary", 65_372_160, 4_752_867, 15_310_037_708_864),
    ("releases", 199_680_000, 1_865_359, 9_037_990_835_896),
    ("builds", 335_421_440, 10_475_379, 77_554_074_686_026),
    ("series", 2_976_634_880, 3_188_790, 140_660_610_825_545),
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
