//! DNA on either strand.

use std::io::{Read, Seek, Write};

use fastrand::Rng;
use lzc_cli::{Appender, Code, Decoder, Encoder, MIN_MEMORY, Options, Summary};

use crate::entries::tar_of;
use crate::parts::{agrees, open, seekable};
use crate::records::{TURNS, transforms};
use crate::texts::{bases, contigs, other_strand, record, wrapped};
use crate::{MIB, NOWHERE, compress, decode, decoding_within, file_of, mixed, options, random, round_trip, unbounded};

fn is_turned(archive: &[u8]) -> bool {
    transforms(archive).contains(&TURNS)
}

fn quick() -> Options {
    options(1, Code::Auto)
}

/// What `second` adds to the archive of `first`.
#[track_caller]
fn cost_after(first: &[u8], second: &[u8], options: &Options) -> usize {
    round_trip(&[first, second].concat(), options).len().saturating_sub(compress(first, options).len())
}

#[test]
fn contigs_come_back_whole_and_in_ranges_across_blocks_steps_and_laps() {
    let (mut rng, directory, mut turned) = (Rng::with_seed(1), tempfile::tempdir().unwrap(), 0);
    for round in 0..90 {
        let text = contigs(round.into(), rng.usize(1..40_000));
        let mut plain = options(1 + round % 9, Code::Auto);
        (plain.unwrap, plain.seekable) = (rng.u8(..5) > 0, rng.bool());
        let limited = plain.clone().with_limits(rng.u64(1500..12_000), 30 + (rng.usize(..9000) >> rng.u32(..7)));
        let options = [plain, limited.clone(), unbounded(limited, directory.path())][rng.usize(..3)].clone();
        let archive = round_trip(&text, &options);
        assert_eq!(Summary::of(&archive[..]).unwrap().original_bytes, text.len() as u64);
        agrees(&mut open(&archive), &text, 8);
        turned += usize::from(is_turned(&archive));
    }
    assert!(turned > 60, "{turned}");
}

#[test]
fn the_other_strand_costs_next_to_nothing_at_every_level() {
    let genome = bases(2, 40_000);
    for level in 1..=9 {
        let (first, second) = (record("a", &genome, 60), record("b", &other_strand(&genome), 80));
        let cost = cost_after(&first, &second, &options(level, Code::Auto));
        assert!(cost < 150, "level {level}: {cost} bytes");
    }
}

#[test]
fn bases_are_found_in_any_form() {
    let genome = bases(3, 40_000);
    let mut ambiguous = genome.clone();
    for (index, base) in ambiguous.iter_mut().step_by(97).enumerate() {
        *base = b"NRYKMBVDHSWn"[index % 12];
    }
    ambiguous[9000..11_000].fill(b'N');
    type Form = fn(&[u8]) -> Vec<u8>;
    let forms: [Form; 4] = [
        |bases| bases.to_vec(),
        |bases| [b">name\r\n".to_vec(), wrapped(bases, 70, "\r\n")].concat(),
        |bases| tar_of(&[("genome.fa".to_string(), record("name", bases, 60))]),
        |bases| [b"{\"sequence\": \"", bases, b"\"}"].concat(),
    ];
    for bases in [genome.to_ascii_lowercase(), genome, ambiguous] {
        for (number, form) in forms.iter().enumerate() {
            let cost = cost_after(&form(&bases), &form(&other_strand(&bases)), &quick());
            assert!(cost < 300, "form {number}: {cost} bytes");
        }
    }
}

#[test]
fn a_record_is_cut_at_its_inversions() {
    let genome = bases(4, 90_000);
    let parts = genome.chunks(10_000).enumerate();
    let inverted: Vec<u8> = parts.flat_map(|(at, it)| if at % 2 == 1 { other_strand(it) } else { it.into() }).collect();
    for second in [other_strand(&inverted), inverted] {
        let cost = cost_after(&record("a", &genome, 60), &record("b", &second, 60), &quick());
        assert!(cost < 500, "{cost} bytes");
    }
}

#[test]
fn a_record_that_starts_with_new_bases_is_turned_whole() {
    let (known, new) = (bases(5, 20_000), bases(6, 20_000));
    let longer = [&known[..], &new].concat();
    let first = [record("a", &known, 60), record("b", &other_strand(&longer), 60)].concat();
    let mut options = quick();
    assert!(cost_after(&first, &record("c", &longer, 60), &options) < 60);
    options.orient = false;
    assert!(cost_after(&first, &record("c", &longer, 60), &options) > new.len() / 5);
}

#[test]
fn a_record_longer_than_memory_is_turned_and_read_back_from_the_files() {
    let genome = bases(7, 3 * MIB);
    let text = [record("a", &genome, 60), record("b", &other_strand(&genome), 70).repeat(3)].concat();
    let mut options = unbounded(quick().with_limits(5 * MIB as u64 / 2, 4 * MIB), NOWHERE.as_ref());
    options.threads = 2;
    let mut encoder = Encoder::new(Vec::new(), &options).unwrap();
    encoder.input_is_in(file_of(&text), 0);
    encoder.read_from(&text[..]).unwrap();
    let archive = encoder.finish().unwrap();
    assert!(archive.len() < genome.len() / 4 * 11 / 10, "{} bytes", archive.len());

    let (mut file, mut restored) = (tempfile::tempfile().unwrap(), Vec::new());
    let mut decoder = Decoder::with_options(&archive[..], &decoding_within(0, Some(NOWHERE.as_ref())));
    decoder.write_to_file(&file, file.try_clone().unwrap(), 0).unwrap();
    file.rewind().and_then(|()| file.read_to_end(&mut restored)).unwrap();
    assert!(restored == text);
}

