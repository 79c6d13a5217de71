//! The encoder and the decoder, through their public interface.

mod adaptive;
mod crafted;
mod damage;
mod io;
mod plan;
mod round_trip;

use lzc_cli::{Code, DecodeError, DecodeOptions, Decoder, Encoder, Options};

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
    let (mut options, mut text) = (DecodeOptions::default(), Vec::new());
    options.threads = threads;
    let outcome = Decoder::with_options(archive, &options).write_to(&mut text);
    (text, outcome)
}

fn decode(archive: &[u8]) -> Result<Vec<u8>, DecodeError> {
    let (text, outcome) = decode_on(1, archive);
    outcome.map(|_| text)
}

fn random(seed: u64, len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    fastrand::Rng::with_seed(seed).fill(&mut bytes);
    bytes
}

/// Skewed literals and copies of all kinds: short, long, overlapping, aligned, and at or near the last distance.
fn mixed(seed: u64, len: usize) -> Vec<u8> {
    let (mut rng, mut text, mut distance) = (fastrand::Rng::with_seed(seed), vec![b'x'], 1);
    while text.len() < len {
        let spread = 1 + (text.len() / 20_000 % 7) as u8;
        text.extend((0..rng.usize(..40) >> rng.u32(..6)).map(|_| rng.u8(..) >> spread));
        let far = 1 + (rng.usize(..text.len()) >> rng.u32(..12));
        let choices = [far, far, far.next_multiple_of(16), distance, distance + rng.usize(..9)];
        distance = choices[rng.usize(..choices.len())].min(text.len());
        let longest = if rng.u8(..) == 0 { 2000 } else { 24 };
        (0..rng.usize(1..longest)).for_each(|_| text.push(text[text.len() - distance]));
    }
    text.truncate(len);
    text
}
