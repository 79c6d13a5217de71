//! The way of each input: opened with its output, worked on, finished, and reported if it fails.

use std::path::Path;

use anyhow::{Result, bail};

use super::input::{Allotment, Input};
use super::names;
use super::output::Output;
use super::removal::Removal;
use super::walk::{self, Source, Visit};
use crate::commands::arguments::Settings;
use crate::commands::messages::{AlreadyReported, say};
use crate::commands::progress::Display;

/// Runs `work` on every input with its output, one at a time. A failure is reported, and the other inputs are still done.
pub fn for_each(settings: &Settings, mut work: impl FnMut(&mut Input, &mut Output) -> Result<()>) -> Result<()> {
    let mut run = Run::new(settings);
    walk::visit(settings, |path, visit| match visit {
        Visit::Tree => {}
        Visit::Input(source) => run.alone(path, source, &mut work),
        Visit::Failure(error) => run.report(path, Err(error)),
    });
    run.end()
}

/// The progress display for one input. A file in a round has none of its own.
pub fn display(settings: &Settings, input: &Input, output: &Output, phase: &str) -> Display {
    // A bar would be mixed up with what is typed or streamed on the same screen.
    let screen_in_use = || input.is_terminal() || settings.verb.streams_output() && output.is_terminal();
    match input.allotment() {
        Some(_) => Display::NONE,
        None => Display::start(settings, input.name(), phase, input.expected_len(), screen_in_use),
    }
}

/// How the inputs have fared so far.
pub struct Run<'a> {
    pub settings: &'a Settings,
    failed: bool,
    pub stdout_broken: bool,
}

impl<'a> Run<'a> {
    pub fn new(settings: &'a Settings) -> Self {
        Self { settings, failed: false, stdout_broken: false }
    }

    /// Does one input from start to end, with all the threads and all the memory.
    pub fn alone(&mut self, path: &Path, source: Source, work: impl FnOnce(&mut Input, &mut Output) -> Result<()>) {
        // Whatever followed a failed write would be lost too.
        if self.stdout_broken {
            return;
        }
        let settings = self.settings;
        let with_suffix = (source == Source::Operand).then(|| names::archive_meant_by(settings, path)).flatten();
        let path = with_suffix.as_deref().unwrap_or(path);
        let work = |input: &mut Input, output: &mut Output| {
            work(input, output)
                .and_then(|()| Ok(output.confirm()?))
                .inspect_err(|_| self.stdout_broken = output.is_standard_output() && output.has_failed())
        };
        let result = process(settings, path, source, None, work)
            .and_then(|removal| Removal::sync(Vec::from_iter(removal)).try_for_each(|synced| synced.remove(settings)));
        self.report(path, result);
    }

    pub fn report(&mut self, path: &Path, result: Result<()>) {
        if let Err(error) = result {
            say(format_args!("{}: {error:#}", names::shown(path)));
            self.failed = true;
        }
    }

    pub fn end(self) -> Result<()> {
        if self.failed { Err(AlreadyReported.into()) } else { Ok(()) }
    }
}

/// Turns one input into its output, and returns what `--rm` has left to do. A failure leaves no new file.
pub fn process(
    settings: &Settings,
    path: &Path,
    source: Source,
    allotment: Option<Allotment>,
    work: impl FnOnce(&mut Input, &mut Output) -> Result<()>,
) -> Result<Option<Removal>> {
    let options = &settings.options;
    // A name that does not suit matters less than a file that is not there.
    let target =
        names::target(settings, path).map_err(|unsuited| path.metadata().map_or_else(Into::into, |_| unsuited))?;
    let mut input = Input::open(path, source, allotment, settings)?;
    if settings.patch_from.as_ref().is_some_and(|patch_from| patch_from.has_drained(input.metadata())) {
        bail!("this pipe is the reference, and cannot be read twice");
    }
    if settings.verb.reads_archives() && input.is_terminal() && !options.force {
        let hint = if Path::new(settings.verb.name()).exists() { names::LIKE_A_SUBCOMMAND } else { "" };
        bail!("an archive is not read from a terminal; name a file, or use -f{hint}");
    }
    let mut output = Output::open(target, &input, settings)?;
    if settings.writes_binary() && output.is_terminal() && !options.force {
        bail!("binary data is not written to a terminal; redirect it, or use -f (see `lzc --help`)");
    }

    // Even after a failure, a stream is owed the zeros that came before it.
    let (worked, confirmed) = (work(&mut input, &mut output), output.confirm());
    worked?;
    confirmed?;

    let converts = settings.verb.converts();
    let removes = converts && options.rm && output.is_new_file() && !matches!(source, Source::Descriptor(_));
    if converts && !removes && input.was_modified() {
        settings.warn(format_args!("{}: it changed while it was read", input.name()));
    }
    // The outputs of a round are synced together, once they all have their names.
    let new_file = output.finish(removes && allotment.is_none())?;
    Ok(new_file.filter(|_| removes).map(|new_file| Removal::new(&input, new_file)))
}
