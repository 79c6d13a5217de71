//! Every level, code and engine, with small windows and blocks, gives back the text.
#![no_main]

use libfuzzer_sys::fuzz_target;
use lzc::{Decoder, Summary};
use lzc_fuzz::Case;

fuzz_target!(|bytes: &[u8]| {
    let Some(case) = Case::from_bytes(bytes) else { return };
    let (archive, mut restored) = (case.compress(), Vec::new());
    Decoder::new(archive.as_slice()).write_to(&mut restored).expect("the archive decodes");
    assert!(restored == case.text);
    assert_eq!(Summary::of(archive.as_slice()).expect("the archive lists").original_bytes, case.text.len() as u64);
});
