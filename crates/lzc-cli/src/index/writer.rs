//! Writes a member's notes between its blocks.

use std::collections::VecDeque;
use std::io::{self, Write};

use super::directory::{Footer, Row, write_name, write_rows};
use super::place_page::{Listed, MAX_PLACES, Sizes, write_places};
use crate::format::{Note, RecordWriter};
use crate::transforms::{Edits, OutputSizes};

/// So many rows fit one record of the directory.
const ROWS_A_RECORD: usize = 1 << 16;

/// Pages are written as they fill, so memory holds only a row for each.
#[derive(Debug, Default)]
pub(crate) struct NoteWriter {
    has_index: bool,
    /// Names and pages of entries. Each goes before the block that has a certain byte of the output, however far the
    /// threads have let the input run ahead of that.
    waiting: VecDeque<(u64, Note, Vec<u8>)>,
    /// The output of the blocks so far, and those of them that are in no page yet.
    output: u64,
    output_sizes: OutputSizes,
    blocks: Vec<Listed>,
    rows: Vec<Row>,
}

impl NoteWriter {
    pub fn new(has_index: bool) -> Self {
        Self { has_index, ..Self::default() }
    }

    /// Gives a name to the bytes from `offset` on, none of which has come yet.
    pub fn name(&mut self, offset: u64, name: &[u8]) {
        self.waiting.push_back((offset, Note::Name, write_name(offset, name)));
    }

    /// Takes a page of entries that end at `end`.
    pub fn entries(&mut self, end: u64, payload: Vec<u8>) {
        self.waiting.push_back((end, Note::Entries, payload));
    }

    /// Writes what follows the header.
    pub fn start(&self, records: &mut RecordWriter<impl Write>) -> io::Result<()> {
        if self.has_index { records.note(Note::Announcement, &[]) } else { Ok(()) }
    }

    /// Writes what comes before the records of the next block, which has `size` bytes of text.
    pub fn before_block(
        &mut self,
        size: usize,
        edits: &Edits,
        records: &mut RecordWriter<impl Write>,
    ) -> io::Result<()> {
        let output = self.output_sizes.next(size as u64 + edits.line_ends(), &edits.packets);
        self.output += output;
        self.write_waiting(self.output, records)?;
        if self.blocks.len() == MAX_PLACES {
            self.write_places(records)?;
        }
        self.blocks.extend(self.has_index.then(|| Listed { offset: records.offset(), text: size as u64, output }));
        Ok(())
    }

    /// Writes all that is left, just before the trailer.
    pub fn finish(&mut self, records: &mut RecordWriter<impl Write>) -> io::Result<()> {
        self.write_waiting(u64::MAX, records)?;
        if !self.has_index {
            return Ok(());
        }
        if !self.blocks.is_empty() {
            self.write_places(records)?;
        }
        let directory = records.offset();
        self.rows.chunks(ROWS_A_RECORD).try_for_each(|rows| records.note(Note::Directory, &write_rows(rows)))?;
        records.note(Note::Footer, &Footer { directory, offset: records.offset() }.to_bytes())
    }

    fn write_waiting(&mut self, end: u64, records: &mut RecordWriter<impl Write>) -> io::Result<()> {
        while let Some((_, note, payload)) = self.waiting.pop_front_if(|(offset, ..)| *offset < end) {
            self.rows.push(Row { note, offset: records.offset(), sizes: Sizes::default() });
            records.note(note, &payload)?;
        }
        Ok(())
    }

    fn write_places(&mut self, records: &mut RecordWriter<impl Write>) -> io::Result<()> {
        let blocks = std::mem::take(&mut self.blocks);
        self.rows.push(Row { note: Note::Places, offset: records.offset(), sizes: Sizes::of(&blocks) });
        records.note(Note::Places, &write_places(&blocks))
    }
}
