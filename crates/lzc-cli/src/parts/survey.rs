//! Lays an archive out without decoding it: from the indexes at its end, and otherwise by hopping from head to head.

use std::io::{Read, Seek};

use memchr::memmem;

use super::layout::Layout;
use super::shared_file::SharedFile;
use crate::format::{
    DECODER_MEMORY, Damage, DecodeError, EditKind, LONGEST_ENDING, MAGIC, Note, Record, RecordReader, footer_in,
};
use crate::index::{Footer, Listed, MAX_PLACES, Sizes, read_rows};
use crate::transforms::{Edits, OutputSizes};

/// What is read at a time in a search for the next member, or for the end of the last.
const SEARCHED: usize = 64 << 10;
/// The layout may take this much under any limit, and otherwise a quarter of what a decoder leaves.
const LEAST_MEMORY: u64 = 4 << 20;

/// Whether an index is believed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Survey {
    ByIndex,
    EveryHead,
}

pub(super) fn survey<R: Read + Seek>(
    file: &SharedFile<R>,
    records: &mut RecordReader<SharedFile<R>>,
    way: Survey,
    memory: Option<u64>,
) -> Result<Layout, DecodeError> {
    let mut surveyor = Surveyor { file, records, layout: Layout::default(), limit: memory.unwrap_or(u64::MAX) };
    if way == Survey::ByIndex {
        match surveyor.by_index() {
            Ok(true) => return Ok(surveyor.layout),
            Err(error @ DecodeError::Read(_)) => return Err(error),
            // The heads still lead to every block, and show what else is wrong.
            Ok(false) | Err(_) => surveyor.layout = Layout::default(),
        }
    }
    surveyor.by_heads().map(|()| surveyor.layout)
}

struct Surveyor<'a, R> {
    file: &'a SharedFile<R>,
    records: &'a mut RecordReader<SharedFile<R>>,
    layout: Layout,
    limit: u64,
}

