//! An estimate, from a small sample of the anchors, of how much repeats only beyond the window.

use std::collections::HashMap;

use super::anchor_table::Retention;
use super::anchors::Anchor;

/// With this many keys the sample is thinned. More would sharpen the estimate for small shares.
const MOST_KEYS: usize = 14_000;
/// At first one anchor in 2^this is sampled.
const FIRST_THINNING: u32 = 8;

#[derive(Clone, Debug)]
pub(super) struct Missed {
    retention: Retention,
    positions: HashMap<u64, u64>,
    thinning: u32,
    /// The anchors that were new, and those that were last seen beyond the window.
    new: u64,
    beyond: u64,
}

impl Missed {
    pub fn new(retention: Retention) -> Self {
        Self { retention, positions: HashMap::new(), thinning: FIRST_THINNING, new: 0, beyond: 0 }
    }

    /// Of the text that does not repeat within the window, the share that repeats beyond it.
    pub fn share(&self) -> f64 {
        self.beyond as f64 / (self.new as f64 + self.beyond as f64).max(1.0)
    }

    /// Notes anchors that still have their hashes. Their text starts at `base`.
    pub fn note(&mut self, base: u64, anchors: &[Anchor]) {
        for anchor in anchors {
            if anchor.link.leading_ones() < self.thinning {
                continue;
            }
            let position = base + anchor.position as u64;
            match self.positions.insert(anchor.link, position) {
                _ if position < self.retention.pinned => {}
                None => self.new = self.new.saturating_add(1 << self.thinning),
                Some(last) if position - last > self.retention.window && last >= self.retention.pinned => {
                    self.beyond = self.beyond.saturating_add(1 << self.thinning);
                }
                Some(_) => {}
            }
            // A text can be made so that all its keys outlast a thinning. Too few have 51 leading ones to fill the map.
            while self.positions.len() >= MOST_KEYS {
                self.thinning += 1;
                self.positions.retain(|key, _| key.leading_ones() >= self.thinning);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_that_outlast_a_thinning_do_not_grow_the_map() {
        for ones in [FIRST_THINNING + 1, 20, 48] {
            let mut missed = Missed::new(Retention { window: 1, pinned: 0, memory: 0 });
            for position in 0..6 * MOST_KEYS {
                let link = !(u64::MAX >> ones) | (position % (3 * MOST_KEYS)) as u64;
                missed.note(0, &[Anchor { position, link }]);
                assert!(missed.positions.len() < MOST_KEYS, "{ones} leading ones");
            }
            assert!(missed.positions.capacity() < 4 * MOST_KEYS && (0.0..=1.0).contains(&missed.share()));
        }
    }
}
