//! History beyond memory: in a spool, or in the uncompressed file itself.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

use lzc_cli::{Code, DecodeError, Decoder, EncodeError, Encoder, HistoryError, Options, Summary};

use crate::crafted::Member;
use crate::texts::{echoes, genomes};
use crate::{MIB, NOWHERE, compress, decode_with, decoding_within, file_of, mixed, options, random};
use crate::{round_trip, unbounded};

const RESIDENT: u64 = 20_000;

/// Compresses `text`, which is said to be in `file` from `offset` on, with no place for a spool.
fn compress_in_place(text: &[u8], file: File, offset: u64, options: &Options) -> Result<Vec<u8>, EncodeError> {
    let mut options = options.clone();
    options.spool_directory = Some(NOWHERE.into());
    let mut encoder = Encoder::new(Vec::new(), &options).unwrap();
    encoder.input_is_in(file, offset);
    encoder.read_from(text)?;
    encoder.finish()
}

#[test]
fn the_input_and_a_spool_give_the_same_archive_on_any_threads() {
    let directory = tempfile::tempdir().unwrap();
    let first = [random(1, 60_000), vec![0; 50_000], genomes(2, 30_000, 3), mixed(3, 60_000)].concat();
    let text = [&first[..], &first[777..]].concat();
    for (level, code) in (1..=9).map(|level| (level, Code::Auto)).chain([(1, Code::Adaptive), (6, Code::Gamma)]) {
        let mut options = unbounded(options(level, code).with_limits(RESIDENT, MIB), directory.path());
        let (archive, alone) = (round_trip(&text, &options), compress(&first, &options));
        assert!(archive.len() < alone.len() + alone.len() / 20, "level {level}, {code:?}");
        options.threads = 3;
        let file = file_of(&[b"other", &text[..]].concat());
        assert!(compress_in_place(&text, file, 5, &options).unwrap() == archive, "level {level}, {code:?}");
    }
    assert_eq!(directory.path().read_dir().unwrap().count(), 0);
}

#[test]
fn a_window_on_disk_slides_too() {
    const WINDOW: usize = 100_001;
    let directory = tempfile::tempdir().unwrap();
    // Zeros leave holes in the spool's first round, and must replace other bytes in the next.
    let (echoes, noise) = echoes(4, 6 * WINDOW, WINDOW, 0);
    let text = [&echoes[..], &vec![0; 3 * WINDOW], &echoes[..2 * WINDOW]].concat();
    for level in 1..=9 {
        let mut options = unbounded(options(level, Code::Auto).with_limits(RESIDENT, MIB), directory.path());
        options.window = Some(WINDOW as u64);
        assert!(round_trip(&echoes, &options).len() < noise * 105 / 100, "level {level}");
        let archive = round_trip(&text, &options);
        assert_eq!(Summary::of(&archive[..]).unwrap().window, WINDOW as u64);
        assert!(compress_in_place(&text, file_of(&text), 0, &options).unwrap() == archive, "level {level}");
        assert!(round_trip(&random(5, WINDOW + 1).repeat(3), &options).len() > 3 * WINDOW, "level {level}");
    }
}

#[test]
fn no_disk_is_touched_unless_the_window_asks_for_it() {
    let (text, mut options) = (random(6, 300_000), options(1, Code::Auto).with_limits(RESIDENT, MIB));
    options.spool_directory = Some(NOWHERE.into());
    round_trip(&text, &options);
    round_trip(&text[..RESIDENT as usize], &unbounded(options, NOWHERE.as_ref()));
}

#[test]
fn a_missing_spool_is_an_error_that_names_the_directory() {
    let options = unbounded(options(1, Code::Auto).with_limits(RESIDENT, MIB), NOWHERE.as_ref());
    let mut encoder = Encoder::new(Vec::new(), &options).unwrap();
    let error = encoder.read_from(&random(7, 300_000)[..]).unwrap_err();
    assert!(matches!(error, EncodeError::History(HistoryError::Spool { .. })) && error.to_string().contains(NOWHERE));
    assert!(matches!(encoder.finish(), Err(EncodeError::AlreadyFailed)));
}

/// Versions of a text that has noise, words, zeros and wrapped lines, each with a few edits.
fn versions() -> Vec<u8> {
    let mut version = [random(8, 40_000), mixed(9, 40_000), vec![0; 20_000], genomes(2, 20_000, 2)].concat();
    let rng = &mut fastrand::Rng::with_seed(3);
    let mut edited = || {
        (0..9).for_each(|_| version.insert(rng.usize(..80_000), rng.u8(..)));
        version.clone()
    };
    [edited(), edited(), edited()].concat()
}

#[test]
fn what_leaves_a_lap_gives_the_same_archive_from_the_input_and_from_memory() {
    let text = versions();
    for level in [1, 6, 9] {
        let whole = options(level, Code::Auto);
        let mut options = whole.clone().with_lap(100_000);
        options.spool_directory = Some(NOWHERE.into());
        let archive = round_trip(&text, &options);
        assert!(archive.len() < compress(&text, &whole).len() * 110 / 100, "level {level}");
        options.threads = 3;
        assert!(compress_in_place(&text, file_of(&text), 0, &options).unwrap() == archive, "level {level}");
    }
}

