//! The start of a patch's input, which is held back until it has shown what to do with the reference.

use crate::format::next_check;

const LEN: usize = 256 << 10;

#[derive(Debug, Default)]
pub(super) struct Head {
    buffer: Vec<u8>,
    filled: usize,
    pub checksum: u32,
}

impl Head {
    pub fn bytes(&self) -> &[u8] {
        &self.buffer[..self.filled]
    }

    /// Its bytes, and as many of the `next` as it would have room for.
    pub fn filled_from(&self, next: &[u8]) -> Vec<u8> {
        [self.bytes(), &next[..next.len().min(LEN - self.filled)]].concat()
    }

    pub fn is_full(&self) -> bool {
        self.filled == LEN
    }

    /// Has `fill` write to the room that is left and say how many bytes that was, and returns what else it says.
    pub fn fill<T>(&mut self, fill: impl FnOnce(&mut [u8]) -> (usize, T)) -> T {
        self.buffer.resize(LEN, 0);
        let room = &mut self.buffer[self.filled..];
        let (len, outcome) = fill(room);
        (self.filled, self.checksum) = (self.filled + len, next_check(self.checksum, &room[..len]));
        outcome
    }
}
