//! format-inflate.md, "The record".

use std::collections::VecDeque;

use super::bits::Bits;
use super::packet::rebuild;
use super::{Result, must};
use crate::features::Features;

struct Packet {
    start: usize,
    length: usize,
    size: usize,
}

/// The last step of a member's bytes on their way out.
#[derive(Default)]
pub struct Packets {
    /// Those that have not ended. They count from the member's start.
    open: VecDeque<Packet>,
    /// The member's text so far, with its line ends, and how much of it has been given out.
    text: Vec<u8>,
    given: usize,
}

impl Packets {
    /// Reads the record of the next block, which has `size` bytes with its line ends.
    fn read(&mut self, payload: &[u8], size: usize, seen: &mut Features) -> Result<()> {
        let before = self.text.len();
        let (mut bits, mut end) = (Bits::new(payload), before);
        let count = bits.delta()?;
        must(count <= 1 << 14, "a record has at most 2^14 packets")?;
        seen.note("record with several packets", count > 1);
        for _ in 0..count {
            let packet = Packet { start: end + bits.delta()? - 1, length: bits.delta()?, size: bits.delta()? };
            must(packet.start < before + size, "a packet starts within its block")?;
            must((16..=1 << 21).contains(&packet.length), "a packet's length is from 16 to 2^21")?;
            must(packet.size <= 1 << 21, "a packet stands for at most 2^21 bytes")?;
            let earlier_end = self.open.back().map_or(0, |earlier| earlier.start + earlier.length);
            must(packet.start >= earlier_end, "a packet starts after the one before")?;
            seen.note("bytes before a packet", packet.start > end);
            end = packet.start + packet.length;
            seen.note("packet passes its block", end > before + size);
            self.open.push_back(packet);
        }
        bits.end("the payload ends after the packets")
    }

    /// Takes the next block's text, with its line ends, and the payload of its record of packets if it has one.
    pub fn put(&mut self, payload: Option<&[u8]>, text: &[u8], out: &mut Vec<u8>, seen: &mut Features) -> Result<()> {
        payload.map_or(Ok(()), |payload| self.read(payload, text.len(), seen))?;
        self.text.extend(text);
        loop {
            let plain_end = self.open.front().map_or(usize::MAX, |packet| packet.start).min(self.text.len());
            out.extend(&self.text[self.given..plain_end]);
            self.given = plain_end;
            let Some(packet) = self.open.pop_front_if(|packet| packet.start + packet.length <= self.text.len()) else {
                return Ok(());
            };
            self.given += packet.length;
            let bytes = rebuild(&self.text[packet.start..self.given], seen)?;
            must(bytes.len() == packet.size, "a packet gives the size in its record")?;
            out.extend(bytes);
        }
    }

    pub fn end(&self) -> Result<()> {
        must(self.open.is_empty(), "a packet ends within its member")
    }
}
