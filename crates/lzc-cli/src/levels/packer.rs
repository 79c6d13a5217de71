//! Cuts a parse into blocks, and has them coded.

use std::borrow::Cow;

use lz_core::Phrase;
use lz_core::internal::{OutOfMemory, Past};

use super::coder::Coder;
use super::recipe::Recipe;
use crate::codes::adaptive::MODEL_MEMORY;
use crate::codes::{Block, Code, MAX_COPIES, MAX_LITERALS, Sequence};
use crate::format::{BlockHeader, Kind, MAX_PAYLOAD};
use crate::history::{Reader, View};

/// The most that the buffers of a packer and its code take, and the most for each byte of a short text.
const BUFFERS: usize = 7 << 20;
const BUFFERS_PER_BYTE: usize = 32;

/// Coded blocks, not yet in an archive.
#[derive(Debug, Default)]
pub(crate) struct Packed {
    /// Each block with its start in the text.
    blocks: Vec<(BlockHeader, usize)>,
    /// The payloads, but for those of stored blocks, which are in the text.
    payloads: Vec<u8>,
    pub phrases: u64,
}

impl Packed {
    /// The bytes that the blocks take in an archive.
    pub fn size(&self) -> usize {
        self.blocks.iter().map(|(header, _)| header.archived_size()).sum()
    }

    /// Each block's header and payload.
    pub(crate) fn blocks<'a>(&'a self, text: &'a [u8]) -> impl Iterator<Item = (BlockHeader, &'a [u8])> {
        let mut payloads = &self.payloads[..];
        self.blocks.iter().map(move |&(header, start)| {
            let payload = match header.kind {
                Kind::Stored => &text[start..start + header.size],
                _ => payloads.split_off(..header.payload_size).expect("each coded block has its payload"),
            };
            (header, payload)
        })
    }
}

/// Takes the phrases of a stretch of the text in order, on any thread. Finished blocks pile up until they are taken.
#[derive(Debug)]
pub(super) struct Packer<'a, P = Reader<'a>> {
    text: &'a [u8],
    past: P,
    max_size: usize,
    /// Where the open block starts, and how far its phrases reach.
    start: usize,
    position: usize,
    /// The literals of the open block: all, and those since its last copy.
    literals: usize,
    run: usize,
    sequences: Vec<Sequence>,
    coder: Coder,
    packed: Packed,
    refused: Option<OutOfMemory>,
}

impl<'a> Packer<'a> {
    /// A packer whose first phrase is at `start`.
    pub fn new(view: View<'a>, start: usize, coder: Coder, recipe: &Recipe) -> Self {
        Self::with_past(view.text, view.reader(), start, coder, recipe.options.max_block)
    }

    /// The most memory that one takes on `len` bytes, beside the finished blocks.
    pub fn memory(code: Code, len: usize) -> usize {
        BUFFERS.min(len.saturating_mul(BUFFERS_PER_BYTE)) + if code == Code::Adaptive { 2 * MODEL_MEMORY } else { 0 }
    }
}

impl<'a, P: Past> Packer<'a, P> {
    pub fn with_past(text: &'a [u8], past: P, start: usize, coder: Coder, max_size: usize) -> Self {
        let (sequences, packed) = (Vec::new(), Packed::default());
        Self {
            text,
            past,
            max_size,
            start,
            position: start,
            literals: 0,
            run: 0,
            sequences,
            coder,
            packed,
            refused: None,
        }
    }

    pub fn into_coder(self) -> Coder {
        self.coder
    }

    /// Leaves the text up to `position` to another packer. No block may be open.
    pub fn skip_to(&mut self, position: usize) {
        (self.start, self.position) = (position, position);
    }

    /// Where the next phrase starts.
    pub fn position(&self) -> usize {
        self.position
    }

    /// Adds `count` literals.
    #[inline(always)]
    pub fn literals(&mut self, count: usize) {
        self.packed.phrases += count as u64;
        self.extend_run(count);
    }

