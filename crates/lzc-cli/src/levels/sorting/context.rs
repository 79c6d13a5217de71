//! Chooses the earlier text that is sorted along with a step.
//!
//! Next to an edit, the best sources are the old bytes around those of the neighbouring repeats. In a series of versions
//! these lie inside long repeats themselves, and were last sorted long ago or never. So they are brought back, with as
//! wide a margin as there is room for. Where the step has little to do with older text, its room goes to the latest.

use std::collections::VecDeque;
use std::ops::Range;

use lz_core::internal::{NearestMatches, Repeat};

use super::layout::Layout;
use crate::history::View;
use crate::levels::frame::CLOSE;

/// The most old text that stands for the new text beside a repeat, however long that is.
const LONGEST_COUNTERPART: u64 = 64 << 10;
/// A source inside the step is traced back through at most this many repeats.
const MOST_HOPS: usize = 8;
/// So many bytes count as new in any step, for the size of its context.
const LEAST_NEW: usize = 256 << 10;
/// But no more than this many for each byte or seam that its repeats leave, which is all that a context could save.
const NEW_PER_FLAW: usize = 4 << 10;
/// Stretches closer than this are joined, and shorter ones dropped. That bounds their number.
const GRAIN: u64 = 32;

/// The new text of the latest steps.
#[derive(Debug, Default)]
pub(super) struct EarlierText {
    pieces: VecDeque<Range<u64>>,
    len: u64,
}

impl EarlierText {
    /// Notes the new text of a step, and forgets all but the last `most` bytes.
    pub fn remember(&mut self, view: View, layout: &Layout, most: usize) {
        let long_pieces =
            layout.pieces.iter().filter(|piece| piece.len() > 4 * (layout.set_aside.head + layout.set_aside.tail));
        for piece in long_pieces {
            self.pieces.push_back(view.base() + piece.start as u64..view.base() + piece.end as u64);
            self.len += piece.len() as u64;
        }
        while let Some(oldest) = self.pieces.pop_front_if(|oldest| self.len - length(oldest) >= most as u64) {
            self.len -= length(&oldest);
        }
    }

    /// What is left of `context`, which is in order, without the remembered text from `start` on.
    pub fn leave_out(&self, context: Vec<Range<u64>>, start: u64) -> Vec<Range<u64>> {
        let (mut known, mut left) = (self.pieces.iter().skip_while(|piece| piece.start < start).peekable(), Vec::new());
        for mut piece in context {
            while !piece.is_empty() {
                while known.next_if(|known| known.end <= piece.start).is_some() {}
                let next = known.peek().map_or(piece.end..piece.end, |&known| known.clone());
                left.extend(
                    (piece.start + GRAIN <= next.start.min(piece.end))
                        .then_some(piece.start..next.start.min(piece.end)),
                );
                piece.start = next.end;
            }
        }
        left
    }

    /// The context of `layout`: at most `room` bytes, and at most `per_new` for each new one.
    pub fn choose(&self, view: View, layout: &Layout, room: usize, per_new: usize) -> Vec<Range<u64>> {
        let (start, end) = (view.base() + layout.step.range.start as u64, view.base() + layout.step.range.end as u64);
        let (pinned, floor) = (view.pinned(), end.saturating_sub(NearestMatches::MOST_SPAN as u64));
        // No piece may run from the reference into the input, which a far copy cannot.
        let zones = [
            pinned.start.max(floor)..pinned.end,
            start.saturating_sub(view.window() as u64).max(pinned.end).max(floor)..start,
        ];
        if zones.iter().all(Range::is_empty) || layout.pieces.is_empty() {
            return Vec::new();
        }
        let flaws =
            layout.step.range.len() - layout.step.repeats.iter().map(|repeat| repeat.len - 1).sum::<usize>() - 1;
        let least_new = LEAST_NEW.min(flaws.saturating_mul(NEW_PER_FLAW));
        let room = room.min(per_new.saturating_mul(layout.new_text().max(least_new))) as u64;
        if let Some(exits) = layout.step.frame.exits() {
            let mut seeds = around_exits(view, exits);
            seeds.sort_unstable_by_key(|seed| seed.start);
            return within(room, widened(&seeds, 0, &zones));
        }
        let mut seeds = counterparts(view, layout);
        // Something is needed to widen from, even if no repeat points anywhere.
        seeds.push(start - 1..start);
        seeds.sort_unstable_by_key(|seed| seed.start);
        let total = |margin| widened(&seeds, margin, &zones).map(|piece| length(&piece)).sum::<u64>();
        let for_latest = self.len.min(room.saturating_sub(total(0)) / 2);
        let margins = (0..u64::BITS - 16).flat_map(|log| [2 << log, 3 << log]);
        let margin = margins.take_while(|&margin| total(margin) <= room - for_latest).last().unwrap_or(0);

        let mut chosen: Vec<_> = widened(&seeds, margin, &zones).collect();
        let mut left = room.saturating_sub(chosen.iter().map(length).sum());
        for piece in self.pieces.iter().rev() {
            let taken = length(piece).min(left);
            chosen.extend((taken > 0).then_some(piece.end - taken..piece.end));
            left -= taken;
        }
        chosen.sort_unstable_by_key(|piece| piece.start);
        within(room, widened(&chosen, 0, &zones))
    }
}

