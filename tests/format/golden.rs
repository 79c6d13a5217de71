//! Archives that every later lzc must decode, or refuse, as this one does. See golden/README.md.

use lzc::{DecodeOptions, Decoder, Summary};

use crate::features::Features;
use crate::golden_files::{Bad, Good, bad, good};
use crate::product::lzc_decode;
use crate::{assert_restores, second_decode};

fn assert_restored_with_every_feature(version: u8) {
    let mut seen = Features::default();
    for Good { name, archive, reference, bytes } in good(version) {
        assert_restores(&archive, reference, &bytes, &mut seen, &name);
        assert_eq!(Summary::of(archive.as_slice()).expect(&name).original_bytes, bytes.len() as u64, "{name}");
    }
    assert_eq!(seen.missing(version), [], "no golden archive has these features");
}

#[test]
fn archives_of_version_1_are_restored_and_hold_every_feature() {
    assert_restored_with_every_feature(1);
}

#[test]
fn archives_of_version_2_are_restored_and_hold_every_feature() {
    assert_restored_with_every_feature(2);
}

#[test]
fn bad_archives_are_refused_with_the_exact_error() {
    for Bad { name, archive, reference, rule, error } in [1, 2].into_iter().flat_map(bad) {
        assert_eq!(lzc_decode(&archive, reference).expect_err(&name).to_string(), error, "{name}");
        let mut least = DecodeOptions::default();
        (least.memory, least.spool_directory) = (Some(0), Some(std::env::temp_dir()));
        least.reference = reference.map(|bytes| bytes.to_vec().into());
        let capped = Decoder::with_options(archive.as_slice(), &least).write_to(std::io::sink());
        assert_eq!(capped.expect_err(&name).to_string(), error, "{name}, in the least memory");
        assert_eq!(second_decode(&archive, reference, &mut Features::default()).expect_err(&name), rule, "{name}");
    }
}
