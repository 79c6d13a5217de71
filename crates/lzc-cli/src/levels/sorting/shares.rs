//! How a sorting level shares its memory between the suffix arrays and the searches, and so how long its steps are.

use lz_core::Engine;
use lz_core::internal::{MatchLists, NearestMatches};

use super::links::{Links, Tables};
use super::{chains, exact};
use crate::codes::Code;
use crate::ledger::{Needs, Share};
use crate::levels::hashing;
use crate::levels::optimal::Round;
use crate::levels::options::Options;
use crate::levels::packer::Packer;
use crate::levels::table::{Candidates, Hashing, Sorting};

/// A thread is used only if the level has this much for each, which covers what its heap keeps.
const THREAD_MEMORY: usize = 12 << 20;

/// The rounds to choose from. Wider ones keep more threads busy, and leave less for the suffix array.
const NARROWEST: Round = Round { segments: 2, positions: 32 << 10 };
const WIDER: [Round; 2] = [Round { segments: 8, positions: 128 << 10 }, Round { segments: 4, positions: 64 << 10 }];
/// Links take more memory a position, and are best read while they are in the cache.
const WIDER_LINKED: [Round; 2] = [Round { segments: 8, ..NARROWEST }, Round { segments: 4, ..NARROWEST }];
/// A round gets no more than one byte in this many.
const ROUND_SHARE: usize = 4;
/// The fewest positions in a suffix array, and the fewest at which two are sorted at once.
const LEAST_POSITIONS: usize = 1 << 18;
const LEAST_PAIRED: usize = 1 << 21;
/// The most that are sorted at once. More would use more cores, and hold output back longer.
const MOST_ARRAYS: usize = 4;
/// One position in so many is kept for earlier text. More finds more old sources, and sorts them again.
const EXACT_CONTEXT: usize = 16;
const NEAREST_CONTEXT: usize = 4;
const PATCH_CONTEXT: usize = 2;
/// The memory of a position's share of the lists of repeats, pieces and context.
const LISTS_PER_POSITION: usize = 2;
/// A step may end this far past the new text that it was to have, so as not to cut a repeat.
const OVERRUN: usize = 1 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::levels) struct Shares {
    pub(super) round: Round,
    wider: [Round; 2],
    /// The positions that the tables of links are to fit, if there are any.
    pub(super) tables: usize,
    /// The most positions in a suffix array, and how many such arrays there may be at once.
    pub(super) positions: usize,
    arrays: usize,
    /// The positions that are kept for earlier text, if there is any.
    context: usize,
}

impl Shares {
    /// The shares of `memory` bytes, which is at least [`least_memory`], while `new` bytes of new text wait.
    pub fn of(effort: Sorting, options: &Options, memory: usize, new: usize) -> Self {
        let spare = memory - least_memory(effort, options);
        let is_linked = matches!(effort.candidates, Candidates::Linked(..));
        let wider = if is_linked { WIDER_LINKED } else { WIDER };
        let round = wider
            .into_iter()
            .find(|&round| round_memory(effort, options, round) <= spare / ROUND_SHARE)
            .unwrap_or(NARROWEST);
        let for_arrays = memory - packing_memory(usize::MAX) - round_memory(effort, options, round);
        let (fixed, each) = array_memory(effort, options);
        let if_short = each + fixed_per_position(options);
        let fitting =
            |arrays: usize| ((for_arrays / arrays).saturating_sub(fixed) / each).max(for_arrays / arrays / if_short);
        let (arrays, positions, context_share) = match effort.candidates {
            Candidates::Exact(exact) => {
                let arrays = match new > exact.step.min(fitting(1)) {
                    true if fitting(MOST_ARRAYS) >= exact.step => MOST_ARRAYS,
                    true if fitting(2) >= LEAST_PAIRED => 2,
                    _ => 1,
                };
                (arrays, fitting(arrays).min(exact.step), EXACT_CONTEXT)
            }
            Candidates::Linked(linking, _) => (1, fitting(1).min(linking.step()), EXACT_CONTEXT),
            Candidates::Nearest => (1, fitting(1).min(NearestMatches::MOST_POSITIONS), NEAREST_CONTEXT),
        };
        let context_share = if options.reference.is_some() { PATCH_CONTEXT } else { context_share };
        let tables = if is_linked { positions } else { 0 };
        Self { round, wider, tables, positions: positions - OVERRUN, arrays, context: positions / context_share }
    }

