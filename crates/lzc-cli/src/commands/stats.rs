//! `lzc stats`: the exact parse in figures.

use std::fmt::Write as _;
use std::io::Write;
use std::ops::ControlFlow;
use std::time::Instant;

use anyhow::Result;
use lz_core::{ParseSummary, Phase, Phrase, Progress};
use serde_json::{Map, Value, json};

use super::arguments::Settings;
use super::exact::Exact;
use super::files::{self, Input};
use super::messages::{grouped, json_line, ratio, unicode_name};
use super::progress::{Done, Reporter};
use super::system::process::peak_resident;
use crate::levels::EliasSizes;
use crate::size::Size;

const BAR_WIDTH: u64 = 40;

pub fn run(settings: &Settings) -> Result<()> {
    let exact = Exact::new(settings);
    let mut separator = "";
    files::for_each(settings, |input, output| {
        let display = files::display(settings, input, output, "reading");
        let report = measure(&exact, input, &display.reporter())?;
        drop(display);
        let text = match settings.options.json {
            true => json_line(&report.json(input)),
            false => std::mem::replace(&mut separator, "\n").to_owned() + &report.table(input),
        };
        Ok(output.write_all(text.as_bytes())?)
    })
}

/// Sums over the phrases so far.
#[derive(Default)]
struct Tally {
    bytes: u64,
    phrases: u64,
    literals: u64,
    longest: u64,
    distance_sum: u128,
    /// Entry k counts the phrases of 2^k to 2^(k+1) - 1 bytes.
    by_length: Vec<u64>,
}

impl Tally {
    fn add(&mut self, phrase: Phrase) {
        let len = phrase.text_len() as u64;
        match phrase {
            Phrase::Literal(_) => self.literals += 1,
            Phrase::Copy { source, .. } => self.distance_sum += u128::from(self.bytes - source as u64),
        }
        let class = len.ilog2() as usize;
        if len > self.longest {
            self.longest = len;
            self.by_length.resize(class + 1, 0);
        }
        self.by_length[class] += 1;
        self.phrases += 1;
        self.bytes += len;
    }
}

/// Charges the time since the last report to the phase that that report named.
struct Stopwatch {
    totals: Vec<(Phase, f64)>,
    current: Phase,
    since: Instant,
}

impl Stopwatch {
    fn switch_to(&mut self, phase: Phase) {
        let now = Instant::now();
        let seconds = (now - self.since).as_secs_f64();
        match self.totals.iter_mut().find(|(phase, _)| *phase == self.current) {
            Some((_, total)) => *total += seconds,
            None => self.totals.push((self.current, seconds)),
        }
        (self.current, self.since) = (phase, now);
    }
}

struct Report {
    tally: Tally,
    gamma_bytes: u64,
    delta_bytes: u64,
    summary: ParseSummary,
    rightmost: bool,
    phase_seconds: Vec<(String, f64)>,
    peak_memory: u64,
}

fn measure(exact: &Exact, input: &mut Input, reporter: &Reporter) -> Result<Report> {
    let start = Instant::now();
    let parser = exact.read(input, reporter)?;
    let mut phase_seconds = vec![("reading".to_owned(), start.elapsed().as_secs_f64())];

    let (mut tally, mut elias) = (Tally::default(), EliasSizes::new());
    let mut stopwatch = Stopwatch { totals: Vec::new(), current: Phase::Indexing, since: Instant::now() };
    let sink = |phrases: &[Phrase]| {
        phrases.iter().for_each(|&phrase| tally.add(phrase));
        elias.add(phrases);
        ControlFlow::Continue(())
    };
    let summary = exact.finish(parser, sink, |progress: Progress| {
        stopwatch.switch_to(progress.phase);
        reporter.report(progress.phase, Done::Share(progress.fraction));
    })?;
    stopwatch.switch_to(stopwatch.current);
    phase_seconds.extend(stopwatch.totals.iter().map(|(phase, seconds)| (phase.to_string(), *seconds)));
    let (gamma_bytes, delta_bytes) = elias.finish();
    let rightmost = exact.options.rightmost.is_some();
    Ok(Report { tally, gamma_bytes, delta_bytes, summary, rightmost, phase_seconds, peak_memory: peak_resident() })
}

