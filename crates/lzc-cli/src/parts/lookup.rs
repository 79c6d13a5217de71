//! An archive's entries: from the notes of its members, and by scanning the bytes of those that have none.

use std::collections::HashMap;
use std::io::{Read, Seek};
use std::ops::Range;

use xxhash_rust::xxh3::xxh3_128;

use super::blocks::Blocks;
use super::layout::Layout;
use super::pass::Space;
use super::ranges::Ranges;
use crate::archive::unpack_note;
use crate::entries::{Content, Entry, Scanner, plain_name};
use crate::format::{Damage, DecodeError, Note};
use crate::index::{EntryPage, read_name};

type Found<'a> = &'a mut dyn FnMut(&Entry);

/// Members whose entries are found together.
#[derive(Clone, Debug)]
enum Source {
    Noted(usize),
    /// Members that may be the parts of one file.
    Scanned(Range<usize>),
}

fn sources(layout: &Layout) -> Vec<Source> {
    let mut sources = Vec::new();
    for (number, member) in layout.members.iter().enumerate() {
        let is_noted = member.has_index || member.opening.header.appended.is_some();
        let is_joined =
            |before: usize| layout.members[before].ending.is_some_and(|(end, _)| end == member.opening.start);
        match sources.last_mut() {
            // What was not appended whole is no entry.
            _ if is_noted => sources.extend(member.ending.map(|_| Source::Noted(number))),
            Some(Source::Scanned(members)) if members.end == number && is_joined(number - 1) => members.end += 1,
            _ => sources.push(Source::Scanned(number..number + 1)),
        }
    }
    sources
}

/// One search or listing. Damage ends it only for the member that has it.
pub(super) struct Lookup<'a, R> {
    pub ranges: &'a mut Ranges<R>,
    /// The first damage that may hide entries.
    pub damage: &'a mut Option<DecodeError>,
}

