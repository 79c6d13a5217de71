//! The files that the operands stand for.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use super::names;
use crate::commands::arguments::{Settings, Verb};

/// How an input was come by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    StandardInput,
    Operand,
    /// A regular file that `-r` found.
    Found,
}

/// Calls `visitor` for each input in order, and for each path that cannot be one.
pub fn visit(settings: &Settings, mut visitor: impl FnMut(&Path, Result<Source>)) {
    for operand in &settings.options.files {
        if names::is_dash(operand) {
            visitor(operand, Ok(Source::StandardInput));
            continue;
        }
        match is_tree(settings, operand) {
            Ok(true) => descend(settings, operand, &mut visitor),
            other => visitor(operand, other.map(|_| Source::Operand)),
        }
    }
}

fn is_tree(settings: &Settings, path: &Path) -> Result<bool> {
    if !fs::metadata(path)?.is_dir() {
        return Ok(false);
    }
    let hint = if settings.verb == Verb::Parse { "" } else { "; use -r for the files in it" };
    ensure!(settings.options.recursive, "is a directory{hint}");
    ensure!(!path.is_symlink(), "is a link to a directory, which -r does not follow; add a slash to go in");
    ensure!(settings.options.output.is_none(), "is a directory, and -o takes one input");
    Ok(true)
}

fn descend(settings: &Settings, root: &Path, visitor: &mut impl FnMut(&Path, Result<Source>)) {
    let mut pending = vec![(root.to_owned(), true)];
    while let Some((path, is_directory)) = pending.pop() {
        if !is_directory {
            visitor(&path, Ok(Source::Found));
            continue;
        }
        match entries(settings, &path) {
            Ok(entries) => pending.extend(entries.into_iter().rev()),
            Err(error) => visitor(&path, Err(error.into())),
        }
    }
}

/// The subdirectories and the files with work to do, sorted. They are listed first, so no output is taken for an input.
fn entries(settings: &Settings, directory: &Path) -> io::Result<Vec<(PathBuf, bool)>> {
    let mut entries = Vec::new();
    for entry in fs::read_dir(directory)? {
        let entry = entry?;
        let (path, kind) = (entry.path(), entry.file_type()?);
        let is_archive = names::without_suffix(&path, &settings.options.suffix).is_some();
        let has_work = match settings.verb {
            Verb::Compress => !is_archive,
            verb => is_archive || !verb.reads_archives(),
        };
        if kind.is_dir() || kind.is_file() && has_work {
            entries.push((path, kind.is_dir()));
        }
    }
    entries.sort_unstable();
    Ok(entries)
}
