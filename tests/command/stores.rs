//! `--append-to`.

use std::fs;
use std::io::Write;
use std::process::Child;
use std::time::{Duration, Instant};

use crate::support::{Expect, PATIENCE, Sandbox, example, finish, has_tool, texts, unix};

const STORES: &str = include_str!("../../docs/stores.md");

fn with_store() -> Sandbox {
    let sandbox = Sandbox::with_sample();
    sandbox.run("lzc --append-to s a").silent();
    sandbox
}

fn names(sandbox: &Sandbox, store: &str) -> String {
    sandbox.run(&format!("lzc list -q --entries {store} | cut -f1 | xargs")).text().trim().into()
}

/// Starts an append from a pipe, and feeds it until some of it is in the store.
fn start_writing(sandbox: &Sandbox) -> Child {
    let len = || fs::metadata(sandbox.path("s")).map_or(0, |it| it.len());
    let (before, began) = (len(), Instant::now());
    let mut child = sandbox.start("lzc -1 --append-to s --name slow");
    for seed in 0.. {
        assert!(began.elapsed() < PATIENCE, "nothing was written");
        child.stdin.as_mut().unwrap().write_all(&texts::random(seed, 1 << 20)).unwrap();
        if len() > before + 1000 {
            break;
        }
    }
    child
}

#[test]
fn the_manual_s_commands_keep_guard_and_drop_versions() {
    let sandbox = Sandbox::new();
    sandbox.run("seq 20000 > monday.sql; seq 20100 > tuesday.sql; seq 5 20200 > wednesday.sql").silent();
    let listed = sandbox.run(&format!("set -e\n{}", example(STORES, "Keeping versions"))).text();
    assert_eq!(listed, "monday\t0\t108894\ntuesday.sql\t108894\t109494\nwednesday.sql\t218388\t110086\n");
    sandbox.run("cmp restored.sql tuesday.sql && cat shop.lzc | lzc -d | cmp - <(cat [mtw]*.sql)").silent();
    assert!(sandbox.read("shop.lzc").len() < sandbox.run("lzc < monday.sql").bytes().len() + 1000);

    if has_tool("par2") {
        sandbox.run(example(STORES, "Guarding a store")).success();
        sandbox.run("printf damage | dd of=shop.lzc bs=1 seek=50 conv=notrunc status=none").silent();
        sandbox.run("lzc test shop.lzc").fails("damaged");
        sandbox.run("par2 repair -q shop.lzc").success();
    }
    sandbox.run(example(STORES, "Dropping old versions")).silent();
    assert_eq!(names(&sandbox, "shop.lzc"), "tuesday.sql wednesday.sql");
    sandbox.run("lzc -dc shop.lzc | cmp - <(cat [tw]*.sql)").silent();
}

#[test]
fn entries_are_named_by_file_path_or_time() {
    let sandbox = Sandbox::with_sample();
    sandbox.run("mkdir d e; echo 1 > d/x; echo 2 > e/x; echo 3 > e/y; tar -cf t e/y").silent();
    sandbox
        .run("lzc --append-to d/s d/x e/x e/y && lzc -r --append-to d/s d && lzc --seekable --append-to d/s t")
        .silent();
    assert_eq!(names(&sandbox, "d/s"), "d/x e/x y d/x t t/e/y");
    assert_eq!(sandbox.run("lzc -d --entry t/e/y d/s").text(), "3\n");

    let before = sandbox.run("date -u +%FT%TZ").text();
    sandbox.run("lzc --append-to timed < a").silent();
    let (name, after) = (names(&sandbox, "timed") + "\n", sandbox.run("date -u +%FT%TZ").text());
    assert!(before <= name && name <= after, "{name}");
}

