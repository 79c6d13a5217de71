//! The member that an encoder writes: its header, its blocks with their line ends, and its trailer.

use std::collections::VecDeque;
use std::io::{self, Write};

use super::flush;
use crate::codes::bits::BitWriter;
use crate::format::{EditKind, Header, LineRun, RecordWriter};
use crate::levels::Packed;
use crate::transforms::write_runs;

#[derive(Debug)]
pub(super) struct Member<W> {
    records: RecordWriter<W>,
    /// The header, until it is written before the first block.
    pub header: Option<Header>,
    /// The line ends that are yet to be written, counted from the member's first byte.
    pub line_runs: VecDeque<LineRun>,
    /// The bytes of the blocks so far, and of their line ends.
    text_len: u64,
    pub line_ends_len: u64,
    phrases: u64,
    bits: BitWriter,
}

impl<W: Write> Member<W> {
    pub fn new(writer: W, header: Header) -> Self {
        let (records, line_runs, bits) = (RecordWriter::new(writer), VecDeque::new(), BitWriter::default());
        Self { records, header: Some(header), line_runs, text_len: 0, line_ends_len: 0, phrases: 0, bits }
    }

    /// Writes the next blocks, whose stored bytes lie in `text`.
    pub fn put(&mut self, packed: &Packed, text: &[u8]) -> io::Result<()> {
        self.put_header()?;
        for (header, payload) in packed.blocks(text) {
            self.put_line_ends(header.size as u64)?;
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
        self.records.trailer(self.phrases, checksum);
        self.flush().map(|()| self.records.into_writer())
    }

    fn put_header(&mut self) -> io::Result<()> {
        self.header.take().map_or(Ok(()), |header| self.records.header(header))
    }

    /// Writes the line ends that follow a byte of the next `len`, if there are any.
    fn put_line_ends(&mut self, len: u64) -> io::Result<()> {
        let (end, mut runs) = (self.text_len + len, Vec::new());
        while let Some(run) = self.line_runs.pop_front_if(|run| run.first <= end) {
            let count = run.count_within(end);
            runs.push(LineRun { first: run.first - self.text_len, count, ..run });
            if count < run.count {
                let first = run.first + u64::from(count) * u64::from(run.width);
                self.line_runs.push_front(LineRun { first, count: run.count - count, ..run });
            }
        }
        if runs.is_empty() {
            return Ok(());
        }
        let size: u64 = runs.iter().map(|run| run.bytes()).sum();
        self.line_ends_len += size;
        self.records.edits(EditKind::Lines { size: size as usize }, write_runs(&runs, &mut self.bits))
    }
}
