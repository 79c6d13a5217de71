//! The records of a sound archive of one member in format version 2.

use std::ops::Range;

pub const STORED: u8 = 1;
pub const STREAMS: u8 = 2;
pub const ADAPTIVE: u8 = 3;
pub const LINES: u8 = 4;
const TRANSFORM: u8 = 6;
/// The subtypes of that kind.
pub const TURNS: u32 = 84;
pub const REFERENCE_LINES: u32 = 85;

#[derive(Debug)]
pub struct Record {
    pub kind: u8,
    pub size: u32,
    pub payload: Vec<u8>,
    /// Where it lies in the archive, with its head and checks.
    pub place: Range<usize>,
}

/// The kind and the two numbers of the head at `start`, and where its check ends.
fn head(archive: &[u8], start: usize) -> (u8, [u32; 2], usize) {
    let (tag, mut end) = (archive[start], start + 1);
    let numbers = [tag >> 2 & 3, tag & 3].map(usize::from).map(|len| {
        end += len;
        archive[end - len..end].iter().rev().fold(0, |number, &byte| number << 8 | u32::from(byte))
    });
    (tag >> 4, numbers, end + 2)
}

pub fn records(archive: &[u8]) -> Vec<Record> {
    let (flags, _, end) = head(archive, 5);
    let (mut start, mut records) = (if flags == 0 { end } else { end + 20 }, Vec::new());
    while let (kind @ 1.., [size, payload_size], end) = head(archive, start) {
        let payload = archive[end..][..payload_size as usize].to_vec();
        let place = start..end + payload.len() + 4;
        start = place.end;
        records.push(Record { kind, size, payload, place });
    }
    records
}

pub fn blocks(archive: &[u8]) -> Vec<Record> {
    records(archive).into_iter().filter(|record| ![LINES, TRANSFORM].contains(&record.kind)).collect()
}

pub fn transforms(archive: &[u8]) -> Vec<u32> {
    records(archive).iter().filter(|record| record.kind == TRANSFORM).map(|record| record.size).collect()
}
