//! Turns the text of a member's blocks back into its bytes.

use std::ops::Range;

use super::edits::Edits;
use super::lines::Wrapper;
use super::orient::TurnBack;
use super::undo::Undo;
use crate::format::Damage;

/// So much text is taken at a time, so that it is written while it is still in the cache.
const PIECE: usize = 256 << 10;

#[derive(Debug, Default)]
pub(crate) struct Restorer {
    turns: TurnBack,
    lines: Wrapper,
    /// The text before the present block, and the part of that block which is yet to be taken.
    before: u64,
    rest: Range<usize>,
    piece: Piece,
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
        &(if self.is_in_block { block } else { &self.buffers[0] })[self.range.clone()]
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
    /// Starts on the next block, once the last has given all its pieces.
    pub fn begin(&mut self, size: usize, edits: &Edits) -> Result<(), Damage> {
        self.before += self.rest.end as u64;
        self.rest = 0..size;
        self.turns.expect(self.before, &edits.turns)?;
        self.lines.expect(self.before, &edits.lines)
    }

    /// Makes the next piece of `block`, and says whether there was one. It may be empty.
    pub fn advance(&mut self, block: &[u8]) -> Result<bool, Damage> {
        if self.rest.is_empty() {
            return Ok(false);
        }
        let len = if self.is_idle() { self.rest.len() } else { self.rest.len().min(PIECE) };
        (self.piece.range, self.piece.is_in_block) = (self.rest.start..self.rest.start + len, true);
        self.rest.start += len;
        self.piece.through(&mut self.turns, block)?;
        self.piece.through(&mut self.lines, block)?;
        Ok(true)
    }

    /// The piece that was made last.
    pub fn piece<'a>(&'a self, block: &'a [u8]) -> &'a [u8] {
        self.piece.bytes(block)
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
        self.turns.is_idle() && self.lines.is_idle()
    }
}
