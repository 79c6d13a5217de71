//! Finds the records of a FASTA file, and the shape of their lines.

use memchr::memchr;

use super::entry::{Bases, Content, Entry, MAX_NAME};

#[derive(Debug, Default)]
pub(crate) struct FastaScanner {
    position: u64,
    record: Option<OpenRecord>,
    /// The bases and the other bytes of the present line.
    line: (u64, u64),
}

#[derive(Debug, Default)]
struct OpenRecord {
    offset: u64,
    name: Vec<u8>,
    has_name: bool,
    /// `start` is 0 until the header line has ended.
    bases: Bases,
    has_short_line: bool,
    is_ragged: bool,
}

impl FastaScanner {
    pub fn starting_at(position: u64) -> Self {
        Self { position, ..Self::default() }
    }

    pub fn push(&mut self, mut bytes: &[u8], found: &mut dyn FnMut(Entry)) {
        while !bytes.is_empty() {
            if self.line == (0, 0) && bytes[0] == b'>' {
                self.finish(found);
                self.record = Some(OpenRecord { offset: self.position, ..OpenRecord::default() });
                (bytes, self.position, self.line) = (&bytes[1..], self.position + 1, (0, 1));
                continue;
            }
            let (end, part) = (memchr(b'\n', bytes), bytes);
            let part = &part[..end.map_or(part.len(), |end| end + 1)];
            (bytes, self.position) = (&bytes[part.len()..], self.position + part.len() as u64);
            match &mut self.record {
                Some(record) if record.bases.start == 0 => record.add_header(part),
                Some(record) => {
                    let bases = part.iter().filter(|byte| byte.is_ascii_graphic()).count();
                    record.is_ragged |= bases > 0 && self.line.1 > 0 || part[bases..].iter().any(u8::is_ascii_graphic);
                    self.line = (self.line.0 + bases as u64, self.line.1 + (part.len() - bases) as u64);
                }
                None => {}
            }
            if end.is_some() {
                self.end_line();
            }
        }
    }

    /// Ends the present record.
    pub fn finish(&mut self, found: &mut dyn FnMut(Entry)) {
        self.end_line();
        let Some(OpenRecord { offset, name, mut bases, is_ragged, .. }) = self.record.take() else { return };
        if is_ragged {
            (bases.width, bases.stride) = (0, 0);
        }
        if name.len() <= MAX_NAME {
            found(Entry { name, offset, size: self.position - offset, content: Content::Sequence(bases) });
        }
    }

    fn end_line(&mut self) {
        let (count, others) = std::mem::take(&mut self.line);
        let Some(OpenRecord { offset, bases, has_short_line, is_ragged, .. }) = &mut self.record else { return };
        if bases.start == 0 {
            bases.start = self.position - *offset;
            return;
        }
        if bases.count == 0 && count > 0 {
            (bases.width, bases.stride) = (count, count + others);
        }
        *is_ragged |= count > bases.width || count > 0 && *has_short_line;
        *has_short_line |= count == 0 || (count, count + others) != (bases.width, bases.stride);
        bases.count += count;
    }
}

impl OpenRecord {
    fn add_header(&mut self, part: &[u8]) {
        for &byte in part {
            self.has_name |= byte.is_ascii_whitespace() && !self.name.is_empty() || self.name.len() > MAX_NAME;
            if self.has_name {
                return;
            }
            if !byte.is_ascii_whitespace() {
                self.name.push(byte);
            }
        }
    }
}