impl<R: Read + Seek> Surveyor<'_, R> {
    /// Takes the members that can be found from the end, and hops through those before. Says whether there were any.
    fn by_index(&mut self) -> Result<bool, DecodeError> {
        let (mut footers, mut start) = (Vec::new(), self.end_of_data()?);
        while let Some((offset, footer)) = self.footer_before(start)? {
            start = offset.checked_sub(footer.offset).ok_or(Damage::Index.at(offset))?;
            footers.push((start, footer));
            self.layout.memory += 2 * size_of::<(u64, Footer)>() as u64;
            self.check_memory()?;
        }
        if footers.is_empty() {
            return Ok(false);
        }
        let mut position = 0;
        while position < start {
            let Some(end) = self.hop_member(position)? else { return Ok(false) };
            position = end;
        }
        for (start, footer) in footers.into_iter().rev() {
            if position != start {
                return Ok(false);
            }
            position = self.indexed_member(start, footer)?;
        }
        self.records.seek_member(position)?;
        Ok(self.records.next_member()?.is_none())
    }

    /// Where the zeros at the end start, which a few bytes of the last trailer may be among.
    fn end_of_data(&self) -> Result<u64, DecodeError> {
        let (mut end, mut len) = (self.file.len(), LONGEST_ENDING);
        while end > 0 {
            let start = end.saturating_sub(len as u64);
            let bytes = self.file.bytes_at(start, (end - start) as usize).map_err(DecodeError::Read)?;
            if let Some(last) = bytes.iter().rposition(|&byte| byte != 0) {
                return Ok(start + last as u64 + 1);
            }
            (end, len) = (start, SEARCHED);
        }
        Ok(0)
    }

    /// The footer of the member that ends at about `end`, and where it lies.
    fn footer_before(&self, end: u64) -> Result<Option<(u64, Footer)>, DecodeError> {
        let start = end.saturating_sub(LONGEST_ENDING as u64);
        let bytes = self.file.bytes_at(start, (end - start) as usize).map_err(DecodeError::Read)?;
        Ok(footer_in(&bytes)
            .and_then(|(index, payload)| Some((start + index as u64, Footer::from_bytes(payload).ok()?))))
    }

    /// Adds a member by its directory, and returns its end.
    fn indexed_member(&mut self, start: u64, footer: Footer) -> Result<u64, DecodeError> {
        let is_false = Damage::Index.at(start + footer.offset);
        if !self.open_member(start)? || footer.directory > footer.offset {
            return Err(is_false);
        }
        self.records.seek_record(&self.layout.latest().opening, start + footer.directory)?;
        let mut before = 0;
        while let Record::Note(Note::Directory) = self.records.next_record()? {
            let offset = self.records.start();
            for row in read_rows(self.records.payload()?) {
                let row = row.map_err(|damage| damage.at(offset))?;
                let is_in_order =
                    std::mem::replace(&mut before, row.offset) < row.offset && row.offset < footer.directory;
                // Each block takes more than a byte, which bounds what a false index can claim.
                if !is_in_order || self.layout.total.blocks + row.sizes.blocks > start + row.offset {
                    return Err(is_false);
                }
                match row.note {
                    Note::Places => _ = self.layout.add_page(row.sizes, Some(start + row.offset)),
                    note => self.layout.add_note(note, start + row.offset),
                }
            }
            self.check_memory()?;
        }
        if self.records.start() != start + footer.offset {
            return Err(is_false);
        }
        self.records.payload()?;
        let Record::End { .. } = self.records.next_record()? else { return Err(is_false) };
        self.layout.latest().has_index = true;
        Ok(self.close_member())
    }

    /// Hops through all members. After a fault it goes on at the next that it can find.
    fn by_heads(&mut self) -> Result<(), DecodeError> {
        let mut position = Some(0);
        while let Some(start) = position {
            position = match self.hop_member(start) {
                Ok(end) => end,
                Err(error @ DecodeError::Truncated { .. }) => {
                    self.layout.add_fault(start, error);
                    None
                }
                Err(error @ (DecodeError::Read(_) | DecodeError::OverBudget { .. })) => return Err(error),
                Err(error)
                    if start == 0
                        && self.layout.members.is_empty()
                        && !matches!(error, DecodeError::Damaged { .. }) =>
                {
                    return Err(error);
                }
                Err(error) => {
                    self.layout.add_fault(start, error);
                    self.next_header(self.records.start() + 1)?
                }
            };
        }
        Ok(())
    }

    /// Adds a member by its heads, and returns its end, unless the archive has ended. A fault leaves the blocks before it.
    fn hop_member(&mut self, start: u64) -> Result<Option<u64>, DecodeError> {
        if !self.open_member(start)? {
            return Ok(None);
        }
        let mut blocks = Vec::new();
        let outcome = self.hop_records(start, &mut blocks);
        self.add_blocks(start, &mut blocks);
        self.layout.latest().has_index = outcome?;
        Ok(Some(self.close_member()))
    }

    /// Says whether the member has an index.
    fn hop_records(&mut self, start: u64, blocks: &mut Vec<Listed>) -> Result<bool, DecodeError> {
        let (mut output_sizes, mut has_index) = (OutputSizes::default(), false);
        let (mut first_record, mut edits, mut line_ends) = (None, Edits::default(), 0);
        loop {
            self.check_memory()?;
            let (record, offset) = (self.records.next_record()?, self.records.start());
            if let Record::End { .. } = record {
                return Ok(has_index);
            } else if let Record::Edits(kind @ EditKind::Packets) = record {
                edits.read(kind, self.records.payload()?).map_err(|damage| damage.at(offset))?;
            } else {
                self.records.seek_past_payload(self.file.len())?;
            }
            match record {
                Record::Edits(kind) => {
                    first_record.get_or_insert(offset);
                    line_ends = if let EditKind::Lines { size } = kind { size as u64 } else { 0 };
                }
                Record::Block(header) => {
                    let (text, packets) = (header.size as u64, std::mem::take(&mut edits.packets));
                    let output = output_sizes.next(text + std::mem::take(&mut line_ends), &packets);
                    blocks.push(Listed { offset: first_record.take().unwrap_or(offset) - start, text, output });
                    if blocks.len() == MAX_PLACES {
                        self.add_blocks(start, blocks);
                    }
                }
                Record::Note(note @ (Note::Name | Note::Entries)) => self.layout.add_note(note, offset),
                Record::Note(Note::Footer) => has_index = true,
                _ => {}
            }
        }
    }

    fn add_blocks(&mut self, start: u64, blocks: &mut Vec<Listed>) {
        if !blocks.is_empty() {
            self.layout.add_page(Sizes::of(blocks), None).fill(start, blocks);
            blocks.clear();
        }
    }

    /// Starts the member at `start`, if there is one, and ties it to those that it continues.
    fn open_member(&mut self, start: u64) -> Result<bool, DecodeError> {
        self.records.seek_member(start)?;
        let Some(header) = self.records.next_member()? else { return Ok(false) };
        let before = self.layout.members.last().filter(|member| member.ending.is_some_and(|(end, _)| end == start));
        let forerunner = before.and_then(|member| Some((member.ending?.1, member.clone())));
        let sequel = header.appended.filter(|sequel| sequel.reach > 0);
        if let Some(sequel) = sequel
            && (forerunner.is_some() || self.layout.faults.is_empty())
            && !forerunner.as_ref().is_some_and(|(seal, member)| {
                sequel.follows(*seal, member.opening.header.left_in_reach(member.text.end - member.text.start))
            })
        {
            return Err(DecodeError::WrongForerunner { offset: start });
        }
        let latest_fault = self.layout.faults.len().checked_sub(1);
        self.layout.add_member(self.records.opening());
        let member = self.layout.latest();
        match sequel.zip(forerunner) {
            Some((sequel, (_, before))) => {
                (member.chain, member.orphaned_by) = (before.chain, before.orphaned_by);
                member.floor = member.text.start.saturating_sub(sequel.reach).max(before.floor);
            }
            None => member.orphaned_by = sequel.and(latest_fault),
        }
        Ok(true)
    }

    fn close_member(&mut self) -> u64 {
        self.layout.latest().ending = Some((self.records.offset(), self.records.seal()));
        self.records.offset()
    }

    /// The first place from `position` on that has a sound header.
    fn next_header(&mut self, mut position: u64) -> Result<Option<u64>, DecodeError> {
        while position < self.file.len() {
            let bytes = self.file.bytes_at(position, SEARCHED + MAGIC.len() - 1).map_err(DecodeError::Read)?;
            for start in memmem::find_iter(&bytes, &MAGIC).map(|index| position + index as u64) {
                self.records.seek_member(start)?;
                match self.records.next_member() {
                    Ok(_) => return Ok(Some(start)),
                    Err(error @ DecodeError::Read(_)) => return Err(error),
                    Err(_) => {}
                }
            }
            position += SEARCHED as u64;
        }
        Ok(None)
    }

    fn check_memory(&self) -> Result<(), DecodeError> {
        if self.layout.memory <= LEAST_MEMORY.max(self.limit.saturating_sub(DECODER_MEMORY) / 4) {
            return Ok(());
        }
        Err(DecodeError::OverBudget { needed: 8 * self.layout.memory + DECODER_MEMORY, limit: self.limit })
    }
}
