//! Which options go with which subcommand, and with each other.

use anyhow::{Result, bail, ensure};
use clap::ArgMatches;
use clap::parser::ValueSource;

use super::options::Options;
use super::verb::Verb;

/// What a subcommand makes of an option.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Use {
    Applies,
    /// So that a script, or `tar -I`, may pass one set of options to each subcommand.
    Ignored,
    /// Silent neglect would mislead.
    Refused,
}

/// The use of the option that clap calls `id`.
pub fn use_of(id: &str, verb: Verb) -> Use {
    use Use::*;
    use Verb::*;
    let unless_exact = if verb.is_exact() { Refused } else { Ignored };
    let (applies, otherwise) = match id {
        "decompress" | "test" | "list" => (false, Ignored),
        "stdout" | "keep" | "rm" | "no_name" | "no_sparse" => (verb.converts(), Ignored),
        "suffix" => (verb == Compress || verb.reads_archives(), Ignored),
        "verbose" => (matches!(verb, Compress | Decompress | Test), Ignored),
        "memory" | "progress" | "threads" => (verb != List, Ignored),
        "disk" => (verb != List && !verb.is_exact(), Ignored),
        "rightmost" | "rightmost_method" | "engine" => (!verb.reads_archives(), Ignored),
        "no_unwrap" | "no_orient" => (verb.compresses(), Ignored),
        "code" | "window" | "inflate" | "seekable" => (verb.compresses(), unless_exact),
        "flush_after" => (verb == Compress, unless_exact),
        "patch_from" => (verb != List && !verb.is_exact(), unless_exact),
        "output" => (verb != Test, Refused),
        "recursive" => (verb != Parse, Refused),
        "json" => (matches!(verb, List | Stats | Bench), Refused),
        "fasta" => (verb.is_exact(), Refused),
        "format" | "rebuild" => (verb == Parse, Refused),
        "quick" => (verb == Test, Refused),
        "entries" => (verb == List, Refused),
        "range" | "entry" | "region" => (verb == Decompress, Refused),
        "append_to" | "name" => (verb == Compress, Refused),
        _ => (true, Ignored),
    };
    if applies { Applies } else { otherwise }
}

/// An option, those that it excludes, and why.
const CONFLICTS: [(&str, &[&str], &str); 5] = [
    ("region", &["range", "entry"], "a region names its own record and bases"),
    ("append_to", &["stdout", "output"], "the store is the output"),
    ("append_to", &["patch_from"], "the store's earlier entries are the reference"),
    ("append_to", &["flush_after"], "an entry is stored whole or not at all"),
    ("rebuild", &["fasta", "rightmost", "rightmost_method", "engine"], "it reads a parse and makes none"),
];

pub fn is_given(matches: &ArgMatches, id: &str) -> bool {
    matches.value_source(id) == Some(ValueSource::CommandLine)
}

fn flag(id: &str) -> String {
    format!("--{}", id.replace('_', "-"))
}

/// Refuses what cannot be done.
pub fn check(verb: Verb, options: &Options, matches: &ArgMatches) -> Result<()> {
    let mut given = matches.ids().map(|id| id.as_str()).filter(|id| is_given(matches, id));
    if let Some(id) = given.find(|id| use_of(id, verb) == Use::Refused) {
        let takers: Vec<_> = Verb::ALL.into_iter().filter(|&verb| use_of(id, verb) == Use::Applies).collect();
        let hint = if let [only] = takers[..] { format!("; it is for `lzc {}`", only.name()) } else { String::new() };
        bail!("{} does not go with `lzc {}`{hint}", flag(id), verb.name());
    }
    for (id, excluded, why) in CONFLICTS {
        if let Some(other) = excluded.iter().find(|other| is_given(matches, id) && is_given(matches, other)) {
            bail!("{} does not go with {}: {why}", flag(id), flag(other));
        }
    }

    ensure!(!options.suffix.is_empty(), "the suffix is empty, so the output would be the input");
    ensure!(!options.suffix.as_encoded_bytes().contains(&b'/'), "the suffix holds a slash");
    let several = options.files.len() > 1;
    ensure!(!several || options.output.is_none(), "-o takes one input; -c joins the outputs of several");
    ensure!(!several || verb != Verb::Parse, "`lzc parse` takes one input");
    ensure!(verb != Verb::Bench || is_given(matches, "files"), "`lzc bench` needs a FILE, or - for standard input");
    ensure!(
        options.append_to.as_ref().is_none_or(|store| store != "-"),
        "--append-to takes a file, not standard output"
    );
    let both_read_stdin =
        options.patch_from.as_ref().is_some_and(|it| it == "-") && options.files.iter().any(|it| it == "-");
    let ignores_reference = verb == Verb::List && !options.entries;
    ensure!(!both_read_stdin || ignores_reference, "standard input is the reference, so the input must be a file");
    if let Some(name) = &options.name {
        ensure!(options.append_to.is_some(), "--name names the entry that --append-to adds, and there is none");
        ensure!(!several && !options.recursive, "--name takes one input");
        ensure!(!name.is_empty(), "the name is empty");
    }
    Ok(())
}
