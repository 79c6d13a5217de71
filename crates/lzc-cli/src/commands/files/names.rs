//! Where the output of an input goes.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::commands::arguments::{Settings, Verb};
use crate::commands::messages::escape;

pub const LIKE_A_SUBCOMMAND: &str = "; write a file that is named like a subcommand as ./NAME";

/// The place of an output.
pub enum Target {
    Nowhere,
    StandardOutput,
    /// The value of `-o`.
    Named(PathBuf),
    /// The input's name, with the suffix added or taken off.
    Derived(PathBuf),
}

pub fn target(settings: &Settings, input: &Path) -> Result<Target> {
    let options = &settings.options;
    let suffix = &options.suffix;
    Ok(match (settings.verb, &options.output) {
        (Verb::Test, _) => Target::Nowhere,
        (_, Some(path)) if is_dash(path) => Target::StandardOutput,
        (_, Some(path)) => Target::Named(path.clone()),
        _ if options.stdout || is_dash(input) || is_descriptor(input) => Target::StandardOutput,
        (Verb::Compress, None) => {
            let is_archive = without_suffix(input, suffix).is_some();
            ensure!(options.force || !is_archive, "already has the suffix {}; use -f to go on", escape(suffix));
            Target::Derived([input.as_os_str(), suffix].join(OsStr::new("")).into())
        }
        (Verb::Decompress, None) => {
            let lacking = || format!("lacks the suffix {}; use -c, -o or -S", escape(suffix));
            Target::Derived(without_suffix(input, suffix).with_context(lacking)?.to_owned())
        }
        _ => Target::StandardOutput,
    })
}

/// The path less the suffix, in any letter case, provided that a name is left.
pub fn without_suffix<'a>(path: &'a Path, suffix: &OsStr) -> Option<&'a Path> {
    let bytes = path.as_os_str().as_bytes();
    let (stem, end) = bytes.split_at(bytes.len().checked_sub(suffix.len())?);
    let has_suffix = end.eq_ignore_ascii_case(suffix.as_bytes()) && stem.last().is_some_and(|&last| last != b'/');
    has_suffix.then(|| Path::new(OsStr::from_bytes(stem)))
}

pub fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Whether the path is an open descriptor in disguise, as `<(...)` and /dev/stdout are. No file belongs beside it.
pub fn is_descriptor(path: &Path) -> bool {
    let in_table = |path: &Path| {
        let directory = path.parent().unwrap_or(path);
        directory == Path::new("/dev/fd") || directory.starts_with("/proc") && directory.ends_with("fd")
    };
    in_table(path)
        || path.starts_with("/dev") && fs::read_link(path).is_ok_and(|to| in_table(&Path::new("/dev").join(to)))
}

/// An input's name in messages.
pub fn shown(path: &Path) -> String {
    if is_dash(path) { "standard input".into() } else { escape(path) }
}
