//! `lzc parse`: the phrases of the exact parse, written as they are found.

use std::io::{self, Write};
use std::ops::ControlFlow;

use anyhow::{Result, ensure};
use lz_core::Phrase;

use super::arguments::{PairFormat, Settings};
use super::exact::Exact;
use super::files;
use super::progress::Done;

/// The phrases in one write.
const BATCH: usize = 4096;

pub fn run(settings: &Settings) -> Result<()> {
    let (exact, format) = (Exact::new(settings), settings.options.format);
    files::for_each(settings, |input, output| {
        let display = files::display(settings, input, output, "reading");
        let reporter = display.reporter();
        let parser = exact.read(input, &reporter)?;
        ensure!(format != PairFormat::U40 || parser.text_len() <= 1 << 40, "too long for u40; use u64");

        let (mut buffer, mut written) = (Vec::new(), io::Result::Ok(()));
        let sink = |phrases: &[Phrase]| {
            written = phrases.chunks(BATCH).try_for_each(|batch| {
                buffer.clear();
                batch.iter().for_each(|&phrase| append(format, phrase, &mut buffer));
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

fn append(format: PairFormat, phrase: Phrase, buffer: &mut Vec<u8>) {
    let (source, len) = phrase.to_pair();
    for (number, separator) in [(source as u64, b'\t'), (len as u64, b'\n')] {
        match format {
            PairFormat::U64 => buffer.extend_from_slice(&number.to_le_bytes()),
            PairFormat::U40 => buffer.extend_from_slice(&number.to_le_bytes()[..5]),
            PairFormat::Text => {
                buffer.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
                buffer.push(separator);
            }
        }
    }
}
