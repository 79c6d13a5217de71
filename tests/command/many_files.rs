//! Several files at once, with the results of one at a time.

use crate::support::{Expect, MIB, Sandbox, finish, kernel, outcome, texts};

/// A sandbox with the files `d/000` and so on, each of another length, and a copy of them as `original`.
fn with_files(count: usize) -> Sandbox {
    let (sandbox, text) = (Sandbox::new(), texts::sample());
    sandbox.run("mkdir d").silent();
    (0..count).for_each(|index| sandbox.write(format!("d/{index:03}"), &text[..index * 37]));
    sandbox.run("cp -r d original").silent();
    sandbox
}

#[test]
fn archives_are_those_of_lone_runs() {
    for level in [1, 6, 9] {
        let sandbox = with_files(12);
        sandbox.write("d/005", texts::prose(300_000));
        sandbox.run(&format!("lzc -{level} -T4 -r d")).silent();
        sandbox.run(&format!("for f in d/???; do lzc -{level} -c $f | cmp - $f.lzc || exit; done")).silent();
    }
}

#[test]
fn a_tree_goes_both_ways_with_few_descriptors_and_with_named_temporaries() {
    let sandbox = with_files(300);
    let script = "lzc -1 -T4 -r --rm d && test ! -e d/299 && lzc -T4 -tr d && lzc -T4 -dr --rm d && diff -r d original";
    sandbox.run(script).silent();
    sandbox.run(&format!("ulimit -n 12; {script}")).silent();
    outcome(kernel::without_nameless_files(&mut sandbox.shell(script))).silent();
}

#[test]
fn messages_come_in_the_order_of_the_files() {
    let sandbox = with_files(60);
    sandbox.run("touch d/007.lzc d/040.lzc && ln d/020 link && truncate -s 5M d/030").silent();
    let said = sandbox.run("lzc -1 -T4 -rv --rm d").fails("d/007.lzc already exists");
    let mut names: Vec<_> = said.lines().map(|line| line.split(": ").nth(1).unwrap()).collect();
    names.dedup();
    assert_eq!(names, Vec::from_iter((0..60).map(|index| format!("d/{index:03}"))));
    assert_eq!([said.matches("already exists").count(), said.matches("hard links").count()], [2, 1]);
    assert_eq!(sandbox.run("echo d/???").text(), "d/007 d/020 d/040\n");
}

#[test]
fn files_that_depend_on_each_other_are_done_in_turn() {
    let sandbox = Sandbox::with_sample();
    sandbox.run("cp a original && echo old > a.lzc && ln -s . here && lzc -T4 -f --rm a here/a.lzc").silent();
    sandbox.run("echo old | lzc > a.lzc && lzc -T4 -df --rm a.lzc.lzc a.lzc && cmp a original").silent();
    assert_eq!(sandbox.run("lzc -T4 --rm a ./a").fails("./a: No such file").lines().count(), 1);
    sandbox.run("mkdir d && cp original d/x && cp original d/y && lzc -T4 -r --rm d/x d d").silent();
    assert_eq!(sandbox.run("echo a* d/*").text(), "a.lzc d/x.lzc d/y.lzc\n");
}

#[test]
fn no_input_goes_unless_its_output_was_synced() {
    for count in [1, 3, 40] {
        let sandbox = with_files(count);
        let mut command = sandbox.shell("lzc -1 -r --rm d");
        kernel::failing(&mut command, &[libc::SYS_fsync, libc::SYS_fdatasync, libc::SYS_syncfs], libc::EIO);
        assert_eq!(outcome(&mut command).fails("Input/output error").lines().count(), count);
        sandbox.run("diff -r -x '*.lzc' d original").silent();
    }
}

#[test]
fn a_file_that_needs_more_than_its_share_is_done_alone() {
    let sandbox = Sandbox::with_archive();
    sandbox.run("truncate -s 70M wide && lzc -1 wide && mv wide original && lzc -T4 -d wide.lzc z.lzc").silent();
    sandbox.run("cmp wide original && cmp z a").silent();
}

#[test]
fn the_files_share_one_budget() {
    let sandbox = Sandbox::new();
    sandbox.run("mkdir d && mkfifo pause").silent();
    (0..8).for_each(|index| sandbox.write(format!("d/{index}"), texts::random(index, 2 * MIB as usize)));
    let mut child = sandbox.start("lzc -T8 --memory 120M -r d pause");
    let peak = sandbox.peak_at_pause(&mut child);
    finish(child).silent();
    assert!(peak <= 120 * MIB, "{peak}");
}
