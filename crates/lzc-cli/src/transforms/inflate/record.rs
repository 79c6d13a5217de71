//! The payloads of two records: the packets that start in one block, and the streams in a patch's reference.

use crate::codes::Elias;
use crate::codes::bits::{BitReader, BitWriter};
use crate::format::{Damage, MAX_BLOCK, MAX_LINE_ENDS, MAX_PACKET, MAX_RUNS};

/// No stream fits in fewer bytes. The rule bounds the number of packets that wait for their text.
const LEAST_PACKET: u32 = 16;
/// The most streams of a reference that a patch lists. They fit a payload, whatever their gaps.
pub const MOST_LISTED: usize = 1 << 17;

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

/// The payload for `packets`, which count from the start of their block.
pub(crate) fn write_packets<'a>(packets: &[Packet], bits: &'a mut BitWriter) -> &'a [u8] {
    bits.rewind(0);
    Elias::Delta.write(bits, packets.len() as u64);
    let mut end = 0;
    for packet in packets {
        for number in [packet.start - end + 1, packet.len.into(), packet.original_len.into()] {
            Elias::Delta.write(bits, number);
        }
        end = packet.end();
    }
    bits.padded()
}

/// The packets of a payload. Whether they start within their block is yet to be checked.
pub(crate) fn read_packets(payload: &[u8]) -> Result<Vec<Packet>, Damage> {
    let mut bits = BitReader::new(payload);
    let mut number = |field, limit| Damage::at_most(field, Elias::Delta.read(&mut bits)?, limit).map(|it| it as u32);
    let mut packets = Vec::<Packet>::new();
    for _ in 0..number("number of packets", MAX_RUNS)? {
        let gap = number("gap before a packet", MAX_BLOCK + MAX_LINE_ENDS)? - 1;
        let start = packets.last().map_or(0, |last| last.end()) + u64::from(gap);
        let field = "length of a packet";
        let len = number(field, MAX_PACKET)?;
        if len < LEAST_PACKET {
            return Err(Damage::Field { field, value: len.into() });
        }
        packets.push(Packet { start, len, original_len: number("original length of a packet", MAX_PACKET)? });
    }
    if bits.ends_here() { Ok(packets) } else { Err(Damage::Bits) }
}

/// The payload for a reference that has a stream after each of the `gaps`.
pub(crate) fn write_gaps<'a>(gaps: &[u64], bits: &'a mut BitWriter) -> &'a [u8] {
    bits.rewind(0);
    Elias::Delta.write(bits, gaps.len() as u64);
    for gap in gaps {
        Elias::Delta.write(bits, gap + 1);
    }
    bits.padded()
}

pub(crate) fn read_gaps(payload: &[u8]) -> Result<Vec<u64>, Damage> {
    let mut bits = BitReader::new(payload);
    let count = Damage::at_most("number of streams in the reference", Elias::Delta.read(&mut bits)?, MOST_LISTED)?;
    let gaps = (0..count).map(|_| Ok(Elias::Delta.read(&mut bits)? - 1)).collect::<Result<_, Damage>>()?;
    if bits.ends_here() { Ok(gaps) } else { Err(Damage::Bits) }
}
