//! Decides which parts of one stretch to turn.
//!
//! A sample that has been seen only on the other strand votes against the present choice, and one seen only on this strand
//! for it. When the votes against lead by enough, the choice changes, from where they began. Without votes it stays.
//!
//! A sample seen on both has half a vote for it. The table forgets some, and those must not turn a known inverted repeat.

use std::ops::Range;

use super::samples::Sample;
use super::seen::{Seen, Sighting};

/// The weight of a vote. A sample with none weighs 1 for the present choice, so that stray votes do not add up.
const VOTE: u32 = 32;
/// The lead that changes the choice. A change costs an edit, here and in every later copy of the text.
const LEAD: u32 = 6 * VOTE;
/// Until a stretch has so many votes for its first choice, a change goes back to its start.
const BACKING: u32 = 3;
/// A change goes back no more samples than this.
const MOST_OPEN: usize = 1 << 12;

#[derive(Debug, Default)]
pub(super) struct Vote {
    is_turned: bool,
    /// Where the present choice starts, and the middle of the latest sample.
    since: u32,
    latest: u32,
    /// The lead of the votes against it, and the votes for it that are still wanted.
    doubt: u32,
    unbacked: u32,
    /// The samples that a change would go back over, and the place before them.
    open: Vec<(Sample, Sighting)>,
    open_from: u32,
}

impl Vote {
    pub const MEMORY: usize = MOST_OPEN * size_of::<(Sample, Sighting)>();

    pub fn start(&mut self, start: usize, is_turned: bool) {
        (self.since, self.latest, self.open_from) = (start as u32, start as u32, start as u32);
        (self.is_turned, self.doubt, self.unbacked) = (is_turned, 0, BACKING);
        self.open.clear();
    }

    /// Counts the next sample and enters it. A part that is to be turned is added to `parts` when it ends.
    #[inline(always)]
    pub fn count(&mut self, sample: Sample, seen: &mut Seen, parts: &mut Vec<Range<usize>>) {
        let sighting = seen.enter(sample, self.is_turned);
        if (self.doubt | self.unbacked != 0) | (sighting.on_the_other & !sighting.on_this_strand) {
            self.weigh(sample, sighting, seen, parts);
        }
        self.latest = sample.middle;
    }

    /// Ends the stretch, and says whether its end is turned.
    pub fn finish(&mut self, end: usize, parts: &mut Vec<Range<usize>>) -> bool {
        parts.extend(self.is_turned.then_some(self.since as usize..end));
        self.is_turned
    }

    #[inline(never)]
    fn weigh(&mut self, sample: Sample, sighting: Sighting, seen: &mut Seen, parts: &mut Vec<Range<usize>>) {
        if self.doubt | self.unbacked == 0 {
            // Halfway between two samples is the same place in every copy, on either strand.
            self.open_from = self.latest.midpoint(sample.middle);
            self.open.clear();
        }
        self.open.push((sample, sighting));
        match (sighting.on_this_strand, sighting.on_the_other) {
            (false, true) => self.doubt += VOTE,
            (true, false) => {
                (self.doubt, self.unbacked) = (self.doubt.saturating_sub(VOTE), self.unbacked.saturating_sub(1));
            }
            (true, true) => self.doubt = self.doubt.saturating_sub(VOTE / 2),
            (false, false) => self.doubt = self.doubt.saturating_sub(1),
        }
        if self.doubt >= LEAD {
            self.finish(self.open_from as usize, parts);
            (self.is_turned, self.since) = (!self.is_turned, self.open_from);
            for &(sample, sighting) in self.open.iter().rev() {
                seen.take_back(sample, sighting);
            }
            for &(sample, _) in &self.open {
                seen.enter(sample, self.is_turned);
            }
        }
        if self.doubt >= LEAD || self.open.len() == MOST_OPEN {
            (self.doubt, self.unbacked) = (0, 0);
        }
    }
}
