//! The one place where a level, an input's size and a memory budget become a window and shares of memory.

use std::fmt;

use lz_core::Engine;
use lz_core::internal::Workers;

use super::options::{Options, OptionsError};
use super::recipe::Recipe;
use super::table::{Candidates, Level, Strategy};
use super::whole::WholeParse;
use super::{hashing, sorting};
use crate::codes::Code;
use crate::format::MAX_WINDOW;
use crate::history::{Extent, Reference};
use crate::ledger::{Laps, Ledger, Limits, Needs};
use crate::size::Size;
use crate::transforms::Choices;

/// How an input will be compressed. It displays as one line.
///
/// ```
/// use lzc_cli::{Options, Plan};
///
/// let mut options = Options::default();
/// options.memory = 1 << 30;
/// assert_eq!(Plan::new(&options, Some(300_000_000))?.window(), 300_000_000);
///
/// let plan = Plan::new(&options, Some(5_000_000_000))?;
/// assert!(plan.window() < 1 << 30 && plan.memory_for_one_window().is_some());
/// # Ok::<(), lzc_cli::OptionsError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan {
    pub(super) recipe: Recipe,
    input_len: Option<u64>,
    ledger: Ledger,
}

impl Plan {
    /// The plan for an input of `input_len` bytes. With `None`, the plan for one that is longer than the window.
    pub fn new(options: &Options, input_len: Option<u64>) -> Result<Self, OptionsError> {
        let level = Level::numbered(options.level).ok_or(OptionsError::Level { level: options.level })?;
        options.check()?;
        // The Elias codes hold the exact parse, and the adaptive code's search does better with its phrases.
        let is_exact = options.engine != Engine::Auto || options.is_elias() || options.code == Code::Adaptive;
        let level = if is_exact { level.on_exact_parse() } else { level };
        let recipe = Recipe { options: options.clone(), level };
        let ledger = Ledger::new(limits(&recipe), needs(&recipe));
        if ledger.uses_disk && options.spool_directory.is_none() {
            let in_memory = Ledger::new(Limits { window: None, ..limits(&recipe) }, needs(&recipe));
            return Err(OptionsError::WindowNeedsDisk { most: in_memory.extent.window });
        }
        // Deflate streams may stand for any length.
        Ok(Self { recipe, input_len: input_len.filter(|_| !options.inflate), ledger })
    }

    /// How many bytes back a copy reaches at most, beside those from a reference.
    pub fn window(&self) -> u64 {
        self.ledger.extent.window.min(self.input_len.unwrap_or(u64::MAX))
    }

    /// The engine of the exact parse, never `Auto`; `None` if no exact parse is made.
    pub fn engine(&self) -> Option<Engine> {
        let exact = self.recipe.level.exact()?;
        Some(match self.parsed_whole() {
            Some((whole, len)) => whole.engine(len),
            None => sorting::parse_options(exact, &self.recipe.options).engine,
        })
    }

    /// The code, which is `Auto` only if it is chosen stream by stream.
    pub fn code(&self) -> Code {
        self.recipe.code()
    }

    /// The most memory in bytes that compression will take. It takes less if the input has long repeats or zeros, or is
    /// [in a file](crate::Encoder::input_is_in).
    pub fn peak_memory(&self) -> u64 {
        if let Some((whole, len)) = self.parsed_whole() {
            return whole.peak_memory(len);
        }
        let (len, new) = (self.history_len(), usize::try_from(self.history_len()).unwrap_or(usize::MAX));
        let level = match self.recipe.level.parser {
            Strategy::Hashing(effort) => hashing::most_memory(effort, self.code(), new, || self.threads()),
            Strategy::Sorting(effort) => sorting::most_memory(effort, &self.recipe.options, new),
        };
        // A level takes no more than the ledger offers it.
        (self.ledger.held_after(len) as u64).saturating_add(level as u64).min(self.recipe.options.memory)
    }

    /// If the input is known to be longer than the window, a budget in bytes under which it would fit in memory.
    pub fn memory_for_one_window(&self) -> Option<u64> {
        let len = self.input_len.filter(|&len| len > self.ledger.extent.window)?;
        let falls_short = |memory| {
            Ledger::new(Limits { memory, window: None, ..limits(&self.recipe) }, needs(&self.recipe)).extent.window
                < len
        };
        Some(last_where(self.recipe.options.memory, len.saturating_mul(8), falls_short).saturating_add(1))
    }

    pub(crate) fn options(&self) -> &Options {
        &self.recipe.options
    }

    pub(crate) fn ledger(&self) -> &Ledger {
        &self.ledger
    }

    pub(crate) fn transforms(&self) -> Choices {
        let options = &self.recipe.options;
        let [unwrap, orient] = [options.unwrap, options.orient].map(|is_on| is_on && !options.is_elias());
        let reach = self.ledger.extent.window + options.reference.as_ref().map_or(0, Reference::size);
        Choices { unwrap, orient, memory: self.ledger.orienter, reach }
    }

    /// Whether an input that can be read again is used as its own history.
    pub(crate) fn reads_input_again(&self) -> bool {
        let Extent { capacity, shortest_lap, longest_lap, .. } = self.ledger.extent;
        let saves_memory = longest_lap < capacity && self.can_lose_sources();
        (self.ledger.uses_disk || saves_memory) && self.history_len() > shortest_lap as u64 / 2
    }

