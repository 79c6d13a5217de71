//! Where the bytes of the output lie in the text, by the edits alone.

use std::ops::Range;

use super::edits::Edits;
use super::inflate::Packet;

/// Counts the output that *starts* in each block: its bytes outside packets, and all that its own packets stand for.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct OutputSizes {
    /// How much of what follows belongs to an earlier block's packet.
    overhang: u64,
}

/// The least that must be restored to get one byte of the output: that byte, or its packet.
#[derive(Clone, Debug)]
pub(crate) struct Unit {
    /// Counted from the block's start, with line ends. It may pass the block's end.
    pub range: Range<u64>,
    /// How much of its output comes before the byte.
    pub before: u64,
}

impl OutputSizes {
    /// The output of the next block, which has `len` bytes with its line ends.
    pub fn next(&mut self, len: u64, packets: &[Packet]) -> u64 {
        let (mut covered, mut output) = (self.overhang, 0);
        for packet in packets {
            output += packet.start.saturating_sub(covered) + u64::from(packet.original_len);
            covered = packet.end();
        }
        self.overhang = covered.saturating_sub(len);
        output + len.saturating_sub(covered)
    }

    /// The unit of the byte number `offset` in the output of the next block.
    pub fn unit_of(self, mut offset: u64, packets: &[Packet]) -> Unit {
        let mut covered = self.overhang;
        for packet in packets {
            let Some(before) = offset.checked_sub(packet.start.saturating_sub(covered)) else { break };
            let Some(after) = before.checked_sub(packet.original_len.into()) else {
                return Unit { range: packet.start..packet.end(), before };
            };
            (covered, offset) = (packet.end(), after);
        }
        Unit { range: covered + offset..covered + offset + 1, before: 0 }
    }
}

/// The index in a block's text of the byte at `offset`, counted with line ends. A line end counts as the byte before it.
pub(crate) fn without_line_ends(offset: u64, edits: &Edits) -> u64 {
    let mut removed = 0;
    for run in &edits.lines {
        let Some(inside) = offset.checked_sub(run.first + removed) else { break };
        let (width, end_len) = (u64::from(run.width), run.line_end().len() as u64);
        let (line, column) = (inside / (width + end_len), inside % (width + end_len));
        if line + 1 < u64::from(run.count) || line + 1 == u64::from(run.count) && column < end_len {
            return run.first + line * width + (column + 1).saturating_sub(end_len) - 1;
        }
        removed += run.bytes();
    }
    offset - removed
}

/// The stretches of text that become `range` once it is turned back. `turns` hold its first byte and its last.
pub(crate) fn before_turning(range: Range<u64>, turns: [Option<Range<u64>>; 2]) -> Vec<Range<u64>> {
    let (mut rest, mut stretches) = (range, Vec::new());
    for turn in turns.into_iter().flatten() {
        let part = rest.start.max(turn.start)..rest.end.min(turn.end);
        if !part.is_empty() {
            stretches.push(turn.start + (turn.end - part.end)..turn.start + (turn.end - part.start));
            rest = if part.start == rest.start { part.end..rest.end } else { rest.start..part.start };
        }
    }
    stretches.extend(Some(rest).filter(|rest| !rest.is_empty()));
    stretches
}
