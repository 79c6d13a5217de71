//! The way back from the wanted text to the literals that it is made from.

use std::io::{Read, Seek};
use std::ops::Range;

use lz_core::internal::{Cpu, OutOfMemory};

use super::assembly::Assembly;
use super::cursor::Cursor;
use super::queue::Queue;
use super::request::Request;
use super::rest::Rest;
use crate::codes::Streams;
use crate::format::{Damage, DecodeError};
use crate::parts::blocks::{Block, Blocks, Parsed};
use crate::parts::cost;

/// The most bytes that are put together at a time. More would delay the first of them, and save little.
const MOST_BYTES: u64 = 256 << 20;
/// A shorter copy seldom holds several requests, and its source would get in the way of those from longer ones.
const LONG_COPY: u64 = 128;
/// The allowance is looked at whenever so much more time has been spent.
const BETWEEN_CHECKS: u64 = 50_000;

/// What following may take.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Allowance {
    pub time: u64,
    pub memory: u64,
    /// Whether the text can be decoded in order from its start, as far as is known.
    pub is_sound: bool,
}

/// Why phrases were not followed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Refusal {
    Time,
    Memory,
    /// A block has no phrases without its history.
    NeedsHistory,
}

/// The text of a patch's reference: its length, and a way to fill bytes from an offset in it.
pub(crate) struct PatchReference<'a> {
    pub len: u64,
    pub read: &'a mut dyn FnMut(u64, &mut [u8]),
}

/// How far a walk has come.
pub(crate) struct Walked {
    pub rest: Rest,
    pub blocks: u64,
    /// What the allowance leaves for the history of a decoder that serves the rest.
    pub memory: u64,
}

/// Goes back from the stretches `wanted` of the text of one member or store.
pub(crate) fn follow<R: Read + Seek>(
    blocks: &mut Blocks<R>,
    wanted: &[Range<u64>],
    reference: PatchReference,
    allowance: Allowance,
) -> Result<Result<Walked, Refusal>, DecodeError> {
    let len = wanted.iter().map(|stretch| stretch.end - stretch.start).sum::<u64>();
    if len > MOST_BYTES.min(allowance.memory / 4 * 3) {
        return Ok(Err(Refusal::Memory));
    }
    let (requests, assembly) = (Queue::new(), Assembly::new(len as usize)?);
    let (mut walk, mut place) = (Walk { requests, assembly, reference, allowance, time: cost::bytes(len) }, 0);
    for stretch in wanted.iter().filter(|stretch| !stretch.is_empty()) {
        let len = (stretch.end - stretch.start) as u32;
        walk.requests.push(Request { end: stretch.end, len, place })?;
        place += len;
    }

    let (mut next, mut parsed_blocks) = (walk.requests.pop_beyond(0), 0);
    while let Some(request) = next {
        let block = blocks.at_text(request.end - 1)?;
        let Some(parsed) = blocks.phrases(&block)? else { return Ok(Err(Refusal::NeedsHistory)) };
        let time_if_decoded = walk.time + cost::in_order(parsed.payload_size as u64, block.size() as u64, 0);
        (walk.time, parsed_blocks) = (walk.time + cost::block(&parsed), parsed_blocks + 1);
        let member = blocks.member_of(&block);
        let reach = Reach { floor: member.floor, reference: walk.reference.len, window: member.opening.header.window };
        let outcome = Cpu::detect().run(
            #[inline(always)]
            |_| walk.through_block(&parsed.phrases, block.text.clone(), reach, request),
        );
        next = match (outcome, member.orphaned_by) {
            (Ok(next), _) => next,
            (Err(Stop::Refused(refusal)), _) => return Ok(Err(refusal)),
            (Err(Stop::Damaged(_)), Some(fault)) => return Err(blocks.layout.faults[fault].error.repeated()),
            (Err(Stop::Damaged(damage)), None) => return Err(damage.at(block.offset)),
        };
        if next.is_some() && walk.time > time_if_decoded && allowance.is_sound {
            match walk.stops_before(blocks, &block, &parsed) {
                Ok(false) => {}
                Ok(true) => break,
                Err(refusal) => return Ok(Err(refusal)),
            }
        }
    }
    let memory = walk.memory_for_decoding();
    if let Some(request) = next {
        walk.requests.push(request)?;
    }
    Ok(Ok(Walked { rest: Rest::new(walk.requests.into_list()?, walk.assembly), blocks: parsed_blocks, memory }))
}

enum Stop {
    Refused(Refusal),
    Damaged(Damage),
}

impl From<OutOfMemory> for Stop {
    fn from(_: OutOfMemory) -> Self {
        Self::Refused(Refusal::Memory)
    }
}

/// What the copies of a member may reach.
#[derive(Clone, Copy, Debug)]
struct Reach {
    /// The first position of the text. A patch's reference lies before it.
    floor: u64,
    reference: u64,
    window: u64,
}

impl Reach {
    /// How many bytes at the start of a copy come from the reference, if the copy is possible.
    #[inline(always)]
    fn in_reference(self, copy: &Range<u64>, distance: u64) -> Result<u64, Stop> {
        let (before, len) = (copy.start - self.floor, copy.end - copy.start);
        let outside = distance.saturating_sub(before);
        if distance > 0 && outside <= self.reference && (distance <= self.window || len <= outside) {
            return Ok(outside.min(len));
        }
        let reach = if self.reference > 0 { before + self.reference } else { before.min(self.window) };
        Err(Stop::Damaged(Damage::Distance { distance, reach }))
    }
}

