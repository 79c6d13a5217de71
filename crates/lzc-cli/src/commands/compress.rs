//! `lzc compress`.

use std::io::{self, IsTerminal, Read, Write};
use std::time::Instant;

use anyhow::{Result, ensure};

use super::arguments::Settings;
use super::files::{self, Input};
use super::messages::{grouped, ratio};
use super::progress::{Display, Done, Reporter};
use super::system::{limits, process};
use crate::size::Size;
use crate::{Encoder, MIN_MEMORY, Options, Plan};

pub fn run(settings: &Settings) -> Result<()> {
    let options = options(settings)?;
    files::for_each(settings, |input, output| {
        let start = Instant::now();
        let expected_len = input.expected_len();
        let plan = Plan::new(&options, expected_len)?;
        settings.explain(format_args!("{}: {plan}", input.name()));
        advise_on_memory(settings, input, &plan);

        let display = Display::start(settings, input, output, "reading");
        let reporter = display.reporter();
        encode(&mut *input, &mut *output, &options, reporter, expected_len)?;
        drop(display);

        let (read, written) = (input.bytes_read(), output.bytes_written());
        if expected_len.is_none() {
            advise_on_memory(settings, input, &Plan::new(&options, Some(read))?);
        }
        if settings.options.verbose {
            let sizes = format!("{} -> {} bytes, ratio {:.2}", grouped(read), grouped(written), ratio(read, written));
            let cost = format!("{:.2} s, peak {}", start.elapsed().as_secs_f64(), Size(process::peak_resident()));
            settings.explain(format_args!("{}: {sizes}, {cost}", input.name()));
        }
        Ok(())
    })
}

/// The encoder's options, with the budget lowered to what this process may have.
pub fn options(settings: &Settings) -> Result<Options> {
    let given = &settings.options;
    let mut options = Options::default();
    options.level = settings.level().unwrap_or(options.level);
    options.memory = settings.memory.map_or(options.memory, |memory| memory.bytes);
    (options.code, options.threads) = (given.code, given.threads);
    (options.engine, options.rightmost_method) = (given.engine, given.rightmost_method);

    if let Some(limit) = limits::of_process(given.threads).filter(|limit| limit.bytes < options.memory) {
        ensure!(limit.bytes >= MIN_MEMORY, "{limit}, and compression needs {} of memory", Size(MIN_MEMORY));
        // The kernel and the rest of the pipeline live under the same limit.
        let lowered = MIN_MEMORY.max((limit.bytes - limit.bytes / 16) >> 20 << 20);
        settings.warn(format_args!(
            "{limit}: memory budget lowered from {} to {}",
            Size(options.memory),
            Size(lowered)
        ));
        options.memory = lowered;
    }
    Ok(options)
}

/// Writes all of `input` as one member. After a failure the member has no end, so it cannot pass for whole.
pub fn encode(
    input: impl Read,
    output: impl Write,
    options: &Options,
    reporter: Reporter,
    len: Option<u64>,
) -> Result<()> {
    let mut encoder = Encoder::new(output, options)?;
    let (widest, watcher) = (Plan::new(options, None)?.window(), reporter.clone());
    encoder.on_progress(move |progress| {
        // A stream's length is known once a window is not full.
        let end = (progress.window_len < widest).then_some(progress.window_start + progress.window_len);
        reporter.report(progress.phase, Done::of(progress.position(), end.or(len)));
    });
    match len {
        Some(_) => encoder.read_from(input)?,
        None => encoder.read_from(watcher.watch(input, "reading", None))?,
    };
    encoder.finish()?;
    Ok(())
}

fn advise_on_memory(settings: &Settings, input: &Input, plan: &Plan) {
    if let Some(needed) = plan.memory_for_one_window().filter(|_| io::stderr().is_terminal()) {
        let (name, window, needed) = (input.name(), Size(plan.window()), Size(needed));
        settings
            .warn(format_args!("{name}: {needed} of --memory would widen the window from {window} to the whole input"));
    }
}
