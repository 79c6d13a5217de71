//! The blocks of an archive by number: where each lies, its edits, and its phrases, of which the latest are kept.

use std::collections::{HashMap, VecDeque};
use std::io::{Read, Seek};
use std::ops::Range;
use std::sync::Arc;

use super::layout::{Layout, Member, Page, Place};
use super::shared_file::SharedFile;
use super::survey::{Survey, survey};
use crate::codes::{StreamReader, Streams, read_phrases};
use crate::format::{BlockHeader, Damage, DecodeError, Note, Record, RecordReader};
use crate::index::{Sizes, read_places};
use crate::transforms::Edits;

/// The most that the phrases which are kept take. Fresh memory for more would cost what it saves.
pub(super) const KEPT_PHRASES: usize = 8 << 20;

#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub number: u64,
    pub member: usize,
    /// Where its first record starts in the archive.
    pub offset: u64,
    pub text: Range<u64>,
    pub output: Range<u64>,
}

impl Block {
    pub fn size(&self) -> usize {
        (self.text.end - self.text.start) as usize
    }
}

/// A block's phrases, and the size of the payload that they came from.
#[derive(Debug, Default)]
pub(crate) struct Parsed {
    pub phrases: Streams,
    pub payload_size: usize,
}

impl Parsed {
    fn memory(&self) -> usize {
        // The map, the queue and the allocator take about as much again as this.
        4 * size_of::<Self>() + 16 * self.phrases.distances.capacity() + self.phrases.literals.capacity()
    }
}

#[derive(Debug)]
pub(crate) struct Blocks<R> {
    pub file: SharedFile<R>,
    pub layout: Layout,
    records: RecordReader<SharedFile<R>>,
    reader: StreamReader,
    kept: HashMap<u64, Arc<Parsed>>,
    kept_order: VecDeque<u64>,
    kept_memory: usize,
}

impl<R: Read + Seek> Blocks<R> {
    pub fn new(reader: R, way: Survey, memory: Option<u64>) -> Result<Self, DecodeError> {
        let file = SharedFile::new(reader).map_err(DecodeError::Read)?;
        let mut records = RecordReader::new(file.at(0));
        let layout = survey(&file, &mut records, way, memory)?;
        let (kept, kept_order) = (HashMap::new(), VecDeque::new());
        Ok(Self { file, layout, records, reader: StreamReader::default(), kept, kept_order, kept_memory: 0 })
    }

    pub fn member_of(&self, block: &Block) -> &Member {
        &self.layout.members[block.member]
    }

    /// The bytes of records and of text that decoding in order passes on its way to `block`.
    pub fn sizes_before(&self, block: &Block) -> (u64, u64) {
        let first = &self.layout.members[self.member_of(block).chain];
        (block.offset - first.opening.start, block.text.start - first.text.start)
    }

    /// The block with this number. Here and below, there must be one.
    pub fn numbered(&mut self, number: u64) -> Result<Block, DecodeError> {
        self.find(|before| before.blocks <= number, |page, _| (number - page.before.blocks) as usize)
    }

    pub fn at_text(&mut self, position: u64) -> Result<Block, DecodeError> {
        self.find(|before| before.text <= position, |_, places| places.partition_point(|it| it.text <= position) - 1)
    }

    pub fn at_output(&mut self, offset: u64) -> Result<Block, DecodeError> {
        self.find(|before| before.output <= offset, |_, places| places.partition_point(|it| it.output <= offset) - 1)
    }

