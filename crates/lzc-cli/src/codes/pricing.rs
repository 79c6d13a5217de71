//! What optimal parsing needs to know of a code.
//!
//! Most codes keep a list of *recent* distances, the repeat offsets of LZX and LZMA, which cost less than new ones.

use lz_core::internal::{Cpu, OutOfMemory};

/// The bytes of a correction.
pub(crate) const WORD: usize = 4;

/// One phrase, as an edge in the graph of possible parses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Edge {
    Literal,
    Copy { distance: usize, len: usize },
}

impl Edge {
    #[inline(always)]
    pub fn len(self) -> usize {
        match self {
            Self::Literal => 1,
            Self::Copy { len, .. } => len,
        }
    }
}

/// Where an edge starts.
#[derive(Clone, Copy)]
pub(crate) struct Spot<'a> {
    pub text: &'a [u8],
    pub position: usize,
    /// The byte at [`Pricing::predicting_distance`], or 0.
    pub predicted: u8,
}

/// The lengths that a parser asks the price of are below this.
pub(crate) const PRICED_LENS: usize = 256;

/// The prices of a code, in units of [`BIT`](super::fitted::BIT), which follow the edges taken.
///
/// They are integers so that every processor finds the same path.
pub(crate) trait Pricing: Send + Sync + Sized {
    /// What prices depend on in the path that led to a position.
    type State: Copy + Default + Send;

    /// Whether what a phrase costs depends on the others.
    const LEARNS: bool = false;
    /// Whether it depends so little on the phrases just before that one way to each position will do.
    const ONE_WAY_SUFFICES: bool = false;

    fn try_clone(&self) -> Result<Self, OutOfMemory>;

    fn copy_from(&mut self, other: &Self);

    /// The distance whose byte a [`Spot`] must bring along, if the prices depend on one.
    fn predicting_distance(_state: &Self::State) -> Option<usize> {
        None
    }

    /// The distances that have short codes, the latest first. None is 0.
    fn recent(state: &Self::State) -> &[usize];

    fn advance(state: &mut Self::State, edge: Edge);

    fn site<'a>(&'a self, cpu: Cpu, state: &'a Self::State, spot: Spot<'a>) -> impl Site;

    /// Says whether the text to come has so few letters that a literal costs a bit or two.
    fn expect_cheap_literals(&mut self, _are_cheap: bool) {}

    /// Says that the prices at `position` will soon be asked for.
    fn prefetch(&self, _text: &[u8], _position: usize) {}

    fn learn(&mut self, _cpu: Cpu, _state: &Self::State, _spot: Spot, _step: Edge) {}

    /// Brings the price tables up to date with what was learnt. It comes before the first price is asked for.
    fn refresh(&mut self) {}
}

/// The prices of the edges from one position in one state.
pub(crate) trait Site {
    fn literal(&self) -> u32;

    /// The price of a copy's distance, and that of each length to go with it.
    fn distance(&self, distance: usize) -> (u32, impl Fn(usize) -> u32);

    /// The same for a distance that is known to be recent.
    fn recent(&self, _rank: usize, distance: usize) -> (u32, impl Fn(usize) -> u32) {
        self.distance(distance)
    }
}
