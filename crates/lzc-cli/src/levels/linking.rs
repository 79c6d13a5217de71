//! The keys by which levels 4 to 6 link each position to earlier ones.

/// The keys of up to 8 bytes, which every position has, and those of up to 32, which only *anchors* have.
pub(super) const SHORT_KEYS: usize = 3;
pub(super) const LONG_KEYS: usize = 2;
pub(super) const KEYS: usize = SHORT_KEYS + LONG_KEYS;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Linking {
    /// Shortest first. A long one has at most 16 bytes more than the one before.
    pub keys: [Key; KEYS],
    /// One position in about so many is an anchor.
    pub anchor_gap: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Key {
    pub len: usize,
    /// Its table has at most 2^this many entries. More reach farther back.
    pub bits: u32,
}

impl Linking {
    /// The usual keys, with tables of up to 2^`bits` entries.
    pub const fn new(bits: u32, anchor_gap: u64) -> Self {
        const fn key(len: usize, bits: u32) -> Key {
            Key { len, bits }
        }
        let longer = bits - 1;
        Self { keys: [key(4, 16), key(6, bits / 2 + 8), key(8, bits), key(14, longer), key(30, longer)], anchor_gap }
    }

    /// The most that the tables take, with one that is being replaced.
    pub fn most_memory(self) -> usize {
        self.keys.iter().map(|key| size_of::<u32>() << key.bits).sum::<usize>() + self.step()
    }

    /// The most positions in a step: as many as the largest table has bytes.
    pub fn step(self) -> usize {
        size_of::<u32>() << self.keys[SHORT_KEYS - 1].bits
    }
}
