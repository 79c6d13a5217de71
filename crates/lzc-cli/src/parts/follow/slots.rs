//! Gives some pages of a long text a slot each in a short array.

use std::collections::BTreeMap;
use std::ops::Range;

/// The bytes of text in a page. Smaller pages would hold less garbage around short phrases, and slow long ones.
pub(super) const PAGE: u64 = 1024;
/// The pages in a shelf.
const SHELF: u64 = 1024;
/// So many shelves are found without a search.
const HINTS: usize = 4096;

/// Each page's slot plus 1, or 0.
#[derive(Debug)]
struct Shelf {
    number: u64,
    used: u32,
    slots: Box<[u32; SHELF as usize]>,
}

#[derive(Debug)]
pub(super) struct Slots {
    shelves: Vec<Shelf>,
    /// The index of each shelf in use by its number, and of a recent one by the low bits of that.
    by_number: BTreeMap<u64, u32>,
    hints: Box<[(u64, u32); HINTS]>,
    free_shelves: Vec<u32>,
    free_slots: Vec<u32>,
    /// The most slots that have been in use at once.
    most: usize,
}

/// In a hint: the shelf has no page.
const NO_SHELF: u32 = u32::MAX;

impl Slots {
    pub fn new() -> Self {
        let (shelves, by_number, hints) = (Vec::new(), BTreeMap::new(), Box::new([(u64::MAX, NO_SHELF); HINTS]));
        Self { shelves, by_number, hints, free_shelves: Vec::new(), free_slots: Vec::new(), most: 0 }
    }

    pub fn most(&self) -> usize {
        self.most
    }

    /// The memory that the map has taken, with `each` bytes for a slot.
    pub fn memory(&self, each: usize) -> u64 {
        (self.shelves.len() * (4 * SHELF as usize + 4 * size_of::<Shelf>())) as u64
            + self.most as u64 * (each as u64 + 8)
    }

    #[inline(always)]
    fn shelf_of(&mut self, page: u64) -> u32 {
        let number = page / SHELF;
        let hint = &mut self.hints[number as usize % HINTS];
        if hint.0 != number {
            *hint = (number, self.by_number.get(&number).copied().unwrap_or(NO_SHELF));
        }
        hint.1
    }

    #[inline(always)]
    pub fn get(&mut self, page: u64) -> Option<usize> {
        let shelf = self.shelf_of(page) as usize;
        (self.shelves.get(shelf)?.slots[(page % SHELF) as usize] as usize).checked_sub(1)
    }

    /// Gives a slot to a page that has none.
    pub fn add(&mut self, page: u64) -> usize {
        let (mut index, number) = (self.shelf_of(page), page / SHELF);
        if index == NO_SHELF {
            index = self.free_shelves.pop().unwrap_or_else(|| {
                self.shelves.push(Shelf { number, used: 0, slots: Box::new([0; _]) });
                self.shelves.len() as u32 - 1
            });
            self.by_number.insert(number, index);
            (self.shelves[index as usize].number, self.hints[number as usize % HINTS]) = (number, (number, index));
        }
        let slot = self.free_slots.pop().map_or(self.most, |slot| slot as usize);
        let shelf = &mut self.shelves[index as usize];
        (shelf.slots[(page % SHELF) as usize], shelf.used) = (slot as u32 + 1, shelf.used + 1);
        self.most = self.most.max(slot + 1);
        slot
    }

    /// Frees the slot of a page that has one.
    pub fn remove(&mut self, page: u64) {
        let index = self.shelf_of(page);
        let shelf = &mut self.shelves[index as usize];
        self.free_slots.push(std::mem::take(&mut shelf.slots[(page % SHELF) as usize]) - 1);
        shelf.used -= 1;
        if shelf.used == 0 {
            self.by_number.remove(&shelf.number);
            self.hints[shelf.number as usize % HINTS].1 = NO_SHELF;
            self.free_shelves.push(index);
        }
    }

    /// The last page before `end` that has a slot, and that slot.
    pub fn last_before(&self, end: u64) -> Option<(u64, usize)> {
        self.by_number.range(..end.div_ceil(SHELF)).rev().find_map(|(&number, &index)| {
            let slots = &self.shelves[index as usize].slots[..SHELF.min(end - number * SHELF) as usize];
            let page = slots.iter().rposition(|&slot| slot != 0)?;
            Some((number * SHELF + page as u64, slots[page] as usize - 1))
        })
    }
}

/// The parts of `range` that lie in one page each.
#[inline(always)]
pub(super) fn by_page(range: Range<u64>) -> impl DoubleEndedIterator<Item = Range<u64>> {
    let pages = range.start / PAGE..if range.is_empty() { 0 } else { range.end.div_ceil(PAGE) };
    pages.map(move |page| range.start.max(page * PAGE)..range.end.min((page + 1) * PAGE))
}

/// A part of a page, cut where the bytes `distance` before it pass from one page to the next. The first may be empty.
#[inline(always)]
pub(super) fn by_source_page(part: Range<u64>, distance: u64) -> [Range<u64>; 2] {
    let cut = part.start.max((part.end - 1 - distance) / PAGE * PAGE + distance);
    [part.start..cut, cut..part.end]
}

/// Pages, in runs.
#[derive(Debug, Default)]
pub(super) struct PageRuns(Vec<Range<u64>>);

impl PageRuns {
    pub fn add(&mut self, page: u64) {
        match self.0.last_mut() {
            Some(run) if run.start == page + 1 => run.start = page,
            Some(run) if run.end == page => run.end += 1,
            _ => self.0.push(page..page + 1),
        }
    }

    pub fn pages(&self) -> impl DoubleEndedIterator<Item = u64> {
        self.0.iter().flat_map(Range::clone)
    }

    pub fn memory(&self) -> usize {
        self.0.capacity() * size_of::<Range<u64>>()
    }
}
