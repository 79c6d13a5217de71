//! A scratch directory to run the real binary in.
#![allow(dead_code, reason = "each test binary uses a part")]

#[cfg(target_os = "linux")]
pub mod kernel;
pub mod unix;

use std::fs::{self, File};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use assert_cmd::assert::{Assert, OutputAssertExt};
use serde_json::Value;
pub use test_texts as texts;

pub const LZC: &str = env!("CARGO_BIN_EXE_lzc");
pub const MIB: u64 = 1 << 20;
/// Only a hang takes this long, however loaded the machine is.
pub const PATIENCE: Duration = Duration::from_secs(300);

pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A sandbox that holds [`texts::sample`] as `a`.
    pub fn with_sample() -> Self {
        let sandbox = Self::new();
        sandbox.write("a", texts::sample());
        sandbox
    }

    /// A sandbox that holds [`texts::sample`] as `a`, and its archive as `z.lzc`.
    pub fn with_archive() -> Self {
        let sandbox = Self::with_sample();
        sandbox.run("lzc a -o z.lzc").silent();
        sandbox
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// Every name in the directory, hidden ones too, sorted.
    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().to_string_lossy().into()).collect();
        names.sort();
        names
    }

    /// A bash script, with the binary under test as `lzc`, that fails if any part of a pipeline does.
    pub fn shell(&self, script: &str) -> Command {
        let mut command = self.command("bash");
        command.args(["-o", "pipefail", "-c", script]);
        command
    }

    pub fn lzc(&self) -> Command {
        self.command(LZC)
    }

    fn command(&self, program: &str) -> Command {
        let path = format!("{}:{}", Path::new(LZC).parent().unwrap().display(), std::env::var("PATH").unwrap());
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env("PATH", path).env("LC_ALL", "C");
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        // Without this, the one line about a lowered budget would appear on a small machine.
        command.env("LZC_MEMORY", "1G");
        command
    }

    #[track_caller]
    pub fn run(&self, script: &str) -> Assert {
        self.shell(script).output().unwrap().assert().append_context("script", script.to_owned())
    }

    /// Starts one command, whose process the child then is. Its standard input is a pipe that the test holds.
    pub fn start(&self, command: &str) -> Child {
        self.shell(&format!("exec {command}")).stdin(Stdio::piped()).spawn().unwrap()
    }

    /// Waits until a run has created its temporary file, with or without a name, and gives a path to it.
    pub fn await_temporary(&self, child: &mut Child) -> PathBuf {
        let descriptors = format!("/proc/{}/fd", child.id());
        let is_temporary = |descriptor: &PathBuf| {
            let file = fs::read_link(descriptor).unwrap_or_default();
            let name = file.file_name().unwrap_or_default().to_string_lossy();
            name.starts_with(".lzc-") || name.starts_with('#') && name.ends_with(" (deleted)")
        };
        let found = || fs::read_dir(&descriptors).ok()?.flatten().map(|entry| entry.path()).find(is_temporary);
        await_while_running(child, PATIENCE, found)
    }

    /// Runs `lzc WORDS pause`, which must succeed in silence, and gives its peak before the pause.
    #[track_caller]
    pub fn peak_of(&self, words: &str) -> u64 {
        self.peak_with("", words)
    }

    /// The same with some `NAME=VALUE` in the environment.
    #[track_caller]
    pub fn peak_with(&self, variables: &str, words: &str) -> u64 {
        self.run("rm -f pause && mkfifo pause").silent();
        let mut child = self.start(&format!("env {variables} lzc {words} pause"));
        let peak = self.peak_at_pause(&mut child);
        finish(child).append_context("words", words.to_owned()).silent();
        peak
    }

    /// The peak resident size of a run whose last operand is the FIFO `pause`. When the run opens that, its other
    /// operands are done and it can be measured from outside; `getrusage` would count this process's size too.
    pub fn peak_at_pause(&self, child: &mut Child) -> u64 {
        self.figure_at_pause(child, "status", "VmHWM:") << 10
    }

    /// A figure from one of the run's files under /proc, when it opens the FIFO `pause`.
    pub fn figure_at_pause(&self, child: &mut Child, file: &str, label: &str) -> u64 {
        let open = || File::options().write(true).custom_flags(libc::O_NONBLOCK).open(self.path("pause")).ok();
        let _held_open = await_while_running(child, Duration::MAX, open);
        let status = fs::read_to_string(format!("/proc/{}/{file}", child.id())).unwrap();
        let line = status.lines().find(|line| line.starts_with(label)).unwrap();
        line.split_whitespace().nth(1).unwrap().parse().unwrap()
    }
}

fn await_while_running<T>(child: &mut Child, patience: Duration, mut probe: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = probe() {
            return found;
        }
        assert_eq!(child.try_wait().unwrap(), None, "the run ended early");
        assert!(start.elapsed() < patience, "the run hangs");
        std::thread::sleep(Duration::from_millis(2));
    }
}

/// Whether another program is there. CI installs them all, and there a missing one is a failure.
pub fn has_tool(name: &str) -> bool {
    let is_there =
        Sandbox::new().shell(&format!("PATH=$PATH:/usr/sbin command -v {name}")).output().unwrap().status.success();
    assert!(is_there || std::env::var_os("LZC_TESTS_NEED_ALL_TOOLS").is_none(), "{name} is missing");
    if !is_there {
        eprintln!("skipped, since {name} is missing");
    }
    is_there
}

/// The first block of code under a heading of the manual.
#[track_caller]
pub fn example<'a>(page: &'a str, heading: &str) -> &'a str {
    let (_, section) = page.split_once(&format!("# {heading}\n")).expect(heading);
    section.split("```").nth(1).and_then(|block| block.split_once('\n')).expect(heading).1
}

pub fn outcome(command: &mut Command) -> Assert {
    command.output().unwrap().assert()
}

pub fn finish(child: Child) -> Assert {
    child.wait_with_output().unwrap().assert()
}

/// What the tests expect of a finished run.
pub trait Expect: Sized {
    /// Success with nothing on standard error; gives standard output.
    fn bytes(self) -> Vec<u8>;
    /// This exit status, and these words on standard error; gives standard error.
    fn ends(self, code: i32, words: &str) -> String;

    #[track_caller]
    fn text(self) -> String {
        String::from_utf8(self.bytes()).unwrap()
    }

    #[track_caller]
    fn json(self) -> Vec<Value> {
        self.text().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    #[track_caller]
    fn silent(self) {
        assert_eq!(self.text(), "");
    }

    #[track_caller]
    fn fails(self, words: &str) -> String {
        self.ends(1, words)
    }

    #[track_caller]
    fn warns(self, words: &str) -> String {
        self.ends(0, words)
    }
}

impl Expect for Assert {
    #[track_caller]
    fn bytes(self) -> Vec<u8> {
        self.success().stderr("").get_output().stdout.clone()
    }

    #[track_caller]
    fn ends(self, code: i32, words: &str) -> String {
        let stderr = String::from_utf8(self.code(code).get_output().stderr.clone()).unwrap();
        assert!(stderr.contains(words), "{words:?} is not in {stderr:?}");
        stderr
    }
}
