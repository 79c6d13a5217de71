//! The payload of a record of packets: where those that start in one block lie, and what they stand for.

use crate::codes::Elias;
use crate::codes::bits::BitReader;
use crate::format::{Damage, MAX_BLOCK, MAX_LINE_ENDS, MAX_PACKET, MAX_RUNS};

/// A stretch of text, counted with its line ends, from which deflate streams are rebuilt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Packet {
    pub start: u64,
    pub len: u32,
    /// The bytes that it stands for.
    pub original_len: u32,
}

impl Packet {
    pub fn end(self) -> u64 {
        self.start + u64::from(self.len)
    }
}

/// The packets of a payload. Whether they start within their block is yet to be checked.
pub(super) fn read_packets(payload: &[u8]) -> Result<Vec<Packet>, Damage> {
    let mut bits = BitReader::new(payload);
    let mut number = |field, limit| Damage::at_most(field, Elias::Delta.read(&mut bits)?, limit).map(|it| it as u32);
    let mut packets = Vec::<Packet>::new();
    for _ in 0..number("number of packets", MAX_RUNS)? {
        let gap = number("gap before a packet", MAX_BLOCK + MAX_LINE_ENDS)? - 1;
        let start = packets.last().map_or(0, |last| last.end()) + u64::from(gap);
        let len = number("length of a packet", MAX_PACKET)?;
        packets.push(Packet { start, len, original_len: number("original length of a packet", MAX_PACKET)? });
    }
    if bits.ends_here() { Ok(packets) } else { Err(Damage::Bits) }
}
