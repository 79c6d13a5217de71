//! The `prefix-free` engine: one of the other engines parses the kernel, behind a [`Front`].

use std::sync::OnceLock;

use super::options::{Engine, FIXED_MEMORY, ParseOptions};
use super::run::{Run, Tuning};
use super::{compact, suffix_array};
use crate::allowance::Allowance;
use crate::fm::FULL_WALK;
use crate::order::{CompactOrder, PlainOrder, SuffixArray, SuffixOrder};
use crate::output::{Batches, Receiver, Sink};
use crate::pages::Pages;
use crate::position::{Position, sorting_room};
use crate::prefix_free::{BlockSweep, CutText, Cutter, Front, NameIndex, Outlet, PhraseLog, move_sources_right};
use crate::progress::Reporter;
use crate::succinct::bits::Bits;
use crate::text::Text;
use crate::workers::Workers;
use crate::{ParseError, Phase, Progress};

/// In time and in memory, a block of the text costs no more than about this many bytes of the kernel.
const BLOCK_COST: usize = 8;
/// `Auto` wants one part in this many saved. Nearer to a tie, the phrases that pass cuts could undo the gain.
const LEAST_SAVING: usize = 4;
/// A shorter text is parsed in a moment by any engine.
const SHORTEST_AUTO: usize = 1 << 20;
/// The bytes that are cut between two looks at the budget. What they can add is within an engine's fixed memory.
pub(super) const CHECK_SPACING: usize = 128 << 10;

/// Whether this engine beats the others on a text of `len` bytes that begins with `cut`, as far as that shows.
pub(super) fn pays(cut: &CutText, len: usize) -> bool {
    len >= SHORTEST_AUTO && cut.kernel.len() + BLOCK_COST * cut.blocks() <= len - len / LEAST_SAVING
}

/// The memory that a parse should stay within if it can, and that which it must.
#[derive(Clone, Copy)]
pub(super) struct Budget {
    pub preferred: u64,
    pub limit: u64,
}

fn is_wide(cut: &CutText) -> bool {
    let longest = cut.kernel.len().max(cut.blocks() + sorting_room(cut.distinct_blocks()));
    longest > SuffixArray::<u32>::longest_text()
}

/// Cuts a whole text, unless the options do not want that, it would not fit in `memory`, or for `Auto` it does not pay.
pub(super) fn cut_if_wanted(
    text: &[u8],
    options: &ParseOptions,
    memory: u64,
    tuning: Tuning,
) -> Result<Option<CutText>, ParseError> {
    let is_auto = options.engine == Engine::Auto;
    if !options.cuts_text() || is_auto && text.len() < SHORTEST_AUTO {
        return Ok(None);
    }
    let mut cutter = Cutter::new(tuning.triggers, tuning.cpu)?;
    for part in text.chunks(CHECK_SPACING) {
        cutter.feed(part)?;
        if least_memory(&cutter, options) > memory || is_auto && !pays(&cutter.cut, text.len()) {
            return Ok(None);
        }
    }
    Ok(Some(cutter.finish()?))
}

/// The least memory that cutting the text so far and parsing it take.
pub(super) fn least_memory(cutter: &Cutter, options: &ParseOptions) -> u64 {
    let (cut, rightmost) = (&cutter.cut, options.rightmost.is_some());
    let index = if is_wide(cut) { NameIndex::<u64>::least_bytes(cut) } else { NameIndex::<u32>::least_bytes(cut) };
    (memory_beside_index(cut, Engine::Compact, rightmost) + index as u64).max(cutter.bytes() as u64 + FIXED_MEMORY)
}

/// The memory of the cut text and of the kernel's `engine`. Rightmost sources need the whole inverse suffix array.
fn memory_beside_index(cut: &CutText, engine: Engine, rightmost: bool) -> u64 {
    let (kernel, unowned) = (cut.kernel.len() as u64, cut.kernel.len() / 8);
    let tables = cut.table_bytes() + unowned + Front::<u32>::bytes_for(cut);
    let parsing = ParseOptions::default().peak_with(engine, kernel, is_wide(cut));
    let array = kernel * if is_wide(cut) { size_of::<u64>() } else { size_of::<u32>() } as u64;
    let peak = match (rightmost, engine) {
        (false, _) => parsing,
        (true, Engine::SuffixArray) => parsing.max(FIXED_MEMORY + kernel + 2 * array),
        (true, _) => parsing + array,
    };
    peak + tables as u64
}

