//! Deflate itself, as RFC 1951 has it, token by token. The crates that inflate give only the text, not the tokens.

mod bits;
mod codes;
mod token;
mod tokenizer;
mod zlib_header;

pub(super) use bits::BitSink;
pub(super) use codes::{CodeLengths, TokenWriter};
pub(super) use token::{LONGEST, SHORTEST, Token, WINDOW};
pub(super) use tokenizer::{Block, Coding, Room, Stop, Tokenizer, Unpacked};
pub(super) use zlib_header::zlib_header;
