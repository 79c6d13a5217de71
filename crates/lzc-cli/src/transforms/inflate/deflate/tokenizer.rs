//! Reads a deflate stream into its text, tokens and blocks. It can stop before any token, and go on later.

use super::bits::{BitSink, BitSource};
use super::codes::{CodeLengths, SymbolTable};
use super::token::{END_OF_BLOCK, LONGEST, MAIN_SYMBOLS, Token, distance_span, length_span};

/// The most bits of a token: two codes and their extra bits.
const TOKEN_BITS: usize = 48;
/// Matches are copied in pieces of this size, which may pass their end.
const PIECE: usize = 16;

/// How a block's bytes are written.
#[derive(Clone, Debug)]
pub enum Coding {
    /// The padding is the bits before the block's length.
    Stored {
        padding: u8,
    },
    Fixed,
    /// The header is the bits after the block's type, padded with zeros.
    Dynamic {
        header: Box<[u8]>,
    },
}

/// A block, or as much of one as was read between two stops for lack of room.
#[derive(Clone, Debug)]
pub struct Block {
    pub is_last: bool,
    pub coding: Coding,
    /// Its bytes of text, and its tokens. A stored block has no tokens.
    pub len: usize,
    pub tokens: usize,
    /// Whether its header, and whether its end, are in this part.
    pub has_start: bool,
    pub has_end: bool,
}

/// What has been read, of one stream or of several.
#[derive(Debug, Default)]
pub struct Unpacked {
    pub text: Vec<u8>,
    pub tokens: Vec<Token>,
    pub blocks: Vec<Block>,
}

/// When to stop. A stored block is read whole, so it may pass `bytes` by twice its length.
#[derive(Clone, Copy, Debug)]
pub struct Room {
    /// For the text, the input up to the position, and the list of blocks.
    pub bytes: usize,
    pub tokens: usize,
}

/// Why reading has stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    End,
    Full,
    /// More input is needed.
    Starved,
    Malformed,
}

#[derive(Debug)]
struct Tables {
    main: SymbolTable,
    distances: SymbolTable,
}

/// The state of one stream.
#[derive(Debug)]
pub struct Tokenizer {
    /// The next bit of the input.
    pub position: usize,
    /// Where the stream's text starts, or the part of it that is kept.
    pub floor: usize,
    /// The codes of the last block, while that has not ended.
    tables: Option<Box<Tables>>,
}

impl Tokenizer {
    pub fn new(position: usize, floor: usize) -> Self {
        Self { position, floor, tables: None }
    }

    /// After [`Stop::Full`]: the place to go on in, which starts with the text that matches can still reach.
    pub fn carry_over(&mut self, full: &Unpacked) -> Unpacked {
        let kept = full.text.len().saturating_sub(super::token::WINDOW).max(self.floor);
        let open = full.blocks.last().filter(|_| self.tables.is_some());
        let rest = open.map(|block| Block { len: 0, tokens: 0, has_start: false, ..block.clone() });
        self.floor = 0;
        Unpacked { text: full.text[kept..].to_vec(), tokens: Vec::new(), blocks: Vec::from_iter(rest) }
    }

    /// Reads on. Where it stops for any reason but [`Stop::Starved`] does not depend on how much input there is.
    pub fn read(&mut self, input: &[u8], into: &mut Unpacked, room: Room) -> Stop {
        loop {
            let bytes = room.bytes.saturating_sub(into.blocks.len() * size_of::<Block>());
            let mut bits = BitSource { bytes: input, position: self.position };
            let outcome = match &self.tables {
                Some(tables) => {
                    let outcome = read_tokens(&mut bits, tables, self.floor, into, Room { bytes, ..room });
                    self.position = bits.position;
                    outcome.map(|()| None)
                }
                None if into.text.len() + self.position / 8 >= bytes => Err(Stop::Full),
                None => start_block(&mut bits, into),
            };
            match outcome {
                Ok(tables) => (self.tables, self.position) = (tables, bits.position),
                Err(stop) => return stop,
            }
            if into.blocks.last().is_some_and(|block| block.is_last && block.has_end) {
                return Stop::End;
            }
        }
    }
}

/// What a failure near `bits` means: the zeros past the input's end may have caused it.
fn failure(bits: &BitSource) -> Stop {
    if bits.has(TOKEN_BITS) { Stop::Malformed } else { Stop::Starved }
}

