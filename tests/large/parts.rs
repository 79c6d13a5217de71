//! Reading a part of a long archive, and appending to a long store. Times are printed, and not asserted.

use std::fmt;
use std::fs::File;
use std::io::Write;
use std::os::unix::fs::FileExt;
use std::time::{Duration, Instant};

use crate::support::{Expect, MIB, Sandbox, texts};
use crate::{pieces, with_corpus_file};

#[derive(Clone, Copy)]
struct Cost {
    time: Duration,
    peak: u64,
}

impl Cost {
    /// Of a silent script with the default budget. GNU time gives the peak of its largest process.
    #[track_caller]
    fn of(sandbox: &Sandbox, script: &str) -> Self {
        let start = Instant::now();
        sandbox.run(&format!("unset LZC_MEMORY; command time -f %M -o peak bash -o pipefail -c '{script}'")).silent();
        let time = start.elapsed();
        Self { time, peak: String::from_utf8(sandbox.read("peak")).unwrap().trim().parse::<u64>().unwrap() << 10 }
    }

    /// The median time and the highest peak.
    fn typical(mut costs: Vec<Self>) -> Self {
        costs.sort_by_key(|cost| cost.time);
        Self { time: costs[costs.len() / 2].time, peak: costs.iter().map(|cost| cost.peak).max().unwrap() }
    }
}

impl fmt::Display for Cost {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:.3} s in {} MiB", self.time.as_secs_f64(), self.peak / MIB)
    }
}

fn size_of(sandbox: &Sandbox, name: &str) -> u64 {
    sandbox.path(name).metadata().unwrap().len()
}

#[test]
#[ignore = "large"]
fn a_part_of_series_ten_times_over_is_read_in_the_same_memory() {
    const RELEASE: u64 = 75_000_000;
    let (sandbox, mut rng) = (with_corpus_file("series"), fastrand::Rng::with_seed(1));
    let (series, len) = (File::open(sandbox.path("t")).unwrap(), size_of(&sandbox, "t"));
    let read = |options: &str, offset: u64, count: u64| {
        let cost = Cost::of(&sandbox, &format!("TMPDIR=none lzc -d {options} --range {offset}:{count} t.lzc > part"));
        let mut expected = vec![0; count as usize];
        series.read_exact_at(&mut expected, offset % len).unwrap();
        assert!(sandbox.read("part") == expected, "{count} bytes at {offset}");
        cost
    };
    for copies in [1, 10] {
        sandbox.run(&format!("unset LZC_MEMORY; cat {} | lzc > t.lzc", "t ".repeat(copies as usize))).silent();
        let [small, large] = [4000, 1_000_000].map(|count| {
            let offsets = (0..11).map(|_| rng.u64(..copies) * len + rng.u64(..=len - count));
            Cost::typical(offsets.map(|offset| read("", offset, count)).collect())
        });
        let last = read("--memory 256M", copies * len - RELEASE, RELEASE);
        let archive = size_of(&sandbox, "t.lzc");
        println!("{copies} times, an archive of {archive} bytes: 4 KB {small}, 1 MB {large}, the last 75 MB {last}");
        assert!(small.peak <= 64 * MIB && large.peak <= 128 * MIB && last.peak <= 256 * MIB);
    }
}

#[test]
#[ignore = "large"]
fn the_last_of_1000_versions_of_a_table_is_added_and_read_in_256_mib() {
    const VERSIONS: usize = 1000;
    /// A new amount, and the copy that goes on after it.
    const BYTES_FOR_A_CHANGE: u64 = 12;
    let (sandbox, mut rng) = (Sandbox::new(), fastrand::Rng::with_seed(1));
    let names = texts::words(2, 4_000_000);
    let mut rows = Vec::from_iter(names.chunks(55).map(|name| (str::from_utf8(name).unwrap(), rng.u32(..100_000))));
    let (changes, mut first) = (rows.len() / 100, 0);
    for version in 1..=VERSIONS {
        let lines = rows.iter().enumerate().map(|(key, (name, amount))| format!("{key},{name},{amount}\n"));
        sandbox.write("table", String::from_iter(lines));
        let append = Cost::of(&sandbox, &format!("lzc --append-to store.lzc --name {version} table"));
        let store = size_of(&sandbox, "store.lzc");
        if version == 1 {
            first = store;
            sandbox.run("cp table first").silent();
        } else if [VERSIONS / 100, VERSIONS / 10, VERSIONS].contains(&version) {
            let read = Cost::of(&sandbox, &format!("lzc -d --entry {version} store.lzc | cmp - table"));
            let test = Cost::of(&sandbox, "lzc test store.lzc");
            println!("{version} versions in {store} bytes: append {append}, read {read}, test {test}");
            assert!(append.peak.max(read.peak) <= 256 * MIB);
            assert!(store - first <= (version * changes) as u64 * BYTES_FOR_A_CHANGE);
        }
        for row in rng.choose_multiple(&mut rows, changes) {
            row.1 = rng.u32(..100_000);
        }
    }
    sandbox.run("lzc -d --entry 1 store.lzc | cmp - first").silent();
}

#[test]
#[ignore = "large"]
fn a_second_version_of_4_gb_costs_what_its_patch_does_under_256m() {
    const LEN: u64 = 4_000_000_000;
    let (sandbox, mut rng) = (Sandbox::new(), fastrand::Rng::with_seed(1));
    let [mut old, mut new] = ["old", "new"].map(|name| File::create(sandbox.path(name)).unwrap());
    for mut piece in pieces(LEN) {
        old.write_all(&piece).unwrap();
        let at = rng.usize(..piece.len() - 2000);
        piece.splice(at..at + rng.usize(..2000), texts::random(rng.u64(..), rng.usize(..2000)));
        new.write_all(&piece).unwrap();
    }
    let capped = |words: &str| {
        let cost = Cost::of(&sandbox, &format!("lzc --memory 256M {words}"));
        println!("{words}: {cost}");
        assert!(cost.peak <= 256 * MIB);
    };
    capped("--patch-from old new -o patch");
    capped("--append-to store.lzc old");
    let first = size_of(&sandbox, "store.lzc");
    capped("--append-to store.lzc new");
    capped("-d --entry new store.lzc | cmp - new");
    let (second, patch) = (size_of(&sandbox, "store.lzc") - first, size_of(&sandbox, "patch"));
    println!("the first takes {first} bytes, the second {second}, and its patch {patch}");
    assert!(second <= patch + patch / 10);
}
