//! Regions of FASTA records, as `samtools faidx` names, counts and prints them.

use std::io::{self, Write};
use std::ops::Range;

use crate::entries::{Bases, Entry};

/// The bases in a printed line.
const LINE: u64 = 60;

/// Splits `NAME:FROM-TO` into the name and the bases, counted from 0. Either number may be left out, and may hold commas.
pub(super) fn split(region: &[u8]) -> Option<(&[u8], Range<u64>)> {
    let colon = region.iter().rposition(|&byte| byte == b':')?;
    let numbers = str::from_utf8(&region[colon + 1..]).ok()?.replace(',', "");
    let (from, to) = numbers.split_once('-').unwrap_or((&numbers, ""));
    let number = |digits: &str, otherwise| if digits.is_empty() { Some(otherwise) } else { digits.parse::<u64>().ok() };
    let (from, to) = (number(from, 1)?, number(to, u64::MAX)?);
    (1..=to).contains(&from).then(|| (&region[..colon], from - 1..to))
}

/// The bytes of the output that hold the bases `wanted` of a record, and how many bases in them come before those.
pub(super) fn bytes_of(entry: &Entry, bases: Bases, wanted: Range<u64>) -> (Range<u64>, u64) {
    let (start, end) = (entry.offset + bases.start, entry.offset + entry.size);
    if bases.width == 0 {
        return (start..end, wanted.start);
    }
    let offset_of = |base: u64| {
        (base / bases.width).saturating_mul(bases.stride).saturating_add(start + base % bases.width).min(end)
    };
    (offset_of(wanted.start)..offset_of(wanted.end), 0)
}

/// Picks the bases out of a record's bytes, and writes some of them in lines.
pub(super) struct Lines<W> {
    pub writer: W,
    /// How many are yet to be passed, how many are wanted after those, and how many have been written.
    pub to_pass: u64,
    pub wanted: u64,
    pub written: u64,
}

impl<W: Write> Lines<W> {
    /// Says whether more are wanted.
    pub fn push(&mut self, bytes: &[u8]) -> io::Result<bool> {
        let mut lines = Vec::new();
        for &base in bytes.iter().filter(|byte| byte.is_ascii_graphic()) {
            if self.to_pass > 0 {
                self.to_pass -= 1;
            } else if self.written < self.wanted {
                self.written += 1;
                lines.push(base);
                lines.extend((self.written.is_multiple_of(LINE) || self.written == self.wanted).then_some(b'\n'));
            }
        }
        self.writer.write_all(&lines).map(|()| self.written < self.wanted)
    }
}
