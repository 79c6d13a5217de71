//! format.md, "Header" and "Records".

use twox_hash::XxHash3_64;

use super::line_ends::LineEnds;
use super::packets::Packets;
use super::{Forerunner, Input, Member, Result, WRONG_CHECKSUM, appended, crc32, must};
use crate::features::Features;

/// What a record of kind 6 has for its size.
const PACKETS: usize = 80;

/// Decodes a member from after its version.
pub fn decode(
    input: &mut Input,
    reference: Option<&[u8]>,
    before: Option<&Forerunner>,
    out: &mut Vec<u8>,
    seen: &mut Features,
) -> Result<Forerunner> {
    let header = input.head(seen)?;
    must(header.kind & (4 | 8) == 0, "the flags 4 and 8 are not set")?;
    must(header.kind != 1 | 2, "flag 1 is not set with flag 2")?;
    let (is_patch, is_appended) = (header.kind == 1, header.kind == 2);
    let window = if header.joined() == 0 || is_appended { (1 << 48) - 1 } else { header.joined() };
    seen.note("window has no bound", header.joined() == 0);
    seen.note("window of 2^24 or more", header.b > 0);
    seen.note("patch", is_patch);
    let reference = match header.kind {
        1 => matching_reference(input, reference, seen)?,
        2 => appended::history(input, header.joined(), before, seen)?,
        _ => &[],
    };

    let (mut member, start) = (Member::new(2, window, reference, seen), out.len());
    let phrases = records(input, &mut member, out)?;
    must(phrases <= member.text_size(), "the phrases are at most the bytes of text")?;
    member.seen.note("empty member", member.text_size() == 0);
    member.seen.note("member longer than its window", member.text_size() > window);
    let (crc, checksum) = (input.crc, input.integer(4)?);
    must(checksum == crc32(0, &out[start..]) as usize, WRONG_CHECKSUM)?;
    Ok(Forerunner::new(crc, checksum, member.bytes, if is_patch { 0 } else { window }))
}

fn matching_reference<'a>(input: &mut Input, reference: Option<&'a [u8]>, seen: &mut Features) -> Result<&'a [u8]> {
    let (size, hash) = (input.integer(8)?, input.integer(8)?);
    input.check()?;
    must(size < 1 << 48, "the size of the reference is below 2^48")?;
    let reference = reference.ok_or("a patch has its reference")?;
    must(reference.len() == size, "the reference has the recorded size")?;
    must(XxHash3_64::oneshot(reference) == hash as u64, "the reference has the recorded hash")?;
    seen.note("empty reference", size == 0);
    Ok(reference)
}

/// Reads up to the trailer's checksum, and gives the number of phrases.
fn records(input: &mut Input, member: &mut Member, out: &mut Vec<u8>) -> Result<usize> {
    let (mut line_ends, mut last_block_had_line_ends) = (None::<LineEnds>, false);
    let (mut packets, mut packets_payload) = (Packets::default(), None);
    loop {
        let head = input.head(member.seen)?;
        let (kind, size, payload_size) = (head.kind, head.a, head.b);
        must(kind != 7 && (kind != 6 || size == PACKETS), "the kinds 6 and 7 do not occur")?;
        must(line_ends.is_none() || matches!(kind, 1..=3 | 5), "a block comes next after line ends")?;
        must(packets_payload.is_none() || matches!(kind, 1..=5), "a block comes after a transform's record")?;
        match kind {
            0 => return packets.end().map(|()| head.joined()),
            1..=3 | 5 => must((1..=1 << 22).contains(&size), "a block's size is from 1 to 2^22")?,
            4 => must(size <= 1 << 20, "the size of line ends is at most 2^20")?,
            _ => {}
        }
        must(payload_size <= 1 << 21, "a payload's size is at most 2^21")?;
        let payload = input.bytes(payload_size)?;
        input.check()?;
        match kind {
            1..=3 | 5 => {
                let (text, has_line_ends) = (member.decode_block(kind, size, payload)?, line_ends.is_some());
                let bytes = line_ends.as_ref().map_or(Ok(text.to_vec()), |line_ends| line_ends.put_into(text))?;
                if let Some(line_ends) = line_ends.take() {
                    member.seen.note("line ends in a block of kind", kind);
                    member.seen.note("line end at a block's end", line_ends.last() == size);
                    member.seen.note("line ends in two blocks in a row", last_block_had_line_ends);
                }
                packets.put(packets_payload.take(), &bytes, out, member.seen)?;
                last_block_had_line_ends = has_line_ends;
            }
            4 => line_ends = Some(LineEnds::read(payload, size, member.seen)?),
            6 => packets_payload = Some(payload),
            _ => {
                member.seen.note("skipped kind", kind);
                member.seen.note("skipped record is empty", payload.is_empty());
            }
        }
    }
}
