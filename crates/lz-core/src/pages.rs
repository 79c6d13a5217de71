//! Zeroed arrays whose memory is counted, and goes back to the system when they are dropped.
#![allow(unsafe_code)]

use std::alloc::{self, Layout};
use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use bytemuck::Pod;
use memmap2::{MmapMut, MmapOptions};

/// The size of a huge page, by which an array's resident memory can run ahead of what was written.
pub const HUGE_PAGE: usize = 2 << 20;
/// A smaller array comes from the heap: mapping it would cost more than using it. The heap may keep what is freed.
const LEAST_MAPPED: usize = 96 << 10;
/// An array of up to this size gets its pages at once. A table that is read before it is written would take two faults
/// for each, and the second stops every thread of the process.
const MOST_POPULATED: usize = 512 << 10;
/// So many of those are kept when they are dropped. For a run of small inputs, mapping them anew is most of the work.
const MOST_SPARE: usize = 4;
const CACHE_LINE: usize = 64;
/// The address space that a growing array reserves where its pages cannot be moved. Only Unix gives that for nothing.
const RESERVED: usize = match (cfg!(unix), usize::BITS) {
    (false, _) => 0,
    (true, bits) => 1 << if bits > 32 { 38 } else { 29 },
};

static SPARE: Mutex<Vec<MmapMut>> = Mutex::new(Vec::new());
static HELD: AtomicUsize = AtomicUsize::new(0);
static MOST_HELD: AtomicUsize = AtomicUsize::new(0);

/// The most bytes that all [`Pages`] of the process have held at once since the last call.
pub fn most_held() -> usize {
    MOST_HELD.swap(HELD.load(Relaxed), Relaxed)
}

fn count(taken: usize, returned: usize) {
    let change = taken.wrapping_sub(returned);
    MOST_HELD.fetch_max(HELD.fetch_add(change, Relaxed).wrapping_add(change), Relaxed);
}

/// The operating system refused an allocation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("out of memory: could not allocate {bytes} bytes")]
pub struct OutOfMemory {
    /// The size of the request.
    pub bytes: usize,
}

/// A zeroed array that starts on a cache line.
///
/// Unlike a `Vec`, a large one asks for huge pages, which make random access much cheaper, and its memory goes back to
/// the system the moment it is dropped, which keeps the peak predictable. Its pages count as resident only once
/// written.
#[derive(Debug)]
pub struct Pages<T> {
    start: NonNull<T>,
    len: usize,
    owner: Owner,
}

#[derive(Debug)]
enum Owner {
    Nobody,
    Heap(Layout),
    System(MmapMut),
}

// SAFETY: it owns its elements, like a `Vec`.
unsafe impl<T: Send> Send for Pages<T> {}
// SAFETY: as above.
unsafe impl<T: Sync> Sync for Pages<T> {}

impl<T> Default for Pages<T> {
    fn default() -> Self {
        Self { start: NonNull::dangling(), len: 0, owner: Owner::Nobody }
    }
}

impl<T: Pod> Pages<T> {
    /// An array of `len` zeros.
    pub fn zeroed(len: usize) -> Result<Self, OutOfMemory> {
        const { assert!(size_of::<T>() > 0 && align_of::<T>() <= 4096) };
        let bytes = len.saturating_mul(size_of::<T>());
        let refused = OutOfMemory { bytes };
        let (start, owner) = match bytes {
            0 => return Ok(Self::default()),
            1..LEAST_MAPPED => {
                let layout = Layout::from_size_align(bytes, CACHE_LINE.max(align_of::<T>())).map_err(|_| refused)?;
                // SAFETY: the size is not 0.
                (unsafe { alloc::alloc_zeroed(layout) }, Owner::Heap(layout))
            }
            _ => {
                let mut map = take_spare(bytes).or_else(|| new_map(bytes)).ok_or(refused)?;
                (map.as_mut_ptr(), Owner::System(map))
            }
        };
        let start = NonNull::new(start.cast()).ok_or(refused)?;
        count(bytes, 0);
        Ok(Self { start, len, owner })
    }

