//! What a patch does to its reference before copying from it, from the records after its header.

use std::io::{self, Write};

use lz_core::internal::Workers;

use super::inflate::{choose_streams, inflate_streams, read_gaps, write_gaps};
use super::lines::{read_reference_runs, write_runs};
use crate::codes::bits::BitWriter;
use crate::format::{Damage, Failure, HistoryError, LineRun, RecordWriter, ReferenceEdit};
use crate::history::{Inflated, Reference, TemporarySpace};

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

    /// Chooses the streams of `reference`, within `memory`, and returns it with those inflated into `space`.
    pub fn choose_streams(
        &mut self,
        reference: &Reference,
        memory: usize,
        space: Option<TemporarySpace>,
        workers: &Workers,
    ) -> Result<Reference, Failure> {
        self.streams = choose_streams(reference, memory, workers)?;
        if self.streams.is_empty() {
            return Ok(reference.clone());
        }
        let mut inflated = Inflated::new(0, space);
        let (fingerprint, soundness) = inflate_streams(reference, &self.streams, &mut inflated)?;
        soundness.map_err(|_| HistoryError::ReferenceChanged)?;
        Ok(reference.inflated(inflated, fingerprint))
    }

    /// The text that they make of `reference`, whose streams have been inflated already. It is read in place.
    pub fn text_of(&self, reference: &Reference) -> Result<Reference, Damage> {
        let end = self.lines.last().map_or(0, |run| run.last()) + self.lines.iter().map(|run| run.bytes()).sum::<u64>();
        if end > reference.size() {
            return Err(Damage::Field { field: "end of the reference's last line", value: end });
        }
        Ok(reference.without(&self.lines))
    }
}