    /// The shares as far as they matter to a step with `new` bytes of new text and nothing before it.
    pub fn for_text(self, new: usize) -> Self {
        let is_filled =
            |round: &Round| round.segments * round.positions <= new.min(self.round.segments * self.round.positions);
        let tables = self.tables.min(Tables::roomy(new));
        let round = self.wider.into_iter().find(is_filled).unwrap_or(NARROWEST);
        Self { round, tables, positions: self.positions.min(new), arrays: 1, context: 0, ..self }
    }

    /// How many steps to cut now from `new` bytes of new text, if any, and the new text of each.
    ///
    /// The last steps are of equal size, and an even number where several are sorted at once. So a step is cut only when
    /// there is enough behind it, or when all `is_due`.
    pub(super) fn next_steps(self, new: usize, has_earlier_text: bool, is_due: bool) -> Option<(usize, usize)> {
        let room = if has_earlier_text || self.arrays > 1 { self.positions - self.context } else { self.positions };
        match new.div_ceil(room) {
            0 | 1 if is_due => Some((1, usize::MAX)),
            steps if is_due && self.arrays > 1 => Some((self.arrays, new.div_ceil(steps.next_multiple_of(2)) + 1)),
            steps if is_due || steps > self.arrays + usize::from(self.arrays > 1) => Some((self.arrays, room)),
            _ => None,
        }
    }

    /// The same for steps that are frames of up to `size` bytes of new text.
    pub(super) fn next_frames(self, new: usize, size: usize, is_due: bool) -> Option<(usize, usize)> {
        let size = size.min(self.positions - self.context);
        (is_due || new >= self.arrays * size).then_some((self.arrays, size))
    }
}

/// A level that sorts suffixes finds more with more memory.
pub(in crate::levels) fn needs(effort: Sorting, options: &Options) -> Needs {
    let wanted = Share { one_in: 7, least: 0, most: 2 << 30 };
    Needs { least: least_memory(effort, options), wanted, per_thread: THREAD_MEMORY }
}

/// The least memory that a level can work in.
fn least_memory(effort: Sorting, options: &Options) -> usize {
    let (fixed, each) = array_memory(effort, options);
    let fixed = fixed.min(fixed_per_position(options) * LEAST_POSITIONS);
    packing_memory(usize::MAX) + round_memory(effort, options, NARROWEST) + fixed + each * LEAST_POSITIONS
}

/// The most memory that a level would use on `len` bytes, if it had any amount.
pub(in crate::levels) fn most_memory(effort: Sorting, options: &Options, len: usize) -> usize {
    let (shares, (fixed, each)) = (Shares::of(effort, options, usize::MAX, len), array_memory(effort, options));
    let positions = len.saturating_add(len / 8).min(shares.arrays * shares.positions);
    let round = round_memory(effort, options, shares.for_text(len).round);
    let tables = match effort.candidates {
        Candidates::Linked(linking, _) => {
            linking.most_memory().min(Tables::BYTES_PER_POSITION * shares.for_text(len).tables)
        }
        _ => 0,
    };
    packing_memory(len)
        + round
        + shares.arrays * fixed.min(len.saturating_mul(fixed_per_position(options)))
        + each * positions
        + tables.saturating_sub(Tables::BYTES_PER_POSITION * positions)
}

/// The level's packer, and what takes over on data that does not compress.
fn packing_memory(len: usize) -> usize {
    Packer::memory(Code::Adaptive, len) + hashing::noise_memory(Hashing::QUICKEST, len)
}

fn round_memory(effort: Sorting, options: &Options, round: Round) -> usize {
    match effort.candidates {
        // The parse is written as it is, with no search.
        Candidates::Exact(_) if options.is_elias() => 0,
        Candidates::Exact(_) => round.memory(chains::MEMORY),
        Candidates::Linked(..) => round.memory(Links::memory(round.positions)),
        Candidates::Nearest => round.memory(round.positions * MatchLists::BYTES_PER_POSITION),
    }
}

/// The most of an index's fixed memory that one position can fill: it holds guessed phrases, which a short text lacks.
fn fixed_per_position(options: &Options) -> usize {
    if matches!(options.engine, Engine::Compact | Engine::BackwardSearch) { 48 } else { 20 }
}

/// What an index takes whatever its size, and for each position.
fn array_memory(effort: Sorting, options: &Options) -> (usize, usize) {
    let (fixed, each) = match effort.candidates {
        Candidates::Exact(exact) => exact::memory(exact, options),
        // The far context is held as it was fetched and as it is joined.
        Candidates::Linked(..) => (0, Tables::BYTES_PER_POSITION + 2),
        Candidates::Nearest => {
            let fixed = NearestMatches::peak_memory(0);
            (fixed as usize, (NearestMatches::peak_memory(1) - fixed) as usize)
        }
    };
    (fixed, each + LISTS_PER_POSITION)
}
