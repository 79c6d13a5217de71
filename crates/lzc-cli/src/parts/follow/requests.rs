//! The intervals of text that are still wanted, in a queue that gives the last one first.
//!
//! They wait unsorted in buckets by position. A long copy hands its requests on in order, so sorting a bucket costs
//! little, and only those that fall into the open bucket need a heap.

use std::collections::{BTreeMap, BinaryHeap};

/// The bytes of text in a bucket.
const BUCKET: u64 = 64 << 10;
/// So many buckets are found without a search.
const HINTS: usize = 2048;

/// `len` bytes of text before `end`, which belong at `place` in the result. Of two that end alike, the longer is greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Request {
    pub end: u64,
    pub len: u32,
    pub place: u32,
}

impl Request {
    #[inline(always)]
    pub fn start(self) -> u64 {
        self.end - u64::from(self.len)
    }

    #[inline(always)]
    pub fn place_of(self, position: u64) -> u32 {
        self.place + (position - self.start()) as u32
    }

    /// Takes off the part from `position` on.
    #[inline(always)]
    pub fn split_off(&mut self, position: u64) -> Self {
        let part = Self { end: self.end, len: (self.end - position) as u32, place: self.place_of(position) };
        (self.end, self.len) = (position, self.len - part.len);
        part
    }
}

#[derive(Debug)]
pub(super) struct Requests {
    /// The number of the open bucket, what it held when it was opened, and what has come since.
    open: u64,
    sorted: Vec<Request>,
    late: BinaryHeap<Request>,
    buckets: Vec<Vec<Request>>,
    /// The index of each closed bucket by its number, and of a recent one by the low bits of that.
    by_number: BTreeMap<u64, usize>,
    hints: Box<[(u64, usize); HINTS]>,
    unused: Vec<usize>,
    capacity: usize,
}

impl Requests {
    pub fn new() -> Self {
        Self {
            open: u64::MAX / BUCKET,
            sorted: Vec::new(),
            late: BinaryHeap::new(),
            buckets: Vec::new(),
            by_number: BTreeMap::new(),
            hints: Box::new([(u64::MAX, 0); HINTS]),
            unused: Vec::new(),
            capacity: 0,
        }
    }

    pub fn memory(&self) -> usize {
        // A sort takes as much again as its bucket.
        (self.capacity + self.sorted.capacity() + self.late.capacity()) * size_of::<Request>() + 96 * self.buckets.len()
    }

    /// Adds a request that is not empty. It must not end beyond the floor of a pop that gave nothing since.
    #[inline(always)]
    pub fn push(&mut self, request: Request) {
        let number = (request.end - 1) / BUCKET;
        if number == self.open {
            return self.late.push(request);
        }
        let index = match self.hints[number as usize % HINTS] {
            (hinted, index) if hinted == number => index,
            _ => self.find_or_add(number),
        };
        let bucket = &mut self.buckets[index];
        if bucket.len() == bucket.capacity() {
            bucket.reserve(1);
            self.capacity += bucket.capacity() - bucket.len();
        }
        bucket.push(request);
    }

    #[inline(never)]
    fn find_or_add(&mut self, number: u64) -> usize {
        let index = *self.by_number.entry(number).or_insert_with(|| {
            self.unused.pop().unwrap_or_else(|| {
                self.buckets.push(Vec::new());
                self.buckets.len() - 1
            })
        });
        self.hints[number as usize % HINTS] = (number, index);
        index
    }

    /// Takes the last request, if it ends beyond `floor`.
    #[inline(always)]
    pub fn pop_beyond(&mut self, floor: u64) -> Option<Request> {
        loop {
            return match (self.sorted.last().copied(), self.late.peek().copied()) {
                (Some(sorted), late) if late.is_none_or(|late| late <= sorted) => {
                    if sorted.end > floor {
                        self.sorted.pop()
                    } else {
                        None
                    }
                }
                (_, Some(late)) if late.end > floor => self.late.pop(),
                (None, None) if floor / BUCKET < self.open && self.open_next(floor) => continue,
                _ => None,
            };
        }
    }

    /// Moves back by `distance` the last requests, as long as each lies within `floor..` and overlaps no other. Their
    /// sources must end at `floor` or before. Returns how many it has moved.
    #[inline(always)]
    pub fn move_back(&mut self, floor: u64, distance: u64) -> u64 {
        if (self.sorted.last().map_or(0, |last| last.end).saturating_sub(distance + 1)) / BUCKET == self.open {
            return 0;
        }
        let floor = floor.max(self.late.peek().map_or(0, |late| late.end));
        let sorted = std::mem::take(&mut self.sorted);
        let mut left = sorted.len();
        while let [.., before, last] = sorted[..left]
            && last.start() >= floor.max(before.end)
        {
            self.push(Request { end: last.end - distance, ..last });
            left -= 1;
        }
        self.sorted = sorted;
        self.sorted.drain(left..).len() as u64
    }

    /// Opens the last bucket, if it may have a request that ends beyond `floor`.
    #[inline(never)]
    fn open_next(&mut self, floor: u64) -> bool {
        let Some(last) = self.by_number.last_entry().filter(|last| *last.key() >= floor / BUCKET) else { return false };
        let (number, index) = last.remove_entry();
        std::mem::swap(&mut self.sorted, &mut self.buckets[index]);
        self.sorted.sort();
        self.unused.push(index);
        self.open = number;
        true
    }
}
