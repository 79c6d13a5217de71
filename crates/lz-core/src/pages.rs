//! Large zeroed arrays that come straight from the operating system.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use bytemuck::Pod;
use memmap2::MmapMut;

/// The size of a huge page, by which an array's resident memory can run ahead of what was written.
pub const HUGE_PAGE: usize = 2 << 20;

/// The operating system refused an allocation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("out of memory: could not allocate {bytes} bytes")]
pub struct OutOfMemory {
    /// The size of the request.
    pub bytes: usize,
}

/// A zeroed, page-aligned array.
///
/// Unlike a `Vec`, it asks for huge pages, which make random access much cheaper, and its memory goes back to the system
/// the moment it is dropped, which keeps the peak predictable. Pages count as resident only once written.
#[derive(Debug)]
pub struct Pages<T> {
    map: MmapMut,
    element: PhantomData<T>,
}

impl<T: Pod> Pages<T> {
    /// An array of `len` zeros.
    pub fn zeroed(len: usize) -> Result<Self, OutOfMemory> {
        let bytes = len.saturating_mul(size_of::<T>());
        let map = MmapMut::map_anon(bytes).map_err(|_| OutOfMemory { bytes })?;
        let pages = Self { map, element: PhantomData };
        pages.ask_for_huge_pages();
        Ok(pages)
    }

    /// Lengthens the array to `len` with zeros. On Linux the pages move without being copied.
    pub fn grow(&mut self, len: usize) -> Result<(), OutOfMemory> {
        if len <= self.len() {
            return Ok(());
        }
        #[cfg(target_os = "linux")]
        if !self.is_empty() {
            let bytes = len.saturating_mul(size_of::<T>());
            // SAFETY: the mapping is anonymous, so all of it is backed, and `&mut self` rules out references into it.
            #[allow(unsafe_code)]
            unsafe { self.map.remap(bytes, memmap2::RemapOptions::new().may_move(true)) }
                .map_err(|_| OutOfMemory { bytes })?;
            self.ask_for_huge_pages();
            return Ok(());
        }
        let mut longer = Self::zeroed(len)?;
        longer[..self.len()].copy_from_slice(self);
        *self = longer;
        Ok(())
    }

    fn ask_for_huge_pages(&self) {
        #[cfg(target_os = "linux")]
        if self.map.len() >= HUGE_PAGE {
            // Only advice: without huge pages everything works, more slowly.
            let _ = self.map.advise(memmap2::Advice::HugePage);
        }
    }
}

/// Takes the page faults of memory that is not in use yet, on a thread that has nothing else to do. It writes zeros.
pub fn touch<T: Pod>(unused: &mut [T]) {
    const SMALLEST_PAGE: usize = 4096;
    bytemuck::cast_slice_mut::<T, u8>(unused).iter_mut().step_by(SMALLEST_PAGE).for_each(|byte| *byte = 0);
}

impl<T: Pod> Deref for Pages<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        bytemuck::cast_slice(&self.map)
    }
}

impl<T: Pod> DerefMut for Pages<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.map)
    }
}
