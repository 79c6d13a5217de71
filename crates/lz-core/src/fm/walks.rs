//! Many walks over the index at once.
//!
//! One walk waits for memory at every hop. Here each of [`LANES`] walks has a *lane*, in which it makes one hop and
//! announces its next cache line, which has arrived by its next turn. It is announced again half a round later, in case the
//! processor dropped the first request. The loops have no branch that depends on the text.

use std::hint::{cold_path, select_unpredictable};
use std::ops::Range;

use super::hops::{BURST, Hops, LANES};
use super::index::FmIndex;
use super::shape::DIGIT_BITS;
use crate::cpu::prefetch;
use crate::text::Text;

/// How many bytes before its cursor a search prefetches the text. The processor cannot follow so many streams itself.
const TEXT_AHEAD: usize = 16;

/// A walk down through `positions`, which is not empty, from the rows or ranks of the suffix at `positions.end`.
#[derive(Clone)]
pub(super) struct Chain<const N: usize = 1> {
    pub rows: [usize; N],
    pub positions: Range<usize>,
}

/// Walks in flight, as one array for each of their fields.
struct Lanes<const N: usize> {
    places: [[usize; LANES]; N],
    /// The digits still to be followed of the symbol at the cursor, in a search.
    codes: [u64; LANES],
    /// The position whose row is being found, and the one before the chain's last.
    cursors: [usize; LANES],
    stops: [usize; LANES],
    numbers: [usize; LANES],
}

impl<const N: usize> Lanes<N> {
    #[inline(always)]
    fn start(&mut self, lane: usize, (number, chain): (usize, Chain<N>), hops: Hops, text: Option<&[u8]>) {
        for (places, row) in self.places.iter_mut().zip(chain.rows) {
            places[lane] = hops.root + row;
            hops.prefetch(places[lane]);
        }
        self.cursors[lane] = chain.positions.end - 1;
        self.stops[lane] = chain.positions.start.wrapping_sub(1);
        self.codes[lane] = text.map_or(0, |text| hops.code(text[self.cursors[lane]]));
        self.numbers[lane] = number;
    }

    fn copy(&mut self, from: usize, to: usize) {
        for field in self.places.iter_mut().chain([&mut self.cursors, &mut self.stops, &mut self.numbers]) {
            field[to] = field[from];
        }
        self.codes[to] = self.codes[from];
    }
}

impl FmIndex {
    /// Runs the numbered chains: along the BWT, or as backward searches for `text`.
    ///
    /// The last `step(position, row)` for a position has the true (first) row, and `finish(number, rows)` gets the rows
    /// at which each chain ends.
    #[inline(always)]
    pub(super) fn walk<const N: usize>(
        &self,
        text: Option<&[u8]>,
        mut chains: impl Iterator<Item = (usize, Chain<N>)>,
        mut step: impl FnMut(usize, usize),
        mut finish: impl FnMut(usize, [usize; N]),
    ) {
        let hops = self.hops();
        let zeros = [0; LANES];
        let mut lanes = Lanes { places: [zeros; N], codes: [0; LANES], cursors: zeros, stops: zeros, numbers: zeros };
        let mut active = 0;
        for chain in chains.by_ref().take(LANES) {
            lanes.start(active, chain, hops, text);
            active += 1;
        }
        while active > 0 {
            let mut ended = 0u64;
            for first in (0..active.min(LANES)).step_by(BURST) {
                let burst = first..active.min(LANES).min(first + BURST);
                for places in &mut lanes.places {
                    for lane in burst.clone() {
                        places[lane] = hops.hop(places[lane], text.map(|_| lanes.codes[lane]));
                        hops.prefetch_line(places[(lane + LANES / 2) % LANES]);
                    }
                    places[burst.clone()].iter().for_each(|&place| hops.prefetch(place));
                }
                for lane in burst {
                    let place = lanes.places[0][lane];
                    step(lanes.cursors[lane], place.wrapping_sub(hops.root));
                    let cursor = lanes.cursors[lane].wrapping_sub(usize::from(place >= hops.root));
                    lanes.cursors[lane] = cursor;
                    if cursor == lanes.stops[lane] {
                        cold_path();
                        ended |= 1 << lane;
                    } else if let Some(text) = text {
                        prefetch(text, cursor.wrapping_sub(TEXT_AHEAD));
                        let rest = lanes.codes[lane] >> DIGIT_BITS;
                        lanes.codes[lane] = select_unpredictable(place >= hops.root, hops.code(text[cursor]), rest);
                    }
                }
            }
            while let Some(lane) = ended.checked_ilog2().map(|lane| lane as usize) {
                ended ^= 1 << lane;
                finish(lanes.numbers[lane], std::array::from_fn(|end| lanes.places[end][lane] - hops.root));
                if let Some(chain) = chains.next() {
                    lanes.start(lane, chain, hops, text);
                } else {
                    active -= 1;
                    lanes.copy(active, lane);
                }
            }
        }
    }

    /// Finds the row of each of `positions`, in no order. The last `emit(position, row)` for a position has its true row.
    /// It is fast for ten thousand positions or more.
    #[inline(always)]
    pub fn rows(&self, positions: Range<usize>, emit: impl FnMut(usize, usize)) {
        if positions.is_empty() {
            return;
        }
        let spacing = self.inverse.spacing;
        let chains = (positions.start / spacing..positions.end.div_ceil(spacing)).map(|segment| {
            let (start, end) = (positions.start.max(segment * spacing), positions.end.min((segment + 1) * spacing));
            Chain { rows: [self.row_of(end)], positions: start..end }
        });
        self.cpu.run(
            #[inline(always)]
            |_| self.walk(None, chains.enumerate(), emit, |_, _| {}),
        );
    }

    /// The rows of `positions`, which are before the end of the text. Each costs half the spacing of the inverse samples.
    pub fn scattered_rows(&self, positions: impl ExactSizeIterator<Item = usize>) -> Vec<usize> {
        let (inverse, mut rows) = (&self.inverse, vec![0; positions.len()]);
        let chains = positions.map(|position| {
            let next = position / inverse.spacing + 1;
            Chain { rows: [inverse.rows[next]], positions: position..self.len.min(next * inverse.spacing) }
        });
        self.cpu.run(
            #[inline(always)]
            |_| self.walk(None, chains.enumerate(), |_, _| {}, |number, [row]| rows[number] = row),
        );
        rows
    }

    /// For each `(number, head, rows)`, where `rows` start with some string, writes to `intervals[number]` the rows that
    /// start with the `head` of `text` and go on with that string.
    pub fn search_intervals(
        &self,
        text: Text,
        searches: impl Iterator<Item = (usize, Range<usize>, Range<usize>)>,
        intervals: &mut [Range<usize>],
    ) {
        let chain = |(number, positions, rows): (_, _, Range<usize>)| {
            (number, Chain { rows: [rows.start, rows.end], positions })
        };
        let (mut chains, mut heads): (Vec<_>, _) = (searches.map(chain).collect(), Vec::new());
        let text = match text {
            Text::Bytes(bytes) => bytes,
            Text::Packed(_) => {
                for (_, Chain { positions, .. }) in &mut chains {
                    let start = heads.len();
                    heads.resize(start + positions.len(), 0);
                    text.bytes(positions.clone(), &mut heads[start..]);
                    *positions = start..heads.len();
                }
                &heads
            }
        };
        self.cpu.run(
            #[inline(always)]
            |_| {
                self.walk(
                    Some(text),
                    chains.into_iter(),
                    |_, _| {},
                    |number, [low, high]| intervals[number] = low..high,
                )
            },
        );
    }
}
