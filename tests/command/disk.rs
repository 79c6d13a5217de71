//! `--window`, and the history that `--memory` cannot hold. `TMPDIR=none` names a directory that is not there.

use std::io::Write;

use crate::support::{Expect, Sandbox, finish, texts};

/// A sandbox whose `t` has wrapped lines and noise, then more than `--memory 64M` holds, and then the same again.
fn with_far_repeat() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("part", [texts::fasta(100_000, 3), texts::random(1, 300_000)].concat());
    sandbox.write("filler", texts::random(2, 9973).repeat(4500));
    sandbox.run("truncate -s +3M filler && cat part filler part > t && rm part filler").silent();
    sandbox.run("TMPDIR=none lzc -1 --memory 64M --window all t").silent();
    sandbox
}

#[test]
fn a_file_is_its_own_history_and_a_pipe_has_a_spool_with_no_name() {
    let sandbox = with_far_repeat();
    assert!(sandbox.read("t.lzc").len() < 400_000);
    let compress = "lzc -1 --memory 64M --window all";
    sandbox.run(&format!("cat t | TMPDIR=. {compress} -T3 | cmp - t.lzc")).silent();
    sandbox.run(&format!("TMPDIR=none {compress} < t | cmp - t.lzc")).silent();
    assert_eq!(sandbox.names(), ["t", "t.lzc"]);
    let partly_read = format!("(echo first; cat t) > u; {{ read; TMPDIR=none {compress}; }} < u");
    sandbox.run(&format!("{partly_read} | cmp - t.lzc")).silent();

    let append = format!("{compress} --name t --append-to");
    sandbox.run(&format!("TMPDIR=none {append} a t && cat t | TMPDIR=. {append} b && cmp a b")).silent();
    assert!(sandbox.read("a").len() < 400_000);
}

#[test]
fn without_the_option_no_disk_is_touched_either_way() {
    let sandbox = with_far_repeat();
    let script = "export TMPDIR=none LZC_MEMORY=64M; cat t | lzc -1 | tee near.lzc | lzc -d | cmp - t";
    sandbox.run(script).silent();
    assert!(sandbox.read("near.lzc").len() > 600_000);
}

#[test]
fn an_output_file_is_its_own_history_however_it_was_opened() {
    let sandbox = with_far_repeat();
    for script in [
        "lzc -d t.lzc -o out && cmp out t",
        "cat t.lzc | lzc -d --no-sparse > out && cmp out t",
        "lzc -d t.lzc -o /dev/fd/3 3> out && cmp out t",
        "echo old > out; lzc -dc t.lzc >> out && cmp out <(echo old; cat t)",
        "(echo new; lzc -dc t.lzc t.lzc) > out && cmp out <(echo new; cat t t)",
        "(echo small | lzc; cat t.lzc t.lzc) | lzc -d -o out && cmp out <(echo small; cat t t)",
        "(cat t.lzc; echo tail) | lzc -dcf > out && cmp out <(cat t; echo tail)",
        "tr -c x x < t > out; lzc -dc t.lzc 1<> out && cmp out t",
    ] {
        sandbox.run(&format!("export TMPDIR=none LZC_MEMORY=64M; rm -f out; {script}")).silent();
    }
    sandbox.run("export TMPDIR=. LZC_MEMORY=64M; lzc -t t.lzc && lzc -dc t.lzc | cmp - t").silent();
}

#[test]
fn small_archives_of_long_texts_are_decoded_side_by_side_under_any_limit() {
    let sandbox = with_far_repeat();
    let script = "cp t.lzc a.lzc; cp t.lzc b.lzc; TMPDIR=none lzc -d -T2 --memory 64M --rm a.lzc b.lzc";
    sandbox.run(&format!("{script} && cmp a t && cmp b t")).silent();
}

#[test]
fn a_missing_or_full_spool_is_named_and_nothing_is_lost() {
    let sandbox = with_far_repeat();
    sandbox.run("mkdir full && echo old > out").silent();
    // The archive is far smaller than this limit on files, and the spool larger.
    for (setting, directory) in [("export TMPDIR=none", "none"), ("export TMPDIR=full; ulimit -f 2000", "full")] {
        for script in ["cat t | lzc -1f --window all -o out", "lzc -dc --rm t.lzc > /dev/null", "lzc -t t.lzc"] {
            let script = format!("{setting}; export LZC_MEMORY=64M; set +o pipefail; {script}");
            sandbox.run(&script).fails(&format!("temporary file in {directory}: "));
        }
    }
    assert_eq!(sandbox.names(), ["full", "out", "t", "t.lzc"]);
    assert_eq!(sandbox.run("rmdir full && cat out").text(), "old\n");
}

#[test]
fn temporary_space_is_capped_only_on_request() {
    let sandbox = with_far_repeat();
    for script in ["lzc -t t.lzc", "lzc -dc t.lzc > /dev/null", "lzc -1c --window all <(cat t) > /dev/null"] {
        let with = |disk| format!("export TMPDIR=. LZC_MEMORY=64M; {}", script.replacen("lzc", disk, 1));
        sandbox.run(&with("lzc --disk 1M")).fails("it would pass the cap of 1 MiB on temporary space");
        sandbox.run(&with("lzc --disk 60M")).silent();
    }
    sandbox.run("lzc -d --memory 64M --disk 0 t.lzc -o back && cmp back t").silent();
}

#[test]
fn an_input_that_changes_before_its_second_read_gives_a_warning_and_a_sound_archive() {
    let sandbox = Sandbox::new();
    sandbox.write("t", texts::random(1, 40 << 20).repeat(2));
    // The run cannot get further than its pipe holds while the start of the input is changed.
    let change = "dd if=/dev/zero of=t bs=100k count=1 seek=1 conv=notrunc status=none";
    let reader = format!("dd bs=1M count=1 iflag=fullblock status=none; {change}; cat");
    let script = format!("cp t original; lzc -1c -T1 --memory 64M --window all t | ({reader}) > t.lzc");
    sandbox.run(&script).warns("t: it changed while it was read");
    sandbox.run("lzc -dc t.lzc | cmp - original").silent();
}

#[test]
fn a_run_that_is_killed_leaves_no_spool() {
    let sandbox = Sandbox::new();
    let mut child = sandbox.start("env TMPDIR=. lzc -1 --memory 64M --window all");
    child.stdin.as_mut().unwrap().write_all(&texts::random(1, 9973).repeat(6000)).unwrap();
    sandbox.await_temporary(&mut child);
    child.kill().unwrap();
    finish(child).interrupted();
    assert_eq!(sandbox.names(), [""; 0]);
}

#[test]
fn the_window_is_a_size_or_all() {
    let sandbox = Sandbox::with_sample();
    for (size, window) in [("1", 1), ("4k", 4096), ("1T", 20_000), ("all", 20_000), ("ALL", 20_000)] {
        let script = format!("lzc -f --window {size} a && lzc -dc --window 1 a.lzc | cmp - a && lzc -l --json a.lzc");
        assert_eq!(sandbox.run(&script).json()[0]["window"], window);
    }
    for size in ["0", "some", "''"] {
        sandbox.run(&format!("lzc -c --window {size} a")).stdout("").fails("window");
    }
    sandbox.run("lzc stats --window 1M a").fails("--window does not go with `lzc stats`");
}
