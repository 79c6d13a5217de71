//! Writes the records of one member, with their checks.

use std::io::{self, Write};

use super::layout::*;

/// Records gather until there are this many bytes. A longer payload is written from where it is.
const GATHERED: usize = 32 << 10;

/// Nothing is written when it is dropped.
#[derive(Debug)]
pub(crate) struct RecordWriter<W> {
    writer: W,
    /// The bytes that have gone to the writer, and those that wait.
    passed: u64,
    gathered: Vec<u8>,
    check: u32,
}

impl<W: Write> RecordWriter<W> {
    pub fn new(writer: W) -> Self {
        Self { writer, passed: 0, gathered: Vec::new(), check: 0 }
    }

    pub fn header(&mut self, header: Header) -> io::Result<()> {
        let start = [MAGIC.as_slice(), &[VERSION]].concat();
        self.gathered.extend_from_slice(&start);
        self.check = next_check(0, &start);
        if let Some(sequel) = header.appended {
            self.head(Head::wide(APPENDED, sequel.reach));
            return self.payload(&sequel.forerunner.to_le_bytes());
        }
        let window = if header.window == MAX_WINDOW { 0 } else { header.window };
        self.head(Head::wide(if header.reference.is_some() { PATCH } else { 0 }, window));
        let Some(reference) = header.reference else { return Ok(()) };
        self.payload([reference.size, reference.hash].map(u64::to_le_bytes).as_flattened())
    }

    pub fn block(&mut self, header: BlockHeader, payload: &[u8]) -> io::Result<()> {
        self.head(Head { kind: header.kind as u8, fields: [header.size as u32, payload.len() as u32] });
        self.payload(payload)
    }

    /// What a transform did to the block that follows.
    pub fn edits(&mut self, kind: EditKind, payload: &[u8]) -> io::Result<()> {
        let (kind, number) = kind.head();
        self.head(Head { kind, fields: [number, payload.len() as u32] });
        self.payload(payload)
    }

    /// What a patch does to its reference.
    pub fn reference_edit(&mut self, kind: ReferenceEdit, payload: &[u8]) -> io::Result<()> {
        self.head(Head { kind: TRANSFORM, fields: [kind as u32, payload.len() as u32] });
        self.payload(payload)
    }

    pub fn note(&mut self, note: Note, payload: &[u8]) -> io::Result<()> {
        self.head(Head { kind: NOTE, fields: [note.number(), payload.len() as u32] });
        self.payload(payload)
    }

    /// Where the next record will start in the member.
    pub fn offset(&self) -> u64 {
        self.passed + self.gathered.len() as u64
    }

    pub fn trailer(&mut self, phrases: u64, checksum: u32) {
        self.head(Head::wide(TRAILER, phrases.min(MAX_WINDOW)));
        self.gathered.extend_from_slice(&checksum.to_le_bytes());
    }

    /// Passes on all that has gathered, without flushing the writer.
    pub fn pass_on(&mut self) -> io::Result<()> {
        self.writer.write_all(&self.gathered)?;
        self.passed += self.gathered.len() as u64;
        self.gathered.clear();
        Ok(())
    }

    pub fn writer(&mut self) -> &mut W {
        &mut self.writer
    }

    pub fn into_writer(self) -> W {
        self.writer
    }

    fn head(&mut self, head: Head) {
        let start = self.gathered.len();
        head.append_to(&mut self.gathered);
        self.check = next_check(self.check, &self.gathered[start..]);
        self.gathered.extend_from_slice(&self.check.to_le_bytes()[..HEAD_CHECK]);
    }

    fn payload(&mut self, payload: &[u8]) -> io::Result<()> {
        if self.gathered.len() + payload.len() < GATHERED {
            self.gathered.extend_from_slice(payload);
        } else {
            self.pass_on()?;
            self.writer.write_all(payload)?;
            self.passed += payload.len() as u64;
        }
        self.check = next_check(self.check, payload);
        self.gathered.extend_from_slice(&self.check.to_le_bytes());
        Ok(())
    }
}

#[cfg(feature = "cli")]
impl RecordWriter<Vec<u8>> {
    /// The bytes of a member of `phrases` phrases with no bound on its window, beside those of its blocks.
    pub fn frame_size(phrases: u64) -> usize {
        let mut writer = Self::new(Vec::new());
        writer.header(Header { window: MAX_WINDOW, ..Header::default() }).expect("nothing is written yet");
        writer.trailer(phrases, 0);
        writer.gathered.len()
    }
}
