//! What the records of an archive say, their limits, and the heads that start them in version 2.

use std::fmt;

use super::Damage;

/// The bytes that every archive starts with.
pub const MAGIC: [u8; 4] = *b"\x89LZC";
/// The version that is written. It and all before it are read.
pub(crate) const VERSION: u8 = 2;

/// The largest window and distance.
pub(crate) const MAX_WINDOW: u64 = (1 << 48) - 1;
/// The most bytes that a block decodes to.
pub(crate) const MAX_BLOCK: usize = 1 << 22;
/// The most bytes in a payload.
pub(crate) const MAX_PAYLOAD: usize = 1 << 21;
/// The most bytes that line ends add to a block, and the most runs of them.
pub(crate) const MAX_LINE_ENDS: usize = 1 << 20;
pub(crate) const MAX_RUNS: usize = 1 << 14;
/// The most lines in one run of a reference.
pub(crate) const MAX_REFERENCE_LINES: usize = 1 << 30;
/// The most runs in the blocks that one turn passes, from its start on.
pub(crate) const MAX_WAITING_RUNS: usize = 1 << 16;
/// The most bytes in a turn. A record holds at most [`MAX_RUNS`] turns, or packets.
pub(crate) const MAX_TURN: usize = 1 << 20;
/// The most bytes in a packet, and the most that it stands for.
pub(crate) const MAX_PACKET: usize = 1 << 21;
/// What decoding takes beyond the window.
pub(crate) const DECODER_MEMORY: u64 = 32 << 20;

/// The sizes of the check after a payload, and of that after a head.
pub(super) const CHECK: usize = 4;
pub(super) const HEAD_CHECK: usize = 2;

/// The header's flag of a member that is a patch.
pub(super) const PATCH: u8 = 1;
/// That of a member that was appended to a store.
pub(super) const APPENDED: u8 = 2;

/// The kinds of record that are no blocks. A decoder skips those from `FIRST_SKIPPABLE` on that it does not know.
pub(super) const TRAILER: u8 = 0;
pub(super) const LINES: u8 = 4;
pub(super) const TRANSFORM: u8 = 6;
pub(super) const FIRST_SKIPPABLE: u8 = 8;
pub(super) const NOTE: u8 = 8;

/// The bytes in the payload of a footer.
pub(crate) const FOOTER_PAYLOAD: usize = 16;

/// The subtypes of [`TRANSFORM`], which stand in the place of a record's size.
pub(super) const PACKETS: u32 = b'P' as u32;
pub(super) const TURNS: u32 = b'T' as u32;

/// The check after `bytes`. Each continues the one before it, so that a lost or moved block shows.
pub(crate) fn next_check(before: u32, bytes: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new_with_initial(before);
    hasher.update(bytes);
    hasher.finalize()
}

/// What a patch knows of its reference. It displays as, for example, `1024 bytes with XXH3 a870f92984398d22`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Fingerprint {
    /// The reference's length in bytes.
    pub size: u64,
    /// Its XXH3 hash of 64 bits.
    pub hash: u64,
}

impl fmt::Display for Fingerprint {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} bytes with XXH3 {:016x}", self.size, self.hash)
    }
}

/// The start of a member.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Header {
    /// The bound on distances. [`MAX_WINDOW`] is no bound.
    pub window: u64,
    /// A member of version 1 is at least as long as its window, and has no corrections.
    pub is_version1: bool,
    pub reference: Option<Fingerprint>,
    /// An appended member is no patch, and its window has no bound.
    pub appended: Option<Sequel>,
}

impl Header {
    /// How far a member that continues this one, which has `text` bytes, may reach back: what every decoder still holds.
    pub fn left_in_reach(self, text: u64) -> u64 {
        match self.appended {
            Some(sequel) => sequel.reach.saturating_add(text).min(MAX_WINDOW),
            None if self.reference.is_some() => 0,
            None => self.window.min(text),
        }
    }
}

/// How an appended member depends on those before it. With no reach it does not.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Sequel {
    /// How many bytes of their text its copies may take.
    pub reach: u64,
    /// The *seal* of the member just before: its last check, and its checksum above that. The check covers its own header.
    pub forerunner: u64,
}

impl Sequel {
    pub fn follows(self, seal: u64, left_in_reach: u64) -> bool {
        self.reach == 0 || self.forerunner == seal && self.reach <= left_in_reach
    }
}

/// The skippable records that lzc writes, each with its letter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub(crate) enum Note {
    Name = b'n',
    /// Says that the member has an index, which the others make up.
    Announcement = b'i',
    Places = b'b',
    Entries = b'e',
    Directory = b'd',
    Footer = b'f',
}

impl Note {
    pub fn lettered(letter: u8) -> Option<Self> {
        let all = [Self::Name, Self::Announcement, Self::Places, Self::Entries, Self::Directory, Self::Footer];
        all.into_iter().find(|&note| note as u8 == letter)
    }

    /// What stands in the place of the record's size.
    pub(super) fn number(self) -> u32 {
        u32::from_le_bytes([b'L', b'Z', self as u8, 0])
    }

    pub(super) fn numbered(number: u32) -> Option<Self> {
        Self::lettered((number >> 16) as u8).filter(|note| note.number() == number)
    }
}

/// How a block's payload is coded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Stored = 1,
    Streams = 2,
    Adaptive = 3,
    Terse = 5,
}

