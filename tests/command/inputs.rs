//! What may be an input, and under which names.

use std::ffi::OsStr;
use std::io::{Read, Write};
use std::os::unix::ffi::OsStrExt;

use assert_cmd::assert::OutputAssertExt;

use crate::support::{Expect, Sandbox, finish, texts, unix};

#[test]
fn streams_and_proc_files_are_read_to_their_end() {
    let sandbox = Sandbox::with_archive();
    let late_and_slow = "mkfifo fifo; (sleep 0.2; { head -c 99 a; sleep 0.1; tail -c +100 a; } > fifo) & lzc -c fifo";
    for script in [late_and_slow, "lzc -c <(cat a)", "lzc <(cat a)", "cat a | lzc /dev/stdin"] {
        assert!(sandbox.run(script).bytes() == sandbox.read("z.lzc"), "{script}");
    }
    let version = std::fs::read("/proc/version").unwrap();
    assert_eq!(sandbox.run("lzc -c /proc/version | lzc -d").bytes(), version);
    assert_eq!(sandbox.run("lzc stats --json /proc/version").json()[0]["bytes"], version.len());
    assert_eq!(sandbox.run("lzc -c /dev/null | lzc -d").bytes(), b"");
}

#[test]
fn standard_input_is_read_from_where_it_stands() {
    let sandbox = Sandbox::with_archive();
    sandbox.run("(echo heading; cat z.lzc) > mixed").silent();
    assert_eq!(sandbox.run("(read -r; lzc -d) < mixed").bytes(), texts::sample());
    let listed = &sandbox.run("(read -r; lzc -l --json) < mixed").json()[0];
    assert_eq!(listed["compressed"], sandbox.read("z.lzc").len());
}

#[test]
fn non_blocking_pipes_are_waited_for() {
    let (sandbox, data) = (Sandbox::new(), texts::random(1, 300_000));
    let ((their_input, mut feed), (mut drain, their_output)) = (std::io::pipe().unwrap(), std::io::pipe().unwrap());
    unix::set_nonblocking(&their_input);
    unix::set_nonblocking(&their_output);
    let child = sandbox.lzc().arg("-1").stdin(their_input).stdout(their_output).spawn().unwrap();
    std::thread::sleep(std::time::Duration::from_millis(100));
    feed.write_all(&data).unwrap();
    drop(feed);
    let mut archive = Vec::new();
    drain.read_to_end(&mut archive).unwrap();
    finish(child).silent();
    sandbox.write("z.lzc", archive);
    assert!(sandbox.run("lzc -dc z.lzc").bytes() == data);
}

#[test]
fn a_directory_needs_r_which_follows_no_links_and_passes_over_the_rest() {
    let sandbox = Sandbox::with_archive();
    let tree =
        "mkdir -p d/e outside && cp a d/x && cp a d/e/y && cp a outside/o && cp z.lzc d/old.LZC && mkfifo d/fifo";
    sandbox.run(&format!("{tree} && ln -s ../outside d/to-dir && ln -s ../a d/to-file && ln -s outside link")).silent();
    let files = || sandbox.run("find d outside -type f | sort | xargs").text();
    sandbox.run("lzc d").fails("d: is a directory");
    sandbox.run("lzc < d").fails("is a directory");
    sandbox.run("lzc -r link").fails("does not follow");
    sandbox.run("lzc -r d -o out").fails("-o takes one input");
    sandbox.run("lzc -r --rm d && cp a d/plain && lzc -tr d").silent();
    assert_eq!(files(), "d/e/y.lzc d/old.LZC d/plain d/x.lzc outside/o\n");
    sandbox.run("lzc -dr --rm d && cmp a d/e/y && cmp a d/old").silent();
    assert_eq!(files(), "d/e/y d/old d/plain d/x outside/o\n");
}

