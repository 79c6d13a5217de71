//! The candidates of levels 4 to 6: for a few lengths, the latest source that matches at least so far.
//!
//! That is close to the nearest source of every length, at the price of a hash table for each in place of a suffix array.
//! The tables go on from step to step, so only the context that they lack is entered.

mod far;
mod index;
mod rows;
mod tables;

use std::iter::once;
use std::ops::Range;

use lz_core::internal::Cpu;
use xxhash_rust::xxh3::Xxh3Default;

use far::FarText;
pub(super) use index::LinkIndex;
pub(super) use rows::Links;
use tables::LONGEST_KEY;
pub(super) use tables::Tables;

use super::layout::Layout;
use crate::format::EncodeError;
use crate::history::{Shelf, View};
use crate::levels::linking::Linking;

/// A first step with no more new text than this takes less time than its context does.
const SHORT_STEP: usize = 16 << 10;

/// Tables that hold a context in a reference and nothing else, with all that they depend on.
struct Primed {
    tables: Tables,
    made_from: (Linking, usize, u128),
}

pub(super) struct Linker {
    effort: Linking,
    tables: Tables,
    /// How many positions have been entered.
    entered: usize,
    /// The start of the lap by which the tables count, and that of their first step in it.
    lap: Option<(u64, u64)>,
}

impl Linker {
    pub fn new(effort: Linking) -> Self {
        Self { effort, tables: Tables::new(effort), entered: 0, lap: None }
    }

    /// The position from which on the tables have the new text before `step_start`.
    pub fn held_from(&mut self, view: View, step_start: usize) -> u64 {
        self.lap.take_if(|&mut (base, _)| base != view.base());
        self.lap.get_or_insert((view.base(), view.base() + step_start as u64)).1
    }

    /// Gives `search` the index of a layout, in tables that fit no more than `positions`.
    ///
    /// Short patches mostly have the same context, so they hand their tables on by the reference's `shelf`.
    pub fn with_index(
        &mut self,
        view: View,
        layout: &Layout,
        positions: usize,
        shelf: Option<&Shelf>,
        search: impl FnOnce(LinkIndex) -> Result<(), EncodeError>,
    ) -> Result<(), EncodeError> {
        let (context, is_first) = (layout.context.iter().cloned().map(length).sum::<usize>(), self.entered == 0);
        let (text, pieces, position) =
            (&view.text[..layout.step.range.end], &layout.pieces[..], layout.step.range.start);
        let (far, primed) = (far_text(view, layout), shelf.filter(|_| is_first).and_then(Shelf::take::<Primed>));
        let Some(shelf) = shelf.filter(|_| is_first && layout.new_text() <= SHORT_STEP) else {
            drop(primed);
            self.entered = self.entered.saturating_add(context + layout.new_text());
            self.tables.fit(Tables::roomy(self.entered).min(positions))?;
            enter_context(&mut self.tables, view, layout, &far);
            return search(LinkIndex { tables: &mut self.tables, text, far: &far, pieces, position });
        };
        let positions = Tables::roomy(context + SHORT_STEP).min(positions);
        let made_from = (self.effort, positions, fingerprint(view, layout, &far));
        let mut tables = match primed.filter(|primed| primed.made_from == made_from) {
            Some(primed) => primed.tables,
            None => {
                let mut tables = Tables::new(self.effort);
                tables.fit(positions)?;
                enter_context(&mut tables, view, layout, &far);
                tables
            }
        };
        let saved = tables.save(text, pieces);
        search(LinkIndex { tables: &mut tables, text, far: &far, pieces, position })?;
        tables.restore(saved);
        shelf.put(Primed { tables, made_from });
        self.lap = None;
        Ok(())
    }
}

fn length(piece: Range<u64>) -> usize {
    (piece.end - piece.start) as usize
}

fn far_text(view: View, layout: &Layout) -> FarText {
    let base = view.base();
    let far = layout.context.iter().filter(|piece| piece.start < base).map(|piece| piece.start..piece.end.min(base));
    let mut bytes = vec![0; far.clone().map(length).sum()];
    layout.gather(view, &mut bytes);
    FarText::new(bytes, far, base)
}

/// The context within the lap.
fn near_pieces(view: View, layout: &Layout) -> impl Iterator<Item = Range<usize>> {
    let base = view.base();
    let near = layout.context.iter().filter(move |piece| piece.end > base);
    near.map(move |piece| piece.start.saturating_sub(base) as usize..(piece.end - base) as usize)
}

fn enter_context(tables: &mut Tables, view: View, layout: &Layout, far: &FarText) {
    let mut enter = |text: &[u8], origin: u32, pieces: &mut dyn Iterator<Item = Range<usize>>| {
        Cpu::detect().run(
            #[inline(always)]
            |_| tables.enter(text, origin, pieces, None),
        );
    };
    enter(far.bytes(), (far.bytes().len() as u32).wrapping_neg(), &mut once(0..far.bytes().len()));
    enter(&view.text[..layout.step.range.start], 0, &mut near_pieces(view, layout));
}

/// A hash of all that [`enter_context`] reads.
fn fingerprint(view: View, layout: &Layout, far: &FarText) -> u128 {
    let mut hasher = Xxh3Default::new();
    let near = near_pieces(view, layout)
        .map(|piece| (piece.start..layout.step.range.start.min(piece.end + LONGEST_KEY), piece.len()));
    for (start, len, bytes) in near.map(|(read, len)| (read.start, len, &view.text[read])).chain([(0, 0, far.bytes())])
    {
        [start, len, bytes.len()].iter().for_each(|number| hasher.update(&number.to_le_bytes()));
        hasher.update(bytes);
    }
    hasher.digest128()
}
