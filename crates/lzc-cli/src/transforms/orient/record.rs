//! The payload of a record of turns: those that start in one block.

use std::ops::Range;

use crate::codes::Elias;
use crate::codes::bits::{BitReader, BitWriter};
use crate::format::{Damage, MAX_BLOCK, MAX_RUNS, MAX_TURN};

/// The payload for `turns`, which count from the start of their block.
pub(crate) fn write_turns<'a>(turns: &[Range<u64>], bits: &'a mut BitWriter) -> &'a [u8] {
    bits.rewind(0);
    Elias::Delta.write(bits, turns.len() as u64);
    let mut end = 0;
    for turn in turns {
        Elias::Delta.write(bits, turn.start - end + 1);
        Elias::Delta.write(bits, turn.end - turn.start);
        end = turn.end;
    }
    bits.padded()
}

/// The turns of a payload. Whether they start within their block is yet to be checked.
pub(crate) fn read_turns(payload: &[u8]) -> Result<Vec<Range<u64>>, Damage> {
    let mut bits = BitReader::new(payload);
    let mut number = |field, limit| Damage::at_most(field, Elias::Delta.read(&mut bits)?, limit).map(|it| it as u64);
    let (mut turns, mut end) = (Vec::new(), 0);
    for _ in 0..number("number of turns", MAX_RUNS)? {
        let start = end + number("gap before a turn", MAX_BLOCK)? - 1;
        end = start + number("length of a turn", MAX_TURN)?;
        turns.push(start..end);
    }
    if bits.ends_here() { Ok(turns) } else { Err(Damage::Bits) }
}
