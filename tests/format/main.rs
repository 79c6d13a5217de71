//! The format as a promise: a second decoder written from its pages, archives that must always decode, and pinned sizes.
#![cfg(target_pointer_width = "64")]

mod agreement;
mod features;
mod golden;
mod inputs;
mod second;
mod sizes;

use std::io::Write;

use features::Features;
use lzc::{Code, DecodeError, Decoder, Encoder, Options};

const CODES: [Code; 5] = [Code::Auto, Code::Gamma, Code::Delta, Code::Fitted, Code::Adaptive];

fn options(level: u32, code: Code) -> Options {
    let mut options = Options::default();
    (options.level, options.code, options.threads) = (level, code, 1);
    options
}

fn compress(input: &[u8], options: &Options) -> Vec<u8> {
    let mut encoder = Encoder::new(Vec::new(), options).unwrap();
    encoder.write_all(input).unwrap();
    encoder.finish().unwrap()
}

fn lzc_decode(archive: &[u8]) -> Result<Vec<u8>, DecodeError> {
    let mut out = Vec::new();
    Decoder::new(archive).write_to(&mut out).map(|_| out)
}

fn second_decode(archive: &[u8], seen: &mut Features) -> second::Result<Vec<u8>> {
    let mut out = Vec::new();
    second::decode(archive, &mut out, seen).map(|()| out)
}

/// Both decoders restore `archive` to `expected`.
#[track_caller]
fn assert_restores(archive: &[u8], expected: &[u8], seen: &mut Features, case: &str) {
    let by_lzc = lzc_decode(archive).map(|out| out == expected).map_err(|error| error.to_string());
    let by_second = second_decode(archive, seen).map(|out| out == expected);
    assert_eq!((by_lzc, by_second), (Ok(true), Ok(true)), "{case}: whether lzc and the second decoder restore it");
}
