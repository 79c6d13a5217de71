//! What changes when a stream is a terminal.

use std::process::Stdio;
use std::time::{Duration, Instant};

use assert_cmd::assert::OutputAssertExt;

use crate::support::unix::Terminal;
use crate::support::{Expect, Sandbox, finish, texts};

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
fn only_a_terminal_is_told_what_a_wider_window_would_save() {
    let (sandbox, mut terminal) = (Sandbox::new(), Terminal::new());
    sandbox.write("far", texts::random(1, 3 << 20).repeat(2));
    sandbox.write("new", texts::random(1, 6 << 20));
    let hint = "it repeats beyond the window of 1 MiB; --window all would save about 3 MiB";
    let scripts = ["lzc -c far", "cat far | lzc", "lzc -qc far", "lzc -c new", "lzc -c far --window all"];
    for (script, lines) in scripts.into_iter().zip([1, 1, 0, 0, 0]) {
        let mut command = sandbox.shell(&script.replace("lzc", "lzc -1 --window 1M"));
        command.stderr(terminal.device()).output().unwrap().assert().success();
        let shown = terminal.rest();
        assert_eq!([shown.matches(hint).count(), shown.matches("--window").count()], [lines; 2], "{script}: {shown}");
    }
    sandbox.run("lzc -1 --window 1M far").silent();
}
