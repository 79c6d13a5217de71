//! The figures of an archive, from its headers and trailers alone.

use std::io::{Read, Seek, SeekFrom};

use crate::format::{DECODER_MEMORY, DecodeError, EditKind, Fingerprint, Record, RecordReader};
use crate::transforms::Edits;

/// What an archive holds, over all of its members. Unless it comes from [`Summary::of_checked`], the payloads are skipped,
/// so damage inside them goes unnoticed.
///
/// ```
/// use lzc_cli::{Encoder, Options, Summary};
///
/// let mut encoder = Encoder::new(Vec::new(), &Options::default())?;
/// encoder.read_from(&b"araarraaa"[..])?;
/// let summary = Summary::of(encoder.finish()?.as_slice())?;
/// assert_eq!((summary.members, summary.original_bytes), (1, 9));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The number of members.
    pub members: u64,
    /// The number of blocks.
    pub blocks: u64,
    /// The size of the archive, with any zeros after it.
    pub archive_bytes: u64,
    /// The size of what it decodes to.
    pub original_bytes: u64,
    /// The number of phrases that the encoder's parser found.
    pub phrases: u64,
    /// The largest window of any member, as far as its bytes fill it.
    pub window: u64,
    /// If a member is a patch, what the first such one needs as its reference.
    pub reference: Option<Fingerprint>,
    has_sequel: bool,
}

impl Summary {
    /// Reads through an archive.
    pub fn of(reader: impl Read) -> Result<Self, DecodeError> {
        Self::skipping(RecordReader::new(reader), RecordReader::skip_payload)
    }

    /// Reads through an archive, and verifies the check of every record. That finds damage to the stored bytes without
    /// decoding them, so a patch needs no reference.
    pub fn of_checked(reader: impl Read) -> Result<Self, DecodeError> {
        Self::skipping(RecordReader::new(reader), |records| records.payload().map(drop))
    }

    /// Seeks through an archive that starts at the reader's position.
    pub fn of_seekable(mut reader: impl Read + Seek) -> Result<Self, DecodeError> {
        let mut measure = || {
            let (start, end) = (reader.stream_position()?, reader.seek(SeekFrom::End(0))?);
            reader.seek(SeekFrom::Start(start)).map(|_| end.saturating_sub(start))
        };
        let len = measure().map_err(DecodeError::Read)?;
        Self::skipping(RecordReader::new(reader), |records| records.seek_past_payload(len))
    }

    /// The least [`DecodeOptions::memory`](crate::DecodeOptions::memory) under which decoding needs no disk.
    pub fn decode_memory(&self) -> u64 {
        // A member that continues others starts in their buffer, which wraps at other places.
        self.window.saturating_add(DECODER_MEMORY + if self.has_sequel { 16 << 20 } else { 0 })
    }

    fn skipping<R: Read>(
        mut records: RecordReader<R>,
        skip: impl Fn(&mut RecordReader<R>) -> Result<(), DecodeError>,
    ) -> Result<Self, DecodeError> {
        let mut summary = Self::default();
        while let Some(header) = records.next_member()? {
            let (mut text, mut line_ends, mut packed, mut rebuilt) = (0u64, 0u64, 0u64, 0u64);
            let phrases = loop {
                match records.next_record()? {
                    Record::Block(block) => {
                        (text, summary.blocks) = (text.saturating_add(block.size as u64), summary.blocks + 1)
                    }
                    Record::Edits(EditKind::Lines { size }) => line_ends = line_ends.saturating_add(size as u64),
                    Record::Edits(EditKind::Packets) => {
                        let (offset, mut edits) = (records.start(), Edits::default());
                        edits.read(EditKind::Packets, records.payload()?).map_err(|damage| damage.at(offset))?;
                        for packet in edits.packets {
                            packed = packed.saturating_add(packet.len.into());
                            rebuilt = rebuilt.saturating_add(packet.original_len.into());
                        }
                        continue;
                    }
                    Record::Edits(EditKind::Turns) | Record::ReferenceEdit(_) | Record::Note(_) | Record::Skippable => {
                    }
                    Record::End { phrases, .. } => break phrases,
                }
                skip(&mut records)?;
            };
            summary.members += 1;
            let original = text.saturating_add(line_ends).saturating_sub(packed).saturating_add(rebuilt);
            summary.original_bytes = summary.original_bytes.saturating_add(original);
            summary.phrases = summary.phrases.saturating_add(phrases);
            let reach = header.appended.map_or(0, |sequel| sequel.reach);
            summary.window = summary.window.max(header.window.min(text.saturating_add(reach)));
            summary.has_sequel |= reach > 0;
            summary.reference = summary.reference.or(header.reference);
        }
        Ok(Self { archive_bytes: records.offset(), ..summary })
    }
}
