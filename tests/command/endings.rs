//! Signals, and streams that close or fill up.

use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;

use crate::support::{Expect, Sandbox, finish, kernel, outcome, texts, unix};

const WRITERS: [&str; 10] =
    ["-c a", "-dc z.lzc", "-dcf a", "-l z.lzc", "stats a", "parse a", "bench -1 a", "man", "completions zsh", "--help"];

/// A pipe that nobody reads.
fn closed_pipe() -> Stdio {
    let (reader, mut writer) = std::io::pipe().unwrap();
    drop(reader);
    // A child that another test has just forked holds the reading end for a moment.
    while std::io::Write::write(&mut writer, b" ").is_ok() {
        std::thread::yield_now();
    }
    writer.into()
}

#[test]
fn a_closed_pipe_ends_every_subcommand_silently() {
    let sandbox = Sandbox::with_archive();
    for words in WRITERS {
        let output = sandbox.lzc().args(words.split(' ')).stdout(closed_pipe()).output().unwrap();
        assert_eq!((output.status.signal(), &output.stderr[..]), (Some(libc::SIGPIPE), &b""[..]), "{words}");
    }
    let status = sandbox.lzc().args(["-v", "a"]).stderr(closed_pipe()).status().unwrap();
    assert_eq!(status.signal(), Some(libc::SIGPIPE));
    assert_eq!(sandbox.names(), ["a", "z.lzc"]);
}

#[test]
fn a_full_or_closed_standard_stream_is_an_error() {
    let sandbox = Sandbox::with_archive();
    for words in WRITERS {
        sandbox.run(&format!("lzc {words} > /dev/full")).fails("cannot write standard output: No space left");
        sandbox.run(&format!("lzc {words} >&-")).fails("cannot write standard output: it is closed");
    }
    assert_eq!(sandbox.run("lzc -c a a a > /dev/full").fails("No space left").lines().count(), 1);
    sandbox.run("lzc -S .x - a z.lzc > /dev/full").fails("No space left");
    sandbox.run("lzc -o out <&-").fails("standard input: it is closed");
    assert_eq!(sandbox.names(), ["a", "z.lzc"]);
}

#[test]
fn a_full_or_closed_standard_error_changes_nothing() {
    let sandbox = Sandbox::with_archive();
    for redirection in ["2> /dev/full", "2>&-", "<&- >&- 2>&-"] {
        sandbox.run(&format!("lzc -fv --progress a {redirection} && cmp a.lzc z.lzc")).silent();
        sandbox.run(&format!("lzc missing {redirection}")).code(1);
        sandbox.run(&format!("lzc --nonsense {redirection}")).code(1);
    }
}

#[test]
fn a_sigpipe_that_was_ignored_makes_a_closed_pipe_an_error() {
    let sandbox = Sandbox::with_archive();
    for words in WRITERS {
        let mut command = sandbox.shell(&format!("trap '' PIPE; exec lzc {words}"));
        outcome(command.stdout(closed_pipe())).fails("cannot write standard output: Broken pipe");
    }
}

/// Ends two runs by `signal`, one waiting for its input and one held at its first message.
fn leaves_no_file(sandbox: &Sandbox, signal: i32, temporary_has_a_name: bool) {
    for words in ["-df -o a", "-v --rm a"] {
        let (mut command, (_unread, full)) =
            (sandbox.shell(&format!("ulimit -c 0; exec lzc {words}")), unix::full_pipe());
        if temporary_has_a_name {
            kernel::without_nameless_files(&mut command);
        }
        command.stdin(Stdio::piped()).stderr(full);
        let mut child = unix::with_action(&mut command, signal, libc::SIG_DFL).spawn().unwrap();
        let _open_input = child.stdin.take();
        sandbox.await_temporary(&mut child);
        assert_eq!(sandbox.names().len(), 2 + usize::from(temporary_has_a_name));
        unix::send(&child, signal);
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        assert_eq!(sandbox.names(), ["a", "z.lzc"], "signal {signal}");
        assert_eq!(sandbox.read("a"), texts::sample());
    }
}

