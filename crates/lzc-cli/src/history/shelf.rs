//! Where encoders leave their indexes of a reference for the next ones.

use std::any::Any;
use std::sync::{Mutex, PoisonError};

/// An encoder takes one of a type before it puts one, so there are never more than there were encoders at once.
#[derive(Default)]
pub(crate) struct Shelf(Mutex<Vec<Box<dyn Any + Send>>>);

impl Shelf {
    pub fn take<T: Any>(&self) -> Option<T> {
        let mut items = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let index = items.iter().rposition(|item| item.is::<T>())?;
        items.remove(index).downcast().ok().map(|item| *item)
    }

    /// Drops all but `count` of each type, for when fewer encoders will run at once.
    #[cfg(feature = "cli")]
    pub fn keep(&self, count: usize) {
        let mut seen = Vec::new();
        self.0.lock().unwrap_or_else(PoisonError::into_inner).retain(|item| {
            let kind = (**item).type_id();
            seen.push(kind);
            seen.iter().filter(|&&other| other == kind).count() <= count
        });
    }

    pub fn put(&self, item: impl Any + Send) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(Box::new(item));
    }
}
