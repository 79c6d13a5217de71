//! Any input comes back through `Options::inflate`, and lzc's model of deflate writers is the second decoder's.
#![no_main]

use libfuzzer_sys::{fuzz_mutator, fuzz_target, fuzzer_mutate};
use lzc::{Encoder, Options};
use lzc_fuzz::features::Features;
use lzc_fuzz::made_packets::{agreed_soundness, packet_of};
use lzc_fuzz::{expand, second};
use miniz_oxide::deflate::compress_to_vec;

/// The second decoder is slow.
const MAX_TEXT: usize = 8 << 10;
/// The header of a zip entry, after which any stream is taken: nothing has to agree with it.
const ENTRY: [u8; 30] = *b"PK\x03\x04\x14\0\0\0\x08\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0";
/// Streams by zlib, Go, Node, libdeflate and others.
const WRITERS: &[u8] = include_bytes!("../../tests/format/golden/v2/packets-writers.plain");

// The first byte says what the rest is: an input, a stream, a packet, or the choices for a packet and its text.
fuzz_target!(|bytes: &[u8]| {
    let Some((&kind, rest)) = bytes.split_first() else { return };
    match kind % 4 {
        0 => round_trip(rest),
        1 => round_trip(&[&ENTRY, rest].concat()),
        2 => _ = agreed_soundness(rest),
        _ => _ = agreed_soundness(&made_packet(rest)),
    }
});

// Real streams and packets enter the corpus as mutations, so the search needs no seed files.
fuzz_mutator!(|bytes: &mut [u8], len: usize, max_len: usize, seed: u32| {
    let (len, choice) = (fuzzer_mutate(bytes, len, max_len), seed as usize / 256);
    let made = match seed % 256 {
        0 => [&[0], &WRITERS[choice % WRITERS.len()..]].concat(),
        1 => [vec![1], compress_to_vec(&text_of(&bytes[..len]), (choice % 11) as u8)].concat(),
        2 => [vec![2], made_packet(&bytes[..len])].concat(),
        _ => return len,
    };
    let len = made.len().min(max_len);
    bytes[..len].copy_from_slice(&made[..len]);
    len
});

fn text_of(bytes: &[u8]) -> Vec<u8> {
    let mut text = if bytes.len().is_multiple_of(2) { expand(bytes) } else { bytes.to_vec() };
    text.truncate(MAX_TEXT);
    text
}

fn made_packet(bytes: &[u8]) -> Vec<u8> {
    let (choices, rest) = bytes.split_at(bytes.len().min(160));
    let mut choices = choices.as_chunks().0.iter().map(|&pair| usize::from(u16::from_le_bytes(pair)));
    packet_of(&text_of(rest), |most| choices.next().unwrap_or(most) % (most + 1))
}

fn round_trip(input: &[u8]) {
    let mut options = Options::default();
    (options.level, options.threads, options.inflate) = (1, 1, true);
    let mut encoder = Encoder::new(Vec::new(), &options).expect("the options are valid");
    encoder.read_from(input).expect("a slice can be compressed");
    let archive = encoder.finish().expect("a vector can be written");
    assert!(lzc::decompress(&archive, input.len()).expect("the archive decodes") == input);
    let mut by_second = Vec::new();
    assert_eq!(second::decode(&archive, None, &mut by_second, &mut Features::default()), Ok(()));
    assert!(by_second == input, "the second decoder gives other bytes");
}
