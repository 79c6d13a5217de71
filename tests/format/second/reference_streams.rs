//! format-inflate.md, "A patch's reference".

use super::bits::Bits;
use super::deflate::inflate;
use super::{Result, must};
use crate::features::Features;

/// The text that a record leaves of `reference`.
pub fn inflated(payload: &[u8], mut reference: &[u8], seen: &mut Features) -> Result<Vec<u8>> {
    const WHOLE: &str = "a whole stream starts where one is listed";
    let (mut bits, mut contents, mut others) = (Bits::new(payload), Vec::new(), Vec::<u8>::new());
    let count = bits.delta()?;
    must(count <= 1 << 17, "a patch lists at most 2^17 streams")?;
    for _ in 0..count {
        others.extend(reference.split_off(..bits.delta()? - 1).ok_or(WHOLE)?);
        let (text, size) = inflate(reference).map_err(|_| WHOLE)?;
        contents.extend(text);
        reference = &reference[size..];
    }
    bits.end("the payload ends after the streams")?;
    seen.note("several streams in the reference", count > 1);
    Ok([&contents, &others, reference].concat())
}
