//! A level at work on one input.

use std::ops::Range;

use lz_core::internal::Repeat;

use super::backlog::Backlog;
use super::hashing::HashingLevel;
use super::job::{Due, Job};
use super::packer::Packed;
use super::plan::Plan;
use super::recipe::Recipe;
use super::sorting::SortingLevel;
use super::table::{Level, Strategy};
use crate::codes::Code;
use crate::format::EncodeError;

/// Up to this many bytes, an input is also tried at a lower level. On more, that would seldom win.
const SHORT_INPUT: usize = 2 << 20;

/// Up to this many, a level gives way to a lower one: prices and models would seldom earn back their learning.
const TINY_INPUT: usize = 8 << 10;

pub(crate) struct Compressor {
    recipe: Recipe,
    backlog: Backlog,
    level: Running,
    /// Whether the backlog still starts with the input.
    is_untouched: bool,
}

enum Running {
    Hashing(HashingLevel),
    Sorting(Box<SortingLevel>),
}

impl Compressor {
    pub fn new(plan: &Plan) -> Self {
        Self::of(plan.recipe.clone())
    }

    fn of(recipe: Recipe) -> Self {
        let level = match recipe.level.parser {
            Strategy::Hashing(effort) => Running::Hashing(HashingLevel::new(effort)),
            Strategy::Sorting(effort) => Running::Sorting(Box::new(SortingLevel::new(effort, &recipe))),
        };
        Self { backlog: Backlog::new(recipe.level.set_aside()), recipe, level, is_untouched: true }
    }

    /// Takes the next batch of the lap, or the first of a new lap, with its long repeats.
    pub fn add(&mut self, batch: Range<usize>, repeats: Vec<Repeat>) {
        self.backlog.add(batch, repeats);
    }

    /// Compresses the steps that are full, and in any case what is `due`.
    pub fn advance(&mut self, job: &mut Job, due: Due) -> Result<(), EncodeError> {
        let start = self.backlog.range().start;
        match &mut self.level {
            Running::Hashing(level) => level.advance(&self.recipe, &mut self.backlog, job, due),
            Running::Sorting(level) => level.advance(&self.recipe, &mut self.backlog, job, due.includes(start)),
        }?;
        self.is_untouched &= self.backlog.range().start == start;
        Ok(())
    }

    /// Compresses all that is left of the input.
    pub fn finish(&mut self, job: &mut Job) -> Result<(), EncodeError> {
        let is_within =
            |len| self.is_untouched && self.recipe.options.code == Code::Auto && self.backlog.range().len() <= len;
        if let Some(lower) = self
            .recipe
            .level
            .for_tiny_input()
            .filter(|_| is_within(TINY_INPUT) && self.recipe.options.reference.is_none())
        {
            return self.at(lower).finish(job);
        }
        let Some(lower) = self.recipe.level.also_tried.and_then(Level::numbered).filter(|_| is_within(SHORT_INPUT))
        else {
            return self.advance(job, Due::All);
        };
        let theirs = collect(job, 0.0, |job| self.at(lower).finish(job))?;
        let ours = collect(job, 0.5, |job| self.advance(job, Due::All))?;
        let size = |blocks: &[Packed]| blocks.iter().map(Packed::size).sum::<usize>();
        if size(&theirs) < size(&ours) { theirs } else { ours }.into_iter().try_for_each(&mut job.emit)
    }

    /// A compressor of the same backlog at another level.
    fn at(&self, level: Level) -> Self {
        Self { backlog: self.backlog.for_level(level.set_aside()), ..Self::of(Recipe { level, ..self.recipe.clone() }) }
    }
}

/// The blocks of one of two attempts, which starts when the share `done` of the work is.
fn collect(
    job: &mut Job,
    done: f64,
    attempt: impl FnOnce(&mut Job) -> Result<(), EncodeError>,
) -> Result<Vec<Packed>, EncodeError> {
    let mut blocks = Vec::new();
    let emit = &mut |packed| {
        blocks.push(packed);
        Ok(())
    };
    let whole = 0..job.view.text.len();
    let start = (job.view.pinned().end.saturating_sub(job.view.base())) as usize;
    let progress = &mut |phase, step: Range<usize>, fraction: f64| {
        let fraction = ((step.start - start) as f64 + fraction * step.len() as f64) / (whole.end - start) as f64;
        (job.progress)(phase, start..whole.end, done + fraction / 2.0);
    };
    attempt(&mut Job { view: job.view, workers: job.workers, memory: job.memory, emit, progress })?;
    Ok(blocks)
}
