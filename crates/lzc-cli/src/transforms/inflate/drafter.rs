//! Cuts the input into plain bytes and drafts. Where it cuts depends on the bytes alone, not on how they arrive.

use super::deflate::{Room, Stop, Tokenizer, Unpacked};
use super::draft::{Draft, Part};
use super::framing::{Header, HeaderFinder};
use crate::format::MAX_PACKET;

/// A draft's text and original bytes together stay below a packet's size, since a script is never much longer than the
/// bytes that it replaces. The margin is for a stored block, which counts on both sides.
const ROOM: usize = MAX_PACKET - (132 << 10);
const MOST_TOKENS: usize = 1 << 19;
/// What a part costs in its draft, and more than its row and the start of its script cost in the packet.
const PART_SIZE: usize = 256;
/// A draft ends where no header follows a stream within so many bytes.
const WIDEST_GAP: usize = 64 << 10;
/// The most input that is taken at once.
const PORTION: usize = 256 << 10;
/// The bytes of a stream that fails are searched again, as long as such streams have cost less than so many times the input.
const MOST_WASTE: u64 = 4;

#[derive(Debug)]
pub enum Stretch {
    Plain(Vec<u8>),
    Draft(Draft),
}

/// The stream that is being read.
#[derive(Debug)]
struct Stream {
    tokenizer: Tokenizer,
    /// Its ranges are still empty.
    part: Part,
    is_gzip: bool,
    /// The length of its text in earlier parts.
    earlier_text: u64,
}

impl Stream {
    /// It starts at `start` in the input, which is at `offset` in the whole, and its lists follow those of `unpacked`.
    fn new(start: usize, offset: u64, is_gzip: bool, unpacked: &Unpacked) -> Self {
        let [bytes, text, tokens, blocks] =
            [start, unpacked.text.len(), unpacked.tokens.len(), unpacked.blocks.len()].map(|start| start..start);
        let tokenizer = Tokenizer::new(8 * start, text.start);
        let (stream, is_first, is_last, is_padded) = (offset + start as u64..0, true, false, false);
        let part = Part { stream, is_first, is_last, bytes, lead_bits: 0, is_padded, text, context: 0, tokens, blocks };
        Self { tokenizer, part, is_gzip, earlier_text: 0 }
    }

    /// The part as far as it has been read into `unpacked`.
    fn part_so_far(&self, unpacked: &Unpacked) -> Part {
        let mut part = self.part.clone();
        (part.bytes.end, part.text.end) = (self.tokenizer.position / 8, unpacked.text.len());
        (part.tokens.end, part.blocks.end) = (unpacked.tokens.len(), unpacked.blocks.len());
        part
    }

    fn text_len(&self, unpacked: &Unpacked) -> u64 {
        self.earlier_text + (unpacked.text.len() - self.part.text.start - self.part.context) as u64
    }
}

#[derive(Debug)]
enum State {
    /// No header starts before this place in the input.
    Searching(usize),
    /// A stream starts at this place.
    Before {
        start: usize,
        is_gzip: bool,
    },
    Reading(Box<Stream>),
    /// Its last block has ended.
    Read(Box<Stream>),
}

/// What a step leads to: the next state, and perhaps a stretch. Or the same state, to wait for more input in.
type Step = Result<(State, Option<Stretch>), State>;

/// The input that has not been given out. A draft starts with its first byte.
#[derive(Debug, Default)]
struct Held {
    buffer: Vec<u8>,
    start: usize,
    /// How much has been given out.
    offset: u64,
}

impl Held {
    fn bytes(&self) -> &[u8] {
        &self.buffer[self.start..]
    }

    fn push(&mut self, bytes: &[u8]) {
        self.buffer.drain(..std::mem::take(&mut self.start));
        self.buffer.extend_from_slice(bytes);
    }

    fn give_out(&mut self, len: usize) -> Vec<u8> {
        let bytes = self.bytes()[..len].to_vec();
        (self.start, self.offset) = (self.start + len, self.offset + len as u64);
        bytes
    }
}

