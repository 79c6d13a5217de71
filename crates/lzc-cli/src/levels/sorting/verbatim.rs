//! Levels 4 to 7 in the Elias codes, whose archives hold the exact parse as it is.

use std::ops::ControlFlow;

use lz_core::Phase;
use lz_core::internal::{Past, Repeat};

use super::exact::{parse_layout, parse_options};
use super::layout::Layout;
use crate::format::EncodeError;
use crate::levels::coder::Coder;
use crate::levels::job::Job;
use crate::levels::packer::Packer;
use crate::levels::recipe::Recipe;
use crate::levels::table::Exact;

/// Packs a step's long repeats, and between them the exact parse of its new text.
pub(super) fn compress_step(effort: Exact, recipe: &Recipe, job: &mut Job, layout: &Layout) -> Result<(), EncodeError> {
    let (view, range, mut options) = (job.view, layout.step.range.clone(), parse_options(effort, &recipe.options));
    options.threads = job.workers.count();
    let (mut packer, mut reader) = (Packer::new(view, range.start, Coder::of(recipe), recipe), view.reader());
    let mut set_aside =
        layout.step.repeats.iter().filter(|repeat| repeat.len > layout.set_aside.longer_than).peekable();
    let mut pack = |copy: Repeat| {
        while let Some(repeat) = set_aside.next_if(|repeat| repeat.start < copy.start) {
            packer.literals(repeat.start - packer.position());
            packer.copy(repeat.distance, repeat.len);
        }
        packer.literals(copy.start - packer.position());
        // A step may be longer than a small window.
        let is_in_reach = copy.len > 0 && reader.byte(copy.end() - 1, copy.distance).is_some();
        if is_in_reach && layout.step.frame.allows(copy.start, copy.distance) {
            packer.copy(copy.distance, copy.len);
        }
        if packer.has_blocks() { (job.emit)(packer.take()?) } else { Ok(()) }
    };
    let mut emitted = Ok(());
    parse_layout(view, layout, &options, 1, |copy, _| {
        emitted = pack(copy);
        if emitted.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    })?;
    emitted.and_then(|()| pack(Repeat { start: range.end, len: 0, distance: 0 }))?;
    (job.progress)(Phase::Parsing, range, 1.0);
    (job.emit)(packer.finish()?)
}