#[test]
fn the_least_memory_still_knows_the_start_of_a_long_genome() {
    let (genome, directory) = (bases(8, 24 * MIB), tempfile::tempdir().unwrap());
    let mut options = unbounded(quick(), directory.path());
    // As a reference it is learnt without being compressed.
    let start = other_strand(&genome[..MIB / 4]);
    (options.memory, options.reference) = (MIN_MEMORY, Some(genome.into()));
    assert!(compress(&start, &options).len() < 2000);
}

#[test]
fn the_archive_is_the_same_from_a_file_or_a_spool_on_any_threads() {
    let (mut rng, directory) = (Rng::with_seed(9), tempfile::tempdir().unwrap());
    for level in [1, 3, 6, 8] {
        let text = contigs(level.into(), 70_000).repeat(2);
        let options = options(level, Code::Auto).with_limits(rng.u64(3000..12_000), MIB);
        let mut in_place = unbounded(options.clone(), NOWHERE.as_ref());
        in_place.threads = 3;
        let mut encoder = Encoder::new(Vec::new(), &in_place).unwrap();
        encoder.input_is_in(file_of(&text), 0);
        text.chunks(999).try_for_each(|chunk| encoder.write_all(chunk)).unwrap();
        assert!(encoder.finish().unwrap() == round_trip(&text, &unbounded(options, directory.path())));
    }
}

#[test]
fn no_turn_holds_back_what_has_been_flushed() {
    let (text, mut rng) = (contigs(10, 60_000), Rng::with_seed(10));
    let (file, mut done) = (tempfile::NamedTempFile::new().unwrap(), 0);
    let mut encoder = Encoder::new(file.as_file(), &quick()).unwrap();
    while done < text.len() {
        let end = text.len().min(done + rng.usize(1..6000));
        encoder.write_all(&text[done..end]).unwrap();
        encoder.flush_input().unwrap();
        let mut so_far = vec![0; end];
        Decoder::new(file.reopen().unwrap()).read_exact(&mut so_far).unwrap();
        assert!(so_far == text[..end]);
        done = end;
    }
    encoder.finish().unwrap();
    assert!(is_turned(&std::fs::read(file.path()).unwrap()));
}

#[test]
fn a_region_of_a_turned_record_has_its_own_bases() {
    let genome = bases(11, 30_000);
    let other = other_strand(&genome);
    let text = [record("a", &genome, 70), record("b", &other, 80)].concat();
    for options in [quick(), seekable(quick()).with_limits(MIB as u64, 4000)] {
        let archive = compress(&text, &options);
        let mut reader = open(&archive);
        assert!(is_turned(&archive));
        for (from, to) in [(1, 1), (1, 30_000), (80, 81), (12_345, 20_000), (29_999, 30_000)] {
            let (name, mut region) = (format!("b:{from}-{to}"), Vec::new());
            reader.write_region(name.as_bytes(), &mut region).unwrap();
            assert!(region == record(&name, &other[from - 1..to], 60), "{name}");
        }
    }
}

#[test]
fn an_append_is_turned_to_the_strands_of_the_store() {
    let (genome, store) = (bases(12, 40_000), tempfile::NamedTempFile::new().unwrap());
    let other = other_strand(&genome);
    let entries = [record("a", &genome, 60), record("b", &other, 70), record("c", &other[5..], 80), genome];
    for (number, entry) in entries.iter().enumerate() {
        let mut appender = Appender::new(store.reopen().unwrap(), &quick(), &[]).unwrap();
        appender.add(format!("{number}").as_bytes(), &entry[..]).unwrap();
        let added = appender.commit().unwrap();
        assert!(number == 0 || added < 200, "entry {number}: {added} bytes");
    }
    let (archive, text) = (std::fs::read(store.path()).unwrap(), entries.concat());
    assert!(decode(&archive).unwrap() == text);
    agrees(&mut open(&archive), &text, 40);
}

#[test]
fn other_data_gets_the_archive_that_it_would_without() {
    let protein = random(13, 50_000).iter().map(|byte| b"ACDEFGHIKLMNPQRSTVWY"[usize::from(byte % 20)]).collect();
    let unrelated = [record("a", &bases(14, 100_000), 60), record("b", &bases(15, 100_000), 60)].concat();
    let repeats = [b"GAT".repeat(3000), b"ATC".repeat(3000), b"A".repeat(9000), b"T".repeat(9000)].concat();
    let mut without = quick();
    without.orient = false;
    for text in [mixed(16, 100_000), [other_strand(&Vec::clone(&protein)), protein].concat(), unrelated, repeats] {
        assert!(compress(&text, &quick()) == compress(&text, &without));
    }
}

#[test]
fn it_is_off_on_request_and_in_the_elias_codes() {
    let text = contigs(17, 20_000);
    let is_on = |code, orient| {
        let mut options = options(3, code);
        options.orient = orient;
        is_turned(&compress(&text, &options))
    };
    assert_eq!([Code::Auto, Code::Fitted, Code::Adaptive].map(|code| is_on(code, true)), [true; 3]);
    assert_eq!([is_on(Code::Gamma, true), is_on(Code::Delta, true), is_on(Code::Auto, false)], [false; 3]);
}
