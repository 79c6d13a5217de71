//! The fixed-size records of format version 1, each without its check.

use super::Damage;
use super::layout::{BlockHeader, Header, Kind, MAX_WINDOW, little_endian};

pub const HEADER: usize = 14;
pub const BLOCK_HEADER: usize = 9;
pub const TRAILER: usize = 21;

/// Where a header has its flags, none of which is defined.
pub const FLAGS: usize = 5;

pub fn header(bytes: &[u8]) -> Result<Header, Damage> {
    match little_endian(&bytes[6..]) {
        window @ ..=MAX_WINDOW => Ok(Header { window, is_version1: true, ..Header::default() }),
        window => Err(Damage::Field { field: "window", value: window }),
    }
}

pub fn block_header(bytes: &[u8]) -> Result<BlockHeader, Damage> {
    let kind = Kind::numbered(bytes[0])
        .filter(|&kind| kind != Kind::Terse)
        .ok_or(Damage::Field { field: "kind of block", value: bytes[0].into() })?;
    BlockHeader::checked(kind, little_endian(&bytes[1..5]) as u32, little_endian(&bytes[5..]) as u32)
}

/// The number of phrases and the checksum of a member whose blocks hold `size` bytes.
pub fn trailer(bytes: &[u8], size: u64) -> Result<(u64, u32), Damage> {
    match little_endian(&bytes[1..9]) {
        stored if stored == size => Ok((little_endian(&bytes[9..17]), little_endian(&bytes[17..]) as u32)),
        stored => Err(Damage::Size { part: "member", stored, actual: size }),
    }
}
