//! No bytes make the decoder panic or hang, even under valid checks.
#![no_main]

use std::io::{self, Write};

use libfuzzer_sys::{fuzz_mutator, fuzz_target, fuzzer_mutate};
use lzc::{DecodeError, Decoder, MAGIC, Summary};
use lzc_fuzz::Case;

/// A few bytes can stand for gigabytes, which would only waste time.
const MAX_OUTPUT: usize = 9 << 20;

fuzz_target!(|bytes: &[u8]| {
    let mut archive = bytes.to_vec();
    reseal(&mut archive);
    check(&archive);
    // Now and then the checks stay as they are, for the paths that refuse them.
    if bytes.len() % 16 == 0 {
        check(bytes);
    }
});

// Real archives enter the corpus as mutations, so the search needs no seed files.
fuzz_mutator!(|bytes: &mut [u8], len: usize, max_len: usize, seed: u32| {
    let len = fuzzer_mutate(bytes, len, max_len);
    if seed % 128 != 0 {
        return len;
    }
    let choices = (u64::from(seed) * 0x9e37_79b9).to_le_bytes();
    let case = Case::from_bytes(&[&choices[2..7], &bytes[..len]].concat()).expect("five bytes are enough");
    let archive = case.compress();
    let len = archive.len().min(max_len);
    bytes[..len].copy_from_slice(&archive[..len]);
    len
});

fn check(archive: &[u8]) {
    match (Decoder::new(archive).write_to(Limited(MAX_OUTPUT)), Summary::of(archive)) {
        (Ok(size), summary) => assert_eq!(summary.expect("what decodes also lists").original_bytes, size),
        (Err(DecodeError::OutOfMemory { bytes }), _) => panic!("a field was trusted with {bytes} bytes"),
        (Err(error), _) => assert!(!error.to_string().is_empty()),
    }
}

/// Makes every check of every member valid, as far as the records can be followed.
fn reseal(mut rest: &mut [u8]) -> Option<()> {
    while rest.starts_with(&MAGIC) {
        let mut check = crc32fast::Hasher::new();
        seal(&mut rest, 14, &mut check)?;
        while *rest.first()? != 0 {
            let payload_size = u32::from_le_bytes(*rest.get(5..)?.first_chunk()?);
            seal(&mut rest, 9, &mut check)?;
            seal(&mut rest, payload_size as usize, &mut check)?;
        }
        seal(&mut rest, 21, &mut check)?;
    }
    Some(())
}

fn seal(rest: &mut &mut [u8], len: usize, check: &mut crc32fast::Hasher) -> Option<()> {
    check.update(rest.split_off_mut(..len)?);
    rest.split_off_mut(..4)?.copy_from_slice(&check.clone().finalize().to_le_bytes());
    Some(())
}

/// Discards this many bytes, and then is full.
struct Limited(usize);

impl Write for Limited {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = bytes.len().min(self.0);
        self.0 -= len;
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
