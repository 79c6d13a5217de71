//! The rightmost methods, behind one entry point.
//!
//! Both take the phrase boundaries as given. A phrase's occurrences are an interval of rows, and its rightmost source is
//! the largest position in that interval that lies before the phrase.

mod band_sweep;
mod bands;
mod problem;
mod row_sweep;
mod split;

pub(crate) use bands::Bands;
pub(crate) use problem::{Problem, SweepSizes};

use crate::ParseError;
use crate::order::PlainOrder;
use crate::output::Output;
use crate::position::Position;

/// How rightmost sources are found. Every method finds the same ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum RightmostMethod {
    /// The method that measures faster, which is `Sweep`.
    #[default]
    Auto,
    /// One pass in text order over a tree of latest positions.
    Sweep,
    /// The paper's algorithm, with its three classes of phrases.
    Split,
}

/// Sends every phrase to `output` with its rightmost source, and tells `progress` the share of the work that is done.
/// `plain` is the problem's order if that is a suffix array.
pub(crate) fn find<P: Position>(
    method: RightmostMethod,
    problem: &Problem,
    plain: Option<&PlainOrder<P>>,
    output: &mut Output,
    progress: &mut dyn FnMut(f64),
) -> Result<(), ParseError> {
    match (method, plain) {
        (RightmostMethod::Auto | RightmostMethod::Sweep, Some(order)) => {
            row_sweep::find(problem, order, output, progress)
        }
        (RightmostMethod::Auto | RightmostMethod::Sweep, None) => band_sweep::find::<P>(problem, output, progress),
        (RightmostMethod::Split, _) => split::find::<P>(problem, output, progress),
    }
}
