//! What a patch does to its reference before copying from it, from the records after its header.

use std::io::{self, Write};

use super::lines::{read_reference_runs, write_runs};
use crate::codes::bits::BitWriter;
use crate::format::{Damage, LineRun, RecordWriter, ReferenceEdit};
use crate::history::Reference;

#[derive(Clone, Debug, Default)]
pub(crate) struct ReferenceEdits {
    /// The line ends that are taken out. They count from the start of the text that is left.
    pub lines: Vec<LineRun>,
}

impl ReferenceEdits {
    /// Takes the payload of a record.
    pub fn read(&mut self, kind: ReferenceEdit, payload: &[u8]) -> Result<(), Damage> {
        match kind {
            ReferenceEdit::Lines => self.lines = read_reference_runs(payload)?,
        }
        Ok(())
    }

    pub fn write(&self, records: &mut RecordWriter<impl Write>) -> io::Result<()> {
        if !self.lines.is_empty() {
            records.reference_edit(ReferenceEdit::Lines, write_runs(&self.lines, &mut BitWriter::default()))?;
        }
        Ok(())
    }

    /// The text that they make of `reference`. It is read in place.
    pub fn text_of(&self, reference: &Reference) -> Result<Reference, Damage> {
        let end = self.lines.last().map_or(0, |run| run.last()) + self.lines.iter().map(|run| run.bytes()).sum::<u64>();
        if end > reference.size() {
            return Err(Damage::Field { field: "end of the reference's last line", value: end });
        }
        Ok(reference.without(&self.lines))
    }
}