impl Report {
    fn seconds(&self) -> f64 {
        self.phase_seconds.iter().map(|(_, seconds)| seconds).sum()
    }

    fn json(&self, input: &Input) -> Value {
        let tally = &self.tally;
        let rounded = |seconds: f64| json!((seconds * 1e6).round() / 1e6);
        let phases: Map<_, _> = self.phase_seconds.iter().map(|(name, time)| (name.clone(), rounded(*time))).collect();
        json!({
            "file": unicode_name(input.path()),
            "bytes": tally.bytes,
            // A literal is the first occurrence of a byte value, and nothing else is.
            "alphabet": tally.literals,
            "phrases": tally.phrases,
            "literals": tally.literals,
            "longest": tally.longest,
            "distance_sum": u64::try_from(tally.distance_sum).map_or(json!(tally.distance_sum as f64), Value::from),
            "gamma_bytes": self.gamma_bytes,
            "delta_bytes": self.delta_bytes,
            "length_histogram": tally.by_length,
            "kernel_bytes": self.summary.kernel_len,
            "engine": self.summary.engine.name(),
            "rightmost": self.rightmost,
            "seconds": rounded(self.seconds()),
            "phase_seconds": phases,
            "peak_memory": self.peak_memory,
        })
    }

    fn table(&self, input: &Input) -> String {
        let tally = &self.tally;
        let phases: Vec<_> = self.phase_seconds.iter().map(|(name, time)| format!("{name} {time:.2}")).collect();
        let share = |bytes| (grouped(bytes), format!("{:.1}% of the input", 100.0 * ratio(bytes, tally.bytes)));
        let coded = |bytes| (share(bytes).0, format!("bytes of archive, {}", share(bytes).1));
        let sources = if self.rightmost { "rightmost sources" } else { "any sources" };
        let parse = [
            ("bytes", (grouped(tally.bytes), String::new())),
            ("alphabet", (grouped(tally.literals), String::new())),
            ("phrases", (grouped(tally.phrases), format!("{:.1} bytes each", ratio(tally.bytes, tally.phrases)))),
            ("literals", (grouped(tally.literals), String::new())),
            ("longest", (grouped(tally.longest), String::new())),
            ("distance sum", (grouped(tally.distance_sum), sources.to_owned())),
            ("Elias gamma", coded(self.gamma_bytes)),
            ("Elias delta", coded(self.delta_bytes)),
        ];
        let kernel = self.summary.kernel_len.map(|len| ("kernel bytes", share(len)));
        let run = [
            ("engine", (self.summary.engine.name().to_owned(), String::new())),
            ("seconds", (format!("{:.2}", self.seconds()), phases.join(", "))),
            ("peak memory", (Size(self.peak_memory).to_string(), String::new())),
        ];
        let mut text = input.name() + "\n";
        for (label, (value, remark)) in parse.into_iter().chain(kernel).chain(run) {
            let _ = writeln!(text, "{}", format!("  {label:<13}{value:>20}  {remark}").trim_end());
        }
        text + &self.chart()
    }

    fn chart(&self) -> String {
        let Some(&most) = self.tally.by_length.iter().max() else { return String::new() };
        let mut text = format!("\n  {:<20}{:>13}\n", "phrase length", "phrases");
        for (class, &count) in self.tally.by_length.iter().enumerate() {
            let lengths = if class == 0 { "1".into() } else { format!("{}-{}", 1u64 << class, (2u64 << class) - 1) };
            let bar = "#".repeat((count * BAR_WIDTH).div_ceil(most) as usize);
            let _ = writeln!(text, "{}", format!("  {lengths:<20}{:>13}  {bar}", grouped(count)).trim_end());
        }
        text
    }
}
