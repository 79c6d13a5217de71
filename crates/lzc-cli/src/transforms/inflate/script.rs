//! A script: what it takes, beside the text, to write a part of a deflate stream again.

use super::deflate::{LONGEST, SHORTEST, Token, WINDOW};
use super::model::Model;
use super::numbers::{put_number, take_bytes, take_number};
use super::settings::Settings;
use crate::format::Damage;

/// The bits of the number that starts a block's entry. The lowest three are the block's own first bits.
pub mod entry {
    pub const LAST: usize = 1;
    pub const KIND: usize = 6;
    pub const STORED: usize = 0;
    pub const FIXED: usize = 2;
    pub const DYNAMIC: usize = 4;
    /// A dynamic block whose header is zlib's for its tokens.
    pub const GUESSED: usize = 6;
    pub const NO_START: usize = 8;
    pub const NO_END: usize = 16;
    /// No guess reaches before this block, as after a full flush.
    pub const FORGETS: usize = 32;
    /// Zeros fill the byte in which the block ends.
    pub const PADDED: usize = 64;
    pub const ALL: usize = 127;
}

/// The most tokens in a block whose header is guessed. They must all be held before the first is written.
pub const MOST_GUESSED_TOKENS: usize = 1 << 16;
/// So many of the nearest sources are named by their rank, and the others by their distance.
const RANKS: usize = 32;

#[derive(Debug)]
pub struct Script<'a> {
    pub settings: Settings,
    /// How much of the text comes before the part, and only serves as a source.
    pub context: usize,
    /// The bits of the first byte that come before the part, below a bit that is set.
    pub lead: usize,
    pub wrong_guesses: &'a [u8],
    pub blocks: &'a [u8],
}

impl<'a> Script<'a> {
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(32 + self.wrong_guesses.len() + self.blocks.len());
        self.settings.write(&mut bytes);
        for number in [self.context, self.lead, self.wrong_guesses.len()] {
            put_number(&mut bytes, number);
        }
        bytes.extend_from_slice(self.wrong_guesses);
        bytes.extend_from_slice(self.blocks);
        bytes
    }

    /// Reads the script for a text of `text_len` bytes.
    pub fn read(mut bytes: &'a [u8], text_len: usize) -> Result<Self, Damage> {
        let settings = Settings::read(&mut bytes)?;
        let context = take_number(&mut bytes, "context of a deflate stream", text_len.min(WINDOW))?;
        let field = "lead of a deflate stream";
        let lead = take_number(&mut bytes, field, 255)?;
        if lead == 0 {
            return Err(Damage::Field { field, value: 0 });
        }
        let len = take_number(&mut bytes, "size of the wrong guesses", usize::MAX)?;
        Ok(Self { settings, context, lead, wrong_guesses: take_bytes(&mut bytes, len)?, blocks: bytes })
    }
}

/// Writes the true token, after `model` has guessed another.
pub fn put_token(bytes: &mut Vec<u8>, token: Token, model: &Model) {
    if token.is_literal() {
        return put_number(bytes, 0);
    }
    put_number(bytes, if token.len() == model.found_len() { 1 } else { token.len() - 1 });
    let nearer = model.sources(token.len()).take(RANKS).take_while(|&distance| distance <= token.distance());
    let rank = nearer.enumerate().find(|&(_, distance)| distance == token.distance());
    put_number(bytes, rank.map_or(RANKS + token.distance() - 1, |(rank, _)| rank));
}

/// Reads the true token, after `model` has guessed another. It is a true match within `text`.
pub fn take_token(bytes: &mut &[u8], model: &Model, text: &[u8]) -> Result<Token, Damage> {
    let (at, field) = (model.position(), "length of a deflate match");
    let len = match take_number(bytes, field, LONGEST - 1)? {
        0 => return Ok(Token::LITERAL),
        1 => model.found_len(),
        number => number + 1,
    };
    if len < SHORTEST || len > text.len() - at {
        return Err(Damage::Field { field, value: len as u64 });
    }
    let field = "source of a deflate match";
    let number = take_number(bytes, field, RANKS + at.min(WINDOW) - 1)?;
    let distance = if number < RANKS { model.sources(len).nth(number) } else { Some(number - RANKS + 1) };
    let distance = distance.filter(|distance| text[at - distance..][..len] == text[at..][..len]);
    Ok(Token::matching(len, distance.ok_or(Damage::Field { field, value: number as u64 })?))
}