#[test]
fn the_suffix_is_required_one_way_and_refused_the_other() {
    let sandbox = Sandbox::with_archive();
    sandbox.run("cp z.lzc Y.LzC && cp z.lzc bare && cp z.lzc .lzc").silent();
    sandbox.run("lzc z.lzc").fails("already has the suffix .lzc");
    sandbox.run("lzc Y.LzC").fails("already has the suffix .lzc");
    for words in ["bare", "-f bare", ".lzc", "-S .x z.lzc"] {
        sandbox.run(&format!("lzc -d {words}")).fails("lacks the suffix");
    }
    sandbox.run("lzc -f z.lzc && lzc z.lzc -o twice && lzc -c z.lzc | cmp - twice && cmp twice z.lzc.lzc").silent();
    sandbox.run("lzc -d Y.LzC && cmp Y a && lzc -dc bare | cmp - a && lzc -d bare -o b && cmp a b").silent();
    sandbox.run("lzc -S -z --rm b && lzc -d --suffix=-Z b-z && cmp a b").silent();
}

#[test]
fn one_failure_does_not_stop_the_other_files() {
    let sandbox = Sandbox::with_sample();
    let said = sandbox.run("cp a b && lzc a missing b").fails("missing: No such file");
    assert_eq!(said.lines().count(), 1);
    sandbox.run("rm a b && echo junk > bad.lzc && lzc -d a.lzc bad.lzc b.lzc").fails("bad.lzc");
    assert_eq!(sandbox.names(), ["a", "a.lzc", "b", "b.lzc", "bad.lzc"]);
    for verb in ["test", "list", "stats"] {
        sandbox.run(&format!("lzc {verb} missing a.lzc")).fails("missing");
    }
}

#[test]
fn odd_names_work_and_are_escaped() {
    let sandbox = Sandbox::new();
    let name = OsStr::from_bytes(b"caf\xe9 \"\n\x1b[2J");
    let run = |words: &[&str]| sandbox.lzc().args(words).arg(name).output().unwrap().assert();
    sandbox.write(name, "text");
    run(&[]).silent();
    run(&[]).fails(r#"lzc: caf\xe9 "\n\u{1b}[2J: "#);
    assert_eq!(run(&["stats", "--json"]).json()[0]["file"], "caf\\xe9 \"\n\x1b[2J");
    for words in ["stats caf*J", "list *.lzc", "list --json *.lzc"] {
        assert!(!sandbox.run(&format!("lzc {words}")).text().contains('\x1b'));
    }
    assert!(!sandbox.run(r"lzc $'--\a\e[2J'").fails("unexpected").contains(['\x07', '\x1b']));
    sandbox.run("rm caf*J && lzc -d *.lzc").silent();
    assert_eq!(sandbox.read(name), b"text");
}

#[test]
fn names_may_be_as_long_as_the_file_system_allows() {
    let sandbox = Sandbox::with_sample();
    let (fits, longest) = ("f".repeat(251), "l".repeat(255));
    sandbox.run(&format!("cp a {fits} && lzc --rm {fits} && lzc -d {fits}.lzc && cmp a {fits}")).silent();
    sandbox.run(&format!("cp a {longest} && lzc --rm {longest}")).fails("too long to take a suffix");
    sandbox.run(&format!("lzc --rm {longest} -o z && lzc -d z -o {longest} && cmp a {longest}")).silent();
}

#[test]
fn the_suffix_of_an_archive_may_be_left_out() {
    let sandbox = Sandbox::with_archive();
    assert_eq!(sandbox.run("lzc -t z && lzc -l --json z").json()[0]["file"], "z.lzc");
    sandbox
        .run("lzc -dc z | cmp - a && cp z.lzc y.x && lzc -d -S .x y && lzc -d --rm z && cmp a y && cmp a z")
        .silent();
    sandbox.run("lzc -d missing").fails("missing: No such file");
    sandbox.run("lzc a && lzc -df a").fails("a: lacks the suffix");
    assert_eq!(sandbox.names(), ["a", "a.lzc", "y", "y.x", "z"]);
}
