//! The progress display. A thread of its own draws it, so it keeps moving through a long step and costs the work nothing.

use std::io::{self, IsTerminal, Read};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use indicatif::{FormattedDuration, ProgressBar, ProgressStyle};

use super::arguments::Settings;
use super::messages::say;
use crate::size::Size;

const SECOND: Duration = Duration::from_secs(1);
const STEPS: u64 = 1000;

/// How far the work on one input has come.
#[derive(Clone, Copy)]
pub enum Done {
    Share(f64),
    /// For an input of unknown length.
    Bytes(u64),
}

impl Done {
    pub fn of(bytes: u64, total: Option<u64>) -> Self {
        match total {
            Some(total) if bytes <= total && total > 0 => Self::Share(bytes as f64 / total as f64),
            _ => Self::Bytes(bytes),
        }
    }
}

struct State {
    phase: String,
    done: Done,
    at: Instant,
}

/// Takes reports of progress. Without a display it drops them.
#[derive(Clone)]
pub struct Reporter(Option<Arc<Mutex<State>>>);

impl Reporter {
    pub fn report(&self, phase: impl ToString, done: Done) {
        if let Some(state) = &self.0 {
            *state.lock().unwrap_or_else(PoisonError::into_inner) =
                State { phase: phase.to_string(), done, at: Instant::now() };
        }
    }

    /// A reader that reports how much of its `len` bytes has been read.
    pub fn watch<R: Read>(&self, reader: R, phase: &'static str, len: Option<u64>) -> Watched<R> {
        Watched { reader, reporter: self.clone(), phase, len, position: 0 }
    }
}

pub struct Watched<R> {
    reader: R,
    reporter: Reporter,
    phase: &'static str,
    len: Option<u64>,
    position: u64,
}

impl<R> Watched<R> {
    pub fn position(&self) -> u64 {
        self.position
    }
}

impl<R: Read> Read for Watched<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.read(buffer)?;
        self.position += count as u64;
        self.reporter.report(self.phase, Done::of(self.position, self.len));
        Ok(count)
    }
}

/// The display for one input. Dropping it clears the line.
pub struct Display {
    reporter: Reporter,
    painter: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Display {
    pub const NONE: Self = Self { reporter: Reporter(None), painter: None };

    /// Starts to show the work on `len` bytes. Unless `--progress` is given, it leaves a screen that is in use alone.
    pub fn start(
        settings: &Settings,
        name: String,
        phase: &str,
        len: Option<u64>,
        screen_in_use: impl Fn() -> bool,
    ) -> Self {
        let delay = match settings.options.progress {
            true => Duration::ZERO,
            false if !settings.options.quiet && io::stderr().is_terminal() && !screen_in_use() => SECOND,
            false => return Self::NONE,
        };
        let state = State { phase: phase.into(), done: Done::of(0, len), at: Instant::now() };
        let state = Arc::new(Mutex::new(state));
        let reporter = Reporter(Some(state.clone()));
        let (stop, stopped) = mpsc::channel();
        let wait = move |time| stopped.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
        let painter = thread::Builder::new().spawn(move || paint(&name, &state, delay, wait));
        Self { reporter, painter: painter.ok().map(|painter| (stop, painter)) }
    }

    pub fn reporter(&self) -> Reporter {
        self.reporter.clone()
    }
}

impl Drop for Display {
    fn drop(&mut self) {
        if let Some((stop, painter)) = self.painter.take() {
            drop(stop);
            let _ = painter.join();
        }
    }
}

/// Draws until `wait` returns false.
fn paint(name: &str, state: &Mutex<State>, delay: Duration, wait: impl Fn(Duration) -> bool) {
    let start = Instant::now();
    if !delay.is_zero() && !wait(delay) {
        return;
    }
    let style = ProgressStyle::with_template("{bar:20} {wide_msg}").expect("the template is valid");
    let bar = ProgressBar::new(STEPS).with_style(style);
    loop {
        let (share, text) = describe(&state.lock().unwrap_or_else(PoisonError::into_inner), start);
        // A log or a dumb terminal gets whole lines, and fewer.
        if bar.is_hidden() {
            say(format_args!("{name}: {text}"));
        } else {
            bar.update(|bar| bar.set_pos((share * STEPS as f64) as u64));
            bar.set_message(format!("{text}  {name}"));
        }
        if !wait(if bar.is_hidden() { SECOND } else { SECOND / 5 }) {
            return bar.finish_and_clear();
        }
    }
}

fn describe(state: &State, start: Instant) -> (f64, String) {
    let State { phase, done, at } = state;
    match *done {
        Done::Bytes(bytes) => (0.0, format!("{phase}, {} in {}", Size(bytes), FormattedDuration(start.elapsed()))),
        Done::Share(share) => {
            let spent = at.saturating_duration_since(start).as_secs_f64();
            // Too early a guess is mostly noise.
            let left = Duration::try_from_secs_f64(spent * (1.0 - share) / share).ok().filter(|_| share >= 0.005);
            let left = left.map(|left| FormattedDuration(left.saturating_sub(at.elapsed()) + SECOND / 2).to_string());
            (share, format!("{phase}, {:.0}%, {} left", 100.0 * share, left.as_deref().unwrap_or("--:--:--")))
        }
    }
}
