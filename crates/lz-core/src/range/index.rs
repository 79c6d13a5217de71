//! The public index: checks the points, reduces them to rank space, and translates queries.

use std::fmt;
use std::ops::{Bound, Range, RangeBounds};

use super::grid::{Axis, Grid, Tuning};
use super::input::{Levels, MAX_LEN, Point, RangeError};
use crate::cpu::{AHEAD, prefetch};

/// A fixed set of points that answers range predecessor, successor and reporting queries.
///
/// A query range may be empty, reversed or outside the points; its answer is then empty. Points with the same y are
/// ordered by x, and the other way round.
pub struct RangeIndex {
    pub(super) grid: Grid,
    /// For each [`Axis`], the coordinate of each rank. In rank space they are the same.
    sorted: Option<[Vec<u64>; 2]>,
}

/// Marks a row or column that has no point yet.
const VACANT: u32 = u32::MAX;

impl RangeIndex {
    /// The most points that an index holds.
    pub const MAX_LEN: usize = MAX_LEN;

    /// Indexes any points. Coordinates and whole points may repeat.
    pub fn from_points(points: &[Point], levels: Levels) -> Result<Self, RangeError> {
        Self::reduce(points, Tuning::new(levels.get())).map(Self::prepared)
    }

    /// Indexes n points in rank space: all coordinates are less than n, and no two points share one.
    pub fn from_rank_space(points: &[Point], levels: Levels) -> Result<Self, RangeError> {
        let len = checked_len(points.len())?;
        let (mut y_by_x, mut x_by_y) = (vec![VACANT; len], vec![VACANT; len]);
        for (index, &point @ Point { x, y }) in points.iter().enumerate() {
            if x.max(y) >= len as u64 {
                return Err(RangeError::OutsideGrid { index, point, len });
            } else if std::mem::replace(&mut y_by_x[x as usize], y as u32) != VACANT {
                return Err(RangeError::RepeatedX { index, x });
            } else if std::mem::replace(&mut x_by_y[y as usize], x as u32) != VACANT {
                return Err(RangeError::RepeatedY { index, y });
            }
        }
        Ok(Self { grid: Grid::new(y_by_x, x_by_y, Tuning::new(levels.get())), sorted: None }.prepared())
    }

    /// Indexes the points `(x, ys[x])`, where `ys` holds each of `0..ys.len()` once. This is the fastest constructor.
    ///
    /// ```
    /// use lz_core::range::{Levels, Point, RangeError, RangeIndex};
    ///
    /// let index = RangeIndex::from_permutation(vec![2, 0, 3, 1], Levels::new(2)?)?;
    /// assert_eq!(index.predecessor(1..4, 2), Some(Point { x: 3, y: 1 }));
    ///
    /// let repeated = RangeIndex::from_permutation(vec![1, 1], Levels::default());
    /// assert_eq!(repeated.unwrap_err(), RangeError::RepeatedY { index: 1, y: 1 });
    /// # Ok::<(), RangeError>(())
    /// ```
    pub fn from_permutation(ys: Vec<u32>, levels: Levels) -> Result<Self, RangeError> {
        Ok(Self { grid: grid_of(ys, Tuning::new(levels.get()))?, sorted: None }.prepared())
    }

    /// [`RangeIndex::from_points`], but the tree waits for the first query that needs it.
    pub(crate) fn reduce(points: &[Point], tuning: Tuning) -> Result<Self, RangeError> {
        checked_len(points.len())?;
        let mut order = points.to_vec();
        order.sort_unstable();
        let xs = order.iter().map(|point| point.x).collect();
        order.iter_mut().zip(0..).for_each(|(point, rank)| point.x = rank);
        order.sort_unstable_by_key(|point| (point.y, point.x));
        let mut y_by_x = vec![0; order.len()];
        order.iter().enumerate().for_each(|(rank, point)| y_by_x[point.x as usize] = rank as u32);
        let (x_by_y, ys) = order.iter().map(|point| (point.x as u32, point.y)).unzip();
        Ok(Self { grid: Grid::new(y_by_x, x_by_y, tuning), sorted: Some([xs, ys]) })
    }

    fn prepared(self) -> Self {
        self.grid.prepare(Axis::Y);
        self
    }

    /// The number of points.
    pub fn len(&self) -> usize {
        self.grid.len()
    }

    /// Whether there are no points.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The bytes that the index holds on the heap.
    pub fn heap_size(&self) -> usize {
        self.grid.heap_size()
            + self.sorted.iter().flatten().map(|list| size_of::<u64>() * list.capacity()).sum::<usize>()
    }

    /// The ranks along `axis` of the points within `bounds`.
    #[inline]
    pub(super) fn ranks(&self, axis: Axis, bounds: impl RangeBounds<u64>) -> Range<usize> {
        let below = |value: u64| match &self.sorted {
            Some(sorted) => sorted[axis as usize].partition_point(|&other| other < value),
            None => value.min(self.len() as u64) as usize,
        };
        let through = |value: u64| value.checked_add(1).map_or(self.len(), below);
        let start = match bounds.start_bound() {
            Bound::Included(&value) => below(value),
            Bound::Excluded(&value) => through(value),
            Bound::Unbounded => 0,
        };
        start..match bounds.end_bound() {
            Bound::Included(&value) => through(value),
            Bound::Excluded(&value) => below(value),
            Bound::Unbounded => self.len(),
        }
    }

    /// The point of the given rank along `axis`.
    #[inline]
    pub(super) fn point(&self, axis: Axis, rank: usize) -> Point {
        let other = self.grid.across(axis, rank);
        let (x, y) = if axis == Axis::X { (rank, other) } else { (other, rank) };
        match &self.sorted {
            Some([xs, ys]) => Point { x: xs[x], y: ys[y] },
            None => Point { x: x as u64, y: y as u64 },
        }
    }
}

impl fmt::Debug for RangeIndex {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("RangeIndex").field("len", &self.len()).finish_non_exhaustive()
    }
}

pub(super) fn checked_len(len: usize) -> Result<usize, RangeError> {
    if (0..=RangeIndex::MAX_LEN).contains(&len) { Ok(len) } else { Err(RangeError::TooManyPoints { len }) }
}

/// Checks and inverts a permutation.
fn grid_of(y_by_x: Vec<u32>, tuning: Tuning) -> Result<Grid, RangeError> {
    let len = checked_len(y_by_x.len())?;
    let mut x_by_y = vec![VACANT; len];
    for (index, &y) in y_by_x.iter().enumerate() {
        prefetch(&x_by_y, y_by_x.get(index + AHEAD[0]).map_or(0, |&y| y as usize));
        match x_by_y.get_mut(y as usize) {
            Some(x) if *x == VACANT => *x = index as u32,
            Some(_) => return Err(RangeError::RepeatedY { index, y: y.into() }),
            None => return Err(RangeError::OutsideGrid { index, point: (index as u64, y.into()).into(), len }),
        }
    }
    Ok(Grid::new(y_by_x, x_by_y, tuning))
}
