//! The intervals of text that are still wanted, in a queue that gives the last one first.
//!
//! They wait in buckets by position, and only those that fall into the open bucket need a heap. A long copy hands its
//! requests on in order and without overlap. They stay so, in the bucket's *line*, and move through the next long copy
//! in bulk. A version that has been edited all over sends a request for each edit through every version before it.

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

    #[inline(always)]
    pub fn moved_back(self, distance: u64) -> Self {
        Self { end: self.end - distance, ..self }
    }

    #[inline(always)]
    fn bucket(self) -> u64 {
        (self.end - 1) / BUCKET
    }

    /// Takes off the part from `position` on.
    #[inline(always)]
    pub fn split_off(&mut self, position: u64) -> Self {
        let part = Self { end: self.end, len: (self.end - position) as u32, place: self.place_of(position) };
        (self.end, self.len) = (position, self.len - part.len);
        part
    }
}

#[derive(Debug, Default)]
struct Bucket {
    /// The last first. None overlaps another.
    line: Vec<Request>,
    /// All others. In the open bucket they are sorted.
    strays: Vec<Request>,
}

impl Bucket {
    fn capacity(&self) -> usize {
        self.line.capacity() + self.strays.capacity()
    }
}

#[derive(Debug)]
pub(super) struct Requests {
    /// The number of the open bucket, what it held when it was opened, and what has come since.
    open_number: u64,
    open: Bucket,
    late: BinaryHeap<Request>,
    /// How many of its line have been taken.
    taken: usize,
    buckets: Vec<Bucket>,
    /// The index of each closed bucket by its number, and of a recent one by the low bits of that.
    by_number: BTreeMap<u64, usize>,
    hints: Box<[(u64, usize); HINTS]>,
    unused: Vec<usize>,
    capacity: usize,
}

impl Requests {
    pub fn new() -> Self {
        Self {
            open_number: u64::MAX / BUCKET,
            open: Bucket::default(),
            late: BinaryHeap::new(),
            taken: 0,
            buckets: Vec::new(),
            by_number: BTreeMap::new(),
            hints: Box::new([(u64::MAX, 0); HINTS]),
            unused: Vec::new(),
            capacity: 0,
        }
    }

    pub fn memory(&self) -> usize {
        // A sort takes as much again as what it sorts.
        let requests = self.capacity + self.open.strays.capacity() + self.late.capacity();
        requests * size_of::<Request>() + 2 * size_of::<(u64, Bucket, u64)>() * self.buckets.len()
    }

    /// Adds a request that is not empty. It must not end beyond the floor of a pop that gave nothing since.
    #[inline(always)]
    pub fn push(&mut self, request: Request) {
        if request.bucket() == self.open_number {
            return self.late.push(request);
        }
        self.change(request.bucket(), |bucket| bucket.strays.push(request));
    }

    /// The same for one that comes out of a long copy.
    #[inline(always)]
    pub fn push_in_line(&mut self, request: Request) {
        if request.bucket() == self.open_number {
            return self.late.push(request);
        }
        self.line_up(&[request], 0);
    }

    /// Adds a line that falls into one closed bucket once it has moved back by `distance`. What is in its way strays.
    #[inline(always)]
    fn line_up(&mut self, requests: &[Request], distance: u64) {
        let first = requests[0].moved_back(distance);
        self.change(first.bucket(), |Bucket { line, strays }| {
            while let Some(in_the_way) = line.pop_if(|last| last.start() < first.end) {
                strays.push(in_the_way);
            }
            line.extend(requests.iter().map(|request| request.moved_back(distance)));
        });
    }

    /// Changes a closed bucket, and counts the room that it takes.
    #[inline(always)]
    fn change(&mut self, number: u64, change: impl FnOnce(&mut Bucket)) {
        let index = match self.hints[number as usize % HINTS] {
            (hinted, index) if hinted == number => index,
            _ => self.find_or_add(number),
        };
        let bucket = &mut self.buckets[index];
        let before = bucket.capacity();
        change(bucket);
        self.capacity += bucket.capacity() - before;
    }

    #[inline(never)]
    fn find_or_add(&mut self, number: u64) -> usize {
        let index = *self.by_number.entry(number).or_insert_with(|| {
            self.unused.pop().unwrap_or_else(|| {
                self.buckets.push(Bucket::default());
                self.buckets.len() - 1
            })
        });
        self.hints[number as usize % HINTS] = (number, index);
        index
    }

    /// Where the last request of the line ends, the last stray and the last late one. Where there is none, that is 0.
    #[inline(always)]
    fn last_ends(&self) -> [u64; 3] {
        let end = |request: Option<&Request>| request.map_or(0, |request| request.end);
        [end(self.open.line.get(self.taken)), end(self.open.strays.last()), end(self.late.peek())]
    }

    /// Takes the last request, if it ends beyond `floor`.
    #[inline(always)]
    pub fn pop_beyond(&mut self, floor: u64) -> Option<Request> {
        loop {
            let [lined, stray, late] = self.last_ends();
            return match lined.max(stray).max(late) {
                0 if floor / BUCKET < self.open_number && self.open_next(floor) => continue,
                last if last <= floor => None,
                last if last == lined => {
                    self.taken += 1;
                    Some(self.open.line[self.taken - 1])
                }
                last if last == stray => self.open.strays.pop(),
                _ => self.late.pop(),
            };
        }
    }

    /// Moves back by `distance` the last requests, as long as each lies within `floor..` and overlaps no other. Their
    /// sources must end at `floor` or before. Returns how many it has moved.
    #[inline(always)]
    pub fn move_back(&mut self, floor: u64, distance: u64) -> u64 {
        let [lined, stray, late] = self.last_ends();
        let floor = floor.max(stray).max(late).max(self.open_number * BUCKET);
        if lined <= floor || (lined - distance - 1) / BUCKET == self.open_number {
            return 0;
        }
        let line = std::mem::take(&mut self.open.line);
        let count = leading(&line[self.taken..], |request| request.start() >= floor);
        let mut moving = &line[self.taken..][..count];
        while let Some(first) = moving.first() {
            let bucket_start = first.moved_back(distance).bucket() * BUCKET + distance;
            let together = match moving.last() {
                Some(last) if last.end > bucket_start => moving.len(),
                _ => leading(moving, |request| request.end > bucket_start),
            };
            self.line_up(&moving[..together], distance);
            moving = &moving[together..];
        }
        (self.open.line, self.taken) = (line, self.taken + count);
        count as u64
    }

    /// Opens the last bucket, if it may have a request that ends beyond `floor`.
    #[inline(never)]
    fn open_next(&mut self, floor: u64) -> bool {
        let Some(last) = self.by_number.last_entry().filter(|last| *last.key() >= floor / BUCKET) else { return false };
        let (number, index) = last.remove_entry();
        self.open.line.clear();
        std::mem::swap(&mut self.open, &mut self.buckets[index]);
        self.open.strays.sort();
        self.unused.push(index);
        (self.open_number, self.taken) = (number, 0);
        true
    }
}

/// Like `partition_point`. It reads in order what is to be moved anyway, where a binary search would miss the cache.
#[inline(always)]
fn leading(line: &[Request], is_leading: impl Fn(&Request) -> bool) -> usize {
    const GROUP: usize = 8;
    let passed = GROUP * line.as_chunks::<GROUP>().0.iter().take_while(|[.., last]| is_leading(last)).count();
    passed + line[passed..].iter().take(GROUP - 1).filter(|request| is_leading(request)).count()
}