#[test]
fn not_even_sigkill_leaves_a_file() {
    let sandbox = Sandbox::with_archive();
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGUSR1, libc::SIGKILL] {
        leaves_no_file(&sandbox, signal, false);
    }
}

#[test]
fn every_fatal_signal_that_can_be_caught_removes_a_named_temporary() {
    use libc::*;
    let sandbox = Sandbox::with_archive();
    let others = [SIGKILL, SIGXFSZ, SIGCHLD, SIGCONT, SIGSTOP, SIGTSTP, SIGTTIN, SIGTTOU, SIGURG, SIGWINCH];
    for signal in (1..32).filter(|signal| !others.contains(signal)).chain([SIGRTMIN(), SIGRTMAX()]) {
        leaves_no_file(&sandbox, signal, true);
    }
}

#[test]
fn a_signal_removes_the_named_temporaries_of_all_threads() {
    let sandbox = Sandbox::new();
    (0..8).for_each(|index| sandbox.write(index.to_string(), texts::prose(1 << 20)));
    sandbox.run("mkfifo pause").silent();
    let mut command = sandbox.shell("exec lzc -T4 ? pause");
    let mut child = kernel::without_nameless_files(&mut command).spawn().unwrap();
    sandbox.await_temporary(&mut child);
    unix::send(&child, libc::SIGTERM);
    assert_eq!(child.wait().unwrap().signal(), Some(libc::SIGTERM));
    assert!(!sandbox.names().iter().any(|name| name.starts_with(".lzc-")));
}

#[test]
fn a_signal_ends_endless_work() {
    let sandbox = Sandbox::new();
    let mut child = sandbox.start("lzc --memory 64M -o out /dev/urandom");
    sandbox.await_temporary(&mut child);
    std::thread::sleep(std::time::Duration::from_millis(200));
    unix::send(&child, libc::SIGTERM);
    assert_eq!(child.wait().unwrap().signal(), Some(libc::SIGTERM));
    assert_eq!(sandbox.names(), [""; 0]);
}

#[test]
fn a_hangup_that_nohup_ignores_stays_ignored() {
    let sandbox = Sandbox::new();
    let mut child = sandbox.start("nohup lzc -o out");
    sandbox.await_temporary(&mut child);
    unix::send(&child, libc::SIGHUP);
    finish(child).silent();
    sandbox.run("lzc -t out").silent();
}

#[test]
fn a_full_disk_or_the_file_size_limit_leaves_only_the_input() {
    let sandbox = Sandbox::with_archive();
    sandbox.run("ulimit -f 1; lzc --rm a").fails("cannot write a.lzc: File too large");
    sandbox.run("ulimit -f 1; lzc -d --rm z.lzc").fails("cannot write z: File too large");
    sandbox.run("lzc --rm a -o /dev/fd/3 3> /dev/full").fails("No space left");
    assert_eq!(sandbox.names(), ["a", "z.lzc"]);
    assert_eq!(sandbox.read("a"), texts::sample());
}

#[test]
fn a_write_error_that_only_the_first_close_reports_is_not_lost() {
    let sandbox = Sandbox::with_archive();
    sandbox.write("late_error.c", include_str!("../support/late_error.c"));
    sandbox.run("cc -shared -fPIC late_error.c -o late_error.so && mkdir full && cat z.lzc z.lzc > two.lzc").silent();
    let run = |words: &str| sandbox.run(&format!("LD_PRELOAD=$PWD/late_error.so lzc {words}")).fails("No space left");
    for words in ["--rm a", "-d --rm z.lzc", "-d --rm two.lzc", "-d --rm --no-sparse z.lzc", "parse a"] {
        run(&format!("{words} -o full/out"));
        assert_eq!(sandbox.run("ls -A full").text(), "", "{words}");
    }
    for words in WRITERS.into_iter().chain(["-dc two.lzc", "-c a a", "-d z.lzc -o /dev/stdout"]) {
        assert_eq!(run(&format!("{words} > full/out")).lines().count(), 1, "{words}");
    }
    sandbox.run("ls a z.lzc two.lzc").success();
}
