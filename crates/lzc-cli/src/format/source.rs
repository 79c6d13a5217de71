//! The bytes of an archive as they come in, held until a whole record is there.

use std::io::{self, Read, Seek, SeekFrom};

use super::DecodeError;

/// How much a read asks for beyond what is needed: at first, and at most. More lets threads work further ahead.
const FIRST_AHEAD: usize = 8 << 10;
const MOST_AHEAD: usize = 1 << 20;
/// The most where the source can say that it has more, and so need not be asked for much at a time.
const MOST_AHEAD_IF_READY: usize = 64 << 10;

/// Whether a read may wait for the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Patience {
    Wait,
    DoNotWait,
}

/// Says whether a read would return at once.
type Readiness = Box<dyn FnMut() -> bool + Send>;

pub(super) struct Source<R> {
    reader: R,
    is_ready: Option<Readiness>,
    /// `buffer[start..end]` has been read and not yet passed.
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    ahead: usize,
    /// How many bytes have been passed.
    offset: u64,
}

impl<R: Read> Source<R> {
    pub fn new(reader: R, offset: u64) -> Self {
        Self { reader, is_ready: None, buffer: Vec::new(), start: 0, end: 0, ahead: FIRST_AHEAD, offset }
    }

    pub fn set_readiness(&mut self, is_ready: Readiness) {
        self.is_ready = Some(is_ready);
    }

    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// All that is held.
    pub fn held(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// Reads until `len` bytes are held, and says whether they are. If not, the input has ended or a read might wait.
    pub fn hold(&mut self, len: usize, patience: Patience) -> Result<bool, DecodeError> {
        while self.held().len() < len {
            if patience == Patience::DoNotWait && !self.is_ready.as_mut().is_some_and(|is_ready| is_ready()) {
                return Ok(false);
            }
            if self.start > 0 {
                self.buffer.copy_within(self.start..self.end, 0);
                (self.start, self.end) = (0, self.end - self.start);
            }
            // The buffer grows with the bytes that arrive, never on the word of a head.
            let offered = len.min(self.buffer.len().max(2 * self.end)) + self.ahead;
            self.buffer.resize(self.buffer.len().max(offered), 0);
            match self.reader.read(&mut self.buffer[self.end..offered]) {
                Ok(0) => return Ok(false),
                Ok(got) => self.end += got,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(DecodeError::Read(error)),
            }
            if self.end == offered {
                self.ahead =
                    (2 * self.ahead).min(if self.is_ready.is_some() { MOST_AHEAD_IF_READY } else { MOST_AHEAD });
            }
        }
        Ok(true)
    }

    /// The next `len` bytes, which the input must have.
    pub fn peek(&mut self, len: usize) -> Result<&[u8], DecodeError> {
        match self.hold(len, Patience::Wait)? {
            true => Ok(&self.held()[..len]),
            false => Err(DecodeError::Truncated { offset: self.offset + self.held().len() as u64 }),
        }
    }

    /// Passes the next `len` bytes, which the input must have, and returns them.
    pub fn take(&mut self, len: usize) -> Result<&[u8], DecodeError> {
        self.peek(len)?;
        (self.start, self.offset) = (self.start + len, self.offset + len as u64);
        Ok(&self.buffer[self.start - len..self.start])
    }
}

impl<R: Read + Seek> Source<R> {
    /// Goes to `offset`, without a read if the buffer still has that.
    pub fn seek_to(&mut self, offset: u64) -> Result<(), DecodeError> {
        match (offset + self.start as u64).checked_sub(self.offset).filter(|&index| index <= self.end as u64) {
            Some(index) => self.start = index as usize,
            None => {
                self.reader.seek(SeekFrom::Start(offset)).map_err(DecodeError::Read)?;
                (self.start, self.end, self.ahead) = (0, 0, FIRST_AHEAD);
            }
        }
        self.offset = offset;
        Ok(())
    }

    /// Passes the next `len` bytes, of an input of `total`, without reading those that are not held yet.
    pub fn seek_past(&mut self, len: usize, total: u64) -> Result<(), DecodeError> {
        let held = self.held().len().min(len);
        self.take(held)?;
        let rest = ((len - held) as u64).min(total.saturating_sub(self.offset));
        if rest > 0 {
            self.reader.seek_relative(rest as i64).map_err(DecodeError::Read)?;
            (self.offset, self.start, self.end, self.ahead) = (self.offset + rest, 0, 0, FIRST_AHEAD);
        }
        Ok(())
    }
}

impl<R> std::fmt::Debug for Source<R> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Source").field("offset", &self.offset).finish_non_exhaustive()
    }
}
