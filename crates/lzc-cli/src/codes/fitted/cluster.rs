//! Chooses a stream's tables, and the table of each context in each group.
//!
//! The symbols of one context in one stretch form a tile. As in k-means, tiles go to the table that codes them best and
//! tables are refitted to their tiles; tables too alike to pay for their descriptions are merged.

use super::{BIT, CONTEXTS, GROUP, Histogram, MAX_TABLES, log2, total_price};

/// Roughly what a change of table costs.
const CHANGE_PRICE: u32 = 11 * BIT;
/// Roughly what a table's description costs for each symbol in use.
const SYMBOL_PRICE: u64 = 4 * BIT as u64;
/// The rest of a table's description, and something for the decoder's time in building it.
const TABLE_PRICE: u64 = 160 * BIT as u64;
/// With fewer symbols than this, a table of their own is not tried. More tables take longer to fit.
const LEAST_SYMBOLS: usize = 768;
/// In a shorter stream, a second table would hardly ever pay for its description.
const LEAST_CLUSTERED: usize = 2048;
/// From so many symbols on, a pass over the alphabet costs less than listing them as they come.
const LEAST_SCANNED: usize = 2048;

#[derive(Debug, Default)]
pub(super) struct Clusters {
    /// The symbols that each table codes; none is empty.
    pub histograms: Vec<Histogram>,
    /// For each context, the table of each group.
    pub choices: Vec<u8>,
    /// How many symbols in a row have the same tables.
    pub stretch: usize,
    /// For each context, the tile of each stretch.
    tiles: Vec<Tile>,
    /// The symbols of the tiles, each with its count.
    counts: Vec<(u8, u16)>,
    /// One more than the largest symbol.
    pub alphabet: usize,
}

#[derive(Clone, Copy, Debug, Default)]
struct Tile {
    /// Its part of `counts`.
    start: u32,
    end: u32,
    table: u8,
    /// For each table, whether the cheapest way to use it for the next tile is to change to it from `table`.
    changes: u16,
}

impl Clusters {
    #[inline(always)]
    pub fn fit(&mut self, symbols: &[u8], contexts: Option<&[u8]>, rounds: usize) {
        // Shorter stretches follow the data more closely, and make each round slower.
        let stretch = match rounds {
            0 => 512 * GROUP,
            1..=2 => 8 * GROUP,
            3..=4 => 2 * GROUP,
            _ => GROUP,
        };
        self.stretch = stretch;
        self.count(symbols, contexts, stretch);
        self.seed(symbols.len(), if rounds == 0 { CONTEXTS } else { MAX_TABLES });
        self.refit();
        for round in 0..rounds {
            if self.histograms.len() > 1 {
                self.assign();
                self.refit();
            }
            if round + 2 == rounds {
                self.merge();
            }
        }
        self.merge();
        self.choices.clear();
        let groups = symbols.len().div_ceil(GROUP);
        for tiles in self.tiles.chunks(symbols.len().div_ceil(stretch)) {
            let tables = tiles.iter().flat_map(|tile| std::iter::repeat_n(tile.table, stretch / GROUP));
            self.choices.extend(tables.take(groups));
        }
    }

    #[inline(always)]
    fn count(&mut self, symbols: &[u8], contexts: Option<&[u8]>, stretch: usize) {
        let (stretches, context_count) = (symbols.len().div_ceil(stretch), contexts.map_or(1, |_| CONTEXTS));
        self.alphabet = usize::from(symbols.iter().fold(0, |most, &symbol| most.max(symbol))) + 1;
        self.tiles.clear();
        self.tiles.resize(stretches * context_count, Tile::default());
        self.counts.clear();
        // Each context lists its symbols as they first occur, so that a short stretch needs no pass over the alphabet.
        let (mut counts, mut lists) = ([[0u16; 256]; CONTEXTS], [[0; 257]; CONTEXTS]);
        for (index, symbols) in symbols.chunks(stretch).enumerate() {
            let mut listed = [0; CONTEXTS];
            let contexts = contexts.map(|contexts| &contexts[index * stretch..]);
            if symbols.len() < LEAST_SCANNED {
                for_each_in_context(symbols, contexts, |context, symbol| {
                    let count = &mut counts[context][usize::from(symbol)];
                    lists[context][listed[context]] = symbol;
                    listed[context] += usize::from(*count == 0);
                    *count += 1;
                });
            } else {
                for_each_in_context(symbols, contexts, |context, symbol| counts[context][usize::from(symbol)] += 1);
                for context in 0..context_count {
                    for (symbol, &count) in counts[context][..self.alphabet].iter().enumerate() {
                        lists[context][listed[context]] = symbol as u8;
                        listed[context] += usize::from(count > 0);
                    }
                }
            }
            for context in 0..context_count {
                let start = self.counts.len() as u32;
                let taken = |&symbol: &u8| (symbol, std::mem::take(&mut counts[context][usize::from(symbol)]));
                self.counts.extend(lists[context][..listed[context]].iter().map(taken));
                self.tiles[context * stretches + index] =
                    Tile { start, end: self.counts.len() as u32, ..Tile::default() };
            }
        }
    }

