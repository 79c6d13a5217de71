//! Telling a subcommand from a file of the same name.
//!
//! The first operand is a subcommand if it names one, unless `--`, `-d`, `-t` or `-l` comes before it. `help` also
//! yields to a file of that name.

use std::ffi::OsString;
use std::fs;

use anyhow::{Result, bail, ensure};
use clap::Command;

use super::words::options_in;
use crate::commands::messages::escape;

const HELP: &str = "help";
/// What other programs call decompression.
const LIKE_DECOMPRESS: [&str; 8] = ["d", "e", "x", "expand", "extract", "uncompress", "unpack", "unzip"];

/// Moves a subcommand that follows options to the front, the only place where clap is to look for one.
pub fn move_to_front(command: &Command, arguments: &mut Vec<OsString>) -> Result<()> {
    let mut recursive = false;
    let mut index = 1;
    while let Some(argument) = arguments.get(index).map(|argument| argument.to_string_lossy()) {
        if !argument.starts_with('-') || argument == "-" {
            if argument == HELP && fs::symlink_metadata(HELP).is_err() {
                return ask_for_help(command, arguments, index);
            }
            if LIKE_DECOMPRESS.contains(&&*argument)
                && arguments.len() > index + 1
                && fs::symlink_metadata(&*argument).is_err()
            {
                let has_mode = arguments[index..].iter().any(|word| names_a_mode(command, &word.to_string_lossy()));
                ensure!(has_mode, "there is no command or file `{argument}`; `lzc -d` decompresses");
            }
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
        if names_a_mode(command, &argument) {
            break;
        }
        recursive |= options.iter().any(|option| option.get_short() == Some('r'));
        index += 1 + usize::from(value_follows);
    }
    Ok(())
}

fn names_a_mode(command: &Command, word: &str) -> bool {
    let options = word.starts_with('-').then(|| options_in(command, word)).flatten();
    options.is_some_and(|(options, _)| options.iter().any(|option| matches!(option.get_short(), Some('d' | 't' | 'l'))))
}

/// Turns `help [COMMAND]` into `[COMMAND] --help`.
fn ask_for_help(command: &Command, arguments: &mut Vec<OsString>, index: usize) -> Result<()> {
    let topic = arguments.get(index + 1).filter(|word| *word != HELP && !word.as_encoded_bytes().starts_with(b"-"));
    if let Some(unknown) = topic.filter(|topic| command.find_subcommand(topic).is_none()) {
        bail!("there is no command `{}`; `lzc help` lists them", escape(unknown));
    }
    *arguments = [arguments.first(), topic, Some(&"--help".into())].into_iter().flatten().cloned().collect();
    Ok(())
}
