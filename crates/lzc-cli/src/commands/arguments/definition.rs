//! The command line as clap knows them.

use clap::{Arg, ArgAction, Args, Command, value_parser};
use clap_complete::Shell;

use super::help;
use super::options::Options;
use super::rules::{Use, use_of};
use super::verb::Verb;

/// The flags `-1` to `-9`, by their names in clap.
pub const LEVEL_FLAGS: [&str; 9] = ["1", "2", "3", "4", "5", "6", "7", "8", "9"];

fn level_flags() -> impl Iterator<Item = Arg> {
    LEVEL_FLAGS.into_iter().zip('1'..).map(|(id, digit)| {
        let flag = Arg::new(id).short(digit).action(ArgAction::SetTrue);
        match digit {
            '1' => flag.long("fast").help("Fastest; -1 to -3 find repeats by hashing"),
            '6' => flag.help("The default; -4 to -7 search for the cheapest path through the copies"),
            '8' => flag.help("Choose among the nearest sources of every length: smaller, and as quick to decode"),
            '9' => flag.long("best").help("Smallest: -8 with an adaptive code"),
            _ => flag.hide(true),
        }
    })
}

/// Whether an option appears in the help of a subcommand. `None` is gzip's form.
fn concerns(verb: Option<Verb>, id: &str) -> bool {
    match verb {
        None => !matches!(id, "json" | "fasta" | "format" | "rebuild"),
        Some(verb) if LEVEL_FLAGS.contains(&id) => verb.compresses(),
        Some(verb) => use_of(id, verb) == Use::Applies,
    }
}

fn with_options(command: Command, verb: Option<Verb>) -> Command {
    Options::augment_args(command).args(level_flags()).mut_args(|arg| {
        let hidden = arg.is_hide_set() || !concerns(verb, arg.get_id().as_str());
        // The descriptions name the choices, in fewer columns than clap would.
        let has_choices = !arg.get_possible_values().is_empty() && arg.get_action().takes_values();
        match has_choices {
            true => arg.hide(hidden).hide_possible_values(true).hide_default_value(true),
            false => arg.hide(hidden),
        }
    })
}

/// The whole command line.
pub fn command() -> Command {
    // Every subcommand's options, built at once, would be a good part of the time of a run on a small file.
    let describe = |subcommand: Command| {
        let verb = Verb::named(subcommand.get_name()).expect("only verbs are deferred");
        let examples = format!("Examples:\n{}", help::examples(verb));
        with_options(subcommand, Some(verb)).about(help::about(verb)).after_help(examples)
    };
    let subcommands = Verb::ALL.map(|verb| Command::new(verb.name()).about(help::about(verb)).defer(describe));
    let shell = Arg::new("shell").value_name("SHELL").required(true).value_parser(value_parser!(Shell));
    gzip_form()
        .subcommands(subcommands)
        .subcommand(Command::new("completions").about("Print the completion script for a shell").arg(shell))
        .subcommand(Command::new("man").about("Print the man page"))
}

fn gzip_form() -> Command {
    with_options(Command::new("lzc"), None)
        .version(env!("CARGO_PKG_VERSION"))
        .about(help::ABOUT)
        .override_usage(help::USAGE)
        .help_template("{about}\n\n{usage-heading} {usage}\n\n{before-help}{all-args}{after-help}")
        .before_help(help::DESCRIPTION)
        .after_help(format!("Examples:\n{}", help::EXAMPLES))
        .max_term_width(100)
        .args_override_self(true)
        .args_conflicts_with_subcommands(true)
        .disable_help_subcommand(true)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_definition_is_consistent() {
        super::command().debug_assert();
    }
}