    fn find(
        &mut self,
        is_before: impl Fn(Sizes) -> bool,
        index: impl Fn(&Page, &[Place]) -> usize,
    ) -> Result<Block, DecodeError> {
        let number = self.layout.pages.partition_point(|page| is_before(page.before)) - 1;
        if let Page { record: Some(offset), member, sizes, .. } = self.layout.pages[number] {
            let blocks = read_places(self.note(member, Note::Places, offset)?).map_err(|damage| damage.at(offset))?;
            let start = self.layout.members[member].opening.start;
            if Sizes::of(&blocks) != sizes || blocks.last().is_some_and(|last| start + last.offset >= offset) {
                return Err(Damage::Index.at(offset));
            }
            self.layout.pages[number].fill(start, &blocks);
        }
        let page = &self.layout.pages[number];
        let index = index(page, &page.places[..page.places.len() - 1]);
        let (start, end) = (page.places[index], page.places[index + 1]);
        let (number, member) = (page.before.blocks + index as u64, page.member);
        Ok(Block { number, member, offset: start.offset, text: start.text..end.text, output: start.output..end.output })
    }

    /// The payload of a member's note.
    pub fn note(&mut self, member: usize, note: Note, offset: u64) -> Result<&[u8], DecodeError> {
        self.records.seek_record(&self.layout.members[member].opening, offset)?;
        match self.records.next_record()? {
            Record::Note(found) if found == note => self.records.payload(),
            _ => Err(Damage::Index.at(offset)),
        }
    }

    pub fn edits(&mut self, block: &Block) -> Result<Edits, DecodeError> {
        let mut edits = Edits::default();
        self.read_to_payload(block, Some(&mut edits))?;
        edits.check(block.size()).map(|()| edits).map_err(|damage| damage.at(self.records.start()))
    }

    /// The phrases of a block, unless it can only be decoded in order.
    pub fn phrases(&mut self, block: &Block) -> Result<Option<Arc<Parsed>>, DecodeError> {
        if let Some(parsed) = self.kept.get(&block.number) {
            return Ok(Some(Arc::clone(parsed)));
        }
        let Member { opening, floor, .. } = self.member_of(block);
        let len = block.text.end.saturating_sub(*floor);
        DecodeError::check_reach(
            opening.header.reference.map_or(len.min(opening.header.window), |it| it.size.saturating_add(len)),
        )?;
        let (header, offset) = (self.read_to_payload(block, None)?, self.records.start());
        let mut parsed = self.make_room();
        let is_read = read_phrases(&mut self.reader, header, self.records.payload()?, &mut parsed.phrases);
        if !is_read.map_err(|damage| damage.at(offset))? {
            return Ok(None);
        }
        parsed.payload_size = header.payload_size;
        self.kept_memory += parsed.memory();
        self.kept_order.push_back(block.number);
        Ok(Some(Arc::clone(self.kept.entry(block.number).or_insert(Arc::new(parsed)))))
    }

    /// Frees what was kept, for a decoder that needs all the memory, and returns how much that was.
    pub fn forget_phrases(&mut self) -> usize {
        (self.kept, self.kept_order) = Default::default();
        std::mem::take(&mut self.kept_memory)
    }

    /// Drops the oldest phrases while too many are kept, and returns buffers for the next.
    fn make_room(&mut self) -> Parsed {
        let mut spare = None;
        while self.kept_memory > KEPT_PHRASES
            && let Some(oldest) = self.kept_order.pop_front().and_then(|number| self.kept.remove(&number))
        {
            self.kept_memory -= oldest.memory();
            spare = Arc::into_inner(oldest);
        }
        spare.unwrap_or_default()
    }

    /// Reads a block's records up to its payload.
    fn read_to_payload(&mut self, block: &Block, mut edits: Option<&mut Edits>) -> Result<BlockHeader, DecodeError> {
        self.records.seek_record(&self.layout.members[block.member].opening, block.offset)?;
        loop {
            match (self.records.next_record()?, self.records.start(), &mut edits) {
                (Record::Block(header), ..) if header.size == block.size() => return Ok(header),
                (Record::Edits(kind), offset, Some(edits)) => {
                    edits.read(kind, self.records.payload()?).map_err(|damage| damage.at(offset))?;
                }
                (Record::Edits(_), ..) => self.records.seek_past_payload(self.file.len())?,
                _ => return Err(Damage::Index.at(block.offset)),
            }
        }
    }
}