    /// Gives each table an equal share of the tiles' distinct symbols, in order of context and then of place.
    fn seed(&mut self, len: usize, most_tables: usize) {
        let tables = if len < LEAST_CLUSTERED { 1 } else { (len / LEAST_SYMBOLS).min(most_tables) };
        let mut before = 0;
        for tile in &mut self.tiles {
            tile.table = (before * tables / (self.counts.len() + 1)) as u8;
            before += (tile.end - tile.start) as usize;
        }
    }

    /// Counts the symbols of each table, and drops the tables that have none.
    #[inline(always)]
    fn refit(&mut self) {
        let (mut renamed, mut latest) = ([None; MAX_TABLES], 0);
        self.histograms.clear();
        for tile in &mut self.tiles {
            if tile.start < tile.end {
                latest = *renamed[usize::from(tile.table)].get_or_insert_with(|| {
                    self.histograms.push([0; 256]);
                    self.histograms.len() - 1
                });
                let histogram = &mut self.histograms[latest];
                for &(symbol, count) in &self.counts[tile.start as usize..tile.end as usize] {
                    histogram[usize::from(symbol)] += u32::from(count);
                }
            }
            tile.table = latest as u8;
        }
    }

    /// Finds the cheapest sequence of tables for the tiles, changes included.
    #[inline(always)]
    fn assign(&mut self) {
        let mut prices = [[u16::MAX; MAX_TABLES]; 256];
        for (table, histogram) in self.histograms.iter().enumerate() {
            let total = log2(4 * histogram.iter().sum::<u32>() + self.alphabet as u32);
            for (prices, &count) in prices.iter_mut().zip(&histogram[..self.alphabet]) {
                prices[table] = (total - log2(4 * count + 1)) as u16;
            }
        }
        let mut totals = [0; MAX_TABLES];
        let mut table = 0;
        for tile in self.tiles.iter_mut().filter(|tile| tile.start < tile.end) {
            for &(symbol, count) in &self.counts[tile.start as usize..tile.end as usize] {
                for (total, price) in totals.iter_mut().zip(prices[usize::from(symbol)]) {
                    *total += u32::from(count) * u32::from(price);
                }
            }
            let least = totals.into_iter().fold(u32::MAX, u32::min);
            let (mut cheapest, mut changes) = (0u32, 0);
            for (table, total) in totals.iter_mut().enumerate() {
                cheapest |= u32::from(*total == least) << table;
                changes |= u32::from(*total - least >= CHANGE_PRICE) << table;
                *total = (*total - least).min(CHANGE_PRICE);
            }
            (tile.table, tile.changes) = (cheapest.trailing_zeros() as u8, changes as u16);
            table = tile.table;
        }
        for tile in self.tiles.iter_mut().rev() {
            if tile.changes >> table & 1 == 1 {
                table = tile.table;
            }
            tile.table = table;
        }
    }

    /// Merges the pair of tables that gains most, for as long as one gains.
    fn merge(&mut self) {
        let tables @ 2.. = self.histograms.len() else { return };
        let mut prices: Vec<_> = self.histograms.iter().map(|counts| self.price(counts, &[0; 256])).collect();
        let mut joint_prices = [[None; MAX_TABLES]; MAX_TABLES];
        let mut merged_into: [usize; MAX_TABLES] = std::array::from_fn(|table| table);
        loop {
            let mut best = None;
            let alive = |table: &usize| merged_into[*table] == *table;
            for (a, b) in (0..tables).filter(alive).flat_map(|b| (0..b).filter(alive).map(move |a| (a, b))) {
                let joint =
                    *joint_prices[a][b].get_or_insert_with(|| self.price(&self.histograms[a], &self.histograms[b]));
                best = best.max((prices[a] + prices[b]).checked_sub(joint).map(|gain| (gain, a, b, joint)));
            }
            let Some((_, a, b, joint)) = best else { break };
            self.histograms[a] = std::array::from_fn(|symbol| self.histograms[a][symbol] + self.histograms[b][symbol]);
            prices[a] = joint;
            merged_into = merged_into.map(|table| if table == b { a } else { table });
            joint_prices[a] = [None; MAX_TABLES];
            joint_prices.iter_mut().for_each(|row| row[a] = None);
        }
        if (0..tables).any(|table| merged_into[table] != table) {
            self.tiles.iter_mut().for_each(|tile| tile.table = merged_into[usize::from(tile.table)] as u8);
            self.refit();
        }
    }

    /// The price of one table for both histograms, and of their symbols under it.
    fn price(&self, a: &Histogram, b: &Histogram) -> u64 {
        let counts = || a[..self.alphabet].iter().zip(b).map(|(a, b)| a + b);
        total_price(counts()) + SYMBOL_PRICE * counts().filter(|&count| count > 0).count() as u64 + TABLE_PRICE
    }
}

#[inline(always)]
fn for_each_in_context(symbols: &[u8], contexts: Option<&[u8]>, mut each: impl FnMut(usize, u8)) {
    match contexts {
        Some(contexts) => {
            symbols.iter().zip(contexts).for_each(|(&symbol, &context)| each(usize::from(context) % CONTEXTS, symbol))
        }
        None => symbols.iter().for_each(|&symbol| each(0, symbol)),
    }
}
