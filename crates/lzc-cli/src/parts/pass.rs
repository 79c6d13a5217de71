//! One pass over a range within a member, or a store's members: the text that it needs, and its bytes from that text.

use std::io::{Read, Seek};
use std::ops::Range;

use super::blocks::{Block, Blocks};
use super::text_source::{NEAR, TextSource};
use crate::format::{Damage, DecodeError, MAX_PACKET};
use crate::transforms::{Edits, OutputSizes, Restorer, before_turning, without_line_ends};

/// What positions count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Space {
    /// The bytes that the archive decodes to.
    Output,
    /// The text of its blocks, with the transforms not undone.
    Text,
}

impl Space {
    pub(super) fn block_at<R: Read + Seek>(self, blocks: &mut Blocks<R>, position: u64) -> Result<Block, DecodeError> {
        if self == Self::Output { blocks.at_output(position) } else { blocks.at_text(position) }
    }
}

/// The first or the last byte that must be restored for a range.
#[derive(Clone, Debug)]
struct Edge {
    /// Its block, and its offset in that with line ends.
    place: (u64, u64),
    /// Its position in the text once that is turned back, and the turn that holds it.
    text: u64,
    turn: Option<Range<u64>>,
    /// If it starts a packet, how much of that packet's output is not in the range.
    lead: u64,
}

#[derive(Debug)]
pub(super) struct Pass {
    space: Space,
    range: Range<u64>,
    edges: [Edge; 2],
    pub first: Block,
    /// The number of the next block, and of the first after the range's last member.
    blocks: Range<u64>,
    restorer: Restorer,
    /// How much the restorer gives before the range starts, and which of its bytes its latest piece holds.
    lead: u64,
    piece: Range<u64>,
}

impl Pass {
    /// `range` is not empty, and lies within members that continue each other.
    pub fn new<R: Read + Seek>(blocks: &mut Blocks<R>, space: Space, range: Range<u64>) -> Result<Self, DecodeError> {
        let edges = [edge(blocks, space, range.start, false)?, edge(blocks, space, range.end - 1, true)?];
        let start = &edges[0];
        let first = blocks.at_text(start.turn.as_ref().map_or(start.text, |turn| turn.start))?;
        let mut lead = start.place.1 + start.lead;
        for number in first.number..start.place.0 {
            let block = blocks.numbered(number)?;
            lead += block.size() as u64 + blocks.edits(&block)?.line_ends();
        }
        let last = blocks.numbered(edges[1].place.0)?;
        let blocks = first.number..blocks.member_of(&last).blocks.end;
        Ok(Self { space, range, edges, first, blocks, restorer: Restorer::default(), lead, piece: 0..0 })
    }

    /// Lets the pass go on to `end`, the end of its member, which only decoding in order can serve.
    pub fn open_up(&mut self, end: u64) {
        (self.range.end, self.edges[1].place) = (end, (u64::MAX, 0));
    }

    /// The stretches of text that the range is made from.
    pub fn wanted(&self) -> Vec<Range<u64>> {
        let [start, end] = self.edges.clone();
        before_turning(start.text..end.text + 1, [start.turn, end.turn])
    }

    /// Whether the pass has `position` at hand or soon ahead.
    pub fn serves(&self, space: Space, position: u64, is_in_order: bool) -> bool {
        let is_ahead = |index| index >= self.piece.start && (!is_in_order || index <= self.piece.end + NEAR);
        space == self.space && self.range.contains(&position) && is_ahead(self.index_of(position))
    }

    /// Goes on until the piece holds `position`.
    pub fn go_to<R: Read + Seek>(
        &mut self,
        blocks: &mut Blocks<R>,
        source: &mut TextSource<R>,
        position: u64,
    ) -> Result<(), DecodeError> {
        while self.piece.end <= self.index_of(position) {
            if self.restorer.advance(source.block())? {
                self.piece = self.piece.end..self.piece.end + self.restorer.piece(source.block()).len() as u64;
                continue;
            }
            if self.restorer.holds_packets() && (self.blocks.is_empty() || self.blocks.start > self.edges[1].place.0) {
                self.restorer.rebuild_held();
                continue;
            }
            let block = blocks.numbered(self.blocks.next().ok_or(Damage::Index.at(self.first.offset))?)?;
            let mut edits = if self.space == Space::Output { blocks.edits(&block)? } else { Edits::default() };
            // The text of the other packets is garbage, which must not be rebuilt.
            edits.packets.retain(|it| (self.edges[0].place..=self.edges[1].place).contains(&(block.number, it.start)));
            source.go_to(&block)?;
            self.restorer.begin(block.offset, block.size(), &edits)?;
        }
        Ok(())
    }

    /// The bytes of the piece from `position` on.
    pub fn bytes<'a, R: Read + Seek>(&'a self, source: &'a TextSource<R>, position: u64) -> &'a [u8] {
        let bytes = &self.restorer.piece(source.block())[(self.index_of(position) - self.piece.start) as usize..];
        &bytes[..(self.range.end - position).min(bytes.len() as u64) as usize]
    }

    fn index_of(&self, position: u64) -> u64 {
        self.lead + (position - self.range.start)
    }
}

/// Finds the edge of a range that starts, or ends, with the byte at `position`.
fn edge<R: Read + Seek>(
    blocks: &mut Blocks<R>,
    space: Space,
    position: u64,
    is_last: bool,
) -> Result<Edge, DecodeError> {
    let home = space.block_at(blocks, position)?;
    if space == Space::Text {
        return Ok(Edge { place: (home.number, position - home.text.start), text: position, turn: None, lead: 0 });
    }
    // No turn or packet that starts earlier than this reaches the block.
    let member = blocks.member_of(&home);
    let (earliest, end) = (home.text.start.saturating_sub(MAX_PACKET as u64).max(member.text.start), member.blocks.end);
    let (mut output_sizes, mut open_turn, mut sought, mut lead) = (OutputSizes::default(), None, None, 0);
    for number in blocks.at_text(earliest)?.number..end {
        let block = blocks.numbered(number)?;
        let edits = blocks.edits(&block)?;
        let len = block.size() as u64 + edits.line_ends();
        let (before, output) = (output_sizes, output_sizes.next(len, &edits.packets));
        if number == home.number {
            if output != home.output.end - home.output.start {
                break;
            }
            let unit = before.unit_of(position - home.output.start, &edits.packets);
            (sought, lead) = (Some(if is_last { unit.range.end - 1 } else { unit.range.start }), unit.before);
        }
        let own_turns = edits.turns.iter().map(|turn| block.text.start + turn.start..block.text.start + turn.end);
        let mut turns = open_turn.into_iter().chain(own_turns);
        if let Some(offset) = sought.filter(|&offset| offset < len) {
            let text = block.text.start + without_line_ends(offset, &edits);
            let turn = turns.find(|turn| turn.contains(&text));
            if turn.as_ref().is_some_and(|turn| turn.end > blocks.member_of(&home).text.end) {
                break;
            }
            return Ok(Edge { place: (number, offset), text, turn, lead });
        }
        (open_turn, sought) = (turns.next_back(), sought.map(|offset| offset - len));
    }
    // An edit goes on past the member's last block, or the index is false.
    let fault = blocks.layout.faults.iter().find(|fault| fault.start == blocks.member_of(&home).opening.start);
    Err(fault.map_or(Damage::Index.at(home.offset), |fault| fault.error.repeated()))
}
