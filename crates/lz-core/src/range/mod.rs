//! Range predecessor queries and sorted range reporting over points in the plane.
//!
//! ```
//! use lz_core::range::{Levels, Point, RangeIndex};
//!
//! let points = [(10, 500), (20, 100), (20, 300), (35, 400), (90, 200)].map(Point::from);
//! let index = RangeIndex::from_points(&points, Levels::default())?;
//!
//! // The highest point with 15 <= x <= 40 and y <= 350, and the lowest with y >= 350.
//! assert_eq!(index.predecessor(15..=40, 350), Some(Point { x: 20, y: 300 }));
//! assert_eq!(index.successor(15..=40, 350), Some(Point { x: 35, y: 400 }));
//!
//! let ys: Vec<u64> = index.report_by_y(20.., 150..).map(|point| point.y).collect();
//! assert_eq!(ys, [200, 300, 400]);
//! # Ok::<(), lz_core::range::RangeError>(())
//! ```

pub(crate) mod grid;
mod index;
mod input;
pub(crate) mod nested;
mod report;
#[cfg(test)]
mod tests;
pub(crate) mod timed;
mod tree;

pub use index::RangeIndex;
pub use input::{Levels, Point, RangeError};
pub use report::Report;
