//! Reads and checks the records of an archive of either version, without decoding the payloads.

use std::io::{Read, Seek};

use super::layout::*;
use super::source::{Patience, Source};
use super::{Damage, DecodeError, version1};

const OTHER_FORMATS: [(&[u8], &str); 4] =
    [(b"\x1f\x8b", "gzip"), (b"\xfd7zX", "xz"), (b"\x28\xb5\x2f\xfd", "zstd"), (b"BZh", "bzip2")];

/// What comes next in a member. Unless it is the end, its payload must then be read or skipped.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Record {
    Block(BlockHeader),
    /// What the transforms did to the next block.
    Edits(EditKind),
    /// What a patch does to its reference.
    ReferenceEdit(ReferenceEdit),
    Note(Note),
    Skippable,
    End {
        phrases: u64,
        checksum: u32,
    },
}

/// The start of a member: all that is needed to read its records from any offset.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Opening {
    pub start: u64,
    pub header: Header,
    first_record: u64,
    check: u32,
}

/// What comes before the next member.
#[derive(Clone, Copy, Debug)]
enum Before {
    Nothing,
    Member {
        seal: u64,
        left_in_reach: u64,
    },
    /// The reader has been moved, and its caller must know.
    Unknown,
}

#[derive(Debug)]
pub(crate) struct RecordReader<R> {
    source: Source<R>,
    /// Where the latest record starts, and the size of its payload.
    start: u64,
    payload_size: usize,
    check: u32,
    /// The member being read: its header, and the sum of its blocks' sizes so far.
    header: Header,
    size: u64,
    /// The latest record, if it must be followed by its block.
    edits: Option<EditKind>,
    /// While the reference may still be edited, the subtype that the next such record must exceed.
    reference_edit: Option<u8>,
    before: Before,
}

impl<R: Read> RecordReader<R> {
    pub fn new(reader: R) -> Self {
        Self::starting_at(reader, 0)
    }

    /// For a reader that stands at a member `offset` bytes into its archive.
    pub fn starting_at(reader: R, offset: u64) -> Self {
        Self {
            source: Source::new(reader, offset),
            start: offset,
            payload_size: 0,
            check: 0,

            header: Header::default(),
            size: 0,
            edits: None,
            reference_edit: None,
            before: Before::Nothing,
        }
    }

    /// Gives the reader a way to tell that a read of its source would return at once.
    pub fn set_readiness(&mut self, is_ready: impl FnMut() -> bool + Send + 'static) {
        self.source.set_readiness(Box::new(is_ready));
    }

    /// How many bytes have been passed.
    pub fn offset(&self) -> u64 {
        self.source.offset()
    }

    /// Where the latest record starts.
    pub fn start(&self) -> u64 {
        self.start
    }

    /// Reads the header of the next member, or finds the archive's proper end.
    pub fn next_member(&mut self) -> Result<Option<Header>, DecodeError> {
        (self.start, self.check, self.size) = (self.offset(), 0, 0);
        self.source.hold(MAGIC.len(), Patience::Wait)?;
        let magic = &self.source.held()[..self.source.held().len().min(MAGIC.len())];
        if magic.is_empty() || !MAGIC.starts_with(magic) {
            return match OTHER_FORMATS.iter().find(|(start, _)| magic.starts_with(start)) {
                _ if self.start > 0 => self.skip_zeros().map(|()| None),
                Some(&(_, name)) => Err(DecodeError::OtherFormat { name }),
                None if magic.is_empty() => Err(DecodeError::Empty),
                None => Err(DecodeError::NotAnArchive),
            };
        }
        // A later version may lay out the rest differently, so this comes before the check.
        self.header = match self.source.peek(MAGIC.len() + 1)?[MAGIC.len()] {
            0 => return Err(self.damaged(Damage::Field { field: "version", value: 0 })),
            1 => self.version1_header()?,
            VERSION => self.header()?,
            version => return Err(DecodeError::NewerVersion { version, offset: self.start + 4 }),
        };
        self.reference_edit = self.header.reference.map(|_| 0);
        let sequel = self.header.appended.unwrap_or_default();
        match self.before {
            Before::Member { seal, left_in_reach } if sequel.follows(seal, left_in_reach) => Ok(Some(self.header)),
            Before::Nothing if sequel.reach == 0 => Ok(Some(self.header)),
            Before::Unknown => Ok(Some(self.header)),
            _ => Err(DecodeError::WrongForerunner { offset: self.start }),
        }
    }

