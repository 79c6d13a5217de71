//! /dev/stdin, /dev/stdout and /dev/fd/N.

use std::io::{Read, Write};
use std::net::Shutdown;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;

use crate::support::{Expect, Sandbox, finish, texts};

#[test]
fn an_output_by_name_shares_the_offset() {
    let sandbox = Sandbox::new();
    sandbox.run("echo hello | lzc > z.lzc && ln -s /dev/stdout link").silent();
    for name in ["/dev/stdout", "/dev/fd/1", "/proc/self/fd/1", "link", "/dev/fd/7 7>&1", "/dev/stderr 2>&1"] {
        sandbox.run(&format!("{{ echo start; lzc -df z.lzc -o {name}; echo end; }} > out")).silent();
        assert_eq!(sandbox.read("out"), b"start\nhello\nend\n", "{name}");
    }
}

#[test]
fn an_input_by_name_shares_the_offset() {
    let sandbox = Sandbox::new();
    sandbox.write("lines", "1\n2\n3\n");
    for name in ["/dev/stdin", "/dev/fd/0", "/proc/self/fd/0", "/dev/fd/7 7<&0"] {
        let script = format!("{{ read -r; lzc --rm {name} | lzc -d; cat; }} < lines");
        assert_eq!(sandbox.run(&script).text(), "2\n3\n", "{name}");
    }
}

#[test]
fn sockets_work_by_name() {
    let (sandbox, (mut ours, theirs)) = (Sandbox::with_archive(), UnixStream::pair().unwrap());
    let [input, output] = [theirs.try_clone().unwrap(), theirs].map(OwnedFd::from);
    let child = sandbox.lzc().args(["/dev/stdin", "-o", "/dev/stdout"]).stdin(input).stdout(output).spawn().unwrap();
    ours.write_all(&texts::sample()).unwrap();
    ours.shutdown(Shutdown::Write).unwrap();
    let mut archive = Vec::new();
    ours.read_to_end(&mut archive).unwrap();
    finish(child).silent();
    assert_eq!(archive, sandbox.read("z.lzc"));
}

#[test]
fn a_descriptor_that_was_not_passed_is_an_error() {
    let sandbox = Sandbox::with_sample();
    for words in ["a -o /dev/fd/3 3>&-", "a -o /dev/stdout >&-", "/dev/stdin <&-", "/dev/fd/99", "/dev/fd/-1"] {
        sandbox.run(&format!("lzc -f {words}")).fails("it is closed");
    }
    assert_eq!(sandbox.read("a"), texts::sample());
}

#[test]
#[cfg(target_os = "linux")]
fn a_long_output_widens_its_pipe() {
    // The run can end before its last 200 KiB are read only if the pipe holds them. It starts with 64 KiB.
    let script = "head -c 8M /dev/zero | lzc > z.lzc && { lzc -dc z.lzc && : > ended; } | {
        dd bs=8K count=999 iflag=fullblock of=/dev/null status=none
        for _ in $(seq 600); do [ -e ended ] && break; sleep 0.1; done
        ls ended && wc -c
    }";
    assert_eq!(Sandbox::new().run(script).text(), "ended\n204800\n");
}
