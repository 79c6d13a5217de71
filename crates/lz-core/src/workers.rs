//! The threads of one run.

use std::num::NonZero;

use rayon::iter::{ParallelBridge, ParallelIterator};
use rayon::{ThreadPool, ThreadPoolBuilder};

/// More threads than this gain little on work bound by memory, and each one's stack and heap count against the budget.
const MOST_THREADS: usize = 16;

/// A thread pool, or the calling thread alone.
#[derive(Debug)]
pub struct Workers {
    pool: Option<ThreadPool>,
}

impl Workers {
    /// Up to `threads` threads; 0 means one a core. If the system refuses them, the calling thread does the work.
    pub fn new(threads: usize) -> Self {
        let threads = Self::wanted(threads);
        let builder = ThreadPoolBuilder::new().num_threads(threads.min(MOST_THREADS));
        Self { pool: (threads > 1).then(|| builder.build().ok()).flatten() }
    }

    /// The number that an option of `threads` stands for: 0 means one a core.
    pub fn wanted(threads: usize) -> usize {
        match threads {
            0 => std::thread::available_parallelism().map_or(1, NonZero::get),
            threads => threads,
        }
    }

    /// How many tasks run at once.
    pub fn count(&self) -> usize {
        self.pool.as_ref().map_or(1, ThreadPool::current_num_threads)
    }

    /// Runs `task` on every item, in any order.
    pub fn for_each<T: Send>(&self, items: impl Iterator<Item = T> + Send, task: impl Fn(T) + Send + Sync) {
        match &self.pool {
            Some(pool) => pool.install(|| items.par_bridge().for_each(task)),
            None => items.for_each(task),
        }
    }

    /// Runs both tasks in the pool. The thread that finishes first helps with the other's [`Workers::for_each`].
    pub fn both<A: Send, B: Send>(&self, a: impl FnOnce() -> A + Send, b: impl FnOnce() -> B + Send) -> (A, B) {
        match &self.pool {
            Some(pool) => pool.join(a, b),
            None => (a(), b()),
        }
    }

    /// Runs `here` on the calling thread while the pool runs `elsewhere`. Alone, it runs `here` first.
    pub fn join<A, B: Send>(&self, here: impl FnOnce() -> A, elsewhere: impl FnOnce() -> B + Send) -> (A, B) {
        let Some(pool) = &self.pool else {
            return (here(), elsewhere());
        };
        let mut theirs = None;
        let ours = pool.in_place_scope(|scope| {
            scope.spawn(|_| theirs = Some(elsewhere()));
            here()
        });
        (ours, theirs.expect("a scope waits for what it spawned"))
    }
}
