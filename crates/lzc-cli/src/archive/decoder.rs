//! From an archive back to its bytes.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, BufRead, Read, Write};
use std::path::PathBuf;

use super::fit::Fit;
use super::flush;
use super::unpackers::{Buffers, Ticket, Unpackers};
use crate::codes::adaptive::AdaptiveDecoder;
use crate::codes::terse;
use crate::format::{BlockHeader, Damage, DecodeError, HistoryError, Kind, LineRun, Record, RecordReader, next_check};
use crate::history::{History, InPlace, Reference};
use crate::lines::{Wrapper, read_runs};

/// The choices of a [`Decoder`]. Start from `default()` and set the fields.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct DecodeOptions {
    /// The most threads to use; 0 means one a core. Small archives use none but the caller's.
    pub threads: usize,
    /// A cap in bytes on memory. A member takes 32 MiB more than its window, or than its bytes so far if those are fewer.
    pub memory: Option<u64>,
    /// Where a temporary file with no name may hold what `memory` cannot. Without it, such a member is refused.
    pub spool_directory: Option<PathBuf>,
    /// A cap in bytes on that file. A member that would need more is refused when it gets there.
    pub disk: Option<u64>,
    /// What the members that are patches were made against. Other members ignore it.
    pub reference: Option<Reference>,
}

/// Decompresses an archive of any number of members, reading its source to the end.
///
/// No block's bytes are given out before the block has passed its check, but only the end of the data shows that the
/// archive was whole. The decoder waits for its source only when it has nothing to give out. Any error is final,
/// `WouldBlock` included. See the [crate] page for an example.
#[derive(Debug)]
pub struct Decoder<R> {
    records: RecordReader<R>,
    options: DecodeOptions,
    state: State,
    /// What has been read ahead. An error waits its turn, so that all that comes before it is given out.
    queue: VecDeque<Queued>,
    unpackers: Unpackers,
    spare: Vec<Buffers>,
    history: Option<History>,
    adaptive: AdaptiveDecoder,
    /// The file that the output goes to, and where the next member will start in it.
    output_file: Option<(File, u64)>,
    /// The line ends of the next block.
    line_runs: Vec<LineRun>,
    /// If the latest block has line ends, it is given out in the wrapper's pieces, and this is its size.
    wrapper: Wrapper,
    wrapped: Option<usize>,
    /// How much of the latest block or piece is yet to be given out.
    unread: usize,
    /// The member's bytes so far, without line ends, and their checksum, with them.
    text_len: u64,
    checksum: u32,
}

#[derive(Debug)]
enum State {
    BetweenMembers,
    InMember(Fit),
    Done,
    Failed,
}

#[derive(Debug)]
enum Queued {
    Block { header: BlockHeader, offset: u64, ticket: Ticket },
    Lines(Vec<LineRun>),
    End { checksum: u32, offset: u64 },
    Fail(DecodeError),
}

impl<R: Read> Decoder<R> {
    /// A decoder that uses the cores and has no limit on memory. Nothing is read yet.
    pub fn new(reader: R) -> Self {
        Self::with_options(reader, &DecodeOptions::default())
    }

    /// A decoder with the given limits. Nothing is read yet.
    pub fn with_options(reader: R, options: &DecodeOptions) -> Self {
        Self {
            records: RecordReader::new(reader),
            options: options.clone(),
            state: State::BetweenMembers,
            queue: VecDeque::new(),
            unpackers: Unpackers::new(options.threads),
            spare: Vec::new(),
            history: None,
            adaptive: AdaptiveDecoder::default(),
            output_file: None,
            line_runs: Vec::new(),
            wrapper: Wrapper::default(),
            wrapped: None,
            unread: 0,
            text_len: 0,
            checksum: 0,
        }
    }

    /// Writes all that is left straight from the history, flushes, and returns the number of bytes.
    pub fn write_to(&mut self, mut writer: impl Write) -> Result<u64, DecodeError> {
        let mut written = 0;
        while self.refill()? {
            let is_read_back = self.history.as_mut().is_some_and(|history| history.disk().is_in_place());
            let outcome =
                writer.write_all(self.unread()).and_then(|()| if is_read_back { flush(&mut writer) } else { Ok(()) });
            let len = std::mem::take(&mut self.unread) as u64;
            outcome.inspect_err(|_| self.state = State::Failed).map_err(DecodeError::Write)?;
            self.output_file.iter_mut().for_each(|(_, offset)| *offset += len);
            written += len;
        }
        flush(&mut writer).map_err(DecodeError::Write)?;
        Ok(written)
    }

    /// Like [`write_to`](Self::write_to), for a writer whose bytes, once flushed, are those of `file` from `offset` on.
    ///
    /// What does not fit in memory is then read back from there, and needs no spool. If it turns out to differ, that is
    /// an error. [`DecodeOptions::spool_directory`] must still allow the use of a disk.
    pub fn write_to_file(&mut self, writer: impl Write, file: File, offset: u64) -> Result<u64, DecodeError> {
        self.output_file = Some((file, offset));
        self.write_to(writer)
    }

    /// Lets threads work further ahead, by reading on whenever `is_ready` says that the source would not wait.
    pub(crate) fn read_ahead_while(&mut self, is_ready: impl FnMut() -> bool + Send + 'static) {
        self.records.set_readiness(is_ready);
    }

    /// After a failure between members, where the last whole one ends.
    #[cfg(feature = "cli")]
    pub(crate) fn end_of_members(&self) -> u64 {
        self.records.start()
    }

