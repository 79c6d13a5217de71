//! The portable copy of every kernel, end to end: it reads the golden archives, and writes what the vector copy writes.
//!
//! The switch holds for a whole process, so this runs in one of its own, beside the test that it is compared with.

use std::process::{Child, Command, Stdio};

use lz_core::internal::Cpu;
use twox_hash::XxHash3_64;

use crate::cases::{Case, for_each_case};
use crate::golden_files::{Bad, Good, bad, good};
use crate::product::{compress, lzc_decode};

const MARK: &str = "archive: ";

/// What stands for the archive of a case.
pub fn digest(name: &str, archive: &[u8]) -> String {
    format!("{:016x} for {name}", XxHash3_64::oneshot(archive))
}

pub struct PortableRun(Child);

impl PortableRun {
    pub fn start() -> Self {
        let arguments = ["--exact", "portable::with_no_vector_instructions", "--ignored", "--nocapture"];
        Self(Command::new(std::env::current_exe().unwrap()).args(arguments).stdout(Stdio::piped()).spawn().unwrap())
    }

    /// Waits for the run to succeed with the same archives.
    pub fn assert_agrees(self, digests: &[String]) {
        let output = self.0.wait_with_output().unwrap();
        assert!(output.status.success(), "the portable run failed");
        let printed = String::from_utf8(output.stdout).unwrap();
        let portable: Vec<_> = printed.lines().filter_map(|line| Some(line.split_once(MARK)?.1)).collect();
        assert_eq!(portable.len(), digests.len());
        for (portable, vector) in portable.into_iter().zip(digests) {
            assert_eq!(portable, vector, "the portable and the vector kernels differ");
        }
    }
}

#[test]
#[ignore = "`PortableRun` starts it"]
fn with_no_vector_instructions() {
    let best = Cpu::detect();
    #[cfg(target_arch = "x86_64")]
    assert_eq!(best.has_avx2(), is_x86_feature_detected!("avx2") && is_x86_feature_detected!("bmi2"));
    Cpu::set_only_portable(true);
    assert_eq!(Cpu::detect(), Cpu::PORTABLE);

    for Good { name, archive, reference, bytes } in [1, 2].into_iter().flat_map(good) {
        assert!(lzc_decode(&archive, reference).expect(&name) == bytes, "{name}");
    }
    for Bad { name, archive, reference, rule, error } in [1, 2].into_iter().flat_map(bad) {
        let refusal = lzc_decode(&archive, reference).expect_err(&name);
        assert_eq!(refusal.to_string(), error, "{name}, against the rule that {rule}");
    }
    let mut digests = String::new();
    for_each_case(|Case { name, input, reference, options }| {
        let archive = compress(input, &options);
        assert!(lzc_decode(&archive, reference).expect(&name) == input, "{name}");
        digests += &format!("{MARK}{}\n", digest(&name, &archive));
    });
    print!("{digests}");

    Cpu::set_only_portable(false);
    assert_eq!(Cpu::detect(), best);
}
