//! Remembers the results for streams that have been worked on, since most entries of a zip return in its next version.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use std::sync::{Arc, Mutex};

use xxhash_rust::xxh3::xxh3_128_with_seed;

/// What an entry costs beside its bytes: its place in a table that is half empty, and its allocation.
const OVERHEAD: usize = 128;

/// Bytes by the hashes of what they were made from. Threads share it, so a hit must only ever save time.
#[derive(Debug)]
pub struct Memo {
    /// Random, so that no input can be made to collide.
    seed: u64,
    generation_size: usize,
    generations: Mutex<Generations>,
}

pub type Key = [u128; 2];

/// When the young generation is full, the old one is dropped. What is used again becomes young.
#[derive(Debug, Default)]
struct Generations {
    young: HashMap<Key, Arc<[u8]>>,
    young_size: usize,
    old: HashMap<Key, Arc<[u8]>>,
}

impl Memo {
    pub fn new(memory: usize) -> Self {
        Self { seed: RandomState::new().hash_one(0), generation_size: memory / 2, generations: Mutex::default() }
    }

    pub fn resize(&mut self, memory: usize) {
        if memory / 2 < self.generation_size {
            self.generations = Mutex::default();
        }
        self.generation_size = memory / 2;
    }

    pub fn key(&self, parts: [&[u8]; 2]) -> Key {
        parts.map(|part| xxh3_128_with_seed(part, self.seed))
    }

    pub fn get(&self, key: Key) -> Option<Arc<[u8]>> {
        let mut generations = self.generations.lock().ok()?;
        if let Some(bytes) = generations.young.get(&key) {
            return Some(bytes.clone());
        }
        let bytes = generations.old.remove(&key)?;
        generations.insert(key, bytes.clone(), self.generation_size);
        Some(bytes)
    }

    pub fn put(&self, key: Key, bytes: &[u8]) {
        if bytes.len() + OVERHEAD <= self.generation_size / 4
            && let Ok(mut generations) = self.generations.lock()
        {
            generations.insert(key, bytes.into(), self.generation_size);
        }
    }
}

impl Generations {
    fn insert(&mut self, key: Key, bytes: Arc<[u8]>, generation_size: usize) {
        if self.young_size + bytes.len() + OVERHEAD > generation_size {
            (self.old, self.young_size) = (std::mem::take(&mut self.young), 0);
        }
        self.young_size += bytes.len() + OVERHEAD;
        self.young.insert(key, bytes);
    }
}