    /// The member whose header has just been read.
    pub fn opening(&self) -> Opening {
        Opening { start: self.start, header: self.header, first_record: self.offset(), check: self.check }
    }

    /// The [seal](Sequel::forerunner) of the member that has just ended.
    pub fn seal(&self) -> u64 {
        if let Before::Member { seal, .. } = self.before { seal } else { 0 }
    }

    /// Whether the next record can be read whole without waiting for the source.
    pub fn has_next_record(&mut self) -> Result<bool, DecodeError> {
        if !self.source.hold(1, Patience::DoNotWait)? {
            return Ok(false);
        }
        let first = self.source.held()[0];
        let (head, head_check, is_trailer) = match (self.header.is_version1, first) {
            (true, TRAILER) => (version1::TRAILER, 0, true),
            (true, _) => (version1::BLOCK_HEADER, CHECK, false),
            _ => (Head::len_of(first), HEAD_CHECK, first >> 4 == TRAILER),
        };
        if !self.source.hold(head, Patience::DoNotWait)? {
            return Ok(false);
        }
        let payload_size = match &self.source.held()[..head] {
            _ if is_trailer => 0,
            bytes if self.header.is_version1 => version1::block_header(bytes).map_or(0, |header| header.payload_size),
            bytes => MAX_PAYLOAD.min(Head::from_bytes(bytes).fields[1] as usize),
        };
        self.source.hold(head + head_check + payload_size + CHECK, Patience::DoNotWait)
    }

    /// Reads the next record only if it is one that edits the reference.
    pub fn next_reference_edit(&mut self) -> Result<Option<ReferenceEdit>, DecodeError> {
        if self.reference_edit.is_none() {
            return Ok(None);
        }
        let len = Head::len_of(self.source.peek(1)?[0]);
        let head = Head::from_bytes(&self.source.peek(len)?[..len]);
        if head.kind != TRANSFORM || ReferenceEdit::numbered(head.fields[0]).is_none() {
            return Ok(None);
        }
        Ok(if let Record::ReferenceEdit(kind) = self.next_record()? { Some(kind) } else { None })
    }

    pub fn next_record(&mut self) -> Result<Record, DecodeError> {
        self.start = self.offset();
        let record = if self.header.is_version1 { self.version1_record()? } else { self.record()? };
        let edits =
            std::mem::replace(&mut self.edits, if let Record::Edits(kind) = record { Some(kind) } else { None });
        let reference_edit = self.reference_edit.take();
        Err(self.damaged(match record {
            Record::ReferenceEdit(kind) if reference_edit.is_some_and(|before| before < kind as u8) => {
                self.reference_edit = Some(kind as u8);
                return Ok(record);
            }
            Record::ReferenceEdit(_) => Damage::Field { field: "place of an edit to the reference", value: self.start },
            Record::Block(header) => {
                (self.size, self.payload_size) = (self.size.saturating_add(header.size as u64), header.payload_size);
                return Ok(record);
            }
            Record::Edits(kind) if edits.is_none_or(|before| kind.may_follow(before)) => return Ok(record),
            _ if matches!(edits, Some(EditKind::Lines { .. })) => {
                Damage::Field { field: "number of blocks after line ends", value: 0 }
            }
            _ if edits.is_some() => Damage::Field { field: "number of blocks after a transform's record", value: 0 },
            Record::End { phrases, .. } if phrases > self.size => {
                Damage::Field { field: "number of phrases", value: phrases }
            }
            Record::End { .. } if self.header.is_version1 && self.header.window > self.size => {
                Damage::Field { field: "window", value: self.header.window }
            }
            Record::End { checksum, .. } => {
                let seal = u64::from(checksum) << 32 | u64::from(self.check);
                self.before = Before::Member { seal, left_in_reach: self.header.left_in_reach(self.size) };
                return Ok(record);
            }
            _ => return Ok(record),
        }))
    }

