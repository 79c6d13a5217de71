//! `lzc --append-to`: all inputs of a run become one member of the store, or none does.

use std::collections::HashMap;
use std::ffi::OsString;
use std::io::{self, IsTerminal, Read};
use std::path::Path;
use std::time::{Instant, SystemTime};

use anyhow::{Context, Error, Result, anyhow, ensure};

use super::arguments::Settings;
use super::compress;
use super::files::{Addition, Original, Store};
use super::messages::{AlreadyReported, escape, grouped, say};
use super::progress::{Display, Done};
use super::signatures::PackedInput;
use crate::{AppendError, Appender, DecodeError, EncodeError, EncodeProgress, Options, Plan};

pub fn run(settings: &Settings, path: &Path) -> Result<()> {
    let (options, _) = compress::options(settings)?;
    let additions = Addition::all(settings, path)?;
    ensure!(!additions.is_empty(), "there is no file to append");
    let mut store = Store::open(path, &additions, settings).with_context(|| escape(path))?;
    let originals = append(settings, &options, &mut store, &additions).with_context(|| escape(path))?;
    store.keep();

    let mut outcome = Ok(());
    for original in originals {
        if let Err(error) = original.remove(settings) {
            say(format_args!("{}: {error:#}", escape(original.path())));
            outcome = Err(AlreadyReported.into());
        }
    }
    outcome
}

/// Returns the inputs that `--rm` is to remove.
fn append(settings: &Settings, options: &Options, store: &mut Store, additions: &[Addition]) -> Result<Vec<Original>> {
    let (start, name) = (Instant::now(), store.name());
    let (plan, total) = (Plan::new(options, None)?, additions.iter().map(Addition::len).sum());
    let is_typed = || additions.iter().any(|it| !it.has_name()) && io::stdin().is_terminal();
    let display = Display::start(settings, name.clone(), "reading the store", total, is_typed);
    let sizes: Vec<u64> = additions.iter().filter_map(Addition::len).collect();
    let mut appender = Appender::new(store.file()?, options, &sizes).map_err(explain)?;
    store.prepare(appender.start())?;
    if appender.cut_off() > 0 {
        let len = grouped(appender.cut_off());
        settings.warn(format_args!("{name}: cut off a torn tail of {len} bytes, which an unfinished append had left"));
    }
    if appender.shortfall() {
        settings
            .warn(format_args!("{name}: it was compressed with a window, and this append finds only what that holds"));
    }
    let reporter = display.reporter();
    appender.on_progress(move |it: EncodeProgress| reporter.report(it.phase, Done::of(it.position(), total)));

    let (mut originals, mut read) = (Vec::new(), 0);
    for (addition, entry) in additions.iter().zip(entry_names(settings, additions)) {
        let mut input = addition.open(store, settings).with_context(|| format!("cannot read {}", addition.name()))?;
        input.read_ahead(plan.ledger().read_ahead);
        if let ([_], Some((file, offset))) = (additions, input.for_reading_again()) {
            appender.input_is_in(file, offset);
        }
        let mut watched = PackedInput::new(&mut input, options.inflate);
        let size = match appender.add(entry.as_encoded_bytes(), &mut watched as &mut dyn Read) {
            Err(AppendError::Encode(EncodeError::Read(error))) => {
                Err(anyhow!("cannot read {}: {error}", addition.name()))
            }
            added => added.map_err(explain),
        }?;
        if let Some(advice) = watched.advice() {
            settings.warn(format_args!("{}: {advice}", input.name()));
        }
        settings.explain(format_args!("{}: {} bytes, as the entry {}", input.name(), grouped(size), escape(entry)));
        originals.extend(addition.finish(&input, settings));
        read += size;
    }
    let (written, findings) = appender.commit_with_findings().map_err(explain)?;
    drop(display);
    compress::explain_result(settings, &name, (read, written), findings, start);
    Ok(originals)
}

/// A file is known by its own name. Its path serves under `-r`, and where two files have one name.
fn entry_names(settings: &Settings, additions: &[Addition]) -> Vec<OsString> {
    let mut bearers = HashMap::new();
    for addition in additions {
        *bearers.entry(addition.path.file_name()).or_insert(0) += 1;
    }
    let name_of = |addition: &Addition| match addition.path.file_name() {
        _ if !addition.has_name() => humantime::format_rfc3339_seconds(SystemTime::now()).to_string().into(),
        Some(name) if bearers[&Some(name)] == 1 && !addition.is_from_tree() => name.into(),
        _ => addition.path.clone().into(),
    };
    additions.iter().map(|addition| settings.options.name.clone().unwrap_or_else(|| name_of(addition))).collect()
}

fn explain(error: AppendError) -> Error {
    match error {
        AppendError::Encode(EncodeError::Write(error)) => anyhow!("cannot write the store: {error}"),
        AppendError::Store(DecodeError::Damaged { .. } | DecodeError::Truncated { .. }) => {
            anyhow!("{error}; nothing is appended to it, but --entry may still read its entries")
        }
        error => error.into(),
    }
}
