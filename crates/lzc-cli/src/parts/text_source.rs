//! The two ways to turn phrases into text, behind one interface: following them, and decoding in order.

use std::fmt;
use std::io::{Read, Seek};
use std::ops::Range;

use super::blocks::{Block, Blocks, KEPT_PHRASES};
use super::cost;
use super::follow::{Allowance, Followed, PatchReference, Refusal, Rest, follow};
use super::shared_file::SharedFile;
use crate::archive::{DecodeOptions, Event, InOrder};
use crate::format::{DECODER_MEMORY, Damage, DecodeError, RecordReader};

/// A decoder that is this near, or nearer than it has come, goes on rather than have the way chosen anew.
pub(super) const NEAR: u64 = 16 << 20;
/// Following may take this much under any limit, and no more than the second without one.
const MEMORY: Range<u64> = 8 << 20..4 << 30;

/// How an [`ArchiveReader`](crate::ArchiveReader) has got its bytes so far. It displays as a few words.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ways {
    /// The blocks from which only the wanted phrases were taken.
    pub blocks_followed: u64,
    /// The blocks that were decoded whole, in order.
    pub blocks_in_order: u64,
}

impl fmt::Display for Ways {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let blocks = |count: u64| format!("{count} block{}", if count == 1 { "" } else { "s" });
        match (self.blocks_followed, self.blocks_in_order) {
            (0, 0) => formatter.write_str("read no block"),
            (followed, 0) => write!(formatter, "followed phrases through {}", blocks(followed)),
            (0, decoded) => write!(formatter, "decoded {} in order", blocks(decoded)),
            (followed, decoded) => {
                write!(
                    formatter,
                    "followed phrases through {} and decoded {} in order",
                    blocks(followed),
                    blocks(decoded)
                )
            }
        }
    }
}

/// Whether following may succeed where decoding in order has failed so: it needs no history, and not every block.
pub(super) fn bars_only_order(error: &DecodeError) -> bool {
    use DecodeError::{Damaged, History, OverBudget, WrongForerunner};
    matches!(error, Damaged { .. } | WrongForerunner { .. } | OverBudget { .. } | History(_))
}

type Decoding<R> = Box<InOrder<SharedFile<R>>>;

#[derive(Debug)]
pub(super) struct TextSource<R> {
    options: DecodeOptions,
    way: Way<R>,
    /// A decoder that stands at the start of this member, which is a patch, and so holds its checked reference.
    reference: Option<(usize, Decoding<R>)>,
    pub ways: Ways,
}

#[derive(Debug)]
enum Way<R> {
    Neither,
    Following(Followed),
    /// With the number of the block that it will decode next, and the latest that was asked for.
    InOrder(Decoding<R>, u64, Block),
}

impl<R: Read + Seek> TextSource<R> {
    pub fn new(options: &DecodeOptions) -> Self {
        let options = DecodeOptions { check_index: false, ..options.clone() };
        Self { options, way: Way::Neither, reference: None, ways: Ways::default() }
    }

    pub fn is_in_order(&self) -> bool {
        matches!(self.way, Way::InOrder(..))
    }

    /// Drops what an error may have left half done.
    pub fn reset(&mut self) {
        (self.way, self.reference) = (Way::Neither, None);
    }

    /// The time that decoding in order would take from the first member that `first` may need, up to `last`.
    pub fn time_in_order(&self, blocks: &Blocks<R>, first: &Block, last: &Block) -> u64 {
        let start = &blocks.layout.members[blocks.member_of(first).chain];
        let (member, text) = (blocks.member_of(last), last.text.end - start.text.start);
        let held = member.opening.header.window.min(last.text.end - member.floor).saturating_add(DECODER_MEMORY);
        let on_disk = if self.options.memory.is_some_and(|limit| held > limit) { text } else { 0 };
        cost::in_order(last.offset - start.opening.start, text, on_disk).saturating_add(cost::START)
    }

    /// Whether a decoder is at work that can well go on to `block`.
    pub fn is_near(&self, blocks: &Blocks<R>, block: &Block) -> bool {
        let Way::InOrder(_, _, latest) = &self.way else { return false };
        let chain = blocks.member_of(block).chain;
        if blocks.member_of(latest).chain != chain {
            return block.number == latest.number + 1 && block.member == chain && blocks.layout.faults.is_empty();
        }
        let come = latest.text.end - blocks.layout.members[chain].text.start;
        block.number >= latest.number && block.text.start.saturating_sub(latest.text.end) <= NEAR.max(come)
    }

