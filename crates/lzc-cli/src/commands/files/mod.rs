//! From the operands to an open input and output, and safely back to the disk. Every subcommand goes this one way.

mod input;
mod names;
mod output;
mod temporary;
mod walk;

use std::fs;
use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

pub use input::Input;
pub use output::Output;

use super::arguments::{Settings, Verb};
use super::messages::{AlreadyReported, escape, say};
use walk::Source;

/// Runs `work` on every input with its output. A failure is reported, and the other inputs are still done.
pub fn for_each(settings: &Settings, mut work: impl FnMut(&mut Input, &mut Output) -> Result<()>) -> Result<()> {
    let (mut failed, mut stdout_broken) = (false, false);
    walk::visit(settings, |path, source| {
        // Whatever followed a failed write would be lost too.
        if stdout_broken {
            return;
        }
        let work = |input: &mut Input, output: &mut Output| {
            work(input, output).inspect_err(|_| stdout_broken = output.is_standard_output() && output.has_failed())
        };
        if let Err(error) = source.and_then(|source| process(settings, path, source, work)) {
            say(format_args!("{}: {error:#}", names::shown(path)));
            failed = true;
        }
    });
    if failed { Err(AlreadyReported.into()) } else { Ok(()) }
}

/// Writes text that belongs to no input to standard output.
pub fn print(text: &[u8]) -> Result<()> {
    Ok(Output::standard()?.write_all(text)?)
}

fn process(
    settings: &Settings,
    path: &Path,
    source: Source,
    work: impl FnOnce(&mut Input, &mut Output) -> Result<()>,
) -> Result<()> {
    let options = &settings.options;
    let target = names::target(settings, path)?;
    let mut input = Input::open(path, source)?;
    if settings.verb.reads_archives() && input.is_terminal() && !options.force {
        let hint = if Path::new(settings.verb.name()).exists() { names::LIKE_A_SUBCOMMAND } else { "" };
        bail!("an archive is not read from a terminal; name a file, or use -f{hint}");
    }
    let mut output = Output::open(target, &input, options.force)?;
    if settings.writes_binary() && output.is_terminal() && !options.force {
        bail!("binary data is not written to a terminal; redirect it, or use -f (see `lzc --help`)");
    }

    work(&mut input, &mut output)?;

    let converts = matches!(settings.verb, Verb::Compress | Verb::Decompress);
    let removes = converts && options.rm && output.is_new_file() && source != Source::StandardInput;
    if converts && !removes && input.was_modified() {
        settings.warn(format_args!("{}: it changed while it was read", input.name()));
    }
    let model = (converts && source != Source::StandardInput).then(|| input.metadata()).filter(|file| file.is_file());
    output.finish(model, removes)?;
    if removes { remove(settings, path, &input) } else { Ok(()) }
}

/// Removes an input whose output is on the disk, unless something would be lost with it.
fn remove(settings: &Settings, path: &Path, input: &Input) -> Result<()> {
    let now = fs::symlink_metadata(path).context("not removed")?;
    if let Some(kind) = input::unremovable_kind(&now) {
        settings.warn(format_args!("{}: not removed, since it {kind}", escape(path)));
        return Ok(());
    }
    ensure!(input.was_read_whole(&now), "not removed, since it changed while it was read");
    fs::remove_file(path).context("not removed")
}