struct Walk<'a> {
    requests: Queue,
    assembly: Assembly,
    reference: PatchReference<'a>,
    allowance: Allowance,
    time: u64,
}

impl Walk<'_> {
    /// Serves `request` and all others as far as they lie in a block, and returns the next.
    #[inline(always)]
    fn through_block(
        &mut self,
        phrases: &Streams,
        text: Range<u64>,
        reach: Reach,
        mut request: Request,
    ) -> Result<Option<Request>, Stop> {
        let (mut cursor, mut next_check) = (Cursor::at_end(phrases, text.end), 0);
        while request.end > text.start {
            if self.time >= next_check {
                self.check_allowance().map_err(Stop::Refused)?;
                next_check = self.time + BETWEEN_CHECKS;
            }
            cursor.go_back_to(request.end - 1);
            if request.end <= cursor.copy.start {
                let piece = self.take_piece(&mut request, cursor.start)?;
                let literals = &cursor.literals_from(piece.start())[..piece.len as usize];
                self.assembly.place_of(piece).copy_from_slice(literals);
            } else {
                self.serve_from_copy(&mut request, cursor.copy.clone(), cursor.distance(), reach)?;
            }
            if request.len == 0 {
                let Some(next) = self.requests.pop_beyond(0) else { return Ok(None) };
                request = next;
            }
        }
        Ok(Some(request))
    }

    /// Whether the text before `block` had better be decoded in order. Fails if neither way is affordable.
    fn stops_before<R: Read + Seek>(
        &self,
        blocks: &Blocks<R>,
        block: &Block,
        parsed: &Parsed,
    ) -> Result<bool, Refusal> {
        let ((archive, text), header) = (blocks.sizes_before(block), &blocks.member_of(block).opening.header);
        let following = cost::following(archive, text, self.assembly.missing, parsed);
        // A patch's reference has a decoder already.
        let fits = header.reference.is_none() && text.min(header.window) <= self.memory_for_decoding();
        let decoding = if fits { cost::START + cost::in_order(archive, text, 0) } else { u64::MAX };
        if self.time.saturating_add(following.min(decoding)) > self.allowance.time {
            return Err(Refusal::Time);
        }
        Ok(decoding < following)
    }

    /// The requests count twice, since they are copied to one list for that.
    fn memory_for_decoding(&self) -> u64 {
        self.allowance.memory.saturating_sub((2 * self.requests.memory() + self.assembly.memory()) as u64)
    }

    fn check_allowance(&self) -> Result<(), Refusal> {
        if (self.requests.memory() + self.assembly.memory()) as u64 > self.allowance.memory {
            return Err(Refusal::Memory);
        }
        if self.time > self.allowance.time { Err(Refusal::Time) } else { Ok(()) }
    }

    /// Takes off the part of the last request from `floor` on. All others that overlap it are filled from this request.
    #[inline(always)]
    fn take_piece(&mut self, request: &mut Request, floor: u64) -> Result<Request, OutOfMemory> {
        let start = floor.max(request.start());
        while let Some(mut other) = self.requests.pop_beyond(start) {
            let shared = other.split_off(other.start().max(request.start()));
            self.assembly.fill_later(shared, request.place_of(shared.start()))?;
            if other.len > 0 {
                self.requests.push(other)?;
            }
            self.time += cost::PIECE;
        }
        self.time += cost::PIECE;
        Ok(request.split_off(start))
    }

    #[inline(always)]
    fn serve_from_copy(
        &mut self,
        request: &mut Request,
        copy: Range<u64>,
        distance: u64,
        reach: Reach,
    ) -> Result<(), Stop> {
        let start = copy.start + reach.in_reference(&copy, distance)?;
        if request.end <= start {
            let piece = self.take_piece(request, copy.start)?;
            let offset = reach.reference + (piece.start() - reach.floor) - distance;
            (self.reference.read)(offset, self.assembly.place_of(piece));
            self.time += cost::from_reference(piece.len);
            return Ok(());
        }
        let piece = self.take_piece(request, start)?;
        if piece.end - distance > start {
            self.serve_from_period(piece, start, distance)?;
        } else if piece.start() - distance >= request.start() {
            self.assembly.fill_later(piece, request.place_of(piece.start() - distance))?;
        } else if copy.end - start < LONG_COPY {
            self.requests.push(piece.moved_back(distance))?;
        } else {
            self.requests.push_in_line(piece.moved_back(distance))?;
            if request.len == 0 && piece.start() > start {
                self.time += self.requests.move_back(start, distance)? * cost::MOVE;
            }
        }
        Ok(())
    }

    /// Serves a piece of a copy from `start` on that overlaps its source. It is made from the `period` bytes before that.
    #[inline(never)]
    fn serve_from_period(&mut self, mut piece: Request, start: u64, period: u64) -> Result<(), OutOfMemory> {
        if u64::from(piece.len) > period {
            let repeats = piece.split_off(piece.start() + period);
            self.assembly.fill_later(repeats, piece.place)?;
        }
        let phase = (piece.start() - start) % period;
        if u64::from(piece.len) > period - phase {
            let wrapped = piece.split_off(piece.start() + period - phase);
            self.requests.push(Request { end: start - period + u64::from(wrapped.len), ..wrapped })?;
        }
        self.requests.push(Request { end: start - period + phase + u64::from(piece.len), ..piece })
    }
}
