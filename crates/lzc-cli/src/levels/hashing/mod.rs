//! Levels 1 to 3: a hashing parser for what lies between the long repeats.
//!
//! Threads parse and code their steps on their own. Steps wait until there are enough for all threads, which changes
//! when they are done but not where they are cut.

mod finder;
mod parser;

use lz_core::Phase;
use lz_core::internal::OutOfMemory;

pub(super) use parser::parse;

use super::backlog::{Backlog, Step};
use super::coder::Coder;
use super::job::{Due, Job};
use super::packer::{Packed, Packer};
use super::recipe::Recipe;
use super::table::Hashing;
use crate::codes::Code;
use crate::format::EncodeError;
use crate::ledger::{Needs, Share};

/// The most text in one step, however little of it is new.
const LONGEST_STEP: usize = 64 << 20;
/// How many steps each thread gets between two visits to the caller. More would even out their times, and delay output.
const STEPS_PER_THREAD: usize = 4;

/// More memory only lets a level use more threads.
pub(super) fn needs(effort: Hashing, code: Code) -> Needs {
    let per_thread = thread_memory(effort, code, 1);
    Needs { least: per_thread, wanted: Share { one_in: 16, least: 0, most: 512 << 20 }, per_thread }
}

/// The memory of one thread with so many steps in hand. A step's repeats, and then its blocks, are no larger than its
/// new text, and as much again may wait in the backlog.
fn thread_memory(effort: Hashing, code: Code, steps: usize) -> usize {
    Packer::memory(code, usize::MAX) + finder::memory(effort, usize::MAX) + (steps + 1) * effort.step
}

/// The most memory that `new` bytes of new text take.
pub(super) fn most_memory(effort: Hashing, code: Code, new: usize, threads: impl FnOnce() -> usize) -> usize {
    if new <= effort.step {
        return Packer::memory(code, new) + finder::memory(effort, new) + new;
    }
    threads().min(new.div_ceil(effort.step)) * thread_memory(effort, code, STEPS_PER_THREAD)
}

/// What another level takes more while it has data that does not compress parsed here: the tables, and buffers that hold
/// hardly anything but literals.
pub(super) fn noise_memory(effort: Hashing, len: usize) -> usize {
    finder::memory(effort, len) + len.min(effort.step)
}

pub(super) struct HashingLevel {
    effort: Hashing,
    waiting: Vec<Step>,
}

impl HashingLevel {
    pub fn new(effort: Hashing) -> Self {
        Self { effort, waiting: Vec::new() }
    }

    pub fn advance(
        &mut self,
        recipe: &Recipe,
        backlog: &mut Backlog,
        job: &mut Job,
        due: Due,
    ) -> Result<(), EncodeError> {
        let threads = job.workers.count();
        let fits = |&steps: &usize| threads * thread_memory(self.effort, recipe.code(), steps) <= job.memory;
        let round = threads * (2..=STEPS_PER_THREAD).rev().find(fits).unwrap_or(1);
        let is_overdue = due.includes(backlog.range().start);
        while !backlog.range().is_empty()
            && (is_overdue || backlog.new_text() >= self.effort.step || backlog.range().len() >= LONGEST_STEP)
        {
            self.waiting.push(backlog.cut(self.effort.step, LONGEST_STEP));
            if self.waiting.len() >= round {
                self.compress_waiting(recipe, job)?;
            }
        }
        if self.waiting.first().is_some_and(|step| due.includes(step.range.start)) {
            self.compress_waiting(recipe, job)?;
        }
        Ok(())
    }

    fn compress_waiting(&mut self, recipe: &Recipe, job: &mut Job) -> Result<(), EncodeError> {
        let (view, effort, steps) = (job.view, self.effort, std::mem::take(&mut self.waiting));
        let mut results: Vec<Result<Packed, OutOfMemory>> = steps.iter().map(|_| Ok(Packed::default())).collect();
        job.workers.for_each(steps.iter().zip(&mut results), |(step, result)| {
            let mut packer = Packer::new(view, step.range.start, Coder::of(recipe), recipe);
            *result = parse(view, step.range.end, &step.repeats, effort, &mut packer).and_then(|()| packer.finish());
        });
        for (step, packed) in steps.into_iter().zip(results) {
            (job.emit)(packed?)?;
            (job.progress)(Phase::Parsing, step.range, 1.0);
        }
        Ok(())
    }
}