    /// Follows the phrases of the stretches `wanted` from `member` on, if that takes no more than `time`.
    ///
    /// If the text before them `is_sound`, its start may be decoded in order instead.
    pub fn follow(
        &mut self,
        blocks: &mut Blocks<R>,
        member: usize,
        wanted: Vec<Range<u64>>,
        time: u64,
        is_sound: bool,
    ) -> Result<Result<(), Refusal>, DecodeError> {
        self.way = Way::Neither;
        self.reference.take_if(|(held_for, _)| *held_for != member);
        if self.reference.is_none() && blocks.layout.members[member].opening.header.reference.is_some() {
            let mut decoding = self.decoder_at(blocks, member, self.options.memory.map(|_| DECODER_MEMORY));
            decoding.next()?;
            self.reference = Some((member, decoding));
        }
        let taken = DECODER_MEMORY + KEPT_PHRASES as u64 + blocks.layout.memory;
        let memory = self.options.memory.unwrap_or(u64::MAX).saturating_sub(taken).clamp(MEMORY.start, MEMORY.end);
        let allowance = Allowance { time, memory: memory.min(usize::MAX as u64 / 4), is_sound };
        let outcome = match &mut self.reference {
            None => follow(blocks, &wanted, PatchReference { len: 0, read: &mut |_, _| () }, allowance)?,
            Some((_, patch)) => {
                let (len, read) =
                    (patch.reference_len(), &mut |offset, bytes: &mut _| patch.read_reference(offset, bytes));
                let outcome = follow(blocks, &wanted, PatchReference { len, read }, allowance)?;
                patch.check_reference().map(|()| outcome)?
            }
        };
        let mut walked = match outcome {
            Ok(walked) => walked,
            Err(refusal) => return Ok(Err(refusal)),
        };
        match self.serve(blocks, member, &mut walked.rest, walked.memory) {
            Err(error) if bars_only_order(&error) => {
                drop(walked);
                return self.follow(blocks, member, wanted, time, false);
            }
            served => served?,
        }
        self.ways.blocks_followed += walked.blocks;
        self.way = Way::Following(walked.rest.finish(wanted));
        Ok(Ok(()))
    }

    /// Decodes what `member` may copy from, as far as `rest` wants it, with a history of up to `memory` bytes.
    fn serve(
        &mut self,
        blocks: &mut Blocks<R>,
        member: usize,
        rest: &mut Rest,
        memory: u64,
    ) -> Result<(), DecodeError> {
        if !rest.wants_text() {
            return Ok(());
        }
        let chain = blocks.layout.members[member].chain;
        let mut decoding = self.decoder_at(blocks, chain, self.options.memory.map(|_| memory + DECODER_MEMORY));
        let mut next = blocks.layout.members[chain].blocks.start;
        while rest.wants_text() {
            let block = blocks.numbered(next)?;
            self.ways.blocks_in_order += decode_through(&mut decoding, &mut next, &block)?;
            rest.take(block.text.start, decoding.block());
        }
        Ok(())
    }

    /// Decodes in order up to `block`: onwards if the decoder is near, and else from the first member that it may need.
    pub fn decode_to(&mut self, blocks: &mut Blocks<R>, block: &Block) -> Result<(), DecodeError> {
        if !self.is_near(blocks, block) {
            self.reset();
            // The heap may keep what following has freed. With no spool the window needs that memory more.
            let freed = blocks.forget_phrases() * usize::from(self.options.spool_directory.is_some());
            let chain = blocks.member_of(block).chain;
            let memory = self.options.memory.map(|limit| limit.saturating_sub(blocks.layout.memory + freed as u64));
            let next = blocks.layout.members[chain].blocks.start;
            self.way = Way::InOrder(self.decoder_at(blocks, chain, memory), next, block.clone());
        }
        self.go_to(block)
    }

    /// Makes the text of `block`, which is the latest or lies after it.
    pub fn go_to(&mut self, block: &Block) -> Result<(), DecodeError> {
        match &mut self.way {
            Way::Following(followed) => {
                followed.go_to(block.text.clone());
                Ok(())
            }
            Way::InOrder(decoding, next, latest) => {
                *latest = block.clone();
                self.ways.blocks_in_order += decode_through(decoding, next, block)?;
                Ok(())
            }
            Way::Neither => unreachable!("a pass chooses its way first"),
        }
    }

    /// The text of the latest block. If phrases were followed, only its wanted bytes are right.
    pub fn block(&self) -> &[u8] {
        match &self.way {
            Way::Following(followed) => followed.block(),
            Way::InOrder(decoding, ..) => decoding.block(),
            Way::Neither => &[],
        }
    }

    fn decoder_at(&self, blocks: &Blocks<R>, member: usize, memory: Option<u64>) -> Decoding<R> {
        let start = blocks.layout.members[member].opening.start;
        let mut records = RecordReader::starting_at(blocks.file.at(start), start);
        records.set_readiness(|| true);
        Box::new(InOrder::new(records, &DecodeOptions { memory, ..self.options.clone() }))
    }
}

/// Decodes from the block with the number `next` through `block`, and returns how many blocks that was.
fn decode_through<R: Read + Seek>(
    decoding: &mut Decoding<R>,
    next: &mut u64,
    block: &Block,
) -> Result<u64, DecodeError> {
    let first = *next;
    while *next <= block.number {
        if let Event::Block { .. } = decoding.next()?.ok_or(Damage::Index.at(block.offset))? {
            *next += 1;
        }
    }
    if decoding.block().len() == block.size() { Ok(*next - first) } else { Err(Damage::Index.at(block.offset)) }
}
