//! `lzc compress`.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Write};
use std::time::Instant;

use anyhow::{Result, ensure};

use super::arguments::Settings;
use super::files::{self, Budget, FlushIsDue, Input};
use super::messages::{grouped, ratio};
use super::progress::{Done, Reporter};
use super::signatures::PackedInput;
use super::system::limits::{self, Limit};
use super::system::process;
use crate::archive::Findings;
use crate::size::Size;
use crate::{EncodeError, EncodeProgress, Encoder, MIN_MEMORY, Options, Plan};

/// A wider window is pointed out if it would save this share of the archive, and this many bytes.
const NOTABLE_SHARE: f64 = 0.02;
const NOTABLE_BYTES: u64 = 256 << 10;

pub fn run(settings: &Settings) -> Result<()> {
    let (options, lowered) = options(settings)?;
    let for_file = |len| Plan::new(&options, Some(len)).map_or(options.memory, |plan| plan.peak_memory());
    files::for_each_at_once(settings, Budget { total: options.memory, for_file: &for_file }, |input, output| {
        let start = Instant::now();
        let mut options = options.clone();
        options.threads = input.allotment().map_or(options.threads, |allotment| allotment.threads);
        if let Some(reference) = &options.reference {
            options.shares_index = true;
            reference.shelf().keep(input.allotment().map_or(1, |allotment| allotment.at_once));
        }
        let (expected_len, plan) = (input.expected_len(), Plan::new(&options, input.expected_len())?);
        settings.explain(format_args!("{}: {plan}", input.name()));
        let mention_budget =
            |input: &Input, len| lowered.map_or(Ok(()), |it| it.mention(settings, input, &options, len));
        expected_len.map_or(Ok(()), |len| mention_budget(input, len))?;

        input.read_ahead(plan.ledger().read_ahead);
        let again = plan.reads_input_again().then(|| input.for_reading_again()).flatten();
        let display = files::display(settings, input, output, "reading");
        let mut watched = PackedInput::new(&mut *input, options.inflate);
        let findings = encode(&mut watched, again, &mut *output, &options, display.reporter(), expected_len)?;
        let advice = watched.advice();
        drop(display);

        let (read, written) = (input.bytes_read(), output.bytes_written());
        if expected_len.is_none() {
            mention_budget(input, read)?;
        }
        advise_on_window(settings, input, &plan, findings.saving, written);
        if let Some(advice) = advice {
            settings.warn(format_args!("{}: {advice}", input.name()));
        }
        explain_result(settings, &input.name(), (read, written), findings, start);
        Ok(())
    })
}

/// What `-v` says of the work since `start`.
pub fn explain_result(
    settings: &Settings,
    name: &str,
    (read, written): (u64, u64),
    findings: Findings,
    start: Instant,
) {
    if !settings.options.verbose {
        return;
    }
    if settings.options.inflate {
        let (undone, left) = (grouped(findings.streams.undone), grouped(findings.streams.left));
        settings.explain(format_args!("{name}: deflate streams: {undone} undone, {left} left"));
    }
    let sizes = format!("{} -> {} bytes, ratio {:.2}", grouped(read), grouped(written), ratio(read, written));
    let cost = format!("{:.2} s, peak {}", start.elapsed().as_secs_f64(), Size(process::peak_resident()));
    settings.explain(format_args!("{name}: {sizes}, {cost}"));
}

/// The encoder's options, with the budget lowered to what this process may have.
pub fn options(settings: &Settings) -> Result<(Options, Option<Lowered>)> {
    let given = &settings.options;
    let mut options = Options::default();
    options.level = settings.level().unwrap_or(options.level);
    options.memory = settings.memory.map_or(options.memory, |memory| memory.bytes);
    (options.code, options.threads) = (given.code, given.threads);
    (options.engine, options.rightmost_method) = (given.engine, given.rightmost_method);
    (options.window, options.unwrap) = (given.window, !given.no_unwrap);
    (options.inflate, options.seekable) = (given.inflate, given.seekable);
    (options.orient, options.disk) = (!given.no_orient, settings.disk());
    (options.reference, options.spool_directory) = (settings.reference(), Some(process::temporary_directory()));

    let Some(limit) = limits::of_compression(given.threads).filter(|limit| limit.bytes < options.memory) else {
        return Ok((options, None));
    };
    ensure!(limit.bytes >= MIN_MEMORY, "{limit}, and compression needs {} of memory", Size(MIN_MEMORY));
    let lowered = Lowered { from: options.memory, by: limit };
    options.memory = limit.less_others().bytes;
    Ok((options, Some(lowered)))
}

/// A budget that the system does not allow.
#[derive(Clone, Copy)]
pub struct Lowered {
    from: u64,
    by: Limit,
}

impl Lowered {
    /// Warns if the archive of `len` bytes is not the one that the budget asked for would give.
    pub fn mention(self, settings: &Settings, input: &Input, options: &Options, len: u64) -> Result<()> {
        let mut asked = options.clone();
        asked.memory = self.from;
        if !Plan::new(options, Some(len))?.gives_the_archive_of(&Plan::new(&asked, Some(len))?) {
            let (from, to) = (Size(self.from), Size(options.memory));
            settings.warn(format_args!("{}: {}: memory budget lowered from {from} to {to}", input.name(), self.by));
        }
        Ok(())
    }
}

/// Writes all of `input` as one member.
///
/// `again` is where the input can be read a second time. After a failure the member has no end, so it cannot pass for whole.
pub fn encode(
    input: impl Read,
    again: Option<(File, u64)>,
    output: impl Write,
    options: &Options,
    reporter: Reporter,
    len: Option<u64>,
) -> Result<Findings> {
    let mut encoder = Encoder::new(output, options)?;
    if let Some((file, offset)) = again {
        encoder.input_is_in(file, offset);
    }
    let report = |reporter: Reporter, len| {
        move |progress: EncodeProgress| reporter.report(progress.phase, Done::of(progress.position(), len))
    };
    encoder.on_progress(report(reporter.clone(), len));
    if len.is_some() {
        encoder.read_from(input)?;
    } else {
        // A stream's length is known once it has been read.
        let mut input = reporter.watch(input, "reading", None);
        while let Err(error) = encoder.read_from(&mut input) {
            match error {
                EncodeError::Read(error) if FlushIsDue::is(&error) => encoder.flush_input()?,
                error => return Err(error.into()),
            }
        }
        encoder.on_progress(report(reporter, Some(input.position())));
    }
    Ok(encoder.finish_with_findings()?.1)
}

fn advise_on_window(settings: &Settings, input: &Input, plan: &Plan, share: f64, written: u64) {
    let saving = (share * written as f64) as u64;
    if share >= NOTABLE_SHARE && saving >= NOTABLE_BYTES && io::stderr().is_terminal() {
        // The estimate comes from a sample, so it gets whole units.
        let unit = 1 << (saving.ilog2() / 10 * 10);
        let (saving, window) = (Size((saving + unit / 2) / unit * unit), Size(plan.window()));
        let (name, percent) = (input.name(), 100.0 * share);
        settings.warn(format_args!(
            "{name}: it repeats beyond the window of {window}; --window all would save about {saving} ({percent:.0}%)"
        ));
    }
}
