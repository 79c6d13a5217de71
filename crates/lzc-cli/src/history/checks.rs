//! Checksums of the pages that lie in files which others can write.
//!
//! A copy that was compared with changed bytes would give an archive that cannot be decoded. Each page has a checksum, in
//! memory and, once that is full, in a temporary file. In case that file cannot be had, memory keeps the sums of *groups*
//! of pages, which double as needed. A page is then checked by reading its whole group.

use std::collections::VecDeque;
use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64;

use super::extent::PAGE;
use super::temporary::{TemporaryFile, TemporarySpace};

const SUM: usize = size_of::<u32>();

#[derive(Debug)]
pub(super) struct Checks {
    /// The sum of each group that has a covered position.
    sums: VecDeque<u32>,
    most_sums: usize,
    /// The bytes in a group.
    group: u64,
    covered: Range<u64>,
    /// Where the checksums of single pages go once the groups are larger, and the page that the file starts with.
    file: Option<TemporaryFile>,
    first_in_file: u64,
}

impl Checks {
    /// Checks of the bytes from `start` on, in `memory` bytes.
    pub fn new(start: u64, memory: usize, space: Option<&TemporarySpace>) -> Self {
        let (most_sums, file) = ((memory / SUM).max(3), space.map(TemporarySpace::file));
        Self { sums: VecDeque::new(), most_sums, group: PAGE as u64, covered: start..start, file, first_in_file: 0 }
    }

    /// Covers the next bytes, which end with a page.
    pub fn add(&mut self, bytes: &[u8]) {
        let mut for_file = Vec::new();
        for (position, page) in pages(self.covered.end, bytes) {
            while self.index_of(position) == self.most_sums {
                self.double_groups();
            }
            let (index, checksum) = (self.index_of(position), checksum(position, page));
            if index == self.sums.capacity() {
                self.sums.reserve_exact(index.max(64).min(self.most_sums - index));
            }
            self.sums.resize(index + 1, 0);
            self.sums[index] = self.sums[index].wrapping_add(checksum);
            if self.group > PAGE as u64 {
                for_file.push(checksum);
            }
        }
        self.covered.end += bytes.len() as u64;
        write(&mut self.file, self.covered.end / PAGE as u64 - for_file.len() as u64 - self.first_in_file, &for_file);
    }

    /// Forgets what lies before `position`, which starts a page. If that is all, the next bytes are those from there on.
    pub fn forget_before(&mut self, position: u64) {
        if position >= self.covered.end {
            self.sums.clear();
            self.covered = position..position;
        } else if position > self.covered.start {
            self.sums.drain(..self.index_of(position));
            self.covered.start = self.covered.start.max(position - position % self.group);
        }
    }

    /// Whether the pages `bytes` at `position` are as they were. `read` gives the other pages of their groups.
    pub fn hold<E>(
        &self,
        position: u64,
        bytes: &[u8],
        read: impl Fn(u64, &mut [u8]) -> Result<(), E>,
    ) -> Result<bool, E> {
        const PIECE: u64 = 16 * PAGE as u64;
        let sum_of = |position, bytes| total(pages(position, bytes).map(|(position, page)| checksum(position, page)));
        let (end, mut sum) = (position + bytes.len() as u64, sum_of(position, bytes));
        if let Some(expected) = self.sum_in_file(position..end) {
            return Ok(sum == expected);
        }
        let before = self.covered.start.max(position - position % self.group)..position;
        let after = end..self.covered.end.min(end.next_multiple_of(self.group));
        let mut others = Vec::new();
        for mut range in [before, after] {
            while !range.is_empty() {
                others.resize((range.end.min((range.start / PIECE + 1) * PIECE) - range.start) as usize, 0);
                read(range.start, &mut others)?;
                sum = pages(range.start, &others).fold(sum, |sum, (at, page)| sum.wrapping_add(checksum(at, page)));
                range.start += others.len() as u64;
            }
        }
        Ok(sum == total(self.sums.range(self.index_of(position)..=self.index_of(end - 1)).copied()))
    }

    fn index_of(&self, position: u64) -> usize {
        (position / self.group - self.covered.start / self.group) as usize
    }

