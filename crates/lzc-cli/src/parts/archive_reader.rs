//! The reader of parts of an archive.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use super::lookup::Lookup;
use super::pass::Space;
use super::ranges::Ranges;
use super::region::{self, Lines};
use super::shared_file::sought;
use super::survey::Survey;
use super::tail::torn_tail;
use super::text_source::Ways;
use crate::archive::DecodeOptions;
use crate::entries::{Content, Entry};
use crate::format::{Damage, DecodeError};

/// A read that goes on from the last is expected to be followed by so many times what has been read in a row.
const READ_AHEAD: u64 = 4;

/// Reads any part of what an archive decodes to, without decoding the rest.
///
/// It works on every archive, and fastest on one made with [`Options::seekable`](crate::Options::seekable). It keeps the
/// phrases of the latest blocks between reads. Every record that a part is made from has passed its check, but a part has
/// no checksum of its own bytes. After an error, other parts can still be read.
///
/// ```
/// use std::io::{Cursor, Read, Seek, SeekFrom};
/// use lzc_cli::ArchiveReader;
///
/// let archive = lzc_cli::compress(b">one\nGATTACA\n>two\nCATCATCAT\n")?;
/// let mut reader = ArchiveReader::new(Cursor::new(archive))?;
///
/// let mut bases = [0; 7];
/// reader.seek(SeekFrom::Start(5))?;
/// reader.read_exact(&mut bases)?;
/// assert_eq!(&bases, b"GATTACA");
///
/// let (entries, mut record) = (reader.entries()?, Vec::new());
/// reader.write_entry(&entries[1], 0..u64::MAX, &mut record)?;
/// assert_eq!(record, b">two\nCATCATCAT\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct ArchiveReader<R> {
    ranges: Ranges<R>,
    /// What has been read in a row, up to the position.
    streak: Range<u64>,
    damage: Option<DecodeError>,
}

impl<R: Read + Seek> ArchiveReader<R> {
    /// Opens the archive that starts at the reader's position, with no limit on memory.
    pub fn new(reader: R) -> Result<Self, DecodeError> {
        Self::with_options(reader, &DecodeOptions::default())
    }

    /// Opens it with the given limits. This reads its index, or else the head of each record.
    ///
    /// An archive of so many blocks that their list would not fit the limit is [`DecodeError::OverBudget`]. A
    /// [`Decoder`](crate::Decoder) can still read that.
    pub fn with_options(reader: R, options: &DecodeOptions) -> Result<Self, DecodeError> {
        let ranges = Ranges::new(reader, Survey::ByIndex, options)?;
        let damage = ranges.blocks.layout.faults.first().map(|fault| fault.error.repeated());
        Ok(Self { ranges, streak: 0..0, damage })
    }

    /// The bytes that the archive decodes to, as far as [damage](Self::damage) lets them be counted.
    pub fn size(&self) -> u64 {
        let layout = &self.ranges.blocks.layout;
        layout.faults.first().map_or(layout.total.output, |fault| fault.output)
    }

    /// Writes the bytes of `range`, or as many as there are, and returns their number. It must not start past the end.
    pub fn write_range(&mut self, range: Range<u64>, writer: impl Write) -> Result<u64, DecodeError> {
        let size = self.size();
        let written = self.write(range.start.min(size)..range.end.min(size), writer)?;
        match self.ranges.blocks.layout.faults.first() {
            Some(fault) if range.end > size => Err(fault.error.repeated()),
            _ if range.start > size => Err(DecodeError::PastEnd { start: range.start, len: size }),
            _ => Ok(written),
        }
    }

    /// All entries, in order. Without an index this decodes the archive, if it is a tar or FASTA.
    pub fn entries(&mut self) -> Result<Vec<Entry>, DecodeError> {
        let mut entries = Vec::new();
        self.for_each_entry(|entry| entries.push(entry.clone())).map(|()| entries)
    }

    /// Gives `found` the same entries one by one, in little memory. Some may be missing if there is [damage](Self::damage).
    pub fn for_each_entry(&mut self, mut found: impl FnMut(&Entry)) -> Result<(), DecodeError> {
        self.lookup().list(&mut found)
    }

    /// The last entry of each of the names, in their order. `./a` is the same name as `a`.
    pub fn find(&mut self, names: &[impl AsRef<[u8]>]) -> Result<Vec<Entry>, DecodeError> {
        let names: Vec<&[u8]> = names.iter().map(AsRef::as_ref).collect();
        let found = self.lookup().find(&names)?;
        found.into_iter().zip(names).map(|(entry, name)| entry.ok_or_else(|| self.missing(name))).collect()
    }

