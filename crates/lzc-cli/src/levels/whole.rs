//! Levels 4 to 7 in the Elias codes, on an input that fits in memory: its exact parse as a whole, in place of steps.

use std::ops::ControlFlow;

use lz_core::{Engine, ParseOptions, Phrase};

use super::coder::Coder;
use super::job::Job;
use super::packer::Packer;
use super::recipe::Recipe;
use super::sorting::{parse_options, run_parse};
use crate::format::EncodeError;
use crate::ledger::{Ledger, PARSE_PROCESS_MEMORY};

/// The parse of a whole input, which has the whole budget and sets no repeat aside.
pub(crate) struct WholeParse {
    recipe: Recipe,
    options: ParseOptions,
    /// The most input that the history holds in one lap.
    resident: u64,
}

impl WholeParse {
    /// `None` if the recipe takes every input in steps.
    pub(super) fn of(recipe: &Recipe, ledger: &Ledger) -> Option<Self> {
        let asked = &recipe.options;
        let effort =
            recipe.level.exact().filter(|_| asked.is_elias() && asked.reference.is_none() && !asked.seekable)?;
        let mut options = parse_options(effort, asked);
        if options.engine != asked.engine {
            options.engine = Engine::Auto;
        }
        (options.threads, options.memory) = (asked.threads, Some(asked.memory - PARSE_PROCESS_MEMORY));
        let resident = ledger.extent.window.min((ledger.extent.capacity - 2 * ledger.batch) as u64);
        Some(Self { recipe: recipe.clone(), options, resident })
    }

    /// Whether an input of `len` bytes is short enough.
    pub fn takes(&self, len: u64) -> bool {
        len <= self.resident && self.peak_memory(len) <= self.recipe.options.memory
    }

    pub(super) fn engine(&self, len: u64) -> Engine {
        self.options.engine_for(len)
    }

    pub(super) fn peak_memory(&self, len: u64) -> u64 {
        self.options.peak_memory(len).saturating_add(PARSE_PROCESS_MEMORY)
    }

    /// Packs the job's text phrase for phrase.
    pub fn compress(mut self, job: &mut Job) -> Result<(), EncodeError> {
        let text = job.view.text;
        self.options.engine = self.engine(text.len() as u64);
        let (mut packer, mut emitted) = (Packer::new(job.view, 0, Coder::of(&self.recipe), &self.recipe), Ok(()));
        let sink = |phrases: &[Phrase]| {
            phrases.iter().for_each(|&phrase| packer.phrase(phrase));
            emitted = packer.take().map_err(EncodeError::from).and_then(&mut job.emit);
            if emitted.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        run_parse(text, &self.options, sink, |at| (job.progress)(at.phase, 0..text.len(), at.fraction))?;
        emitted?;
        (job.emit)(packer.finish()?)
    }
}
