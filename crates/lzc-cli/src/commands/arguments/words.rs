//! The words of the command line before clap sees them.

use std::ffi::OsString;
use std::path::Path;

use anyhow::{Result, ensure};
use clap::{Arg, Command};

/// Adds the options that the program's name stands for, when it is called through a link.
pub fn apply_program_name(arguments: &mut Vec<OsString>) {
    let implied = match arguments.first().and_then(|program| Path::new(program).file_name()?.to_str()) {
        Some("unlzc") => "-d",
        Some("lzccat") => "-dc",
        _ => return,
    };
    arguments.insert(1, implied.into());
}

/// Refuses `-19`, which clap would read as `-1 -9`, `-0`, and zstd's `--long`.
pub fn check_habits(command: &Command, arguments: &[OsString]) -> Result<()> {
    let takes_value = |letter| short_option(command, letter).is_some_and(|option| option.get_action().takes_values());
    let mut words = arguments.iter().skip(1).map(|word| word.to_string_lossy()).take_while(|word| word != "--");
    while let Some(word) = words.next() {
        let Some(letters) = word.strip_prefix('-') else { continue };
        ensure!(
            letters.split('=').next() != Some("-long"),
            "there is no --long: far repeats are always found, and --window SIZE or --window all sets how far"
        );
        if !letters.starts_with('-') {
            let flags = letters.split(takes_value).next().unwrap_or_default();
            for digits in flags.split(|letter: char| !letter.is_ascii_digit()) {
                ensure!(digits.len() < 2 && digits != "0", "there is no level -{digits}; the levels are -1 to -9");
            }
        }
        if options_in(command, &word).is_some_and(|(_, value_follows)| value_follows) {
            words.next();
        }
    }
    Ok(())
}

fn short_option(command: &Command, letter: char) -> Option<&Arg> {
    command.get_arguments().find(|option| option.get_short() == Some(letter))
}

/// The options in one argument, and whether the next argument is a value. `None` for `--` and for unknown options.
pub fn options_in<'a>(command: &'a Command, argument: &str) -> Option<(Vec<&'a Arg>, bool)> {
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
        let option = short_option(command, letter)?;
        options.push(option);
        if option.get_action().takes_values() {
            return Some((options, letters.next().is_none()));
        }
    }
    Some((options, false))
}