impl Kind {
    pub(super) fn numbered(number: u8) -> Option<Self> {
        [Self::Stored, Self::Streams, Self::Adaptive, Self::Terse].into_iter().find(|&kind| kind as u8 == number)
    }
}

/// The records that undo a transform, in the order in which they stand before a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EditKind {
    Packets,
    Turns,
    /// Line ends, `size` bytes in all.
    Lines {
        size: usize,
    },
}

impl EditKind {
    pub(super) fn may_follow(self, before: Self) -> bool {
        matches!((before, self), (Self::Packets, Self::Turns) | (Self::Packets | Self::Turns, Self::Lines { .. }))
    }

    /// The kind of the record, and its first number.
    pub(super) fn head(self) -> (u8, u32) {
        match self {
            Self::Packets => (TRANSFORM, PACKETS),
            Self::Turns => (TRANSFORM, TURNS),
            Self::Lines { size } => (LINES, size as u32),
        }
    }
}

/// The records that transform a patch's reference, each with its subtype of [`TRANSFORM`]. They follow the header, in the
/// order of these numbers, and apply in that order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub(crate) enum ReferenceEdit {
    Streams = b'S',
    Lines = b'U',
}

impl ReferenceEdit {
    pub(super) fn numbered(number: u32) -> Option<Self> {
        [Self::Streams, Self::Lines].into_iter().find(|&kind| kind as u32 == number)
    }
}

/// The start of a block.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BlockHeader {
    pub kind: Kind,
    /// The decoded size.
    pub size: usize,
    pub payload_size: usize,
}

impl BlockHeader {
    pub(super) fn checked(kind: Kind, size: u32, payload_size: u32) -> Result<Self, Damage> {
        let size = Damage::at_most("size of a block", size.into(), MAX_BLOCK)?;
        let payload_size = Damage::at_most("size of a payload", payload_size.into(), MAX_PAYLOAD)?;
        if size == 0 {
            return Err(Damage::Field { field: "size of a block", value: 0 });
        }
        if kind == Kind::Stored && size != payload_size {
            return Err(Damage::Size { part: "block", stored: size as u64, actual: payload_size as u64 });
        }
        Ok(Self { kind, size, payload_size })
    }

    /// The bytes that the whole block takes in an archive.
    pub fn archived_size(self) -> usize {
        Head { kind: 0, fields: [self.size as u32, self.payload_size as u32] }.len()
            + HEAD_CHECK
            + self.payload_size
            + CHECK
    }
}

/// Line ends that were taken out of a text: `count` of them, the first after `first` bytes and the others `width` apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct LineRun {
    pub first: u64,
    pub width: u32,
    pub count: u32,
    pub crlf: bool,
}

impl LineRun {
    pub fn line_end(self) -> &'static [u8] {
        if self.crlf { b"\r\n" } else { b"\n" }
    }

    /// How many bytes of text come before the last line end.
    pub fn last(self) -> u64 {
        self.first + u64::from(self.count - 1) * u64::from(self.width)
    }

    /// How many of the line ends have at most `len` bytes of text before them.
    pub fn count_within(self, len: u64) -> u32 {
        len.checked_sub(self.first).map_or(0, |rest| (rest / u64::from(self.width) + 1).min(self.count.into()) as u32)
    }

    /// The bytes of all the line ends.
    pub fn bytes(self) -> u64 {
        u64::from(self.count) * self.line_end().len() as u64
    }
}

/// A kind from 0 to 15 and two numbers below 2^24, in as few bytes as they need.
#[derive(Clone, Copy, Debug)]
pub(super) struct Head {
    pub kind: u8,
    pub fields: [u32; 2],
}

impl Head {
    const FIELD_BITS: u32 = 24;

    /// A head whose two fields hold one number below 2^48.
    pub fn wide(kind: u8, number: u64) -> Self {
        Self { kind, fields: [number as u32 % (1 << Self::FIELD_BITS), (number >> Self::FIELD_BITS) as u32] }
    }

    pub fn number(self) -> u64 {
        u64::from(self.fields[0]) | u64::from(self.fields[1]) << Self::FIELD_BITS
    }

    /// The length of the head that starts with the byte `tag`.
    pub fn len_of(tag: u8) -> usize {
        1 + usize::from(tag >> 2 & 3) + usize::from(tag & 3)
    }

    pub fn len(self) -> usize {
        Self::len_of(self.tag())
    }

    fn widths(self) -> [usize; 2] {
        self.fields.map(|field| (u32::BITS - field.leading_zeros()).div_ceil(8) as usize)
    }

    fn tag(self) -> u8 {
        let [first, second] = self.widths();
        self.kind << 4 | (first << 2 | second) as u8
    }

    pub fn append_to(self, bytes: &mut Vec<u8>) {
        bytes.push(self.tag());
        for (field, width) in self.fields.into_iter().zip(self.widths()) {
            bytes.extend_from_slice(&field.to_le_bytes()[..width]);
        }
    }

    pub fn from_bytes(bytes: &[u8]) -> Self {
        let (first, second) = bytes[1..].split_at(usize::from(bytes[0] >> 2 & 3));
        Self { kind: bytes[0] >> 4, fields: [first, second].map(|field| little_endian(field) as u32) }
    }
}

/// The number in up to eight bytes.
pub(super) fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
}