    fn double_groups(&mut self) {
        let (first, sums) = (self.covered.start / self.group, self.sums.make_contiguous());
        if self.group == PAGE as u64 {
            self.first_in_file = first;
            write(&mut self.file, 0, sums);
        }
        let merged = |index: usize| (index + first as usize % 2) / 2;
        for index in 1..sums.len() {
            let sum = std::mem::take(&mut sums[index]);
            sums[merged(index)] = sums[merged(index)].wrapping_add(sum);
        }
        let len = merged(sums.len() - 1) + 1;
        self.sums.truncate(len);
        self.group *= 2;
    }

    fn sum_in_file(&self, range: Range<u64>) -> Option<u32> {
        let file = self.file.as_ref().filter(|_| self.group > PAGE as u64)?;
        let (first, end) = (range.start / PAGE as u64, range.end / PAGE as u64);
        let mut sums = vec![[0; SUM]; (end - first) as usize];
        file.read_at((first - self.first_in_file) * SUM as u64, sums.as_flattened_mut()).ok()?;
        Some(total(sums.into_iter().map(u32::from_ne_bytes)))
    }
}

/// Writes checksums from `index` on. A file that fails is dropped, and the groups take over.
fn write(file: &mut Option<TemporaryFile>, index: u64, sums: &[u32]) {
    for (index, sums) in (index..).step_by(PAGE).zip(sums.chunks(PAGE)) {
        let bytes: Vec<u8> = sums.iter().flat_map(|sum| sum.to_ne_bytes()).collect();
        file.take_if(|file| file.write_at(index * SUM as u64, &bytes).is_err());
    }
}

fn total(sums: impl Iterator<Item = u32>) -> u32 {
    sums.fold(0, u32::wrapping_add)
}

/// It depends on the position, so that a sum notices pages that change places.
fn checksum(position: u64, page: &[u8]) -> u32 {
    xxh3_64(page).wrapping_mul(2 * position + 1).wrapping_shr(32) as u32
}

/// Each page of `bytes` with its position. Only the first may start inside a page.
fn pages(position: u64, bytes: &[u8]) -> impl Iterator<Item = (u64, &[u8])> {
    let (first, rest) = bytes.split_at(bytes.len().min(PAGE - (position % PAGE as u64) as usize));
    let pages = [first].into_iter().filter(|page| !page.is_empty()).chain(rest.chunks(PAGE));
    pages.scan(position, |next, page| Some((std::mem::replace(next, *next + page.len() as u64), page)))
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;
    use std::env::temp_dir;
    use std::io::Read;

    use super::*;

    #[test]
    fn a_change_to_a_page_shows_however_large_the_groups_have_grown() {
        let mut bytes = vec![0; 37 * PAGE];
        fastrand::Rng::with_seed(1).fill(&mut bytes);
        let spaces =
            [None, Some(0), Some(1 << 20)].map(|cap| cap.map(|cap| TemporarySpace::new(temp_dir(), Some(cap))));
        for (start, memory) in [(0, 1 << 20), (100, 16), (PAGE - 1, 12), (0, 36)] {
            for (space, forgotten) in spaces.iter().flat_map(|space| [0, 3, 5].map(|pages| (space, pages))) {
                let mut checks = Checks::new(start as u64, memory, space.as_ref());
                checks.add(&bytes[start..5 * PAGE]);
                checks.forget_before((forgotten * PAGE) as u64);
                checks.add(&bytes[5 * PAGE..]);
                assert!(checks.sums.capacity() * SUM <= memory);
                for page in forgotten..36 {
                    let (range, reads) = (start.max(page * PAGE)..(page + 2) * PAGE, Cell::new(0));
                    let holds = |file: &[u8]| {
                        let read = |at: u64, to: &mut [u8]| {
                            reads.update(|reads| reads + 1);
                            (&file[at as usize..]).read_exact(to)
                        };
                        checks.hold(range.start as u64, &file[range.clone()], read).unwrap()
                    };
                    let (mut flipped, mut swapped) = (bytes.clone(), bytes.clone());
                    flipped[range.start] ^= 1;
                    swapped[page * PAGE..range.end].rotate_left(PAGE);
                    assert_eq!([holds(&bytes), holds(&flipped), holds(&swapped)], [true, false, false]);
                    assert!(reads.get() == 0 || !std::ptr::eq(space, &spaces[2]), "with a file, no group is read");
                }
            }
        }
    }
}
