//! A plain decoder, written from docs/format.md and the pages that it links to alone. It shares no code with lzc and
//! keeps the names that those pages use. Mend it from the pages, never from lzc's source, or it no longer proves them.

mod adaptive;
mod appended;
mod bits;
mod cells;
mod corrections;
mod deflate;
mod guesses;
mod index;
mod input;
mod line_ends;
mod member;
mod packet;
mod packets;
mod reference_lines;
mod reference_streams;
mod streams;
mod symbols;
mod terse;
mod turns;
mod undo;
mod version1;
mod version2;
mod zlib_header;

use appended::Forerunner;
pub use index::read_index;
use input::Input;
pub use input::crc32;
use member::Member;
pub use packet::rebuild;

use crate::features::Features;

/// The error is the rule that the archive breaks.
pub type Result<T> = std::result::Result<T, &'static str>;

pub const WRONG_CHECKSUM: &str = "the checksum is that of the decoded bytes";

fn must(holds: bool, rule: &'static str) -> Result<()> {
    if holds { Ok(()) } else { Err(rule) }
}

/// Appends the decoded bytes to `out`. After an error it holds those of the blocks before.
pub fn decode(mut archive: &[u8], reference: Option<&[u8]>, out: &mut Vec<u8>, seen: &mut Features) -> Result<()> {
    let (mut previous_version, mut before) = (None, None::<Forerunner>);
    loop {
        let mut input = Input::at_member(archive);
        must(input.bytes(4)? == [0x89, 0x4C, 0x5A, 0x43], "a member starts with the magic")?;
        let version = input.integer(1)?;
        before = Some(match version {
            1 => version1::decode(&mut input, out, seen)?,
            2 => version2::decode(&mut input, reference, before.as_ref(), out, seen)?,
            _ => return Err("the version is 1 or 2"),
        });
        if previous_version.replace(version).is_some_and(|previous| previous != version) {
            seen.note("change to version", version);
        }
        archive = input.rest;
        if archive.iter().all(|&byte| byte == 0) {
            seen.note("zeros after the last member", !archive.is_empty());
            return Ok(());
        }
        seen.note("further member", true);
    }
}
