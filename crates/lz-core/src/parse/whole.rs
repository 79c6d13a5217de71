//! The engines that index the whole text: which passes each one makes.

use std::ops::ControlFlow;

use super::options::{Engine, ParseOptions};
use super::run::{FIXED_ARRAYS, Run, Tuning};
use super::{backward_search, compact, shares, suffix_array};
use crate::order::{CompactOrder, PlainOrder, SuffixArray, SuffixOrder};
use crate::output::{Output, Sink};
use crate::pages::Pages;
use crate::position::Position;
use crate::progress::Reporter;
use crate::succinct::bits::Bits;
use crate::text::Text;
use crate::workers::Workers;
use crate::{ParseError, Phase, Phrase, Progress, RightmostMethod, rightmost};

/// The bytes for each byte of text that a rightmost method may take beside the text, the suffix array and its inverse.
const RIGHTMOST_SHARE: usize = 3;

/// A packed text is for the compact engine.
pub(super) fn parse(
    text: Text,
    options: &ParseOptions,
    workers: &Workers,
    tuning: Tuning,
    sink: Sink,
    progress: &mut dyn FnMut(Progress),
) -> Result<(), ParseError> {
    options.check_memory(text.len() as u64, shares::letter_bits(text))?;
    if text.len() == 0 {
        return Ok(());
    }
    let engine = options.whole_text_engine(text.len() as u64);
    let longest_narrow =
        if engine == Engine::SuffixArray { SuffixArray::<u32>::longest_text() } else { u32::MAX as usize - 2 };
    let weights = engine.phase_weights(options.rightmost.is_some());
    let mut run = Run { text, workers, tuning, reporter: Reporter { callback: progress, weights } };
    run.reporter.report(Phase::Indexing, 0.0);
    if tuning.wide || text.len() > longest_narrow {
        run.parse::<u64>(engine, options.rightmost, sink)
    } else {
        run.parse::<u32>(engine, options.rightmost, sink)
    }
}

impl Run<'_> {
    fn parse<P: Position>(
        &mut self,
        engine: Engine,
        method: Option<RightmostMethod>,
        sink: Sink,
    ) -> Result<(), ParseError> {
        let (text, len) = (self.text, self.text.len());
        let indexing = |reporter: &mut Reporter, done| reporter.report(Phase::Indexing, done);
        if let (Engine::SuffixArray, Text::Bytes(text)) = (engine, text) {
            let array = suffix_array::sort::<P>(text, self.workers.count(), self.workers, self.tuning)?;
            // Only the rightmost methods need the whole inverse at once.
            let mut rows = if method.is_some() { Pages::zeroed(len)? } else { suffix_array::room_for_rows(len)? };
            let phrases = |run: &mut Self, output: &mut Output| suffix_array::parse(run, &array, &mut rows, output);
            let Some(pending) = self.first_pass(method, sink, phrases)? else { return Ok(()) };
            let order = PlainOrder { text, positions: &array.positions, rows: &rows };
            return self.second_pass::<P>(pending, &order, Some(&order), RIGHTMOST_SHARE * len + FIXED_ARRAYS);
        }
        let (pending, index) = if let (Engine::BackwardSearch, Text::Bytes(bytes)) = (engine, text) {
            let mut reversed = Pages::zeroed(len)?;
            reversed.iter_mut().zip(bytes.iter().rev()).for_each(|(to, from)| *to = *from);
            let (index, _) = self.build_index::<P>(Text::Bytes(&reversed), indexing)?;
            drop(reversed);
            let phrases = move |run: &mut Self, output: &mut Output| backward_search::parse::<P>(run, &index, output);
            let Some(pending) = self.first_pass(method, sink, phrases)? else { return Ok(()) };
            (pending, self.build_index::<P>(text, |_, _| {})?.0)
        } else {
            let (index, free) = self.build_index::<P>(text, indexing)?;
            let phrases = |run: &mut Self, output: &mut Output| compact::parse::<P>(run, &index, free, None, output);
            let Some(pending) = self.first_pass(method, sink, phrases)? else { return Ok(()) };
            (pending, index)
        };
        let order = CompactOrder::new(text, &index, self.workers)?;
        let spare = (shares::beside(text) + len + FIXED_ARRAYS).saturating_sub(order.bytes() + len / 8);
        self.second_pass::<P>(pending, &order, None, spare)
    }

    /// Runs an engine's `phrases`. They go to the sink, unless their sources are to be rightmost: then only their starts
    /// are kept, for a second pass.
    fn first_pass<'s>(
        &mut self,
        method: Option<RightmostMethod>,
        sink: Sink<'s>,
        phrases: impl FnOnce(&mut Self, &mut Output) -> Result<(), ParseError>,
    ) -> Result<Option<Pending<'s>>, ParseError> {
        let text = self.text;
        self.report_parsed(0);
        let Some(method) = method else {
            phrases(self, &mut Output::new(text, sink))?;
            self.report_parsed(text.len());
            return Ok(None);
        };
        let (mut starts, mut position) = (Bits::new(text.len())?, 0);
        starts.set(0);
        let mut note_starts = |batch: &[Phrase]| {
            for phrase in batch {
                position += phrase.text_len();
                starts.set(position);
            }
            ControlFlow::Continue(())
        };
        phrases(self, &mut Output::new(text, &mut note_starts))?;
        Ok(Some(Pending { method, starts, sink }))
    }

    fn second_pass<P: Position>(
        &mut self,
        pending: Pending,
        order: &dyn SuffixOrder,
        plain: Option<&PlainOrder<P>>,
        spare: usize,
    ) -> Result<(), ParseError> {
        let Pending { method, starts, sink } = pending;
        let spare = self.tuning.spare.unwrap_or(spare);
        let Tuning { cpu, sweep, .. } = self.tuning;
        let problem = rightmost::Problem { order, starts: &starts, workers: self.workers, cpu, spare, sweep };
        let mut progress = |done| self.reporter.report(Phase::Rightmost, done);
        progress(0.0);
        rightmost::find::<P>(method, &problem, plain, &mut Output::new(self.text, sink), &mut progress)?;
        progress(1.0);
        Ok(())
    }
}

/// Phrases that still lack their rightmost sources.
struct Pending<'a> {
    method: RightmostMethod,
    starts: Bits,
    sink: Sink<'a>,
}