#[test]
fn a_page_of_the_input_that_has_changed_is_no_source() {
    let text = versions();
    let mut changed = text.clone();
    changed[30_000] ^= 1;
    for level in [1, 6, 9] {
        let options = unbounded(options(level, Code::Auto).with_limits(RESIDENT, MIB), NOWHERE.as_ref());
        let outcomes =
            [&text, &changed, &text[..70_000], &[]].map(|now| compress_in_place(&text, file_of(now), 0, &options));
        if level == 9 {
            let is_refused = |outcome| matches!(outcome, &Err(EncodeError::History(HistoryError::FileChanged)));
            assert!(outcomes[1..].iter().all(is_refused));
            continue;
        }
        let archives = outcomes.map(Result::unwrap);
        assert!(archives.iter().all(|archive| crate::decode(archive).unwrap() == text), "level {level}");
        let [sound, changed, _, emptied] = archives.map(|archive| archive.len());
        assert!((sound + 3000..sound + 6000).contains(&changed) && emptied > 2 * sound, "level {level}");
    }
}

#[test]
fn the_spool_keeps_to_its_cap_both_ways() {
    let is_capped = |error: &HistoryError| matches!(error, HistoryError::Spool { error, .. } if error.kind() == io::ErrorKind::QuotaExceeded);
    let (text, directory) = (random(13, 50_000).repeat(400), tempfile::tempdir().unwrap());
    let mut options = unbounded(options(1, Code::Auto).with_limits(MIB as u64, MIB), directory.path());
    options.disk = Some(text.len() as u64);
    let archive = compress(&text, &options);
    options.disk = Some(MIB as u64);
    let error = Encoder::new(Vec::new(), &options).unwrap().read_from(&text[..]).unwrap_err();
    assert!(matches!(&error, EncodeError::History(error) if is_capped(error)) && error.to_string().contains("1 MiB"));

    // What a member has taken is free again for the next.
    let (mut options, twice) = (decoding_within(0, Some(directory.path())), archive.repeat(2));
    options.disk = Some(text.len() as u64);
    assert!(decode_with(&options, &twice).0 == text.repeat(2));
    options.disk = Some(MIB as u64);
    let (start, outcome) = decode_with(&options, &twice);
    assert!(text.starts_with(&start) && matches!(outcome, Err(DecodeError::History(error)) if is_capped(&error)));
}

/// A text whose repeats lie beyond the least history of a decoder, which is two blocks.
fn far_text() -> Vec<u8> {
    let start = [mixed(9, 100_000), genomes(10, 30_000, 3)].concat();
    [&start[..], &random(11, 50_000).repeat(400), &start[333..], &genomes(10, 30_000, 5)].concat()
}

#[test]
fn the_decoder_reads_back_from_a_spool_or_from_its_output() {
    let (text, directory) = (far_text(), tempfile::tempdir().unwrap());
    let mut plain = options(2, Code::Fitted);
    plain.unwrap = false;
    let version_1 = Member::new(text.len() as u64).blocks_of(&compress(&text, &plain)).end(&text);
    let members = [compress(&text, &options(1, Code::Auto)), version_1, compress(&text, &options(3, Code::Adaptive))];
    let (archive, expected) = (members.concat(), text.repeat(3));

    let (spooled, outcome) = decode_with(&decoding_within(0, Some(directory.path())), &archive);
    assert!(outcome.unwrap() == expected.len() as u64 && spooled == expected);

    let (nowhere, mut file) = (decoding_within(0, Some(NOWHERE.as_ref())), file_of(b"other"));
    let (buffered, again) = (io::BufWriter::with_capacity(64 * MIB, &file), file.try_clone().unwrap());
    Decoder::with_options(&archive[..], &nowhere).write_to_file(buffered, again, 5).unwrap();
    let mut in_place = Vec::new();
    file.seek(SeekFrom::Start(5)).and_then(|_| file.read_to_end(&mut in_place)).unwrap();
    assert!(in_place == expected);

    for member in members {
        let (start, outcome) = decode_with(&nowhere, &member);
        assert!(text.starts_with(&start) && outcome.unwrap_err().to_string().contains(NOWHERE));
    }
}

#[test]
fn an_output_that_changes_is_an_error_before_a_wrong_byte_goes_out() {
    let (text, options) = (far_text(), decoding_within(0, Some(NOWHERE.as_ref())));
    let (archive, mut file) = (compress(&text, &crate::options(1, Code::Auto)), file_of(&text));
    file.seek(SeekFrom::Start(50_000)).and_then(|_| file.write_all(&[!text[50_000]])).unwrap();
    let mut given = Vec::new();
    let outcome = Decoder::with_options(&archive[..], &options).write_to_file(&mut given, file, 0);
    assert!(matches!(outcome, Err(DecodeError::History(HistoryError::FileChanged))) && text.starts_with(&given));
}

#[test]
fn with_more_runs_of_lines_than_memory_holds_the_spool_takes_over() {
    let (text, directory) = (genomes(12, 640, 20_000).repeat(2), tempfile::tempdir().unwrap());
    let mut options = unbounded(options(1, Code::Auto).with_limits(MIB as u64, MIB), directory.path());
    options.memory = lzc_cli::MIN_MEMORY;
    let mut encoder = Encoder::new(Vec::new(), &options).unwrap();
    encoder.input_is_in(file_of(&text), 0);
    encoder.write_all(&text).unwrap();
    let archive = encoder.finish().unwrap();
    assert!(archive == compress(&text, &options));

    let (mut file, mut restored) = (file_of(b""), Vec::new());
    let mut decoder = Decoder::with_options(&archive[..], &decoding_within(0, Some(directory.path())));
    decoder.write_to_file(&file, file.try_clone().unwrap(), 0).unwrap();
    file.rewind().and_then(|()| file.read_to_end(&mut restored)).unwrap();
    assert!(restored == text);
}
