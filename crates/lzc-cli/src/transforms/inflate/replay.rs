//! Writes a part of a deflate stream from its text and its script.

use super::chains::Tables;
use super::deflate::{BitSink, CodeLengths, Token, TokenWriter, zlib_header};
use super::model::Model;
use super::numbers::{take_bytes, take_number};
use super::script::{MOST_GUESSED_TOKENS, Script, entry, take_token};
use crate::format::Damage;

/// The most bytes by which [`replay`] passes its limit: six for each of the tokens that it holds, and a header.
pub const OVERSHOOT: usize = 6 * MOST_GUESSED_TOKENS + 1024;

/// Appends the part to `output`, which may grow to `limit` bytes.
pub fn replay(
    text: &[u8],
    script: &[u8],
    tables: &mut Tables,
    output: &mut Vec<u8>,
    limit: usize,
) -> Result<(), Damage> {
    let Script { settings, context, lead, mut wrong_guesses, blocks } = Script::read(script, text.len())?;
    let until_wrong = until_wrong(&mut wrong_guesses)?;
    let (model, sink, tokens) = (Model::new(tables, text, settings), BitSink::new(output), Vec::new());
    let mut replay = Replay { text, position: context, model, wrong_guesses, until_wrong, blocks, tokens, sink, limit };
    replay.sink.put_bits(&[lead as u8], lead.ilog2() as usize);
    while !replay.blocks.is_empty() {
        replay.block()?;
    }
    if replay.position == text.len() && replay.until_wrong.is_none() { Ok(()) } else { Err(Damage::Bits) }
}

fn until_wrong(wrong_guesses: &mut &[u8]) -> Result<Option<usize>, Damage> {
    (!wrong_guesses.is_empty()).then(|| take_number(wrong_guesses, "number of right guesses", usize::MAX)).transpose()
}

struct Replay<'a> {
    text: &'a [u8],
    /// How much of the text has been written. The model only catches up when tokens are needed.
    position: usize,
    model: Model<'a>,
    wrong_guesses: &'a [u8],
    /// How many guesses are right before the next wrong one, if there is one.
    until_wrong: Option<usize>,
    blocks: &'a [u8],
    tokens: Vec<Token>,
    sink: BitSink<'a>,
    limit: usize,
}

impl Replay<'_> {
    fn block(&mut self) -> Result<(), Damage> {
        let field = "entry of a deflate block";
        let flags = take_number(&mut self.blocks, field, entry::ALL)?;
        let is_whole = flags & (entry::NO_START | entry::NO_END) == 0;
        if !is_whole && matches!(flags & entry::KIND, entry::STORED | entry::GUESSED) {
            return Err(Damage::Field { field, value: flags as u64 });
        }
        if flags & entry::FORGETS != 0 {
            self.model.forget_before(self.position);
        }
        if flags & entry::NO_START == 0 {
            self.sink.put(((flags & entry::KIND).min(entry::DYNAMIC) | flags & entry::LAST) as u64, 3);
        }
        if flags & entry::KIND == entry::STORED { self.stored_block() } else { self.coded_block(flags) }?;
        if flags & entry::PADDED != 0 {
            self.sink.pad(0);
        }
        self.check_size()
    }

    fn stored_block(&mut self) -> Result<(), Damage> {
        let padding = take_number(&mut self.blocks, "padding of a stored block", 127)?;
        let rest = &self.text[self.position..];
        let len = take_number(&mut self.blocks, "length of a stored block", rest.len().min(u16::MAX.into()))?;
        self.sink.pad(padding as u8);
        self.sink.put((len | (len ^ 0xffff) << 16) as u64, 32);
        self.sink.put_bytes(&rest[..len]);
        self.position += len;
        Ok(())
    }

    fn coded_block(&mut self, flags: usize) -> Result<(), Damage> {
        // No count stands for all tokens up to the text's end.
        let mut count = take_number(&mut self.blocks, "number of tokens", usize::MAX)?.checked_sub(1);
        self.model.pass_to(self.position);
        let mut has_more = self.next_tokens(&mut count)?;
        let lengths = match flags & entry::KIND {
            entry::FIXED => CodeLengths::fixed(),
            entry::DYNAMIC => {
                let (lengths, bits) = CodeLengths::of_header(self.blocks).ok_or(Damage::Table)?;
                let header = take_bytes(&mut self.blocks, bits.div_ceil(8))?;
                self.sink.put_bits(header, if flags & entry::NO_START == 0 { bits } else { 0 });
                lengths
            }
            _ if has_more => return Err(Damage::Table),
            _ => {
                let header = zlib_header(&self.tokens, &self.text[self.position..]);
                let (lengths, bits) = CodeLengths::of_header(&header).ok_or(Damage::Table)?;
                self.sink.put_bits(&header, bits);
                lengths
            }
        };
        let writer = TokenWriter::new(&lengths);
        loop {
            writer.write(&self.tokens, &self.text[self.position..], &mut self.sink).ok_or(Damage::Table)?;
            self.position = self.model.position();
            self.check_size()?;
            if !has_more {
                break;
            }
            has_more = self.next_tokens(&mut count)?;
        }
        if flags & entry::NO_END == 0 { writer.end_block(&mut self.sink).ok_or(Damage::Table) } else { Ok(()) }
    }

    /// Takes the next of the `count` tokens that the block has left, and tells whether there are more.
    fn next_tokens(&mut self, count: &mut Option<usize>) -> Result<bool, Damage> {
        self.tokens.clear();
        let wanted = count.unwrap_or(usize::MAX).min(MOST_GUESSED_TOKENS);
        while self.tokens.len() < wanted && self.model.position() < self.text.len() {
            let mut token = self.model.guess();
            match &mut self.until_wrong {
                Some(0) => {
                    token = take_token(&mut self.wrong_guesses, &self.model, self.text)?;
                    self.until_wrong = until_wrong(&mut self.wrong_guesses)?;
                }
                Some(right) => *right -= 1,
                None => (),
            }
            self.model.advance(token.len());
            self.tokens.push(token);
        }
        match count {
            Some(_) if self.tokens.len() < wanted => Err(Damage::Bits),
            Some(count) => {
                *count -= wanted;
                Ok(*count > 0)
            }
            None => Ok(self.model.position() < self.text.len()),
        }
    }

    fn check_size(&self) -> Result<(), Damage> {
        Damage::at_most("size of a rebuilt packet", self.sink.len() as u64, self.limit).map(drop)
    }
}