/// Reads a block's header and returns its codes, or reads all of a stored block.
fn start_block(bits: &mut BitSource, into: &mut Unpacked) -> Result<Option<Box<Tables>>, Stop> {
    let (is_last, kind) = (bits.take(1) == 1, bits.take(2));
    let block = |coding| Block { is_last, coding, len: 0, tokens: 0, has_start: true, has_end: false };
    let (coding, lengths) = match kind {
        0 => {
            let padding = bits.take(bits.position.wrapping_neg() % 8) as u8;
            let len = bits.take(16);
            if bits.take(16) != len ^ 0xffff {
                return Err(failure(bits));
            }
            let start = bits.position / 8;
            into.text.extend_from_slice(bits.bytes.get(start..start + len).ok_or(Stop::Starved)?);
            bits.position += 8 * len;
            into.blocks.push(Block { len, has_end: true, ..block(Coding::Stored { padding }) });
            return Ok(None);
        }
        1 => (Coding::Fixed, CodeLengths::fixed()),
        2 => {
            let (start, mut header) = (*bits, Vec::new());
            let lengths = CodeLengths::read(bits).ok_or_else(|| failure(bits))?;
            let mut sink = BitSink::new(&mut header);
            sink.copy(start, bits.position - start.position);
            sink.pad(0);
            (Coding::Dynamic { header: header.into() }, lengths)
        }
        _ => return Err(failure(bits)),
    };
    if !bits.has(0) {
        return Err(Stop::Starved);
    }
    into.blocks.push(block(coding));
    Ok(Some(Box::new(Tables {
        main: SymbolTable::new(&lengths.main),
        distances: SymbolTable::new(&lengths.distances),
    })))
}

/// Reads tokens up to the end of their block. `source` stays before the one that it could not take.
fn read_tokens(
    source: &mut BitSource,
    tables: &Tables,
    floor: usize,
    into: &mut Unpacked,
    room: Room,
) -> Result<(), Stop> {
    let Unpacked { text, tokens, blocks } = into;
    let (start, first_token) = (text.len(), tokens.len());
    let (mut bits, mut end) = (*source, start);
    let outcome = loop {
        if end + bits.position / 8 >= room.bytes || tokens.len() >= room.tokens {
            break Err(Stop::Full);
        }
        if text.len() < end + LONGEST + PIECE {
            text.resize(end + 16 * LONGEST, 0);
        }
        let word = bits.peek();
        let Some((symbol, mut width)) = tables.main.read(word) else { break Err(failure(&bits)) };
        if symbol <= END_OF_BLOCK {
            if !bits.has(width) {
                break Err(Stop::Starved);
            }
            bits.position += width;
            if symbol == END_OF_BLOCK {
                break Ok(());
            }
            text[end] = symbol as u8;
            tokens.push(Token::LITERAL);
            end += 1;
            continue;
        }
        let token = read_match(word, symbol, &mut width, tables);
        let Some(token) = token.filter(|token| token.distance() <= end - floor && bits.has(width)) else {
            break Err(failure(&bits));
        };
        bits.position += width;
        copy_match(text, end, token);
        tokens.push(token);
        end += token.len();
    };
    text.truncate(end);
    *source = bits;
    let block = blocks.last_mut().expect("the block that the tables belong to");
    block.len += end - start;
    block.tokens += tokens.len() - first_token;
    block.has_end = outcome.is_ok();
    outcome
}

/// The match whose length has `symbol`, which took `width` bits of `word`. `width` grows by the rest.
#[inline(always)]
fn read_match(word: u64, symbol: usize, width: &mut usize, tables: &Tables) -> Option<Token> {
    let value = |(least, extra_bits): (usize, usize), width: &mut usize| {
        let extra = (word >> *width) as usize & ((1 << extra_bits) - 1);
        *width += extra_bits;
        least + extra
    };
    let len = value(length_span(symbol), width);
    // The longest match can be spelt in a second way, which a token could not tell from the first.
    if symbol >= MAIN_SYMBOLS || (len == LONGEST && symbol != MAIN_SYMBOLS - 1) {
        return None;
    }
    let (symbol, code_width) = tables.distances.read(word >> *width)?;
    *width += code_width;
    Some(Token::matching(len, value(distance_span(symbol), width)))
}

#[inline(always)]
fn copy_match(text: &mut [u8], start: usize, token: Token) {
    let (end, distance) = (start + token.len(), token.distance());
    if distance >= PIECE {
        for at in (start..end).step_by(PIECE) {
            text.copy_within(at - distance..at - distance + PIECE, at);
        }
    } else if distance == 1 {
        let byte = text[start - 1];
        text[start..end].fill(byte);
    } else {
        for at in start..end {
            text[at] = text[at - distance];
        }
    }
}
