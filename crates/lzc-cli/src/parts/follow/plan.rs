//! The way back: which phrases the wanted text is made from.

use std::io::{Read, Seek};
use std::ops::Range;

use lz_core::internal::Cpu;

use super::marks::Marks;
use super::slots::{PAGE, PageRuns};
use crate::codes::Streams;
use crate::format::{Damage, DecodeError};
use crate::parts::blocks::{Block, Blocks};
use crate::parts::cost;

/// What a plan and its replay may take together.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Allowance {
    pub time: u64,
    pub memory: u64,
}

/// Why phrases were not followed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Refusal {
    Time,
    Memory,
    /// A block has no phrases without its history.
    NeedsHistory,
}

/// What the replay does at one block.
#[derive(Debug)]
pub(super) struct Step {
    pub block: Block,
    /// A bit for each copy with the literals before it, and one for the last literals.
    pub wanted: Vec<u64>,
    /// The pages that are first written here, and those that are last needed here.
    pub first_used: PageRuns,
    pub last_used: PageRuns,
}

#[derive(Debug)]
pub(crate) struct Plan {
    /// The last block first.
    pub(super) steps: Vec<Step>,
    pub(super) most_pages: usize,
    pub(super) wanted: Vec<Range<u64>>,
}

impl Plan {
    pub fn blocks(&self) -> u64 {
        self.steps.len() as u64
    }
}

/// What the copies of a member may reach.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reach {
    /// The first position of the text. A patch's reference lies before it.
    pub floor: u64,
    pub reference: u64,
    pub window: u64,
}

impl Reach {
    /// How many bytes at the start of a copy come from the reference, if the copy is possible.
    #[inline(always)]
    pub fn in_reference(self, copy: &Range<u64>, distance: u64) -> Result<u64, Damage> {
        let (before, len) = (copy.start - self.floor, copy.end - copy.start);
        let outside = distance.saturating_sub(before);
        if distance > 0 && outside <= self.reference && (distance <= self.window || len <= outside) {
            return Ok(outside.min(len));
        }
        Err(Damage::Distance {
            distance,
            reach: if self.reference > 0 { before + self.reference } else { before.min(self.window) },
        })
    }
}

/// Plans the stretches `wanted` of one member's text. If that is a patch, its reference has `reference` bytes of text.
pub(crate) fn plan<R: Read + Seek>(
    blocks: &mut Blocks<R>,
    wanted: Vec<Range<u64>>,
    reference: u64,
    allowance: Allowance,
) -> Result<Result<Plan, Refusal>, DecodeError> {
    let (mut marks, mut steps, mut steps_memory) = (Marks::new(), Vec::new(), 0);
    let mut time = wanted.iter().map(|range| (range.end - range.start) / PAGE * cost::PAGE).sum::<u64>();
    let mut end = blocks.layout.total.text;
    loop {
        let last_wanted = wanted.iter().filter(|range| range.start < end).map(|range| range.end.min(end) - 1).max();
        let Some(last) = last_wanted.max(marks.last_before(end)) else { break };
        let block = blocks.at_text(last)?;
        let Some(parsed) = blocks.phrases(&block)? else { return Ok(Err(Refusal::NeedsHistory)) };
        wanted.iter().for_each(|range| marks.mark(range.start.max(block.text.start)..range.end.min(block.text.end)));

        let member = blocks.member_of(&block);
        let reach = Reach { floor: member.floor, reference, window: member.opening.header.window };
        let traced = Cpu::detect().run(
            #[inline(always)]
            |_| trace(&parsed.phrases, block.text.clone(), reach, &mut marks),
        );
        let (phrases, phrases_time) = traced.map_err(|damage| match member.orphaned_by {
            Some(fault) => blocks.layout.faults[fault].error.repeated(),
            None => damage.at(block.offset),
        })?;
        let (first_used, last_used) = (marks.clear(block.text.clone()), std::mem::take(&mut marks.added));
        steps_memory += 3 * size_of::<Step>() + size_of_val(&phrases[..]) + first_used.memory() + last_used.memory();
        end = block.text.start;
        steps.push(Step { block, wanted: phrases, first_used, last_used });

        time += cost::block(parsed.payload_size) + phrases_time;
        if time > allowance.time {
            return Ok(Err(Refusal::Time));
        }
        // The marks are freed by then, but the heap may keep them.
        if steps_memory as u64 + marks.slots.memory(PAGE as usize * 9 / 8) > allowance.memory {
            return Ok(Err(Refusal::Memory));
        }
    }
    Ok(Ok(Plan { steps, most_pages: marks.slots.most(), wanted }))
}

/// Marks the sources of a block's marked bytes, and returns its wanted phrases with the time that they take.
#[inline(always)]
fn trace(phrases: &Streams, text: Range<u64>, reach: Reach, marks: &mut Marks) -> Result<(Vec<u64>, u64), Damage> {
    let copies = phrases.distances.len();
    let (runs, lengths) = (&phrases.runs[..copies], &phrases.lengths[..copies]);
    let (mut wanted, mut time) = (vec![0u64; copies / 64 + 1], 0);
    let mut end = text.start + runs.iter().chain(lengths).map(|&len| u64::from(len)).sum::<u64>();
    wanted[copies / 64] = u64::from(marks.any(end..text.end)) << (copies % 64);
    for word in (0..copies.div_ceil(64)).rev() {
        let group = 64 * word..copies.min(64 * word + 64);
        // Most of a block is not wanted, and is passed 64 phrases at a time.
        let start = end - u64::from(runs[group.clone()].iter().chain(&lengths[group.clone()]).sum::<u32>());
        if !marks.any(start..end) {
            end = start;
            continue;
        }
        for index in group.rev() {
            let copy = end - u64::from(lengths[index])..end;
            end = copy.start - u64::from(runs[index]);
            if marks.any(end..copy.end) {
                wanted[word] |= 1 << (index % 64);
                time += cost::PHRASE + mark_sources(copy, phrases.distances[index] as u64, reach, marks)?;
            }
        }
    }
    Ok((wanted, time))
}

#[inline(always)]
fn mark_sources(copy: Range<u64>, distance: u64, reach: Reach, marks: &mut Marks) -> Result<u64, Damage> {
    let in_reference = reach.in_reference(&copy, distance)?;
    let (rest, time) = (copy.start + in_reference..copy.end, in_reference.div_ceil(4 * PAGE) * cost::REFERENCE_COPY);
    if is_periodic(&rest, distance) {
        marks.mark(rest.start - distance..rest.start);
        return Ok(time + (rest.end - rest.start) / PAGE * cost::STRETCH);
    }
    Ok(time + marks.mark_sources(rest, distance) * cost::STRETCH)
}

/// Whether a copy repeats less than a page over and over. It is then made from that period alone.
#[inline(always)]
pub(super) fn is_periodic(copy: &Range<u64>, distance: u64) -> bool {
    distance < PAGE.min(copy.end - copy.start)
}
