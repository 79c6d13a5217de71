//! Archives with one bit changed, before both decoders.

use std::collections::BTreeSet;

use lzc::{Code, Damage, DecodeError};

use crate::features::Features;
use crate::golden_files::{REFERENCE, good};
use crate::inputs::{Random, alphabets, copies, fasta, program, rearranged, records, text};
use crate::product::{CODES, compress, lzc_decode, options};
use crate::reseal::reseal;
use crate::second::{self, WRONG_CHECKSUM, crc32};

/// With the checks made right again, only the rules of the pages stand between a changed bit and the output.
#[derive(Default)]
struct Trials {
    /// How many changed archives kept every rule but the checksum, and which rules the others broke.
    accepted: usize,
    rules: BTreeSet<&'static str>,
}

impl Trials {
    fn run(&mut self, original: &[u8], count: usize, name: &str) {
        let mut random = Random(8);
        for _ in 0..count {
            let (mut archive, at, bit) = (original.to_vec(), random.below(original.len()), random.below(8));
            archive[at] ^= 1 << bit;
            let (checksum, case) = (reseal(&mut archive), format!("{name}, byte {at}, bit {bit}"));
            match agreed_verdict(&archive, &case) {
                (Ok(()), _) => {}
                (Err(WRONG_CHECKSUM), out) => {
                    archive[checksum.unwrap()..][..4].copy_from_slice(&crc32(0, &out).to_le_bytes());
                    reseal(&mut archive);
                    self.accepted += usize::from(agreed_verdict(&archive, &case).0.is_ok());
                }
                (Err(rule), _) => _ = self.rules.insert(rule),
            }
        }
    }

    #[track_caller]
    fn assert_at_least(&self, accepted: usize, rules: usize) {
        let is_enough = self.accepted >= accepted && self.rules.len() >= rules;
        assert!(is_enough, "{} accepted; refused by {:#?}", self.accepted, self.rules);
    }
}

/// The second decoder's verdict and bytes. lzc must give the same bytes, fail at the checksum too, or fail elsewhere too.
fn agreed_verdict(archive: &[u8], case: &str) -> (second::Result<()>, Vec<u8>) {
    let mut out = Vec::new();
    let verdict = second::decode(archive, Some(REFERENCE), &mut out, &mut Features::default());
    match (lzc_decode(archive, Some(REFERENCE)), verdict) {
        (Ok(bytes), Ok(())) => assert!(bytes == out, "{case}: the bytes differ"),
        (Err(error), Err(rule)) => {
            let by_checksum =
                matches!(error, DecodeError::Damaged { damage: Damage::Check { part: "decoded data", .. }, .. });
            assert_eq!(by_checksum, rule == WRONG_CHECKSUM, "{case}: {error}; {rule}");
        }
        (outcome, _) => panic!("{case}: lzc says {:?}, and the second decoder {verdict:?}", outcome.map(|_| ())),
    }
    (verdict, out)
}

fn golden(version: u8, names: &[&str]) -> Vec<(String, Vec<u8>)> {
    let chosen: Vec<_> = good(version).into_iter().filter(|good| names.contains(&&*good.name)).collect();
    assert_eq!(chosen.len(), names.len());
    chosen.into_iter().map(|good| (good.name, good.archive)).collect()
}

#[test]
fn the_decoders_agree_on_changed_blocks() {
    let (input, mut trials) =
        ([text(500), copies(1500), alphabets(600, 150, 3), records(600)].concat(), Trials::default());
    for (code, block) in CODES.into_iter().flat_map(|code| [(code, 450), (code, 4000)]) {
        let archive = compress(&input, &options(7, code).with_limits(u64::MAX, block));
        trials.run(&archive, 500, &format!("{code:?}, block {block}"));
    }
    trials.assert_at_least(200, 20);
}

#[test]
fn the_decoders_agree_on_changed_patches() {
    let (input, mut trials) = (rearranged(REFERENCE, 1200), Trials::default());
    for (code, window) in CODES.into_iter().flat_map(|code| [(code, 150), (code, u64::MAX)]) {
        let mut options = options(7, code).with_limits(window, 500);
        options.reference = Some(REFERENCE.to_vec().into());
        trials.run(&compress(&input, &options), 200, &format!("{code:?}, window {window}"));
    }
    trials.assert_at_least(100, 15);
    assert!(trials.rules.contains("a byte beyond the window is in the reference"));
}

#[test]
fn the_decoders_agree_on_changed_corrections() {
    let mut trials = Trials::default();
    trials.run(&compress(&[program(12, 1), program(12, 2)].concat(), &options(9, Code::Adaptive)), 600, "two builds");
    for (name, archive) in golden(2, &["patch-corrections"]) {
        trials.run(&archive, 600, &name);
    }
    assert!(trials.rules.contains("a sequel is below 6"));
}

#[test]
fn the_decoders_agree_on_changed_line_ends() {
    let mut trials = Trials::default();
    trials.run(&compress(&fasta(3000), &options(3, Code::Auto).with_limits(u64::MAX, 500)), 1000, "fasta");
    for (name, archive) in golden(2, &["records", "reach"]) {
        trials.run(&archive, 2000, &name);
    }
    trials.assert_at_least(200, 20);
    assert!(trials.rules.contains("the last line end lies within the block"));
}

#[test]
fn the_decoders_agree_on_changed_packets() {
    let mut trials = Trials::default();
    for (name, archive) in golden(2, &["packets-crafted"]) {
        trials.run(&archive, 1000, &name);
    }
    trials.assert_at_least(50, 8);
}

#[test]
fn the_decoders_agree_on_changed_stores() {
    let mut trials = Trials::default();
    for (name, archive) in golden(2, &["store"]) {
        trials.run(&archive, 1000, &name);
    }
    assert!(trials.rules.contains("the member before has the forerunner's seal"));
}

#[test]
fn the_decoders_agree_on_changed_turns_and_edits_to_the_reference() {
    let mut trials = Trials::default();
    for (name, archive) in golden(2, &["reference-lines", "strands", "turns"]) {
        trials.run(&archive, 1000, &name);
    }
    trials.assert_at_least(200, 15);
    for rule in ["a turn starts within its block", "the line ends lie within the reference"] {
        assert!(trials.rules.contains(rule), "{rule}");
    }
}

#[test]
fn the_decoders_agree_on_changed_archives_of_version_1() {
    let mut trials = Trials::default();
    for (name, archive) in golden(1, &["blocks", "crafted", "empty", "gamma", "stored", "windows"]) {
        trials.run(&archive, 200, &name);
    }
    trials.assert_at_least(100, 15);
}

#[test]
fn every_bit_is_under_a_check() {
    for (name, mut archive) in golden(2, &["empty", "records", "reach"]) {
        for bit in 0..8 * archive.len() {
            archive[bit / 8] ^= 1 << (bit % 8);
            assert!(agreed_verdict(&archive, &format!("{name}, bit {bit}")).0.is_err(), "{name}, bit {bit}");
            archive[bit / 8] ^= 1 << (bit % 8);
        }
    }
}