    /// Lengthens the array to `len` with zeros. On Unix a large one is not copied, which would double its memory.
    pub fn grow(&mut self, len: usize) -> Result<(), OutOfMemory> {
        if len > self.len { self.resize(len) } else { Ok(()) }
    }

    /// Gives back all but the first `len` elements.
    pub fn truncate(&mut self, len: usize) -> Result<(), OutOfMemory> {
        if len >= self.len {
            return Ok(());
        }
        // The rest of the last page stays mapped, and must be zeros if the array grows again.
        self[len..].iter_mut().take(HUGE_PAGE / size_of::<T>()).for_each(|element| *element = T::zeroed());
        self.resize(len)
    }

    #[cfg(target_os = "linux")]
    fn resize(&mut self, len: usize) -> Result<(), OutOfMemory> {
        let (Owner::System(map), 1..) = (&mut self.owner, len) else { return self.move_to(Self::zeroed(len)?) };
        let bytes = len.saturating_mul(size_of::<T>());
        // SAFETY: the mapping is anonymous, so all of it is backed, and `&mut self` rules out references into it.
        unsafe { map.remap(bytes, memmap2::RemapOptions::new().may_move(true)) }.map_err(|_| OutOfMemory { bytes })?;
        ask_for_huge_pages(map);
        count(bytes, self.len * size_of::<T>());
        (self.start, self.len) = (NonNull::from(&mut map[..]).cast(), len);
        Ok(())
    }

    #[cfg(not(target_os = "linux"))]
    fn resize(&mut self, len: usize) -> Result<(), OutOfMemory> {
        self.resize_within_reserve(len)
    }

    /// Resizes without `mremap`: an array that grows maps far more than it needs, and then only changes its length.
    #[cfg_attr(all(target_os = "linux", not(test)), expect(dead_code))]
    fn resize_within_reserve(&mut self, len: usize) -> Result<(), OutOfMemory> {
        let (bytes, before) = (len.saturating_mul(size_of::<T>()), self.len * size_of::<T>());
        match &mut self.owner {
            // A short tail is not worth a copy of all the rest.
            Owner::System(map) if bytes <= map.len() && bytes > before / 2 => {
                let written =
                    map[bytes..before.max(bytes)].chunks_mut(4096).filter(|page| page.iter().any(|&byte| byte != 0));
                written.for_each(|page| page.fill(0));
                count(bytes, before);
                self.len = len;
                Ok(())
            }
            _ if bytes < before.max(LEAST_MAPPED) => self.move_to(Self::zeroed(len)?),
            _ => {
                let sizes =
                    std::iter::successors(Some(RESERVED), |size| Some(size / 2)).take_while(|&size| size > bytes);
                let map = sizes
                    .chain([bytes])
                    .find_map(|size| MmapOptions::new().len(size).no_reserve_swap().map_anon().ok());
                let mut map = map.ok_or(OutOfMemory { bytes })?;
                count(bytes, 0);
                self.move_to(Self { start: NonNull::from(&mut map[..]).cast(), len, owner: Owner::System(map) })
            }
        }
    }

    fn move_to(&mut self, mut other: Self) -> Result<(), OutOfMemory> {
        let kept = other.len.min(self.len);
        other[..kept].copy_from_slice(&self[..kept]);
        *self = other;
        Ok(())
    }
}

fn new_map(bytes: usize) -> Option<MmapMut> {
    let mut options = MmapOptions::new();
    if bytes <= MOST_POPULATED {
        options.populate();
    }
    options.len(bytes).map_anon().ok().inspect(ask_for_huge_pages)
}

fn take_spare(bytes: usize) -> Option<MmapMut> {
    let mut spare = SPARE.lock().ok()?;
    let index = spare.iter().rposition(|map| map.len() == bytes)?;
    let mut map = spare.remove(index);
    drop(spare);
    map.fill(0);
    Some(map)
}

