//! Reads a pipe on a thread of its own, so that its writer can go on while a step is compressed.

use std::fs::File;
use std::io::{self, Read};
use std::sync::mpsc::{Receiver, Sender, channel, sync_channel};
use std::thread;

use crate::commands::system::process::{WIDE_PIPE, blocking, widen_pipe};

/// What the thread reads before it hands over.
const CHUNK: usize = WIDE_PIPE;
const STACK: usize = 128 << 10;

/// The thread is never joined: it may wait for a writer that says nothing more.
pub struct ReadAhead {
    full: Receiver<io::Result<Vec<u8>>>,
    empty: Sender<Vec<u8>>,
    chunk: io::Cursor<Vec<u8>>,
}

impl ReadAhead {
    /// Starts reading up to `memory` bytes ahead, unless the system refuses a thread.
    pub fn start(file: &File, memory: usize) -> Option<Self> {
        let file = file.try_clone().ok()?;
        widen_pipe(&file);
        // Each side has one chunk in hand.
        let ((filled, full), (empty, emptied)) = (sync_channel((memory / CHUNK).saturating_sub(2)), channel());
        let read = move || loop {
            let mut chunk: Vec<u8> = emptied.try_recv().unwrap_or_default();
            chunk.resize(CHUNK, 0);
            let (mut len, mut outcome) = (0, Ok(1));
            while len < CHUNK && matches!(outcome, Ok(1..)) {
                outcome = blocking(&file, libc::POLLIN, |mut file| file.read(&mut chunk[len..]));
                len += outcome.as_ref().map_or(0, |&got| got);
            }
            chunk.truncate(len);
            if filled.send(Ok(chunk)).is_err() || len < CHUNK {
                if let Err(error) = outcome {
                    let _ = filled.send(Err(error));
                }
                return;
            }
        };
        thread::Builder::new().stack_size(STACK).spawn(read).ok()?;
        Some(Self { full, empty, chunk: io::Cursor::default() })
    }
}

impl Read for ReadAhead {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.chunk.position() == self.chunk.get_ref().len() as u64 {
            // Once the thread has ended, the chunk is simply freed.
            let _ = self.empty.send(std::mem::take(&mut self.chunk).into_inner());
            let Ok(chunk) = self.full.recv() else { return Ok(0) };
            self.chunk = io::Cursor::new(chunk?);
        }
        self.chunk.read(buffer)
    }
}