#[derive(Debug)]
pub struct Drafter {
    finder: HeaderFinder,
    input: Held,
    unpacked: Unpacked,
    parts: Vec<Part>,
    state: State,
    streams: u64,
    waste: u64,
}

impl Drafter {
    /// The most that it holds: a draft's lists, and the input that it waits with.
    pub const MEMORY: usize = MAX_PACKET + 4 * MOST_TOKENS + 2 * PORTION;

    pub fn new() -> Self {
        let (finder, unpacked, state) = (HeaderFinder::new(), Unpacked::default(), State::Searching(0));
        Self { finder, input: Held::default(), unpacked, parts: Vec::new(), state, streams: 0, waste: 0 }
    }

    /// How many streams have been met, sound or not.
    pub fn streams(&self) -> u64 {
        self.streams
    }

    pub fn is_idle(&self) -> bool {
        self.input.bytes().is_empty() && matches!(self.state, State::Searching(_))
    }

    /// Lets the first of `bytes` go by without a copy, if nothing is held and they are plain, and returns how many.
    pub fn pass(&mut self, bytes: &[u8]) -> usize {
        if !self.is_idle() {
            return 0;
        }
        let mut plain = self.finder.next_magic(bytes);
        while plain < bytes.len() && Header::of(&bytes[plain..]) == Header::Other {
            plain += 1 + self.finder.next_magic(&bytes[plain + 1..]);
        }
        self.input.offset += plain as u64;
        plain
    }

    /// Takes the first of `bytes`, and returns how many. [`Drafter::next`] must have given all that it has.
    pub fn push(&mut self, bytes: &[u8]) -> usize {
        let len = bytes.len().min(PORTION);
        self.input.push(&bytes[..len]);
        len
    }

    /// The next stretch, unless more input is needed. If `at_end`, none is waited for, and a stream that is cut is plain.
    pub fn next(&mut self, at_end: bool) -> Option<Stretch> {
        loop {
            let step = match std::mem::replace(&mut self.state, State::Searching(0)) {
                State::Searching(from) => self.search(from, at_end),
                State::Before { start, is_gzip } => Ok(self.begin(start, is_gzip)),
                State::Reading(stream) => self.read(stream, at_end),
                State::Read(stream) => self.end(stream, at_end),
            };
            let must_wait = step.is_err();
            let (state, stretch) = step.unwrap_or_else(|state| (state, None));
            self.state = state;
            if must_wait || stretch.is_some() {
                return stretch;
            }
        }
    }

    fn search(&mut self, from: usize, at_end: bool) -> Step {
        let at = from + self.finder.next_magic(&self.input.bytes()[from..]);
        let is_through = at_end && at == self.input.bytes().len();
        let draft_end = self.parts.last().map(|part| part.bytes.end);
        if let Some(end) = draft_end.filter(|end| at > end + WIDEST_GAP || is_through) {
            return Ok((State::Searching(at - end), Some(self.close_draft(end))));
        }
        match Header::of(&self.input.bytes()[at..]) {
            Header::Deflate { len, is_gzip } => {
                self.streams += 1;
                Ok((State::Before { start: at + len, is_gzip }, None))
            }
            Header::Cut if is_through || !at_end => match draft_end {
                None if at > 0 => Ok((State::Searching(0), Some(Stretch::Plain(self.input.give_out(at))))),
                _ => Err(State::Searching(at)),
            },
            header => {
                self.streams += u64::from(header == Header::Encrypted);
                Ok((State::Searching(at + 1), None))
            }
        }
    }

    fn begin(&mut self, start: usize, is_gzip: bool) -> (State, Option<Stretch>) {
        if self.parts.is_empty() && start > 0 {
            return (State::Before { start: 0, is_gzip }, Some(Stretch::Plain(self.input.give_out(start))));
        }
        (State::Reading(Box::new(Stream::new(start, self.input.offset, is_gzip, &self.unpacked))), None)
    }

