//! `--inflate`, with streams that GNU gzip wrote.

use assert_cmd::assert::OutputAssertExt;

use crate::support::unix::Terminal;
use crate::support::{Expect, MIB, Sandbox, texts};

fn with_gzip() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("t", texts::prose(200_000));
    sandbox.run("gzip -k t").silent();
    sandbox
}

#[test]
fn gzip_files_cost_what_their_contents_do_alone_or_in_a_tar() {
    let sandbox = with_gzip();
    sandbox
        .run("gzip -1 <t >1.gz && gzip -9 <t >9.gz && head -c 999 t.gz >cut.gz && tar cf a.tar *.gz && lzc t")
        .silent();
    for (name, counts, extra) in [("t.gz", "1 undone, 0 left", 200), ("a.tar", "3 undone, 1 left", 2000)] {
        sandbox.run(&format!("lzc -v --inflate {name}")).warns(&format!("{name}: deflate streams: {counts}"));
        sandbox
            .run(&format!("cat {name} | lzc --inflate | cmp - {name}.lzc && lzc -dc {name}.lzc | cmp - {name}"))
            .silent();
        assert!(sandbox.read(format!("{name}.lzc")).len() < sandbox.read("t.lzc").len() + extra, "{name}");
        let listed = sandbox.run(&format!("lzc list --json {name}.lzc")).json();
        assert_eq!(listed[0]["uncompressed"], sandbox.read(name).len());
    }
}

#[test]
fn a_stream_that_is_longer_than_memory_stays_under_the_cap() {
    let sandbox = with_gzip();
    sandbox.write("noise", texts::random(1, 5 << 20));
    sandbox.run("(head -c 80M /dev/zero; cat noise t) | gzip -1 > long").silent();
    let compressing = sandbox.peak_of("-1c -T16 --memory 64M --inflate long > long.lzc");
    let decompressing = sandbox.peak_of("-dcf -T16 --memory 64M long.lzc > back");
    assert!(compressing.max(decompressing) <= 64 * MIB, "{compressing} and {decompressing} bytes");
    sandbox.run("cmp long back").silent();
}

#[test]
fn only_a_terminal_is_told_that_the_input_is_compressed() {
    let (sandbox, mut terminal) = (with_gzip(), Terminal::new());
    sandbox.write("t.xz", b"\xfd7zXZ\0 and so on");
    sandbox.write("noise", texts::random(1, 100_000));
    sandbox
        .run("gzip -k noise && tar cf mostly t.gz noise.gz && tar cf partly t.gz t && lzc -c t.gz t.xz > out")
        .silent();
    let (names_it, unpack) = (Some("--inflate would"), Some("unpack it first, with xz -dc"));
    let cases = [("t.gz", names_it), ("<mostly", names_it), ("t.xz", unpack), ("--inflate t.xz", unpack)];
    for (words, hint) in cases.into_iter().chain(["partly", "noise", "--inflate t.gz", "-q t.gz"].map(|it| (it, None)))
    {
        sandbox.shell(&format!("lzc -1c {words}")).stderr(terminal.device()).output().unwrap().assert().success();
        let shown = terminal.rest();
        assert_eq!(shown.matches("lzc: ").count(), usize::from(hint.is_some()), "{words}: {shown}");
        assert!(shown.contains(hint.unwrap_or("")), "{words}: {shown}");
    }
}