/// As much of `pieces` as there is `room` for.
fn within(mut room: u64, pieces: impl Iterator<Item = Range<u64>>) -> Vec<Range<u64>> {
    let fitting = |piece: Range<u64>| {
        let taken = length(&piece).min(room);
        room -= taken;
        (taken >= GRAIN).then_some(piece.start..piece.start + taken)
    };
    pieces.filter_map(fitting).collect()
}

/// The old text at either end of each exit's source. Other old text would only hide the sources that a frame allows.
fn around_exits(view: View, exits: &[Repeat]) -> Vec<Range<u64>> {
    let ends = exits
        .iter()
        .flat_map(|exit| [exit.start, exit.end()].map(|end| view.base() + end as u64 - exit.distance as u64));
    ends.map(|source| source.saturating_sub(CLOSE as u64)..source + CLOSE as u64).collect()
}

fn length(range: &Range<u64>) -> u64 {
    range.end - range.start
}

/// For the text on either side of each repeat, the old text on the same side of its source.
fn counterparts(view: View, layout: &Layout) -> Vec<Range<u64>> {
    let (repeats, range) = (&layout.step.repeats, &layout.step.range);
    // Where the bytes `distance` before `position` stood before the step, if they only came through repeats.
    let origin = |mut position: usize, mut distance: usize| {
        for _ in 0..MOST_HOPS {
            let Some(source) = position.checked_sub(distance).filter(|&source| source >= range.start) else {
                return Some(view.base() + position as u64 - distance as u64);
            };
            let covering = repeats.get(repeats.partition_point(|repeat| repeat.end() <= source));
            let covering =
                covering.filter(|repeat| repeat.start <= source && repeat.len > layout.set_aside.longer_than)?;
            (position, distance) = (source, covering.distance);
        }
        None
    };
    let mut seeds = Vec::new();
    for (index, repeat @ &Repeat { start, len, distance }) in repeats.iter().enumerate() {
        let before = start - index.checked_sub(1).map_or(range.start, |last| repeats[last].end());
        let after = repeats.get(index + 1).map_or(range.end, |next| next.start) - repeat.end();
        // A short repeat may be a coincidence, and says less about its surroundings.
        let [before, after] = [before, after].map(|gap| (gap.min(len) as u64).min(LONGEST_COUNTERPART));
        if len > layout.set_aside.longer_than {
            seeds.extend(origin(start, distance).map(|source| source.saturating_sub(before)..source + 1));
            seeds.extend(origin(repeat.end() - 1, distance).map(|source| source..source + 1 + after));
        } else {
            seeds.extend(
                origin(start, distance).map(|source| source.saturating_sub(before)..source + len as u64 + after),
            );
        }
    }
    seeds
}

/// The union of `seeds`, which are ordered by their starts, each with a margin, and cut to the `zones`.
fn widened(seeds: &[Range<u64>], margin: u64, zones: &[Range<u64>; 2]) -> impl Iterator<Item = Range<u64>> {
    let mut seeds = seeds.iter().map(move |seed| seed.start.saturating_sub(margin)..seed.end + margin).peekable();
    let union = std::iter::from_fn(move || {
        let mut piece = seeds.next()?;
        while let Some(next) = seeds.next_if(|next| next.start <= piece.end + GRAIN) {
            piece.end = piece.end.max(next.end);
        }
        Some(piece)
    });
    let cut = |piece: Range<u64>| zones.clone().map(|zone| piece.start.max(zone.start)..piece.end.min(zone.end));
    union.flat_map(cut).filter(|piece| !piece.is_empty())
}
