//! What `stats` and `parse` share: their memory rule, and reading the input into a parser.

use std::io::Read;
use std::ops::ControlFlow;

use anyhow::{Error, Result, anyhow, ensure};
use lz_core::{Engine, ParseError, ParseOptions, ParseSummary, Parser, Phrase, Progress, RightmostMethod};

use super::arguments::Settings;
use super::fasta::{self, Sequences};
use super::files::Input;
use super::messages::{grouped, ratio};
use super::progress::{Done, Reporter};
use super::signatures::compressed_format;
use super::system::limits::{self, Limit};
use crate::DEFAULT_MEMORY;
pub(super) use crate::levels::PARSE_PROCESS_MEMORY as PROCESS_MEMORY;
use crate::size::Size;

/// The bytes of one read. They are still in the cache when the parser takes them.
const PIECE: usize = 256 << 10;

/// The bytes that show what kind of file the input is.
const HEAD: u64 = 4096;

/// What no run may exceed.
pub fn memory_limit(settings: &Settings) -> Option<Limit> {
    limits::tightest([settings.memory, limits::of_process(settings.options.threads)])
}

/// The choices of a parse, and the memory that it may take.
pub struct Exact<'a> {
    settings: &'a Settings,
    pub options: ParseOptions,
    limit: Option<Limit>,
}

impl<'a> Exact<'a> {
    pub fn new(settings: &'a Settings) -> Self {
        let limit = memory_limit(settings);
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
        let (mut sequences, whole_len) = (self.settings.options.fasta.then(Sequences::default), input.expected_len());
        if let Some(len) = whole_len.filter(|_| sequences.is_none()) {
            parser.admit(len).map_err(|error| self.explain(error, "its", len, whole_len))?;
        }
        let mut buffer = Vec::new();
        let mut count = input.take(HEAD).read_to_end(&mut buffer)?;
        let is_compressed = self.check_kind(&buffer, input)?;
        buffer.resize(PIECE, 0);
        // A terminal would wait for a second end of file.
        let has_ended = count < HEAD as usize;
        loop {
            let piece = match &mut sequences {
                Some(sequences) => sequences.of(&buffer[..count])?,
                None => &buffer[..count],
            };
            parser.feed(piece).map_err(|error| self.explain(error, "just its first", parser.text_len(), whole_len))?;
            if count == 0 {
                break;
            }
            report_reading(&parser, input, reporter);
            count = if has_ended { 0 } else { input.read(&mut buffer)? };
        }
        if !is_compressed && sequences.is_some_and(|sequences| sequences.lacked_header) {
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
        parser.finish(sink, progress).map_err(|error| self.explain(error, "its", len, Some(len)))
    }

    /// Warns where the figures would hardly be those that the user wants, and says whether the input is compressed.
    fn check_kind(&self, head: &[u8], input: &Input) -> Result<bool> {
        let (name, format) = (input.name(), compressed_format(head));
        if let Some(format) = format {
            self.settings
                .warn(format_args!("{name}: is compressed with {format}, and is parsed as it is; unpack it first"));
        } else if self.settings.options.fasta {
            ensure!(
                !fasta::has_wide_characters(head),
                "is in UTF-16 or UTF-32, which --fasta does not read; convert it with iconv"
            );
        } else if fasta::is_likely(head) {
            self.settings.warn(format_args!("{name}: looks like FASTA; --fasta leaves out its headers and line ends"));
        }
        Ok(format.is_some())
    }

    /// `len` bytes have been refused, of a text that has at most `whole_len`.
    fn explain(&self, error: ParseError, which: &str, len: u64, whole_len: Option<u64>) -> Error {
        let (ParseError::OverBudget { needed, .. }, Some(limit)) = (error, self.limit) else { return error.into() };
        let (needed, enough) = (Size(needed.saturating_add(PROCESS_MEMORY)), whole_len.map(|len| self.enough_for(len)));
        let hint = match (self.options.engine, self.options.rightmost) {
            (Engine::SuffixArray, _) => "; --engine compact needs less",
            (_, Some(RightmostMethod::Split)) => "; the split method indexes the whole text, however repetitive it is",
            (Engine::Compact | Engine::BackwardSearch, _) => "; on repetitive text, --engine auto needs less",
            _ => "",
        };
        let (len, enough) = (grouped(len), enough.unwrap_or_default());
        anyhow!("the exact parse of {which} {len} bytes needs at least {needed} of memory, and {limit}{enough}{hint}")
    }

    /// Names a cap that any text of `len` bytes fits.
    fn enough_for(&self, len: u64) -> String {
        let mut options = self.options.clone();
        options.memory = Some(0);
        let mebibytes = options.peak_memory(len).saturating_add(PROCESS_MEMORY).div_ceil(1 << 20);
        let engine = if options.engine == Engine::PrefixFree { " with --engine auto" } else { "" };
        match self.limit == self.settings.memory {
            true => format!("; --memory {mebibytes}M would do{engine}"),
            false => format!("; {mebibytes} MiB would do{engine}"),
        }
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
