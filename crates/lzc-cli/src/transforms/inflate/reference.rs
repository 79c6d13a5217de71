//! The streams of a patch's reference: finding them, and inflating those that a patch lists.
//!
//! A reference is never written again, so it needs no scripts. The model only tells which streams would be undone in the
//! new file too.

use lz_core::internal::Workers;

use super::deflate::{Room, Stop, Tokenizer, Unpacked};
use super::describe::Describer;
use super::draft::Draft;
use super::drafter::{Drafter, Stretch};
use super::memo::Memo;
use super::chains::Tables;
use crate::format::HistoryError;
use crate::history::Reference;

/// The most streams that a patch lists.
pub const MOST_LISTED: usize = 1 << 18;
/// So much of the reference is read at a time, and so much is inflated before it is passed on.
const READ: usize = 128 << 10;
const ROOM: Room = Room { bytes: 1 << 20, tokens: 1 << 17 };

/// The offsets of the streams that are worth inflating.
pub fn find_streams(reference: &Reference, memory: usize, workers: &Workers) -> Result<Vec<u64>, HistoryError> {
    let (mut drafter, mut survey, mut buffer) = (Drafter::new(), Survey::default(), vec![0; READ]);
    let memory = memory.saturating_sub(2 * Drafter::MEMORY).min(2 * workers.count() * Drafter::MEMORY);
    let (mut drafts, mut held, mut done) = (Vec::new(), 0, 0);
    while done < reference.size() {
        let bytes = &mut buffer[..(reference.size() - done).min(READ as u64) as usize];
        reference.read(done, bytes)?;
        let plain = drafter.pass(bytes);
        done += (plain + drafter.push(&bytes[plain..])) as u64;
        while let Some(stretch) = drafter.next(done == reference.size()) {
            let Stretch::Draft(draft) = stretch else { continue };
            held += draft.memory() + Tables::MEMORY;
            drafts.push(draft);
            if held >= memory {
                survey.judge(std::mem::take(&mut drafts), workers);
                held = 0;
            }
        }
    }
    survey.judge(drafts, workers);
    Ok(survey.offsets)
}

#[derive(Debug, Default)]
struct Survey {
    offsets: Vec<u64>,
    /// Whether the first part of the latest stream was guessed well enough.
    is_guessed: bool,
}

impl Survey {
    fn judge(&mut self, drafts: Vec<Draft>, workers: &Workers) {
        let (mut verdicts, memo) = (vec![Vec::new(); drafts.len()], Memo::new(0));
        workers.for_each(drafts.iter().zip(&mut verdicts), |(draft, verdicts)| {
            let mut tables = Tables::new();
            let mut describer = Describer::new(&mut tables, &memo);
            verdicts.extend(draft.views().map(|view| view.part.is_first.then(|| describer.script(view).is_some())));
        });
        for (part, verdict) in drafts.iter().flat_map(|draft| &draft.parts).zip(verdicts.into_iter().flatten()) {
            self.is_guessed = verdict.unwrap_or(self.is_guessed);
            if part.is_last && self.is_guessed && self.offsets.len() < MOST_LISTED {
                self.offsets.push(part.stream);
            }
        }
    }
}

/// Gives `write` the contents of the streams at `offsets`, and then the bytes between those.
///
/// Returns the first offset at which no stream starts, or that lies within the stream before, if there is one.
pub fn inflate_streams<E: From<HistoryError>>(
    reference: &Reference,
    offsets: &[u64],
    mut write: impl FnMut(&[u8]) -> Result<(), E>,
) -> Result<Option<u64>, E> {
    let mut ends = Vec::with_capacity(offsets.len());
    for &offset in offsets {
        if offset < ends.last().copied().unwrap_or(0) || offset >= reference.size() {
            return Ok(Some(offset));
        }
        let Some(end) = inflate_stream(reference, offset, &mut write)? else { return Ok(Some(offset)) };
        ends.push(end);
    }
    let mut buffer = vec![0; READ];
    for (start, &end) in [0].into_iter().chain(ends).zip(offsets.iter().chain([&reference.size()])) {
        for at in (start..end).step_by(READ) {
            let bytes = &mut buffer[..(end - at).min(READ as u64) as usize];
            reference.read(at, bytes)?;
            write(bytes)?;
        }
    }
    Ok(None)
}

/// Returns where the stream ends, if it is sound.
fn inflate_stream<E: From<HistoryError>>(
    reference: &Reference,
    mut offset: u64,
    write: &mut impl FnMut(&[u8]) -> Result<(), E>,
) -> Result<Option<u64>, E> {
    let (mut tokenizer, mut unpacked, mut input, mut context) = (Tokenizer::new(0, 0), Unpacked::default(), Vec::new(), 0);
    loop {
        match tokenizer.read(&input, &mut unpacked, ROOM) {
            Stop::End => {
                write(&unpacked.text[context..])?;
                return Ok(Some(offset + tokenizer.position.div_ceil(8) as u64));
            }
            Stop::Full => {
                write(&unpacked.text[context..])?;
                unpacked = tokenizer.carry_over(&unpacked);
                context = unpacked.text.len();
                offset += input.drain(..tokenizer.position / 8).len() as u64;
                tokenizer.position %= 8;
            }
            Stop::Starved if offset + (input.len() as u64) < reference.size() => {
                // Most entries of a zip are short, so the reads start small.
                let (start, end) = (input.len(), offset + input.len() as u64);
                input.resize(start + (reference.size() - end).min(start.clamp(4096, READ) as u64) as usize, 0);
                reference.read(end, &mut input[start..])?;
            }
            Stop::Starved | Stop::Malformed => return Ok(None),
        }
    }
}
