//! Where the output of an input goes.

use std::ffi::OsStr;
use std::fs;
use std::io::ErrorKind;
use std::os::fd::RawFd;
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
    /// A value of `-o` that stands for one of our own descriptors.
    Descriptor(RawFd, PathBuf),
    /// Any other value of `-o`.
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
        (_, Some(path)) => match own_descriptor(path) {
            Some(descriptor) => Target::Descriptor(descriptor, path.clone()),
            None => Target::Named(path.clone()),
        },
        _ if options.stdout || is_dash(input) || is_descriptor(input) => Target::StandardOutput,
        (Verb::Compress, None) => {
            let is_archive = without_suffix(input, suffix).is_some();
            ensure!(options.force || !is_archive, "already has the suffix {}; use -d to decompress it", escape(suffix));
            Target::Derived(with_suffix(input, suffix))
        }
        (Verb::Decompress, None) => {
            let lacking = || format!("lacks the suffix {}; use -c, -o or -S", escape(suffix));
            Target::Derived(without_suffix(input, suffix).with_context(lacking)?.to_owned())
        }
        _ => Target::StandardOutput,
    })
}

/// F.lzc, if an archive is wanted, F does not exist and that does.
pub fn archive_meant_by(settings: &Settings, operand: &Path) -> Option<PathBuf> {
    let is_missing = |path: &Path| fs::symlink_metadata(path).is_err_and(|error| error.kind() == ErrorKind::NotFound);
    let archive = with_suffix(operand, &settings.options.suffix);
    (settings.verb.reads_archives() && operand.file_name().is_some() && is_missing(operand) && archive.exists())
        .then_some(archive)
}

fn with_suffix(path: &Path, suffix: &OsStr) -> PathBuf {
    [path.as_os_str(), suffix].join(OsStr::new("")).into()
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

/// The descriptor of this process that a path leads to, as /dev/stdin, /dev/fd/3 and links to them do.
pub fn own_descriptor(path: &Path) -> Option<RawFd> {
    const MOST_LINKS: usize = 8;
    let is_own_table = |directory: PathBuf| {
        let tables = ["/dev/fd", "/proc/self/fd", "/proc/thread-self/fd"];
        tables.into_iter().any(|table| fs::canonicalize(table).is_ok_and(|table| table == directory))
    };
    let number_of = |path: PathBuf| {
        let number = path.file_name()?.to_str()?.parse().ok()?;
        let directory = path.parent().filter(|directory| directory.ends_with("fd"))?;
        fs::canonicalize(directory).is_ok_and(is_own_table).then_some(number)
    };
    let follow = |link: &PathBuf| Some(directory_of(link).join(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.to_owned()), follow).take(MOST_LINKS).find_map(number_of)
}

pub fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// An input's name in messages.
pub fn shown(path: &Path) -> String {
    if is_dash(path) { "standard input".into() } else { escape(path) }
}