/// Parses the text of `cut`. [`ParseError::OverBudget`] comes before the first phrase, or not at all.
pub(super) fn parse(
    cut: &CutText,
    rightmost: bool,
    budget: Budget,
    workers: &Workers,
    tuning: Tuning,
    sink: Sink,
    progress: &mut dyn FnMut(Progress),
) -> Result<(), ParseError> {
    if cut.len == 0 {
        return Ok(());
    }
    let reporter = Reporter { callback: progress, weights: Engine::PrefixFree.phase_weights(rightmost) };
    let mut run = Run { text: Text::Bytes(&cut.kernel), workers, tuning, reporter };
    run.reporter.report(Phase::Indexing, 0.0);
    let kernel = KernelParse { cut, rightmost, budget };
    match tuning.wide || is_wide(cut) {
        true => kernel.parse::<u64>(&mut run, sink)?,
        false => kernel.parse::<u32>(&mut run, sink)?,
    }
    run.reporter.report(if rightmost { Phase::Rightmost } else { Phase::Parsing }, 1.0);
    Ok(())
}

#[derive(Clone, Copy)]
struct KernelParse<'a> {
    cut: &'a CutText,
    rightmost: bool,
    budget: Budget,
}

impl<'a> KernelParse<'a> {
    fn parse<P: Position>(self, run: &mut Run, sink: Sink) -> Result<(), ParseError> {
        let names = NameIndex::<P>::least_bytes(self.cut) as u64;
        if memory_beside_index(self.cut, Engine::SuffixArray, self.rightmost) + names <= self.budget.preferred {
            match self.by_suffix_array::<P>(run, sink) {
                Err(ParseError::OverBudget { .. }) => {}
                parsed => return parsed,
            }
        }
        self.by_compact_index::<P>(run, sink)
    }

