//! Telling a subcommand from a file of the same name.
//!
//! The first operand is a subcommand if it names one, unless `--`, `-d`, `-t` or `-l` comes before it.

use std::ffi::OsString;
use std::fs;

use anyhow::{Result, bail};
use clap::{Arg, Command};

/// Moves a subcommand that follows options to the front, the only place where clap is to look for one.
pub fn move_to_front(command: &Command, arguments: &mut [OsString]) -> Result<()> {
    let mut recursive = false;
    let mut index = 1;
    while let Some(argument) = arguments.get(index).map(|argument| argument.to_string_lossy()) {
        if !argument.starts_with('-') || argument == "-" {
            if index == 1 || command.find_subcommand(&*argument).is_none() {
                break;
            }
            // `lzc -c stats > stats.lzc` must not fill the archive with statistics. An empty file may be the shell's
            // redirection of this very command.
            if fs::metadata(&*argument).is_ok_and(|file| if file.is_dir() { recursive } else { file.len() > 0 }) {
                bail!("`{argument}` is a subcommand and a file here: write ./{argument}, or put the options after it");
            }
            arguments[1..=index].rotate_right(1);
            break;
        }
        let Some((options, value_follows)) = options_in(command, &argument) else { break };
        if options.iter().any(|option| matches!(option.get_short(), Some('d' | 't' | 'l'))) {
            break;
        }
        recursive |= options.iter().any(|option| option.get_short() == Some('r'));
        index += 1 + usize::from(value_follows);
    }
    Ok(())
}

/// The options in one argument, and whether the next argument is a value. `None` for `--` and for unknown options.
fn options_in<'a>(command: &'a Command, argument: &str) -> Option<(Vec<&'a Arg>, bool)> {
    if let Some(long) = argument.strip_prefix("--") {
        let name = long.split('=').next()?;
        let is_named = |option: &&Arg| {
            option.get_long() == Some(name) || option.get_all_aliases().is_some_and(|aliases| aliases.contains(&name))
        };
        let option = command.get_arguments().find(is_named)?;
        return Some((vec![option], option.get_action().takes_values() && name == long));
    }
    let mut options = Vec::new();
    let mut letters = argument.chars().skip(1);
    while let Some(letter) = letters.next() {
        let option = command.get_arguments().find(|option| option.get_short() == Some(letter))?;
        options.push(option);
        if option.get_action().takes_values() {
            return Some((options, letters.next().is_none()));
        }
    }
    Some((options, false))
}
