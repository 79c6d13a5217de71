//! Optimal parsing: positions are nodes, phrases are edges priced in bits, and the parse is the cheapest path.
//!
//! See Ferragina, Nitto and Venturini, "On the Bit-Complexity of Lempel-Ziv Compression" (2013).
//!
//! One search serves every code, through [`Pricing`], and every source of candidates, through [`Index`].

mod graph;
mod long;
mod narrow;
mod rounds;
mod search;
mod short_copies;
mod sources;
mod task;
#[cfg(test)]
mod tests;
mod wide;

use lz_core::internal::{OutOfMemory, Workers};

pub(super) use rounds::Parsed;
use rounds::Sink;
pub(super) use task::{Index, Matches, Round, Task};

use crate::codes::adaptive::AdaptivePrices;
use crate::codes::fitted::FittedPrices;
use crate::codes::pricing::Pricing;
use crate::codes::{Code, Elias};
use crate::format::EncodeError;

/// The prices of a code as the last step left them, if there was one.
pub(super) enum Prices {
    Elias(Elias),
    Fitted(Option<Box<FittedPrices>>),
    Adaptive(Option<Box<AdaptivePrices>>),
}

impl Prices {
    pub fn of(code: Code) -> Self {
        match code {
            Code::Gamma => Self::Elias(Elias::Gamma),
            Code::Delta => Self::Elias(Elias::Delta),
            Code::Auto | Code::Fitted => Self::Fitted(None),
            Code::Adaptive => Self::Adaptive(None),
        }
    }

    /// Gives `sink` the parse of each segment in turn, on the calling thread.
    pub fn parse(&mut self, task: &Task, index: impl Index, workers: &Workers, sink: Sink) -> Result<(), EncodeError> {
        fn with<P: Pricing>(
            learnt: &mut Option<Box<P>>,
            new: impl FnOnce() -> Result<P, OutOfMemory>,
            parse: impl FnOnce(Box<P>, bool) -> Result<Box<P>, EncodeError>,
        ) -> Result<(), EncodeError> {
            let is_new = learnt.is_none();
            *learnt = Some(parse(learnt.take().map_or_else(|| new().map(Box::new), Ok)?, is_new)?);
            Ok(())
        }
        match self {
            Self::Elias(elias) => rounds::parse(task, index, Box::new(*elias), false, workers, sink).map(drop),
            Self::Fitted(learnt) => with(
                learnt,
                || Ok(FittedPrices::new()),
                |prices, is_new| rounds::parse(task, index, prices, is_new, workers, sink),
            ),
            Self::Adaptive(learnt) => with(learnt, AdaptivePrices::new, |prices, is_new| {
                rounds::parse(task, index, prices, is_new, workers, sink)
            }),
        }
    }
}
