//! Where an archive's members and blocks lie: in the archive, in the text of all members, and in the output.

use std::ops::Range;

use crate::format::{DecodeError, Note, Opening};
use crate::index::{Listed, Sizes};

/// Where a block starts. Its offset is that of its first record.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    pub offset: u64,
    pub text: u64,
    pub output: u64,
}

/// Blocks that follow each other in one member.
#[derive(Debug)]
pub(super) struct Page {
    pub member: usize,
    /// The sums of all blocks before it, and of its own.
    pub before: Sizes,
    pub sizes: Sizes,
    /// Where the index has them, if they have not been read yet.
    pub record: Option<u64>,
    /// One for each block, and one for their end.
    pub places: Vec<Place>,
}

impl Page {
    pub fn fill(&mut self, member_start: u64, blocks: &[Listed]) {
        let mut place = Place { offset: 0, text: self.before.text, output: self.before.output };
        self.places.reserve_exact(blocks.len() + 1);
        for block in blocks {
            place.offset = member_start + block.offset;
            self.places.push(place);
            (place.text, place.output) = (place.text + block.text, place.output + block.output);
        }
        self.places.push(place);
        self.record = None;
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Member {
    pub opening: Opening,
    /// Where it ends in the archive, and what a member that continues it must state. A member with a fault has neither.
    pub ending: Option<(u64, u64)>,
    pub blocks: Range<u64>,
    pub text: Range<u64>,
    pub output: Range<u64>,
    /// The first of the members that it may copy from, and the first position of their text that it may.
    pub chain: usize,
    pub floor: u64,
    /// The fault that stands between it and the members that it continues.
    pub orphaned_by: Option<usize>,
    /// Its names and its pages of entries, with the offsets of their records.
    pub notes: Vec<(Note, u64)>,
    pub has_index: bool,
}

/// What kept a part of the archive from being laid out. Nobody knows how many bytes that part held.
#[derive(Debug)]
pub(crate) struct Fault {
    /// Where the member that it spoils starts in the archive, and where the loss is in the output.
    pub start: u64,
    pub output: u64,
    pub error: DecodeError,
}

#[derive(Debug, Default)]
pub(crate) struct Layout {
    pub members: Vec<Member>,
    pub faults: Vec<Fault>,
    pub(super) pages: Vec<Page>,
    pub total: Sizes,
    /// The bytes that all this takes, once every page has been read.
    pub memory: u64,
}

impl Layout {
    /// Starts a member after the others, as one that copies from none.
    pub(super) fn add_member(&mut self, opening: Opening) {
        let Sizes { blocks, text, output } = self.total;
        self.memory += 2 * size_of::<Member>() as u64;
        self.members.push(Member {
            opening,
            ending: None,
            blocks: blocks..blocks,
            text: text..text,
            output: output..output,
            chain: self.members.len(),
            floor: text,
            orphaned_by: None,
            notes: Vec::new(),
            has_index: false,
        });
    }

    /// The member that is being added.
    pub(super) fn latest(&mut self) -> &mut Member {
        self.members.last_mut().expect("a member has been started")
    }

    pub(super) fn add_note(&mut self, note: Note, offset: u64) {
        self.memory += 2 * size_of::<(Note, u64)>() as u64;
        self.latest().notes.push((note, offset));
    }

    /// Adds blocks to the latest member. `record` is where the index lists them.
    pub(super) fn add_page(&mut self, sizes: Sizes, record: Option<u64>) -> &mut Page {
        let before = self.total;
        let total = Sizes {
            blocks: before.blocks + sizes.blocks,
            text: before.text + sizes.text,
            output: before.output.saturating_add(sizes.output).min(u64::MAX / 2),
        };
        let member = self.latest();
        (member.blocks.end, member.text.end, member.output.end) = (total.blocks, total.text, total.output);
        self.memory += 2 * size_of::<Page>() as u64 + (sizes.blocks + 1) * size_of::<Place>() as u64;
        self.total = total;
        self.pages.push_mut(Page { member: self.members.len() - 1, before, sizes, record, places: Vec::new() })
    }

    pub(super) fn add_fault(&mut self, start: u64, error: DecodeError) {
        self.memory += 2 * size_of::<Fault>() as u64;
        self.faults.push(Fault { start, output: self.total.output, error });
    }
}
