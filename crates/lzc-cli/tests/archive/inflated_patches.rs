//! Patches between gzip and zip files, whose reference is inflated too.

use std::io::Cursor;

use lzc_cli::{
    ArchiveReader, DecodeError, DecodeOptions, Encoder, MIN_MEMORY, Options, OptionsError, Reference, Summary,
};

use crate::deflaters::{Zlib, bgzf, gzip_member, zip_entry};
use crate::inflate::{inflating, long_text, medley};
use crate::parts::agrees;
use crate::texts::{bases, versions, words, wrapped};
use crate::{DECODER_MEMORY, MIB, compress, decode_with, decoding_within, file_of, random};

fn against(old: &[u8], mut options: Options) -> Options {
    options.reference = Some(Reference::from_file(file_of(old)).unwrap());
    options.spool_directory = Some(std::env::temp_dir());
    options
}

fn with_reference(old: &[u8], mut options: DecodeOptions) -> DecodeOptions {
    options.reference = Some(old.to_vec().into());
    options
}

/// The patch, which is seen to restore `new`.
#[track_caller]
fn patch_of(old: &[u8], new: &[u8], options: Options) -> Vec<u8> {
    let patch = compress(new, &against(old, options));
    let (restored, outcome) = decode_with(&with_reference(old, DecodeOptions::default()), &patch);
    assert!(outcome.is_ok() && restored == new, "{outcome:?}");
    patch
}

fn plain() -> Options {
    let mut options = inflating();
    options.inflate = false;
    options
}

#[test]
fn a_patch_between_streams_costs_what_that_of_their_contents_does() {
    let texts = versions(1, 300_000, 2);
    let [old, new] = [(9, &texts[0]), (6, &texts[1])].map(|(level, text)| Zlib::level(level).gzip(text));
    let of_contents = patch_of(&texts[0], &texts[1], plain()).len();
    for (level, memory) in [(1, MIN_MEMORY), (6, MIN_MEMORY), (9, MIN_MEMORY), (3, 1 << 30)] {
        let mut options = inflating();
        (options.level, options.memory) = (level, memory);
        let patch = patch_of(&old, &new, options);
        assert!(patch.len() < of_contents + 200, "{} and {of_contents} bytes at level {level}", patch.len());
        assert_eq!(Summary::of(&patch[..]).unwrap().original_bytes, new.len() as u64);
    }
    assert!(patch_of(&old, &texts[1], inflating()).len() < of_contents + 50, "only the reference is packed");
}

#[test]
fn the_entries_of_a_zip_and_the_bytes_between_streams_are_found() {
    let entry = |number: u64, text: u64| zip_entry(&format!("file {number}"), 0, 1, &words(text, 900));
    let zip = |changed| (0..200).flat_map(|number| entry(number, number + u64::from(number == changed))).collect();
    let [old, new] = [200, 70].map(|changed| [zip(changed), medley(), random(1, 9000)].concat());
    let patch = patch_of(&old, &new, inflating());
    assert!(patch.len() < 3000, "{} bytes", patch.len());
    let options = with_reference(&old, decoding_within(8 << 20, Some(&std::env::temp_dir())));
    agrees(&mut ArchiveReader::with_options(Cursor::new(&patch[..]), &options).unwrap(), &new, 10);
}

#[test]
fn inflated_lines_are_unwrapped() {
    let [old, new] = [60, 70].map(|width| bgzf(&wrapped(&bases(1, 150_000), width, "\n")));
    let patch = patch_of(&old, &new, inflating());
    assert!(patch.len() < new.len() / 20, "{} bytes for {}", patch.len(), new.len());
}

#[test]
fn what_stays_as_it_is_in_the_input_stays_in_the_reference() {
    let text = words(1, 60_000);
    let (member, foreign) = (Zlib::level(6).gzip(&text), miniz_oxide::deflate::compress_to_vec(&text, 1));
    let old = [&member[..9000], &random(1, 999), &gzip_member(&foreign, &text), &member[..member.len() - 5]].concat();
    assert!(patch_of(&old, &old, inflating()).len() < 200);
    assert_eq!(patch_of(&text, &text[9..], inflating()), patch_of(&text, &text[9..], plain()));
}

#[test]
fn a_long_reference_takes_memory_or_the_spool_within_their_caps() {
    let text = long_text();
    let [old, new] = [0, 9].map(|start| Zlib::level(1).gzip(&text[start..]));
    let (patch, directory) = (patch_of(&old, &new, inflating()), std::env::temp_dir());
    assert!(patch.len() < 500, "{} bytes", patch.len());
    let apply = |options| decode_with(&with_reference(&old, options), &patch);
    for spare in [0, 9 * MIB as u64] {
        assert!(apply(decoding_within(spare, Some(&directory))).0 == new);
    }
    let refusal = apply(decoding_within(MIB as u64, None)).1;
    let needs = DECODER_MEMORY + text.len() as u64;
    assert!(matches!(refusal, Err(DecodeError::OverBudget { needed, .. }) if needed == needs), "{refusal:?}");
    let mut options = decoding_within(0, Some(&directory));
    options.disk = Some(MIB as u64);
    assert!(apply(options).1.unwrap_err().to_string().contains("the cap of 1 MiB"));

    let mut options = against(&old, inflating());
    options.spool_directory = None;
    assert_eq!(Encoder::new(Vec::new(), &options).unwrap_err(), OptionsError::InflatingNeedsDisk);
}

#[test]
fn a_change_anywhere_makes_the_reference_a_wrong_one() {
    let old = [&b"before"[..], &Zlib::level(6).gzip(&words(1, 400)), b"after"].concat();
    let patch = patch_of(&old, &old[3..], inflating());
    for at in 0..old.len() {
        let mut wrong = old.clone();
        wrong[at] ^= 1 << (at % 8);
        let (given, outcome) = decode_with(&with_reference(&wrong, DecodeOptions::default()), &patch);
        assert!(given.is_empty() && matches!(outcome, Err(DecodeError::WrongReference { .. })), "{at}: {outcome:?}");
    }
}
