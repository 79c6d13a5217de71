//! The way forward: writes the wanted phrases into the pages that the plan has found.

use std::io::{Read, Seek};
use std::ops::Range;

use lz_core::internal::{OutOfMemory, Pages};

use super::plan::{Plan, Reach, Step, is_periodic};
use super::slots::{PAGE, Slots, by_page, by_source_page};
use crate::codes::Streams;
use crate::format::{Damage, DecodeError};
use crate::parts::blocks::{Block, Blocks};

/// Fills bytes from an offset in the text of a patch's reference.
pub(crate) type ReadReference<'a> = &'a mut dyn FnMut(u64, &mut [u8]);

#[derive(Debug)]
pub(crate) struct Replay {
    plan: Plan,
    text: SparseText,
    /// The latest block, of which only the wanted bytes are right.
    block: Vec<u8>,
    block_len: usize,
}

#[derive(Debug)]
struct SparseText {
    slots: Slots,
    bytes: Pages<u8>,
}

impl Replay {
    pub fn new(plan: Plan) -> Result<Self, OutOfMemory> {
        let text = SparseText { slots: Slots::new(), bytes: Pages::zeroed(plan.most_pages * PAGE as usize)? };
        Ok(Self { plan, text, block: Vec::new(), block_len: 0 })
    }

    /// Goes on to `block`, which lies after the last.
    pub fn go_to<R: Read + Seek>(
        &mut self,
        blocks: &mut Blocks<R>,
        block: &Block,
        reference: u64,
        read_reference: ReadReference,
    ) -> Result<(), DecodeError> {
        self.block_len = block.size();
        if self.block.len() < self.block_len {
            // Unlike a resize, this touches no memory.
            self.block = vec![0; self.block_len.next_power_of_two()];
        }
        while let Some(step) = self.plan.steps.pop_if(|step| step.block.number <= block.number) {
            let member = blocks.member_of(&step.block);
            let reach = Reach { floor: member.floor, reference, window: member.opening.header.window };
            // Only an archive that has changed since the plan can fail here.
            let changed = Damage::Bits.at(step.block.offset);
            let parsed = blocks.phrases(&step.block)?.ok_or(changed)?;
            step.first_used.pages().for_each(|page| _ = self.text.slots.add(page));
            self.text
                .write(&parsed.phrases, &step, reach, read_reference)
                .map_err(|damage| damage.at(step.block.offset))?;
            for range in self.plan.wanted.iter().filter(|_| step.block.number == block.number) {
                let range = range.start.max(block.text.start)..range.end.min(block.text.end);
                if !range.is_empty() {
                    self.text.read(
                        range.start,
                        &mut self.block[(range.start - block.text.start) as usize..]
                            [..(range.end - range.start) as usize],
                    );
                }
            }
            step.last_used.pages().rev().for_each(|page| self.text.slots.remove(page));
        }
        Ok(())
    }

    pub fn block(&self) -> &[u8] {
        &self.block[..self.block_len]
    }
}

impl SparseText {
    /// Where a part of one page lies in the bytes, if that page is held.
    #[inline(always)]
    fn place(&mut self, part: &Range<u64>) -> Option<Range<usize>> {
        let start = self.slots.get(part.start / PAGE)? * PAGE as usize + (part.start % PAGE) as usize;
        Some(start..start + (part.end - part.start) as usize)
    }

    /// Has `fill` write each part of `range` that is held, given its offset in the range.
    #[inline(always)]
    fn fill(&mut self, range: Range<u64>, mut fill: impl FnMut(usize, &mut [u8])) {
        for part in by_page(range.clone()) {
            if let Some(place) = self.place(&part) {
                fill((part.start - range.start) as usize, &mut self.bytes[place]);
            }
        }
    }

    fn read(&mut self, start: u64, to: &mut [u8]) {
        self.fill(start..start + to.len() as u64, |offset, held| to[offset..][..held.len()].copy_from_slice(held));
    }

    fn write(
        &mut self,
        phrases: &Streams,
        step: &Step,
        reach: Reach,
        read_reference: ReadReference,
    ) -> Result<(), Damage> {
        let (mut position, mut literals, mut passed) = (step.block.text.start, &phrases.literals[..], 0);
        let copies = phrases.distances.len();
        for index in set_bits(&step.wanted).take_while(|&index| index <= copies) {
            let [runs, lengths] = [&phrases.runs, &phrases.lengths].map(|lens| lens[passed..index].iter().sum::<u32>());
            (position, literals) = (position + u64::from(runs + lengths), &literals[runs as usize..]);
            let run;
            (run, literals) = literals.split_at(phrases.runs.get(index).map_or(literals.len(), |&run| run as usize));
            let start = position + run.len() as u64;
            self.fill(position..start, |offset, held| held.copy_from_slice(&run[offset..][..held.len()]));
            if index < copies {
                (position, passed) = (start + u64::from(phrases.lengths[index]), index + 1);
                self.copy(start..position, phrases.distances[index] as u64, reach, read_reference)?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn copy(
        &mut self,
        copy: Range<u64>,
        distance: u64,
        reach: Reach,
        read_reference: ReadReference,
    ) -> Result<(), Damage> {
        let rest = copy.start + reach.in_reference(&copy, distance)?..copy.end;
        if rest.start > copy.start {
            let source = reach.reference + (copy.start - reach.floor) - distance;
            self.fill(copy.start..rest.start, |offset, held| read_reference(source + offset as u64, held));
        }
        if is_periodic(&rest, distance) {
            self.repeat(rest, distance as usize);
            return Ok(());
        }
        for part in by_page(rest) {
            let Some(place) = self.place(&part) else { continue };
            for piece in by_source_page(part.clone(), distance).into_iter().filter(|piece| !piece.is_empty()) {
                if let Some(source) = self.place(&(piece.start - distance..piece.end - distance)) {
                    self.bytes.copy_within(source, place.start + (piece.start - part.start) as usize);
                }
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn repeat(&mut self, copy: Range<u64>, period: usize) {
        let (mut pattern, len) = ([0; 2 * PAGE as usize], period + PAGE.min(copy.end - copy.start) as usize);
        self.read(copy.start - period as u64, &mut pattern[..period]);
        let mut filled = period;
        while filled < len {
            pattern.copy_within(..filled.min(len - filled), filled);
            filled *= 2;
        }
        self.fill(copy, |offset, held| held.copy_from_slice(&pattern[offset % period..][..held.len()]));
    }
}

fn set_bits(words: &[u64]) -> impl Iterator<Item = usize> {
    words.iter().enumerate().flat_map(|(index, &word)| {
        let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
        rests.take_while(|&rest| rest != 0).map(move |rest| 64 * index + rest.trailing_zeros() as usize)
    })
}
