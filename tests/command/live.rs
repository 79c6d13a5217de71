//! `--flush-after`.

use std::io::{Read, Write};
use std::process::Child;
use std::sync::mpsc::channel;
use std::thread;
use std::time::{Duration, Instant};

use crate::support::{Expect, PATIENCE, Sandbox, finish, texts, unix};

fn send(child: &mut Child, bytes: &[u8]) {
    child.stdin.as_mut().unwrap().write_all(bytes).unwrap();
}

/// Repeats `step` until a reader of the unfinished `log.lzc` gets `start`.
fn await_start(sandbox: &Sandbox, start: &[u8], mut step: impl FnMut()) {
    let began = Instant::now();
    while !sandbox.run("lzc -dc log.lzc").code(1).get_output().stdout.starts_with(start) {
        assert!(began.elapsed() < PATIENCE, "it never came");
        step();
        thread::sleep(Duration::from_millis(5));
    }
}

#[test]
fn a_reader_gets_each_piece_while_the_pipe_stays_open() {
    for options in ["-1", "-6", "-9", "--code gamma", "--patch-from a"] {
        let sandbox = Sandbox::with_sample();
        let mut child = sandbox.start(&format!("cat | lzc {options} --flush-after 0.01 | lzc -d {options}"));
        let (mut output, (arrived, arrivals)) = (child.stdout.take().unwrap(), channel());
        let pieces = [b"a line\n".to_vec(), texts::fasta(2000, 3), b"x".to_vec(), texts::sample()];
        let lens = pieces.each_ref().map(Vec::len);
        thread::spawn(move || {
            for mut piece in lens.map(|len| vec![0; len]) {
                output.read_exact(&mut piece).unwrap();
                arrived.send(piece).unwrap();
            }
        });
        for piece in pieces {
            send(&mut child, &piece);
            assert!(arrivals.recv_timeout(PATIENCE).unwrap() == piece, "{options}");
        }
        finish(child).silent();
    }
}

#[test]
fn what_was_flushed_outlasts_a_signal() {
    for output in ["> log.lzc", "-o log.lzc"] {
        let (sandbox, text) = (Sandbox::new(), texts::sample().repeat(70));
        let mut child = sandbox.start(&format!("lzc --flush-after 0.05 {output}"));
        send(&mut child, &text);
        await_start(&sandbox, &text, || ());
        let _open_input = child.stdin.take();
        unix::send(&child, libc::SIGTERM);
        child.wait().unwrap();
        assert!(sandbox.run("lzc -dc log.lzc").code(1).get_output().stdout == text);
    }
}

#[test]
fn a_pipe_that_never_rests_is_flushed_too() {
    let sandbox = Sandbox::new();
    let mut child = sandbox.start("lzc --flush-after 0.5 > log.lzc");
    await_start(&sandbox, b"tick", || send(&mut child, b"tick"));
    finish(child).silent();
    sandbox.run("lzc -t log.lzc").silent();
}

#[test]
fn input_that_does_not_wait_gives_the_usual_archive() {
    let script = "lzc --flush-after 0 < a | cmp - z.lzc && cat a | lzc --flush-after 1e9 | cmp - z.lzc";
    Sandbox::with_archive().run(script).silent();
}