impl<R: Read + Seek> Lookup<'_, R> {
    pub fn list(&mut self, found: Found) -> Result<(), DecodeError> {
        sources(&self.ranges.blocks.layout).iter().try_for_each(|source| self.visit_with_links(source, None, found))
    }

    /// The last entry of each name.
    pub fn find(&mut self, names: &[&[u8]]) -> Result<Vec<Option<Entry>>, DecodeError> {
        let mut found: HashMap<&[u8], Option<Entry>> = names.iter().map(|name| (plain_name(name), None)).collect();
        for source in sources(&self.ranges.blocks.layout).iter().rev() {
            let mut missing: HashMap<_, _> = found.extract_if(|_, entry| entry.is_none()).collect();
            let sought: Vec<&[u8]> = missing.keys().copied().collect();
            if sought.is_empty() {
                break;
            }
            self.visit(source, Some((&sought, true)), &mut keep_last(&mut missing))?;
            if missing.values().flatten().any(|entry| matches!(entry.content, Content::Link(_))) {
                missing.values_mut().for_each(|entry| *entry = None);
                self.visit_with_links(source, Some((&sought, false)), &mut keep_last(&mut missing))?;
            }
            found.extend(missing);
        }
        Ok(names.iter().map(|name| found[plain_name(name)].clone()).collect())
    }

    /// Visits the entries with each hard link in its target's place. If there are links, that takes a second visit, so
    /// that memory follows their number and not that of the files.
    fn visit_with_links(&mut self, source: &Source, sought: Sought, found: Found) -> Result<(), DecodeError> {
        let key = |name: &[u8]| xxh3_128(plain_name(name));
        let (mut targets, mut given) = (HashMap::new(), 0u64);
        self.visit(source, sought, &mut |entry| match &entry.content {
            Content::Link(target) => _ = targets.insert(key(target), None),
            _ if targets.is_empty() => {
                found(entry);
                given += 1;
            }
            _ => {}
        })?;
        if targets.is_empty() {
            return Ok(());
        }
        self.visit(source, sought, &mut |entry| {
            let place = match &entry.content {
                Content::Link(target) => targets.get(&key(target)).copied().flatten(),
                _ => Some((entry.offset, entry.size)),
            };
            targets.entry(key(&entry.name)).and_modify(|target| *target = place);
            match (given.checked_sub(1), place, &entry.content) {
                (Some(rest), ..) => given = rest,
                (_, Some((offset, size)), Content::Link(_)) => {
                    found(&Entry { name: entry.name.clone(), offset, size, content: Content::Bytes });
                }
                (_, Some(_), _) => found(entry),
                (_, None, _) => {}
            }
        })
    }

    fn visit(&mut self, source: &Source, sought: Sought, found: Found) -> Result<(), DecodeError> {
        match source {
            Source::Noted(member) => {
                let outcome = self.visit_notes(*member, sought, found);
                self.survive(outcome).map(drop)
            }
            Source::Scanned(members) => {
                let members = &self.ranges.blocks.layout.members[members.clone()];
                self.scan(&members.iter().map(|member| member.output.clone()).collect::<Vec<_>>(), found)
            }
        }
    }

    fn visit_notes(&mut self, number: usize, sought: Sought, found: Found) -> Result<(), DecodeError> {
        let (member, named) =
            (self.ranges.blocks.layout.members[number].clone(), named_in(&mut self.ranges.blocks, number)?);
        let names_below = |parent: &Entry| {
            let parent = plain_name(&parent.name).to_vec();
            let names = sought.map_or(&[][..], |(names, _)| names);
            names.iter().filter_map(move |name| name.strip_prefix(&parent[..])?.strip_prefix(b"/"))
        };
        if !member.has_index {
            for parent in &named {
                found(parent);
                if names_below(parent).next().is_some() {
                    let bytes = parent.offset..parent.offset + parent.size;
                    self.scan(&[bytes], &mut |entry| found(&below(parent, entry.clone())))?;
                }
            }
            return Ok(());
        }

        let probed = sought.filter(|&(_, only_those)| only_those);
        let probed = probed
            .map(|(names, _)| names.iter().copied().chain(named.iter().flat_map(names_below)).collect::<Vec<_>>());
        let mut given = 0;
        for &(_, offset) in member.notes.iter().filter(|(note, _)| *note == Note::Entries) {
            let page =
                EntryPage::new(self.ranges.blocks.note(number, Note::Entries, offset)?).map_err(|it| it.at(offset))?;
            if probed.as_ref().is_some_and(|names| !names.iter().any(|name| page.may_hold(name))) {
                continue;
            }
            let mut are_inside = true;
            let outcome = page.read(unpack_note, &mut |entry| {
                let entry = Entry { offset: member.output.start + entry.offset, ..entry.clone() };
                // An empty file has its header before it, and a record of FASTA at least a byte.
                let last_byte = (entry.offset + entry.size).saturating_sub(1);
                are_inside &= entry.offset + entry.size <= member.output.end;
                while let Some(parent) = named.get(given).filter(|parent| parent.offset <= last_byte) {
                    found(parent);
                    given += 1;
                }
                match given.checked_sub(1) {
                    _ if !are_inside => {}
                    Some(parent) => found(&below(&named[parent], entry)),
                    None => found(&entry),
                }
            });
            outcome.and(if are_inside { Ok(()) } else { Err(Damage::Index) }).map_err(|damage| damage.at(offset))?;
        }
        named[given..].iter().for_each(found);
        Ok(())
    }

    /// Scans stretches of the output that follow each other, each of which may start a file or go on with one.
    fn scan(&mut self, stretches: &[Range<u64>], found: Found) -> Result<(), DecodeError> {
        let (mut scanner, found) = (Scanner::Neither, &mut |entry| found(&entry));
        for stretch in stretches.iter().filter(|stretch| !stretch.is_empty()) {
            if !scanner.may_go_on(found) {
                scanner.restart(stretch.start, found);
            }
            let outcome = self.ranges.read(Space::Output, stretch.clone(), |bytes| {
                scanner.push(bytes, found);
                Ok(!scanner.has_ended())
            });
            let members = &self.ranges.blocks.layout.members;
            let is_cut = members[members.partition_point(|member| member.output.end < stretch.end)].ending.is_none();
            if !self.survive(outcome)? || is_cut {
                scanner = Scanner::Neither;
            }
        }
        scanner.restart(0, found);
        Ok(())
    }

    /// Keeps an error that is damage, passes on any other, and says whether there was none.
    fn survive(&mut self, outcome: Result<(), DecodeError>) -> Result<bool, DecodeError> {
        match outcome {
            Err(error @ (DecodeError::Damaged { .. } | DecodeError::Truncated { .. })) => {
                self.damage.get_or_insert(error);
                Ok(false)
            }
            outcome => outcome.map(|()| true),
        }
    }
}

/// In a search, the names, and whether the pages that hold none of them may be passed over.
type Sought<'a> = Option<(&'a [&'a [u8]], bool)>;

fn keep_last<'a>(entries: &'a mut HashMap<&[u8], Option<Entry>>) -> impl FnMut(&Entry) + 'a {
    |entry| {
        if let Some(last) = entries.get_mut(plain_name(&entry.name)) {
            *last = Some(entry.clone());
        }
    }
}

/// An entry that lies inside an appended one, under the name that it has there.
fn below(parent: &Entry, mut entry: Entry) -> Entry {
    let inside = |name: &[u8]| [&parent.name, &b"/"[..], plain_name(name)].concat();
    entry.name = inside(&entry.name);
    if let Content::Link(target) = &mut entry.content {
        *target = inside(target);
    }
    entry
}

/// What was appended in a member.
pub(crate) fn named_in<R: Read + Seek>(blocks: &mut Blocks<R>, number: usize) -> Result<Vec<Entry>, DecodeError> {
    let (member, mut entries) = (blocks.layout.members[number].clone(), Vec::<Entry>::new());
    for &(_, record) in member.notes.iter().filter(|(note, _)| *note == Note::Name) {
        let (offset, name) = read_name(blocks.note(number, Note::Name, record)?).map_err(|damage| damage.at(record))?;
        let offset = member.output.start + offset;
        if let Some(before) = entries.last_mut() {
            before.size = offset.checked_sub(before.offset).ok_or(Damage::Index.at(record))?;
        }
        let size = member.output.end.checked_sub(offset).ok_or(Damage::Index.at(record))?;
        entries.push(Entry { name: name.into(), offset, size, content: Content::Bytes });
    }
    Ok(entries)
}
