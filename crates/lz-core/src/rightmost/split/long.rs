//! Long phrases, from sampled positions.
//!
//! Every occurrence of a long phrase has one sample among its first r positions. For each of the r places where that
//! sample could fall, the phrase splits into a head, which must end at the sample, and a tail, which must start there.
//! The latest such sample before the phrase's own is a three-dimensional range maximum.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::parameters::Parameters;
use super::sample_space::SampleSpace;
use super::samples::Samples;
use crate::pages::OutOfMemory;
use crate::rightmost::problem::Problem;

/// How many splits of a phrase one thread tries at a time. A text may be little more than one phrase.
const SPLITS_AT_ONCE: usize = 32;

/// The rightmost source of each of `phrases`, none of which is shorter than the spacing of the samples.
pub(super) fn sources(
    problem: &Problem,
    phrases: &[Range<usize>],
    parameters: &Parameters,
) -> Result<Vec<Option<usize>>, OutOfMemory> {
    let Some(last) = phrases.last() else { return Ok(Vec::new()) };
    let spacing = parameters.sample_spacing;
    let samples = Samples::new(problem.order.text(), last.end, spacing)?;
    let space = SampleSpace::new(&samples, parameters);

    // For each phrase, the first position that would be a better source than any found so far.
    let floors: Vec<AtomicUsize> = phrases.iter().map(|_| AtomicUsize::new(0)).collect();
    let shares = |query| (1..=spacing).step_by(SPLITS_AT_ONCE).map(move |nearest| (query, nearest));
    problem.workers.for_each(phrases.iter().zip(&floors).flat_map(shares), |((phrase, floor), nearest)| {
        // Each of the r positions before the phrase is the latest source that one of the splits can have.
        for distance in nearest..=spacing.min(nearest + SPLITS_AT_ONCE - 1) {
            let Some(latest) = phrase.start.checked_sub(distance).filter(|&at| at >= floor.load(Relaxed)) else {
                break;
            };
            let head_len = latest.next_multiple_of(spacing) - latest;
            let (head, tail) = (phrase.start..phrase.start + head_len, phrase.start + head_len..phrase.end);
            let window = (floor.load(Relaxed) + head_len).div_ceil(spacing)..latest.div_ceil(spacing) + 1;
            let search = |tail| space.latest(head.clone(), samples.starting_with(tail), window.clone());
            // In periodic text every tail matches to its end, mostly outside the window. Its start shows that sooner.
            let hopeful =
                tail.len() <= 2 * parameters.long_len || search(tail.start..tail.start + parameters.long_len).is_some();
            if hopeful && let Some(sample) = search(tail) {
                floor.fetch_max(sample * spacing - head_len + 1, Relaxed);
            }
        }
    });
    Ok(floors.into_iter().map(|floor| floor.into_inner().checked_sub(1)).collect())
}
