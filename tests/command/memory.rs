//! `--memory`, and the limits that the system sets.

use crate::support::{Expect, MIB, Sandbox, texts};

/// The window of a level under `--memory 64M`.
pub fn smallest_window(level: u32) -> u64 {
    let mut options = lzc::Options::default();
    (options.level, options.memory) = (level, 64 * MIB);
    lzc::Plan::new(&options, None).unwrap().window()
}

#[test]
fn the_budget_has_many_spellings_and_a_minimum() {
    let sandbox = Sandbox::with_archive();
    for prefix in ["lzc --memory 0.5gib", "lzc --memory=64m", "LZC_MEMORY=50% lzc", "LZC_MEMORY=1 lzc --memory 99MB"] {
        sandbox.run(&format!("{prefix} -qc a | cmp - z.lzc")).silent();
    }
    sandbox.run("LZC_MEMORY= lzc -qc a | cmp - z.lzc").silent();
    sandbox.run("lzc --memory 600 a").fails("the minimum is 64 MiB");
    sandbox.run("LZC_MEMORY=63M lzc stats a").fails("LZC_MEMORY allows 63 MiB, and the minimum is 64 MiB");
    sandbox.run("LZC_MEMORY=plenty lzc a").fails("invalid LZC_MEMORY 'plenty'");
}

#[test]
fn a_lowered_budget_is_mentioned_only_when_it_changes_the_archive() {
    let sandbox = Sandbox::with_archive();
    sandbox.run("lzc --memory 9000T -c a | cmp - z.lzc").silent();
    sandbox.run("ulimit -v 600000; lzc -c a | cmp - z.lzc && cat a | lzc | cmp - z.lzc").silent();
    for (level, len) in [(1, 900_000), (6, 900_000), (9, 300_000), (1, 5_000_000)] {
        sandbox.write("t", texts::prose(len));
        let said = sandbox.run(&format!("ulimit -v 120000; lzc -c{level} -T1 t > lowered")).warns("");
        let is_same = sandbox.run(&format!("lzc -c{level} t")).bytes() == sandbox.read("lowered");
        assert_eq!(said.is_empty(), is_same, "level {level}, {len} bytes: {said}");
    }
    sandbox.run("truncate -s 150M wide").silent();
    for script in ["lzc -1c wide", "cat wide | lzc -1"] {
        sandbox.run(&format!("ulimit -v 120000; {script} -T1 > out")).warns("budget lowered from 1 GiB to");
        sandbox.run(&format!("ulimit -v 120000; {script} -T1 -q > out")).silent();
    }
}

#[test]
fn what_was_compressed_under_ulimit_decompresses_under_it() {
    let sandbox = Sandbox::new();
    sandbox.write("t", texts::random(1, 100_000).repeat(1000));
    sandbox.run("ulimit -v 120000; lzc -1 -T8 t").warns("`ulimit -v` allows");
    sandbox.run("ulimit -v 120000; lzc -dc t.lzc | cmp - t").silent();
    sandbox.run("ulimit -v 120000; head -c 1000000 t | lzc -q -T8 --engine compact | lzc -t").silent();
    sandbox.run("ulimit -v 50000; lzc -c t").fails("compression needs 64 MiB");
}

#[test]
fn both_versions_of_the_format_decode_under_any_limit() {
    let sandbox = Sandbox::new();
    // lzc 0.1 made it of the same text, in one window.
    sandbox.write("1.lzc", include_bytes!("version1.lzc"));
    sandbox.run("seq 1000 > t && truncate -s +100M t && seq 1000 >> t && lzc -1 t -o 2.lzc").silent();
    for archive in ["1.lzc", "2.lzc"] {
        let needed = sandbox.run(&format!("lzc list --json {archive}")).json()[0]["memory"].as_u64().unwrap();
        assert_eq!(needed, 132 * MIB + 2 * 3893);
        for (limit, directory) in [(64 * MIB, "."), (needed - 1, "."), (needed, "none")] {
            let words = format!("-dcf --memory {limit} {archive} > >(cmp - t)");
            assert!(sandbox.peak_with(&format!("TMPDIR={directory}"), &words) <= limit, "{archive}");
        }
        sandbox.run(&format!("ulimit -v 100000; TMPDIR=none lzc -df {archive} -o back && cmp back t")).silent();
        sandbox.run(&format!("ulimit -v 100000; lzc -t {archive}")).silent();
    }
    sandbox.run("cat 1.lzc 2.lzc 1.lzc | lzc -d --memory 64M | cmp - <(cat t t t)").silent();
}

#[test]
fn the_plan_says_what_will_be_taken() {
    let sandbox = Sandbox::new();
    sandbox.write("t", [texts::prose(1 << 20), texts::bases(1, 1 << 20)].concat());
    for level in [1, 3, 6, 7, 9] {
        let peak = sandbox.peak_of(&format!("-vc{level} -T2 t > /dev/null 2> said")) as f64 / MIB as f64;
        let said = String::from_utf8(sandbox.read("said")).unwrap();
        let figure = said.split_once("takes up to ").and_then(|(_, rest)| rest.split_once(" MiB of a budget of 1 GiB"));
        let promised: f64 = figure.unwrap().0.parse().unwrap();
        // The plan allows each of eight searches a copy for every two bytes and an adaptive model: 50 MiB, mostly untouched.
        assert!(peak <= promised && promised <= 2.0 * peak + 64.0, "{peak} MiB; {said}");
    }
}

#[test]
fn stats_and_parse_refuse_at_once_with_the_figure() {
    let sandbox = Sandbox::new();
    sandbox.run("truncate -s 100M large && truncate -s 4T vast").silent();
    for verb in ["stats", "parse"] {
        let compact = format!("lzc {verb} --engine compact");
        sandbox
            .run(&format!("{compact} --memory 100M large"))
            .fails("needs at least 172 MiB of memory, and --memory allows");
        sandbox.run(&format!("lzc {verb} --memory 100M large")).fails("bytes needs at least 100.");
        sandbox.run(&format!("LZC_MEMORY= {compact} vast")).fails("TiB of memory, and the ");
        sandbox.run(&format!("lzc {verb} --memory 64M < /dev/zero")).fails("just its first");
    }
    sandbox.run("lzc stats --memory 900M --engine suffix-array large").fails("needs at least 932 MiB");
    sandbox.run("ulimit -v 130000; lzc stats large").fails("`ulimit -v` allows");
}

#[test]
fn stats_picks_the_engine_that_fits_and_reports_its_real_peak() {
    let sandbox = Sandbox::new();
    sandbox.write("t", texts::prose(4 << 20));
    for (memory, engine) in [(64, "compact"), (68, "suffix-array")] {
        let peak = sandbox.peak_of(&format!("stats --json --memory {memory}M <(cat t) > out"));
        let stats = &sandbox.run("cat out").json()[0];
        assert_eq!(stats["engine"], engine);
        // The kernel's counts lag by some pages for each core.
        assert!(
            stats["peak_memory"].as_u64().unwrap().abs_diff(peak) < 2 * MIB && peak <= memory * MIB,
            "{peak} {stats}"
        );
    }
}
