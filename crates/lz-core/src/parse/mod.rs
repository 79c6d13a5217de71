//! The exact engines, behind one entry point.

mod backward_search;
mod compact;
mod greedy;
mod options;
mod prefix_free;
mod run;
mod shares;
mod stream;
mod suffix_array;
#[cfg(test)]
mod tests;
mod whole;

use std::ops::ControlFlow;

pub use options::{Engine, ParseOptions};
use prefix_free::Budget;
use run::{Tuning, workers_for};
pub use stream::{ParseSummary, Parser};

use crate::output::Sink;
use crate::text::Text;
use crate::workers::Workers;
use crate::{ParseError, Phrase, Progress};

/// Computes the exact LZ77 parse of `text`.
///
/// The parse is greedy: a copy is the longest prefix of the rest that also starts earlier, and a literal is the first
/// occurrence of a byte value. The phrases go to `sink` in text order, some thousands at a time; it may break to end the
/// run early. Both callbacks run on the calling thread. The phrases do not depend on the number of threads or on the
/// processor.
///
/// ```
/// use std::ops::ControlFlow;
/// use lz_core::{Engine, ParseOptions, RightmostMethod, parse};
///
/// let mut options = ParseOptions::default();
/// options.engine = Engine::Compact;
/// options.rightmost = Some(RightmostMethod::Auto);
/// let mut pairs = Vec::new();
/// let sink = |phrases: &[lz_core::Phrase]| {
///     pairs.extend(phrases.iter().map(|phrase| phrase.to_pair()));
///     ControlFlow::Continue(())
/// };
/// parse(b"araarraaa", &options, sink, |_progress| {})?;
/// assert_eq!(pairs, [(97, 0), (114, 0), (0, 1), (0, 2), (1, 3), (7, 1)]);
/// # Ok::<(), lz_core::ParseError>(())
/// ```
pub fn parse(
    text: &[u8],
    options: &ParseOptions,
    mut sink: impl FnMut(&[Phrase]) -> ControlFlow<()>,
    mut progress: impl FnMut(Progress),
) -> Result<(), ParseError> {
    let workers = workers_for(text.len() as u64, options.threads);
    parse_tuned(text, options, &workers, Tuning::default(), &mut sink, &mut progress)
}

fn parse_tuned(
    text: &[u8],
    options: &ParseOptions,
    workers: &Workers,
    tuning: Tuning,
    sink: Sink,
    progress: &mut dyn FnMut(Progress),
) -> Result<(), ParseError> {
    let len = text.len() as u64;
    let memory = options.peak_memory(len).min(options.memory.unwrap_or(u64::MAX)).saturating_sub(len);
    if let Some(cut) = prefix_free::cut_if_wanted(text, options, memory, tuning)? {
        let budget = Budget { preferred: memory, limit: memory };
        match prefix_free::parse(&cut, options.rightmost.is_some(), budget, workers, tuning, sink, progress) {
            Err(ParseError::OverBudget { .. }) => {}
            parsed => return parsed,
        }
    }
    whole::parse(Text::Bytes(text), options, workers, tuning, sink, progress)
}
