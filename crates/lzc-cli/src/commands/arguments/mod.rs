//! From the command line to checked settings.

mod definition;
pub mod help;
mod options;
mod rules;
mod subcommand;
mod verb;
mod words;

use std::ffi::OsString;
use std::fmt::Display;
use std::fs::Metadata;

use anyhow::{Result, anyhow, bail, ensure};
use clap::{ArgMatches, FromArgMatches};
use clap_complete::Shell;
use lz_core::RightmostMethod;

use definition::LEVEL_FLAGS;
pub use definition::command;
use options::Options;
pub use options::PairFormat;
use rules::is_given;
pub use verb::Verb;

use super::messages::{AlreadyReported, escape, say, to_stderr};
use super::patch::PatchFrom;
use super::sizes;
use super::system::limits::Limit;
use crate::levels::numbers;
use crate::size::Size;
use crate::{MIN_MEMORY, Reference};

/// What the command line asks for.
pub enum Request {
    Run(Box<Settings>),
    /// The help or the version.
    Print(String),
    Completions(Shell),
    Man,
}

pub struct Settings {
    pub verb: Verb,
    pub options: Options,
    /// The levels that were named, in order.
    pub levels: Vec<u32>,
    /// The cap of `--memory` or LZC_MEMORY.
    pub memory: Option<Limit>,
    pub patch_from: Option<PatchFrom>,
}

impl Settings {
    /// The last level that was named.
    pub fn level(&self) -> Option<u32> {
        self.levels.last().copied()
    }

    /// How `stats` and `parse` are to find rightmost sources, if at all. A later level does not cancel the request.
    pub fn rightmost(&self) -> Option<RightmostMethod> {
        let method = self.options.rightmost_method;
        (self.options.rightmost || method != RightmostMethod::Auto || self.level() == Some(numbers::rightmost()))
            .then_some(method)
    }

    /// Whether the output would garble a terminal.
    pub fn writes_binary(&self) -> bool {
        let writes_pairs = self.verb == Verb::Parse && !self.options.rebuild;
        self.verb == Verb::Compress || writes_pairs && self.options.format != PairFormat::Text
    }

    /// Whether the file that `metadata` describes is the reference.
    pub fn is_reference(&self, metadata: &Metadata) -> bool {
        self.patch_from.as_ref().is_some_and(|patch_from| patch_from.is_stored_in(metadata))
    }

    pub fn reference(&self) -> Option<Reference> {
        self.patch_from.as_ref().map(|patch_from| patch_from.reference.clone())
    }

    /// What `--disk` leaves once the reference has its copy.
    pub fn disk(&self) -> Option<u64> {
        Some(self.options.disk? - self.patch_from.as_ref().map_or(0, |patch_from| patch_from.copied))
    }

    /// Says something unless `-q` was given.
    pub fn warn(&self, message: impl Display) {
        if !self.options.quiet {
            say(message);
        }
    }

    /// Says something if `-v` was given.
    pub fn explain(&self, message: impl Display) {
        if self.options.verbose {
            say(message);
        }
    }
}

pub fn read(mut arguments: Vec<OsString>) -> Result<Request> {
    let command = command();
    words::apply_program_name(&mut arguments);
    words::check_habits(&command, &arguments)?;
    subcommand::move_to_front(&command, &mut arguments)?;
    let matches = match command.try_get_matches_from(arguments) {
        Ok(matches) => matches,
        Err(help) if !help.use_stderr() => return Ok(Request::Print(help.to_string())),
        Err(error) => {
            // The message may quote a file name that was taken for an option.
            let lines: String = error.to_string().lines().map(|line| escape(line) + "\n").collect();
            to_stderr(&lines.replacen("error:", "lzc:", 1));
            bail!(AlreadyReported);
        }
    };
    let (name, matches) = matches.subcommand().unwrap_or(("", &matches));
    Ok(match name {
        "man" => Request::Man,
        "completions" => Request::Completions(*matches.get_one("shell").expect("the shell is required")),
        _ => Request::Run(Box::new(settings(Verb::named(name), matches)?)),
    })
}

fn settings(subcommand: Option<Verb>, matches: &ArgMatches) -> Result<Settings> {
    let mut options = Options::from_arg_matches(matches)?;
    if options.names_a_part() {
        // A part cannot take the archive's place.
        (options.stdout, options.rm) = (true, false);
    }
    let modes = [(options.list, Verb::List), (options.test, Verb::Test), (options.decompress, Verb::Decompress)];
    let mode = modes.into_iter().find_map(|(given, verb)| given.then_some(verb));
    let verb = subcommand.or(mode).unwrap_or(Verb::Compress);
    let agrees = mode.is_none_or(|mode| mode == verb || mode == Verb::Decompress && verb.reads_archives());
    ensure!(agrees, "-d, -t and -l do not go with `lzc {}`", verb.name());

    let (levels, memory) = (levels(matches, &options), memory(&options)?);
    let mut settings = Settings { verb, levels, memory, patch_from: None, options };
    rules::check(verb, &settings.options, matches)?;
    if let Some(level) = settings.level().filter(|level| verb.is_exact() && !numbers::is_exact(*level)) {
        bail!("-{level} does not go with `lzc {}`, which is always exact", verb.name());
    }
    let needs_reference = (verb != Verb::List || settings.options.entries) && !settings.options.quick;
    let reference = settings.options.patch_from.as_deref().filter(|_| needs_reference);
    settings.patch_from = reference.map(|path| PatchFrom::open(path, settings.options.disk)).transpose()?;
    let for_making = settings.patch_from.as_ref().filter(|_| verb.compresses());
    if let Some(warning) = for_making.and_then(|it| it.uselessness(settings.options.inflate)) {
        settings.warn(warning);
    }
    Ok(settings)
}

fn levels(matches: &ArgMatches, options: &Options) -> Vec<u32> {
    let flags = LEVEL_FLAGS.into_iter().zip(numbers::all()).chain([("rightmost", numbers::rightmost())]);
    let mut given: Vec<_> = flags.filter(|(id, _)| is_given(matches, id)).collect();
    given.sort_by_key(|(id, _)| matches.index_of(id));
    if given.is_empty() && options.rightmost_method != RightmostMethod::Auto {
        return vec![numbers::rightmost()];
    }
    given.into_iter().map(|(_, level)| level).collect()
}

fn memory(options: &Options) -> Result<Option<Limit>> {
    const VARIABLE: &str = "LZC_MEMORY";
    let limit = match (options.memory, std::env::var_os(VARIABLE).filter(|value| !value.is_empty())) {
        (Some(bytes), _) => Limit { bytes, set_by: "--memory" },
        (None, Some(value)) => {
            let value = escape(value);
            let bytes = sizes::parse(&value).map_err(|why| anyhow!("invalid {VARIABLE} '{value}': {why}"))?;
            Limit { bytes, set_by: VARIABLE }
        }
        (None, None) => return Ok(None),
    };
    ensure!(limit.bytes >= MIN_MEMORY, "{limit}, and the minimum is {}", Size(MIN_MEMORY));
    Ok(Some(limit))
}