    /// Indexes the names in what the kernel's `engine` leaves of the budget.
    fn front<'s, P: Position>(self, run: &Run, engine: Engine, sink: Sink<'s>) -> Result<Front<'a, 's, P>, ParseError> {
        let (cut, Tuning { timed, cpu, .. }) = (self.cut, run.tuning);
        let taken = memory_beside_index(cut, engine, self.rightmost);
        let mut allowance = Allowance { taken, limit: self.budget.limit };
        let names = NameIndex::new(cut, &mut allowance, timed, run.workers, cpu)?;
        let outlet = match self.rightmost {
            true => Outlet::Log(Box::new(PhraseLog::new(allowance))),
            false => Outlet::Sink(Batches::new(cut.len, sink)),
        };
        Ok(Front::new(cut, names, outlet, cpu)?)
    }

    fn by_compact_index<P: Position>(self, run: &mut Run, sink: Sink) -> Result<(), ParseError> {
        let (kernel, workers) = (run.text, run.workers);
        let mut front = self.front::<P>(run, Engine::Compact, sink)?;
        let (index, free) = run.build_index::<P>(kernel, |reporter, done| reporter.report(Phase::Indexing, done))?;
        run.report_parsed(0);
        compact::parse::<P>(run, &index, free, Some(&self.cut.unowned()?), &mut front)?;
        let Some(log) = self.serve_passing(run, front)? else { return Ok(()) };

        let order = CompactOrder::new(kernel, &index, workers)?;
        let (sweep, mut rows) = (BlockSweep::new(self.cut, log, &order, workers), Pages::zeroed(kernel.len())?);
        workers.for_each(rows.chunks_mut(FULL_WALK).zip((0..).step_by(FULL_WALK)), |(rows, first)| {
            let mut found = vec![0; rows.len()];
            order.rows(first, &mut found);
            rows.iter_mut().zip(found).for_each(|(stored, row)| *stored = P::new(row));
        });
        drop(order);
        drop(index);
        self.sweep(run, sweep, rows, sink)
    }

    /// The other threads sort the kernel's suffixes. Meanwhile this one indexes the names, and parses the kernel's head.
    fn by_suffix_array<P: Position>(self, run: &mut Run, sink: Sink) -> Result<(), ParseError> {
        let (cut, kernel, workers, tuning) = (self.cut, &self.cut.kernel[..], run.workers, run.tuning);
        let (sorted, lent_sink) = (OnceLock::new(), &mut *sink);
        let meanwhile = || {
            let sink = lent_sink;
            let (mut front, unowned) = (self.front::<P>(run, Engine::SuffixArray, sink)?, cut.unowned()?);
            let head_len = tuning.head_len.unwrap_or_else(|| head_len(cut, workers.count()));
            if (1..kernel.len()).contains(&head_len) {
                let reporter = Reporter { callback: &mut |_| {}, weights: run.reporter.weights };
                let alone = &mut Run { text: run.text, workers: &Workers::new(1), tuning, reporter };
                continue_parse(alone, &mut SuffixArray::of_head(kernel, head_len)?, &unowned, &mut front)?;
            }
            Ok::<_, ParseError>((front, unowned))
        };
        let sort = || suffix_array::sort::<P>(kernel, workers.count() - 1, workers, tuning);
        let (mut front, unowned) = workers.beside(meanwhile, std::iter::once(()), |()| _ = sorted.set(sort()))?;
        run.report_parsed(front.position());
        let mut array = sorted.into_inner().expect("the sort has run")?;
        continue_parse(run, &mut array, &unowned, &mut front)?;
        drop(unowned);
        let Some(log) = self.serve_passing(run, front)? else { return Ok(()) };

        let mut rows = Pages::zeroed(kernel.len())?;
        array.reveal();
        array.invert(0, &mut rows, workers, tuning.cpu);
        let order = PlainOrder { text: kernel, positions: &array.positions, rows: &rows };
        let sweep = BlockSweep::new(cut, log, &order, workers);
        drop(array);
        self.sweep(run, sweep, rows, sink)
    }

    /// If the phrases wait for rightmost sources, finds them for those that pass a cut.
    fn serve_passing<P: Position>(self, run: &mut Run, front: Front<P>) -> Result<Option<PhraseLog<P>>, ParseError> {
        let Front { index, outlet: Outlet::Log(mut log), .. } = front else { return Ok(None) };
        run.reporter.report(Phase::Rightmost, 0.0);
        move_sources_right(self.cut, index, &mut log, run.tuning.scanned_rows, run.workers, run.tuning.cpu)?;
        Ok(Some(*log))
    }

    fn sweep<P: Position>(
        self,
        run: &mut Run,
        sweep: BlockSweep<P>,
        rows: Pages<P>,
        sink: Sink,
    ) -> Result<(), ParseError> {
        let taken = FIXED_MEMORY + (self.cut.kernel.len() + self.cut.table_bytes()) as u64;
        let allowance = Allowance { taken, limit: self.budget.limit };
        let progress = &mut |done| run.reporter.report(Phase::Rightmost, done);
        sweep.run(rows, allowance, run.workers, run.tuning.cpu, sink, progress)
    }
}

/// How much of the kernel one thread can sort and parse after the names, before another has sorted all of it.
/// With more than two threads the sort is quicker, and needs the memory itself.
fn head_len(cut: &CutText, threads: usize) -> usize {
    /// Sorting and parsing a byte take about this many times as long as sorting alone.
    const HEAD_COST: usize = 2;
    /// One part in this many takes the memory that the inverse suffix array needs later anyway.
    const HEAD_PARTS: usize = 3;
    let time_left = cut.kernel.len().saturating_sub(BLOCK_COST * cut.blocks());
    if threads == 2 { (time_left / HEAD_COST).min(cut.kernel.len() / HEAD_PARTS) } else { 0 }
}

fn continue_parse<P: Position>(
    run: &mut Run,
    array: &mut SuffixArray<P>,
    unowned: &Bits,
    front: &mut Front<P>,
) -> Result<(), ParseError> {
    array.hide(unowned, run.workers);
    let mut rows = suffix_array::room_for_rows(array.end.saturating_sub(front.position()))?;
    suffix_array::parse(run, array, &mut rows, front)
}
