//! Levels 4 to 9: they index a step's new text, by hashing or by sorting its suffixes, and search for the cheapest path
//! through its copies.

mod chains;
mod context;
mod exact;
mod layout;
mod links;
mod nearest;
mod noise;
mod shares;
mod verbatim;

use std::ops::Range;

use lz_core::Phase;
use lz_core::internal::OutOfMemory;

use context::EarlierText;
use exact::ExactIndex;
pub(super) use exact::{parse_options, run_parse};
use layout::Layout;
use links::Linker;
use nearest::NearestIndex;
pub(super) use shares::{Shares, most_memory, needs};

use super::backlog::{Backlog, Step};
use super::coder::Coder;
use super::frame::Frame;
use super::hashing;
use super::job::Job;
use super::optimal::{Index, Parsed, Prices, Task};
use super::packer::Packer;
use super::recipe::Recipe;
use super::table::{Candidates, Hashing, Sorting};
use crate::format::EncodeError;
use crate::history::Reference;

/// The most text in one step. An index counts in 32 bits, and as much again is left for the text before.
const LONGEST_STEP: usize = 1 << 31;
/// Roughly the share of a step's time that goes to sorting.
const SORTING_SHARE: f64 = 0.35;

/// What goes on from step to step.
pub(super) struct SortingLevel {
    effort: Sorting,
    earlier: EarlierText,
    linker: Option<Linker>,
    prices: Prices,
    coder: Option<Coder>,
}

impl SortingLevel {
    pub fn new(effort: Sorting, recipe: &Recipe) -> Self {
        let linker =
            if let Candidates::Linked(linking, _) = effort.candidates { Some(Linker::new(linking)) } else { None };
        Self { effort, earlier: EarlierText::default(), linker, prices: Prices::of(recipe.code()), coder: None }
    }

    /// Compresses the steps that are full, or if `is_due` the whole backlog.
    pub fn advance(
        &mut self,
        recipe: &Recipe,
        backlog: &mut Backlog,
        job: &mut Job,
        is_due: bool,
    ) -> Result<(), EncodeError> {
        while !backlog.range().is_empty() {
            let shares = Shares::of(self.effort, &recipe.options, job.memory, backlog.new_text());
            let has_earlier_text = job.view.base() + backlog.range().start as u64 > job.view.pinned().start;
            let is_due = is_due || backlog.range().len() >= LONGEST_STEP;
            let frame_size = Frame::size(&recipe.options);
            let steps = match frame_size {
                Some(size) => shares.next_frames(backlog.new_text(), size, is_due),
                None => shares.next_steps(backlog.new_text(), has_earlier_text, is_due),
            };
            let Some((count, new)) = steps else { break };
            let cut = if frame_size.is_some() { Backlog::cut_frame } else { Backlog::cut };
            let mut layouts = Vec::new();
            while layouts.len() < count && !backlog.range().is_empty() {
                layouts.push(self.lay_out(recipe, job, cut(backlog, new, LONGEST_STEP), shares));
            }
            self.compress(recipe, job, &layouts, shares)?;
        }
        Ok(())
    }

    fn lay_out(&mut self, recipe: &Recipe, job: &Job, step: Step, shares: Shares) -> Layout {
        let is_verbatim = self.is_verbatim(recipe);
        let mut layout = Layout::new(job.view, step, self.effort.set_aside, is_verbatim);
        let room = shares.positions.saturating_sub(layout.new_text());
        let mut context = self.earlier.choose(job.view, &layout, room, self.effort.context);
        if let Some(linker) = &mut self.linker {
            context = self.earlier.leave_out(context, linker.held_from(job.view, layout.step.range.start));
        }
        layout.set_context(job.view, context);
        self.earlier.remember(job.view, &layout, shares.positions);
        layout
    }

    fn is_verbatim(&self, recipe: &Recipe) -> bool {
        recipe.options.is_elias() && recipe.level.exact().is_some()
    }