    /// Adds a copy of any length from 1. It is cut only if no block could hold it.
    #[inline(always)]
    pub fn copy(&mut self, distance: usize, mut len: usize) {
        debug_assert!(len > 0 && distance > 0);
        self.packed.phrases += 1;
        if len > self.room() || self.sequences.len() == MAX_COPIES {
            self.close_block();
            while len > self.max_size {
                self.push(distance, self.max_size);
                self.close_block();
                len -= self.max_size;
            }
        }
        self.push(distance, len);
    }

    /// Adds the literals up to `start`, and a copy there.
    #[inline(always)]
    pub fn copy_at(&mut self, start: usize, distance: usize, len: usize) {
        let count = start - self.position;
        if count + len > self.room() || self.literals + count > MAX_LITERALS || self.sequences.len() == MAX_COPIES {
            return self.copy_in_next_block(count, distance, len);
        }
        self.packed.phrases += count as u64 + 1;
        (self.position, self.literals, self.run) = (start, self.literals + count, self.run + count);
        self.push(distance, len);
    }

    #[cold]
    fn copy_in_next_block(&mut self, literals: usize, distance: usize, len: usize) {
        self.literals(literals);
        self.copy(distance, len);
    }

    /// Adds a phrase as it is.
    pub fn phrase(&mut self, phrase: Phrase) {
        match phrase {
            Phrase::Literal(_) => self.literals(1),
            Phrase::Copy { source, len } => self.copy(self.position - source, len),
        }
    }

    /// Adds a run of literals, and the copy after it unless that has no bytes.
    #[inline(always)]
    pub fn sequence(&mut self, Sequence { run, len, distance }: Sequence) {
        self.literals(run as usize);
        if len > 0 {
            self.copy(distance, len as usize);
        }
    }

    pub fn has_blocks(&self) -> bool {
        !self.packed.blocks.is_empty()
    }

    /// The blocks finished since the last call.
    pub fn take(&mut self) -> Result<Packed, OutOfMemory> {
        self.refused.map_or_else(|| Ok(std::mem::take(&mut self.packed)), Err)
    }

    /// Closes the open block and returns all that has not been taken.
    pub fn finish(&mut self) -> Result<Packed, OutOfMemory> {
        self.close_block();
        self.take()
    }

    #[inline(always)]
    fn room(&self) -> usize {
        self.start + self.max_size - self.position
    }

    #[inline(always)]
    fn extend_run(&mut self, mut count: usize) {
        loop {
            let part = count.min(self.room()).min(MAX_LITERALS - self.literals);
            self.position += part;
            self.literals += part;
            self.run += part;
            count -= part;
            if count == 0 {
                return;
            }
            self.close_block();
        }
    }

    #[inline(always)]
    fn push(&mut self, distance: usize, len: usize) {
        self.sequences.push(Sequence { run: std::mem::take(&mut self.run) as u32, len: len as u32, distance });
        self.position += len;
    }

    #[inline(never)]
    fn close_block(&mut self) {
        let block = Block { text: self.text, range: self.start..self.position, sequences: &self.sequences };
        let size = block.range.len();
        if size == 0 {
            return;
        }
        let limit = size.min(MAX_PAYLOAD);
        let (kind, payload, payload_size) = self.coder.write(&block, &mut self.past, limit).unwrap_or_else(|refused| {
            self.refused = Some(refused);
            (Kind::Stored, Cow::default(), limit)
        });
        if payload_size < limit {
            self.packed.blocks.push((BlockHeader { kind, size, payload_size }, self.start));
            self.packed.payloads.extend_from_slice(&payload);
        } else {
            for start in block.range.step_by(MAX_PAYLOAD) {
                let size = MAX_PAYLOAD.min(self.position - start);
                self.packed.blocks.push((BlockHeader { kind: Kind::Stored, size, payload_size: size }, start));
            }
        }
        self.sequences.clear();
        (self.start, self.literals, self.run) = (self.position, 0, 0);
    }
}
