//! `lzc -d` with `--range`, `--entry` or `--region`.

use std::io::{self, BufRead, BufWriter, Write};
use std::ops::Range;

use anyhow::{Result, bail};

use super::arguments::Settings;
use super::decoding::Decoding;
use super::files::{self, Input, Output, Stretch};
use super::messages::grouped;
use super::stored;
use crate::{ArchiveReader, DecodeError, Decoder};

/// Many short entries are written together.
const GATHERED: usize = 16 << 10;

pub fn run(settings: &Settings) -> Result<()> {
    let (decoding, options) = (Decoding::new(settings), &settings.options);
    let range = options.range.map_or(0..u64::MAX, |it| it.offset..it.offset.saturating_add(it.len.unwrap_or(u64::MAX)));
    let needs_names = !options.entry.is_empty() || !options.region.is_empty();
    files::for_each(settings, |input, output| {
        let way = match stored::whole_members(settings, input)? {
            None if !needs_names => read_in_order(&decoding, input, range.clone(), output),
            stretch => match decoding.open(stretch, input)? {
                Err(DecodeError::OverBudget { .. }) if !needs_names => {
                    read_in_order(&decoding, input, range.clone(), output)
                }
                reader => reader.and_then(|reader| read_parts(settings, input, reader, range.clone(), output)),
            },
        };
        let way = match way {
            Err(error @ DecodeError::NoSuchEntry { .. }) => bail!("{error}; `lzc list --entries` shows the names"),
            way => way.map_err(|error| stored::name_torn_tail(input, decoding.explain(error, false)))?,
        };
        settings.explain(format_args!("{}: {} bytes; {way}", input.name(), grouped(output.bytes_written())));
        Ok(())
    })
}

/// Returns the way that it took.
fn read_parts(
    settings: &Settings,
    input: &Input,
    mut reader: ArchiveReader<Stretch>,
    range: Range<u64>,
    output: &mut Output,
) -> Result<String, DecodeError> {
    let (options, mut output) = (&settings.options, BufWriter::with_capacity(GATHERED, output));
    for region in &options.region {
        reader.write_region(region.as_encoded_bytes(), &mut output)?;
    }
    if !options.entry.is_empty() {
        let names: Vec<&[u8]> = options.entry.iter().map(|name| name.as_encoded_bytes()).collect();
        for entry in reader.find(&names)? {
            reader.write_entry(&entry, range.clone(), &mut output)?;
        }
    }
    if options.entry.is_empty() && options.region.is_empty() {
        reader.write_range(range, &mut output)?;
    } else if let Some(damage) = reader.damage() {
        // It may hide a later entry of the same name.
        let damage = stored::name_torn_tail(input, damage.repeated().into());
        settings.warn(format_args!("{}: {damage}", input.name()));
    }
    output.flush().map_err(DecodeError::Write)?;
    Ok(reader.ways().to_string())
}

/// Decodes up to the end of the range, and no further.
fn read_in_order(
    decoding: &Decoding,
    input: &mut Input,
    range: Range<u64>,
    output: &mut Output,
) -> Result<String, DecodeError> {
    let is_ready = input.readiness();
    let mut decoder = Decoder::with_options(input as &mut dyn io::Read, &decoding.options);
    decoder.read_ahead_while(is_ready);
    let mut position = 0;
    while position < range.end {
        let piece = decoder.fill_buf().map_err(|error| error.downcast().unwrap_or_else(DecodeError::Read))?;
        let (len, index_of) = (piece.len(), |at: u64| at.saturating_sub(position).min(piece.len() as u64) as usize);
        if len == 0 {
            break;
        }
        output.write_all(&piece[index_of(range.start)..index_of(range.end)]).map_err(DecodeError::Write)?;
        decoder.consume(len);
        position += len as u64;
    }
    if position < range.start {
        return Err(DecodeError::PastEnd { start: range.start, len: position });
    }
    Ok(format!("decoded {} bytes in order", grouped(position)))
}