fn keep_spare(map: MmapMut) {
    let Ok(mut spare) = SPARE.lock() else { return };
    let oldest = (spare.len() == MOST_SPARE).then(|| spare.remove(0));
    spare.push(map);
    // Unmapping is slow, so other threads do not wait for it.
    drop((spare, oldest));
}

#[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
fn ask_for_huge_pages(map: &MmapMut) {
    #[cfg(target_os = "linux")]
    if map.len() >= HUGE_PAGE {
        // Only advice: without huge pages everything works, more slowly.
        let _ = map.advise(memmap2::Advice::HugePage);
    }
}

/// Takes the page faults of memory that is not in use yet, on a thread that has nothing else to do. It writes zeros.
pub fn touch<T: Pod>(unused: &mut [T]) {
    const SMALLEST_PAGE: usize = 4096;
    bytemuck::cast_slice_mut::<T, u8>(unused).iter_mut().step_by(SMALLEST_PAGE).for_each(|byte| *byte = 0);
}

impl<T> Drop for Pages<T> {
    fn drop(&mut self) {
        count(0, self.len * size_of::<T>());
        match std::mem::replace(&mut self.owner, Owner::Nobody) {
            // SAFETY: it was allocated with this layout.
            Owner::Heap(layout) => unsafe { alloc::dealloc(self.start.as_ptr().cast(), layout) },
            Owner::System(map) if map.len() <= MOST_POPULATED => keep_spare(map),
            _ => {}
        }
    }
}

impl<T: Pod> Deref for Pages<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: the owner holds `len` aligned elements from `start`, and any bytes are a `Pod`.
        unsafe { std::slice::from_raw_parts(self.start.as_ptr(), self.len) }
    }
}

impl<T: Pod> DerefMut for Pages<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as for `deref`, and `&mut self` makes the access exclusive.
        unsafe { std::slice::from_raw_parts_mut(self.start.as_ptr(), self.len) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    type Resize = fn(&mut Pages<u32>, usize) -> Result<(), OutOfMemory>;

    #[test]
    fn resizing_keeps_the_start_and_adds_zeros() {
        let ways: [Resize; 2] = [|pages, len| pages.grow(len).and(pages.truncate(len)), Pages::resize_within_reserve];
        for resize in ways {
            let mut pages = Pages::default();
            for len in [1, 100, 30_000, 1_000_000, 999_999, 1_000_001, 300_000, 400_000, 7, 40_000, 0, 5] {
                let kept = len.min(pages.len());
                resize(&mut pages, len).unwrap();
                assert!(pages.len() == len && pages[kept..].iter().all(|&element| element == 0));
                assert!(pages[..kept].iter().copied().eq(1..=kept as u32));
                pages.iter_mut().zip(1..).for_each(|(element, number)| *element = number);
            }
            assert_eq!(resize(&mut pages, usize::MAX / 2), Err(OutOfMemory { bytes: usize::MAX }));
        }
        assert_eq!(Pages::<u64>::zeroed(usize::MAX / 4).unwrap_err(), OutOfMemory { bytes: usize::MAX });
    }

    #[test]
    #[cfg(unix)]
    fn without_mremap_a_large_array_grows_where_it_is() {
        let mut pages = Pages::<u8>::default();
        pages.resize_within_reserve(LEAST_MAPPED).unwrap();
        let start = pages.as_ptr();
        for log in 20..=28 {
            pages.resize_within_reserve(1 << log).unwrap();
            assert_eq!((pages.as_ptr(), pages[(1 << log) - 1]), (start, 0));
        }
    }

    #[test]
    fn an_array_is_zeros_in_memory_that_was_used_before() {
        for len in [LEAST_MAPPED, MOST_POPULATED].repeat(MOST_SPARE) {
            let mut array = Pages::<u8>::zeroed(len).unwrap();
            assert!(array.iter().all(|&byte| byte == 0));
            array.fill(7);
        }
    }
}