    fn read(&mut self, mut stream: Box<Stream>, at_end: bool) -> Step {
        let room = Room { bytes: ROOM.saturating_sub(PART_SIZE * self.parts.len()), tokens: MOST_TOKENS };
        match stream.tokenizer.read(self.input.bytes(), &mut self.unpacked, room) {
            Stop::End => Ok((State::Read(stream), None)),
            Stop::Full => Ok(self.make_room(stream)),
            Stop::Starved if !at_end => Err(State::Reading(stream)),
            Stop::Starved | Stop::Malformed => Ok((self.give_up(&stream), None)),
        }
    }

    fn make_room(&mut self, mut stream: Box<Stream>) -> (State, Option<Stretch>) {
        // Start again in a draft of its own, so that a stream is cut in the same places wherever it lies.
        if let Some(end) = self.parts.last().map(|part| part.bytes.end) {
            self.drop_lists_of(&stream.part);
            let state = State::Before { start: stream.part.bytes.start - end, is_gzip: stream.is_gzip };
            return (state, Some(self.close_draft(end)));
        }
        let part = stream.part_so_far(&self.unpacked);
        stream.earlier_text = stream.text_len(&self.unpacked);
        stream.tokenizer.position %= 8;
        let next = stream.tokenizer.carry_over(&self.unpacked);
        let (end, lead_bits) = (part.bytes.end, stream.tokenizer.position);
        stream.part = Part { is_first: false, lead_bits, context: next.text.len(), ..stream.part };
        self.parts.push(part);
        let draft = self.close_draft(end);
        self.unpacked = next;
        (State::Reading(stream), Some(draft))
    }

    fn end(&mut self, stream: Box<Stream>, at_end: bool) -> Step {
        let position = stream.tokenizer.position;
        if stream.is_gzip {
            // The length in the trailer tells a member from noise that happens to decode.
            let len = (stream.text_len(&self.unpacked) as u32).to_le_bytes();
            match self.input.bytes().get(position.div_ceil(8) + 4..position.div_ceil(8) + 8) {
                None if !at_end => return Err(State::Read(stream)),
                Some(stated) if stated == len => (),
                _ => return Ok((self.give_up(&stream), None)),
            }
        }
        let mut part = Part { is_last: true, ..stream.part_so_far(&self.unpacked) };
        part.stream.end = self.input.offset + position.div_ceil(8) as u64;
        part.is_padded = position.is_multiple_of(8) || self.input.bytes()[position / 8] >> (position % 8) == 0;
        if part.is_padded {
            part.bytes.end = position.div_ceil(8);
        }
        let end = part.bytes.end;
        self.parts.push(part);
        Ok((State::Searching(end), None))
    }

    /// Leaves the stream's present part as plain bytes. If it was cut short, other streams may start within those.
    fn give_up(&mut self, stream: &Stream) -> State {
        let part = stream.part_so_far(&self.unpacked);
        self.drop_lists_of(&part);
        self.waste += (part.bytes.len() + part.text.len()) as u64;
        let may_search_again = self.waste <= MOST_WASTE * (self.input.offset + MAX_PACKET as u64);
        State::Searching(if may_search_again { part.bytes.start } else { part.bytes.end })
    }

    fn drop_lists_of(&mut self, part: &Part) {
        self.unpacked.text.truncate(part.text.start);
        self.unpacked.tokens.truncate(part.tokens.start);
        self.unpacked.blocks.truncate(part.blocks.start);
    }

    fn close_draft(&mut self, end: usize) -> Stretch {
        let (mut unpacked, parts) = (std::mem::take(&mut self.unpacked), std::mem::take(&mut self.parts));
        unpacked.text.shrink_to_fit();
        unpacked.tokens.shrink_to_fit();
        unpacked.blocks.shrink_to_fit();
        Stretch::Draft(Draft { original: self.input.give_out(end), unpacked, parts })
    }
}
