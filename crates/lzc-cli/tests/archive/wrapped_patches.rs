//! Patches between files of wrapped lines, on either strand.

use std::io::{BufRead, Cursor, Read, Seek, SeekFrom, Write};

use fastrand::Rng;
use lzc_cli::{ArchiveReader, Code, DecodeError, Decoder, Encoder, HistoryError, Options, Reference, Summary};

use crate::parts::agrees;
use crate::patches::{against, applying, patch};
use crate::records::{LINES, REFERENCE_LINES, records, transforms};
use crate::texts::{bases, contigs, other_strand, record, wrapped};
use crate::{MIB, compress, decode_with, decoding_within, file_of, mixed, options, random, unbounded};

fn in_file(bytes: &[u8]) -> Reference {
    Reference::from_file(file_of(bytes)).unwrap()
}

fn quick() -> Options {
    options(1, Code::Auto)
}

/// `count` unrelated records of `len` bases.
fn genes(count: usize, len: usize, width: usize) -> Vec<u8> {
    let genome = bases(1, count * len);
    genome.chunks(len).enumerate().flat_map(|(number, gene)| record(&format!("gene {number}"), gene, width)).collect()
}

#[test]
fn any_contigs_come_back_whole_and_in_ranges() {
    let (mut rng, directory, mut unwrapped) = (Rng::with_seed(1), tempfile::tempdir().unwrap(), 0);
    for round in 0..72 {
        let text = contigs(round.into(), rng.usize(1..50_000));
        let (old, new) = text.split_at(rng.usize(..=text.len()));
        let reference = if rng.bool() { in_file(old) } else { old.to_vec().into() };
        let mut plain = against(options(1 + round % 9, Code::Auto), &reference);
        plain.seekable = rng.bool();
        let limited = plain.clone().with_limits(rng.u64(1500..12_000), rng.usize(100..9000));
        let archive = patch(new, &[plain, limited.clone(), unbounded(limited, directory.path())][rng.usize(..3)]);
        let summary = Summary::of_checked(&archive[..]).unwrap();
        let fingerprint = summary.reference.unwrap();
        assert_eq!((fingerprint.size, fingerprint.hash), (old.len() as u64, xxhash_rust::xxh3::xxh3_64(old)));
        assert_eq!(summary.original_bytes, new.len() as u64);
        agrees(&mut ArchiveReader::with_options(Cursor::new(&archive[..]), &applying(&reference)).unwrap(), new, 8);
        unwrapped += usize::from(transforms(&archive).contains(&REFERENCE_LINES));
    }
    assert!(unwrapped > 45, "{unwrapped}");
}

#[test]
fn the_files_may_differ_in_width_line_end_and_strand() {
    let genome = bases(2, 600_000);
    let forms = [
        record("a", &genome, 60),
        record("b", &genome[7..], usize::MAX),
        [b">c\r\n".to_vec(), wrapped(&other_strand(&genome[3..]), 80, "\r\n")].concat(),
    ];
    for (old, new) in forms.iter().flat_map(|old| forms.iter().map(move |new| (old, new))) {
        let size = patch(new, &against(quick(), &in_file(old))).len();
        assert!(size < 200, "{size} bytes");
    }
}

#[test]
fn a_reference_with_inverted_repeats_gives_itself_without_turns() {
    let repeat = bases(3, 3000);
    let genome = [bases(4, 9000), repeat.clone(), bases(5, 9000), other_strand(&repeat), bases(6, 9000)].concat();
    let text = record("a", &genome, 60);
    assert_eq!(transforms(&patch(&text, &against(quick(), &in_file(&text)))), [REFERENCE_LINES]);
}

#[test]
fn short_records_are_unwrapped_only_if_their_lines_have_moved() {
    let old = genes(600, 900, 60);
    let options = against(quick(), &in_file(&old));
    let [same, rewrapped] = [60, 70].map(|width| patch(&genes(600, 900, width), &options).len());
    assert!(same < 150 && rewrapped < 600 * 12, "{same} and {rewrapped} bytes");
}

