//! What a cost-driven parser needs to know of a code.

use lz_core::internal::Cpu;

/// One phrase.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    Literal,
    Copy { distance: usize, len: usize },
}

impl Step {
    #[inline(always)]
    pub fn len(self) -> usize {
        match self {
            Self::Literal => 1,
            Self::Copy { len, .. } => len,
        }
    }
}

/// The lengths that a parser asks the price of are below this.
pub(crate) const PRICED_LENS: usize = 256;

/// The prices of a code, in units of [`BIT`](super::fitted::BIT), which follow the steps taken.
///
/// They are integers so that every processor finds the same path.
pub(crate) trait Pricing: Clone + Send + Sync {
    /// What prices depend on in the path that led to a position.
    type State: Copy + Default + Send;

    /// The distances that have short codes, the latest first. None is 0.
    fn recent(state: &Self::State) -> &[usize];

    fn advance(state: &mut Self::State, step: Step);

    fn site<'a>(&'a self, cpu: Cpu, state: &'a Self::State, text: &'a [u8], position: usize) -> impl Site;

    /// Says that the prices at `position` will soon be asked for.
    fn prefetch(&self, _text: &[u8], _position: usize) {}

    fn learn(&mut self, _cpu: Cpu, _state: &Self::State, _text: &[u8], _position: usize, _step: Step) {}

    /// Brings the price tables up to date with what was learnt. It comes before the first price is asked for.
    fn refresh(&mut self) {}
}

/// The prices of the steps from one position in one state.
pub(crate) trait Site {
    fn literal(&self) -> u32;

    /// The price of a copy's distance, and that of each length to go with it.
    fn distance(&self, distance: usize) -> (u32, impl Fn(usize) -> u32);

    /// The same for a distance that is known to be recent.
    fn recent(&self, _rank: usize, distance: usize) -> (u32, impl Fn(usize) -> u32) {
        self.distance(distance)
    }
}
