//! `--flush-after`: interrupting the reader of a stream once input has waited long enough.

use std::fs::File;
use std::io;
use std::time::{Duration, Instant};

use crate::commands::system::process::is_readable_within;

/// The error of a read that was interrupted. Reading may go on.
#[derive(Debug, thiserror::Error)]
#[error("input has waited long enough")]
pub struct FlushIsDue;

impl FlushIsDue {
    pub fn is(error: &io::Error) -> bool {
        error.get_ref().is_some_and(|inner| inner.is::<Self>())
    }
}

pub struct Deadline {
    patience: Duration,
    /// When the first byte since the last interruption came.
    waiting_since: Option<Instant>,
}

impl Deadline {
    pub fn new(patience: Duration) -> Self {
        Self { patience, waiting_since: None }
    }

    /// Calls `read`, unless the time is up before `stream` has anything to give.
    pub fn read(&mut self, stream: &File, read: impl FnOnce() -> io::Result<usize>) -> io::Result<usize> {
        while let Some(since) = self.waiting_since {
            let left = self.patience.saturating_sub(since.elapsed());
            if left.is_zero() {
                self.waiting_since = None;
                return Err(io::Error::other(FlushIsDue));
            }
            if is_readable_within(stream, left) {
                break;
            }
        }
        let count = read()?;
        if count > 0 {
            self.waiting_since.get_or_insert_with(Instant::now);
        }
        Ok(count)
    }
}
