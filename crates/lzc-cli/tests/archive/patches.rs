//! Archives that copy from a reference.

use std::io::{Seek, SeekFrom, Write};

use lzc_cli::{
    Code, DecodeError, DecodeOptions, Decoder, EncodeError, Encoder, HistoryError, Options, Reference, Summary,
};

use crate::{CODES, MIB, NOWHERE, compress, decode_with, decoding_within, file_of, mixed, options, random, unbounded};

pub fn against(mut options: Options, reference: &Reference) -> Options {
    options.reference = Some(reference.clone());
    options
}

pub fn applying(reference: &Reference) -> DecodeOptions {
    let mut options = DecodeOptions::default();
    options.reference = Some(reference.clone());
    options
}

#[track_caller]
pub fn patch(new: &[u8], options: &Options) -> Vec<u8> {
    let archive = compress(new, options);
    let (restored, outcome) = decode_with(&applying(options.reference.as_ref().unwrap()), &archive);
    assert!(outcome.unwrap() == new.len() as u64 && restored == new, "{options:?}");
    archive
}

/// The passages of `old` from its end to its start, with a new byte after each.
fn rearranged(old: &[u8]) -> Vec<u8> {
    old.rchunks(5003).flat_map(|passage| [passage, b"!"]).collect::<Vec<_>>().concat()
}

#[test]
fn a_patch_is_small_at_every_level_in_every_code_however_little_is_in_memory() {
    let old = random(1, 200_001);
    let (new, in_file) = (rearranged(&old), Reference::from_file(file_of(&old)).unwrap());
    for (level, code) in (1..=9).flat_map(|level| CODES.map(|code| (level, code))) {
        for options in [options(level, code), options(level, code).with_limits(20_000, MIB)] {
            let archive = patch(&new, &against(options, &in_file));
            assert!(archive.len() < new.len() / 50, "level {level}, {code:?}: {} bytes", archive.len());
        }
    }
}

#[test]
fn no_copy_from_beyond_the_window_runs_on_past_the_reference() {
    for (period, window) in [(7, 4), (24, 1), (300, 299), (5000, 100)] {
        let text = random(period as u64, period).repeat(4);
        for (level, code) in (1..=9).flat_map(|level| CODES.map(|code| (level, code))) {
            for cut in [period - 1, period + 5, 2 * period] {
                let mut options = against(options(level, code), &text[..cut].to_vec().into());
                options.window = Some(window);
                patch(&text[cut..], &options);
            }
        }
    }
}

#[test]
fn a_patch_is_the_same_from_bytes_or_a_file_on_any_threads() {
    let old = mixed(2, 150_000);
    let new = [rearranged(&old), mixed(3, 50_000)].concat();
    let (in_file, in_memory) = (Reference::from_file(file_of(&old)).unwrap(), Reference::from(old));
    for level in 1..=9 {
        let mut options = options(level, Code::Auto).with_limits(30_000, MIB);
        let archive = patch(&new, &against(options.clone(), &in_file));
        options.threads = 4;
        assert!(compress(&new, &against(options, &in_memory)) == archive, "level {level}");
    }
}

#[test]
fn references_and_texts_of_any_length_in_any_window() {
    let (mut rng, directory) = (fastrand::Rng::with_seed(4), tempfile::tempdir().unwrap());
    for len in [0, 1, 2, 31, 33, 4095, 4096, 4097, 8192, 18_321, 50_000] {
        let old = if len % 2 == 0 { mixed(5, len) } else { [vec![0; len / 2], mixed(5, len - len / 2)].concat() };
        let reference = Reference::from(old.clone());
        // The last goes on from the reference's end into its own start, and the zeros tempt a copy from before it.
        let news = [Vec::new(), vec![0], old.clone(), [&[0; 99], &old[..]].concat(), old[len / 2..].repeat(3)];
        for (level, new) in (1..=9).flat_map(|level| news.iter().map(move |new| (level, new))) {
            let plain = options(level, CODES[rng.usize(..CODES.len())]);
            let mut options = if rng.bool() { plain } else { plain.with_limits(rng.u64(2000..9000), 3000) };
            options = against(unbounded(options, directory.path()), &reference);
            options.window = [None, Some(1), Some(700), Some(20_000), Some(u64::MAX)][rng.usize(..5)];
            let summary = Summary::of(&patch(new, &options)[..]).unwrap();
            assert_eq!((summary.reference.unwrap().size, summary.original_bytes), (len as u64, new.len() as u64));
        }
    }
}

