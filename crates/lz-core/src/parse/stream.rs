//! The parse of a text that comes piece by piece.

use std::fmt;
use std::ops::ControlFlow;

use super::options::{Engine, FIXED_MEMORY, ParseOptions};
use super::prefix_free::{self, Budget, CHECK_SPACING};
use super::run::{Tuning, workers_for};
use super::shares::{self, FEWEST_BITS};
use super::whole;
use crate::growing::Growing;
use crate::output::Sink;
use crate::prefix_free::{CutText, Cutter};
use crate::text::{Census, PackedText, Text};
use crate::{ParseError, Phrase, Progress};

/// Computes the exact LZ77 parse of a text that is fed to it in pieces.
///
/// With [`Engine::PrefixFree`] and [`Engine::Auto`] it keeps only what is new in the text, so a repetitive one may be far
/// larger than memory. For the other engines it collects the text, and [`Engine::Compact`] packs it if it has few letters. The phrases do not depend on
/// where the pieces end.
///
/// ```
/// use std::ops::ControlFlow;
/// use lz_core::{Engine, ParseOptions, Parser};
///
/// let page: Vec<u8> = (0..5000u32).flat_map(|number| number.to_string().into_bytes()).collect();
/// let mut parser = Parser::new(&ParseOptions::default())?;
/// for _ in 0..1000 {
///     parser.feed(&page)?;
/// }
/// let mut longest = 0;
/// let sink = |phrases: &[lz_core::Phrase]| {
///     longest = phrases.iter().map(|phrase| phrase.text_len()).fold(longest, usize::max);
///     ControlFlow::Continue(())
/// };
/// let summary = parser.finish(sink, |_progress| {})?;
/// assert_eq!(summary.engine, Engine::PrefixFree);
/// assert!(summary.kernel_len < Some(2 * page.len() as u64) && longest > 998 * page.len());
/// # Ok::<(), lz_core::ParseError>(())
/// ```
pub struct Parser {
    options: ParseOptions,
    preferred_memory: Option<u64>,
    tuning: Tuning,
    /// Once a piece has been lost to an error, nothing but that error can follow.
    held: Result<Held, ParseError>,
    len: u64,
}

enum Held {
    Cut(Box<Cutter>),
    Whole(Growing<u8>),
}

/// What a [`Parser`] did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ParseSummary {
    /// The engine that found the phrases, never `Auto`.
    pub engine: Engine,
    /// The last value of [`Parser::kernel_len`].
    pub kernel_len: Option<u64>,
}

impl Parser {
    /// A parser that has seen no text yet.
    pub fn new(options: &ParseOptions) -> Result<Self, ParseError> {
        Self::tuned(options, Tuning::default())
    }

    pub(super) fn tuned(options: &ParseOptions, tuning: Tuning) -> Result<Self, ParseError> {
        let held = match options.cuts_text() {
            true => Held::Cut(Box::new(Cutter::new(tuning.triggers, tuning.cpu)?)),
            false => Held::Whole(Growing::default()),
        };
        Ok(Self { options: options.clone(), preferred_memory: None, tuning, held: Ok(held), len: 0 })
    }

    /// Takes a suffix array only if it fits in `bytes`, and otherwise the compact index, which may still use all of
    /// [`ParseOptions::memory`].
    pub fn prefer_memory(&mut self, bytes: u64) {
        self.preferred_memory = Some(bytes);
    }

    /// Refuses a text of `len` bytes before it is read, if no text of that length fits the memory.
    pub fn admit(&self, len: u64) -> Result<(), ParseError> {
        if self.options.cuts_text() { Ok(()) } else { self.whole_options(len).check_memory(len, FEWEST_BITS) }
    }

    /// Adds the next bytes of the text. It fails as soon as the text so far needs more than [`ParseOptions::memory`]
    /// even if it can be packed. Whether it can shows in [`Parser::finish`].
    pub fn feed(&mut self, piece: &[u8]) -> Result<(), ParseError> {
        for part in piece.chunks(CHECK_SPACING) {
            let held = std::mem::replace(&mut self.held, Err(ParseError::Stopped));
            self.len += if held.is_ok() { part.len() as u64 } else { 0 };
            self.held = held.and_then(|held| self.add(held, part));
        }
        self.held.as_ref().map(drop).map_err(|error| *error)
    }

    /// How many bytes of the text it has taken.
    pub fn text_len(&self) -> u64 {
        self.len
    }

