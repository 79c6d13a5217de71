//! `lzc completions` and `lzc man`, both made from the definition of the arguments.

use anyhow::Result;
use clap_complete::Shell;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};

use super::arguments::{Verb, command, help};
use super::files;

pub fn completions(shell: Shell) -> Result<()> {
    // The generators panic when a write fails, so they get a buffer.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command(), "lzc", &mut script);
    files::print(&script)
}

/// One page for every subcommand.
pub fn man_page() -> Result<()> {
    let mut page = Vec::new();
    let with_every_option = ["json", "format"].iter().fold(command(), |it, id| it.mut_arg(id, |arg| arg.hide(false)));
    let man = Man::new(with_every_option.clone());
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;

    let mut roff = Roff::new();
    verbatim(&mut roff, "SYNOPSIS", help::USAGE);
    roff.control("SH", ["DESCRIPTION"]).text([roman(help::DESCRIPTION)]).control("SH", ["COMMANDS"]);
    for subcommand in with_every_option.get_subcommands() {
        let about = subcommand.get_about().map(ToString::to_string);
        roff.control("TP", []).text([bold(subcommand.get_name())]).text([roman(about.unwrap_or_default())]);
    }
    roff.to_writer(&mut page)?;
    man.render_options_section(&mut page)?;

    let mut roff = Roff::new();
    for (title, text) in help::MANUAL_SECTIONS {
        roff.control("SH", [title]).text([roman(text)]);
    }
    let examples: Vec<_> = [help::EXAMPLES].into_iter().chain(Verb::ALL.map(help::examples)).collect();
    verbatim(&mut roff, "EXAMPLES", &examples.join("\n"));
    roff.to_writer(&mut page)?;
    files::print(&page)
}

fn verbatim(roff: &mut Roff, title: &str, text: &str) {
    roff.control("SH", [title]).control("nf", []);
    for line in text.lines() {
        roff.text([roman(line.trim_start())]);
    }
    roff.control("fi", []);
}
