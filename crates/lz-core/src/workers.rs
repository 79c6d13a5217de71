//! The threads of one run.

use std::num::NonZero;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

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
        let builder = ThreadPoolBuilder::new().num_threads(threads);
        Self { pool: (threads > 1).then(|| builder.build().ok()).flatten() }
    }

    /// How many threads an option of `threads` leads to: 0 means one a core.
    pub fn wanted(threads: usize) -> usize {
        let cores = || std::thread::available_parallelism().map_or(1, NonZero::get);
        MOST_THREADS.min(if threads == 0 { cores() } else { threads })
    }

    /// How many tasks run at once.
    pub fn count(&self) -> usize {
        self.pool.as_ref().map_or(1, ThreadPool::current_num_threads)
    }

    /// Runs `task` on every item. They start in order, and may end in any.
    pub fn for_each<T>(&self, items: impl Iterator<Item = T> + Send, task: impl Fn(T) + Sync) {
        self.beside(|| (), items, task);
    }

    /// Runs `here` on the calling thread while the others start on the items, and then takes its share of those.
    ///
    /// The caller counts as one of the threads. With one more than there are cores, short rounds leave a core idle.
    pub fn beside<R, T>(
        &self,
        here: impl FnOnce() -> R,
        items: impl Iterator<Item = T> + Send,
        task: impl Fn(T) + Sync,
    ) -> R {
        let items = Mutex::new(items.fuse());
        let drain = || std::iter::from_fn(|| items.lock().ok()?.next()).for_each(&task);
        let own_part = || (here(), drain()).0;
        match &self.pool {
            Some(pool) => pool.in_place_scope(|scope| {
                (1..self.count()).for_each(|_| scope.spawn(|_| drain()));
                own_part()
            }),
            None => own_part(),
        }
    }

    /// Like [`Workers::beside`], and then passes the items to `in_turn` one at a time and in order.
    ///
    /// Any thread that ends a task does that for all the items that are ready, unless another is at it already.
    pub(crate) fn beside_in_turn<R, T: Send>(
        &self,
        here: impl FnOnce() -> R,
        items: &mut [T],
        task: impl Fn(&mut T) + Sync,
        in_turn: impl FnMut(&mut T) + Send,
    ) -> R {
        let ready: Vec<Mutex<Option<&mut T>>> = items.iter().map(|_| Mutex::default()).collect();
        let turns = Mutex::new((0, in_turn));
        let take_turns = || {
            let Ok(mut turns) = turns.try_lock() else { return };
            while let Some(item) = ready.get(turns.0).and_then(|slot| slot.lock().ok()?.take()) {
                (turns.1)(item);
                turns.0 += 1;
            }
        };
        let outcome = self.beside(here, items.iter_mut().zip(&ready), |(item, slot)| {
            task(item);
            if let Ok(mut slot) = slot.lock() {
                *slot = Some(item);
            }
            take_turns();
        });
        // An item may have become ready just as the thread that took turns found none.
        take_turns();
        outcome
    }

    /// Runs `task` on every item, and gives the results to `take` in order, on the calling thread and between its tasks.
    ///
    /// After a failure of `take`, no more tasks are started.
    pub fn map_in_order<T: Sync, U: Send, E>(
        &self,
        items: &[T],
        task: impl Fn(&T) -> U + Sync,
        mut take: impl FnMut(&T, U) -> Result<(), E>,
    ) -> Result<(), E> {
        let (started, mut taken) = (AtomicUsize::new(0), 0);
        let results: Vec<Mutex<Option<U>>> = items.iter().map(|_| Mutex::default()).collect();
        let run_one = || {
            let index = started.fetch_add(1, Relaxed);
            let result = task(items.get(index)?);
            *results[index].lock().ok()? = Some(result);
            Some(())
        };
        let mut take_ready = || {
            while let Some(result) = results.get(taken).and_then(|slot| slot.lock().ok()?.take()) {
                take(&items[taken], result).inspect_err(|_| started.store(items.len(), Relaxed))?;
                taken += 1;
            }
            Ok(())
        };
        let here = || std::iter::from_fn(run_one).try_for_each(|()| take_ready());
        self.beside(here, 1..self.count(), |_| while run_one().is_some() {})?;
        take_ready()
    }

    /// Starts `task` in the pool and does not wait for it. The calling thread alone runs it at once.
    pub fn spawn(&self, task: impl FnOnce() + Send + 'static) {
        match &self.pool {
            Some(pool) => pool.spawn(task),
            None => task(),
        }
    }

    /// Runs both tasks in the pool. The thread that finishes first helps with the other's [`Workers::for_each`].
    pub fn both<A: Send, B: Send>(&self, a: impl FnOnce() -> A + Send, b: impl FnOnce() -> B + Send) -> (A, B) {
        match &self.pool {
            Some(pool) => pool.join(a, b),
            None => (a(), b()),
        }
    }

    /// Like [`Workers::both`], but `pinned` runs on the same thread each time, so only one heap keeps what it has freed.
    ///
    /// It waits for every thread of the pool, so none may be busy with another task.
    pub(crate) fn both_pinned<A: Send>(&self, pinned: impl FnOnce() -> A + Send, other: impl FnOnce() + Send) -> A {
        fn run_once<R>(task: &Mutex<Option<impl FnOnce() -> R>>) -> Option<R> {
            let task = task.lock().ok()?.take()?;
            Some(task())
        }
        let Some(pool) = &self.pool else { return (pinned(), other()).0 };
        let (pinned, other) = (Mutex::new(Some(pinned)), Mutex::new(Some(other)));
        let mut results = pool.broadcast(|thread| match thread.index() {
            0 => run_once(&pinned),
            _ => run_once(&other).and(None),
        });
        results.swap_remove(0).expect("the first thread has run its task")
    }
}

/// Workers that are started at their first use, since even counting the cores reads several files. Clones share them.
#[derive(Clone, Debug)]
pub struct SharedWorkers {
    threads: usize,
    workers: Arc<OnceLock<Workers>>,
}

impl SharedWorkers {
    /// `threads` is as for [`Workers::new`].
    pub fn new(threads: usize) -> Self {
        Self { threads, workers: Arc::default() }
    }

    /// The workers, which this may start.
    pub fn get(&self) -> &Workers {
        self.workers.get_or_init(|| Workers::new(self.threads))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn turns_and_results_come_in_order_on_any_number_of_threads() {
        for (threads, len) in [1, 2, 5].into_iter().flat_map(|threads| [0, 1, 300].map(|len| (threads, len))) {
            let (workers, mut items, mut seen) = (Workers::new(threads), Vec::from_iter(0..len), Vec::new());
            workers.beside_in_turn(|| (), &mut items, |item| *item *= 2, |item| seen.push(*item));
            assert!(seen.drain(..).eq((0..len).map(|item| 2 * item)));

            let outcome = workers.map_in_order(
                &items,
                |item| item / 2,
                |_, half| (half < 200).then(|| seen.push(half)).ok_or(half),
            );
            assert!(seen.into_iter().eq(0..len.min(200)));
            assert_eq!(outcome, if len > 200 { Err(200) } else { Ok(()) });
        }
    }
}
