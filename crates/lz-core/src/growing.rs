//! An array that grows at its end.

use std::ops::{Deref, DerefMut};

use bytemuck::Pod;

use crate::pages::{HUGE_PAGE, OutOfMemory, Pages};

/// Like a `Vec`, but on [`Pages`]: growth copies nothing, and a refusal is an error.
#[derive(Debug)]
pub struct Growing<T> {
    pages: Pages<T>,
    len: usize,
}

impl<T> Default for Growing<T> {
    fn default() -> Self {
        Self { pages: Pages::default(), len: 0 }
    }
}

impl<T: Pod> Growing<T> {
    /// The memory of the items.
    pub fn bytes(&self) -> usize {
        self.len * size_of::<T>()
    }

    /// Makes room for `len` items in all.
    #[inline(always)]
    pub fn reserve(&mut self, len: usize) -> Result<(), OutOfMemory> {
        if len > self.pages.len() { self.grow(len) } else { Ok(()) }
    }

    /// Grows by only an eighth, since a limit on address space counts the unused part too.
    #[cold]
    fn grow(&mut self, len: usize) -> Result<(), OutOfMemory> {
        let (len, huge_page) = (len.max(self.pages.len() + self.pages.len() / 8), HUGE_PAGE / size_of::<T>());
        let rounded =
            if len < huge_page { Some(len.next_power_of_two()) } else { len.checked_next_multiple_of(huge_page) };
        self.pages.grow(rounded.unwrap_or(len))
    }

    /// Items that come into view are zeros, or what they were before they went out of it.
    #[inline(always)]
    pub fn resize(&mut self, len: usize) -> Result<(), OutOfMemory> {
        self.reserve(len)?;
        self.len = len;
        Ok(())
    }

    /// The items alone: the room after them goes back to the system.
    pub fn into_pages(mut self) -> Result<Pages<T>, OutOfMemory> {
        self.pages.truncate(self.len)?;
        Ok(self.pages)
    }

    /// Adds an item.
    #[inline(always)]
    pub fn push(&mut self, item: T) -> Result<(), OutOfMemory> {
        self.extend(&[item])
    }

    /// Adds items.
    #[inline(always)]
    pub fn extend(&mut self, items: &[T]) -> Result<(), OutOfMemory> {
        let start = self.len;
        self.resize(start + items.len())?;
        self.pages[start..start + items.len()].copy_from_slice(items);
        Ok(())
    }
}

impl<T: Pod> Deref for Growing<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.pages[..self.len]
    }
}

impl<T: Pod> DerefMut for Growing<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.pages[..self.len]
    }
}
