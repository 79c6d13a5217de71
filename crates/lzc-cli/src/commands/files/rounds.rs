//! Many small files at once.
//!
//! Consecutive small files that have nothing to do with each other make a round. Threads share its files out. Then the
//! outputs are synced together, and the messages are said and the inputs removed in order. A file that fails in a round
//! has left no trace, and is done again alone: it may only have lacked memory, descriptors or room on the disk.

use std::collections::HashSet;
use std::ffi::OsString;
use std::fs;
use std::mem;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{LazyLock, Mutex, PoisonError};

use anyhow::Result;
use lz_core::internal::Workers;
use rustix::process::{Resource, getrlimit};

use super::input::{Allotment, Input};
use super::names::{self, Target};
use super::output::Output;
use super::removal::Removal;
use super::run::{Run, process};
use super::walk::{self, Source, Visit};
use crate::commands::arguments::Settings;
use crate::commands::messages::{held_back, to_stderr};
use crate::commands::progress::{Display, Done};
use crate::commands::system::process::release_free_memory;

const PHASE: &str = "working";
/// A longer file keeps several threads busy by itself.
const SMALL: u64 = 4 << 20;
/// These bound how long messages wait, and how much of the disk `--rm` needs.
const MOST_BYTES: u64 = 64 << 20;
static MOST_FILES: LazyLock<usize> = LazyLock::new(|| {
    // Each output stays open until it is synced.
    getrlimit(Resource::Nofile).current.map_or(u64::MAX, |descriptors| descriptors / 4).clamp(1, 256) as usize
});

/// The memory that the files of a round share.
pub struct Budget<'a> {
    pub total: u64,
    /// The most that the work on a small file of this length takes.
    pub for_file: &'a dyn Fn(u64) -> u64,
}

/// As [`super::for_each`], with the same outputs and messages, but small files are done side by side.
pub fn for_each_at_once(
    settings: &Settings,
    budget: Budget,
    work: impl Fn(&mut Input, &mut Output) -> Result<()> + Sync,
) -> Result<()> {
    let (mut run, mut round) = (Run::new(settings), Round::default());
    let finish = |round: &mut Round, run: &mut Run| mem::take(round).run(run, &budget, &work);
    walk::visit(settings, |path, visit| match visit {
        // What a directory holds may depend on the files before it.
        Visit::Tree => finish(&mut round, &mut run),
        Visit::Failure(error) => {
            finish(&mut round, &mut run);
            run.report(path, Err(error));
        }
        Visit::Input(source) => {
            if round.admit(settings, path, source) {
                return;
            }
            let was_empty = round.jobs.is_empty();
            finish(&mut round, &mut run);
            if was_empty || !round.admit(settings, path, source) {
                run.alone(path, source, &work);
            }
        }
    });
    finish(&mut round, &mut run);
    run.end()
}

struct Job {
    path: PathBuf,
    source: Source,
    len: u64,
}

/// A job's success: its messages, and what `--rm` has left to do.
type Success = (String, Option<Removal>);

/// A directory's device and inode.
type Identity = (u64, u64);

#[derive(Default)]
struct Round {
    jobs: Vec<Job>,
    bytes: u64,
    /// The inputs and outputs, by whatever path. The names are in lower case, as some file systems have them.
    entries: HashSet<(Identity, OsString)>,
    latest_directory: Option<(PathBuf, Identity)>,
}

impl Round {
    /// Takes a small regular file, if there is room and its result cannot depend on another job's.
    fn admit(&mut self, settings: &Settings, path: &Path, source: Source) -> bool {
        let Some((len, entries)) = self.examine(settings, path, source) else { return false };
        let has_room = self.jobs.len() < *MOST_FILES && self.bytes + len <= MOST_BYTES;
        if !has_room || entries.iter().any(|entry| self.entries.contains(entry)) {
            return false;
        }
        self.jobs.push(Job { path: path.into(), source, len });
        self.bytes += len;
        self.entries.extend(entries);
        true
    }

