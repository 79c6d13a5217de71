//! Turns the phrases of an archive into text, block after block, with the history at hand.

use std::collections::VecDeque;
use std::io::Read;

use super::decode_options::DecodeOptions;
use super::kept_text::KeptText;
use super::unpackers::{Buffers, Submitted, Unpackers};
use crate::codes::adaptive::AdaptiveDecoder;
use crate::codes::terse;
use crate::format::{BlockHeader, Damage, DecodeError, Kind, Note, Record, RecordReader};
use crate::transforms::{Edits, ReferenceEdits};

/// What comes next in an archive. Offsets are those of the records.
#[derive(Debug)]
pub(crate) enum Event {
    MemberStart {
        offset: u64,
    },
    /// A block has been decoded, and is [`InOrder::block`].
    Block {
        edits: Edits,
        first_record: u64,
        offset: u64,
    },
    /// These come only if the options ask for a check of the index.
    Note {
        note: Note,
        payload: Vec<u8>,
        offset: u64,
    },
    MemberEnd {
        checksum: u32,
        offset: u64,
    },
}

/// It waits for its source only when it has nothing else to do. It must not be used after an error.
#[derive(Debug)]
pub(crate) struct InOrder<R> {
    pub(super) records: RecordReader<R>,
    pub(super) kept: KeptText,
    gives_notes: bool,
    is_in_member: bool,
    /// What has been read ahead. An error waits its turn, so that all that comes before it is given out.
    queue: VecDeque<Queued>,
    /// The edits of the block that is yet to be read, and where their first record starts.
    edits: Edits,
    first_record: Option<u64>,
    pub(super) unpackers: Unpackers,
    spare: Vec<Buffers>,
    adaptive: AdaptiveDecoder,
    /// The text of the latest block.
    block_len: usize,
}

#[derive(Debug)]
enum Queued {
    Note(Event),
    Block { header: BlockHeader, edits: Edits, first_record: u64, offset: u64, submitted: Submitted },
    End { checksum: u32, offset: u64 },
    Fail(DecodeError),
}

impl<R: Read> InOrder<R> {
    pub fn new(records: RecordReader<R>, options: &DecodeOptions) -> Self {
        Self {
            records,
            kept: KeptText::new(options),
            gives_notes: options.check_index,
            is_in_member: false,
            queue: VecDeque::new(),
            edits: Edits::default(),
            first_record: None,
            unpackers: Unpackers::new(options.threads),
            spare: Vec::new(),
            adaptive: AdaptiveDecoder::default(),
            block_len: 0,
        }
    }

    /// Goes on to the next event, unless the archive has ended.
    pub fn next(&mut self) -> Result<Option<Event>, DecodeError> {
        if !self.is_in_member {
            return self.start_member();
        }
        self.read_ahead();
        match self.queue.pop_front().expect("an empty queue waits for a record") {
            Queued::Note(note) => Ok(Some(note)),
            Queued::Block { header, edits, first_record, offset, submitted } => {
                self.decode_block(header, &edits, offset, submitted)?;
                Ok(Some(Event::Block { edits, first_record, offset }))
            }
            Queued::End { checksum, offset } => {
                self.is_in_member = false;
                Ok(Some(Event::MemberEnd { checksum, offset }))
            }
            Queued::Fail(error) => Err(error),
        }
    }

    /// Whether another block of the member is at hand, so that [`InOrder::next`] will not wait.
    pub fn has_next_block(&mut self) -> bool {
        while self.queue.is_empty() {
            match self.records.has_next_record().and_then(|has_next| Ok(has_next && self.read_record()?)) {
                Ok(true) => {}
                Ok(false) => break,
                Err(error) => self.queue.push_back(Queued::Fail(error)),
            }
        }
        matches!(self.queue.front(), Some(Queued::Block { .. }))
    }

    /// The text of the latest block.
    pub fn block(&self) -> &[u8] {
        self.kept.last(self.block_len)
    }

    /// The bytes of text in the present member's reference.
    pub fn reference_len(&self) -> u64 {
        self.kept.reference_len()
    }

    /// Fills `bytes` from `offset` in that text. A failure shows in [`InOrder::check_reference`].
    pub fn read_reference(&self, offset: u64, bytes: &mut [u8]) {
        self.kept.read_reference(offset, bytes);
    }

