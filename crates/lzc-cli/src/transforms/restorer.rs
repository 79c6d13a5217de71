//! Turns the text of a member's blocks back into its bytes.

use std::ops::Range;

use lz_core::internal::SharedWorkers;

use super::edits::Edits;
use super::inflate::Rebuilder;
use super::lines::Wrapper;
use super::orient::TurnBack;
use super::undo::Undo;
use crate::format::{Damage, DecodeError};

/// So much text is taken at a time, so that it is written while it is still in the cache.
const PIECE: usize = 256 << 10;

#[derive(Debug, Default)]
pub(crate) struct Restorer {
    turns: TurnBack,
    lines: Wrapper,
    packets: Rebuilder,
    /// Where the present block starts in the archive.
    block_offset: u64,
    /// The text before the present block, the line ends up to its end, and the part of it which is yet to be taken.
    before: u64,
    line_ends: u64,
    rest: Range<usize>,
    piece: Piece,
    given: Given,
}

/// What was given out last.
#[derive(Debug)]
enum Given {
    /// So many bytes before the piece's range.
    OfPiece(usize),
    Rebuilt(Vec<u8>),
}

impl Default for Given {
    fn default() -> Self {
        Self::OfPiece(0)
    }
}

/// The bytes on their way through the transforms. They stay in the block until one has work to do.
#[derive(Debug, Default)]
struct Piece {
    range: Range<usize>,
    is_in_block: bool,
    buffers: [Vec<u8>; 2],
}

impl Piece {
    fn bytes<'a>(&'a self, block: &'a [u8]) -> &'a [u8] {
        &self.place(block)[self.range.clone()]
    }

    fn place<'a>(&'a self, block: &'a [u8]) -> &'a [u8] {
        if self.is_in_block { block } else { &self.buffers[0] }
    }

    fn through(&mut self, transform: &mut impl Undo, block: &[u8]) -> Result<(), Damage> {
        if transform.passes(self.range.len()) {
            return Ok(());
        }
        let mut out = std::mem::take(&mut self.buffers[1]);
        out.clear();
        transform.undo(self.bytes(block), &mut out)?;
        (self.range, self.is_in_block) = (0..out.len(), false);
        self.buffers[1] = std::mem::replace(&mut self.buffers[0], out);
        Ok(())
    }
}

impl Restorer {
    /// It rebuilds packets on `workers`. By default it uses the calling thread alone.
    pub fn new(workers: SharedWorkers) -> Self {
        Self { packets: Rebuilder::new(workers), ..Self::default() }
    }

    /// Lets it take `memory` bytes to rebuild packets. It always takes enough for one at a time.
    pub fn set_memory(&mut self, memory: usize) {
        self.packets.set_memory(memory);
    }

    /// Starts on the block at `offset` in the archive, once the last has given all its pieces.
    pub fn begin(&mut self, offset: u64, size: usize, edits: &Edits) -> Result<(), DecodeError> {
        let at_block = |damage: Damage| damage.at(offset);
        self.before += self.rest.end as u64;
        (self.rest, self.block_offset) = (0..size, offset);
        self.packets.expect(self.before + self.line_ends, &edits.packets).map_err(at_block)?;
        self.line_ends += edits.line_ends();
        self.turns.expect(self.before, &edits.turns).map_err(at_block)?;
        self.lines.expect(self.before, &edits.lines).map_err(at_block)
    }

    /// Makes the next piece of `block`, and says whether there was one. It may be empty.
    ///
    /// Packets are held back until there are enough for all threads, or [`Restorer::rebuild_held`] is called.
    pub fn advance(&mut self, block: &[u8]) -> Result<bool, DecodeError> {
        if self.advance_in_rebuilt()? {
            return Ok(true);
        }
        if self.piece.range.is_empty() {
            if self.rest.is_empty() {
                return Ok(false);
            }
            let len = if self.is_idle() { self.rest.len() } else { self.rest.len().min(PIECE) };
            (self.piece.range, self.piece.is_in_block) = (self.rest.start..self.rest.start + len, true);
            self.rest.start += len;
            self.piece.through(&mut self.turns, block).map_err(|damage| damage.at(self.block_offset))?;
            self.piece.through(&mut self.lines, block).map_err(|damage| damage.at(self.block_offset))?;
        }
        let text = self.piece.bytes(block);
        let passed = self.packets.pass(text.len());
        self.piece.range.start +=
            if passed == 0 && !text.is_empty() { self.packets.take(text, self.block_offset) } else { passed };
        self.given = Given::OfPiece(passed);
        Ok(true)
    }

    pub fn holds_packets(&self) -> bool {
        self.packets.holds_any()
    }

    /// Rebuilds the packets that are held back. They are the next pieces.
    pub fn rebuild_held(&mut self) {
        self.packets.rebuild_held();
    }

    /// Like [`Restorer::advance`], but takes no more text.
    pub fn advance_in_rebuilt(&mut self) -> Result<bool, DecodeError> {
        self.given = Given::default();
        let Some(bytes) = self.packets.next()? else { return Ok(false) };
        self.given = Given::Rebuilt(bytes);
        Ok(true)
    }

    /// The piece that was made last.
    pub fn piece<'a>(&'a self, block: &'a [u8]) -> &'a [u8] {
        match &self.given {
            Given::OfPiece(len) => &self.piece.place(block)[self.piece.range.start - len..self.piece.range.start],
            Given::Rebuilt(bytes) => bytes,
        }
    }

    /// Fails if an edit goes on past the last block of the member.
    pub fn end(&self) -> Result<(), Damage> {
        if self.is_idle() {
            Ok(())
        } else {
            Err(Damage::Field { field: "number of blocks that end an edit", value: 0 })
        }
    }

    fn is_idle(&self) -> bool {
        self.turns.is_idle() && self.lines.is_idle() && self.packets.is_idle()
    }
}