#[test]
fn of_more_runs_than_a_patch_can_list_the_longest_are_taken() {
    let (short, long) = (genes(1, 620, 60).repeat(17_000), bases(7, 300_000));
    let reference = in_file(&[&short[..], &record("long", &long, 60), &short[..9000]].concat());
    let size = patch(&record("long", &long[1..], 70), &against(quick(), &reference)).len();
    assert!(size < 200, "{size} bytes");
}

#[test]
fn other_data_with_a_few_wrapped_lines_gets_no_record() {
    let old = [mixed(8, 400_000), record("key", &bases(9, 2000), 64), mixed(10, 400_000)].concat();
    let archive = patch(&old[1..], &against(quick(), &in_file(&old)));
    assert!(transforms(&archive).is_empty() && records(&archive).iter().all(|record| record.kind != LINES));
}

#[test]
fn how_the_input_is_written_does_not_matter_and_a_flush_passes_all_of_it_on() {
    let text = contigs(11, 400_000);
    let (old, new) = text.split_at(100_000);
    let reference = Reference::from(old.to_vec());
    let (options, mut unfinished) = (against(quick(), &reference), Vec::new());
    let mut encoder = Encoder::new(Vec::new(), &options).unwrap();
    new.chunks(777).try_for_each(|chunk| encoder.write_all(chunk)).unwrap();
    assert!(encoder.finish().unwrap() == patch(new, &options));

    let mut encoder = Encoder::new(&mut unfinished, &options).unwrap();
    encoder.write_all(&new[..9000]).unwrap();
    encoder.flush_input().unwrap();
    drop(encoder);
    let mut so_far = [0; 9000];
    Decoder::with_options(&unfinished[..], &applying(&reference)).read_exact(&mut so_far).unwrap();
    assert!(so_far == new[..9000]);
}

#[test]
fn one_reference_serves_patches_that_treat_it_differently() {
    let old = record("a", &bases(12, 20_000), 60);
    let (reference, mut as_it_is) = (in_file(&old), quick());
    as_it_is.unwrap = false;
    let members = [quick(), as_it_is].map(|options| compress(&old[99..], &against(options, &reference)));
    assert_eq!(members.each_ref().map(|member| transforms(member)), [vec![REFERENCE_LINES], vec![]]);
    assert!(decode_with(&applying(&reference), &members.concat().repeat(2)).0 == old[99..].repeat(4));
}

#[test]
fn a_reference_that_differs_only_in_a_line_end_is_wrong() {
    let old = record("a", &bases(13, 6000), 60);
    let archive = patch(&old, &against(quick(), &in_file(&old)));
    for place in [2, 63, old.len() - 1] {
        let mut wrong = old.clone();
        assert_eq!(std::mem::replace(&mut wrong[place], b' '), b'\n');
        let (given_out, outcome) = decode_with(&applying(&wrong.into()), &archive);
        assert!(matches!(outcome, Err(DecodeError::WrongReference { .. })) && given_out.is_empty());
    }
}

#[test]
fn a_wrapped_reference_that_changes_while_it_is_used_is_an_error() {
    let old = record("a", &bases(14, 200_000), 60);
    let mut file = file_of(&old);
    let reference = Reference::from_file(file.try_clone().unwrap()).unwrap();
    let archive = compress(&old, &against(quick().with_limits(20_000, 5000), &reference));
    let (mut decoder, mut given) = (Decoder::with_options(&archive[..], &applying(&reference)), Vec::new());
    decoder.fill_buf().unwrap();
    file.seek(SeekFrom::Start(150_000)).and_then(|_| file.write_all(&random(15, 9))).unwrap();
    let outcome = decoder.write_to(&mut given);
    assert!(matches!(outcome, Err(DecodeError::History(HistoryError::ReferenceChanged))) && old.starts_with(&given));
}

#[test]
fn an_unwrapped_reference_needs_neither_memory_nor_a_spool() {
    let genome = bases(16, 6 * MIB);
    let (new, reference) = (record("b", &other_strand(&genome[..MIB]), 70), in_file(&record("a", &genome, 60)));
    let archive = compress(&new, &against(quick().with_limits(MIB as u64, MIB), &reference));
    let mut limited = decoding_within(MIB as u64, None);
    limited.reference = Some(reference);
    assert!(archive.len() < 500 && decode_with(&limited, &archive).0 == new);
}