    /// Reads and checks the payload of the latest record.
    pub fn payload(&mut self) -> Result<&[u8], DecodeError> {
        self.checked("block", self.payload_size, CHECK)
    }

    /// Passes the payload of the latest record without checking it.
    pub fn skip_payload(&mut self) -> Result<(), DecodeError> {
        self.source.take(self.payload_size)?;
        self.resume_checks()
    }

    fn resume_checks(&mut self) -> Result<(), DecodeError> {
        self.check = little_endian(self.source.take(CHECK)?) as u32;
        Ok(())
    }

    fn header(&mut self) -> Result<Header, DecodeError> {
        const FIXED: usize = MAGIC.len() + 1;
        let len = FIXED + Head::len_of(self.source.peek(FIXED + 1)?[FIXED]);
        let head = Head::from_bytes(&self.checked("header", len, HEAD_CHECK)?[FIXED..]);
        if let flags @ 1.. = head.kind & !(PATCH | APPENDED) {
            return Err(DecodeError::UnknownFlags { flags, offset: self.start + FIXED as u64 });
        }
        if head.kind == PATCH | APPENDED {
            return Err(self.damaged(Damage::Field { field: "sum of the flags", value: head.kind.into() }));
        }
        if head.kind == APPENDED {
            let forerunner = little_endian(self.checked("header", size_of::<u64>(), CHECK)?);
            let appended = Some(Sequel { reach: head.number(), forerunner });
            return Ok(Header { window: MAX_WINDOW, appended, ..Header::default() });
        }
        let mut reference = None;
        if head.kind & PATCH != 0 {
            let (size, hash) = self.checked("header", 2 * size_of::<u64>(), CHECK)?.split_at(size_of::<u64>());
            let (size, hash) = (little_endian(size), little_endian(hash));
            if size > MAX_WINDOW {
                return Err(self.damaged(Damage::Field { field: "size of the reference", value: size }));
            }
            reference = Some(Fingerprint { size, hash });
        }
        let window = if head.number() == 0 { MAX_WINDOW } else { head.number() };
        Ok(Header { window, reference, ..Header::default() })
    }

    fn record(&mut self) -> Result<Record, DecodeError> {
        let tag = self.source.peek(1)?[0];
        let part = if tag >> 4 == TRAILER { "trailer" } else { "block header" };
        let head = Head::from_bytes(self.checked(part, Head::len_of(tag), HEAD_CHECK)?);
        let [size, payload_size] = head.fields;
        let record = match (head.kind, Kind::numbered(head.kind)) {
            (TRAILER, _) => {
                let checksum = little_endian(self.source.take(CHECK)?) as u32;
                return Ok(Record::End { phrases: head.number(), checksum });
            }
            (_, Some(kind)) => BlockHeader::checked(kind, size, payload_size).map(Record::Block),
            (LINES, _) => Damage::at_most("size of the line ends", size.into(), MAX_LINE_ENDS)
                .map(|size| Record::Edits(EditKind::Lines { size })),
            (TRANSFORM, _) if size == PACKETS => Ok(Record::Edits(EditKind::Packets)),
            (TRANSFORM, _) if size == TURNS => Ok(Record::Edits(EditKind::Turns)),
            (TRANSFORM, _) if let Some(kind) = ReferenceEdit::numbered(size) => Ok(Record::ReferenceEdit(kind)),
            (NOTE, _) if let Some(note) = Note::numbered(size) => Ok(Record::Note(note)),
            (FIRST_SKIPPABLE.., _) => Ok(Record::Skippable),
            (kind, _) => return Err(DecodeError::UnknownRecord { kind, offset: self.start }),
        };
        let payload_size = Damage::at_most("size of a payload", payload_size.into(), MAX_PAYLOAD);
        let record = record.map_err(|damage| self.damaged(damage))?;
        self.payload_size = payload_size.map_err(|damage| self.damaged(damage))?;
        Ok(record)
    }

