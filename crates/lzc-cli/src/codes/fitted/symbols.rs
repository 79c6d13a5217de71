//! How numbers become symbols and raw bits, and which context each symbol has.

use std::hint::select_unpredictable;

use crate::codes::bits::low_mask;

/// Each power of two is cut into 2^2 buckets.
const MANTISSA_BITS: u32 = 2;
/// Runs and lengths below 2^7 are symbols of their own.
const DIRECT_COUNT_BITS: u32 = 7;
pub(crate) const DIRECT_COUNTS: u8 = 1 << DIRECT_COUNT_BITS;
/// Distances below 2^4 are symbols of their own.
const DIRECT_DISTANCE_BITS: u32 = 4;

/// The symbols of a run, or of a length less one: numbers below 2^22.
pub(crate) const COUNT_SYMBOLS: usize = 188;

/// How many recent distances are kept.
pub(crate) const RECENT: usize = 4;
/// The buckets of the difference from one recent distance.
const NEAR_BUCKETS: usize = 12;
/// A difference is used if it is this many bits shorter than the distance itself.
const NEAR_MARGIN: u32 = 5;
const FIRST_NEAR: usize = RECENT;
const FIRST_FAR: usize = FIRST_NEAR + RECENT * NEAR_BUCKETS;
/// The symbols of a distance below 2^48.
pub(crate) const DISTANCE_SYMBOLS: usize = FIRST_FAR + 192;

/// How many low bits of a distance may go to a stream of their own, where aligned data makes them predictable.
pub(crate) const LOW_BITS: u32 = 4;

/// A number as the fitted code writes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Coded {
    pub symbol: u8,
    /// The number of raw bits.
    pub width: u8,
    pub raw: u64,
}

impl Coded {
    /// The code of a run of literals, or of a copy's length less one.
    #[inline(always)]
    pub fn count(number: u32) -> Self {
        Self::bucket(number.into(), DIRECT_COUNT_BITS)
    }

    #[inline(always)]
    fn bucket(number: u64, direct_bits: u32) -> Self {
        if number < 1 << direct_bits {
            return Self { symbol: number as u8, width: 0, raw: 0 };
        }
        let (log, width) = (number.ilog2(), number.ilog2() - MANTISSA_BITS);
        let mantissa = (number >> width & low_mask(MANTISSA_BITS)) as u32;
        let symbol = (1 << direct_bits) + ((log - direct_bits) << MANTISSA_BITS) + mantissa;
        Self { symbol: symbol as u8, width: width as u8, raw: number & low_mask(width) }
    }

    /// Whether this distance gives its low bits to their own stream, in a block that has one.
    #[inline(always)]
    pub fn has_low_bits(self) -> bool {
        DISTANCE_MEANINGS[usize::from(self.symbol)].has_low_bits
    }
}

/// What a symbol stands for: `base` plus `width` raw bits.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Meaning {
    pub base: u64,
    pub width: u8,
    /// For a distance, the rank of the recent one that it is measured from; [`RECENT`] for none.
    origin: u8,
    /// For a distance, the rank that it takes out of the recent ones.
    replaces: u8,
    pub has_low_bits: bool,
    /// For a distance, which of the [`DISTANCE_KINDS`] it is.
    pub kind: u8,
}

impl Meaning {
    const ZERO: Self =
        Self { base: 0, width: 0, origin: RECENT as u8, replaces: RECENT as u8 - 1, has_low_bits: false, kind: 0 };

    /// The least distance that it can stand for.
    pub fn least_distance(&self) -> u64 {
        if usize::from(self.origin) == RECENT { self.base.max(1) } else { 1 }
    }

    const fn bucket(symbol: usize, direct_bits: u32) -> Self {
        let Some(above) = symbol.checked_sub(1 << direct_bits) else {
            return Self { base: symbol as u64, ..Self::ZERO };
        };
        let width = direct_bits - MANTISSA_BITS + (above as u32 >> MANTISSA_BITS);
        let leading = (1 << MANTISSA_BITS) + above as u64 % (1 << MANTISSA_BITS);
        Self { base: leading << width, width: width as u8, ..Self::ZERO }
    }

