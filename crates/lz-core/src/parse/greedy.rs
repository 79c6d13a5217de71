//! The greedy parse into longest previous factors (LPF), from previous and next smaller values.
//!
//! The longest previous factor of a position is its longest match that starts earlier. In the suffix array, its source is
//! the previous or the next smaller value (PSV or NSV) of the position's own entry, so two comparisons find it. Making them
//! only where a phrase starts is the method of Kärkkäinen, Kempa and Puglisi, "Linear Time Lempel-Ziv Factorization:
//! Simple, Fast, Small" (2013). Their KKP3 holds three arrays of n integers: the suffix array, and every PSV and NSV.
//!
//! Each phrase starts where the last one ends, which would make the parse one chain of cache misses. But greedy parses
//! that start at different positions soon fall in step. So many chains *speculate*: they start evenly spaced and advance
//! together, each until it meets another. The true parse then *follows*, reading their results.

use std::hint::select_unpredictable;
use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use crate::ParseError;
use crate::cpu::{lookahead, prefetch};
use crate::output::Receiver;
use crate::position::Position;
use crate::text::Text;

/// A chain's own bytes are prefetched this far on, since it has just compared those before.
const PHRASE_AHEAD: usize = 32;
/// How far ahead the true parse prefetches the factors, which another core has written: about ten phrases.
const FACTORS_AHEAD: usize = 128;

pub(super) trait SmallerValues: Sync {
    /// Writes each position's PSV and NSV: the starts of the earlier suffixes that are nearest to its own in sorted order,
    /// or the length of the text for a side with none.
    fn find(&self, positions: &[usize], found: &mut [[usize; 2]]);

    /// [`SmallerValues::find`] for one position.
    fn find_one(&self, position: usize) -> [usize; 2] {
        let mut found = [[0; 2]];
        self.find(&[position], &mut found);
        found[0]
    }
}

/// The longest previous factor of a position, as `[source, length]`. A length of 0 means that it is not known.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub(super) struct Factor<P>([P; 2]);

impl<P: Position> Factor<P> {
    /// Marks a position without a factor as taken by a chain, and says whether it was free.
    #[inline(always)]
    fn claim(&mut self) -> bool {
        let free = self.0 == [P::new(0); 2];
        if free {
            self.0[0] = P::new(1);
        }
        free
    }
}

/// The longer match of `candidates` for `text[phrase]`, and of two equal ones the nearer.
#[inline(always)]
fn longest(text: Text, phrase: Range<usize>, candidates: [usize; 2]) -> (usize, usize) {
    let (near, far) = (candidates[0].max(candidates[1]), candidates[0].min(candidates[1]));
    let (near_len, far_len) = (text.common_prefix(phrase.clone(), near), text.common_prefix(phrase, far));
    select_unpredictable(near_len >= far_len, (near, near_len), (far, far_len))
}

/// Fills `factors`, for the positions from `first` on, with those of chains that start `spacing` apart.
///
/// No comparison goes past the last of these positions, and a phrase that would is left unknown, as are literals.
pub(super) fn speculate<P: Position>(
    text: Text,
    smaller: &impl SmallerValues,
    first: usize,
    spacing: usize,
    factors: &mut [Factor<P>],
) {
    factors.fill(Factor::zeroed());
    let end = first + factors.len();
    let mut chains: Vec<usize> = (first..end).step_by(spacing).collect();
    let mut candidates = vec![[0; 2]; chains.len()];
    while !chains.is_empty() {
        smaller.find(&chains, &mut candidates[..chains.len()]);
        let (mut kept, mut long_phrase) = (0, 0..0);
        for (ahead, turn) in lookahead(chains.len()) {
            for ahead in ahead {
                for start in [chains[ahead] + PHRASE_AHEAD, candidates[ahead][0], candidates[ahead][1]] {
                    text.prefetch(start);
                }
            }
            let Some(turn) = turn else { continue };
            let position = chains[turn];
            // Chains inside one long repeat would all compare up to its end.
            if long_phrase.contains(&position) {
                continue;
            }
            let (source, len) = longest(text, position..end, candidates[turn]);
            if len > spacing {
                long_phrase = position..position + len;
            }
            let next = position + len.max(1);
            if next < end {
                factors[position - first] = Factor([P::new(source), P::new(len)]);
                prefetch(factors, next - first);
                chains[kept] = next;
                kept += 1;
            }
        }
        chains.truncate(kept);
        chains.retain(|&position| factors[position - first].claim());
    }
}

/// Continues the true parse through the positions of `factors`, working out those that are not known.
pub(super) fn follow<P: Position>(
    text: Text,
    smaller: &impl SmallerValues,
    first: usize,
    factors: &[Factor<P>],
    output: &mut impl Receiver,
) -> Result<(), ParseError> {
    while let Some(Factor([source, len])) = factors.get(output.position() - first) {
        let (position, mut source, mut len) = (output.position(), source.get(), len.get());
        prefetch(factors, position - first + FACTORS_AHEAD);
        if len == 0 {
            (source, len) = longest(text, position..text.len(), smaller.find_one(position));
        }
        output.push((len > 0).then_some(source), len)?;
    }
    Ok(())
}

/// Continues the true parse up to position `end`, without any chains.
#[inline(always)]
pub(super) fn one_by_one(
    text: Text,
    smaller: &impl SmallerValues,
    end: usize,
    output: &mut impl Receiver,
) -> Result<(), ParseError> {
    while output.position() < end {
        let (source, len) = longest(text, output.position()..text.len(), smaller.find_one(output.position()));
        output.push((len > 0).then_some(source), len)?;
    }
    Ok(())
}
