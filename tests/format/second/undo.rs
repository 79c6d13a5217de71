//! format-transforms.md: from the text of the blocks to the member's bytes.

use std::collections::VecDeque;
use std::ops::Range;

use super::line_ends::LineEnds;
use super::packets::Packets;
use super::turns::Turns;
use super::{Result, must};
use crate::features::Features;

/// What stands before a block.
#[derive(Default)]
pub struct Records {
    pub packets: Option<Vec<u8>>,
    pub turns: Option<Vec<Range<usize>>>,
    pub line_ends: Option<LineEnds>,
}

#[derive(Default)]
pub struct Undo {
    turns: Turns,
    packets: Packets,
    /// The blocks that have bytes in a turn which has not ended, by their places in the text.
    waiting: VecDeque<(Range<usize>, Records)>,
}

impl Undo {
    /// Takes the next block, and appends all bytes to `out` that are final.
    pub fn put(&mut self, text: &[u8], records: Records, out: &mut Vec<u8>, seen: &mut Features) -> Result<()> {
        let (start, settled) = (self.turns.text.len(), self.turns.settled());
        self.turns.put(text, records.turns.as_deref().unwrap_or_default(), seen)?;
        self.waiting.push_back((start..start + text.len(), records));
        let runs_after = |(block, records): &(Range<usize>, Records)| {
            let lasts = records.line_ends.iter().flat_map(|line_ends| &line_ends.lasts);
            lasts.filter(|&last| block.start + last > settled).count()
        };
        let runs: usize = self.waiting.iter().map(runs_after).sum();
        must(runs <= 1 << 16, "at most 2^16 runs wait for a turn")?;
        seen.note("the most runs wait for a turn", runs == 1 << 16);
        while let Some((block, records)) = self.waiting.pop_front_if(|(block, _)| block.end <= self.turns.settled()) {
            let text = &self.turns.text[block];
            let bytes = records.line_ends.map_or(Ok(text.to_vec()), |line_ends| line_ends.put_into(text))?;
            self.packets.put(records.packets.as_deref(), &bytes, out, seen)?;
        }
        Ok(())
    }

    pub fn end(self) -> Result<()> {
        self.turns.end().and_then(|()| self.packets.end())
    }
}
