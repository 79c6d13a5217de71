//! Every query against a linear scan.

use std::ops::{Bound, RangeBounds};

use fastrand::Rng;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::grid::{Axis, Tuning};
use super::*;
use crate::cpu::Cpu;

type Bounds = (Bound<u64>, Bound<u64>);

/// Permutations that are random, sorted, reversed, and made of shuffled runs.
fn permutation(len: u32, kind: usize, rng: &mut Rng) -> Vec<u32> {
    let ys: Vec<u32> = (0..len).collect();
    let mut runs: Vec<&[u32]> = ys.chunks([1, len.max(1), 1, len.isqrt() + 1][kind] as usize).collect();
    if kind == 2 {
        runs.reverse()
    } else {
        rng.shuffle(&mut runs)
    }
    runs.concat()
}

fn points_of(ys: &[u32]) -> Vec<Point> {
    (0..).zip(ys).map(|(x, &y)| Point { x, y: y.into() }).collect()
}

/// Bounds of every kind and scale near a coordinate, some of them empty or reversed.
fn bounds_near(coordinate: u64, scale: u64, rng: &mut Rng) -> Bounds {
    let start = coordinate.saturating_add_signed(rng.i64(-2..=2));
    let end = start.saturating_add(rng.u64(..=scale) >> rng.u32(..=scale.max(1).ilog2())).saturating_sub(rng.u64(..2));
    let mut bound = |value| rng.choice([Bound::Included(value), Bound::Excluded(value)]).unwrap();
    match (bound(start), bound(end), rng.u8(..12)) {
        (_, end, 0) => (Bound::Unbounded, end),
        (start, _, 1) => (start, Bound::Unbounded),
        (start, end, 2) => (end, start),
        (start, end, _) => (start, end),
    }
}

fn assert_matches_a_scan(index: &RangeIndex, points: &[Point], rounds: usize, rng: &mut Rng) {
    assert_eq!(index.len(), points.len());
    let scale = points.iter().map(|point| point.x.max(point.y)).max().unwrap_or(0);
    for _ in 0..rounds {
        let [a, b, c] = [(); 3].map(|()| rng.choice(points).copied().unwrap_or(Point { x: 0, y: 0 }));
        let (xs, ys) = (bounds_near(a.x, scale, rng), bounds_near(b.y, scale, rng));
        let y = rng.choice([c.y, c.y, c.y.wrapping_add(1), c.y.wrapping_sub(1), a.y, 0, u64::MAX]).unwrap();
        let strip = || points.iter().copied().filter(|point| xs.contains(&point.x));
        let by_y = |point: &Point| (point.y, point.x);
        assert_eq!(index.predecessor(xs, y), strip().filter(|point| point.y <= y).max_by_key(by_y), "{xs:?} {y}");
        assert_eq!(index.successor(xs, y), strip().filter(|point| point.y >= y).min_by_key(by_y), "{xs:?} {y}");

        let mut inside: Vec<Point> = strip().filter(|point| ys.contains(&point.y)).collect();
        inside.sort();
        assert_same_from_both_ends(index.report_by_x(xs, ys), &inside, rng);
        inside.sort_by_key(by_y);
        assert_same_from_both_ends(index.report_by_y(xs, ys), &inside, rng);
    }
}

fn assert_same_from_both_ends(mut report: Report<'_>, expected: &[Point], rng: &mut Rng) {
    assert!(report.size_hint().1.unwrap() >= expected.len());
    let mut expected = expected.iter().copied();
    for _ in 0..(expected.len() + 2).min(300) {
        match rng.bool() {
            true => assert_eq!(report.next(), expected.next()),
            false => assert_eq!(report.next_back(), expected.next_back()),
        }
    }
}

