//! Makes the checks of a changed archive right again, so that the change reaches the rules behind them.

use crate::second::crc32;

/// Follows the members and records as far as they go. Gives the place of the last trailer's checksum, which stays as it is.
pub fn reseal(archive: &mut [u8]) -> Option<usize> {
    let (mut walk, mut checksum) = (Walk { archive, at: 0, crc: 0 }, None);
    while let Some(place) = walk.member() {
        checksum = Some(place);
    }
    checksum
}

struct Walk<'a> {
    archive: &'a mut [u8],
    at: usize,
    crc: u32,
}

impl Walk<'_> {
    fn member(&mut self) -> Option<usize> {
        self.crc = 0;
        match self.integer(5)? {
            0x01_435A_4C89 => self.version1(),
            0x02_435A_4C89 => self.version2(),
            _ => None,
        }
    }

    fn version1(&mut self) -> Option<usize> {
        self.seal(9, 4)?;
        while self.integer(1)? != 0 {
            let (_size, payload_size) = (self.integer(4)?, self.integer(4)?);
            self.seal(0, 4)?;
            self.seal(payload_size, 4)?;
        }
        self.seal(20, 4).map(|()| self.at - 8)
    }

    fn version2(&mut self) -> Option<usize> {
        let (flags, _) = self.head()?;
        match flags & 3 {
            0 => {}
            2 => self.seal(8, 4)?,
            _ => self.seal(16, 4)?,
        }
        while let (1.., payload_size) = self.head()? {
            self.seal(payload_size, 4)?;
        }
        self.pass(4)?;
        Some(self.at - 4)
    }

    /// Gives the kind and the second number.
    fn head(&mut self) -> Option<(usize, usize)> {
        let tag = self.integer(1)?;
        let (_, second) = (self.integer(tag / 4 % 4)?, self.integer(tag % 4)?);
        self.seal(0, 2).map(|()| (tag / 16, second))
    }

    fn pass(&mut self, len: usize) -> Option<&[u8]> {
        let bytes = self.archive[self.at..].get(..len)?;
        (self.at, self.crc) = (self.at + len, crc32(self.crc, bytes));
        Some(bytes)
    }

    fn integer(&mut self, len: usize) -> Option<usize> {
        Some(self.pass(len)?.iter().rfold(0, |sum, &byte| sum << 8 | usize::from(byte)))
    }

    /// Passes `len` bytes and writes the check after them.
    fn seal(&mut self, len: usize, check_len: usize) -> Option<()> {
        self.pass(len)?;
        self.archive[self.at..].get_mut(..check_len)?.copy_from_slice(&self.crc.to_le_bytes()[..check_len]);
        self.at += check_len;
        Some(())
    }
}
