//! Sorted range reporting, as repeated successor or predecessor queries.

use std::iter::FusedIterator;
use std::ops::Range;

use super::grid::Axis;
use super::{Point, RangeIndex};
use crate::succinct::sliced::Reading;

/// The points in a rectangle, in order, each found when it is asked for. It runs from either end.
#[derive(Clone, Debug)]
#[must_use = "a report finds nothing until it is iterated"]
pub struct Report<'a> {
    index: &'a RangeIndex,
    axis: Axis,
    /// The ranks of the rectangle across the axis.
    range: Range<usize>,
    /// The ranks along the axis that are still to be looked at.
    remaining: Range<usize>,
}

impl<'a> Report<'a> {
    #[inline]
    pub(super) fn new(index: &'a RangeIndex, axis: Axis, range: Range<usize>, remaining: Range<usize>) -> Self {
        Self { index, axis, range, remaining }
    }

    #[inline]
    fn step(&mut self, reading: Reading) -> Option<Point> {
        let found = self.index.grid.last(self.axis, self.range.clone(), self.remaining.clone(), reading);
        self.remaining = match (found, reading) {
            (Some(rank), Reading::Plain) => self.remaining.start..rank,
            (Some(rank), Reading::Complemented) => rank + 1..self.remaining.end,
            (None, _) => 0..0,
        };
        found.map(|rank| self.index.point(self.axis, rank))
    }
}

impl Iterator for Report<'_> {
    type Item = Point;

    #[inline]
    fn next(&mut self) -> Option<Point> {
        self.step(Reading::Complemented)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, Some(self.range.len().min(self.remaining.len())))
    }
}

impl DoubleEndedIterator for Report<'_> {
    #[inline]
    fn next_back(&mut self) -> Option<Point> {
        self.step(Reading::Plain)
    }
}

impl FusedIterator for Report<'_> {}
