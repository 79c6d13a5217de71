//! What a parse would take in the Elias codes.

use lz_core::Phrase;

use super::layout::{BlockHeader, CHECK, Header, Trailer};
use super::{MAX_BLOCK, Packed, Packer};
use crate::codes::Code;

/// Measures the archives that hold a parse of a whole text in the gamma and in the delta code.
#[derive(Debug)]
pub(crate) struct EliasSizes<'a> {
    text: &'a [u8],
    archives: [(Packer<'a>, u64); 2],
}

impl<'a> EliasSizes<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        let empty = (Header::SIZE + Trailer::SIZE + 2 * CHECK) as u64;
        let archive = |code| (Packer::with_code(text, 0, code, 0, MAX_BLOCK), empty);
        Self { text, archives: [Code::Gamma, Code::Delta].map(archive) }
    }

    /// Adds the next phrases of the text.
    pub fn add(&mut self, phrases: &[Phrase]) {
        for (packer, size) in &mut self.archives {
            phrases.iter().for_each(|&phrase| packer.phrase(phrase));
            *size += size_of_blocks(&packer.take(), self.text);
        }
    }

    /// The bytes of the two archives: gamma, then delta.
    pub fn finish(self) -> (u64, u64) {
        self.archives.map(|(mut packer, size)| size + size_of_blocks(&packer.finish(), self.text)).into()
    }
}

fn size_of_blocks(packed: &Packed, text: &[u8]) -> u64 {
    packed.blocks(text).map(|(_, payload, _)| (BlockHeader::SIZE + payload.len() + 2 * CHECK) as u64).sum()
}
