//! The peak resident size stays under `--memory`, whatever the input holds and wherever it ends.

use crate::memory::smallest_window;
use crate::support::{Expect, MIB, Sandbox, texts};

const CAP: u64 = 64 * MIB;
const M: usize = MIB as usize;

/// Compresses `t` and restores it, each under `cap`. `input` is `t`, or a way to pipe it.
#[track_caller]
fn stays_under(cap: u64, sandbox: &Sandbox, options: &str, input: &str) {
    let compressing = sandbox.peak_of(&format!("-c -T16 --memory {cap} {options} {input} > t.lzc"));
    let decompressing = sandbox.peak_of(&format!("-dcf -T16 --memory {cap} {options} t.lzc > back"));
    assert!(compressing.max(decompressing) <= cap, "{options} {input}: {compressing} and {decompressing} bytes");
    sandbox.run("cmp t back").silent();
}

fn with_text(text: &[u8]) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("t", text);
    sandbox
}

/// Noise that fills the history and the table of anchors, and then text that takes all that the level may have.
fn full_history_then_text(level: u32) {
    let len = smallest_window(level) as usize + level as usize * M;
    let sandbox = with_text(&[texts::random(level.into(), len), texts::prose(M), texts::bases(1, M / 2)].concat());
    stays_under(CAP, &sandbox, &format!("-{level}"), if level.is_multiple_of(2) { "t" } else { "<(cat t)" });
    assert!(sandbox.read("t.lzc").len() <= len + M);
}

macro_rules! for_each_level {
    ($($name:ident: $level:expr),*) => {
        $(#[test] fn $name() { full_history_then_text($level) })*
    };
}

for_each_level!(level_1: 1, level_2: 2, level_3: 3, level_4: 4, level_5: 5, level_6: 6, level_7: 7, level_8: 8, level_9: 9);

#[test]
fn zeros_and_then_a_tail_of_any_length() {
    let sandbox = Sandbox::new();
    for (level, zeros, tail) in [(1, 31, 9), (3, 70, 5), (4, 9, 3), (6, 33, 2), (8, 20, 2), (9, 64, 1)] {
        sandbox.write("tail", [texts::random(1, tail * M / 2), texts::bases(2, tail * M / 2)].concat());
        sandbox.run(&format!("rm -f t; truncate -s {zeros}M t; cat tail >> t")).silent();
        stays_under(CAP, &sandbox, &format!("-{level}"), "t");
    }
}

#[test]
fn very_many_short_repeats() {
    let (stock, mut rng) = (texts::random(1, M / 4), fastrand::Rng::with_seed(2));
    let passages: Vec<_> = (0..400_000).map(|_| &stock[rng.usize(..M / 4 - 100)..][..rng.usize(70..100)]).collect();
    let sandbox = with_text(&[&stock[..], &passages.concat()].concat());
    for options in ["-1", "-3", "-4"] {
        stays_under(CAP, &sandbox, options, "<(cat t)");
    }
}

#[test]
fn very_many_short_records_of_wrapped_lines() {
    let sandbox = with_text(&texts::fasta(600, 80_000));
    for (options, input) in [("-1", "<(cat t)"), ("-2 --window all", "t"), ("-4 --window all", "<(cat t)")] {
        stays_under(CAP, &sandbox, options, input);
    }
}

#[test]
fn repeats_on_the_disk_and_in_a_reference() {
    let old = texts::random(1, 40 * M);
    let moved: Vec<_> = old.rchunks(50_001).collect();
    let sandbox = with_text(&[&old[..], &moved.concat(), &texts::prose(M / 2)].concat());
    sandbox.write("old", old);
    for (options, input) in [
        ("-1 --window all", "<(cat t)"),
        ("-3 --patch-from old", "t"),
        ("-7 --patch-from old --window all", "<(cat t)"),
        ("-9 --patch-from old", "t"),
    ] {
        stays_under(CAP, &sandbox, options, input);
    }
}

#[test]
fn a_long_patch_after_a_round_of_short_ones() {
    let (sandbox, old) = (with_text(&texts::random(1, 170 * M)), texts::random(2, 12 * M));
    (10..42).for_each(|index| sandbox.write(format!("{index}.new"), &old[index * 9000..][..9000]));
    sandbox.write("old", old);
    // A file's archive is named after it, and a pipe's goes to standard output.
    let peak = sandbox.peak_of("-1 -T8 --memory 200M --patch-from old ??.new <(cat t) > t.lzc");
    assert!(peak <= 200 * MIB, "{peak} bytes");
}

#[test]
fn many_threads_under_a_wider_cap() {
    let sandbox = with_text(&[texts::random(1, 70 * M), texts::bases(2, 12 * M)].concat());
    for options in ["-1", "-3"] {
        stays_under(101 * MIB, &sandbox, options, "<(cat t)");
    }
}

#[test]
fn the_longest_input_that_is_parsed_whole_and_the_next() {
    for (options, len) in [("-6 --code delta", 32 * M / 3), ("-7 --code gamma", 8 * M)] {
        let text = texts::prose(M / 4).repeat(44);
        for len in [len, len + 1] {
            stays_under(CAP, &with_text(&text[..len]), options, "<(cat t)");
        }
    }
}

/// Each block has as many copies and literals as it can, and the model of the first member is still there.
#[test]
fn full_blocks_after_an_adaptive_member() {
    let mut text = texts::random(1, M);
    for (index, literals) in texts::random(2, 16 * M).chunks(8).enumerate() {
        text.extend_from_slice(literals);
        let source = text.len() - 5000 - 7 * (index % 4096);
        text.extend_from_within(source..source + 16);
    }
    let sandbox = with_text(&text);
    sandbox.write("program", texts::pinned::program(2000, 1));
    sandbox.run("(lzc -9c program; lzc -1c --code gamma t) > t.lzc").silent();
    for threads in [4, 16] {
        let peak = sandbox.peak_of(&format!("-dcf -T{threads} --memory {CAP} t.lzc > back"));
        assert!(peak <= CAP, "{threads} threads: {peak} bytes");
        sandbox.run("cat program t | cmp - back").silent();
    }
}

#[test]
fn the_address_space_is_enough_too() {
    let sandbox = with_text(&[texts::random(1, 70 * M), texts::prose(M)].concat());
    for (limit, options) in [(100, "-1 -T4"), (110, "-3 -T2 --window all"), (105, "-6 -T2"), (120, "-9 -T3")] {
        let script = format!("ulimit -v {}; cat t | lzc -q {options} | lzc -d | cmp - t", limit << 10);
        sandbox.run(&script).silent();
    }
}
