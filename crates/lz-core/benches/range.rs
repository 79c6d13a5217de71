//! Range predecessor on random and on clustered points, beside the wavelet matrix of vers-vecs, as Markdown tables.
//!
//! `cargo bench -p lz-core --bench range [-- POINTS...]`

use std::hint::black_box;
use std::ops::Range;
use std::time::Instant;

use lz_core::range::{Levels, RangeIndex};
use vers_vecs::WaveletMatrix;

const QUERIES: usize = 100_000;
const ROUNDS: usize = 3;

type Query = (Range<u64>, u64);

/// One structure's figures: nanoseconds a point, bits a point, and nanoseconds a query for each width.
struct Row {
    build: f64,
    bits: f64,
    queries: Vec<f64>,
    answers: Vec<Option<u64>>,
}

/// The result of `work`, and the best of a few runs in nanoseconds an item.
fn time<T>(items: usize, mut work: impl FnMut() -> T) -> (T, f64) {
    let runs = (0..ROUNDS).map(|_| {
        let start = Instant::now();
        (black_box(work()), start.elapsed().as_secs_f64() * 1e9 / items as f64)
    });
    runs.min_by(|a, b| a.1.total_cmp(&b.1)).expect("there is a round")
}

fn measure<T>(
    len: usize,
    workloads: &[Vec<Query>],
    (structure, build): (T, f64),
    heap_size: impl Fn(&T) -> usize,
    predecessor: impl Fn(&T, Query) -> Option<u64>,
) -> Row {
    let run = |queries: &[Query]| queries.iter().map(|query| predecessor(&structure, query.clone())).collect();
    let (answers, queries): (Vec<Vec<_>>, _) = workloads.iter().map(|queries| time(QUERIES, || run(queries))).unzip();
    Row { build, bits: 8.0 * heap_size(&structure) as f64 / len as f64, queries, answers: answers.concat() }
}

fn measure_peer(ys: &[u32], workloads: &[Vec<Query>]) -> Row {
    let values: Vec<u64> = ys.iter().map(|&y| y.into()).collect();
    let bits = ys.len().next_power_of_two().ilog2() as u16;
    let constructors = [WaveletMatrix::from_slice, WaveletMatrix::from_slice_pc];
    let builds = constructors.into_iter().map(|build| time(ys.len(), || build(&values, bits)));
    let fastest = builds.min_by(|a, b| a.1.total_cmp(&b.1)).expect("there is a constructor");
    measure(ys.len(), workloads, fastest, WaveletMatrix::heap_size, |matrix, (xs, y)| {
        matrix.predecessor_u64(xs.start as usize..xs.end as usize, y)
    })
}

fn print_row(name: &str, row: &Row, peer: Option<&Row>) {
    let cell = |time: f64, peer: Option<f64>| match peer {
        Some(peer) => format!(" {time:.0} ({:.1}x) |", peer / time),
        None => format!(" {time:.0} |"),
    };
    let queries = row.queries.iter().enumerate().map(|(i, &time)| cell(time, peer.map(|peer| peer.queries[i])));
    let build = cell(row.build, peer.map(|peer| peer.build));
    println!("| {name} |{build} {:.0} |{}", row.bits, queries.collect::<String>());
}

/// The points are runs of `run` consecutive values in random order.
fn compare(len: usize, run: usize) {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut firsts: Vec<usize> = (0..len).step_by(run).collect();
    rng.shuffle(&mut firsts);
    let ys: Vec<u32> = firsts.into_iter().flat_map(|first| first as u32..len.min(first + run) as u32).collect();
    // Widths near the square root are the hardest, since neither kind of scan is short there.
    let widths = [16, 256, 2048, 8192, 65_536, len / 2].map(|width| width.min(len) as u64);
    let workloads = widths.map(|width| {
        let query = |start| (start..start + width, rng.u64(..len as u64));
        let mut starts = fastrand::Rng::with_seed(width);
        (0..QUERIES).map(|_| starts.u64(..=len as u64 - width)).map(query).collect()
    });

    let kind = if run == 1 { "random points".into() } else { format!("points in shuffled runs of {run}") };
    println!("\n{len} {kind}. Times are in ns, with the speed relative to vers-vecs in brackets.\n");
    let headings = widths.map(|width| format!(" query, width {width} |")).concat();
    println!("| | build, a point | bits a point |{headings}\n|---|{}", "--:|".repeat(2 + widths.len()));
    let peer = measure_peer(&ys, &workloads);
    print_row("vers-vecs", &peer, None);
    for c in 2..=4 {
        let levels = Levels::new(c).expect("c is at least 2");
        let built = time(len, || RangeIndex::from_permutation(ys.clone(), levels).expect("a shuffle is a permutation"));
        let row = measure(len, &workloads, built, RangeIndex::heap_size, |index, (xs, y)| {
            black_box(index.predecessor(xs, y)).map(|point| point.y)
        });
        assert!(row.answers == peer.answers, "the answers with c = {c} differ from those of vers-vecs");
        print_row(&format!("c = {c}"), &row, Some(&peer));
    }
}

fn main() {
    let sizes: Vec<usize> = std::env::args().filter_map(|argument| argument.parse().ok()).filter(|&n| n > 1).collect();
    for len in if sizes.is_empty() { vec![1_000_000, 10_000_000] } else { sizes } {
        compare(len, 1);
        // Scans answer most queries on random points. On clustered ones they fail, which shows the tree.
        compare(len, len.isqrt());
    }
}
