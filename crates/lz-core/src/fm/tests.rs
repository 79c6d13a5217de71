use fastrand::Rng;

use super::*;
use crate::cpu::Cpu;
use crate::order::{CompactOrder, SuffixArray, SuffixOrder};
use crate::position::Position;
use crate::testing;
use crate::text::Text;
use crate::workers::Workers;

fn check<P: Position>(text: &[u8], layout: Layout, workers: &Workers, cpu: Cpu, rng: &mut Rng) {
    let packed = testing::packed(text, 2 << rng.u8(..2));
    let held = if rng.bool() { Text::Packed(&packed) } else { Text::Bytes(text) };
    let index = Builder::new(held).build::<P>(&layout, workers, cpu, |_| {}).unwrap();
    let (order, expected) = (CompactOrder::new(held, &index, workers).unwrap(), testing::suffix_array(text));

    let mut positions: Vec<usize> = (0..=text.len()).collect();
    order.locate(&mut positions);
    assert!(positions == expected, "{layout:?} {text:?}");

    let first = rng.usize(..text.len());
    let mut rows = vec![0; rng.usize(..=text.len() - first)];
    order.rows(first, &mut rows);
    assert!(rows.iter().map(|&row| expected[row]).eq(first..first + rows.len()), "{layout:?} {text:?}");

    let substring = |_| {
        let (start, longest) = (rng.usize(..text.len()), 1 << rng.u8(..9));
        start..text.len().min(start + rng.usize(1..=longest))
    };
    let substrings: Vec<_> = (0..80).map(substring).collect();
    let mut intervals = vec![0..0; substrings.len()];
    order.intervals(&substrings, &mut intervals);
    for (substring, interval) in substrings.into_iter().zip(intervals) {
        let pattern = &text[substring];
        let low = expected.partition_point(|&position| &text[position..] < pattern);
        let count = expected[low..].partition_point(|&position| text[position..].starts_with(pattern));
        assert_eq!(interval, low..low + count);
    }
}

#[test]
fn tiny_blocks_give_the_sorted_order() {
    let (mut rng, pools) = (Rng::with_seed(6), [Workers::new(1), Workers::new(3)]);
    for round in 0..400 {
        let len = rng.usize(1..[12, 200, 1500][round % 3]);
        let text = testing::text(&mut rng, len);
        let block_len = rng.usize(len.div_ceil(10)..=len.div_ceil(2));
        let layout = Layout { sample_shift: rng.u32(..4), block_len, chain_len: rng.usize(1..60) };
        let (workers, cpu) =
            (&pools[usize::from(round % 7 == 0)], if rng.bool() { Cpu::detect() } else { Cpu::PORTABLE });
        if rng.bool() {
            check::<u32>(&text, layout, workers, cpu, &mut rng);
        } else {
            check::<u64>(&text, layout, workers, cpu, &mut rng);
        }
    }
}

fn check_merge_sort<P: Position>(text: &[u8], layout: Layout, workers: &Workers, cpu: Cpu) {
    let array = SuffixArray::<P>::new(text, Some(layout), workers, cpu).unwrap();
    let positions = array.positions[..=text.len()].iter().map(|position| position.get());
    assert!(positions.eq(testing::suffix_array(text)), "{layout:?} {text:?}");
}

#[test]
fn two_merged_sorts_give_the_sorted_order_wherever_they_are_cut() {
    let (mut rng, pools) = (Rng::with_seed(10), [Workers::new(1), Workers::new(3)]);
    for round in 0..600 {
        let len = if round < 4 { 100_000 } else { rng.usize(4..[12, 200, 1500][round % 3]) };
        let text = if round < 4 {
            (0..100).flat_map(|_| testing::text(&mut rng, 1000)).collect()
        } else {
            testing::text(&mut rng, len)
        };
        let block_len = if round % 2 == 0 { len / 2 } else { rng.usize(len / 2..len) };
        let layout = Layout { sample_shift: rng.u32(..7), block_len, chain_len: rng.usize(1..60) + len / 100 };
        let workers = &pools[usize::from(round % 7 == 0)];
        if rng.bool() {
            check_merge_sort::<u32>(&text, layout, workers, Cpu::detect());
        } else {
            check_merge_sort::<u64>(&text, layout, workers, Cpu::PORTABLE);
        }
    }
}

#[test]
fn the_merge_fits_beside_a_suffix_array() {
    for len in [4 << 20, 1 << 28, SuffixArray::<u32>::longest_text()] {
        let layout = Layout::for_merge_sort::<u32>(len, 2).unwrap();
        let index = layout::index_bytes(&shape::Shape::new(&[len / 256; 256]), len, layout.sample_shift);
        let early = 4 * (layout.block_len + block::longest_overhang(layout.block_len));
        assert!(index + early <= 4 * len + (2 << 20), "{len} {layout:?}");
    }
}

#[test]
fn counters_carry_across_spans() {
    let (mut rng, workers) = (Rng::with_seed(7), Workers::new(2));
    let rare_ones: Vec<u8> = (0..140_000).map(|_| u8::from(rng.u16(..3000) == 0)).collect();
    let twelve: Vec<u8> = (0..200_000).map(|_| rng.u8(..12)).collect();
    // One digit fills a whole span, and the rows end on its edge.
    let one_span = vec![0; line::SPAN_DIGITS - 1];
    for text in [rare_ones, twelve, one_span] {
        let layout = Layout { sample_shift: 3, block_len: 30_000, chain_len: 500 };
        check::<u32>(&text, layout, &workers, Cpu::detect(), &mut rng);
    }
}

#[test]
fn layouts_fit_their_share_at_any_length() {
    for len in [1usize << 24, 1 << 30, 5 << 30, 1 << 40] {
        for (alphabet, share) in [(1, len + len / 4), (4, len + len / 4), (64, 2 * len), (256, 2 * len)] {
            let shape =
                shape::Shape::new(&std::array::from_fn(|symbol| if symbol < alphabet { len / alphabet } else { 0 }));
            let layout = Layout::fit::<u64>(&shape, len, share, 8 << 20, 2);
            let index = layout::index_bytes(&shape, len, layout.sample_shift);
            assert!(index + 38 * layout.block_len <= share + (8 << 20), "{len} {alphabet} {layout:?}");
            assert!(len / layout.block_len < 320 || len >> 30 > 256, "{len} {alphabet} {layout:?}");
            assert!(u32::try_from(len >> layout.sample_shift).is_ok());
        }
    }
}
