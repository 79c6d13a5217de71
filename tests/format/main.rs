//! The format as a promise: a second decoder written from its pages, archives that must always decode, and pinned sizes.
#![cfg(target_pointer_width = "64")]

mod agreement;
mod cases;
mod changes;
mod features;
mod golden;
mod golden_files;
mod index;
mod made_packets;
mod packets;
mod portable;
mod product;
mod reseal;
mod second;
mod sizes;

use features::Features;
use product::lzc_decode;
use test_texts::pinned as inputs;

fn second_decode(archive: &[u8], reference: Option<&[u8]>, seen: &mut Features) -> second::Result<Vec<u8>> {
    let mut out = Vec::new();
    second::decode(archive, reference, &mut out, seen).map(|()| out)
}

/// Both decoders restore `archive` to `expected`.
#[track_caller]
fn assert_restores(archive: &[u8], reference: Option<&[u8]>, expected: &[u8], seen: &mut Features, case: &str) {
    let by_lzc = lzc_decode(archive, reference).map(|out| out == expected).map_err(|error| error.to_string());
    let by_second = second_decode(archive, reference, seen).map(|out| out == expected);
    assert_eq!((by_lzc, by_second), (Ok(true), Ok(true)), "{case}: whether lzc and the second decoder restore it");
}
