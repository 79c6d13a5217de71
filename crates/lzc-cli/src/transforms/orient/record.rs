//! The payload of a record of turns: those that start in one block.

use std::ops::Range;

use crate::codes::Elias;
use crate::codes::bits::BitReader;
use crate::format::{Damage, MAX_BLOCK, MAX_RUNS, MAX_TURN};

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
