//! Which text of a step, and of the history before it, is sorted.

use std::ops::Range;

use lz_core::internal::Repeat;

use super::noise;
use crate::history::View;
use crate::levels::backlog::Step;
use crate::levels::table::SetAside;

/// A step cut into *pieces* of new text. Joined after the pieces of its context, they make the text that is sorted.
pub(super) struct Layout {
    pub step: Step,
    pub pieces: Vec<Range<usize>>,
    /// What would be pieces, if it could be compressed.
    pub noise: Vec<Range<usize>>,
    /// The repeats that the sorted text may not show: those set aside, and those whose source it may lack.
    pub candidates: Vec<Repeat>,
    /// Stretches of the history before the step, in order.
    pub context: Vec<Range<u64>>,
    /// The bytes of those that could be lost by the time that they are gathered.
    fetched: Vec<u8>,
    pub set_aside: SetAside,
}

impl Layout {
    /// The layout without a context. If `is_verbatim`, repeats keep no margins and nothing counts as noise.
    pub fn new(view: View, step: Step, mut set_aside: SetAside, is_verbatim: bool) -> Self {
        if is_verbatim {
            (set_aside.head, set_aside.tail) = (0, 0);
        }
        let (mut pieces, mut noise, mut candidates, mut start) = (Vec::new(), Vec::new(), Vec::new(), step.range.start);
        let mut add = |piece: Range<usize>, pieces: &mut Vec<Range<usize>>| {
            let (first, mut start) = (noise.len(), piece.start);
            if !is_verbatim {
                noise::find(view.text, piece.clone(), &mut noise);
            }
            for noise in noise[first..].iter().chain([&(piece.end..piece.end)]) {
                pieces.extend((start < noise.start).then_some(start..noise.start));
                start = noise.end;
            }
        };
        for repeat in &step.repeats {
            let is_set_aside = repeat.len > set_aside.longer_than;
            if is_set_aside {
                add(start..repeat.start + set_aside.head, &mut pieces);
                start = repeat.end() - set_aside.tail;
            }
            let is_sorted = |source: usize| {
                let piece = pieces.get(pieces.partition_point(|piece| piece.end < source + repeat.len));
                source >= piece.map_or(start, |piece| piece.start)
            };
            if is_set_aside || !repeat.start.checked_sub(repeat.distance).is_some_and(is_sorted) {
                candidates.push(*repeat);
            }
        }
        add(start..step.range.end, &mut pieces);
        Self { step, pieces, noise, candidates, context: Vec::new(), fetched: Vec::new(), set_aside }
    }

    /// Takes `context`, but for the pieces that the input no longer has as they were.
    pub fn set_context(&mut self, view: View, mut context: Vec<Range<u64>>) {
        let len_if_losable =
            |piece: &Range<u64>| if view.may_have_lost(piece) { (piece.end - piece.start) as usize } else { 0 };
        let (mut reader, mut filled) = (view.reader(), 0);
        self.fetched = vec![0; context.iter().map(len_if_losable).sum()];
        context.retain(|piece| {
            let len = len_if_losable(piece);
            let is_whole = reader.try_copy_out(piece.start, &mut self.fetched[filled..][..len]);
            filled += if is_whole { len } else { 0 };
            is_whole
        });
        self.context = context;
    }

    pub fn new_text(&self) -> usize {
        self.pieces.iter().map(Range::len).sum()
    }

    /// All pieces in order, counted from the start of the first, and what such a count is more than one within the lap.
    pub fn sorted_pieces(&self, view: View) -> (Vec<Range<usize>>, usize) {
        let origin = self.context.first().map_or(view.base() + self.step.range.start as u64, |first| first.start);
        let shift = view.base().wrapping_sub(origin) as usize;
        let context = self.context.iter().map(|piece| (piece.start - origin) as usize..(piece.end - origin) as usize);
        let new = self.pieces.iter().map(|piece| piece.start.wrapping_add(shift)..piece.end.wrapping_add(shift));
        (context.chain(new).collect(), shift)
    }

    /// Writes the bytes of the pieces, one after the other, until `joined` is full.
    pub fn gather(&self, view: View, mut joined: &mut [u8]) {
        let (mut reader, mut fetched) = (view.reader(), &self.fetched[..]);
        let new = self.pieces.iter().map(|piece| view.base() + piece.start as u64..view.base() + piece.end as u64);
        for piece in self.context.iter().cloned().chain(new) {
            let len = joined.len().min((piece.end - piece.start) as usize);
            let Some(bytes @ [_, ..]) = joined.split_off_mut(..len) else { break };
            match view.may_have_lost(&piece) {
                true => bytes.copy_from_slice(fetched.split_off(..len).expect("the piece was fetched")),
                false => reader.copy_out(piece.start, bytes),
            }
        }
    }
}
