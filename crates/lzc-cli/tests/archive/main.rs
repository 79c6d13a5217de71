//! The encoder and the decoder, through their public interface.

mod adaptive;
mod crafted;
mod damage;
mod deflaters;
mod disk;
mod elias;
mod entries;
mod frames;
mod inflate;
mod inflated_patches;
mod io;
mod limits;
mod lines;
mod parts;
mod patches;
mod plan;
mod records;
mod round_trip;
mod steps;
mod stores;
mod strands;
mod window;
mod wrapped_patches;

use std::fs::File;
use std::io::Write;
use std::path::Path;

use lzc_cli::{Code, DecodeError, DecodeOptions, Decoder, Encoder, Options};
use test_texts::{self as texts, mixed, random};

const MIB: usize = 1 << 20;
/// What a decoder takes beside its history.
const DECODER_MEMORY: u64 = 32 << 20;
/// A directory in which no spool can be made.
const NOWHERE: &str = "/no/such/directory";
const CODES: [Code; 5] = [Code::Auto, Code::Gamma, Code::Delta, Code::Fitted, Code::Adaptive];

fn options(level: u32, code: Code) -> Options {
    let mut options = Options::default();
    (options.level, options.code, options.threads) = (level, code, 1);
    options
}

fn compress(text: &[u8], options: &Options) -> Vec<u8> {
    let mut encoder = Encoder::new(Vec::new(), options).unwrap();
    assert_eq!(encoder.read_from(text).unwrap(), text.len() as u64);
    encoder.finish().unwrap()
}

/// All that the decoder gave out, and how it ended.
fn decode_on(threads: usize, archive: &[u8]) -> (Vec<u8>, Result<u64, DecodeError>) {
    let mut options = DecodeOptions::default();
    options.threads = threads;
    decode_with(&options, archive)
}

fn decode(archive: &[u8]) -> Result<Vec<u8>, DecodeError> {
    let (text, outcome) = decode_on(1, archive);
    outcome.map(|_| text)
}

#[track_caller]
fn round_trip(text: &[u8], options: &Options) -> Vec<u8> {
    let archive = compress(text, options);
    assert!(decode(&archive).unwrap() == text, "{} bytes with {options:?}", text.len());
    archive
}

fn decode_with(options: &DecodeOptions, archive: &[u8]) -> (Vec<u8>, Result<u64, DecodeError>) {
    let mut text = Vec::new();
    let outcome = Decoder::with_options(archive, options).write_to(&mut text);
    (text, outcome)
}

/// The same options with no bound on the window, and `directory` for a spool.
fn unbounded(mut options: Options, directory: &Path) -> Options {
    (options.window, options.spool_directory) = (Some(u64::MAX), Some(directory.into()));
    options
}

/// Options under which a decoder holds `resident` bytes of history, or two blocks if that is more.
fn decoding_within(resident: u64, directory: Option<&Path>) -> DecodeOptions {
    let mut options = DecodeOptions::default();
    (options.memory, options.spool_directory) = (Some(resident + DECODER_MEMORY), directory.map(Into::into));
    options
}

fn file_of(bytes: &[u8]) -> File {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(bytes).unwrap();
    file
}
