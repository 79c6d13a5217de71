//! What the processor offers, found at run time, behind a safe interface.
#![allow(unsafe_code)]

use std::sync::atomic::{AtomicBool, Ordering};

static ONLY_PORTABLE: AtomicBool = AtomicBool::new(false);

/// The instructions in use. Only [`Cpu::detect`] can switch the optional ones on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cpu {
    /// AVX2, BMI1, BMI2, LZCNT and POPCNT are all present.
    modern_x86: bool,
}

impl Cpu {
    /// Plain integer code, which every other path is tested against.
    pub const PORTABLE: Self = Self { modern_x86: false };

    /// The best that this processor offers.
    pub fn detect() -> Self {
        if ONLY_PORTABLE.load(Ordering::Relaxed) {
            return Self::PORTABLE;
        }
        #[cfg(target_arch = "x86_64")]
        return Self {
            modern_x86: is_x86_feature_detected!("avx2")
                && is_x86_feature_detected!("bmi1")
                && is_x86_feature_detected!("bmi2")
                && is_x86_feature_detected!("lzcnt")
                && is_x86_feature_detected!("popcnt"),
        };
        #[cfg(not(target_arch = "x86_64"))]
        Self::PORTABLE
    }

    /// Has [`Cpu::detect`] find nothing, in the whole process, so that a test can run the portable paths end to end.
    #[doc(hidden)]
    pub fn set_only_portable(only_portable: bool) {
        ONLY_PORTABLE.store(only_portable, Ordering::Relaxed);
    }

    /// Whether AVX2 instructions may be used.
    #[inline(always)]
    pub fn has_avx2(self) -> bool {
        self.modern_x86
    }

    /// Runs `kernel` compiled for this processor.
    ///
    /// Only inlined code gains, so mark the closure and what it calls `#[inline(always)]`. The kernel's argument is a
    /// constant in each copy, which removes the branch from [`Cpu::deposit`] and [`Cpu::extract`].
    #[inline(always)]
    pub fn run<R>(self, kernel: impl FnOnce(Self) -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        if self.modern_x86 {
            #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
            fn modern<R>(kernel: impl FnOnce(Cpu) -> R) -> R {
                kernel(Cpu { modern_x86: true })
            }
            // SAFETY: `detect` saw each of these features.
            return unsafe { modern(kernel) };
        }
        kernel(Self::PORTABLE)
    }

    /// Spreads the low bits of `bits` over the set bits of `mask` (`pdep`).
    #[inline(always)]
    pub fn deposit(self, mut bits: u64, mask: u64) -> u64 {
        #[cfg(target_arch = "x86_64")]
        if self.modern_x86 {
            // SAFETY: `detect` saw BMI2.
            return unsafe { std::arch::x86_64::_pdep_u64(bits, mask) };
        }
        // A run of ones at a time, so that sparse and dense masks are both quick.
        let (mut rest, mut result) = (mask, 0);
        while rest != 0 {
            let run = lowest_run(rest);
            result |= (bits << run.trailing_zeros()) & run;
            bits = bits.unbounded_shr(run.count_ones());
            rest ^= run;
        }
        result
    }

    /// Gathers the bits of `bits` under the set bits of `mask` into the low bits (`pext`).
    #[inline(always)]
    pub fn extract(self, bits: u64, mask: u64) -> u64 {
        #[cfg(target_arch = "x86_64")]
        if self.modern_x86 {
            // SAFETY: `detect` saw BMI2.
            return unsafe { std::arch::x86_64::_pext_u64(bits, mask) };
        }
        let (mut rest, mut result, mut filled) = (mask, 0, 0);
        while rest != 0 {
            let run = lowest_run(rest);
            result |= (bits & run) >> run.trailing_zeros() << filled;
            filled += run.count_ones();
            rest ^= run;
        }
        result
    }

    /// Bit `i` says whether `a[i]` equals `b[i]`.
    #[inline(always)]
    pub fn equal_bytes(self, a: &[u8; 32], b: &[u8; 32]) -> u32 {
        #[cfg(target_arch = "x86_64")]
        if self.modern_x86 {
            use std::arch::x86_64::{_mm256_cmpeq_epi8, _mm256_movemask_epi8};
            // SAFETY: `detect` saw AVX2.
            return unsafe { _mm256_movemask_epi8(_mm256_cmpeq_epi8(bytemuck::cast(*a), bytemuck::cast(*b))) } as u32;
        }
        const LOW_SEVEN: u64 = u64::from_le_bytes([0x7f; 8]);
        // It moves the top bit of each byte into the top byte.
        const GATHER: u64 = 0x0002_0408_1020_4081;
        a.as_chunks().0.iter().zip(b.as_chunks().0).rev().fold(0, |mask, (&a, &b)| {
            let difference = u64::from_le_bytes(a) ^ u64::from_le_bytes(b);
            let equal = !(((difference & LOW_SEVEN) + LOW_SEVEN) | difference | LOW_SEVEN);
            mask << 8 | (equal.wrapping_mul(GATHER) >> 56) as u32
        })
    }

