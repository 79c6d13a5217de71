//! Makes the pages of entries as a member's bytes pass.

use super::entry_page::{OpenPage, Pack};
use crate::entries::{Entry, Scanner};
use crate::format::EncodeError;

#[derive(Debug)]
pub(crate) struct EntryFinder {
    scanner: Scanner,
    pages: Pages,
}

#[derive(Debug)]
struct Pages {
    pack: Pack,
    open: OpenPage,
    closed: Vec<Result<(u64, Vec<u8>), EncodeError>>,
}

impl EntryFinder {
    pub fn new(pack: Pack) -> Self {
        Self { scanner: Scanner::starting_at(0), pages: Pages { pack, open: OpenPage::default(), closed: Vec::new() } }
    }

    /// Takes the next bytes of the input, as they came.
    pub fn scan(&mut self, bytes: &[u8]) {
        self.scanner.push(bytes, &mut |entry| self.pages.add(entry));
    }

    /// Says that another input starts at `offset`.
    pub fn restart(&mut self, offset: u64) {
        self.scanner.restart(offset, &mut |entry| self.pages.add(entry));
    }

    pub fn finish(&mut self) {
        self.restart(0);
        self.pages.close();
    }

    /// The pages that have been closed since the last call: where the last entry of each ends, and its payload.
    pub fn take_pages(&mut self) -> Result<Vec<(u64, Vec<u8>)>, EncodeError> {
        self.pages.closed.drain(..).collect()
    }
}

impl Pages {
    fn add(&mut self, entry: Entry) {
        self.open.add(entry);
        if self.open.is_full() {
            self.close();
        }
    }

    fn close(&mut self) {
        if !self.open.is_empty() {
            let (end, page) = (self.open.last_end, std::mem::take(&mut self.open));
            self.closed.push(page.into_payload(self.pack).map(|payload| (end, payload)));
        }
    }
}
