//! format-index.md, "Appended members".

use super::{Input, Result, must};
use crate::features::Features;

/// What a member that has ended offers to the next.
pub struct Forerunner {
    pub seal: usize,
    pub left: Vec<u8>,
}

impl Forerunner {
    /// `crc` is that of the member's bytes. It leaves the last `len` bytes of its history.
    pub fn new(crc: u32, checksum: usize, mut history: Vec<u8>, len: usize) -> Self {
        history.drain(..history.len().saturating_sub(len));
        Self { seal: crc as usize + (1 << 32) * checksum, left: history }
    }
}

/// Reads the header from after its head, and gives what the history starts with.
pub fn history<'a>(
    input: &mut Input,
    reach: usize,
    before: Option<&'a Forerunner>,
    seen: &mut Features,
) -> Result<&'a [u8]> {
    let forerunner = input.integer(8)?;
    input.check()?;
    seen.note("appended member depends on nothing", reach == 0);
    if reach == 0 {
        return Ok(&[]);
    }
    let before =
        before.filter(|before| before.seal == forerunner).ok_or("the member before has the forerunner's seal")?;
    must(reach <= before.left.len(), "the reach is at most what the member before has left")?;
    seen.note("reach is all that was left", reach == before.left.len());
    Ok(&before.left[before.left.len() - reach..])
}