    /// Like [`write_range`](Self::write_range), counted within one of this archive's entries.
    pub fn write_entry(&mut self, entry: &Entry, range: Range<u64>, writer: impl Write) -> Result<u64, DecodeError> {
        let (end, len) = (entry.offset.saturating_add(entry.size), self.ranges.blocks.layout.total.output);
        if end > len {
            return Err(DecodeError::PastEnd { start: end, len });
        }
        if range.start > entry.size {
            return Err(DecodeError::PastEnd { start: range.start, len: entry.size });
        }
        self.write(entry.offset + range.start..entry.offset + range.end.min(entry.size), writer)
    }

    /// Writes bases of a FASTA record as `samtools faidx` does: a header line, and lines of 60.
    ///
    /// The region is `NAME`, `NAME:FROM` or `NAME:FROM-TO`. Bases count from 1, and TO is included.
    ///
    /// ```
    /// let archive = lzc_cli::compress(b">one\nGATT\nACA\n")?;
    /// let mut bases = Vec::new();
    /// lzc_cli::ArchiveReader::new(std::io::Cursor::new(archive))?.write_region(b"one:3-6", &mut bases)?;
    /// assert_eq!(bases, b">one:3-6\nTTAC\n");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn write_region(&mut self, region: &[u8], mut writer: impl Write) -> Result<(), DecodeError> {
        let (name, bases) = region::split(region).unwrap_or((region, 0..u64::MAX));
        // A name may itself look like a region.
        let (entry, wanted) = match self.lookup().find(&[region, name])?.as_mut_slice() {
            [whole @ Some(_), _] => (whole.take(), 0..u64::MAX),
            found => (found[1].take(), bases),
        };
        let refused = |reason| DecodeError::Region { region: String::from_utf8_lossy(region).into(), reason };
        let entry = match entry {
            Some(entry) => entry,
            None if name == region && region.contains(&b':') => {
                return Err(refused(
                    "no record has that name, and it is not NAME:FROM-TO with FROM from 1 to TO".into(),
                ));
            }
            None => return Err(self.missing(name)),
        };
        let Content::Sequence(bases) = entry.content else {
            return Err(refused("that entry is no FASTA record".into()));
        };
        if wanted.start >= bases.count.max(1) {
            return Err(refused(format!("it starts past the end of the record, which has {} bases", bases.count)));
        }
        let wanted = wanted.start..wanted.end.min(bases.count);
        writer.write_all(&[b">", region, b"\n"].concat()).map_err(DecodeError::Write)?;
        let (bytes, to_pass) = region::bytes_of(&entry, bases, wanted.clone());
        let mut lines = Lines { writer, to_pass, wanted: wanted.end - wanted.start, written: 0 };
        self.ranges.read(Space::Output, bytes, |bytes| lines.push(bytes).map_err(DecodeError::Write))?;
        if lines.written == lines.wanted { Ok(()) } else { Err(Damage::Index.at(0)) }
    }

    /// How the reads so far were done.
    pub fn ways(&self) -> Ways {
        self.ranges.ways()
    }

    /// The first damage that has been met which may hide bytes or entries. Members after it can still be had by entry.
    pub fn damage(&self) -> Option<&DecodeError> {
        self.damage.as_ref()
    }

    /// If the archive ends in what an unfinished append has written, where that starts. All before it is whole members.
    pub fn torn_tail(&self) -> Result<Option<u64>, DecodeError> {
        torn_tail(&self.ranges.blocks)
    }

    fn lookup(&mut self) -> Lookup<'_, R> {
        Lookup { ranges: &mut self.ranges, damage: &mut self.damage }
    }

    fn missing(&self, name: &[u8]) -> DecodeError {
        match &self.damage {
            Some(damage) if !self.torn_tail().is_ok_and(|tail| tail.is_some()) => damage.repeated(),
            _ => DecodeError::NoSuchEntry { name: String::from_utf8_lossy(name).into() },
        }
    }

    fn write(&mut self, range: Range<u64>, mut writer: impl Write) -> Result<u64, DecodeError> {
        let take = |bytes: &[u8]| writer.write_all(bytes).map(|()| true).map_err(DecodeError::Write);
        self.ranges.read(Space::Output, range.clone(), take).map(|()| range.end.saturating_sub(range.start))
    }
}

impl<R: Read + Seek> Read for ArchiveReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (position, size) = (self.streak.end, self.size());
        if position >= size || buffer.is_empty() {
            let fault = self.ranges.blocks.layout.faults.first().filter(|_| !buffer.is_empty());
            return fault.map_or(Ok(0), |fault| Err(fault.error.repeated().into()));
        }
        let expected = (position - self.streak.start).saturating_mul(READ_AHEAD).max(buffer.len() as u64);
        let request = position..position.saturating_add(expected).min(size);
        let len = self.ranges.bytes_at(Space::Output, position, request)?.read(buffer)?;
        self.streak.end += len as u64;
        Ok(len)
    }
}

impl<R: Read + Seek> Seek for ArchiveReader<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = sought(to, self.streak.end, self.size())?;
        if position != self.streak.end {
            self.streak = position..position;
        }
        Ok(position)
    }
}