    /// The size of the *kernel*, which is the text so far without its repeated blocks: a measure of how much is new.
    /// `None` if the parser collects the whole text.
    pub fn kernel_len(&self) -> Option<u64> {
        if let Ok(Held::Cut(cutter)) = &self.held { Some(cutter.cut.kernel.len() as u64) } else { None }
    }

    /// Ends the text and parses it. The callbacks are those of [`parse`](crate::parse()).
    pub fn finish(
        self,
        mut sink: impl FnMut(&[Phrase]) -> ControlFlow<()>,
        mut progress: impl FnMut(Progress),
    ) -> Result<ParseSummary, ParseError> {
        let kernel_len = self.kernel_len();
        Ok(ParseSummary { engine: self.run(&mut sink, &mut progress)?, kernel_len })
    }

    fn add(&self, held: Held, part: &[u8]) -> Result<Held, ParseError> {
        let whole = self.whole_options(self.len);
        let mut cutter = match held {
            Held::Cut(cutter) => cutter,
            Held::Whole(mut text) => {
                whole.check_memory(self.len, FEWEST_BITS)?;
                text.extend(part)?;
                return Ok(Held::Whole(text));
            }
        };
        cutter.feed(part)?;
        let (needed, limit) = (prefix_free::least_memory(&cutter, &self.options), self.budget().limit);
        let is_auto = self.options.engine == Engine::Auto;
        // Triggers every few bytes can make the tables larger than an index of the whole text.
        let is_bloated = cutter.bytes() as u64 + FIXED_MEMORY / 2 > whole.peak_memory(self.len);
        let if_expanded = if is_auto { self.least_if_expanded(&cutter.cut) } else { u64::MAX };
        if is_auto && (needed > limit || is_bloated) && if_expanded <= limit {
            return Ok(Held::Whole(cutter.finish()?.into_text()?));
        }
        if needed <= limit {
            return Ok(Held::Cut(cutter));
        }
        Err(ParseError::OverBudget { needed: needed.min(if_expanded), limit })
    }

    /// The least memory in which `cut` can be turned back into its text, and that indexed whole.
    fn least_if_expanded(&self, cut: &CutText) -> u64 {
        let expanding = self.len + cut.table_bytes() as u64 + FIXED_MEMORY / 2;
        self.whole_options(self.len).whole_text_peak(self.len, FEWEST_BITS).max(expanding)
    }

    fn run(mut self, sink: Sink, progress: &mut dyn FnMut(Progress)) -> Result<Engine, ParseError> {
        let (whole, budget, is_auto) =
            (self.whole_options(self.len), self.budget(), self.options.engine == Engine::Auto);
        let workers = workers_for(self.len, self.options.threads);
        let text = match std::mem::replace(&mut self.held, Err(ParseError::Stopped))? {
            Held::Whole(text) => text,
            Held::Cut(cutter) => {
                let cut = cutter.finish()?;
                let may_expand = is_auto && self.least_if_expanded(&cut) <= budget.limit;
                if !may_expand || whole.peak_memory(self.len) > budget.limit || prefix_free::pays(&cut, cut.len) {
                    let rightmost = whole.rightmost.is_some();
                    match prefix_free::parse(&cut, rightmost, budget, &workers, self.tuning, sink, progress) {
                        Err(ParseError::OverBudget { .. }) if may_expand => {}
                        parsed => return parsed.map(|()| Engine::PrefixFree),
                    }
                }
                cut.into_text()?
            }
        };
        let mut parse = |text: Text| whole::parse(text, &whole, &workers, self.tuning, sink, progress);
        let census = (whole.engine == Engine::Compact && !text.is_empty()).then(|| Census::of(&text, &workers));
        let packing = census.as_ref().and_then(|census| self.tuning.packing.or(shares::packing(census, text.len())));
        match census.zip(packing) {
            Some((census, bits)) => parse(Text::Packed(&PackedText::new(text, &census, bits)?))?,
            None => parse(Text::Bytes(&text))?,
        }
        Ok(whole.engine)
    }

    fn budget(&self) -> Budget {
        let limit = self.options.memory.unwrap_or(u64::MAX);
        Budget { preferred: self.preferred_memory.map_or(limit, |preferred| preferred.min(limit)), limit }
    }

    /// The options for `len` bytes that are held whole, with their engine named.
    fn whole_options(&self, len: u64) -> ParseOptions {
        let preferred = ParseOptions { memory: Some(self.budget().preferred), ..self.options.clone() };
        ParseOptions { engine: preferred.whole_text_engine(len), ..self.options.clone() }
    }
}

impl fmt::Debug for Parser {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Parser").field("options", &self.options).field("len", &self.len).finish_non_exhaustive()
    }
}
