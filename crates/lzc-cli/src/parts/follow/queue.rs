//! The intervals of text that are still wanted, in a queue that gives the last one first.
//!
//! They wait in buckets by position, and only those that fall into the open bucket need a heap. A long copy hands its
//! requests on in order and without overlap. They stay so, in the bucket's *line*, and move through the next long copy
//! in bulk. A version that has been edited all over sends a request for each edit through every version before it.

use std::collections::{BTreeMap, BinaryHeap};

use lz_core::internal::{Growing, OutOfMemory};

use super::request::Request;
use super::stacks::{Stack, Stacks};

/// The bytes of text in a bucket.
const BUCKET: u64 = 64 << 10;
/// So many buckets are found without a search.
const HINTS: usize = 2048;

#[inline(always)]
fn bucket_of(request: Request) -> u64 {
    (request.end - 1) / BUCKET
}

#[derive(Clone, Copy, Debug, Default)]
struct Bucket {
    /// The first is on top. None overlaps another.
    line: Stack,
    /// All others, in no order.
    strays: Stack,
}

#[derive(Debug)]
pub(super) struct Queue {
    /// The number of the open bucket, what it held when it was opened, both sorted, and what has come since.
    open: u64,
    line: Vec<Request>,
    strays: Vec<Request>,
    late: BinaryHeap<Request>,
    stacks: Stacks,
    buckets: Vec<Bucket>,
    /// The index of each closed bucket by its number, and of a recent one by the low bits of that.
    by_number: BTreeMap<u64, usize>,
    hints: Box<[(u64, usize); HINTS]>,
    unused: Vec<usize>,
}

impl Queue {
    pub fn new() -> Self {
        Self {
            open: u64::MAX / BUCKET,
            line: Vec::new(),
            strays: Vec::new(),
            late: BinaryHeap::new(),
            stacks: Stacks::default(),
            buckets: Vec::new(),
            by_number: BTreeMap::new(),
            hints: Box::new([(u64::MAX, 0); HINTS]),
            unused: Vec::new(),
        }
    }

    pub fn memory(&self) -> usize {
        // A sort takes as much again as what it sorts.
        let open = self.line.capacity() + 2 * self.strays.capacity() + self.late.capacity();
        self.stacks.memory() + open * size_of::<Request>() + 2 * size_of::<(u64, Bucket, u64)>() * self.buckets.len()
    }

    /// Adds a request that is not empty. It must not end beyond the floor of a pop that gave nothing since.
    #[inline(always)]
    pub fn push(&mut self, request: Request) -> Result<(), OutOfMemory> {
        if bucket_of(request) == self.open {
            self.late.push(request);
            return Ok(());
        }
        let index = self.index_of(bucket_of(request));
        self.stacks.push(&mut self.buckets[index].strays, request)
    }

    /// The same for one that comes out of a long copy.
    #[inline(always)]
    pub fn push_in_line(&mut self, request: Request) -> Result<(), OutOfMemory> {
        if bucket_of(request) == self.open { self.push(request) } else { self.line_up(&[request], 0) }
    }

    /// Adds a line that falls into one closed bucket once it has moved back by `distance`. What is in its way strays.
    #[inline(always)]
    fn line_up(&mut self, requests: &[Request], distance: u64) -> Result<(), OutOfMemory> {
        let last = requests[requests.len() - 1].moved_back(distance);
        let index = self.index_of(bucket_of(last));
        let Bucket { line, strays } = &mut self.buckets[index];
        while let Some(in_the_way) = self.stacks.pop_if(line, |first| first.start() < last.end) {
            self.stacks.push(strays, in_the_way)?;
        }
        self.stacks.push_all(line, requests, distance)
    }

    #[inline(always)]
    fn index_of(&mut self, number: u64) -> usize {
        match self.hints[number as usize % HINTS] {
            (hinted, index) if hinted == number => index,
            _ => self.find_or_add(number),
        }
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
        [end(self.line.last()), end(self.strays.last()), end(self.late.peek())]
    }

    /// Takes the last request, if it ends beyond `floor`.
    #[inline(always)]
    pub fn pop_beyond(&mut self, floor: u64) -> Option<Request> {
        loop {
            let [lined, stray, late] = self.last_ends();
            return match lined.max(stray).max(late) {
                0 if floor / BUCKET < self.open && self.open_next(floor) => continue,
                last if last <= floor => None,
                last if last == lined => self.line.pop(),
                last if last == stray => self.strays.pop(),
                _ => self.late.pop(),
            };
        }
    }

