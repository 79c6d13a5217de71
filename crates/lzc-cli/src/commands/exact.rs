//! What `stats` and `parse` share: their memory rule, and reading the input into a parser.

use std::io::Read;
use std::ops::ControlFlow;

use anyhow::{Error, Result, anyhow};
use lz_core::{Engine, ParseError, ParseOptions, ParseSummary, Parser, Phrase, Progress};

use super::arguments::Settings;
use super::fasta::Sequences;
use super::files::Input;
use super::messages::{grouped, ratio};
use super::progress::{Done, Reporter};
use super::system::limits::{self, Limit};
use crate::DEFAULT_MEMORY;
use crate::levels::PARSE_PROCESS_MEMORY as PROCESS_MEMORY;
use crate::size::Size;

/// The bytes of one read. They are still in the cache when the parser takes them.
const PIECE: usize = 256 << 10;

/// The choices of a parse, and the memory that it may take.
pub struct Exact<'a> {
    settings: &'a Settings,
    pub options: ParseOptions,
    /// What no engine may exceed.
    limit: Option<Limit>,
}

impl<'a> Exact<'a> {
    pub fn new(settings: &'a Settings) -> Self {
        let limit = limits::tightest([settings.memory, limits::of_process(settings.options.threads)]);
        let mut options = ParseOptions::default();
        options.engine = settings.options.engine;
        options.threads = settings.options.threads;
        options.rightmost = settings.rightmost();
        options.memory = limit.map(|limit| limit.bytes.saturating_sub(PROCESS_MEMORY));
        Self { settings, options, limit }
    }

    /// Reads the input to its end, or refuses as soon as it is known to need too much.
    pub fn read(&self, input: &mut Input, reporter: &Reporter) -> Result<Parser> {
        let mut parser = Parser::new(&self.options)?;
        if self.settings.memory.is_none() {
            parser.prefer_memory(DEFAULT_MEMORY - PROCESS_MEMORY);
        }
        let mut sequences = self.settings.options.fasta.then(Sequences::default);
        if let Some(len) = input.expected_len().filter(|_| sequences.is_none()) {
            parser.admit(len).map_err(|error| self.explain(error, "its", len))?;
        }
        let mut buffer = vec![0; PIECE];
        loop {
            let count = input.read(&mut buffer)?;
            let piece = match &mut sequences {
                Some(sequences) => sequences.of(&buffer[..count]),
                None => &buffer[..count],
            };
            parser.feed(piece).map_err(|error| self.explain(error, "just its first", parser.text_len()))?;
            if count == 0 {
                break;
            }
            report_reading(&parser, input, reporter);
        }
        if sequences.is_some_and(|sequences| sequences.lacked_header) {
            self.settings.warn(format_args!("{}: may not be FASTA: it does not start with '>'", input.name()));
        }
        Ok(parser)
    }

    /// [`Parser::finish`], with its refusal in the command's words.
    pub fn finish(
        &self,
        parser: Parser,
        sink: impl FnMut(&[Phrase]) -> ControlFlow<()>,
        progress: impl FnMut(Progress),
    ) -> Result<ParseSummary> {
        let len = parser.text_len();
        parser.finish(sink, progress).map_err(|error| self.explain(error, "its", len))
    }

    fn explain(&self, error: ParseError, which: &str, len: u64) -> Error {
        let (ParseError::OverBudget { needed, .. }, Some(limit)) = (error, self.limit) else { return error.into() };
        let hint = match (self.options.engine, self.options.rightmost) {
            (Engine::SuffixArray, _) => "; --engine compact needs less",
            (_, Some(_)) => "; rightmost sources need an index of the whole text, however repetitive it is",
            (Engine::Compact | Engine::BackwardSearch, None) => "; on repetitive text, --engine auto needs less",
            _ => "",
        };
        let needed = Size(needed.saturating_add(PROCESS_MEMORY));
        anyhow!("the exact parse of {which} {} bytes needs {needed} of memory, and {limit}{hint}", grouped(len))
    }
}

fn report_reading(parser: &Parser, input: &Input, reporter: &Reporter) {
    let (read, done) = (input.bytes_read(), Done::of(input.bytes_read(), input.expected_len()));
    let new = parser.kernel_len().map(|kernel| (100.0 * ratio(kernel, parser.text_len())).min(100.0));
    match (new, done) {
        (None, _) => reporter.report("reading", done),
        (Some(new), Done::Bytes(_)) => reporter.report(format_args!("reading, {new:.1}% new"), done),
        (Some(new), Done::Share(_)) => reporter.report(format_args!("reading, {new:.1}% of {} new", Size(read)), done),
    }
}
