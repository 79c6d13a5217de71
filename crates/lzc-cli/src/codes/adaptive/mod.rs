//! The adaptive code, as `docs/format-adaptive.md` lays it out: a range coder under a model that learns as it goes.
//!
//! Every field is a few symbols of sixteen values. A distribution then fits one vector register, where it is blended,
//! searched and updated without a branch, and a literal takes two steps of the coder instead of eight.

mod blend;
mod corrections;
mod decoder;
mod encoder;
mod lanes;
mod model;
mod prices;
mod range;
mod state;

use std::fmt;

use lz_core::internal::OutOfMemory;

pub(crate) use decoder::AdaptiveDecoder;
pub(crate) use encoder::AdaptiveEncoder;
pub(crate) use prices::AdaptivePrices;

use blend::{TABLES_MEMORY, Tables};
use corrections::{GUESSER_MEMORY, Guesser};
use state::State;

pub(crate) const MODEL_MEMORY: usize = TABLES_MEMORY + GUESSER_MEMORY;

/// The flags in a payload's first byte: the block goes on with the model of the last adaptive block, and has corrections.
const SAME_MODEL: u8 = 1;
const CORRECTIONS: u8 = 2;

/// All that passes from one block to the next.
struct Model {
    tables: Tables,
    guesser: Guesser,
    state: State,
    /// How many bytes the model has coded.
    coded: usize,
}

impl Model {
    fn new() -> Result<Self, OutOfMemory> {
        Ok(Self { tables: Tables::new()?, guesser: Guesser::new()?, state: State::default(), coded: 0 })
    }

    fn reset(&mut self) {
        self.tables.reset();
        self.guesser.reset();
        (self.state, self.coded) = (State::default(), 0);
    }

    fn try_clone(&self) -> Result<Self, OutOfMemory> {
        Ok(Self { tables: self.tables.try_clone()?, guesser: self.guesser.try_clone()?, ..*self })
    }

    fn copy_from(&mut self, other: &Self) {
        self.tables.copy_from(&other.tables);
        self.guesser.copy_from(&other.guesser);
        (self.state, self.coded) = (other.state, other.coded);
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Model").field("coded", &self.coded).finish_non_exhaustive()
    }
}
