//! The candidates of levels 4 to 6: for a few lengths, the latest source that matches at least so far.
//!
//! That is close to the nearest source of every length, at the price of a hash table for each in place of a suffix array.
//! The tables go on from step to step, so only the context that they lack is entered.

mod far;
mod index;
mod tables;

use std::iter::once;
use std::ops::Range;

use lz_core::internal::{Cpu, OutOfMemory};

use far::FarText;
use index::LinkIndex;
pub(super) use tables::{Links, Tables};

use super::layout::Layout;
use crate::history::View;
use crate::levels::linking::Linking;
use crate::levels::optimal::Index;

pub(super) struct Linker {
    tables: Tables,
    far: FarText,
    /// How many positions have been entered.
    entered: usize,
    /// The start of the lap by which the tables count, and that of their first step in it.
    lap: Option<(u64, u64)>,
}

impl Linker {
    pub fn new(effort: Linking) -> Self {
        Self { tables: Tables::new(effort), far: FarText::default(), entered: 0, lap: None }
    }

    /// The position from which on the tables have the new text before `step_start`.
    pub fn held_from(&mut self, view: View, step_start: usize) -> u64 {
        self.lap.take_if(|&mut (base, _)| base != view.base());
        self.lap.get_or_insert((view.base(), view.base() + step_start as u64)).1
    }

    /// Enters the context of `layout`, in tables that fit no more than `positions`, and returns the index of its new text.
    pub fn index<'a>(
        &'a mut self,
        view: View<'a>,
        layout: &'a Layout,
        positions: usize,
    ) -> Result<impl Index, OutOfMemory> {
        let (base, len) = (view.base(), |piece: Range<u64>| (piece.end - piece.start) as usize);
        self.entered =
            self.entered.saturating_add(layout.new_text() + layout.context.iter().cloned().map(len).sum::<usize>());
        self.far = FarText::default();
        self.tables.fit(Tables::roomy(self.entered).min(positions))?;

        let far =
            layout.context.iter().filter(|piece| piece.start < base).map(|piece| piece.start..piece.end.min(base));
        let mut bytes = vec![0; far.clone().map(len).sum()];
        layout.gather(view, &mut bytes);
        self.far = FarText::new(bytes, far, base);
        let near = layout.context.iter().filter(|piece| piece.end > base);
        let mut near = near.map(|piece| piece.start.saturating_sub(base) as usize..(piece.end - base) as usize);
        let (text, far) = (&view.text[..layout.step.range.end], self.far.bytes());
        enter(&mut self.tables, far, (far.len() as u32).wrapping_neg(), &mut once(0..far.len()));
        enter(&mut self.tables, text, 0, &mut near);
        let (pieces, position) = (&layout.pieces[..], layout.step.range.start);
        Ok(LinkIndex { tables: &mut self.tables, text, far: &self.far, pieces, position })
    }
}

fn enter(tables: &mut Tables, text: &[u8], origin: u32, pieces: &mut dyn Iterator<Item = Range<usize>>) {
    Cpu::detect().run(
        #[inline(always)]
        |_| tables.enter(text, origin, pieces, None),
    );
}
