//! The `lzc` command: one module a subcommand, and what they share.

mod append;
mod arguments;
mod bench;
mod compress;
mod decoding;
mod decompress;
mod exact;
mod fasta;
mod files;
mod list;
mod list_entries;
mod manual;
mod messages;
mod pairs;
mod parse;
mod part;
mod patch;
mod progress;
mod rewindable;
mod signatures;
mod sizes;
mod stats;
mod stored;
mod system;
mod test;

use std::process::ExitCode;

use anyhow::Result;

use arguments::{Request, Verb};

/// Runs the command with the arguments of the process. It takes over the process's signals.
pub fn main() -> ExitCode {
    system::signals::install();
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            if !error.is::<messages::AlreadyReported>() {
                messages::say(format_args!("{error:#}"));
            }
            ExitCode::FAILURE
        }
    }
}

fn run() -> Result<()> {
    let settings = match arguments::read(std::env::args_os().collect())? {
        Request::Print(text) => return files::print(text.as_bytes()),
        Request::Completions(shell) => return manual::completions(shell),
        Request::Man => return manual::man_page(),
        Request::Run(settings) => settings,
    };
    match settings.verb {
        Verb::Compress if let Some(store) = &settings.options.append_to => append::run(&settings, store),
        Verb::Compress => compress::run(&settings),
        Verb::Decompress if settings.options.names_a_part() => part::run(&settings),
        Verb::Decompress => decompress::run(&settings),
        Verb::Test => test::run(&settings),
        Verb::List if settings.options.entries => list_entries::run(&settings),
        Verb::List => list::run(&settings),
        Verb::Stats => stats::run(&settings),
        Verb::Parse => parse::run(&settings),
        Verb::Bench => bench::run(&settings),
    }
}
