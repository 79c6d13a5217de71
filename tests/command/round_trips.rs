//! Lengths around every boundary, and the same archive however it is made.

use std::io::{Read, Write};
use std::process::Stdio;
use std::sync::mpsc;
use std::thread;

use crate::memory::smallest_window;
use crate::support::{Expect, PATIENCE, Sandbox, finish, texts};

/// The most bytes that a block decodes to.
const BLOCK: usize = 4 << 20;

/// Checks that a text comes back through files and through pipes, by way of the same archive.
fn round_trip(text: &[u8], options: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("t", text);
    sandbox.run(&format!("lzc {options} t && lzc -d t.lzc -o back && cmp t back")).silent();
    sandbox.run(&format!("cat t | lzc {options} | tee piped | lzc -d | cmp - t && cmp piped t.lzc")).silent();
    sandbox
}

#[test]
fn every_length_up_to_300_comes_back_through_files_and_pipes() {
    let (sandbox, text) = (Sandbox::new(), [texts::random(1, 20), texts::fibonacci(11), texts::prose(200)].concat());
    let write_all = || (0..=300).for_each(|len| sandbox.write(format!("{len:03}"), &text[..len]));
    write_all();
    let joined: Vec<u8> = (0..=300).flat_map(|len| text[..len].to_vec()).collect();
    assert!(sandbox.run("for f in ???; do cat $f | lzc | lzc -d || exit; done").bytes() == joined);
    for options in ["-1", "-6", "-7 --engine compact", "-8", "-9", "--code gamma", "--code delta", "--code fitted"] {
        assert!(sandbox.run(&format!("lzc {options} -c ??? | lzc -d")).bytes() == joined, "{options}");
    }
    sandbox.run("lzc ??? && rm ??? && lzc -d *.lzc").silent();
    (0..=300).for_each(|len| assert_eq!(sandbox.read(format!("{len:03}")), &text[..len]));
}

#[test]
fn lengths_around_a_block_come_back() {
    let blocks_in = |sandbox: Sandbox| sandbox.run("lzc list --json t.lzc").json()[0]["blocks"].as_u64().unwrap();
    let text = b"abc".repeat(BLOCK / 3 + 1);
    for level in ["-1", "-6", "-9"] {
        assert_eq!([BLOCK - 1, BLOCK, BLOCK + 1].map(|len| blocks_in(round_trip(&text[..len], level))), [1, 1, 2]);
    }
}

#[test]
fn lengths_around_a_window_come_back() {
    for level in [1, 9] {
        let window = smallest_window(level) as usize;
        let text = texts::prose(5000).repeat(window / 5000 + 1);
        for len in [window - 1, window, window + 1] {
            let sandbox = round_trip(&text[..len], &format!("-{level} --memory 64M"));
            assert_eq!(sandbox.run("lzc list --json t.lzc").json()[0]["window"], len.min(window));
        }
    }
}

#[test]
fn the_archive_is_the_same_from_a_file_or_a_pipe_on_any_number_of_threads() {
    let text = [texts::prose(150_000), texts::random(1, 50_000)].concat().repeat(2);
    for options in ["-1", "-2", "-3", "-4", "-5", "-6", "-7", "-8", "-9", "--engine compact", "-7 --engine compact"] {
        let sandbox = round_trip(&text, options);
        sandbox.run(&format!("for n in 1 3 999; do lzc {options} -T$n -c t | cmp - t.lzc || exit; done")).silent();
    }
}

#[test]
fn an_archive_flows_through_a_pipe_that_is_still_open() {
    let (sandbox, text) = (Sandbox::new(), texts::random(1, 24 << 20));
    let mut child = sandbox.shell("lzc -1 -T2 --memory 64M | lzc -d").stdin(Stdio::piped()).spawn().unwrap();
    let (mut feed, mut restored) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let (mut back, (flowed, has_flowed)) = (vec![0; 1 << 20], mpsc::channel());
    thread::scope(|scope| {
        let text = &text;
        let feeding = scope.spawn(move || feed.write_all(text).is_ok() && has_flowed.recv_timeout(PATIENCE).is_ok());
        restored.read_exact(&mut back).unwrap();
        let _ = flowed.send(());
        restored.read_to_end(&mut back).unwrap();
        assert!(feeding.join().unwrap(), "nothing came before the input ended");
    });
    finish(child).silent();
    assert!(back == text);
}
