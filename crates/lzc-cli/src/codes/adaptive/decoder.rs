//! Reads blocks in the adaptive code.

use lz_core::internal::{Cpu, OutOfMemory};

use super::blend::{Blend, Distribution, Learner, PRECISION};
use super::corrections::{Guesses, Joint, Joints};
use super::model::{self, Channel, Context};
use super::range::RangeDecoder;
use super::state::{ANY_KIND, FIRST_GUESS, FIRST_RECENT, LITERAL, RESUME, Source, State};
use super::{CORRECTIONS, Model, SAME_MODEL};
use crate::codes::Destination;
use crate::codes::pricing::WORD;
use crate::format::Damage;

/// Decodes adaptive blocks in order. It takes no memory until the first.
#[derive(Debug, Default)]
pub(crate) struct AdaptiveDecoder {
    model: Option<Model>,
    /// Whether the model is one that the present member started.
    is_started: bool,
    /// The flags that the present member may have.
    known_flags: u8,
}

impl AdaptiveDecoder {
    pub fn start_member(&mut self, may_correct: bool) {
        (self.is_started, self.known_flags) = (false, SAME_MODEL + u8::from(may_correct) * CORRECTIONS);
    }

    /// Readies the model that the block with `payload` asks for.
    pub fn prepare(&mut self, payload: &[u8]) -> Result<(), OutOfMemory> {
        if payload.first().is_some_and(|flags| flags & SAME_MODEL == 0) {
            match &mut self.model {
                Some(model) => model.reset(),
                none => *none = Some(Model::new()?),
            }
            self.is_started = true;
        }
        Ok(())
    }

    /// Fills the block at `cursor` from the payload that was prepared for.
    pub fn read(&mut self, payload: &[u8], cursor: &mut impl Destination) -> Result<(), Damage> {
        let (&flags, coded) = payload.split_first().ok_or(Damage::Bits)?;
        let Some(model) = self.model.as_mut().filter(|_| self.is_started && flags & !self.known_flags == 0) else {
            return Err(Damage::Field { field: "model of an adaptive block", value: flags.into() });
        };
        Cpu::detect().run(
            #[inline(always)]
            |cpu| match flags & CORRECTIONS {
                0 => read_phrases::<false>(cpu, model, coded, cursor),
                _ => read_phrases::<true>(cpu, model, coded, cursor),
            },
        )
    }
}

#[inline(always)]
fn read_phrases<const CORRECTS: bool>(
    cpu: Cpu,
    model: &mut Model,
    coded: &[u8],
    cursor: &mut impl Destination,
) -> Result<(), Damage> {
    let mut reader = AdaptiveReader { tables: model.tables.learner(cpu), coder: RangeDecoder::new(coded) };
    let (mut state, mut pair, mut next_cached, mut joints) = (model.state, 0, 0, Joints::default());
    model.coded = model.coded.wrapping_add(cursor.remaining());
    while cursor.remaining() > 0 {
        let predicted = state.predicting_distance().map_or(0, |distance| byte_at(cursor, distance));
        let position = model.coded.wrapping_sub(cursor.remaining());
        let context = Context { history: state.history.into(), position, pair, predicted };
        // Whether a literal follows is not known yet, but its cells would come too late once it is.
        context.literal_half(None).cells.into_iter().for_each(|cell| reader.tables.predictor().prefetch(cell));
        reader.tables.predictor().keep_cached(&mut next_cached);
        let mut sequel = ANY_KIND;
        if CORRECTS
            && let Some(latest) = state.correcting_distance().filter(|_| cursor.remaining() >= WORD)
            && let Some(old) = cursor.bytes_at(latest)
        {
            let guesses = joints.next(&mut model.guesser, Joint::new(position, latest, old), cursor.written());
            sequel = reader.blended(context.sequel(&state, &guesses), 0);
            if let Some(rank) = sequel.checked_sub(FIRST_GUESS) {
                pair = correct(&guesses, rank, cursor)?;
                state.push_correction();
                continue;
            }
        }
        let kind = if sequel == RESUME { FIRST_RECENT } else { reader.blended(context.kind(), 0) };
        pair = match kind {
            LITERAL => {
                let byte = context.literal(&mut reader, 0);
                cursor.push(byte);
                state.push_literal();
                pair % 256 * 256 + usize::from(byte)
            }
            kind => read_copy(&mut reader, kind, &mut state, pair, cursor)?,
        };
    }
    model.state = state;
    if reader.coder.is_finished() { Ok(()) } else { Err(Damage::Bits) }
}

/// Writes the guess of that `rank`, and returns the pair after it.
#[inline(always)]
fn correct(guesses: &Guesses, rank: usize, cursor: &mut impl Destination) -> Result<usize, Damage> {
    let word = guesses.words.get(rank).ok_or(Damage::Field { field: "guess of a correction", value: rank as u64 })?;
    let bytes @ [.., second_last, last] = word.to_le_bytes();
    bytes.into_iter().for_each(|byte| cursor.push(byte));
    Ok(256 * usize::from(second_last) + usize::from(last))
}

/// Reads and makes a copy that follows the bytes `pair`, and returns the pair after it.
#[inline(always)]
fn read_copy(
    reader: &mut AdaptiveReader,
    kind: usize,
    state: &mut State,
    pair: usize,
    cursor: &mut impl Destination,
) -> Result<usize, Damage> {
    let source = Source::UNKNOWN.code(reader, kind);
    let distance = state.distance(source);
    cursor.prefetch(distance);
    let len = model::len(reader, state, source.len_class(), 1);
    if reader.coder.is_damaged() {
        return Err(Damage::Bits);
    }
    cursor.copy(distance, len)?;
    state.push_copy(distance, len);
    let [second_last, last] = cursor.last_two().map(usize::from);
    // A byte before the block's start counts as 0, which `pair` has taken care of.
    Ok(256 * if len == 1 { pair % 256 } else { second_last } + last)
}

#[inline(always)]
fn byte_at(cursor: &mut impl Destination, distance: usize) -> usize {
    cursor.byte_at(distance).map_or(0, usize::from)
}

struct AdaptiveReader<'a> {
    tables: Learner<'a>,
    coder: RangeDecoder<'a>,
}

impl AdaptiveReader<'_> {
    #[inline(always)]
    fn symbol(&mut self, distribution: &Distribution) -> usize {
        let symbol = distribution.symbol_at(self.tables.predictor().cpu, self.coder.peek(PRECISION));
        let (start, width) = distribution.part(symbol);
        self.coder.take(start, width);
        symbol
    }
}

impl Channel for AdaptiveReader<'_> {
    #[inline(always)]
    fn single(&mut self, cell: usize, _: usize) -> usize {
        let symbol = self.symbol(&self.tables.predictor().single(cell));
        self.tables.learn_single(cell, symbol);
        symbol
    }

    #[inline(always)]
    fn blended(&mut self, blend: Blend, _: usize) -> usize {
        let symbol = self.symbol(&self.tables.predictor().blended(blend));
        self.tables.learn_blended(blend, symbol);
        symbol
    }

    #[inline(always)]
    fn raw(&mut self, bits: u32, _: usize) -> usize {
        let value = self.coder.peek(bits);
        self.coder.take(value, 1);
        value as usize
    }
}
