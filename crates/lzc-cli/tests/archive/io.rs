//! Readers and writers that are slow, interrupted or broken.

use std::cell::Cell;
use std::io::{self, BufRead, ErrorKind, Read, Write};
use std::sync::mpsc;

use lzc_cli::{Code, DecodeError, DecodeOptions, Decoder, EncodeError, Encoder, Summary};

use crate::crafted::Member;
use crate::records::{ADAPTIVE, blocks};
use crate::{CODES, compress, decode, mixed, options, random, round_trip};

#[test]
fn flushed_input_can_be_read_from_the_unfinished_archive() {
    let text = [mixed(7, 60_000), crate::texts::genomes(8, 10_000, 3)].concat();
    for (level, code) in [(1, Code::Auto), (6, Code::Auto), (6, Code::Gamma), (9, Code::Auto)] {
        for options in [options(level, code), options(level, code).with_limits(20_000, 9000)] {
            let file = tempfile::NamedTempFile::new().unwrap();
            let (mut encoder, mut start) = (Encoder::new(file.as_file(), &options).unwrap(), 0);
            for end in [0, 1, 1, 10_000, 70_001, text.len()] {
                encoder.write_all(&text[start..end]).unwrap();
                encoder.flush_input().unwrap();
                let (given, outcome) = crate::decode_on(1, &std::fs::read(&file).unwrap());
                assert!(given == text[..end] && outcome.is_err(), "level {level}, {code:?}, {end} bytes");
                start = end;
            }
            encoder.finish().unwrap();
            assert!(decode(&std::fs::read(&file).unwrap()).unwrap() == text);
        }
    }
}

/// Moves a few bytes a call, and is often interrupted.
struct Fitful<T>(T, fastrand::Rng);

impl<T> Fitful<T> {
    fn new(inner: T) -> Self {
        Self(inner, fastrand::Rng::with_seed(1))
    }

    fn allowance(&mut self, wanted: usize) -> io::Result<usize> {
        if self.1.bool() { Err(ErrorKind::Interrupted.into()) } else { Ok(self.1.usize(1..10).min(wanted)) }
    }
}

impl<T: Read> Read for Fitful<T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.allowance(buffer.len())?;
        self.0.read(&mut buffer[..len])
    }
}

impl<T: Write> Write for Fitful<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = self.allowance(bytes.len())?;
        self.0.write(&bytes[..len])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.allowance(0).map(drop)
    }
}

struct Broken;

impl Read for Broken {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(ErrorKind::ConnectionReset.into())
    }
}

#[test]
fn short_and_interrupted_transfers_change_nothing() {
    for len in (0..8).chain([20_000]) {
        let (text, options) = (mixed(1, len), options(6, Code::Auto).with_limits(7000, 2000));
        let archive = compress(&text, &options);

        let mut reading = Encoder::new(Fitful::new(Vec::new()), &options).unwrap();
        reading.read_from(Fitful::new(&text[..])).unwrap();
        let mut written_to = Encoder::new(Fitful::new(Vec::new()), &options).unwrap();
        for piece in text.chunks(333) {
            written_to.write_all(piece).unwrap();
            written_to.flush().unwrap();
        }
        assert!(reading.finish().unwrap().0 == archive && written_to.finish().unwrap().0 == archive);

        let (mut read, mut written) = (Vec::new(), Fitful::new(Vec::new()));
        Fitful::new(Decoder::new(Fitful::new(&archive[..]))).read_to_end(&mut read).unwrap();
        Decoder::new(Fitful::new(&archive[..])).write_to(&mut written).unwrap();
        assert!(read == text && written.0 == text);
        assert_eq!(Summary::of(Fitful::new(&archive[..])).unwrap(), Summary::of(&archive[..]).unwrap());
    }
}

#[test]
fn lines_are_read_across_blocks() {
    let archive = compress(&b"one\ntwo\n".repeat(50), &options(6, Code::Auto).with_limits(400, 7));
    let lines: Vec<_> = Decoder::new(&archive[..]).lines().map(Result::unwrap).collect();
    assert_eq!(lines, ["one", "two"].repeat(50));
}

#[test]
fn a_write_that_fails_at_any_byte_is_reported() {
    let (text, options) = (mixed(2, 300), options(6, Code::Auto));
    for room in 0..compress(&text, &options).len() {
        let mut disk = vec![0; room];
        let mut encoder = Encoder::new(&mut disk[..], &options).unwrap();
        encoder.write_all(&text).unwrap();
        assert!(matches!(encoder.finish(), Err(EncodeError::Write(error)) if error.kind() == ErrorKind::WriteZero));
    }
}

#[test]
fn an_encoder_that_failed_stays_failed() {
    for level in [1, 6, 7, 8] {
        let mut disk = [0; 1000];
        let mut encoder = Encoder::new(&mut disk[..], &options(level, Code::Auto).with_limits(30_000, 5000)).unwrap();
        assert_eq!(encoder.write_all(&random(3, 500_000)).unwrap_err().kind(), ErrorKind::WriteZero);
        assert!(encoder.write(b"more").is_err() && encoder.flush().is_err());
        assert!(matches!(encoder.finish(), Err(EncodeError::AlreadyFailed)));
    }
}