    /// Bits `2i` and `2i + 1` say whether `a[i]` is less than `bound`. The compiler does not find this instruction reliably.
    #[inline(always)]
    pub(crate) fn less_words(self, a: [i16; 16], bound: i16) -> u32 {
        #[cfg(target_arch = "x86_64")]
        if self.modern_x86 {
            use std::arch::x86_64::{_mm256_cmpgt_epi16, _mm256_movemask_epi8, _mm256_set1_epi16};
            // SAFETY: `detect` saw AVX2.
            return unsafe { _mm256_movemask_epi8(_mm256_cmpgt_epi16(_mm256_set1_epi16(bound), bytemuck::cast(a))) }
                as u32;
        }
        self.equal_bytes(&bytemuck::cast(a.map(|word| -i16::from(word < bound))), &[!0; 32])
    }
}

#[inline(always)]
fn lowest_run(mask: u64) -> u64 {
    mask & !mask.wrapping_add(mask & mask.wrapping_neg())
}

/// How many steps before its use a random access is prefetched: once, and then again.
///
/// A processor drops a prefetch while it is busy with other misses, and the load then waits for memory with nothing
/// beside it. So prefetches go between the work, not in one long run, and each gets a second chance.
pub const AHEAD: [usize; 2] = [40, 20];

/// Goes through `0..len`. Each step has two indices to prefetch for and, after a run-up, an earlier one to work on.
#[inline(always)]
pub(crate) fn lookahead(len: usize) -> impl Iterator<Item = ([usize; 2], Option<usize>)> {
    let steps = if len == 0 { 0 } else { len + AHEAD[0] };
    let ahead = move |step: usize, distance: usize| (step + distance).saturating_sub(AHEAD[0]).min(len - 1);
    (0..steps).map(move |step| ([ahead(step, AHEAD[0]), ahead(step, AHEAD[1])], step.checked_sub(AHEAD[0])))
}

/// `items[index]`, for one of more downward streams of writes than the processor's own prefetcher follows.
#[inline(always)]
pub(crate) fn descending<T>(items: &mut [T], index: usize) -> &mut T {
    prefetch(items, index.wrapping_sub(16));
    &mut items[index]
}

/// Starts loading `items[index]` into the cache. An index out of range is harmless.
#[inline(always)]
pub fn prefetch<T>(items: &[T], index: usize) {
    let address = items.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, and SSE is part of x86-64.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch never faults and changes no state.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{0}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    let _ = address;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lookahead_announces_each_index_twice_before_its_turn() {
        for len in 0..3 * AHEAD[0] {
            let (mut announced, mut worked) = (vec![0; len], Vec::new());
            for (ahead, now) in lookahead(len) {
                worked.extend(now.inspect(|&now| assert!(announced[now] >= 2)));
                ahead.into_iter().for_each(|ahead| announced[ahead] += 1);
            }
            assert!(worked.into_iter().eq(0..len));
        }
    }

    #[test]
    fn equal_bytes_matches_its_definition() {
        let mut rng = fastrand::Rng::with_seed(2);
        for _ in 0..2000 {
            let [a, b] = [(); 2].map(|()| std::array::from_fn(|_| [0, 1, 0x7f, 0x80, 0xff][rng.usize(..5)]));
            let expected = (0..32).map(|index| u32::from(a[index] == b[index]) << index).sum::<u32>();
            for cpu in [Cpu::PORTABLE, Cpu::detect()] {
                assert_eq!(cpu.run(|cpu| cpu.equal_bytes(&a, &b)), expected);
            }
        }
    }

    #[test]
    fn less_words_matches_its_definition() {
        let mut rng = fastrand::Rng::with_seed(3);
        for _ in 0..2000 {
            let words: [i16; 16] = std::array::from_fn(|_| rng.i16(..));
            let bound = words[rng.usize(..16)];
            let expected = (0..32).map(|bit| u32::from(words[bit / 2] < bound) << bit).sum::<u32>();
            for cpu in [Cpu::PORTABLE, Cpu::detect()] {
                assert_eq!(cpu.run(|cpu| cpu.less_words(words, bound)), expected);
            }
        }
    }

    #[test]
    fn deposit_and_extract_match_their_definitions() {
        let mut rng = fastrand::Rng::with_seed(1);
        for round in 0..2000 {
            let (bits, a, b) = (rng.u64(..), rng.u64(..), rng.u64(..));
            let mask = [0, !0, a, a & b, a | b][round % 5];
            let (mut deposited, mut extracted) = (0, 0);
            for (low, high) in (0..64).filter(|bit| mask >> bit & 1 == 1).enumerate() {
                deposited |= (bits >> low & 1) << high;
                extracted |= (bits >> high & 1) << low;
            }
            for cpu in [Cpu::PORTABLE, Cpu::detect()] {
                assert_eq!(cpu.run(|cpu| cpu.deposit(bits, mask)), deposited);
                assert_eq!(cpu.run(|cpu| cpu.extract(bits, mask)), extracted);
            }
        }
    }
}
