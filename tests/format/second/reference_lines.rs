//! format-transforms.md, "The reference".

use super::bits::Bits;
use super::{Result, must};
use crate::features::Features;

/// The text that a record leaves of `reference`.
pub fn take_out(payload: &[u8], reference: &[u8], seen: &mut Features) -> Result<Vec<u8>> {
    let (mut bits, mut text, mut rest) = (Bits::new(payload), Vec::new(), reference);
    let runs = bits.delta()?;
    must(runs <= 1 << 14, "there are at most 2^14 runs of line ends")?;
    let (mut width, mut crlf) = (1, 0);
    for _ in 0..runs {
        let (gap, count) = (bits.delta()?, bits.delta()?);
        must(count <= 1 << 30, "a run in the reference has at most 2^30 line ends")?;
        if bits.bits(1)? == 1 {
            width = bits.delta()?;
            must(width <= 1 << 22, "a width is at most 2^22")?;
            crlf = bits.bits(1)?;
        }
        for i in 0..count {
            let kept = if i == 0 { gap } else { width };
            must(kept + crlf < rest.len(), "the line ends lie within the reference")?;
            text.extend(&rest[..kept]);
            seen.note("the reference loses a line end", [&b"\n"[..], b"\r\n"][crlf] == &rest[kept..=kept + crlf]);
            rest = &rest[kept + 1 + crlf..];
        }
        seen.note("run of CRLF in the reference", crlf);
    }
    bits.end("the payload ends after the runs")?;
    seen.note("the reference loses its last byte", rest.is_empty());
    Ok([&text, rest].concat())
}
