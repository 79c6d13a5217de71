//! The `suffix-array` engine: nearest earlier suffixes are looked up only where a phrase may start.

use super::greedy::{self, EarlierSuffixes, Guess};
use super::run::{FIXED_ARRAYS, Run};
use crate::ParseError;
use crate::cpu::{Cpu, lookahead};
use crate::order::SuffixArray;
use crate::output::Output;
use crate::pages::Pages;
use crate::position::Position;
use crate::succinct::smaller_tree::SmallerTree;

struct Lookup<'a, P> {
    tree: &'a SmallerTree<'a, P>,
    /// The rows of the positions from `first` on.
    rows: &'a [P],
    first: usize,
    text_len: usize,
    cpu: Cpu,
}

impl<P: Position> EarlierSuffixes for Lookup<'_, P> {
    fn find(&self, positions: &[usize], found: &mut [[usize; 2]]) {
        self.cpu.run(
            #[inline(always)]
            |_| {
                // The rows wait in `found`. A loop of nothing but loads has many of them under way at once.
                for (&position, [row, _]) in positions.iter().zip(&mut *found) {
                    *row = self.rows[position - self.first].get();
                }
                for (ahead, now) in lookahead(positions.len()) {
                    ahead.into_iter().for_each(|ahead| self.tree.prefetch(found[ahead][0]));
                    let Some(now) = now else { continue };
                    let (row, bound) = (found[now][0], P::new(positions[now]));
                    found[now] = [self.tree.nearest::<false>(row, bound), self.tree.nearest::<true>(row, bound)]
                        .map(|source| source.map_or(self.text_len, P::get));
                }
            },
        );
    }
}

/// Parses the text, with `rows` holding the inverse of `array` for one piece of it at a time.
pub(super) fn parse<P: Position>(
    run: &mut Run,
    array: &SuffixArray<P>,
    rows: &mut [P],
    output: &mut Output,
) -> Result<(), ParseError> {
    let (text, workers, tuning) = (run.text, run.workers, run.tuning);
    let tree = SmallerTree::new(&array.positions, tuning.cpu)?;
    let stretch_len = run.stretch_len(3 * workers.count(), 2 * size_of::<Guess<P>>(), FIXED_ARRAYS + text.len() / 4);
    let (mut ready, mut next) = (Pages::<Guess<P>>::zeroed(stretch_len)?, Pages::zeroed(stretch_len)?);
    for first in (0..text.len()).step_by(rows.len()) {
        let end = text.len().min(first + rows.len());
        array.invert(first, &mut rows[..end - first], workers);
        let lookup = Lookup { tree: &tree, rows, first, text_len: text.len(), cpu: tuning.cpu };
        let mut following = first..first;
        while output.position() < end {
            let start = following.end.max(output.position());
            let guessing = start..end.min(start + stretch_len);
            let groups = next[..guessing.len()].chunks_mut(tuning.group_len).zip((start..).step_by(tuning.group_len));
            let guess = |(guesses, first)| greedy::guess(text, &lookup, first, tuning.chain_spacing, guesses);
            let follow = || greedy::follow(text, &lookup, following.start, &ready[..following.len()], output);
            workers.beside(follow, groups, guess)?;
            std::mem::swap(&mut ready, &mut next);
            following = guessing;
            run.report_parsed(output.position());
        }
    }
    Ok(())
}
