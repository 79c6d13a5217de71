//! What changes when a stream is a terminal.

use std::process::Stdio;
use std::time::{Duration, Instant};

use assert_cmd::assert::OutputAssertExt;

use crate::support::unix::Terminal;
use crate::support::{Expect, Sandbox, finish};

#[test]
fn binary_data_goes_to_a_terminal_only_by_force() {
    let (sandbox, mut terminal) = (Sandbox::new(), Terminal::new());
    sandbox.run("printf hello > a && lzc a").silent();
    let run = |words: &str| sandbox.lzc().args(words.split(' ')).stdout(terminal.device()).output().unwrap().assert();
    for words in ["-c a", "-", "a -o /dev/fd/1", "parse --format u64 a"] {
        run(words).fails("not written to a terminal");
    }
    run("-dc a.lzc").silent();
    run("-cf a").silent();
    let shown = terminal.rest();
    assert!(shown.starts_with("hello") && shown.len() > 20, "{shown:?}");
}

#[test]
fn an_archive_comes_from_a_terminal_only_by_force() {
    let (sandbox, mut terminal) = (Sandbox::new(), Terminal::new());
    terminal.type_in("typed\n\x04");
    let run = |words| sandbox.lzc().arg(words).stdin(terminal.device()).output().unwrap().assert();
    for words in ["-d", "test", "list"] {
        run(words).fails("not read from a terminal");
    }
    assert_eq!(run("-dcf").text(), "typed\n");
}

#[test]
fn progress_appears_on_a_terminal_after_a_second() {
    let (sandbox, mut terminal) = (Sandbox::new(), Terminal::new());
    for kind in ["xterm", "dumb"] {
        let start = Instant::now();
        let child = sandbox.lzc().env("TERM", kind).stdin(Stdio::piped()).stderr(terminal.device()).spawn().unwrap();
        terminal.read_until("reading");
        assert!(start.elapsed() >= Duration::from_secs(1));
        finish(child).success();
        terminal.rest();
    }
}

#[test]
fn progress_can_be_asked_for_anywhere() {
    let sandbox = Sandbox::with_archive();
    for words in ["a", "-t z.lzc", "-d z.lzc", "stats a", "parse a", "bench -1 a"] {
        assert!(sandbox.run(&format!("lzc --progress {words}")).warns("%").contains(" left\n"));
    }
}

#[test]
fn only_a_terminal_is_told_that_more_memory_would_widen_the_window() {
    let (sandbox, mut terminal) = (Sandbox::new(), Terminal::new());
    sandbox.run("truncate -s 70M zeros && echo small > small").silent();
    for (script, lines) in [("lzc -c zeros", 1), ("cat zeros | lzc", 1), ("lzc -qc zeros", 0), ("lzc -c small", 0)] {
        let mut command = sandbox.shell(&format!("{script} -1 --memory 64M"));
        command.stderr(terminal.device()).output().unwrap().assert().success();
        assert_eq!(terminal.rest().matches("would widen").count(), lines, "{script}");
    }
    sandbox.run("lzc -1 --memory 64M zeros").silent();
}
