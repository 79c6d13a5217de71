//! The edits that an encoder has made, from their batch until the block in which they start is written.

use std::collections::VecDeque;
use std::io::{self, Write};
use std::ops::Range;

use super::edits::Edits;
use super::inflate::{Packet, write_packets};
use super::lines::write_runs;
use super::orient::write_turns;
use crate::codes::bits::BitWriter;
use crate::format::{EditKind, LineRun, RecordWriter};

/// The edits count from the member's first byte of text.
#[derive(Debug, Default)]
pub(crate) struct WaitingEdits {
    packets: VecDeque<Packet>,
    turns: VecDeque<Range<u64>>,
    lines: VecDeque<LineRun>,
    /// The text of the batches so far, and of the blocks.
    added: u64,
    written: u64,
    /// The bytes of the line ends in those batches, and in those blocks.
    added_line_ends: u64,
    line_ends: u64,
    bits: BitWriter,
}

impl WaitingEdits {
    /// The most memory that an edit takes. A queue may have twice the capacity that it uses.
    pub const MEMORY_EACH: usize = 2 * size_of::<LineRun>();

    /// Takes the edits of the next batch, which has `len` bytes of text, and says how many they are.
    pub fn add(&mut self, len: usize, edits: &Edits) -> usize {
        let before = self.added;
        self.added += len as u64;
        let start = before + self.added_line_ends;
        self.added_line_ends += edits.line_ends();
        self.packets.extend(edits.packets.iter().map(|&packet| Packet { start: start + packet.start, ..packet }));
        self.turns.extend(edits.turns.iter().map(|turn| before + turn.start..before + turn.end));
        self.lines.extend(edits.lines.iter().map(|&run| LineRun { first: before + run.first, ..run }));
        edits.packets.len() + edits.turns.len() + edits.lines.len()
    }

    /// By how many bytes the blocks so far are shorter than their input.
    pub fn taken_out(&self) -> u64 {
        self.line_ends
    }

    /// Takes out the edits of the next block, which has `len` bytes.
    pub fn next_block(&mut self, len: usize) -> Edits {
        let block = self.written..self.written + len as u64;
        let mut edits = Edits { turns: self.turns_in(&block), lines: self.lines_in(&block), ..Edits::default() };
        edits.packets = self.packets_in(block.start + self.line_ends..block.end + self.line_ends + edits.line_ends());
        (self.written, self.line_ends) = (block.end, self.line_ends + edits.line_ends());
        edits
    }

    /// Writes the records that stand before a block.
    pub fn write(&mut self, edits: &Edits, records: &mut RecordWriter<impl Write>) -> io::Result<()> {
        if !edits.packets.is_empty() {
            records.edits(EditKind::Packets, write_packets(&edits.packets, &mut self.bits))?;
        }
        if !edits.turns.is_empty() {
            records.edits(EditKind::Turns, write_turns(&edits.turns, &mut self.bits))?;
        }
        if !edits.lines.is_empty() {
            let kind = EditKind::Lines { size: edits.line_ends() as usize };
            records.edits(kind, write_runs(&edits.lines, &mut self.bits))?;
        }
        Ok(())
    }

    /// `block` counts with the line ends.
    fn packets_in(&mut self, block: Range<u64>) -> Vec<Packet> {
        let packets = std::iter::from_fn(|| self.packets.pop_front_if(|packet| packet.start < block.end));
        packets.map(|packet| Packet { start: packet.start - block.start, ..packet }).collect()
    }

    fn turns_in(&mut self, block: &Range<u64>) -> Vec<Range<u64>> {
        let turns = std::iter::from_fn(|| self.turns.pop_front_if(|turn| turn.start < block.end));
        turns.map(|turn| turn.start - block.start..turn.end - block.start).collect()
    }

    /// The line ends that follow a byte of `block`. A run that goes on is cut.
    fn lines_in(&mut self, block: &Range<u64>) -> Vec<LineRun> {
        let mut runs = Vec::new();
        while let Some(run) = self.lines.pop_front_if(|run| run.first <= block.end) {
            let count = run.count_within(block.end);
            runs.push(LineRun { first: run.first - block.start, count, ..run });
            if count < run.count {
                let first = run.first + u64::from(count) * u64::from(run.width);
                self.lines.push_front(LineRun { first, count: run.count - count, ..run });
            }
        }
        runs
    }
}
