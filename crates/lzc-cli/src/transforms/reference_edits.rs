//! What a patch does to its reference before copying from it, from the records after its header.

use std::io::{self, Write};

use super::inflate::{read_gaps, write_gaps};
use super::lines::{read_reference_runs, write_runs};
use crate::codes::bits::BitWriter;
use crate::format::{Damage, LineRun, RecordWriter, ReferenceEdit};

#[derive(Clone, Debug, Default)]
pub(crate) struct ReferenceEdits {
    /// For each stream that is inflated, the bytes between it and the one before.
    pub streams: Vec<u64>,
    /// The line ends that are taken out. They count from the start of the text that is left.
    pub lines: Vec<LineRun>,
}

impl ReferenceEdits {
    /// Takes the payload of a record.
    pub fn read(&mut self, kind: ReferenceEdit, payload: &[u8]) -> Result<(), Damage> {
        match kind {
            ReferenceEdit::Streams => self.streams = read_gaps(payload)?,
            ReferenceEdit::Lines => self.lines = read_reference_runs(payload)?,
        }
        Ok(())
    }

    pub fn write(&self, records: &mut RecordWriter<impl Write>) -> io::Result<()> {
        if !self.streams.is_empty() {
            records.reference_edit(ReferenceEdit::Streams, write_gaps(&self.streams, &mut BitWriter::default()))?;
        }
        if !self.lines.is_empty() {
            records.reference_edit(ReferenceEdit::Lines, write_runs(&self.lines, &mut BitWriter::default()))?;
        }
        Ok(())
    }

    /// Fails unless the line ends lie within a reference that has `size` bytes once its streams are inflated.
    pub fn check_lines(&self, size: u64) -> Result<(), Damage> {
        let end = self.lines.last().map_or(0, |run| run.last()) + self.lines.iter().map(|run| run.bytes()).sum::<u64>();
        if end <= size { Ok(()) } else { Err(Damage::Field { field: "end of the reference's last line", value: end }) }
    }
}
