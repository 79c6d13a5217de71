//! Chooses the streams that a patch inflates in its reference.
//!
//! A reference is never written again, so it needs no scripts. But a stream that is guessed too badly stays as it is in the
//! input, and only matches a reference in which it does too. So the model judges the first part of each.

use lz_core::internal::Workers;

use super::chains::Tables;
use super::describe::Describer;
use super::draft::Draft;
use super::drafter::{Drafter, Stretch};
use super::memo::Memo;
use super::record::MOST_LISTED;
use crate::format::HistoryError;
use crate::transforms::access::ReadAt;

const READ: usize = 128 << 10;
/// So many full drafts for each thread are judged at a time.
const DRAFTS_A_THREAD: usize = 3;

/// For each stream that is worth inflating, the bytes between it and the one before.
pub fn choose_streams(reference: &impl ReadAt, memory: usize, workers: &Workers) -> Result<Vec<u64>, HistoryError> {
    let (mut drafter, mut chosen, mut buffer) = (Drafter::new(), Chosen::default(), vec![0; READ]);
    let memory = memory.saturating_sub(2 * Drafter::MEMORY).min(DRAFTS_A_THREAD * workers.count() * Drafter::MEMORY);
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
                chosen.judge(std::mem::take(&mut drafts), workers);
                held = 0;
            }
        }
    }
    chosen.judge(drafts, workers);
    Ok(chosen.gaps)
}

#[derive(Debug, Default)]
struct Chosen {
    gaps: Vec<u64>,
    /// Where the last of them ends.
    end: u64,
    /// Whether the first part of the latest stream was guessed well enough.
    is_guessed: bool,
}

impl Chosen {
    fn judge(&mut self, drafts: Vec<Draft>, workers: &Workers) {
        let (mut verdicts, memo) = (vec![Vec::new(); drafts.len()], Memo::new(0));
        workers.for_each(drafts.iter().zip(&mut verdicts), |(draft, verdicts)| {
            let mut tables = Tables::new();
            let mut describer = Describer::new(&mut tables, &memo);
            verdicts.extend(draft.views().map(|view| view.part.is_first.then(|| describer.script(view).is_some())));
        });
        for (part, verdict) in drafts.iter().flat_map(|draft| &draft.parts).zip(verdicts.into_iter().flatten()) {
            self.is_guessed = verdict.unwrap_or(self.is_guessed);
            if part.is_last && self.is_guessed && self.gaps.len() < MOST_LISTED {
                self.gaps.push(part.stream.start - self.end);
                self.end = part.stream.end;
            }
        }
    }
}
