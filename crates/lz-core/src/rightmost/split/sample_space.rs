//! The three-dimensional range maximum over the samples.
//!
//! A sample is the point (x, y, i): x ranks the text before it, read backward; y is its place among the sampled
//! suffixes; and i is its number. A tree over i has in each node a range predecessor structure over x and y, which tells
//! whether the node holds an answer. Most texts need none of this, so each part is built when a query first reaches it.

use std::ops::Range;
use std::sync::OnceLock;

use super::parameters::Parameters;
use super::samples::Samples;
use crate::position::Position;
use crate::range::{Point, RangeIndex};

pub(super) struct SampleSpace<'a> {
    samples: &'a Samples<'a>,
    parameters: &'a Parameters,
    backward: OnceLock<Backward>,
    /// The nodes of each height, from the leaves up to a single root.
    nodes: Vec<Vec<OnceLock<RangeIndex>>>,
}

/// The samples in the order of the text before them.
struct Backward {
    order: Vec<u32>,
    ranks: Vec<u32>,
}

struct Query {
    xs: Range<u64>,
    ys: Range<u64>,
    window: Range<usize>,
}

impl<'a> SampleSpace<'a> {
    pub fn new(samples: &'a Samples, parameters: &'a Parameters) -> Self {
        let leaves = samples.places.len().div_ceil(parameters.sample_scan_limit);
        let above = |&count: &usize| (count > 1).then(|| count.div_ceil(parameters.sample_fan_out));
        let tier = |count| std::iter::repeat_with(OnceLock::new).take(count).collect();
        let nodes = std::iter::successors(Some(leaves), above).map(tier).collect();
        Self { samples, parameters, backward: OnceLock::new(), nodes }
    }

    /// The last sample in `window` that follows `head` and whose place is among `places`.
    pub fn latest(&self, head: Range<usize>, places: Range<usize>, window: Range<usize>) -> Option<usize> {
        let text = self.samples.text;
        if places.len() <= self.parameters.sample_scan_limit {
            let is_head = |before: Range<usize>| text.common_prefix(before, head.start) == head.len();
            let mut best = None;
            for sample in self.samples.order[places].iter().map(|sample| sample.get()) {
                if window.contains(&sample) && Some(sample) > best && is_head(self.before(sample, head.len())) {
                    best = Some(sample);
                }
            }
            return best;
        }
        let order = &self.backward().order;
        let compare = |sample: &u32| text.compare_backward(self.before(sample.get(), head.len()), head.clone());
        let xs =
            order.partition_point(|s| compare(s).is_lt()) as u64..order.partition_point(|s| compare(s).is_le()) as u64;
        let query = Query { xs, ys: places.start as u64..places.end as u64, window };
        if query.xs.is_empty() { None } else { self.latest_below(self.nodes.len() - 1, 0, &query) }
    }

    /// The `len` bytes before a sample. The first sample has none.
    fn before(&self, sample: usize, len: usize) -> Range<usize> {
        let end = sample * self.samples.spacing;
        end.saturating_sub(len)..end
    }

    fn backward(&self) -> &Backward {
        self.backward.get_or_init(|| {
            let context = |sample: &u32| self.before(sample.get(), self.samples.spacing);
            let mut order: Vec<u32> = (0..self.samples.places.len() as u32).collect();
            order.sort_unstable_by(|a, b| self.samples.text.compare_backward(context(a), context(b)));
            let mut ranks = vec![0; order.len()];
            order.iter().zip(0..).for_each(|(sample, rank)| ranks[sample.get()] = rank);
            Backward { order, ranks }
        })
    }

    fn latest_below(&self, height: usize, node: usize, query: &Query) -> Option<usize> {
        let Parameters { sample_scan_limit, sample_fan_out, grid, .. } = *self.parameters;
        let size = sample_scan_limit * sample_fan_out.pow(height as u32);
        let span = node * size..self.samples.places.len().min((node + 1) * size);
        let wanted = span.start.max(query.window.start)..span.end.min(query.window.end);
        let ranks = &self.backward().ranks;
        let point = |sample: usize| Point { x: ranks[sample].into(), y: self.samples.places[sample].into() };
        if wanted.is_empty() {
            return None;
        }
        if wanted == span {
            let index = self.nodes[height][node].get_or_init(|| {
                RangeIndex::reduce(&span.map(point).collect::<Vec<_>>(), grid)
                    .expect("there are fewer than 2^31 samples")
            });
            index.report_by_y(query.xs.clone(), query.ys.clone()).next()?;
        }
        let Some(below) = height.checked_sub(1) else {
            return wanted
                .rev()
                .find(|&sample| query.xs.contains(&point(sample).x) && query.ys.contains(&point(sample).y));
        };
        (0..sample_fan_out).rev().find_map(|child| self.latest_below(below, node * sample_fan_out + child, query))
    }
}
