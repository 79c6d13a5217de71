//! format.md, "Heads and checks".

use std::sync::LazyLock;

use super::{Result, must};
use crate::features::Features;

/// Continues `crc`, which is 0 for no bytes.
pub fn crc32(crc: u32, bytes: &[u8]) -> u32 {
    static TABLE: LazyLock<Vec<u32>> = LazyLock::new(|| {
        (0..256).map(|byte| (0..8).fold(byte, |crc, _| (crc >> 1) ^ ((crc & 1) * 0xEDB8_8320))).collect()
    });
    let table = &TABLE[..];
    !bytes.iter().fold(!crc, |crc, &byte| (crc >> 8) ^ table[usize::from(crc as u8 ^ byte)])
}

/// The archive from some place in a member on.
pub struct Input<'a> {
    pub rest: &'a [u8],
    pub crc: u32,
}

pub struct Head {
    pub kind: usize,
    pub a: usize,
    pub b: usize,
}

impl Head {
    /// The one number that a header or a trailer makes of the two.
    pub fn joined(&self) -> usize {
        self.a + (1 << 24) * self.b
    }
}

impl<'a> Input<'a> {
    pub fn at_member(rest: &'a [u8]) -> Self {
        Self { rest, crc: 0 }
    }

    pub fn bytes(&mut self, len: usize) -> Result<&'a [u8]> {
        let bytes = self.rest.split_off(..len).ok_or("a member ends with its trailer")?;
        self.crc = crc32(self.crc, bytes);
        Ok(bytes)
    }

    pub fn integer(&mut self, len: usize) -> Result<usize> {
        Ok(self.bytes(len)?.iter().rfold(0, |sum, &byte| sum << 8 | usize::from(byte)))
    }

    pub fn check(&mut self) -> Result<()> {
        self.low_bytes_of_crc(4, "a check is the CRC-32 of the bytes before it")
    }

    pub fn head(&mut self, seen: &mut Features) -> Result<Head> {
        let tag = self.integer(1)?;
        let (kind, m, n) = (tag / 16, tag / 4 % 4, tag % 4);
        let (a, b) = (self.integer(m)?, self.integer(n)?);
        self.low_bytes_of_crc(2, "a short check is the low 16 bits of the CRC-32")?;
        let has_spare_byte = |number: usize, len: usize| len > 0 && number >> (8 * (len - 1)) == 0;
        seen.note("bytes of a", m);
        seen.note("bytes of b", n);
        seen.note("a has more bytes than it needs", has_spare_byte(a, m));
        seen.note("b has more bytes than it needs", has_spare_byte(b, n));
        Ok(Head { kind, a, b })
    }

    fn low_bytes_of_crc(&mut self, len: usize, rule: &'static str) -> Result<()> {
        let crc = self.crc;
        must(self.bytes(len)? == &crc.to_le_bytes()[..len], rule)?;
        self.crc = crc;
        Ok(())
    }
}
