//! format-transforms.md, "Turns".

use std::ops::Range;

use super::bits::Bits;
use super::{Result, must};
use crate::features::Features;

const PAIRS: &[u8] = b"ATCGRYKMBVDHatcgrykmbvdh";

/// A member's text, turned back as far as it can be.
#[derive(Default)]
pub struct Turns {
    pub text: Vec<u8>,
    /// The turn that has not ended yet, and how many blocks it has passed.
    open: Option<Range<usize>>,
    blocks_passed: usize,
}

/// The turns of a payload, counted from the start of their block.
pub fn read(payload: &[u8], seen: &mut Features) -> Result<Vec<Range<usize>>> {
    let (mut bits, mut turns, mut end) = (Bits::new(payload), Vec::new(), 0);
    let count = bits.delta()?;
    must(count <= 1 << 14, "there are at most 2^14 turns")?;
    for _ in 0..count {
        let start = end + bits.delta()? - 1;
        let length = bits.delta()?;
        must(length <= 1 << 20, "a turn has at most 2^20 bytes")?;
        seen.note("bytes before a turn", start > end);
        seen.note("turn of 1 MiB", length == 1 << 20);
        end = start + length;
        turns.push(start..end);
    }
    seen.note("record with several turns", count > 1);
    bits.end("the payload ends after the turns").map(|()| turns)
}

impl Turns {
    /// Takes the next block, and the turns that start in it.
    pub fn put(&mut self, block: &[u8], turns: &[Range<usize>], seen: &mut Features) -> Result<()> {
        let before = self.text.len();
        self.text.extend(block);
        self.blocks_passed += 1;
        let mut end = self.open.as_ref().map_or(0, |open| open.end);
        self.turn_back(seen);
        for turn in turns {
            must(turn.start < block.len(), "a turn starts within its block")?;
            must(before + turn.start >= end, "no turn starts before the end of another")?;
            end = before + turn.end;
            (self.open, self.blocks_passed) = (Some(before + turn.start..end), 0);
            self.turn_back(seen);
        }
        Ok(())
    }

    /// How much of the text is final.
    pub fn settled(&self) -> usize {
        self.open.as_ref().map_or(self.text.len(), |open| open.start)
    }

    pub fn end(&self) -> Result<()> {
        must(self.open.is_none(), "a turn ends within its member")
    }

    fn turn_back(&mut self, seen: &mut Features) {
        let Some(turn) = self.open.take_if(|open| open.end <= self.text.len()) else { return };
        seen.note("blocks that a turn passes", self.blocks_passed.min(2));
        let mut complement: [u8; 256] = std::array::from_fn(|byte| byte as u8);
        for (index, &letter) in PAIRS.iter().enumerate() {
            complement[usize::from(letter)] = PAIRS[index ^ 1];
        }
        let turned: Vec<u8> = self.text[turn.clone()].iter().rev().map(|&byte| complement[usize::from(byte)]).collect();
        self.text[turn].copy_from_slice(&turned);
    }
}
