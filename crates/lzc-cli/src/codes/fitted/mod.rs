//! The fitted code: a number is a symbol that names its bucket, under an ANS code fitted to the block, and raw bits.
//!
//! A stream has up to sixteen tables. Each symbol has a context, known from the streams before it, and each context may
//! change its table between groups of symbols. One mechanism thus serves both for context modelling and for following
//! data whose statistics drift, and the decoder pays one addition a symbol for it.

mod ans_reader;
mod ans_writer;
mod cluster;
mod entropy;
mod prices;
mod symbols;
mod table;

pub(crate) use ans_reader::AnsReader;
pub(crate) use ans_writer::AnsWriter;
pub(crate) use entropy::{BIT, Histogram, histogram_of, log2, total_price};
pub(crate) use prices::FittedPrices;
pub(crate) use symbols::*;

/// The most tables in a stream.
const MAX_TABLES: usize = 16;
/// The number of contexts.
const CONTEXTS: usize = 8;
/// How many symbols in a row share one choice of tables.
const GROUP: usize = 16;
/// How many ANS states take turns, so that their table look-ups overlap.
const STATES: usize = 4;
