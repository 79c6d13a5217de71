//! The decoder's side: gathers packets from the text, and rebuilds several at once.

use std::collections::VecDeque;

use lz_core::internal::SharedWorkers;

use super::chains::Tables;
use super::memo::Memo;
use super::packet::{REBUILD_MEMORY, rebuild};
use super::record::Packet;
use crate::format::{Damage, DecodeError, MAX_PACKET};

/// The most that one packet takes while it is rebuilt, with its text and its original bytes.
const PACKET_MEMORY: usize = 2 * MAX_PACKET + REBUILD_MEMORY;
/// So many of the largest packets for each thread are gathered, so that threads seldom wait for the last one.
const PACKETS_A_THREAD: usize = 3;
const MOST_MEMO: usize = 32 << 20;

/// A stretch of text that waits its turn.
#[derive(Debug)]
struct Held {
    bytes: Vec<u8>,
    /// Plain bytes have none.
    original_len: Option<usize>,
    /// Where the block that ends it starts in the archive.
    block_offset: u64,
}

#[derive(Debug)]
pub(in crate::transforms) struct Rebuilder {
    /// The packets that are not whole yet, and the text of the first so far.
    expected: VecDeque<Packet>,
    partial: Vec<u8>,
    /// How much text has been taken.
    position: u64,
    held: Vec<Held>,
    held_memory: usize,
    ready: VecDeque<Result<Vec<u8>, DecodeError>>,
    /// For all of those, and the work on them.
    memory: usize,
    memo: Memo,
    workers: SharedWorkers,
}

impl Default for Rebuilder {
    fn default() -> Self {
        Self::new(SharedWorkers::new(1))
    }
}

impl Rebuilder {
    pub fn new(workers: SharedWorkers) -> Self {
        Self {
            expected: VecDeque::new(),
            partial: Vec::new(),
            position: 0,
            held: Vec::new(),
            held_memory: 0,
            ready: VecDeque::new(),
            memory: 0,
            memo: Memo::new(0),
            workers,
        }
    }

    /// With less than enough for two packets, each is rebuilt as soon as it is whole.
    pub fn set_memory(&mut self, memory: usize) {
        // In few sizes, since the memo forgets everything when it shrinks.
        let memo = MOST_MEMO.min((memory.saturating_sub(2 * PACKET_MEMORY) / 3).next_power_of_two());
        self.memo.resize(memo);
        self.memory = memory.saturating_sub(memo);
    }

    /// Notes the packets of a block that has `before` bytes of text, with their line ends, before it.
    pub fn expect(&mut self, before: u64, packets: &[Packet]) -> Result<(), Damage> {
        if let (Some(last), Some(first)) = (self.expected.back(), packets.first())
            && before + first.start < last.end()
        {
            return Err(Damage::Field { field: "start of a packet", value: first.start });
        }
        self.expected.extend(packets.iter().map(|&packet| Packet { start: before + packet.start, ..packet }));
        Ok(())
    }

    /// Whether every packet so far has been given out.
    pub fn is_idle(&self) -> bool {
        self.expected.is_empty() && self.held.is_empty() && self.ready.is_empty()
    }

    /// Takes as many of the next `len` bytes as can be given out as they are, and returns how many.
    pub fn pass(&mut self, len: usize) -> usize {
        let len = if self.held.is_empty() { self.plain_ahead(len) } else { 0 };
        self.position += len as u64;
        len
    }

    /// Takes the first bytes of `text`, and returns how many. [`Rebuilder::next`] must have given all that it has.
    pub fn take(&mut self, text: &[u8], block_offset: u64) -> usize {
        let len = match (self.plain_ahead(text.len().min(MAX_PACKET)), self.expected.front()) {
            (0, Some(&packet)) => {
                let missing = packet.len as usize - self.partial.len();
                self.partial.reserve_exact(missing);
                self.partial.extend_from_slice(&text[..missing.min(text.len())]);
                if missing <= text.len() {
                    self.expected.pop_front();
                    let bytes = std::mem::take(&mut self.partial);
                    self.hold(Held { bytes, original_len: Some(packet.original_len as usize), block_offset });
                }
                missing.min(text.len())
            }
            (plain, _) => {
                self.hold(Held { bytes: text[..plain].to_vec(), original_len: None, block_offset });
                plain
            }
        };
        self.position += len as u64;
        len
    }

    pub fn holds_any(&self) -> bool {
        !self.held.is_empty()
    }

    /// Rebuilds the packets that are whole, without waiting for more.
    pub fn rebuild_held(&mut self) {
        if self.held.is_empty() {
            return;
        }
        self.ready.resize_with(self.held.len(), || Ok(Vec::new()));
        self.workers.get().for_each(
            self.held.drain(..).zip(&mut self.ready),
            |(Held { bytes, original_len, block_offset }, result)| {
                *result = match original_len {
                    Some(len) => rebuild(&bytes, len, &mut Tables::new(), &self.memo).map_err(|it| it.at(block_offset)),
                    None => Ok(bytes),
                };
            },
        );
        self.held_memory = 0;
    }

    /// The next bytes that are ready. Nothing follows an error.
    pub fn next(&mut self) -> Result<Option<Vec<u8>>, DecodeError> {
        self.ready.pop_front().transpose().inspect_err(|_| self.ready.clear())
    }

    /// How many of the next `len` bytes come before the next packet.
    fn plain_ahead(&self, len: usize) -> usize {
        let ahead = self.expected.front().map_or(u64::MAX, |packet| packet.start.saturating_sub(self.position));
        ahead.min(len as u64) as usize
    }

    fn hold(&mut self, held: Held) {
        let work = held.original_len.map_or(4 * size_of::<Held>(), |len| len + REBUILD_MEMORY);
        self.held_memory += held.bytes.len() + work;
        self.held.push(held);
        let threads = self.workers.get().count();
        if self.held_memory + PACKET_MEMORY > self.memory.min((PACKETS_A_THREAD * threads + 1) * PACKET_MEMORY) {
            self.rebuild_held();
        }
    }
}
