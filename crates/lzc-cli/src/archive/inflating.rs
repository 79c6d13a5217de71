//! The encoder's input under `Options::inflate`: it passes the inflater on its way into the pipeline.

use std::io::{self, Read, Write};

use super::pipeline::Pipeline;
use super::retry::read_until_full;
use crate::format::{EncodeError, next_check};
use crate::transforms::{Inflater, Piece, StreamCounts};

/// So much is read at a time, so that it is searched for headers while it is still in the cache.
const READ: usize = 256 << 10;

/// The size and the CRC-32 of the input so far.
#[derive(Clone, Copy, Debug)]
pub(super) struct Original {
    pub len: u64,
    pub checksum: u32,
}

#[derive(Debug)]
pub(super) struct Inflating {
    inflater: Inflater,
    /// As long as the pipeline has got the input itself, it has these figures, and they are not worked out twice.
    original: Option<Original>,
    has_packets: bool,
    buffer: Vec<u8>,
}

impl Inflating {
    pub fn new(memory: usize) -> Self {
        Self { inflater: Inflater::new(memory), original: None, has_packets: false, buffer: Vec::new() }
    }

    pub fn original(&self) -> Option<Original> {
        self.original
    }

    pub fn counts(&self) -> StreamCounts {
        self.inflater.counts()
    }

    /// Reads once, and says whether more may follow. Plain bytes go straight into the history.
    pub fn read<W: Write>(
        &mut self,
        reader: &mut impl Read,
        pipeline: &mut Pipeline<W>,
    ) -> Result<io::Result<bool>, EncodeError> {
        let mut buffer = std::mem::take(&mut self.buffer);
        let (len, has_more) = if self.inflater.is_idle() {
            pipeline.take(|room| self.read_plain(reader, room, &mut buffer))?
        } else {
            buffer.resize(READ, 0);
            read_until_full(reader, &mut buffer)
        };
        self.write_all(&buffer[..len], pipeline)?;
        self.buffer = buffer;
        Ok(has_more)
    }

    /// Fills `room` up to the first header. What was read from there on is put in `rest`, and its length is returned too.
    fn read_plain(
        &mut self,
        reader: &mut impl Read,
        room: &mut [u8],
        rest: &mut Vec<u8>,
    ) -> (usize, (usize, io::Result<bool>)) {
        let mut filled = 0;
        for chunk in room.chunks_mut(READ) {
            let (len, has_more) = read_until_full(reader, chunk);
            let plain = self.inflater.pass(&chunk[..len]);
            self.count(&chunk[..plain]);
            filled += plain;
            if plain < len || !matches!(has_more, Ok(true)) {
                chunk[plain..len].clone_into(rest);
                return (filled, (rest.len(), has_more));
            }
        }
        (filled, (0, Ok(true)))
    }

    pub fn write_all<W: Write>(&mut self, mut bytes: &[u8], pipeline: &mut Pipeline<W>) -> Result<(), EncodeError> {
        while !bytes.is_empty() {
            let plain = self.inflater.pass(bytes);
            self.count(&bytes[..plain]);
            pipeline.take_all(&bytes[..plain])?;
            if plain < bytes.len() {
                self.original.get_or_insert(Original { len: pipeline.taken(), checksum: pipeline.checksum() });
            }
            let pushed = self.inflater.push(&bytes[plain..]);
            self.count(&bytes[plain..][..pushed]);
            bytes = &bytes[plain + pushed..];
            self.pass_on(false, pipeline)?;
        }
        Ok(())
    }

    /// Gives the pipeline the pieces that are ready. If `at_end`, that is all of them.
    pub fn pass_on<W: Write>(&mut self, at_end: bool, pipeline: &mut Pipeline<W>) -> Result<(), EncodeError> {
        let len = self.original.map_or(0, |original| original.len);
        while let Some(piece) = self.inflater.next(at_end, pipeline.workers_for(len)) {
            match piece {
                Piece::Plain(bytes) => pipeline.take_all(&bytes)?,
                Piece::Packet { text, original_len } => {
                    self.has_packets = true;
                    pipeline.take_packet(&text, original_len)?;
                }
            }
        }
        self.original.take_if(|_| !self.has_packets && self.inflater.is_idle());
        Ok(())
    }

    fn count(&mut self, bytes: &[u8]) {
        if let Some(Original { len, checksum }) = &mut self.original {
            (*len, *checksum) = (*len + bytes.len() as u64, next_check(*checksum, bytes));
        }
    }
}
