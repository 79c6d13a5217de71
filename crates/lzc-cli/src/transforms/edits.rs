//! The edits of one block, from the records before it.

use std::ops::Range;

use super::inflate::{Packet, read_packets};
use super::lines::read_runs;
use super::orient::read_turns;
use crate::format::{Damage, EditKind, LineRun};

/// The edits that start in a block. They count from its start: packets with its line ends, the others without.
#[derive(Clone, Debug, Default)]
pub(crate) struct Edits {
    pub packets: Vec<Packet>,
    pub turns: Vec<Range<u64>>,
    pub lines: Vec<LineRun>,
}

impl Edits {
    /// Takes the payload of a record.
    pub fn read(&mut self, kind: EditKind, payload: &[u8]) -> Result<(), Damage> {
        match kind {
            EditKind::Packets => self.packets = read_packets(payload)?,
            EditKind::Turns => self.turns = read_turns(payload)?,
            EditKind::Lines { size } => self.lines = read_runs(payload, size)?,
        }
        Ok(())
    }

    /// Fails unless all start in a block of `size` bytes.
    pub fn check(&self, size: usize) -> Result<(), Damage> {
        for run in &self.lines {
            Damage::at_most("place of a line end", run.last(), size)?;
        }
        Damage::at_most("start of a turn", self.turns.last().map_or(0, |turn| turn.start), size - 1)?;
        let last_packet = self.packets.last().map_or(0, |packet| packet.start);
        Damage::at_most("start of a packet", last_packet, size + self.line_ends() as usize - 1).map(drop)
    }

    /// The bytes of the line ends.
    pub fn line_ends(&self) -> u64 {
        self.lines.iter().map(|run| run.bytes()).sum()
    }
}
