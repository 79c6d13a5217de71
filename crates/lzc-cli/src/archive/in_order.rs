//! Turns the phrases of an archive into text, block after block, with the history at hand.

use std::collections::VecDeque;
use std::fs::File;
use std::io::Read;

use super::decode_options::DecodeOptions;
use super::fit::Fit;
use super::unpackers::{Buffers, Ticket, Unpackers};
use crate::codes::adaptive::AdaptiveDecoder;
use crate::codes::terse;
use crate::format::{BlockHeader, Damage, DecodeError, HistoryError, Kind, Record, RecordReader};
use crate::history::{History, InPlace};
use crate::transforms::Edits;

/// What comes next in an archive. Offsets are those of the records.
#[derive(Debug)]
pub(super) enum Event {
    MemberStart,
    /// A block has been decoded, and is [`InOrder::block`].
    Block {
        edits: Edits,
        offset: u64,
    },
    MemberEnd {
        checksum: u32,
        offset: u64,
    },
}

/// It waits for its source only when it has nothing else to do. It must not be used after an error.
#[derive(Debug)]
pub(super) struct InOrder<R> {
    pub records: RecordReader<R>,
    options: DecodeOptions,
    /// How the present member is decoded, if there is one.
    member: Option<Fit>,
    /// What has been read ahead. An error waits its turn, so that all that comes before it is given out.
    queue: VecDeque<Queued>,
    /// The edits of the block that is yet to be read.
    edits: Edits,
    unpackers: Unpackers,
    spare: Vec<Buffers>,
    history: Option<History>,
    adaptive: AdaptiveDecoder,
    /// The file that the output goes to, and where its next byte will lie.
    pub output_file: Option<(File, u64)>,
    /// The member's text so far, and the latest block's part of it.
    text_len: u64,
    block_len: usize,
}

#[derive(Debug)]
enum Queued {
    Block { header: BlockHeader, edits: Edits, offset: u64, ticket: Ticket },
    End { checksum: u32, offset: u64 },
    Fail(DecodeError),
}

impl<R: Read> InOrder<R> {
    pub fn new(records: RecordReader<R>, options: &DecodeOptions) -> Self {
        Self {
            records,
            options: options.clone(),
            member: None,
            queue: VecDeque::new(),
            edits: Edits::default(),
            unpackers: Unpackers::new(options.threads),
            spare: Vec::new(),
            history: None,
            adaptive: AdaptiveDecoder::default(),
            output_file: None,
            text_len: 0,
            block_len: 0,
        }
    }

    /// Goes on to the next event, unless the archive has ended.
    pub fn next(&mut self) -> Result<Option<Event>, DecodeError> {
        if self.member.is_none() {
            return self.start_member();
        }
        self.read_ahead();
        match self.queue.pop_front().expect("an empty queue waits for a record") {
            Queued::Block { header, edits, offset, ticket } => {
                self.decode_block(header, &edits, offset, ticket)?;
                Ok(Some(Event::Block { edits, offset }))
            }
            Queued::End { checksum, offset } => {
                self.member = None;
                Ok(Some(Event::MemberEnd { checksum, offset }))
            }
            Queued::Fail(error) => Err(error),
        }
    }

    /// The text of the latest block.
    pub fn block(&self) -> &[u8] {
        let text = self.history.as_ref().map_or(&[][..], History::text);
        &text[text.len() - self.block_len..]
    }

    /// Whether the history may be read back from the output file.
    pub fn reads_output_back(&mut self) -> bool {
        self.history.as_mut().is_some_and(|history| history.disk().is_in_place())
    }

    fn start_member(&mut self) -> Result<Option<Event>, DecodeError> {
        let Some(header) = self.records.next_member()? else { return Ok(None) };
        let fit = Fit::new(header, &self.options);
        fit.allows(if header.is_version1 { header.window } else { 0 })?;
        let in_place = self.output_file.as_ref().map(|(file, offset)| Ok(InPlace::new(file.try_clone()?, *offset)));
        let in_place = in_place.transpose().map_err(|error| DecodeError::History(HistoryError::File(error)))?;
        (self.text_len, self.block_len) = (0, 0);
        fit.start(header, &self.options, in_place, &mut self.history)?;
        self.adaptive.start_member(!header.is_version1);
        self.member = Some(fit);
        Ok(Some(Event::MemberStart))
    }

    fn read_ahead(&mut self) {
        while matches!(self.queue.back(), None | Some(Queued::Block { .. }))
            && self.queue.len() < self.unpackers.depth()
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
                let (edits, ticket) = (std::mem::take(&mut self.edits), self.unpackers.submit(header, buffers));
                self.queue.push_back(Queued::Block { header, edits, offset, ticket });
            }
            Record::Edits(kind) => {
                self.edits.read(kind, self.records.payload()?).map_err(|damage| damage.at(offset))?
            }
            Record::Skippable => _ = self.records.payload()?,
            Record::End { checksum, .. } => self.queue.push_back(Queued::End { checksum, offset }),
        }
        Ok(true)
    }

    fn decode_block(
        &mut self,
        header: BlockHeader,
        edits: &Edits,
        offset: u64,
        ticket: Ticket,
    ) -> Result<(), DecodeError> {
        let (Some(fit), Some(history)) = (&self.member, &mut self.history) else {
            unreachable!("a member has started")
        };
        let damaged = |damage: Damage| damage.at(offset);
        let buffers = self.unpackers.claim(ticket).map_err(damaged)?;
        fit.allows(self.text_len + header.size as u64)?;
        edits.check(header.size).map_err(damaged)?;
        history.disk().note_edits(self.text_len, edits);
        self.block_len = 0;
        let mut cursor = history.append(header.size)?;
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
        // A failed read of the disk looks like damage to the block.
        history.disk().check()?;
        decoded.map_err(damaged)?;
        self.spare.push(buffers);
        (self.text_len, self.block_len) = (self.text_len + header.size as u64, header.size);
        Ok(())
    }
}
