//! Reads ranges of an archive, each in the way that is cheaper.
//!
//! Phrases are followed as long as that is estimated to take less than decoding in order, so a read that gives up has
//! spent at most about that again. A range that does not fit in memory goes in slices, which share that time.

use std::io::{Read, Seek};
use std::ops::Range;

use super::blocks::Blocks;
use super::follow::Refusal;
use super::pass::{Pass, Space};
use super::survey::Survey;
use super::text_source::{TextSource, Ways, bars_only_order};
use crate::archive::DecodeOptions;
use crate::format::DecodeError;

/// A slice is halved no further.
const LEAST_SLICE: u64 = 64 << 10;
/// Where the way in order is barred, following may take so many times as long as that would have.
const WHEN_BARRED: u64 = 16;

#[derive(Debug)]
pub(crate) struct Ranges<R> {
    pub blocks: Blocks<R>,
    source: TextSource<R>,
    pass: Option<Pass>,
    /// The longest slice that has not yet been found to take too much memory.
    slice: u64,
}

impl<R: Read + Seek> Ranges<R> {
    pub fn new(reader: R, survey: Survey, options: &DecodeOptions) -> Result<Self, DecodeError> {
        let blocks = Blocks::new(reader, survey, options.memory)?;
        Ok(Self { blocks, source: TextSource::new(options), pass: None, slice: u64::MAX })
    }

    pub fn ways(&self) -> Ways {
        self.source.ways
    }

    /// Gives `take` the bytes of `range`, a piece at a time, until it says that it has enough.
    pub fn read(
        &mut self,
        space: Space,
        range: Range<u64>,
        mut take: impl FnMut(&[u8]) -> Result<bool, DecodeError>,
    ) -> Result<(), DecodeError> {
        let mut position = range.start;
        while position < range.end {
            let bytes = self.bytes_at(space, position, range.clone())?;
            let bytes = &bytes[..(range.end - position).min(bytes.len() as u64) as usize];
            position = if take(bytes)? { position + bytes.len() as u64 } else { range.end };
        }
        Ok(())
    }

    /// Some bytes from `position` on, which is within `request`: all that the caller expects to read.
    pub fn bytes_at(&mut self, space: Space, position: u64, request: Range<u64>) -> Result<&[u8], DecodeError> {
        let current = self.pass.take().filter(|pass| pass.serves(space, position, self.source.is_in_order()));
        let pass = match current.map(|pass| self.advance(pass, position)) {
            Some(Ok(pass)) => Ok(pass),
            Some(Err(error)) if !bars_only_order(&error) => Err(error),
            _ => self.start(space, position, request).and_then(|pass| self.advance(pass, position)),
        };
        Ok(self.pass.insert(pass.inspect_err(|_| self.source.reset())?).bytes(&self.source, position))
    }

    fn advance(&mut self, mut pass: Pass, position: u64) -> Result<Pass, DecodeError> {
        pass.go_to(&mut self.blocks, &mut self.source, position).map(|()| pass).inspect_err(|_| self.source.reset())
    }

    fn start(&mut self, space: Space, position: u64, request: Range<u64>) -> Result<Pass, DecodeError> {
        let (block, last) =
            (space.block_at(&mut self.blocks, position)?, space.block_at(&mut self.blocks, request.end - 1)?);
        let (member, members) = (self.blocks.member_of(&block), &self.blocks.layout.members);
        // Versions share their way back, so all that are wanted are followed together.
        let latest = members.partition_point(|later| later.chain <= member.chain) - 1;
        let [own, chain, latest] = [member, &members[member.chain], &members[latest]]
            .map(|member| if space == Space::Output { member.output.clone() } else { member.text.clone() });
        let (range, len) = (position..request.end.min(latest.end), request.end - request.start);
        let time = (self.source.time_in_order(&self.blocks, &block, &last), len);
        if position == request.start {
            self.slice = u64::MAX;
        }

        let is_most_of_it = len > (request.end - chain.start) / 2 && len > LEAST_SLICE;
        if !is_most_of_it
            && !self.source.is_near(&self.blocks, &block)
            && let Some(pass) = self.follow(space, range.clone(), time, true)?
        {
            return Ok(pass);
        }
        let mut pass = Pass::new(&mut self.blocks, space, position..position + 1)?;
        pass.open_up(own.end);
        let error = match self.source.decode_to(&mut self.blocks, &pass.first) {
            Ok(()) => return Ok(pass),
            Err(error) if bars_only_order(&error) => error,
            Err(error) => return Err(error),
        };
        self.follow(space, range, (time.0.saturating_mul(WHEN_BARRED), len), false)?.ok_or(error)
    }

    /// A pass over the first slice of `range` that follows phrases, if it can within its share of `time` for `len` bytes.
    fn follow(
        &mut self,
        space: Space,
        range: Range<u64>,
        (time, len): (u64, u64),
        is_sound: bool,
    ) -> Result<Option<Pass>, DecodeError> {
        loop {
            let slice = self.slice.min(range.end - range.start);
            let pass = Pass::new(&mut self.blocks, space, range.start..range.start + slice)?;
            let share = (u128::from(time) * u128::from(slice) / u128::from(len)) as u64;
            match self.source.follow(&mut self.blocks, pass.first.member, pass.wanted(), share, is_sound)? {
                Ok(()) => return Ok(Some(pass)),
                Err(Refusal::Memory) if slice > LEAST_SLICE => self.slice = slice.div_ceil(2),
                Err(_) => return Ok(None),
            }
        }
    }
}
