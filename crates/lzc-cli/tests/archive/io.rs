//! Readers and writers that are slow, interrupted or broken.

use std::io::{self, BufRead, ErrorKind, Read, Write};
use std::sync::mpsc;

use lzc_cli::{Code, DecodeError, Decoder, EncodeError, Encoder, Summary};

use crate::{compress, decode, mixed, options, random};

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
        assert_eq!(encoder.write_all(&random(3, 50_000)).unwrap_err().kind(), ErrorKind::WriteZero);
        assert!(encoder.write(b"more").is_err());
        assert!(matches!(encoder.finish(), Err(EncodeError::AlreadyFailed)));
    }
}

#[test]
fn an_unfinished_archive_is_refused() {
    let mut archive = Vec::new();
    let mut encoder = Encoder::new(&mut archive, &options(6, Code::Auto).with_limits(1000, 1000)).unwrap();
    let failure = encoder.read_from(mixed(4, 2500).as_slice().chain(Broken));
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
fn progress_moves_forward_through_every_window() {
    for level in [1, 6, 7, 8] {
        let (reports, received) = mpsc::channel();
        let mut encoder = Encoder::new(io::sink(), &options(level, Code::Auto).with_limits(4000, 4000)).unwrap();
        encoder.on_progress(move |progress| reports.send(progress).unwrap());
        encoder.write_all(&mixed(6, 10_000)).unwrap();
        encoder.finish().unwrap();
        let reports: Vec<_> = received.iter().collect();
        assert!(reports.is_sorted_by_key(|progress| progress.position()), "level {level}");
        let mut windows: Vec<_> = reports.iter().map(|progress| (progress.window_start, progress.window_len)).collect();
        windows.dedup();
        assert_eq!(windows, [(0, 4000), (4000, 4000), (8000, 2000)], "level {level}");
    }
}
