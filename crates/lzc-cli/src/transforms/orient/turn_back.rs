//! Turns decoded text back. A turn is held until all of it has come.

use std::collections::VecDeque;
use std::ops::Range;

use super::complement::turn;
use crate::format::Damage;
use crate::transforms::undo::Undo;

#[derive(Debug, Default)]
pub(crate) struct TurnBack {
    /// The turns that have not been given out, and what has come of the first.
    turns: VecDeque<Range<u64>>,
    held: Vec<u8>,
    /// How much text has been taken.
    position: u64,
}

impl TurnBack {
    /// Notes the turns of a block that has `before` bytes of text before it.
    pub fn expect(&mut self, before: u64, turns: &[Range<u64>]) -> Result<(), Damage> {
        if let Some((open, next)) = self.turns.back().zip(turns.first())
            && before + next.start < open.end
        {
            return Err(Damage::Field { field: "start of a turn inside another", value: next.start });
        }
        self.turns.extend(turns.iter().map(|turn| before + turn.start..before + turn.end));
        Ok(())
    }
}

impl Undo for TurnBack {
    fn is_idle(&self) -> bool {
        self.turns.is_empty()
    }

    fn passes(&mut self, len: usize) -> bool {
        let passes = self.turns.front().is_none_or(|turn| turn.start >= self.position + len as u64);
        self.position += if passes { len as u64 } else { 0 };
        passes
    }

    fn undo(&mut self, mut text: &[u8], out: &mut Vec<u8>) -> Result<(), Damage> {
        while !text.is_empty() {
            let next = self.turns.front().map_or(u64::MAX..u64::MAX, Range::clone);
            let is_inside = next.start <= self.position;
            let (until, to) = if is_inside { (next.end, &mut self.held) } else { (next.start, &mut *out) };
            let part;
            (part, text) = text.split_at((until - self.position).min(text.len() as u64) as usize);
            to.extend_from_slice(part);
            self.position += part.len() as u64;
            if self.position == next.end {
                turn(&mut self.held);
                out.append(&mut self.held);
                self.turns.pop_front();
            }
        }
        Ok(())
    }
}