    fn examine(
        &mut self,
        settings: &Settings,
        path: &Path,
        source: Source,
    ) -> Option<(u64, [(Identity, OsString); 2])> {
        let output = match (source, names::target(settings, path).ok()?) {
            (Source::Descriptor(_), _) => return None,
            (_, Target::Derived(output)) => output,
            (_, Target::Nowhere) => path.into(),
            _ => return None,
        };
        let len = fs::symlink_metadata(path).ok().filter(|entry| entry.is_file() && entry.len() <= SMALL)?.len();
        let directory = self.identify(names::directory_of(path))?;
        let entry = |path: &Path| Some((directory, path.file_name()?.to_ascii_lowercase()));
        Some((len, [entry(path)?, entry(&output)?]))
    }

    fn identify(&mut self, directory: &Path) -> Option<Identity> {
        if self.latest_directory.as_ref().is_none_or(|(latest, _)| latest != directory) {
            self.latest_directory = fs::metadata(directory).ok().map(|it| (directory.into(), (it.dev(), it.ino())));
        }
        self.latest_directory.as_ref().map(|&(_, identity)| identity)
    }

    fn run(self, run: &mut Run, budget: &Budget, work: &(impl Fn(&mut Input, &mut Output) -> Result<()> + Sync)) {
        if self.jobs.len() < 2 || run.stdout_broken {
            return self.jobs.iter().for_each(|job| run.alone(&job.path, job.source, work));
        }
        let settings = run.settings;
        let mut successes = self.share_out(settings, budget, work);
        release_free_memory();

        let removals = successes.iter_mut().flatten().filter_map(|(_, removal)| removal.take());
        let mut synced = Removal::sync(removals.collect());
        let mut results = Vec::new();
        for success in successes {
            // Either every success has a removal or none has. They all go first, to make room for a second attempt.
            results.push(success.map(|(said, _)| {
                let (result, said_after) = held_back(|| synced.next().map_or(Ok(()), |it| it.remove(settings)));
                (said + &said_after, result)
            }));
        }
        for (job, result) in self.jobs.iter().zip(results) {
            match result {
                Some((said, result)) => {
                    to_stderr(&said);
                    run.report(&job.path, result);
                }
                None => run.alone(&job.path, job.source, work),
            }
        }
    }

    /// Does the jobs on as many threads as the budget allows.
    fn share_out(
        &self,
        settings: &Settings,
        budget: &Budget,
        work: &(impl Fn(&mut Input, &mut Output) -> Result<()> + Sync),
    ) -> Vec<Option<Success>> {
        let longest = self.jobs.iter().map(|job| job.len).max().unwrap_or(0);
        let affordable = (budget.total / (budget.for_file)(longest).max(1)).clamp(1, self.jobs.len() as u64);
        let workers = Workers::wanted(settings.options.threads).min(affordable as usize);
        let threads = if workers == 1 { settings.options.threads } else { 1 };

        let name = format!("{} and {} more", names::shown(&self.jobs[0].path), self.jobs.len() - 1);
        let display = Display::start(settings, name, PHASE, Some(self.bytes), || false);
        let reporter = display.reporter();
        let successes = Mutex::new(Vec::from_iter(self.jobs.iter().map(|_| None)));
        let bytes_done = AtomicU64::new(0);
        Workers::new(workers).for_each(self.jobs.iter().enumerate(), |(index, &Job { ref path, source, len })| {
            let allotment = Allotment { len, threads, at_once: workers };
            let (result, said) = held_back(|| process(settings, path, source, Some(allotment), work));
            successes.lock().unwrap_or_else(PoisonError::into_inner)[index] = result.ok().map(|it| (said, it));
            let done = bytes_done.fetch_add(len, Relaxed) + len;
            reporter.report(PHASE, Done::of(done, Some(self.bytes)));
        });
        successes.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}