#[test]
fn a_failure_leaves_the_store_and_the_inputs_as_they_were() {
    let sandbox = with_store();
    sandbox.write("noise", texts::random(1, 300_000));
    let before = sandbox.read("s");
    for store in ["s", "new"] {
        sandbox.run(&format!("lzc --rm --append-to {store} a missing")).fails("missing");
        sandbox.run(&format!("lzc --rm --append-to {store} a /proc/self/mem")).fails("cannot read /proc/self/mem");
        sandbox.run(&format!("ulimit -f 100; lzc --rm --append-to {store} noise")).fails("cannot write the store");
    }
    sandbox.run("lzc --rm --append-to s s").fails("the store itself");
    assert!(sandbox.read("s") == before);
    assert_eq!(sandbox.names(), ["a", "noise", "s"]);

    sandbox.run("lzc --rm --append-to s a noise").silent();
    assert_eq!((sandbox.names(), names(&sandbox, "s")), (vec!["s".into()], "a a noise".into()));
}

#[test]
fn what_is_no_store_is_left_alone() {
    let sandbox = Sandbox::with_sample();
    sandbox.run("seq 9 > b; lzc --patch-from a b; cp b.lzc copy; mkfifo fifo").silent();
    sandbox.run("lzc --append-to a b").fails("not an lzc archive");
    sandbox.run("lzc --append-to b.lzc a").fails("a patch cannot be appended to");
    sandbox.run("lzc --append-to fifo a").fails("regular file");
    assert!(sandbox.read("a") == texts::sample() && sandbox.read("b.lzc") == sandbox.read("copy"));
}

#[test]
fn a_store_of_private_files_is_private() {
    let sandbox = Sandbox::with_sample();
    let script = "umask 022; chmod 644 a; lzc --append-to open a; chmod 640 a; lzc --append-to closed a";
    assert_eq!(sandbox.run(&format!("{script}; stat -c %a open closed")).text(), "644\n600\n");
}

#[test]
fn a_signal_takes_back_what_was_written() {
    for sandbox in [with_store(), Sandbox::new()] {
        let before = fs::read(sandbox.path("s")).ok();
        let mut child = start_writing(&sandbox);
        let _open_input = child.stdin.take();
        unix::send(&child, libc::SIGTERM);
        assert!(!child.wait().unwrap().success());
        assert!(fs::read(sandbox.path("s")).ok() == before);
    }
}

#[test]
fn a_kill_leaves_a_torn_tail_that_is_named_and_cut_off() {
    let sandbox = with_store();
    let mut child = start_writing(&sandbox);
    let _open_input = child.stdin.take();
    child.kill().unwrap();
    child.wait().unwrap();
    for command in ["test", "test --quick", "list", "-dc"] {
        sandbox.run(&format!("lzc {command} s")).fails("torn tail");
    }
    sandbox.run("lzc -d --entry a s | cmp - a").warns("torn tail");
    sandbox.run("lzc list --entries s").warns("torn tail");
    sandbox.run("lzc --append-to s --name b a").warns("cut off a torn tail");
    sandbox.run("lzc test s").silent();
    assert_eq!(names(&sandbox, "s"), "a b");
}

#[test]
fn readers_see_whole_entries_and_writers_take_turns() {
    let sandbox = with_store();
    let first = start_writing(&sandbox);
    let mut second = sandbox.start("lzc --append-to s --name second a");
    for command in ["lzc -dc s", "lzc -d < s", "lzc -d --range 0: s", "lzc test s && cat a"] {
        sandbox.run(&format!("{{ {command}; }} | cmp - a")).warns("an append is under way");
    }
    std::thread::sleep(Duration::from_millis(20));
    assert_eq!((second.try_wait().unwrap(), names(&sandbox, "s")), (None, "a".into()));
    finish(first).silent();
    finish(second).silent();

    sandbox.run("for i in 1 2 3 4; do lzc -qd --entry a s | lzc --append-to s --name x & done; wait").silent();
    assert_eq!(names(&sandbox, "s"), "a slow second x x x x");
    sandbox.run("lzc test s && lzc -d --entry x s | cmp - a").silent();
}
