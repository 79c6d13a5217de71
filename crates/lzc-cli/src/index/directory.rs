//! The short notes: a name, the directory of a member's other notes, and the footer that leads to it.

use super::numbers::{put, take};
use super::place_page::{MAX_PLACES, Sizes};
use crate::entries::MAX_NAME;
use crate::format::{Damage, FOOTER_PAYLOAD, MAX_BLOCK, Note};

/// A note that the directory lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Row {
    pub note: Note,
    /// Where its record starts in the member.
    pub offset: u64,
    /// For a page of places, the sums of its blocks.
    pub sizes: Sizes,
}

pub(super) fn write_rows(rows: &[Row]) -> Vec<u8> {
    let mut payload = Vec::new();
    for &Row { note, offset, sizes } in rows {
        let numbers = [note as u64, offset, sizes.blocks, sizes.text, sizes.output];
        numbers[..if note == Note::Places { 5 } else { 2 }].iter().for_each(|&number| put(&mut payload, number));
    }
    payload
}

pub(crate) fn read_rows(mut payload: &[u8]) -> impl Iterator<Item = Result<Row, Damage>> {
    std::iter::from_fn(move || (!payload.is_empty()).then(|| read_row(&mut payload).inspect_err(|_| payload = &[])))
}

fn read_row(payload: &mut &[u8]) -> Result<Row, Damage> {
    let (letter, offset) = (take(payload)?, take(payload)?);
    match u8::try_from(letter).ok().and_then(Note::lettered) {
        Some(note @ (Note::Name | Note::Entries)) => Ok(Row { note, offset, sizes: Sizes::default() }),
        Some(note @ Note::Places) => {
            let sizes @ Sizes { blocks, text, .. } =
                Sizes { blocks: take(payload)?, text: take(payload)?, output: take(payload)? };
            let is_possible =
                (1..=MAX_PLACES as u64).contains(&blocks) && (blocks..=blocks * MAX_BLOCK as u64).contains(&text);
            if is_possible { Ok(Row { note, offset, sizes }) } else { Err(Damage::Index) }
        }
        _ => Err(Damage::Index),
    }
}

/// Where the directory and the footer itself start in the member.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Footer {
    pub directory: u64,
    pub offset: u64,
}

impl Footer {
    pub fn to_bytes(self) -> Vec<u8> {
        [self.directory, self.offset].map(u64::to_le_bytes).concat()
    }

    pub fn from_bytes(payload: &[u8]) -> Result<Self, Damage> {
        match payload.as_chunks() {
            (&[directory, offset], _) if payload.len() == FOOTER_PAYLOAD => {
                Ok(Self { directory: u64::from_le_bytes(directory), offset: u64::from_le_bytes(offset) })
            }
            _ => Err(Damage::Index),
        }
    }
}

/// The payload that gives a name to the member's bytes from `offset` on.
pub(super) fn write_name(offset: u64, name: &[u8]) -> Vec<u8> {
    let mut payload = Vec::new();
    put(&mut payload, offset);
    [&payload, name].concat()
}

pub(crate) fn read_name(mut payload: &[u8]) -> Result<(u64, &[u8]), Damage> {
    let offset = take(&mut payload)?;
    if payload.len() <= MAX_NAME { Ok((offset, payload)) } else { Err(Damage::Index) }
}
