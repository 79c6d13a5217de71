//! What a walk leaves to be done: the requests that are cheaper to serve from text that is decoded in order.

use std::ops::Range;

use lz_core::internal::Growing;

use super::assembly::{Assembly, Followed};
use super::request::Request;

#[derive(Debug)]
pub(crate) struct Rest {
    /// By their starts. The first `served` are done with.
    requests: Growing<Request>,
    served: usize,
    assembly: Assembly,
}

impl Rest {
    pub(super) fn new(mut requests: Growing<Request>, assembly: Assembly) -> Self {
        requests.sort_unstable_by_key(|request| request.start());
        Self { requests, served: 0, assembly }
    }

    pub fn wants_text(&self) -> bool {
        self.served < self.requests.len()
    }

    /// Takes the text from `start` on. No wanted byte may lie before it, but in the texts that it has had.
    pub fn take(&mut self, start: u64, text: &[u8]) {
        let (requests, end) = (&mut self.requests[self.served..], start + text.len() as u64);
        let begun = requests.partition_point(|request| request.start() < end);
        let mut done = begun;
        for index in (0..begun).rev() {
            let mut part = requests[index];
            let later = part.split_off(end.min(part.end));
            self.assembly.place_of(part).copy_from_slice(&text[(part.start() - start) as usize..][..part.len as usize]);
            if later.len > 0 {
                done -= 1;
                requests[done] = later;
            }
        }
        self.served += done;
    }

    /// The stretches `wanted`, once no more text is.
    pub fn finish(self, wanted: Vec<Range<u64>>) -> Followed {
        self.assembly.finish(wanted)
    }
}
