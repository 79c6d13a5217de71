//! Inflates the streams that a patch lists in its reference.

use super::deflate::{Room, Stop, Tokenizer, Unpacked};
use crate::format::{Damage, Failure, HistoryError};
use crate::transforms::access::{KeepInflated, ReadOnce};

/// So much of the reference is read at a time, and so much is inflated before it is passed on.
const READ: usize = 128 << 10;
const ROOM: Room = Room { bytes: 512 << 10, tokens: 1 << 17 };

/// Puts all of `reading` into `inflated`, with a stream after each of the `gaps`.
///
/// It reads to the end even if a stream is not there, since the reference may just be the wrong one.
pub fn inflate_streams(
    reading: &mut impl ReadOnce,
    gaps: &[u64],
    inflated: &mut impl KeepInflated,
) -> Result<Result<(), Damage>, Failure> {
    let (mut input, mut soundness) = (Input { reading, buffer: Vec::new(), start: 0, offset: 0 }, Ok(()));
    for &gap in gaps {
        let start = input.offset + gap;
        input.pass_to(start, inflated)?;
        if !inflate_stream(&mut input, inflated)? {
            soundness = Err(Damage::Field { field: "start of a stream in the reference", value: start });
            break;
        }
    }
    input.pass_to(u64::MAX, inflated)?;
    Ok(soundness)
}

struct Input<'a> {
    reading: &'a mut dyn ReadOnce,
    buffer: Vec<u8>,
    /// Where the next byte lies in the buffer, and in the reference.
    start: usize,
    offset: u64,
}

impl Input<'_> {
    fn bytes(&self) -> &[u8] {
        &self.buffer[self.start..]
    }

    fn consume(&mut self, len: usize) {
        (self.start, self.offset) = (self.start + len, self.offset + len as u64);
    }

    /// Says whether there was more.
    fn read_on(&mut self) -> Result<bool, HistoryError> {
        self.buffer.drain(..std::mem::take(&mut self.start));
        let (held, len) = (self.buffer.len(), self.reading.left().min(READ as u64) as usize);
        self.buffer.resize(held + len, 0);
        self.reading.fill(&mut self.buffer[held..]).map(|()| len > 0)
    }

    /// Takes the bytes before `end` as they are, as far as there are any.
    fn pass_to(&mut self, end: u64, inflated: &mut impl KeepInflated) -> Result<(), HistoryError> {
        while self.offset < end && (!self.bytes().is_empty() || self.read_on()?) {
            let len = (end - self.offset).min(self.bytes().len() as u64) as usize;
            inflated.add_rest(self.offset, &self.bytes()[..len]);
            self.consume(len);
        }
        Ok(())
    }
}

/// Says whether the stream is sound.
fn inflate_stream(input: &mut Input, inflated: &mut impl KeepInflated) -> Result<bool, Failure> {
    let (mut tokenizer, mut unpacked, mut context) = (Tokenizer::new(0, 0), Unpacked::default(), 0);
    loop {
        match tokenizer.read(input.bytes(), &mut unpacked, ROOM) {
            Stop::End => {
                input.consume(tokenizer.position.div_ceil(8));
                return inflated.add_contents(&unpacked.text[context..]).map(|()| true);
            }
            Stop::Full => {
                inflated.add_contents(&unpacked.text[context..])?;
                unpacked = tokenizer.carry_over(&unpacked);
                context = unpacked.text.len();
                input.consume(tokenizer.position / 8);
                tokenizer.position %= 8;
            }
            Stop::Starved if input.read_on()? => {}
            Stop::Starved | Stop::Malformed => return Ok(false),
        }
    }
}
