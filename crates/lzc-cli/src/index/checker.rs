//! Compares a member's index with its data.
//!
//! Pages stand anywhere before or after what they list, so both sides are hashed as they pass, and compared at the end.

use std::collections::VecDeque;
use std::hash::{DefaultHasher, Hash, Hasher};

use super::directory::{Footer, Row, read_name, read_rows};
use super::entry_page::{EntryPage, Unpack};
use super::place_page::{Listed, Sizes, read_places};
use crate::entries::Scanner;
use crate::format::{Damage, Note};
use crate::transforms::{Edits, OutputSizes};

/// The most names that may wait for their bytes.
const MOST_WAITING_NAMES: usize = 1 << 20;

/// One list, as the data has it and as the index does.
#[derive(Debug, Default)]
struct Sides {
    data: DefaultHasher,
    index: DefaultHasher,
}

#[derive(Debug)]
pub(crate) struct IndexChecker {
    unpack: Unpack,
    /// Where the member starts in the archive.
    start: u64,
    /// There is one once an index has been announced.
    scanner: Option<Scanner>,
    len: u64,
    /// Where the names start whose bytes have not begun, and where the latest does.
    names: VecDeque<u64>,
    latest_name: u64,
    output_sizes: OutputSizes,
    blocks: Sides,
    entries: Sides,
    rows: Sides,
    directory: Option<u64>,
    has_footer: bool,
}

impl IndexChecker {
    pub fn new(start: u64, unpack: Unpack) -> Self {
        Self {
            unpack,
            start,
            scanner: None,
            len: 0,
            names: VecDeque::new(),
            latest_name: 0,
            output_sizes: OutputSizes::default(),
            blocks: Sides::default(),
            entries: Sides::default(),
            rows: Sides::default(),
            directory: None,
            has_footer: false,
        }
    }

    /// Takes a block whose first record is at `offset` in the archive.
    pub fn block(&mut self, offset: u64, size: usize, edits: &Edits) {
        let output = self.output_sizes.next(size as u64 + edits.line_ends(), &edits.packets);
        Listed { offset: offset - self.start, text: size as u64, output }.hash(&mut self.blocks.data);
    }

    /// Takes the next bytes of the output.
    pub fn bytes(&mut self, mut bytes: &[u8]) {
        loop {
            let name = self.names.pop_front_if(|name| *name <= self.len + bytes.len() as u64);
            let part;
            (part, bytes) = bytes.split_at(name.map_or(bytes.len(), |name| (name - self.len) as usize));
            self.len += part.len() as u64;
            if let Some(scanner) = &mut self.scanner {
                scanner.push(part, &mut |entry| entry.hash(&mut self.entries.data));
            }
            if name.is_none() {
                return;
            }
            self.end_entries();
        }
    }

    /// Takes a note whose record is at `offset` in the archive.
    pub fn note(&mut self, note: Note, offset: u64, payload: &[u8]) -> Result<(), Damage> {
        let (offset, mut sizes) = (offset - self.start, Sizes::default());
        let is_in_place = match note {
            Note::Announcement => self.scanner.replace(Scanner::starting_at(0)).is_none() && self.len == 0,
            Note::Name => {
                let start = read_name(payload)?.0;
                self.names.push_back(start);
                start >= std::mem::replace(&mut self.latest_name, start).max(self.len)
                    && self.names.len() <= MOST_WAITING_NAMES
            }
            _ if self.scanner.is_none() => false,
            Note::Places => {
                let blocks = read_places(payload)?;
                blocks.iter().for_each(|block| block.hash(&mut self.blocks.index));
                sizes = Sizes::of(&blocks);
                true
            }
            Note::Entries => {
                let (page, mut is_filtered) = (EntryPage::new(payload)?, true);
                page.read(self.unpack, &mut |entry| {
                    entry.hash(&mut self.entries.index);
                    is_filtered &= page.may_hold(&entry.name);
                })?;
                is_filtered
            }
            Note::Directory => {
                self.directory.get_or_insert(offset);
                read_rows(payload).try_for_each(|row| row.map(|row| row.hash(&mut self.rows.index)))?;
                true
            }
            Note::Footer => {
                Footer::from_bytes(payload)? == Footer { directory: self.directory.unwrap_or(offset), offset }
            }
        };
        if matches!(note, Note::Name | Note::Places | Note::Entries) {
            Row { note, offset, sizes }.hash(&mut self.rows.data);
        }
        let follows_footer = std::mem::replace(&mut self.has_footer, note == Note::Footer);
        if is_in_place && !follows_footer { Ok(()) } else { Err(Damage::Index) }
    }

    /// Compares the two, at the member's end.
    pub fn end(&mut self) -> Result<(), Damage> {
        self.bytes(&[]);
        self.end_entries();
        let agree =
            [&self.blocks, &self.entries, &self.rows].iter().all(|sides| sides.data.finish() == sides.index.finish());
        let is_sound = self.names.is_empty() && (self.scanner.is_none() || self.has_footer && agree);
        if is_sound { Ok(()) } else { Err(Damage::Index) }
    }

    fn end_entries(&mut self) {
        if let Some(scanner) = &mut self.scanner {
            scanner.restart(self.len, &mut |entry| entry.hash(&mut self.entries.data));
        }
    }
}
