//! From an archive back to its bytes.

use std::fs::File;
use std::io::{self, BufRead, Read, Write};

use super::decode_options::DecodeOptions;
use super::in_order::{Event, InOrder};
use super::retry::flush;
use crate::format::{Damage, DecodeError, RecordReader, next_check};
use crate::index::IndexChecker;
use crate::transforms::Restorer;

/// Decompresses an archive of any number of members, reading its source to the end.
///
/// No block's bytes are given out before the block has passed its check, but only the end of the data shows that the
/// archive was whole. The decoder waits for its source only when it has nothing to give out. Any error is final,
/// `WouldBlock` included. See the [crate] page for an example.
#[derive(Debug)]
pub struct Decoder<R> {
    text: InOrder<R>,
    restorer: Restorer,
    state: State,
    /// How much of the restorer's piece is yet to be given out.
    unread: usize,
    /// The checksum of the member's bytes so far.
    checksum: u32,
    /// There is one only if the options ask for it.
    index: Option<Box<IndexChecker>>,
}

#[derive(Debug)]
enum State {
    Decoding,
    /// The packets before the failure are still to be given out.
    Failing(DecodeError),
    Done,
    Failed,
}

impl<R: Read> Decoder<R> {
    /// A decoder that uses the cores and has no limit on memory. Nothing is read yet.
    pub fn new(reader: R) -> Self {
        Self::with_options(reader, &DecodeOptions::default())
    }

    /// A decoder with the given limits. Nothing is read yet.
    pub fn with_options(reader: R, options: &DecodeOptions) -> Self {
        let text = InOrder::new(RecordReader::new(reader), options);
        let restorer = Restorer::new(text.unpackers.workers.clone());
        let index = options.check_index.then(|| Box::new(IndexChecker::new(0, unpack_note)));
        Self { text, restorer, state: State::Decoding, unread: 0, checksum: 0, index }
    }

    /// Writes all that is left straight from the history, flushes, and returns the number of bytes.
    pub fn write_to(&mut self, mut writer: impl Write) -> Result<u64, DecodeError> {
        let mut written = 0;
        while self.refill()? {
            let is_read_back = self.text.kept.reads_output_back();
            let outcome =
                writer.write_all(self.unread()).and_then(|()| if is_read_back { flush(&mut writer) } else { Ok(()) });
            let len = std::mem::take(&mut self.unread) as u64;
            outcome.inspect_err(|_| self.state = State::Failed).map_err(DecodeError::Write)?;
            if let Some((_, offset)) = &mut self.text.kept.output_file {
                *offset += len;
            }
            written += len;
        }
        flush(&mut writer).map_err(DecodeError::Write)?;
        Ok(written)
    }

    /// Like [`write_to`](Self::write_to), for a writer whose bytes, once flushed, are those of `file` from `offset` on.
    ///
    /// The older part of the window is then read back from there, and needs neither memory nor a spool. If it turns out to
    /// differ, that is an error. A window beyond the cap on memory still needs [`DecodeOptions::spool_directory`].
    pub fn write_to_file(&mut self, writer: impl Write, file: File, offset: u64) -> Result<u64, DecodeError> {
        self.text.kept.output_file = Some((file.into(), offset));
        self.write_to(writer)
    }

    /// Lets threads work further ahead, by reading on whenever `is_ready` says that the source would not wait.
    pub(crate) fn read_ahead_while(&mut self, is_ready: impl FnMut() -> bool + Send + 'static) {
        self.text.records.set_readiness(is_ready);
    }

    /// After a failure between members, where the last whole one ends.
    #[cfg(feature = "cli")]
    pub(crate) fn end_of_members(&self) -> u64 {
        self.text.records.start()
    }

    fn unread(&self) -> &[u8] {
        if self.unread == 0 {
            return &[];
        }
        let piece = self.restorer.piece(self.text.block());
        &piece[piece.len() - self.unread..]
    }

    /// Decodes until there are unread bytes, and says whether there are.
    fn refill(&mut self) -> Result<bool, DecodeError> {
        while self.unread == 0 {
            match std::mem::replace(&mut self.state, State::Failed) {
                State::Decoding => self.state = self.advance().unwrap_or_else(State::Failing),
                State::Failing(error) => {
                    self.restorer.rebuild_held();
                    if !self.restorer.advance_in_rebuilt()? {
                        return Err(error);
                    }
                    (self.unread, self.state) = (self.restorer.piece(&[]).len(), State::Failing(error));
                }
                State::Done => {
                    self.state = State::Done;
                    return Ok(false);
                }
                State::Failed => return Err(DecodeError::AlreadyFailed),
            }
        }
        Ok(true)
    }

    /// Makes the next piece of the present block, or goes on to what follows it.
    fn advance(&mut self) -> Result<State, DecodeError> {
        if self.restorer.advance(self.text.block())? {
            let piece = self.restorer.piece(self.text.block());
            (self.unread, self.checksum) = (piece.len(), next_check(self.checksum, piece));
            if let Some(index) = &mut self.index {
                index.bytes(piece);
            }
            return Ok(State::Decoding);
        }
        if self.restorer.holds_packets() && !self.text.has_next_block() {
            self.restorer.rebuild_held();
            return Ok(State::Decoding);
        }
        let event = self.text.next()?;
        event.as_ref().map_or(Ok(()), |event| self.check_index(event))?;
        match event {
            Some(Event::Note { .. }) => {}
            Some(Event::MemberStart { .. }) => self.checksum = 0,
            Some(Event::Block { edits, offset, .. }) => {
                self.restorer.set_memory(self.text.kept.spare_memory());
                self.restorer.begin(offset, self.text.block().len(), &edits)?;
            }
            Some(Event::MemberEnd { checksum: stored, offset }) => {
                self.restorer.end().map_err(|damage| damage.at(offset))?;
                if stored != self.checksum {
                    return Err(Damage::Check { part: "decoded data", stored, computed: self.checksum }.at(offset));
                }
            }
            None => return Ok(State::Done),
        }
        Ok(State::Decoding)
    }

    fn check_index(&mut self, event: &Event) -> Result<(), DecodeError> {
        let Some(index) = &mut self.index else { return Ok(()) };
        match *event {
            Event::MemberStart { offset } => **index = IndexChecker::new(offset, unpack_note),
            Event::Block { ref edits, first_record, .. } => index.block(first_record, self.text.block().len(), edits),
            Event::Note { note, ref payload, offset } => {
                index.note(note, offset, payload).map_err(|it| it.at(offset))?
            }
            Event::MemberEnd { offset, .. } => index.end().map_err(|damage| damage.at(offset))?,
        }
        Ok(())
    }
}

/// What the archive inside a note decodes to, if it is sound and that is at most `limit` bytes.
pub(crate) fn unpack_note(archive: &[u8], limit: usize) -> Option<Vec<u8>> {
    let (options, mut bytes) = (DecodeOptions { threads: 1, ..DecodeOptions::default() }, Vec::new());
    Decoder::with_options(archive, &options).take(limit as u64 + 1).read_to_end(&mut bytes).ok()?;
    (bytes.len() <= limit).then_some(bytes)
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
