//! The member that an encoder writes: its header, its blocks with their edits, and its trailer.

use std::io::{self, Write};

use super::retry::flush;
use crate::format::{Header, RecordWriter};
use crate::index::NoteWriter;
use crate::levels::Packed;
use crate::transforms::{ReferenceEdits, WaitingEdits};

#[derive(Debug)]
pub(super) struct Member<W> {
    records: RecordWriter<W>,
    /// The header, until it is written before the first block.
    pub header: Option<Header>,
    pub reference_edits: ReferenceEdits,
    pub edits: WaitingEdits,
    pub notes: NoteWriter,
    /// The text of the blocks so far.
    pub text_len: u64,
    phrases: u64,
}

impl<W: Write> Member<W> {
    pub fn new(writer: W, header: Header, has_index: bool) -> Self {
        Self {
            records: RecordWriter::new(writer),
            header: Some(header),
            reference_edits: ReferenceEdits::default(),
            edits: WaitingEdits::default(),
            notes: NoteWriter::new(has_index),
            text_len: 0,
            phrases: 0,
        }
    }

    /// Writes the next blocks, whose stored bytes lie in `text`.
    pub fn put(&mut self, packed: &Packed, text: &[u8]) -> io::Result<()> {
        self.put_header()?;
        for (header, payload) in packed.blocks(text) {
            let edits = self.edits.next_block(header.size);
            self.notes.before_block(header.size, &edits, &mut self.records)?;
            self.edits.write(&edits, &mut self.records)?;
            self.records.block(header, payload)?;
            self.text_len += header.size as u64;
        }
        self.phrases += packed.phrases;
        Ok(())
    }

    /// Passes all finished blocks on to the writer.
    pub fn pass_on(&mut self) -> io::Result<()> {
        self.records.pass_on()
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.pass_on().and_then(|()| flush(self.records.writer()))
    }

    /// Ends the member, whose original bytes have the CRC-32 `checksum`.
    pub fn end(mut self, checksum: u32) -> io::Result<W> {
        self.put_header()?;
        self.notes.finish(&mut self.records)?;
        self.records.trailer(self.phrases, checksum);
        self.flush().map(|()| self.records.into_writer())
    }

    fn put_header(&mut self) -> io::Result<()> {
        let Some(header) = self.header.take() else { return Ok(()) };
        self.records.header(header)?;
        std::mem::take(&mut self.reference_edits).write(&mut self.records)?;
        self.notes.start(&mut self.records)
    }
}