    fn compress(
        &mut self,
        recipe: &Recipe,
        job: &mut Job,
        layouts: &[Layout],
        shares: Shares,
    ) -> Result<(), EncodeError> {
        let range = layouts[0].step.range.start..layouts[layouts.len() - 1].step.range.end;
        (job.progress)(Phase::Indexing, range.clone(), 0.0);
        match self.effort.candidates {
            Candidates::Exact(exact) if self.is_verbatim(recipe) => {
                layouts.iter().try_for_each(|layout| verbatim::compress_step(exact, recipe, job, layout))
            }
            Candidates::Exact(exact) => {
                let phrases = exact::parse_all(exact, &recipe.options, job, layouts)?;
                layouts.iter().zip(&phrases).try_for_each(|(layout, phrases)| {
                    let index = ExactIndex::new(layout, phrases, exact.depth);
                    self.search(recipe, job, layout, index, shares, range.clone())
                })
            }
            Candidates::Linked(linking, _) => {
                let mut linker = self.linker.take().unwrap_or_else(|| Linker::new(linking));
                let shelf = recipe.options.reference.as_ref().map(Reference::shelf);
                for layout in layouts {
                    linker.with_index(job.view, layout, shares.tables, shelf, |index| {
                        self.search(recipe, job, layout, index, shares, range.clone())
                    })?;
                }
                self.linker = Some(linker);
                Ok(())
            }
            Candidates::Nearest => layouts.iter().try_for_each(|layout| {
                let index = NearestIndex::new(job, layout, shares.round.positions)?;
                self.search(recipe, job, layout, index, shares, range.clone())
            }),
        }
    }

    /// Parses and packs one of the steps that were sorted together, which span `range`.
    fn search(
        &mut self,
        recipe: &Recipe,
        job: &mut Job,
        layout: &Layout,
        index: impl Index,
        shares: Shares,
        range: Range<usize>,
    ) -> Result<(), EncodeError> {
        let (view, workers, step) = (job.view, job.workers, &layout.step);
        let coder = self.coder.take().unwrap_or_else(|| Coder::of(recipe));
        let mut packer = Packer::new(view, step.range.start, coder, recipe);
        let indexed = if let Candidates::Linked(..) = self.effort.candidates { 0.0 } else { SORTING_SHARE };
        let sink = &mut |parsed: &Parsed| {
            parsed.sequences.iter().for_each(|&sequence| packer.sequence(sequence));
            if !parsed.skipped.is_empty() {
                (job.emit)(packer.finish()?)?;
                pack_noise(recipe, job, layout, parsed.skipped.clone())?;
                packer.skip_to(parsed.skipped.end);
            }
            let done = (packer.position() - range.start) as f64 / range.len() as f64;
            (job.progress)(Phase::Parsing, range.clone(), indexed + (1.0 - indexed) * done);
            (job.emit)(packer.take()?)
        };
        let (effort, round) = (self.effort.search, shares.for_text(layout.new_text()).round);
        let task = Task {
            view,
            range: step.range.clone(),
            repeats: &layout.candidates,
            skipped: &layout.noise,
            frame: &step.frame,
            effort,
            round,
        };
        self.prices.parse(&task, index, workers, sink)?;
        (job.emit)(packer.finish()?)?;
        self.coder = Some(packer.into_coder());
        Ok(())
    }
}

/// Packs text that does not compress as the quickest level would, which still finds what little there is.
fn pack_noise(recipe: &Recipe, job: &mut Job, layout: &Layout, noise: Range<usize>) -> Result<(), EncodeError> {
    let effort = Hashing::QUICKEST;
    let mut packer = Packer::new(job.view, noise.start, Coder::quickest(recipe), recipe);
    for start in noise.clone().step_by(effort.step) {
        let repeats = &layout.step.repeats[layout.step.repeats.partition_point(|repeat| repeat.end() <= start)..];
        let parsed: Result<(), OutOfMemory> = hashing::Tables::default().parse(
            job.view,
            noise.end.min(start + effort.step),
            repeats,
            &layout.step.frame,
            effort,
            &mut packer,
        );
        (job.emit)(parsed.and_then(|()| packer.take())?)?;
    }
    (job.emit)(packer.finish()?)
}
