//! What a long run tells its caller.

use std::fmt;

/// A stage of parsing. Each one passes over the text once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Phase {
    /// Building the suffix array or the FM-index.
    Indexing,
    /// Finding the phrases.
    Parsing,
    /// Finding each phrase's rightmost source.
    Rightmost,
}

impl fmt::Display for Phase {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Indexing => "indexing",
            Self::Parsing => "parsing",
            Self::Rightmost => "rightmost",
        })
    }
}

/// How far a run has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The stage under way.
    pub phase: Phase,
    /// An estimate of the share of the whole run's time that has passed, from 0 to 1.
    pub fraction: f64,
}

/// Turns each phase's own progress into that of the run.
pub(crate) struct Reporter<'a> {
    pub callback: &'a mut dyn FnMut(Progress),
    /// The rough costs of indexing, parsing and finding rightmost sources.
    pub weights: [f64; 3],
}

impl Reporter<'_> {
    pub fn report(&mut self, phase: Phase, done: f64) {
        let passed = self.weights[..phase as usize].iter().sum::<f64>() + done * self.weights[phase as usize];
        (self.callback)(Progress { phase, fraction: (passed / self.weights.iter().sum::<f64>()).min(1.0) });
    }
}