fn tunings() -> impl Strategy<Value = Tuning> {
    let limit = || prop::sample::select(vec![0, 0, 3, 40, 300]);
    (2..=4u32, 0..4u32, limit(), limit(), any::<bool>()).prop_map(
        |(levels, leaf_bits, scan_limit, symbols, portable)| {
            let cpu = if portable { Cpu::PORTABLE } else { Cpu::detect() };
            Tuning { levels, leaf_bits, scan_limit, symbol_scan_limit: symbols, cpu }
        },
    )
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn permutations_match_a_scan(len in 0..1200u32, kind in 0..4usize, tuning in tunings(), seed: u64) {
        let rng = &mut Rng::with_seed(seed);
        let points = points_of(&permutation(len >> rng.u32(..3).pow(3), kind, rng));
        assert_matches_a_scan(&RangeIndex::reduce(&points, tuning).unwrap(), &points, 25, rng);
    }

    #[test]
    fn repeated_and_extreme_coordinates_match_a_scan(len in 0..300usize, tuning in tunings(), seed: u64) {
        let rng = &mut Rng::with_seed(seed);
        let values: Vec<u64> = (0..rng.usize(..40)).map(|_| rng.u64(..) >> rng.u32(..64)).chain([0, u64::MAX]).collect();
        let mut pick = || *rng.choice(&values).unwrap();
        let points: Vec<Point> = (0..len).map(|_| Point { x: pick(), y: pick() }).collect();
        assert_matches_a_scan(&RangeIndex::reduce(&points, tuning).unwrap(), &points, 25, rng);
    }
}

#[test]
fn every_constructor_matches_a_scan_at_its_real_thresholds() {
    let rng = &mut Rng::with_seed(2);
    for (c, kind) in (2..=4).flat_map(|c| (0..4).map(move |kind| (c, kind))) {
        let (ys, levels) = (permutation(40_000, kind, rng), Levels::new(c).unwrap());
        let mut points = points_of(&ys);
        rng.shuffle(&mut points);
        let index = match (c as usize + kind) % 3 {
            0 => RangeIndex::from_permutation(ys, levels),
            1 => RangeIndex::from_rank_space(&points, levels),
            _ => RangeIndex::from_points(&points, levels),
        };
        assert_matches_a_scan(&index.unwrap(), &points, 60, rng);
    }
}

#[test]
fn c_sets_the_levels_of_granularity_and_the_space() {
    let rng = &mut Rng::with_seed(3);
    let points = points_of(&permutation(20_000, 0, rng));
    let sizes = [2, 3, 4].map(|c| {
        let index = RangeIndex::reduce(&points, Tuning::tiny(c)).unwrap();
        assert_eq!(index.grid.tree(Axis::Y).levels(), c);
        assert_matches_a_scan(&index, &points, 100, rng);
        index.heap_size()
    });
    assert!(sizes[0] < sizes[1] && sizes[1] < sizes[2], "{sizes:?}");
}

#[test]
fn invalid_points_are_named() {
    let refusal = |points: [(u64, u64); 2]| RangeIndex::from_rank_space(&points.map(Point::from), Levels::default());
    let outside = |x, y| RangeError::OutsideGrid { index: 1, point: Point { x, y }, len: 2 };
    assert_eq!(refusal([(0, 0), (2, 1)]).unwrap_err(), outside(2, 1));
    assert_eq!(refusal([(0, 0), (1, 1 << 32)]).unwrap_err(), outside(1, 1 << 32));
    assert_eq!(refusal([(1, 0), (1, 1)]).unwrap_err(), RangeError::RepeatedX { index: 1, x: 1 });
    assert_eq!(refusal([(0, 1), (1, 1)]).unwrap_err(), RangeError::RepeatedY { index: 1, y: 1 });
    assert_eq!(RangeIndex::from_permutation(vec![0, 2], Levels::default()).unwrap_err(), outside(1, 2));
    assert_eq!(Levels::new(1), Err(RangeError::TooFewLevels { c: 1 }));
    assert_eq!(index::checked_len(1 << 32), Err(RangeError::TooManyPoints { len: 1 << 32 }));
}