    fn unread(&self) -> &[u8] {
        let bytes = match (self.wrapped, &self.history) {
            (None, Some(history)) => history.text(),
            _ => self.wrapper.piece(),
        };
        &bytes[bytes.len() - self.unread..]
    }

    /// Decodes until there are unread bytes, and says whether there are.
    fn refill(&mut self) -> Result<bool, DecodeError> {
        while self.unread == 0 {
            let outcome = match self.state {
                State::BetweenMembers => self.start_member(),
                State::InMember(_) if self.wrapped.is_some() => {
                    self.wrap_next_piece();
                    Ok(())
                }
                State::InMember(_) => self.take_queued(),
                State::Done => return Ok(false),
                State::Failed => Err(DecodeError::AlreadyFailed),
            };
            outcome.inspect_err(|_| self.state = State::Failed)?;
        }
        Ok(true)
    }

    fn start_member(&mut self) -> Result<(), DecodeError> {
        let Some(header) = self.records.next_member()? else {
            self.state = State::Done;
            return Ok(());
        };
        let fit = Fit::new(header, &self.options);
        fit.allows(if header.is_version1 { header.window } else { 0 })?;
        let in_place = self.output_file.as_ref().map(|(file, offset)| Ok(InPlace::new(file.try_clone()?, *offset)));
        let in_place = in_place.transpose().map_err(|error| DecodeError::History(HistoryError::File(error)))?;
        fit.start(header, &self.options, in_place, &mut self.history)?;
        self.adaptive.start_member(!header.is_version1);
        (self.state, self.text_len, self.checksum) = (State::InMember(fit), 0, 0);
        Ok(())
    }

    fn take_queued(&mut self) -> Result<(), DecodeError> {
        while matches!(self.queue.back(), None | Some(Queued::Block { .. } | Queued::Lines(_)))
            && self.queue.iter().filter(|queued| matches!(queued, Queued::Block { .. })).count()
                < self.unpackers.depth()
        {
            match self.read_record() {
                Ok(true) => {}
                Ok(false) => break,
                Err(error) => self.queue.push_back(Queued::Fail(error)),
            }
        }
        match self.queue.pop_front().expect("an empty queue waits for a record") {
            Queued::Block { header, offset, ticket } => return self.decode_block(header, offset, ticket),
            Queued::Lines(runs) => self.line_runs = runs,
            Queued::End { checksum, offset } if checksum != self.checksum => {
                let damage = Damage::Check { part: "decoded data", stored: checksum, computed: self.checksum };
                return Err(DecodeError::Damaged { offset, damage });
            }
            Queued::End { .. } => self.state = State::BetweenMembers,
            Queued::Fail(error) => return Err(error),
        }
        Ok(())
    }

    /// Reads the next record, unless that might wait while there is other work, and says whether it did.
    fn read_record(&mut self) -> Result<bool, DecodeError> {
        if !self.queue.is_empty() && !self.records.has_next_record()? {
            return Ok(false);
        }
        let (record, offset) = (self.records.next_record()?, self.records.start());
        let queued = match record {
            Record::Block(header) => {
                let mut buffers = self.spare.pop().unwrap_or_default();
                self.records.payload()?.clone_into(&mut buffers.payload);
                Queued::Block { header, offset, ticket: self.unpackers.submit(header, buffers) }
            }
            Record::Lines { size } => Queued::Lines(
                read_runs(self.records.payload()?, size).map_err(|damage| DecodeError::Damaged { offset, damage })?,
            ),
            Record::Skippable => return self.records.payload().map(|_| true),
            Record::End { checksum, .. } => Queued::End { checksum, offset },
        };
        self.queue.push_back(queued);
        Ok(true)
    }

    fn decode_block(&mut self, header: BlockHeader, offset: u64, ticket: Ticket) -> Result<(), DecodeError> {
        let (State::InMember(fit), Some(history)) = (&self.state, &mut self.history) else {
            unreachable!("a member has started")
        };
        let damaged = |damage| DecodeError::Damaged { offset, damage };
        let (buffers, line_runs) =
            (self.unpackers.claim(ticket).map_err(damaged)?, std::mem::take(&mut self.line_runs));
        fit.allows(self.text_len + header.size as u64)?;
        for &run in &line_runs {
            Damage::at_most("place of a line end", run.last(), header.size).map_err(damaged)?;
            history.disk().note_lines(LineRun { first: self.text_len + run.first, ..run });
        }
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
        self.text_len += header.size as u64;
        if line_runs.is_empty() {
            self.give_out(header.size);
        } else {
            self.wrapper.start(line_runs);
            self.wrapped = Some(header.size);
        }
        Ok(())
    }

    fn wrap_next_piece(&mut self) {
        let text = self.history.as_ref().map_or(&[][..], History::text);
        let len = self.wrapper.next_piece(&text[text.len() - self.wrapped.unwrap_or(0)..]).len();
        self.wrapped.take_if(|_| len == 0);
        self.give_out(len);
    }

    fn give_out(&mut self, len: usize) {
        self.unread = len;
        self.checksum = next_check(self.checksum, self.unread());
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if buffer.is_empty() {
            return Ok(0);
        }
        let len = self.fill_buf()?.read(buffer)?;
        self.consume(len);
        Ok(len)
    }
}

impl<R: Read> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.refill()?;
        Ok(self.unread())
    }

    fn consume(&mut self, amount: usize) {
        self.unread = self.unread.saturating_sub(amount);
    }
}
