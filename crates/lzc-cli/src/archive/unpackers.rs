//! Reads the streams of coming blocks on other threads, while the decoder's own thread makes the copies.

use std::collections::VecDeque;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lz_core::internal::{HUGE_PAGE, SharedWorkers, touch};

use crate::codes::{StreamReader, Streams};
use crate::format::{BlockHeader, Damage, Kind};

/// The copies are made in order, and this many threads, with the one that makes them, keep ahead of that.
const MOST_THREADS: usize = 4;
/// A smaller payload is read sooner than it is handed over.
const LEAST_SHARED_PAYLOAD: usize = 8 << 10;

/// A block on its way through the decoder. The buffers are used again for later blocks.
#[derive(Debug, Default)]
pub(super) struct Buffers {
    pub payload: Vec<u8>,
    pub streams: Streams,
}

type Unpacked = Result<Buffers, Damage>;

/// A block whose streams may not have been read yet.
#[derive(Debug)]
pub(super) enum Submitted {
    Kept(BlockHeader, Buffers),
    Shared(Receiver<Unpacked>),
}

#[derive(Debug)]
struct Waiting {
    header: BlockHeader,
    buffers: Buffers,
    reply: SyncSender<Unpacked>,
}

impl Waiting {
    fn unpack(self, reader: &mut StreamReader) {
        // Nobody waits for the reply if the decoder was dropped.
        let _ = self.reply.send(unpack(reader, self.header, self.buffers));
    }
}

fn unpack(reader: &mut StreamReader, header: BlockHeader, mut buffers: Buffers) -> Unpacked {
    if header.kind == Kind::Streams {
        reader.read(&buffers.payload, header.size, &mut buffers.streams)?;
    }
    Ok(buffers)
}

#[derive(Debug, Default)]
struct Queue {
    blocks: VecDeque<Waiting>,
    /// One for each thread that may start to help.
    idle_readers: Vec<StreamReader>,
}

#[derive(Debug)]
pub(super) struct Unpackers {
    pub workers: SharedWorkers,
    /// How many of them unpack. They are counted at the first block that is worth sharing.
    threads: Option<usize>,
    queue: Arc<Mutex<Queue>>,
    reader: StreamReader,
}

impl Unpackers {
    pub fn new(threads: usize) -> Self {
        Self {
            workers: SharedWorkers::new(threads),
            threads: None,
            queue: Arc::default(),
            reader: StreamReader::default(),
        }
    }

    /// How many blocks under way keep the threads busy.
    pub fn depth(&self) -> usize {
        match self.threads.unwrap_or(1) {
            1 => 1,
            threads => threads + 1,
        }
    }

    pub fn submit(&mut self, header: BlockHeader, buffers: Buffers) -> Submitted {
        if header.kind != Kind::Streams || header.payload_size < LEAST_SHARED_PAYLOAD || self.threads() == 1 {
            return Submitted::Kept(header, buffers);
        }
        let ((reply, unpacked), queue) = (sync_channel(1), Arc::clone(&self.queue));
        let idle_reader = {
            let mut queue = lock(&queue);
            queue.blocks.push_back(Waiting { header, buffers, reply });
            queue.idle_readers.pop()
        };
        if let Some(reader) = idle_reader {
            self.workers.get().spawn(move || help(&queue, reader));
        }
        Submitted::Shared(unpacked)
    }

    /// Runs `decode`, for a block that cannot be shared, while another thread takes the page faults of `unused`.
    pub fn touch_beside<R>(&mut self, header: BlockHeader, unused: &mut [u8], decode: impl FnOnce() -> R) -> R {
        if header.payload_size < LEAST_SHARED_PAYLOAD || unused.len() < HUGE_PAGE || self.threads() == 1 {
            return decode();
        }
        self.workers.get().beside(decode, std::iter::once(unused), touch)
    }

    /// Waits for a block, and meanwhile takes on those that no other thread has begun.
    pub fn claim(&mut self, submitted: Submitted) -> Unpacked {
        let reply = match submitted {
            Submitted::Kept(header, buffers) => return unpack(&mut self.reader, header, buffers),
            Submitted::Shared(reply) => reply,
        };
        loop {
            if let Ok(unpacked) = reply.try_recv() {
                return unpacked;
            }
            let waiting = lock(&self.queue).blocks.pop_front();
            match waiting {
                Some(waiting) => waiting.unpack(&mut self.reader),
                None => return reply.recv().expect("every block is answered"),
            }
        }
    }

    fn threads(&mut self) -> usize {
        *self.threads.get_or_insert_with(|| {
            let threads = self.workers.get().count().min(MOST_THREADS);
            lock(&self.queue).idle_readers.resize_with(threads - 1, StreamReader::default);
            threads
        })
    }
}

/// Unpacks blocks until none waits.
fn help(queue: &Mutex<Queue>, mut reader: StreamReader) {
    loop {
        let mut queue = lock(queue);
        let Some(waiting) = queue.blocks.pop_front() else { return queue.idle_readers.push(reader) };
        drop(queue);
        waiting.unpack(&mut reader);
    }
}

/// No holder of the lock leaves the queue half changed.
fn lock(queue: &Mutex<Queue>) -> MutexGuard<'_, Queue> {
    queue.lock().unwrap_or_else(PoisonError::into_inner)
}