    /// Whether a page of the input that has changed since it was read can simply be no source.
    pub(crate) fn can_lose_sources(&self) -> bool {
        can_lose_sources(&self.recipe)
    }

    pub(crate) fn shortest_repeat(&self) -> usize {
        self.recipe.level.set_aside().sought
    }

    /// How many threads are used: those asked for, if each can have its buffers.
    pub(crate) fn threads(&self) -> usize {
        let each = needs(&self.recipe).per_thread;
        Workers::wanted(self.recipe.options.threads).min(self.ledger.least_free() / each).max(1)
    }

    pub(crate) fn whole_parse(&self) -> Option<WholeParse> {
        WholeParse::of(&self.recipe, &self.ledger)
    }

    /// The window for the header. An input that is seen whole before anything is written needs no bound.
    pub(crate) fn stated_window(&self, whole_len: Option<u64>) -> u64 {
        let window = self.ledger.extent.window;
        if whole_len.is_some_and(|len| len <= window) { MAX_WINDOW } else { window }
    }

    /// Whether the input, whose length must be known, is sure to give the same archive under `other`'s budget.
    #[cfg(feature = "cli")]
    pub(crate) fn gives_the_archive_of(&self, other: &Self) -> bool {
        let shape = |plan: &Self| {
            let len = plan.input_len?;
            let steps = match plan.recipe.level.parser {
                _ if plan.parsed_whole().is_some() => None,
                _ if len >= plan.ledger.batch as u64 || plan.recipe.options.reference.is_some() => return None,
                Strategy::Hashing(_) => None,
                Strategy::Sorting(effort) => Some(
                    sorting::Shares::of(effort, &plan.recipe.options, plan.ledger.free_after(len), len as usize)
                        .for_text(len as usize),
                ),
            };
            Some((plan.stated_window(Some(len)), plan.engine(), plan.parsed_whole().is_some(), steps))
        };
        shape(self).is_some() && shape(self) == shape(other)
    }

    /// If the input is known to be one that is parsed whole, that parse and its length.
    fn parsed_whole(&self) -> Option<(WholeParse, u64)> {
        self.whole_parse().zip(self.input_len).filter(|(whole, len)| whole.takes(*len))
    }

    /// The bytes that pass through the history.
    fn history_len(&self) -> u64 {
        self.input_len
            .unwrap_or(u64::MAX)
            .saturating_add(self.recipe.options.reference.as_ref().map_or(0, Reference::size))
    }
}

fn limits(recipe: &Recipe) -> Limits {
    let Options { memory, window, inflate: inflates, max_resident, max_lap, ref reference, .. } = recipe.options;
    let laps = match recipe.level.parser {
        _ if recipe.options.is_elias() && recipe.level.exact().is_some() => Laps::Full,
        // Its steps are as long as memory allows.
        Strategy::Sorting(effort) if effort.candidates == Candidates::Nearest => Laps::Long,
        _ if !can_lose_sources(recipe) => Laps::Long,
        _ => Laps::Modest,
    };
    Limits { memory, window, has_reference: reference.is_some(), inflates, max_resident, max_lap, laps }
}

/// The adaptive code predicts from the bytes at recent distances, so it must see all that the decoder will.
fn can_lose_sources(recipe: &Recipe) -> bool {
    recipe.code() != Code::Adaptive
}

fn needs(recipe: &Recipe) -> Needs {
    match recipe.level.parser {
        Strategy::Hashing(effort) => hashing::needs(effort, recipe.code()),
        Strategy::Sorting(effort) => sorting::needs(effort, &recipe.options),
    }
}

/// The last number from `first` to `last` of which `holds` is true, if it is true up to some point; else `first`.
fn last_where(mut first: u64, mut last: u64, holds: impl Fn(u64) -> bool) -> u64 {
    while first < last {
        let middle = last - (last - first) / 2;
        if holds(middle) { first = middle } else { last = middle - 1 }
    }
    first
}

impl fmt::Display for Plan {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parse = match self.recipe.level.parser {
            Strategy::Hashing(_) => "hashing",
            Strategy::Sorting(effort) => match effort.candidates {
                Candidates::Exact(exact) if exact.rightmost => "rightmost",
                Candidates::Exact(_) => "exact",
                Candidates::Linked(..) => "priced",
                Candidates::Nearest => "optimal",
            },
        };
        write!(formatter, "level {}, {parse} parse, ", self.recipe.options.level)?;
        if let Some(engine) = self.engine() {
            write!(formatter, "{} engine, ", engine.name())?;
        }
        write!(formatter, "{} code, ", self.code().name())?;
        match self.window() {
            window if window == MAX_WINDOW || self.input_len == Some(window) => {
                formatter.write_str("all in one window")?
            }
            window => write!(formatter, "a window of {}", Size(window))?,
        }
        if self.ledger.uses_disk && self.history_len() > self.ledger.extent.capacity as u64 {
            write!(formatter, " with {} in memory", Size(self.ledger.extent.capacity as u64))?;
        }
        write!(
            formatter,
            ", takes up to {} of a budget of {}",
            Size(self.peak_memory()),
            Size(self.recipe.options.memory)
        )
    }
}
