//! Sparse files, as outputs and as inputs.

use std::fs::{self, File};
use std::os::unix::fs::{FileExt, MetadataExt};

use crate::support::{Expect, MIB, Sandbox, finish, kernel, outcome, texts};

/// A sandbox with `disk`, 8 MiB that hold text at these offsets and holes elsewhere, and its archive.
fn with_disk(offsets: &[u64]) -> Sandbox {
    let sandbox = Sandbox::new();
    let disk = File::create(sandbox.path("disk")).unwrap();
    disk.set_len(8 * MIB).unwrap();
    offsets.iter().for_each(|&offset| disk.write_all_at(&texts::sample(), offset).unwrap());
    sandbox.run("lzc -1 disk").silent();
    sandbox
}

const LAYOUTS: [&[u64]; 4] = [&[], &[0], &[8 * MIB - 7], &[4097, MIB - 1, 5 * MIB]];

fn stored(sandbox: &Sandbox, name: &str) -> u64 {
    fs::metadata(sandbox.path(name)).unwrap().blocks() * 512
}

#[test]
fn zeros_become_holes_unless_refused() {
    for layout in LAYOUTS {
        let sandbox = with_disk(layout);
        for words in ["-o back", "-c > back", "-o /dev/stdout > back", "-o back --no-sparse"] {
            sandbox.run(&format!("rm -f back && lzc -d disk.lzc {words} && cmp disk back")).silent();
            assert_eq!(stored(&sandbox, "back") >= MIB, words.ends_with("--no-sparse"), "{words}, {layout:?}");
        }
    }
}

#[test]
fn holes_do_not_disturb_a_shared_or_used_file() {
    let sandbox = with_disk(&[MIB]);
    sandbox.run("(echo start; cat disk disk; echo end) > expected").silent();
    for script in [
        "(echo start; lzc -dc disk.lzc disk.lzc; echo end) > out",
        "echo start > out; lzc -dc disk.lzc disk.lzc >> out; echo end >> out",
        "tr '\\0' x < expected > out; (echo start; lzc -dc disk.lzc disk.lzc; echo end) 1<> out",
        "(echo start; lzc -dcf disk disk.lzc; echo end) > out",
    ] {
        sandbox.run(&format!("{script}; cmp out expected")).silent();
    }
}

#[test]
fn zeros_before_a_failure_reach_the_stream() {
    let sandbox = with_disk(&[0]);
    sandbox.run("(cat disk.lzc; echo junk) | lzc -d > out").fails("trailing garbage");
    sandbox.run("cmp disk out").silent();
    sandbox.run("ulimit -f 100; lzc -d disk.lzc -o limited").fails("cannot write limited: File too large");
}

#[test]
fn a_sparse_input_gives_the_archive_of_its_bytes() {
    for layout in LAYOUTS {
        let sandbox = with_disk(layout);
        sandbox.run("cat disk | lzc -1 | lzc -d | cmp - disk && lzc -dc disk.lzc | cmp - disk").silent();
        sandbox.run("(head -c 5000 > /dev/null; lzc -1; cat) < disk | lzc -d | cmp - <(tail -c +5001 disk)").silent();
        sandbox.run("truncate -s +1M disk.lzc && lzc -t disk.lzc").silent();
        assert_eq!(sandbox.run("lzc -l --json disk.lzc").json()[0]["compressed"], sandbox.read("disk.lzc").len());
        sandbox.run("lzc -1f --rm disk && test ! -e disk").silent();
    }
}

#[test]
fn holes_are_not_read() {
    let sandbox = with_disk(&[MIB]);
    sandbox.run("mkfifo pause").silent();
    let mut child = sandbox.start("lzc -1c disk pause > out");
    let bytes_read = sandbox.figure_at_pause(&mut child, "io", "rchar:");
    finish(child).silent();
    assert!((20_000..MIB).contains(&bytes_read), "{bytes_read}");
}

#[test]
fn holes_are_not_trusted_under_rm_or_no_sparse() {
    let sandbox = with_disk(&[MIB]);
    sandbox.run("mkfifo pause").silent();
    for option in ["--rm", "--no-sparse"] {
        let mut child = sandbox.start(&format!("lzc -1c {option} disk pause > out"));
        let bytes_read = sandbox.figure_at_pause(&mut child, "io", "rchar:");
        finish(child).silent();
        assert!(bytes_read >= 8 * MIB, "{option}: {bytes_read}");
    }
}

#[test]
fn an_output_that_may_not_be_linked_is_copied_with_its_holes() {
    let sandbox = with_disk(&[MIB]);
    let script =
        "chmod 640 disk.lzc; lzc -d disk.lzc -o back && lzc -f --rm back -o disk.lzc && lzc -d disk.lzc -o back";
    outcome(kernel::failing(&mut sandbox.shell(script), &[libc::SYS_linkat], libc::EACCES)).silent();
    assert_eq!(sandbox.run("cmp disk back && stat -c %a back").text(), "640\n");
    assert!(stored(&sandbox, "back") < MIB);
    assert_eq!(sandbox.names(), ["back", "disk", "disk.lzc"]);
}
