//! A plain decoder, written from docs/format.md and docs/format-adaptive.md alone. It shares no code with lzc and keeps
//! the names that those pages use. Mend it from the pages, never from lzc's source, or it no longer proves them.

mod adaptive;
mod bits;
mod cells;
mod streams;
mod symbols;

use std::sync::LazyLock;

use crate::features::Features;

/// The error is the rule that the archive breaks.
pub type Result<T> = std::result::Result<T, &'static str>;

pub const WRONG_CHECKSUM: &str = "the checksum is that of the decoded bytes";

fn must(holds: bool, rule: &'static str) -> Result<()> {
    if holds { Ok(()) } else { Err(rule) }
}

/// Continues `crc`, which is 0 for no bytes.
pub fn crc32(crc: u32, bytes: &[u8]) -> u32 {
    static TABLE: LazyLock<Vec<u32>> = LazyLock::new(|| {
        (0..256).map(|byte| (0..8).fold(byte, |crc, _| (crc >> 1) ^ ((crc & 1) * 0xEDB8_8320))).collect()
    });
    let table = &TABLE[..];
    !bytes.iter().fold(!crc, |crc, &byte| (crc >> 8) ^ table[usize::from(crc as u8 ^ byte)])
}

/// Appends the decoded bytes to `out`. After an error it holds those that came before.
pub fn decode(mut archive: &[u8], out: &mut Vec<u8>, seen: &mut Features) -> Result<()> {
    loop {
        let mut input = Input { rest: archive, crc: 0 };
        let mut member = Member { bytes: Vec::new(), window: 0, block: 0..0, seen };
        let outcome = member.decode(&mut input);
        out.append(&mut member.bytes);
        outcome?;
        archive = input.rest;
        if archive.iter().all(|&byte| byte == 0) {
            seen.note("zeros after the last member", !archive.is_empty());
            return Ok(());
        }
        seen.note("further member", true);
    }
}

struct Input<'a> {
    rest: &'a [u8],
    crc: u32,
}

impl<'a> Input<'a> {
    fn bytes(&mut self, len: usize) -> Result<&'a [u8]> {
        let bytes = self.rest.split_off(..len).ok_or("a member ends with its trailer")?;
        self.crc = crc32(self.crc, bytes);
        Ok(bytes)
    }

    fn integer(&mut self, len: usize) -> Result<usize> {
        Ok(self.bytes(len)?.iter().rfold(0, |sum, &byte| sum << 8 | usize::from(byte)))
    }

    fn check(&mut self) -> Result<()> {
        let crc = self.crc;
        must(self.integer(4)? == crc as usize, "a check is the CRC-32 of the bytes before it")?;
        self.crc = crc;
        Ok(())
    }
}

struct Member<'a> {
    bytes: Vec<u8>,
    window: usize,
    /// The place of the current block in `bytes`.
    block: std::ops::Range<usize>,
    seen: &'a mut Features,
}

impl Member<'_> {
    fn decode(&mut self, input: &mut Input) -> Result<()> {
        must(input.bytes(4)? == [0x89, 0x4C, 0x5A, 0x43], "a member starts with the magic")?;
        must(input.integer(1)? == 1, "the version is 1")?;
        must(input.integer(1)? == 0, "the flags are 0")?;
        self.window = input.integer(8)?;
        must(self.window < 1 << 48, "the window is below 2^48")?;
        input.check()?;

        let (mut model, mut previous_kind) = (None, 0);
        while let kind @ 1.. = input.integer(1)? {
            let (size, payload_size) = (input.integer(4)?, input.integer(4)?);
            must((1..=1 << 22).contains(&size), "a block's size is from 1 to 2^22")?;
            must(payload_size <= 1 << 21, "a payload's size is at most 2^21")?;
            input.check()?;
            let payload = input.bytes(payload_size)?;
            input.check()?;
            self.block = self.bytes.len()..self.bytes.len() + size;
            match kind {
                1 => {
                    must(size == payload_size, "a stored block's two sizes are equal")?;
                    self.bytes.extend(payload);
                }
                2 => streams::decode(payload, self)?,
                3 => adaptive::decode(payload, &mut model, self)?,
                _ => return Err("a block's kind is from 1 to 3"),
            }
            let features = ["stored block after kind", "streams block after kind", "adaptive block after kind"];
            self.seen.note(features[kind - 1], previous_kind);
            if kind == 3 && payload[0] == 1 {
                self.seen.note("model goes on after kind", previous_kind);
            }
            self.seen.note("block of 4 MiB", size == 1 << 22);
            previous_kind = kind;
        }

        let (size, phrases, checksum) = (input.integer(8)?, input.integer(8)?, input.integer(4)?);
        input.check()?;
        must(size == self.bytes.len(), "the trailer's size is the sum of the blocks' sizes")?;
        must(self.window <= size, "the window is at most the size")?;
        must(phrases <= size, "the phrases are at most the size")?;
        self.seen.note("empty member", size == 0);
        self.seen.note("member longer than its window", size > self.window);
        must(checksum == crc32(0, &self.bytes) as usize, WRONG_CHECKSUM)
    }

    fn copy(&mut self, distance: usize, len: usize) -> Result<()> {
        must(distance >= 1, "a distance is at least 1")?;
        must(distance <= self.window, "a distance is at most the window")?;
        must(distance <= self.bytes.len(), "a distance is at most the bytes so far")?;
        must(self.bytes.len() + len <= self.block.end, "a copy ends within its block")?;
        self.seen.note("copy overlaps itself", distance < len);
        self.seen.note("copy from an earlier block", self.bytes.len() - distance < self.block.start);
        for _ in 0..len {
            self.bytes.push(self.bytes[self.bytes.len() - distance]);
        }
        Ok(())
    }
}