#[test]
fn an_unfinished_archive_is_refused() {
    let mut archive = Vec::new();
    let mut encoder = Encoder::new(&mut archive, &options(6, Code::Auto).with_limits(1000, 1000)).unwrap();
    let failure = encoder.read_from(mixed(4, 150_000).as_slice().chain(Broken));
    assert!(matches!(failure, Err(EncodeError::Read(error)) if error.kind() == ErrorKind::ConnectionReset));
    drop(encoder);
    assert!(matches!(decode(&archive), Err(DecodeError::Truncated { .. })));
}

#[test]
fn a_decoder_that_failed_never_reports_a_clean_end() {
    let archive = compress(&mixed(5, 500), &options(6, Code::Auto));
    let mut cut = Decoder::new(&archive[..archive.len() - 1]);
    let error = cut.read_to_end(&mut Vec::new()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::UnexpectedEof);
    assert!(matches!(error.downcast(), Ok(DecodeError::Truncated { .. })));
    assert!(cut.read(&mut [0]).is_err());

    let mut broken = Decoder::new(archive[..40].chain(Broken));
    assert_eq!(broken.read(&mut [0]).unwrap_err().kind(), ErrorKind::ConnectionReset);
    assert!(matches!(broken.write_to(io::sink()), Err(DecodeError::AlreadyFailed)));
    assert!(matches!(Decoder::new(&archive[..]).write_to(&mut [0; 499][..]), Err(DecodeError::Write(_))));
}

#[test]
fn progress_moves_forward_through_every_step() {
    for level in 1..=9 {
        let (reports, received) = mpsc::channel();
        let mut encoder = Encoder::new(io::sink(), &options(level, Code::Auto).with_limits(4000, 4000)).unwrap();
        encoder.on_progress(move |progress| reports.send(progress).unwrap());
        encoder.write_all(&mixed(6, 50_000)).unwrap();
        encoder.finish().unwrap();
        let reports: Vec<_> = received.iter().collect();
        assert!(reports.is_sorted_by_key(|progress| progress.position()), "level {level}");
        let mut steps: Vec<_> = reports.iter().map(|progress| (progress.window_start, progress.window_len)).collect();
        steps.dedup();
        let end = steps.iter().try_fold(0, |end, &(start, len)| (start == end).then_some(start + len));
        assert!(steps.len() > 3 && end == Some(50_000), "level {level}: {steps:?}");
    }
}

/// Refuses its first write or flush, and would take all others.
struct FailsOnce<'a> {
    kind: ErrorKind,
    calls: &'a Cell<usize>,
}

impl Write for FailsOnce<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.flush().map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        if self.calls.replace(self.calls.get() + 1) == 0 { Err(self.kind.into()) } else { Ok(()) }
    }
}

#[test]
fn nothing_is_written_after_a_failure_or_on_drop() {
    for kind in [ErrorKind::StorageFull, ErrorKind::WouldBlock] {
        let calls = Cell::new(0);
        let start = || {
            calls.set(0);
            let mut encoder = Encoder::new(FailsOnce { kind, calls: &calls }, &options(6, Code::Auto)).unwrap();
            encoder.write_all(b"some text").unwrap();
            encoder
        };
        drop(start());
        assert_eq!(calls.get(), 0);

        assert!(matches!(start().finish(), Err(EncodeError::Write(error)) if error.kind() == kind));
        assert_eq!(calls.get(), 1);

        let mut encoder = start();
        assert_eq!(encoder.flush().unwrap_err().kind(), kind);
        assert!(encoder.flush().is_err() && matches!(encoder.finish(), Err(EncodeError::AlreadyFailed)));
        assert_eq!(calls.get(), 1);
    }
}

#[test]
fn a_reader_that_failed_can_be_followed_by_another() {
    let (text, options) = (mixed(7, 30_000), options(3, Code::Auto).with_limits(4000, 4000));
    let mut encoder = Encoder::new(Vec::new(), &options).unwrap();
    for piece in text.chunks(7001) {
        assert!(matches!(encoder.read_from(piece.chain(Broken)), Err(EncodeError::Read(_))));
    }
    assert!(encoder.finish().unwrap() == compress(&text, &options));
}

/// A source that has gone quiet.
struct Stalled;

impl Read for Stalled {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        panic!("the decoder waits for its source while it holds a checked block")
    }
}

#[test]
fn checked_blocks_are_handed_out_before_the_decoder_waits() {
    let text = mixed(8, 600_000);
    let archive = compress(&text, &options(1, Code::Auto).with_limits(1 << 20, 100_000));
    for threads in [1, 4] {
        let (mut options, mut len) = (DecodeOptions::default(), 0);
        options.threads = threads;
        for block in blocks(&archive) {
            len += block.size as usize;
            for begun in [0, 1, 5] {
                let (source, mut given) = (archive[..block.place.end + begun].chain(Stalled), vec![0; len]);
                Decoder::with_options(source, &options).read_exact(&mut given).unwrap();
                assert!(given == text[..len]);
            }
        }
    }
}

#[test]
fn many_adaptive_blocks_of_one_byte_each_start_a_model() {
    // A new model, and then the lowest code there is: a literal 0. The encoder would store so short a block.
    let member = (0..2000).fold(Member::new(1), |member, _| member.block(ADAPTIVE, 1, &[0; 9]));
    assert!(decode(&member.end(&[0; 2000])).unwrap() == [0; 2000]);
}

#[test]
fn every_level_and_the_decoder_fit_a_stack_of_128_kib() {
    let work = || {
        let text = mixed(10, 60_000);
        for (level, code) in (1..=9).flat_map(|level| CODES.map(|code| (level, code))) {
            round_trip(&text, &options(level, code));
        }
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(work).unwrap().join().unwrap();
}