    pub fn check_reference(&self) -> Result<(), DecodeError> {
        self.kept.check()
    }

    fn start_member(&mut self) -> Result<Option<Event>, DecodeError> {
        let Some(header) = self.records.next_member()? else { return Ok(None) };
        let offset = self.records.start();
        self.block_len = 0;
        match header.appended.map_or(0, |sequel| sequel.reach) {
            0 => {
                let edits = self.read_reference_edits()?;
                self.kept.start(&header, &edits, self.records.start())?
            }
            reach => self.kept.go_on(reach).map_err(|damage| damage.at(offset))?,
        }
        self.adaptive.start_member(!header.is_version1);
        self.is_in_member = true;
        Ok(Some(Event::MemberStart { offset }))
    }

    fn read_reference_edits(&mut self) -> Result<ReferenceEdits, DecodeError> {
        let mut edits = ReferenceEdits::default();
        while let Some(kind) = self.records.next_reference_edit()? {
            edits.read(kind, self.records.payload()?).map_err(|damage| damage.at(self.records.start()))?;
        }
        Ok(edits)
    }

    fn read_ahead(&mut self) {
        while matches!(self.queue.back(), None | Some(Queued::Block { .. }))
            && self.queue.len() < self.unpackers.depth().min(self.kept.most_blocks())
        {
            match self.read_record() {
                Ok(true) => {}
                Ok(false) => break,
                Err(error) => self.queue.push_back(Queued::Fail(error)),
            }
        }
    }

    /// Reads the next record, unless that might wait while there is other work, and says whether it did.
    fn read_record(&mut self) -> Result<bool, DecodeError> {
        if !self.queue.is_empty() && !self.records.has_next_record()? {
            return Ok(false);
        }
        let (record, offset) = (self.records.next_record()?, self.records.start());
        match record {
            Record::Block(header) => {
                let mut buffers = self.spare.pop().unwrap_or_default();
                self.records.payload()?.clone_into(&mut buffers.payload);
                let (edits, submitted) = (std::mem::take(&mut self.edits), self.unpackers.submit(header, buffers));
                let first_record = self.first_record.take().unwrap_or(offset);
                self.queue.push_back(Queued::Block { header, edits, first_record, offset, submitted });
            }
            Record::Edits(kind) => {
                self.first_record.get_or_insert(offset);
                self.edits.read(kind, self.records.payload()?).map_err(|damage| damage.at(offset))?
            }
            Record::Note(note) if self.gives_notes => {
                let payload = self.records.payload()?.to_vec();
                self.queue.push_back(Queued::Note(Event::Note { note, payload, offset }));
            }
            Record::ReferenceEdit(_) | Record::Note(_) | Record::Skippable => _ = self.records.payload()?,
            Record::End { checksum, .. } => self.queue.push_back(Queued::End { checksum, offset }),
        }
        Ok(true)
    }

    fn decode_block(
        &mut self,
        header: BlockHeader,
        edits: &Edits,
        offset: u64,
        submitted: Submitted,
    ) -> Result<(), DecodeError> {
        let damaged = |damage: Damage| damage.at(offset);
        let buffers = self.unpackers.claim(submitted).map_err(damaged)?;
        edits.check(header.size).map_err(damaged)?;
        self.block_len = 0;
        let mut cursor = self.kept.append(header.size, edits)?;
        let decoded = match header.kind {
            Kind::Stored => {
                cursor.extend(&buffers.payload);
                Ok(())
            }
            Kind::Streams => cursor.replay(&buffers.streams),
            Kind::Terse => terse::read(&buffers.payload, &mut cursor),
            Kind::Adaptive => {
                self.adaptive.prepare(&buffers.payload)?;
                let unused = cursor.split_off_unused();
                self.unpackers.touch_beside(header, unused, || self.adaptive.read(&buffers.payload, &mut cursor))
            }
        };
        drop(cursor);
        self.kept.check()?;
        decoded.map_err(damaged)?;
        self.spare.push(buffers);
        self.spare.truncate(self.kept.most_blocks().saturating_sub(self.queue.len()));
        self.block_len = header.size;
        Ok(())
    }
}