    const fn distance(symbol: usize) -> Self {
        if symbol < FIRST_NEAR {
            Self { origin: symbol as u8, replaces: symbol as u8, kind: (symbol > 0) as u8, ..Self::ZERO }
        } else if symbol < FIRST_FAR {
            let (rank, width) = ((symbol - FIRST_NEAR) / NEAR_BUCKETS, (symbol - FIRST_NEAR) % NEAR_BUCKETS + 1);
            Self { base: 1 << width, width: width as u8, origin: rank as u8, kind: 1, ..Self::ZERO }
        } else {
            let far = Self::bucket(symbol - FIRST_FAR, DIRECT_DISTANCE_BITS);
            let kind = 2 + (far.base >= 1 << 8) as u8 + (far.base >= 1 << 13) as u8 + (far.base >= 1 << 18) as u8;
            Self { has_low_bits: far.width >= LOW_BITS as u8, kind, ..far }
        }
    }
}

/// The meanings of the symbols of runs and lengths.
pub(crate) static COUNT_MEANINGS: [Meaning; 256] = meanings(COUNT_SYMBOLS, false);
/// The meanings of the symbols of distances.
pub(crate) static DISTANCE_MEANINGS: [Meaning; 256] = meanings(DISTANCE_SYMBOLS, true);

const fn meanings(symbols: usize, of_distances: bool) -> [Meaning; 256] {
    let (mut meanings, mut symbol) = ([Meaning::ZERO; 256], 0);
    while symbol < symbols {
        meanings[symbol] =
            if of_distances { Meaning::distance(symbol) } else { Meaning::bucket(symbol, DIRECT_COUNT_BITS) };
        symbol += 1;
    }
    meanings
}

/// The kinds of distance: the latest again; another recent one, or one near it; and four ranges of new ones.
pub(crate) const DISTANCE_KINDS: usize = 6;

/// The context of a run, from the kinds of the distances before and after it.
#[inline(always)]
pub(crate) fn run_context(kind_before: u8, kind: u8) -> u8 {
    2 * (kind.min(2) + u8::from(kind >= 4)) + u8::from(kind_before >= 2)
}

/// The context of a length, from the kind of its distance and the run before it.
#[inline(always)]
pub(crate) fn length_context(kind: u8, run: u32) -> u8 {
    if (kind < 2) & (run > 1) { kind + DISTANCE_KINDS as u8 } else { kind }
}

/// The distances of the latest copies, latest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Recent(pub [usize; RECENT]);

impl Recent {
    /// The list at the start of every block.
    pub const INITIAL: Self = Self([1, 2, 3, 4]);

    /// The code of `distance`: its rank if it is recent, else its difference from a recent one if that is much shorter.
    #[inline(always)]
    pub fn code(&self, distance: usize) -> Coded {
        let (gap, rank) = self.nearest(distance);
        if gap == 0 {
            return Coded { symbol: rank as u8, width: 0, raw: 0 };
        }
        if gap < (distance as u64 >> NEAR_MARGIN).min(1 << NEAR_BUCKETS) {
            let (signed, width) = (2 * gap + u64::from(distance < self.0[rank]), gap.ilog2() + 1);
            let symbol = FIRST_NEAR + rank * NEAR_BUCKETS + width as usize - 1;
            return Coded { symbol: symbol as u8, width: width as u8, raw: signed & low_mask(width) };
        }
        let far = Coded::bucket(distance as u64, DIRECT_DISTANCE_BITS);
        Coded { symbol: far.symbol + FIRST_FAR as u8, ..far }
    }

    /// The same as [`Recent::code`], without its branches, for the distances of a parse, which come in no order.
    #[inline(always)]
    pub fn code_evenly(&self, distance: usize) -> Coded {
        let (gap, rank) = self.nearest(distance);
        let is_near = gap < (distance as u64 >> NEAR_MARGIN).clamp(1, 1 << NEAR_BUCKETS);
        let signed = 2 * gap + u64::from(distance < self.0[rank]);
        let near_width = (signed | 1).ilog2();
        let near = select_unpredictable(gap == 0, rank, FIRST_NEAR - 1 + rank * NEAR_BUCKETS + near_width as usize);
        let is_direct = distance < 1 << DIRECT_DISTANCE_BITS;
        let far_width = select_unpredictable(is_direct, 0, (distance | 1 << MANTISSA_BITS).ilog2() - MANTISSA_BITS);
        // The first bucket's symbol, less what its leading bits and its width add below.
        const FIRST_BUCKET: usize = (1 << DIRECT_DISTANCE_BITS)
            - ((1 + DIRECT_DISTANCE_BITS as usize - MANTISSA_BITS as usize) << MANTISSA_BITS);
        let skipped = select_unpredictable(is_direct, 0, FIRST_BUCKET);
        let far = FIRST_FAR + (distance >> far_width) + ((far_width as usize) << MANTISSA_BITS) + skipped;
        let width = select_unpredictable(is_near, near_width, far_width);
        let raw = select_unpredictable(is_near, signed, distance as u64) & low_mask(width);
        Coded { symbol: select_unpredictable(is_near, near, far) as u8, width: width as u8, raw }
    }

