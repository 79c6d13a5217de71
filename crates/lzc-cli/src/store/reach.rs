//! How much of a store's text the next member gets as its history.
//!
//! Reading and indexing that text is most of an append's time. An entry that later ones have mostly copied is of little
//! use, since they hold its text nearer. So the history starts with the oldest entry that has not been superseded.

use std::io::{Read, Seek};

use crate::format::DecodeError;
use crate::parts::{Blocks, named_in};

/// So much is always taken, if the window allows: it costs little, and small entries often return to older ones.
const LEAST: u64 = 16 << 20;
/// A shorter copy is more likely chance than a sign that the source lives on.
const LONG_COPY: u32 = 32;

/// The position from which on the text is taken. It is no later than the start of the latest entry, if that is in reach.
pub(super) fn history_start<R: Read + Seek>(blocks: &mut Blocks<R>, window: u64) -> Result<u64, DecodeError> {
    let Some(last) = blocks.layout.members.last() else { return Ok(0) };
    let end = last.text.end;
    let floor = end - last.opening.header.left_in_reach(end - last.text.start);
    let starts = entry_starts(blocks, floor)?;
    let certain = starts.last().map_or(end, |&latest| latest.min(end.saturating_sub(LEAST.min(window)).max(floor)));
    let earliest = end.saturating_sub(window).max(floor);
    if certain <= earliest {
        return Ok(certain);
    }
    let starts: Vec<u64> = [earliest].into_iter().chain(starts.into_iter().filter(|&start| start > earliest)).collect();
    let copied = copied_from_each(blocks, &starts)?;
    let lives_on = |(&[start, end], copied): (&[u64; 2], u64)| (copied < (end - start) / 2).then_some(start);
    Ok(starts.array_windows().zip(copied).find_map(lives_on).map_or(certain, |start| start.min(certain)))
}

/// Where the entries that have text from `floor` on start, to the block. A member without names counts as one.
fn entry_starts<R: Read + Seek>(blocks: &mut Blocks<R>, floor: u64) -> Result<Vec<u64>, DecodeError> {
    let mut starts = Vec::new();
    for number in blocks.layout.members.partition_point(|member| member.text.end <= floor)..blocks.layout.members.len()
    {
        let text = blocks.layout.members[number].text.clone();
        starts.extend(Some(text.start.max(floor)).filter(|_| !text.is_empty()));
        for entry in named_in(blocks, number)?.iter().filter(|entry| entry.size > 0) {
            starts.push(blocks.at_output(entry.offset)?.text.start.max(floor));
        }
    }
    starts.dedup();
    Ok(starts)
}

/// For each entry, the bytes that later ones have copied from it. Adaptive blocks do not tell.
fn copied_from_each<R: Read + Seek>(blocks: &mut Blocks<R>, starts: &[u64]) -> Result<Vec<u64>, DecodeError> {
    let mut copied = vec![0u64; starts.len()];
    let Some(&second) = starts.get(1) else { return Ok(copied) };
    let entry_at = |position| starts.partition_point(|&start| start <= position).checked_sub(1);
    for number in blocks.at_text(second)?.number..blocks.layout.total.blocks {
        let block = blocks.numbered(number)?;
        let Some(parsed) = blocks.phrases(&block)? else { continue };
        let (phrases, own, mut position) = (&parsed.phrases, entry_at(block.text.start), block.text.start);
        for ((&run, &len), &distance) in phrases.runs.iter().zip(&phrases.lengths).zip(&phrases.distances) {
            position += u64::from(run);
            if len >= LONG_COPY
                && let Some(source) =
                    position.checked_sub(distance as u64).and_then(entry_at).filter(|&it| Some(it) < own)
            {
                copied[source] += u64::from(len);
            }
            position += u64::from(len);
        }
    }
    Ok(copied)
}
