//! The text whose long repeats are known, and which is yet to be compressed.

use std::collections::VecDeque;
use std::ops::Range;

use lz_core::internal::Repeat;

use super::frame::Frame;
use super::table::SetAside;

/// The input that is compressed at a time, and its long repeats.
#[derive(Debug)]
pub(super) struct Step {
    pub range: Range<usize>,
    pub repeats: Vec<Repeat>,
    pub frame: Frame,
}

#[derive(Clone, Debug)]
pub(super) struct Backlog {
    set_aside: SetAside,
    range: Range<usize>,
    repeats: VecDeque<Repeat>,
    /// The bytes of new text: all but the middles of the repeats that are set aside.
    new: usize,
}

impl Backlog {
    pub fn new(set_aside: SetAside) -> Self {
        Self { set_aside, range: 0..0, repeats: VecDeque::new(), new: 0 }
    }

    /// The same text and repeats, for a level that sets others aside.
    pub fn for_level(&self, set_aside: SetAside) -> Self {
        let mut other = Self::new(set_aside);
        other.add(self.range.clone(), self.repeats.iter().copied());
        other
    }

    pub fn range(&self) -> Range<usize> {
        self.range.clone()
    }

    pub fn new_text(&self) -> usize {
        self.new
    }

    /// Adds the next batch. It may start anywhere if the backlog is empty.
    pub fn add(&mut self, batch: Range<usize>, repeats: impl IntoIterator<Item = Repeat>) {
        self.range = if self.range.is_empty() { batch.start } else { self.range.start }..batch.end;
        self.new += batch.len();
        for mut repeat in repeats {
            let goes_on = |last: &mut Repeat| (last.end(), last.distance) == (repeat.start, repeat.distance);
            if let Some(last) = self.repeats.pop_back_if(goes_on) {
                self.new = self.new + last.len - self.new_in(last.len);
                repeat = Repeat { len: last.len + repeat.len, ..last };
            }
            self.new = self.new + self.new_in(repeat.len) - repeat.len;
            self.repeats.push_back(repeat);
        }
    }

    /// Takes a step of about `new` bytes of new text, which ends inside a repeat only to stay within `longest` bytes.
    pub fn cut(&mut self, mut new: usize, longest: usize) -> Step {
        let (start, end) = (self.range.start, self.range.end.min(self.range.start.saturating_add(longest)));
        let (mut position, mut repeats) = (start, Vec::new());
        while position < end {
            let taken;
            if let Some(mut repeat) = self.repeats.pop_front_if(|repeat| repeat.start == position && new > 0) {
                self.new -= self.new_in(repeat.len);
                if repeat.end() > end {
                    let rest = Repeat { start: end, len: repeat.end() - end, ..repeat };
                    self.new += self.new_in(rest.len);
                    self.repeats.push_front(rest);
                    repeat.len -= rest.len;
                }
                (position, taken) = (repeat.end(), self.new_in(repeat.len));
                repeats.push(repeat);
            } else {
                taken = new.min(self.repeats.front().map_or(end, |repeat| repeat.start.min(end)) - position);
                (position, self.new) = (position + taken, self.new - taken);
            }
            new = new.saturating_sub(taken);
            if new == 0 {
                break;
            }
        }
        self.range.start = position;
        self.repeats.shrink_to(2 * self.repeats.len());
        Step { range: start..position, repeats, frame: Frame::default() }
    }

    /// Like [`Self::cut`], for a seekable archive. The repeats that the step's frame does not allow are new text.
    pub fn cut_frame(&mut self, new: usize, longest: usize) -> Step {
        let text = self.range.start..self.range.end.min(self.range.start.saturating_add(longest));
        let (frame, end, repeats) = Frame::first_of(text, self.repeats.iter().copied(), new, |len| self.new_in(len));
        Step { repeats, frame, ..self.cut(usize::MAX, end - self.range.start) }
    }

    fn new_in(&self, repeat_len: usize) -> usize {
        let SetAside { longer_than, head, tail, .. } = self.set_aside;
        if repeat_len > longer_than { head + tail } else { repeat_len }
    }
}