    /// Moves back by `distance` the last requests, as long as each lies within `floor..` and overlaps no other. Their
    /// sources must end at `floor` or before. Returns how many it has moved.
    #[inline(always)]
    pub fn move_back(&mut self, floor: u64, distance: u64) -> Result<u64, OutOfMemory> {
        let [lined, stray, late] = self.last_ends();
        let floor = floor.max(stray).max(late).max(self.open * BUCKET);
        if lined <= floor || (lined - distance - 1) / BUCKET == self.open {
            return Ok(0);
        }
        let mut line = std::mem::take(&mut self.line);
        let mut moving = trailing(&line, |request| request.start() >= floor);
        let count = moving.len();
        while let [first, ..] = *moving {
            let bucket_start = bucket_of(moving[moving.len() - 1].moved_back(distance)) * BUCKET + distance;
            let is_inside = |request: &Request| request.end > bucket_start;
            let together = if is_inside(&first) { moving } else { trailing(moving, is_inside) };
            self.line_up(together, distance)?;
            moving = &moving[..moving.len() - together.len()];
        }
        line.truncate(line.len() - count);
        self.line = line;
        Ok(count as u64)
    }

    /// All that are left, from the last down.
    pub fn into_list(mut self) -> Result<Growing<Request>, OutOfMemory> {
        let mut list = Growing::default();
        while let Some(request) = self.pop_beyond(0) {
            list.push(request)?;
        }
        Ok(list)
    }

    /// Opens the last bucket, if it may have a request that ends beyond `floor`.
    #[inline(never)]
    fn open_next(&mut self, floor: u64) -> bool {
        let Some(last) = self.by_number.last_entry().filter(|last| *last.key() >= floor / BUCKET) else { return false };
        let (number, index) = last.remove_entry();
        let Bucket { line, strays } = std::mem::take(&mut self.buckets[index]);
        self.stacks.drain(line, |requests| self.line.extend(requests.iter().rev()));
        self.stacks.drain(strays, |requests| self.strays.extend(requests.iter().rev()));
        self.strays.sort();
        self.unused.push(index);
        self.open = number;
        true
    }
}

/// The end of `line` whose requests are all `is_taken`. A binary search would wait for each load.
#[inline(always)]
fn trailing(line: &[Request], is_taken: impl Fn(&Request) -> bool) -> &[Request] {
    const GROUP: usize = 8;
    let groups = line.as_rchunks::<GROUP>().1.iter().rev().take_while(|[first, ..]| is_taken(first)).count();
    let rest = &line[..line.len() - GROUP * groups];
    &line[rest.len() - rest.iter().rev().take(GROUP - 1).filter(|request| is_taken(request)).count()..]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_a_plain_list() {
        let (mut rng, mut moved) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..30 {
            let (mut queue, mut plain, mut end) = (Queue::new(), Vec::new(), 40 * BUCKET);
            for place in 0..1000 {
                let step = rng.u64(1..400);
                let is_stray = rng.u8(..40) == 0;
                end -= step;
                let end = if is_stray { rng.u64(30 * BUCKET..40 * BUCKET) } else { end };
                let request = Request { end, len: rng.u32(1..=step as u32 + step as u32 / 50), place };
                if rng.u8(..50) == 0 { queue.push(request) } else { queue.push_in_line(request) }.unwrap();
                plain.push(request);
            }
            while let Some(last) = queue.pop_beyond(0) {
                plain.sort();
                assert_eq!(last.end, plain[plain.len() - 1].end);
                plain.remove(plain.binary_search(&last).unwrap());
                let (len, distance) = (rng.u64(..BUCKET), rng.u64(BUCKET..3 * BUCKET));
                if last.end > 5 * BUCKET {
                    let count = queue.move_back(last.end - len, distance).unwrap() as usize;
                    for index in (plain.len() - count..plain.len()).rev() {
                        let floor = plain[..index].last().map_or(0, |before| before.end).max(last.end - len);
                        assert!(plain[index].start() >= floor);
                        plain[index] = plain[index].moved_back(distance);
                    }
                    moved += count;
                }
            }
            assert_eq!(plain, []);
        }
        assert!(moved > 5000, "{moved}");
    }
}
