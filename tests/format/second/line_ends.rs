//! format-transforms.md, "Line ends".

use super::bits::Bits;
use super::{Result, must};
use crate::features::Features;

const SUM: &str = "the line ends add up to the record's size";

pub struct LineEnds {
    /// Each line end, and how many bytes of the block's text come before it.
    ends: Vec<(usize, &'static [u8])>,
    /// That number for the last of each run.
    pub lasts: Vec<usize>,
}

impl LineEnds {
    pub fn read(payload: &[u8], size: usize, seen: &mut Features) -> Result<Self> {
        let (mut bits, mut ends, mut lasts, mut bytes) = (Bits::new(payload), Vec::new(), Vec::new(), 0);
        let runs = bits.delta()?;
        must(runs <= 1 << 14, "there are at most 2^14 runs of line ends")?;
        let (mut last, mut width, mut crlf) = (0, 1, false);
        for run in 0..runs {
            let gap = bits.delta()?;
            must(gap <= 1 << 22, "a run starts at most 2^22 after the last")?;
            let (first, count) = (last + gap, bits.delta()?);
            must(count <= 1 << 20, "a run has at most 2^20 line ends")?;
            let changes = bits.bits(1)? == 1;
            if changes {
                width = bits.delta()?;
                must(width <= 1 << 22, "a width is at most 2^22")?;
                crlf = bits.bits(1)? == 1;
            }
            seen.note(if run == 0 { "first run sets the width" } else { "later run sets the width" }, changes);
            seen.note("run of CRLF", crlf);
            let end: &[u8] = if crlf { b"\r\n" } else { b"\n" };
            bytes += count * end.len();
            must(bytes <= size, SUM)?;
            for i in 0..count {
                last = first + i * width;
                ends.push((last, end));
            }
            lasts.push(last);
        }
        bits.end("the payload ends after the runs")?;
        must(bytes == size, SUM)?;
        seen.note("record with the most runs and line ends", (runs, size) == (1 << 14, 1 << 20));
        Ok(Self { ends, lasts })
    }

    pub fn last(&self) -> usize {
        self.lasts[self.lasts.len() - 1]
    }

    pub fn put_into(&self, text: &[u8]) -> Result<Vec<u8>> {
        must(self.last() <= text.len(), "the last line end lies within the block")?;
        let (mut bytes, mut given) = (Vec::new(), 0);
        for &(after, end) in &self.ends {
            bytes.extend(&text[given..after]);
            bytes.extend(end);
            given = after;
        }
        bytes.extend(&text[given..]);
        Ok(bytes)
    }
}