#[test]
fn a_missing_or_wrong_reference_is_refused_before_any_output() {
    let old = random(6, 10_000);
    let archive = patch(&old[100..], &against(options(6, Code::Auto), &old.clone().into()));
    let fingerprint = Summary::of(&archive[..]).unwrap().reference.unwrap();
    assert_eq!((fingerprint.size, fingerprint.hash), (10_000, xxhash_rust::xxh3::xxh3_64(&old)));

    let (given_out, outcome) = decode_with(&DecodeOptions::default(), &archive);
    assert!(matches!(outcome, Err(DecodeError::MissingReference { expected }) if expected == fingerprint));
    assert!(given_out.is_empty());
    for wrong in [[&[!old[0]], &old[1..]].concat(), old[1..].to_vec(), [&old[..], &[0]].concat(), Vec::new()] {
        let (given_out, outcome) = decode_with(&applying(&wrong.clone().into()), &archive);
        let Err(DecodeError::WrongReference { expected, size }) = outcome else { panic!("{outcome:?}") };
        assert_eq!((expected, size, given_out.len()), (fingerprint, wrong.len() as u64, 0));
    }
}

#[test]
fn every_flipped_bit_and_every_prefix_of_a_patch_is_refused() {
    let reference = Reference::from(mixed(7, 3000));
    let (new, applying) = (rearranged(&mixed(7, 3300)), applying(&reference));
    let mut archive = patch(&new, &against(options(6, Code::Auto), &reference));
    for len in 1..archive.len() {
        assert!(matches!(decode_with(&applying, &archive[..len]).1, Err(DecodeError::Truncated { .. })));
    }
    for bit in 5 * 8..8 * archive.len() {
        archive[bit / 8] ^= 1 << (bit % 8);
        let (given_out, outcome) = decode_with(&applying, &archive);
        // Damage must not be blamed on the reference.
        assert!(matches!(outcome, Err(DecodeError::Damaged { .. } | DecodeError::Truncated { .. })), "bit {bit}");
        assert!(new.starts_with(&given_out));
        archive[bit / 8] ^= 1 << (bit % 8);
    }
}

#[test]
fn patches_join_with_other_members_which_ignore_the_reference() {
    let (old, plain) = (mixed(8, 5000), options(1, Code::Auto));
    let reference = Reference::from(old.clone());
    let members = [compress(&old, &plain), patch(&old, &against(plain, &reference))].concat().repeat(2);
    assert!(decode_with(&applying(&reference), &members).0 == old.repeat(4));
}

#[test]
fn a_reference_that_changes_or_shrinks_is_an_error_both_ways() {
    let old = random(9, 200_000);
    for (level, shrinks) in (1..=9).flat_map(|level| [(level, false), (level, true)]) {
        let start = || {
            let mut file = file_of(&old);
            let reference = Reference::from_file(file.try_clone().unwrap()).unwrap();
            let change = move || match shrinks {
                true => file.set_len(90_000).unwrap(),
                false => file.seek(SeekFrom::Start(90_000)).and_then(|_| file.write_all(b"changed")).unwrap(),
            };
            (reference, change)
        };
        let ((reference, mut change), options) = (start(), options(level, Code::Auto).with_limits(20_000, 5000));
        let archive = compress(&old, &against(options.clone(), &reference));
        let mut encoder = Encoder::new(Vec::new(), &against(options, &reference)).unwrap();
        encoder.write_all(&old[..1]).unwrap();
        encoder.flush_input().unwrap();
        change();
        match encoder.read_from(&old[1..]).and_then(|_| encoder.finish()) {
            // A level that sorts suffixes has cached all of this reference for the flush, and never reads the change.
            Ok(archive) => assert!(level > 3 && decode_with(&applying(&old.clone().into()), &archive).0 == old),
            Err(error) => {
                assert!(matches!(error, EncodeError::History(HistoryError::ReferenceChanged)), "level {level}")
            }
        }

        let ((reference, mut change), mut given) = (start(), Vec::new());
        let mut decoder = Decoder::with_options(&archive[..], &applying(&reference));
        std::io::BufRead::fill_buf(&mut decoder).unwrap();
        change();
        let outcome = decoder.write_to(&mut given);
        assert!(matches!(outcome, Err(DecodeError::History(HistoryError::ReferenceChanged))), "level {level}");
        assert!(old.starts_with(&given));
    }
}

#[test]
fn the_reference_needs_no_spool_and_counts_for_nothing_in_the_decoders_limit() {
    let old = random(10, 20 * MIB);
    let (new, reference) = (rearranged(&old[..MIB]), Reference::from_file(file_of(&old)).unwrap());
    let mut options = against(options(1, Code::Auto).with_limits(MIB as u64, MIB), &reference);
    options.spool_directory = Some(NOWHERE.into());
    let (archive, mut limited) = (compress(&new, &options), decoding_within(MIB as u64, None));
    limited.reference = Some(reference);
    assert!(archive.len() < MIB / 50 && decode_with(&limited, &archive).0 == new);
}
