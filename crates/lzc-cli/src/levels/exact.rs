//! Levels 4 to 7: the exact parse, with any source or the rightmost.

use std::ops::ControlFlow;

use lz_core::internal::common_prefix;
use lz_core::{ParseError, ParseOptions, Phrase};

use super::Options;
use crate::codes::Code;
use crate::codes::fitted::{BIT, Recent, histogram_of, log2};
use crate::container::{EncodeError, Job, Packer};

/// What the process takes beyond the parser: its code, its stacks and the packer's buffers.
const OWN_MEMORY: u64 = 14 << 20;

/// The prices of literals are measured on stretches of this many bytes.
const STRETCH: usize = 32 << 10;
/// No longer copy is worth spelling out.
const LONGEST_SPELLED: usize = 24;
/// Roughly what a copy costs beyond the raw bits of its distance.
const COPY_PRICE: u32 = 8 * BIT;
/// Roughly what it costs to start a run of literals.
const RUN_PRICE: u32 = 3 * BIT;

pub(super) fn parse_options(options: &Options) -> ParseOptions {
    let mut parse = ParseOptions::default();
    parse.engine = options.engine;
    parse.rightmost = (options.level == 7).then_some(options.rightmost_method);
    parse.threads = options.threads;
    parse.memory = Some(options.memory - OWN_MEMORY);
    parse
}

pub(super) fn peak_memory(options: &Options, len: u64) -> u64 {
    parse_options(options).peak_memory(len).saturating_add(OWN_MEMORY)
}

pub(super) fn compress(Job { text, plan, emit, progress }: Job) -> Result<(), EncodeError> {
    let mut packer = Packer::new(text, 0, plan);
    let mut thrift = (!matches!(plan.code(), Code::Gamma | Code::Delta)).then(|| Thrift::new(text));
    let mut emitted = Ok(());
    let sink = |phrases: &[Phrase]| {
        for &phrase in phrases {
            match &mut thrift {
                Some(thrift) => thrift.add(phrase, &mut packer),
                None => packer.phrase(phrase),
            }
        }
        emitted = emit(packer.take());
        if emitted.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    let parsed = lz_core::parse(text, &parse_options(plan.options()), sink, |at| progress(at.phase, at.fraction));
    emitted?;
    match parsed {
        Ok(()) => emit(packer.finish()),
        Err(ParseError::OutOfMemory { bytes }) => Err(EncodeError::OutOfMemory { bytes }),
        Err(error) => unreachable!("the plan fits the budget and the sink went on, but {error}"),
    }
}

/// Puts each phrase in its cheapest form: from a recent distance if one is a source too, or spelled out.
struct Thrift<'a> {
    text: &'a [u8],
    recent: Recent,
    in_run: bool,
    /// The price of each byte value, and where it ceases to hold.
    prices: [u32; 256],
    prices_end: usize,
}

impl<'a> Thrift<'a> {
    fn new(text: &'a [u8]) -> Self {
        Self { text, recent: Recent::INITIAL, in_run: true, prices: [0; 256], prices_end: 0 }
    }

    fn add(&mut self, phrase: Phrase, packer: &mut Packer) {
        let Phrase::Copy { source, len } = phrase else {
            self.in_run = true;
            return packer.literals(1);
        };
        let position = packer.position();
        let bytes = &self.text[position..position + len];
        let is_source =
            |&distance: &usize| distance <= position && common_prefix(&self.text[position - distance..], bytes) == len;
        let distance = self.recent.0.into_iter().find(is_source).unwrap_or(position - source);
        self.in_run = len <= LONGEST_SPELLED && {
            let copy_price = COPY_PRICE + u32::from(self.recent.code(distance).width) * BIT;
            self.spelling_price(position, bytes) < copy_price
        };
        if self.in_run {
            packer.spell_out(len);
        } else {
            self.recent.push(distance);
            packer.copy(distance, len);
        }
    }

    fn spelling_price(&mut self, position: usize, bytes: &[u8]) -> u32 {
        if position >= self.prices_end {
            self.prices_end = self.text.len().min(position + STRETCH);
            let counts = histogram_of(self.text[position..self.prices_end].iter().copied());
            let total = log2((self.prices_end - position) as u32);
            self.prices = counts.map(|count| total - log2(count));
        }
        let start = if self.in_run { 0 } else { RUN_PRICE };
        start + bytes.iter().map(|&byte| self.prices[usize::from(byte)]).sum::<u32>()
    }
}
