//! Levels 1 to 3: hashing parsers for what lies between the long repeats.
//!
//! Threads parse and code their steps on their own. Steps wait until there are enough for all threads, which changes
//! when they are done but not where they are cut.

mod assignment;
mod finder;
mod lazy;
mod literals;
mod sweep;

use std::sync::Mutex;

use lz_core::Phase;
use lz_core::internal::{OutOfMemory, Pages, Repeat, touch};

use assignment::Assignment;
use literals::has_few_letters;

use super::backlog::{Backlog, Step};
use super::coder::Coder;
use super::frame::Frame;
use super::job::{Due, Job};
use super::packer::Packer;
use super::recipe::Recipe;
use super::table::Hashing;
use crate::codes::Code;
use crate::format::EncodeError;
use crate::history::View;
use crate::ledger::{Needs, Share};

/// The most text in one step, however little of it is new.
const LONGEST_STEP: usize = 64 << 20;

/// How many steps each thread gets between two visits to the caller. More would even out their times, and delay output.
fn steps_per_thread(effort: Hashing) -> usize {
    ((8 << 20) / effort.step).max(4)
}

/// The sweep is blind to the end of a text and to short matches. On less than this, that matters and its speed does not.
const SHORTEST_SWEPT: usize = 16 << 10;

/// A thread's hash tables, whose memory serves for one step after another.
#[derive(Default)]
pub(super) struct Tables(Pages<u32>);

impl Tables {
    /// Parses the text from the packer's position to `end`. `repeats` are the long ones from that position on.
    pub fn parse(
        &mut self,
        view: View,
        end: usize,
        repeats: &[Repeat],
        frame: &Frame,
        effort: Hashing,
        packer: &mut Packer,
    ) -> Result<(), OutOfMemory> {
        let sources = packer.position().saturating_sub(if frame.exits().is_some() { 0 } else { effort.primed })..end;
        let is_swept =
            effort.ways == 1 && sources.len() >= SHORTEST_SWEPT && !has_few_letters(&view.text[packer.position()..end]);
        let tables = self.emptied(if is_swept { sweep::SLOTS } else { finder::entries(effort, sources.len()) })?;
        let assignment = Assignment { view, sources, repeats, frame, effort };
        match effort.ways {
            _ if is_swept => sweep::parse(assignment, &mut tables.as_chunks_mut().0[0], packer),
            ..=2 => lazy::parse::<2>(assignment, tables, packer),
            _ => lazy::parse::<8>(assignment, tables, packer),
        }
        Ok(())
    }

    fn emptied(&mut self, entries: usize) -> Result<&mut [u32], OutOfMemory> {
        if self.0.len() < entries {
            self.0 = Pages::default();
            self.0 = Pages::zeroed(entries)?;
            // A page that is read before it is written takes two faults.
            touch(&mut self.0);
        } else {
            self.0[..entries].fill(0);
        }
        Ok(&mut self.0[..entries])
    }
}

fn table_memory(effort: Hashing, len: usize) -> usize {
    finder::entries(effort, len).max(if len >= SHORTEST_SWEPT { sweep::SLOTS } else { 0 }) * size_of::<u32>()
}

/// More memory only lets a level use more threads.
pub(super) fn needs(effort: Hashing, code: Code) -> Needs {
    let per_thread = thread_memory(effort, code, 1);
    Needs { least: per_thread, wanted: Share { one_in: 16, least: 0, most: 512 << 20 }, per_thread }
}

/// The memory of one thread with so many steps in hand. A step's repeats, and then its blocks, are no larger than its
/// new text, and as much again may wait in the backlog.
fn thread_memory(effort: Hashing, code: Code, steps: usize) -> usize {
    Packer::memory(code, usize::MAX) + table_memory(effort, usize::MAX) + (steps + 1) * effort.step
}

/// The most memory that `new` bytes of new text take.
pub(super) fn most_memory(effort: Hashing, code: Code, new: usize, threads: impl FnOnce() -> usize) -> usize {
    if new <= effort.step {
        return Packer::memory(code, new) + table_memory(effort, new) + new;
    }
    threads().min(new.div_ceil(effort.step)) * thread_memory(effort, code, steps_per_thread(effort))
}

/// What another level takes more while it has data that does not compress parsed here: the tables, and buffers that hold
/// hardly anything but literals.
pub(super) fn noise_memory(effort: Hashing, len: usize) -> usize {
    table_memory(effort, len) + len.min(effort.step)
}

pub(super) struct HashingLevel {
    effort: Hashing,
    waiting: Vec<Step>,
    /// What threads have left for the next steps. Fresh memory would cost its page faults each time.
    idle: Mutex<Vec<(Tables, Coder)>>,
}

impl HashingLevel {
    pub fn new(effort: Hashing) -> Self {
        Self { effort, waiting: Vec::new(), idle: Mutex::default() }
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
        let round = threads * (2..=steps_per_thread(self.effort)).rev().find(fits).unwrap_or(1);
        let is_overdue = due.includes(backlog.range().start);
        let frame_size = Frame::size(&recipe.options);
        let cut = if frame_size.is_some() { Backlog::cut_frame } else { Backlog::cut };
        let new = frame_size.map_or(self.effort.step, |size| size.min(self.effort.step));
        while !backlog.range().is_empty()
            && (is_overdue || backlog.new_text() >= new || backlog.range().len() >= LONGEST_STEP)
        {
            self.waiting.push(cut(backlog, new, LONGEST_STEP));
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
        let compress = |step: &Step| {
            let idle = self.idle.lock().ok().and_then(|mut idle| idle.pop());
            let (mut tables, coder) = idle.unwrap_or_else(|| (Tables::default(), Coder::of(recipe)));
            let mut packer = Packer::new(view, step.range.start, coder, recipe);
            let parsed = tables.parse(view, step.range.end, &step.repeats, &step.frame, effort, &mut packer);
            let packed = parsed.and_then(|()| packer.finish());
            // An adaptive coder has learnt from its step.
            if let (coder @ Coder::Streams(_), Ok(mut idle)) = (packer.into_coder(), self.idle.lock()) {
                idle.push((tables, coder));
            }
            packed
        };
        job.workers.map_in_order(&steps, compress, |step, packed| {
            (job.emit)(packed?)?;
            (job.progress)(Phase::Parsing, step.range.clone(), 1.0);
            Ok(())
        })
    }
}
