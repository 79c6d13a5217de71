//! Reading an archive that another run may be appending to, or that an append has left unfinished.

use std::io;

use anyhow::{Error, anyhow};

use super::arguments::Settings;
use super::files::{Input, Stretch};
use super::messages::grouped;
use crate::{ArchiveReader, DecodeError, DecodeOptions, MIN_MEMORY};

/// Makes an input that is a file end with the members that are whole now, and gives a way to read those at any place.
///
/// A reader never waits for the lock, and does not hold it, so it may feed an append to the same store.
pub fn whole_members(settings: &Settings, input: &mut Input) -> io::Result<Option<Stretch>> {
    let has_writer = input.end_where_it_ends_now()?;
    if has_writer && let Some(start) = torn_tail(input) {
        settings.warn(format_args!("{}: an append is under way; only the entries before it are read", input.name()));
        input.end_after(start);
    }
    input.stretch()
}

/// Replaces an error that comes from a torn tail by one that says so.
pub fn name_torn_tail(input: &Input, error: Error) -> Error {
    use DecodeError::*;
    let tail = match error.downcast_ref() {
        Some(Truncated { offset } | Damaged { offset, .. } | TrailingBytes { offset }) => {
            torn_tail(input).filter(|start| start <= offset)
        }
        _ => None,
    };
    tail.map_or(error, |start| {
        anyhow!(
            "the archive is truncated: an unfinished append has left a torn tail from byte {} on; the entries before it \
             can be read, and the next append cuts it off",
            grouped(start)
        )
    })
}

fn torn_tail(input: &Input) -> Option<u64> {
    let options = DecodeOptions { memory: Some(2 * MIN_MEMORY), ..DecodeOptions::default() };
    ArchiveReader::with_options(input.stretch().ok()??, &options).and_then(|reader| reader.torn_tail()).ok()?
}
