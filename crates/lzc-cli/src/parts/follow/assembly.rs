//! The wanted bytes: while they are put together, and when they are given out block by block.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use lz_core::internal::{Growing, OutOfMemory, Pages};

use super::request::Request;

/// `len` bytes of the result at `to` are those at `from`, one at a time.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
struct Filling {
    to: u32,
    from: u32,
    len: u32,
}

#[derive(Debug)]
pub(super) struct Assembly {
    bytes: Pages<u8>,
    fillings: Growing<Filling>,
    /// The bytes that have neither been written nor got a filling.
    pub missing: u64,
}

impl Assembly {
    pub fn new(len: usize) -> Result<Self, OutOfMemory> {
        Ok(Self { bytes: Pages::zeroed(len)?, fillings: Growing::default(), missing: len as u64 })
    }

    pub fn memory(&self) -> usize {
        self.bytes.len() + self.fillings.bytes()
    }

    /// The caller must write all of it.
    #[inline(always)]
    pub fn place_of(&mut self, request: Request) -> &mut [u8] {
        self.missing -= u64::from(request.len);
        &mut self.bytes[request.place as usize..][..request.len as usize]
    }

    /// Says that a request's bytes are those at `from`. Whatever fills those must be said later.
    #[inline(always)]
    pub fn fill_later(&mut self, request: Request, from: u32) -> Result<(), OutOfMemory> {
        self.missing -= u64::from(request.len);
        self.fillings.push(Filling { to: request.place, from, len: request.len })
    }

    /// Makes the fillings. The result holds the stretches `wanted`, in their order.
    pub fn finish(mut self, wanted: Vec<Range<u64>>) -> Followed {
        let bytes = &mut self.bytes[..];
        for &Filling { to, from, len } in self.fillings.iter().rev() {
            let (mut to, from, end) = (to as usize, from as usize, (to + len) as usize);
            // Where it overlaps its source, the part that can be copied at once doubles.
            while to < end {
                let len = (end - to).min(to.wrapping_sub(from));
                bytes.copy_within(from..from + len, to);
                to += len;
            }
        }
        Followed { bytes: self.bytes, wanted, block: Block::Within(0..0), patchwork: Vec::new() }
    }
}

/// Stretches of text.
#[derive(Debug)]
pub(crate) struct Followed {
    bytes: Pages<u8>,
    wanted: Vec<Range<u64>>,
    block: Block,
    patchwork: Vec<u8>,
}

/// Where the latest block is: in the result, or, if only parts of it are wanted, in the patchwork.
#[derive(Debug)]
enum Block {
    Within(Range<usize>),
    Patchwork { len: usize },
}

impl Followed {
    /// Goes to the block that holds `text`.
    pub fn go_to(&mut self, text: Range<u64>) {
        let (len, mut place) = ((text.end - text.start) as usize, 0);
        self.block = Block::Patchwork { len };
        if self.patchwork.len() < len {
            // Unlike a resize, this touches no memory.
            self.patchwork = vec![0; len.next_power_of_two()];
        }
        for stretch in &self.wanted {
            let part = stretch.start.max(text.start)..stretch.end.min(text.end);
            if !part.is_empty() {
                let held = place + (part.start - stretch.start) as usize..place + (part.end - stretch.start) as usize;
                if part == text {
                    return self.block = Block::Within(held);
                }
                self.patchwork[(part.start - text.start) as usize..][..held.len()].copy_from_slice(&self.bytes[held]);
            }
            place += (stretch.end - stretch.start) as usize;
        }
    }

    /// The latest block, of which only the wanted bytes are right.
    pub fn block(&self) -> &[u8] {
        match &self.block {
            Block::Within(range) => &self.bytes[range.clone()],
            Block::Patchwork { len } => &self.patchwork[..*len],
        }
    }
}