    fn version1_header(&mut self) -> Result<Header, DecodeError> {
        let bytes = self.checked("header", version1::HEADER, CHECK)?;
        match (bytes[version1::FLAGS], version1::header(bytes)) {
            (0, header) => header.map_err(|damage| self.damaged(damage)),
            (flags, _) => Err(DecodeError::UnknownFlags { flags, offset: self.start + version1::FLAGS as u64 }),
        }
    }

    fn version1_record(&mut self) -> Result<Record, DecodeError> {
        let size = self.size;
        let record = if self.source.peek(1)?[0] == TRAILER {
            let trailer = version1::trailer(self.checked("trailer", version1::TRAILER, CHECK)?, size);
            trailer.map(|(phrases, checksum)| Record::End { phrases, checksum })
        } else {
            version1::block_header(self.checked("block header", version1::BLOCK_HEADER, CHECK)?).map(Record::Block)
        };
        record.map_err(|damage| self.damaged(damage))
    }

    /// Takes `len` bytes that are followed by the low `check_len` bytes of their check.
    fn checked(&mut self, part: &'static str, len: usize, check_len: usize) -> Result<&[u8], DecodeError> {
        let (bytes, stored) = self.source.take(len + check_len)?.split_at(len);
        self.check = next_check(self.check, bytes);
        let [stored, computed] =
            [stored, &self.check.to_le_bytes()[..check_len]].map(|check| little_endian(check) as u32);
        if stored == computed {
            return Ok(bytes);
        }
        Err(DecodeError::Damaged { offset: self.start, damage: Damage::Check { part, stored, computed } })
    }

    fn damaged(&self, damage: Damage) -> DecodeError {
        DecodeError::Damaged { offset: self.start, damage }
    }

    /// Reads to the end of the input, and insists on zeros.
    fn skip_zeros(&mut self) -> Result<(), DecodeError> {
        while self.source.hold(1, Patience::Wait)? {
            if let Some(index) = self.source.held().iter().position(|&byte| byte != 0) {
                return Err(DecodeError::TrailingBytes { offset: self.offset() + index as u64 });
            }
            self.source.take(self.source.held().len())?;
        }
        Ok(())
    }
}

impl<R: Read + Seek> RecordReader<R> {
    /// Goes to where a member may start. Here and below, the reader's own position must be the offset in the archive.
    pub fn seek_member(&mut self, offset: u64) -> Result<(), DecodeError> {
        (self.edits, self.before) = (None, Before::Unknown);
        self.source.seek_to(offset)
    }

    /// Goes to a record of a member. Each check continues the one just before it, so none needs the earlier bytes.
    pub fn seek_record(&mut self, member: &Opening, offset: u64) -> Result<(), DecodeError> {
        (self.header, self.check, self.size, self.edits) = (member.header, member.check, u64::MAX, None);
        self.reference_edit = member.header.reference.filter(|_| offset == member.first_record).map(|_| 0);
        if offset == member.first_record {
            return self.source.seek_to(offset);
        }
        self.source.seek_to(offset.saturating_sub(CHECK as u64))?;
        self.resume_checks()
    }

    /// Seeks past the payload of the latest record, in an archive of `total` bytes.
    pub fn seek_past_payload(&mut self, total: u64) -> Result<(), DecodeError> {
        self.source.seek_past(self.payload_size, total)?;
        self.resume_checks()
    }
}
