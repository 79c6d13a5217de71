//! A draft: a stretch of the input with its streams unpacked, which is to become one packet.

use std::ops::Range;

use super::deflate::{Block, Token, Unpacked};

/// A stream, or as much of one as lies in a draft. The ranges are within the draft's lists.
#[derive(Clone, Debug)]
pub struct Part {
    /// The stream's bytes in the whole input. Only its last part knows their end.
    pub stream: Range<u64>,
    pub is_first: bool,
    pub is_last: bool,
    /// From the byte with its first bit. A byte that it shares with what follows is left to that.
    pub bytes: Range<usize>,
    /// How many bits of the first byte come before it.
    pub lead_bits: usize,
    /// Whether zeros fill its last byte.
    pub is_padded: bool,
    /// With the context: the end of the stream's text before it.
    pub text: Range<usize>,
    pub context: usize,
    pub tokens: Range<usize>,
    pub blocks: Range<usize>,
}

#[derive(Debug)]
pub struct Draft {
    pub original: Vec<u8>,
    pub unpacked: Unpacked,
    pub parts: Vec<Part>,
}

/// A part with what its ranges stand for.
#[derive(Clone, Copy, Debug)]
pub struct PartView<'a> {
    pub part: &'a Part,
    pub original: &'a [u8],
    pub text: &'a [u8],
    pub tokens: &'a [Token],
    pub blocks: &'a [Block],
}

impl Draft {
    pub fn views(&self) -> impl Iterator<Item = PartView<'_>> {
        self.parts.iter().map(|part| PartView {
            part,
            original: &self.original[part.bytes.clone()],
            text: &self.unpacked.text[part.text.clone()],
            tokens: &self.unpacked.tokens[part.tokens.clone()],
            blocks: &self.unpacked.blocks[part.blocks.clone()],
        })
    }

    /// The texts, the original bytes and the parts. The rest is freed.
    pub fn without_tokens(self) -> (Vec<u8>, Vec<u8>, Vec<Part>) {
        (self.unpacked.text, self.original, self.parts)
    }

    /// The bytes that it holds. The blocks' headers are no more than the original bytes.
    pub fn memory(&self) -> usize {
        let Unpacked { text, tokens, blocks } = &self.unpacked;
        let lists = size_of_val(&tokens[..]) + size_of_val(&blocks[..]) + size_of_val(&self.parts[..]);
        2 * self.original.len() + text.len() + lists
    }
}
