//! format.md, "Header" and "Records".

use twox_hash::XxHash3_64;

use super::line_ends::LineEnds;
use super::undo::{Records, Undo};
use super::{
    Forerunner, Input, Member, Result, WRONG_CHECKSUM, appended, crc32, must, reference_lines, reference_streams, turns,
};
use crate::features::Features;

/// What a record of kind 6 has for its size.
const PACKETS: usize = 80;
const REFERENCE_STREAMS: usize = 83;
const TURNS: usize = 84;
const REFERENCE_LINES: usize = 85;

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
    let phrases = records(input, &mut member, is_patch, out)?;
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
fn records(input: &mut Input, member: &mut Member, is_patch: bool, out: &mut Vec<u8>) -> Result<usize> {
    let (mut undo, mut records, mut last_block_had_line_ends) = (Undo::default(), Records::default(), false);
    // The size of the latest record on the reference, while another may follow.
    let mut on_reference = is_patch.then_some(0);
    loop {
        let head = input.head(member.seen)?;
        let (kind, size, payload_size) = (head.kind, head.a, head.b);
        let is_known = kind != 7 && (kind != 6 || [PACKETS, REFERENCE_STREAMS, TURNS, REFERENCE_LINES].contains(&size));
        must(is_known, "neither kind 7 nor an unknown size of kind 6 occurs")?;
        must(records.line_ends.is_none() || matches!(kind, 1..=3 | 5), "a block comes next after line ends")?;
        let is_in_order = match (kind, size) {
            (1..=5, _) => true,
            (6, TURNS) => records.turns.is_none(),
            _ => records.packets.is_none() && records.turns.is_none(),
        };
        must(is_in_order, "a block comes after a transform's record")?;
        let latest_on_reference = on_reference.take();
        match (kind, size) {
            (0, _) => return undo.end().map(|()| head.joined()),
            (1..=3 | 5, _) => must((1..=1 << 22).contains(&size), "a block's size is from 1 to 2^22")?,
            (4, _) => must(size <= 1 << 20, "the size of line ends is at most 2^20")?,
            (6, REFERENCE_STREAMS | REFERENCE_LINES) => {
                let is_first = latest_on_reference.is_some_and(|latest| latest < size);
                must(is_first, "the reference's records come first in a patch, by rising size")?;
                on_reference = Some(size);
            }
            _ => {}
        }
        must(payload_size <= 1 << 21, "a payload's size is at most 2^21")?;
        let payload = input.bytes(payload_size)?;
        input.check()?;
        match (kind, size) {
            (1..=3 | 5, _) => {
                let text = member.decode_block(kind, size, payload)?.to_vec();
                if let Some(line_ends) = &records.line_ends {
                    member.seen.note("line ends in a block of kind", kind);
                    member.seen.note("line end at a block's end", line_ends.last() == size);
                    member.seen.note("line ends in two blocks in a row", last_block_had_line_ends);
                }
                last_block_had_line_ends = records.line_ends.is_some();
                undo.put(&text, std::mem::take(&mut records), out, member.seen)?;
            }
            (4, _) => records.line_ends = Some(LineEnds::read(payload, size, member.seen)?),
            (6, PACKETS) => records.packets = Some(payload.to_vec()),
            (6, TURNS) => records.turns = Some(turns::read(payload, member.seen)?),
            (6, REFERENCE_STREAMS) => {
                let text = reference_streams::inflated(payload, &member.bytes, member.seen)?;
                member.replace_reference(text);
            }
            (6, REFERENCE_LINES) => {
                let text = reference_lines::take_out(payload, &member.bytes, member.seen)?;
                member.replace_reference(text);
            }
            _ => {
                member.seen.note("skipped kind", kind);
                member.seen.note("skipped record is empty", payload.is_empty());
            }
        }
    }
}
