//! format.md, "Version 1".

use super::{Forerunner, Input, Member, Result, WRONG_CHECKSUM, crc32, must};
use crate::features::Features;

/// Decodes a member from after its version.
pub fn decode(input: &mut Input, out: &mut Vec<u8>, seen: &mut Features) -> Result<Forerunner> {
    must(input.integer(1)? == 0, "the flags are 0")?;
    let window = input.integer(8)?;
    must(window < 1 << 48, "the window is below 2^48")?;
    input.check()?;

    let mut member = Member::new(1, window, &[], seen);
    while let kind @ 1.. = input.integer(1)? {
        let (size, payload_size) = (input.integer(4)?, input.integer(4)?);
        must((1..=1 << 22).contains(&size), "a block's size is from 1 to 2^22")?;
        must(payload_size <= 1 << 21, "a payload's size is at most 2^21")?;
        input.check()?;
        let payload = input.bytes(payload_size)?;
        input.check()?;
        must(kind <= 3, "a block's kind is from 1 to 3")?;
        out.extend(member.decode_block(kind, size, payload)?);
    }

    let (size, phrases, checksum) = (input.integer(8)?, input.integer(8)?, input.integer(4)?);
    input.check()?;
    must(size == member.text_size(), "the trailer's size is the sum of the blocks' sizes")?;
    must(window <= size, "the window is at most the size")?;
    must(phrases <= size, "the phrases are at most the size")?;
    member.seen.note("empty member", size == 0);
    member.seen.note("member longer than its window", size > window);
    must(checksum == crc32(0, &member.bytes) as usize, WRONG_CHECKSUM)?;
    Ok(Forerunner::new(input.crc, checksum, member.bytes, window))
}
