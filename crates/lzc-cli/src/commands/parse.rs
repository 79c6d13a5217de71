//! `lzc parse`: the phrases of the exact parse, written as they are found, and the way back to the text.

use std::io::{self, BufReader, Write};
use std::ops::ControlFlow;

use anyhow::{Result, bail, ensure};
use lz_core::Phrase;

use super::arguments::{PairFormat, Settings};
use super::exact::{self, Exact, PROCESS_MEMORY};
use super::files::{self, Input};
use super::pairs::{self, PairReader};
use super::progress::Done;
use crate::size::Size;

/// The phrases in one write.
const BATCH: usize = 4096;

pub fn run(settings: &Settings) -> Result<()> {
    let (exact, format) = (Exact::new(settings), settings.options.format);
    files::for_each(settings, |input, output| {
        if settings.options.rebuild {
            return rebuild(settings, input, output);
        }
        let display = files::display(settings, input, output, "reading");
        let reporter = display.reporter();
        let parser = exact.read(input, &reporter)?;
        ensure!(format != PairFormat::U40 || parser.text_len() <= 1 << 40, "too long for u40; use u64");

        let (mut buffer, mut written) = (Vec::new(), io::Result::Ok(()));
        let sink = |phrases: &[Phrase]| {
            written = phrases.chunks(BATCH).try_for_each(|batch| {
                buffer.clear();
                batch.iter().for_each(|&phrase| pairs::append(format, phrase, &mut buffer));
                output.write_all(&buffer)
            });
            if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        let report = |progress: lz_core::Progress| reporter.report(progress.phase, Done::Share(progress.fraction));
        let parsed = exact.finish(parser, sink, report);
        written?;
        parsed.map(drop)
    })
}

/// Writes the text of the parse in `input`, once all of that has proved sound. Any copy may reach back to the start, so
/// the text is held whole.
fn rebuild(settings: &Settings, input: &mut Input, output: &mut impl Write) -> Result<()> {
    let limit = exact::memory_limit(settings);
    let (mut pairs, mut len) = (PairReader::new(BufReader::new(input), settings.options.format), 0u64);
    let mut next = |index| {
        let phrase = pairs.read(index)?;
        len = len.saturating_add(phrase.map_or(0, Phrase::text_len) as u64);
        let needed = len.saturating_add(PROCESS_MEMORY);
        if let Some(limit) = limit.filter(|limit| limit.bytes < needed) {
            bail!("the text up to phrase {index} needs {} of memory, and {limit}", Size(needed));
        }
        Ok(phrase)
    };
    let mut read = Ok(());
    let text = lz_core::rebuild((0..).map_while(|index| {
        next(index).unwrap_or_else(|error| {
            read = Err(error);
            None
        })
    }));
    read?;
    Ok(output.write_all(&text?)?)
}
