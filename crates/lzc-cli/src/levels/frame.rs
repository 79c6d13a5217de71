//! The frames of a seekable archive, which bound the blocks that a read has to follow copies into.
//!
//! A frame is a step, so it begins with a block. A copy stays within its frame, unless it takes an *exit*: a passage that
//! repeats at length, if with small edits. Any copy close to an exit, at nearly its distance, reads the same blocks.

use std::ops::Range;

use lz_core::internal::Repeat;

use super::options::Options;

/// The bytes that the repeats of a passage must have between them for it to be an exit. With fewer, the sources of a
/// frame's own short copies lead on into many other frames.
const LEAST_EXIT: usize = 4 << 10;
/// That bound where such exits cover three quarters of a frame, as in a later version. Few reads meet its short copies.
const LEAST_AMONG_EXITS: usize = 1 << 10;
/// The widest gap between two repeats of a passage. Those of related genomes lie far apart.
const WIDEST_GAP: usize = 2 << 10;
/// The widest gap between an exit and a copy that takes it.
pub(super) const CLOSE: usize = 1 << 10;
/// The most by which their distances differ.
const NEARLY: usize = 4 << 10;
/// So many passages may be interleaved.
const OPEN_PASSAGES: usize = 4;

/// Which copies a step may have. The default allows all.
#[derive(Clone, Debug, Default)]
pub(super) struct Frame {
    start: usize,
    /// The repeats that leave the frame, in order; `None` if any copy may.
    exits: Option<Vec<Repeat>>,
}

impl Frame {
    /// The new text in a frame, if the options ask for frames. More makes archives smaller and reads slower.
    pub fn size(options: &Options) -> Option<usize> {
        options.seekable.then_some((options.max_block / 2).max(32 << 10))
    }

    /// The first frame of `text`, where it ends, and those of `repeats` that it allows.
    ///
    /// It has about `size` bytes of new text. A repeat that is allowed counts for as many as `new_in` says of its length.
    pub fn first_of(
        text: Range<usize>,
        repeats: impl Iterator<Item = Repeat>,
        size: usize,
        new_in: impl Fn(usize) -> usize,
    ) -> (Self, usize, Vec<Repeat>) {
        let (mut position, mut new) = (text.start, 0);
        let within_reach = repeats.take_while(|repeat| {
            new += repeat.start - position;
            let is_reached = new < size && repeat.start < text.end;
            (position, new) = (repeat.end(), new + new_in(repeat.len).min(repeat.len));
            is_reached
        });
        let repeats: Vec<_> = within_reach.collect();
        let passage_lens: Vec<_> = passage_lens(&repeats).collect();
        let leaves = |repeat: &Repeat| repeat.distance > repeat.start - text.start;
        let long_exits =
            repeats.iter().zip(&passage_lens).filter(|&(repeat, &len)| leaves(repeat) && len >= LEAST_EXIT);
        let covered: usize = long_exits.map(|(repeat, _)| repeat.len).sum();
        let reached = repeats.last().map_or(0, |last| last.end() - text.start);
        let least_exit = if covered >= reached - reached / 4 { LEAST_AMONG_EXITS } else { LEAST_EXIT };
        let (mut allowed, mut exits, mut position, mut left) = (Vec::new(), Vec::new(), text.start, size);
        for (&repeat, passage_len) in repeats.iter().zip(passage_lens) {
            if repeat.start - position >= left {
                break;
            }
            if !leaves(&repeat) || passage_len >= least_exit {
                let repeat = Repeat { len: repeat.len.min(text.end - repeat.start), ..repeat };
                left = left.saturating_sub(repeat.start - position + new_in(repeat.len));
                position = repeat.end();
                allowed.push(repeat);
                exits.extend(leaves(&repeat).then_some(repeat));
            }
        }
        (Self { start: text.start, exits: Some(exits) }, text.end.min(position.saturating_add(left)), allowed)
    }

    /// The repeats that leave the frame, unless any copy may.
    pub fn exits(&self) -> Option<&[Repeat]> {
        self.exits.as_deref()
    }

    /// Whether a copy at `position` may have `distance`.
    #[inline(always)]
    pub fn allows(&self, position: usize, distance: usize) -> bool {
        distance <= position - self.start || self.exits().is_none_or(|exits| takes_exit(exits, position, distance))
    }
}

#[inline(never)]
fn takes_exit(exits: &[Repeat], position: usize, distance: usize) -> bool {
    let next = exits.partition_point(|exit| exit.end() <= position);
    exits[next.saturating_sub(OPEN_PASSAGES)..exits.len().min(next + 2)].iter().any(|exit| {
        exit.distance.abs_diff(distance) <= NEARLY && exit.start <= position + CLOSE && position <= exit.end() + CLOSE
    })
}

/// For each repeat, the bytes in all repeats of its passage.
fn passage_lens(repeats: &[Repeat]) -> impl Iterator<Item = usize> {
    let (mut lens, mut passages) = (Vec::new(), Vec::<usize>::with_capacity(repeats.len()));
    // The last repeat of each open passage, latest first.
    let mut open = Vec::<usize>::new();
    for (index, repeat) in repeats.iter().enumerate() {
        let goes_on = |&last: &usize| {
            repeat.start <= repeats[last].end() + WIDEST_GAP
                && repeat.distance.abs_diff(repeats[last].distance) <= NEARLY
        };
        let passage = open.iter().position(goes_on).map_or(lens.len(), |rank| passages[open.remove(rank)]);
        lens.resize(lens.len().max(passage + 1), 0);
        lens[passage] += repeat.len;
        passages.push(passage);
        open.truncate(OPEN_PASSAGES - 1);
        open.insert(0, index);
    }
    passages.into_iter().map(move |passage| lens[passage])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_long_passages_and_copies_beside_them_leave() {
        let (start, far) = (1 << 20, 500_000);
        let at = |offset, len, distance| Repeat { start: start + offset, len, distance };
        let [inside, stray, edited, resumed] =
            [at(100, 50, 100), at(200, 900, far / 2), at(20_000, 2100, far), at(22_110, 2100, far + 3)];
        let repeats = [inside, stray, edited, resumed, at(70_000, 5000, far)];
        let (frame, end, allowed) = Frame::first_of(start..2 * start, repeats.into_iter(), 60_000, |_| 10);
        assert_eq!(allowed, [inside, edited, resumed]);
        assert_eq!(end, start + 60_000 + 40 + 2 * 2090);

        assert!(frame.allows(start + 100, 100) && !frame.allows(start + 100, 101));
        assert!(frame.allows(resumed.end() + CLOSE, far + NEARLY));
        assert!(!frame.allows(resumed.end() + CLOSE + 1, far) && !frame.allows(resumed.end(), far / 2));
        assert!(Frame::default().allows(0, far));
    }

    #[test]
    fn a_shorter_passage_leaves_a_frame_that_is_mostly_exits() {
        let start = 1 << 20;
        let short = Repeat { start: start + 9000, len: LEAST_AMONG_EXITS, distance: 300_000 };
        for (len, leaves) in [(20_000, false), (40_000, true)] {
            let long = Repeat { start: short.end(), len, distance: 900_000 };
            let (_, _, allowed) = Frame::first_of(start..2 * start, [short, long].into_iter(), 60_000, |_| 10);
            assert_eq!(allowed.contains(&short), leaves);
        }
    }
}