    /// How far `distance` is from the nearest recent one, and the rank of that.
    #[inline(always)]
    fn nearest(&self, distance: usize) -> (u64, usize) {
        let keys = std::array::from_fn::<_, RECENT, _>(|rank| {
            self.0[rank].abs_diff(distance) as u64 * RECENT as u64 + rank as u64
        });
        let nearest = keys.into_iter().fold(u64::MAX, u64::min);
        (nearest / RECENT as u64, nearest as usize % RECENT)
    }

    /// Notes a copy at `distance`, which moves or enters at the front.
    #[inline(always)]
    pub fn push(&mut self, distance: usize) {
        let mut found = false;
        let before = self.0;
        for rank in 1..RECENT {
            found |= before[rank - 1] == distance;
            self.0[rank] = select_unpredictable(found, before[rank], before[rank - 1]);
        }
        self.0[0] = distance;
    }

    /// The distance that a symbol and its raw bits stand for, which is then noted. Damage may make it any number.
    #[inline(always)]
    pub fn decode(&mut self, meaning: &Meaning, raw: u64) -> usize {
        let number = usize::try_from(meaning.base + raw).unwrap_or(usize::MAX);
        let difference = select_unpredictable(number % 2 == 1, (number / 2).wrapping_neg(), number / 2);
        let before = self.0;
        let mut distance = number;
        for (rank, recent) in before.into_iter().enumerate() {
            let is_origin = usize::from(meaning.origin) == rank;
            distance = select_unpredictable(is_origin, recent.wrapping_add(difference), distance);
        }
        for rank in 1..RECENT {
            self.0[rank] = select_unpredictable(rank > meaning.replaces.into(), before[rank], before[rank - 1]);
        }
        self.0[0] = distance;
        distance
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_count_up_to_the_limit_decodes() {
        for number in (0..5000).chain((1 << 22) - 5000..1 << 22) {
            let coded = Coded::count(number);
            let meaning = COUNT_MEANINGS[usize::from(coded.symbol)];
            assert_eq!((meaning.base + coded.raw, meaning.width), (number.into(), coded.width));
        }
        assert_eq!(usize::from(Coded::count((1 << 22) - 1).symbol), COUNT_SYMBOLS - 1);
    }

    #[test]
    fn distances_of_every_symbol_decode() {
        let mut rng = fastrand::Rng::with_seed(2);
        let (mut writer, mut reader, mut seen) = (Recent::INITIAL, Recent::INITIAL, [false; DISTANCE_SYMBOLS]);
        for _ in 0..100_000 {
            let (origin, step) = (writer.0[rng.usize(..RECENT)], rng.usize(..1 << 48) >> rng.u32(..49));
            let distance = [step, origin + step, origin.saturating_sub(step)][rng.usize(..3)].clamp(1, (1 << 48) - 1);
            let coded = writer.code(distance);
            assert_eq!(writer.code_evenly(distance), coded);
            writer.push(distance);
            let meaning = &DISTANCE_MEANINGS[usize::from(coded.symbol)];
            assert_eq!((reader.decode(meaning, coded.raw), meaning.width), (distance, coded.width));
            assert_eq!(reader, writer);
            seen[usize::from(coded.symbol)] = true;
        }
        let unseen: Vec<_> = (0..DISTANCE_SYMBOLS).filter(|&symbol| !seen[symbol]).collect();
        assert_eq!(unseen, [FIRST_FAR], "only the distance 0 has no use");
    }
}
