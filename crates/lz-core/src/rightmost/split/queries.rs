//! The short phrases of one batch, sorted into *lists*: one for each block, and a last one for those that cross.

use std::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};

use super::parameters::Parameters;
use crate::pages::{OutOfMemory, Pages};
use crate::position::Position;
use crate::rightmost::problem::Problem;

/// `[low, high, position]`. While it is open, the position is the phrase's start and `low..high` is its interval.
/// Once it is answered, the interval is empty and the position is the source.
pub(super) type Query<P> = [P; 3];

pub(super) struct Queries<P> {
    /// List after list, each in text order.
    queries: Pages<P>,
    list_starts: Vec<usize>,
    /// The list of each phrase, in text order.
    lists: Pages<u16>,
    /// Where the last phrase starts.
    pub last_start: usize,
}

impl<P: Position> Queries<P> {
    /// The memory of one phrase once the lists are made. Making them takes two positions more.
    pub const BYTES_EACH: usize = size_of::<Query<P>>() + size_of::<u16>();

    pub fn new(
        problem: &Problem,
        phrases: impl Iterator<Item = Range<usize>> + Clone + Send,
        parameters: &Parameters,
    ) -> Result<Self, OutOfMemory> {
        let (count, last_start) = phrases.clone().fold((0, 0), |(count, _), phrase| (count + 1, phrase.start));
        let mut intervals = Pages::<[P; 2]>::zeroed(count)?;
        problem.find_intervals(phrases.clone(), &mut intervals);

        let crossing = parameters.blocks(problem.order.text().len());
        let (mut lists, mut list_starts) = (Pages::<u16>::zeroed(count)?, vec![0; crossing + 2]);
        for (list, [low, high]) in lists.iter_mut().zip(&*intervals) {
            let (first, last) = (low.get() >> parameters.block_bits, (high.get() - 1) >> parameters.block_bits);
            *list = if first == last { first } else { crossing } as u16;
            list_starts[usize::from(*list) + 1] += 1;
        }
        (0..=crossing).for_each(|list| list_starts[list + 1] += list_starts[list]);

        let (mut queries, mut cursors) = (Pages::zeroed(3 * count)?, list_starts.clone());
        let slots: &mut [Query<P>] = cast_slice_mut(&mut queries);
        for ((phrase, &[low, high]), &list) in phrases.zip(&*intervals).zip(&*lists) {
            slots[next_slot(&mut cursors, list)] = [low, high, P::new(phrase.start)];
        }
        Ok(Self { queries, list_starts, lists, last_start })
    }

    pub fn bytes(&self) -> usize {
        self.lists.len() * Self::BYTES_EACH
    }

    /// The list of each block, and that of the crossing phrases.
    pub fn lists(&mut self) -> (Vec<QueryList<'_, P>>, QueryList<'_, P>) {
        let mut rest: &mut [Query<P>] = cast_slice_mut(&mut self.queries);
        let lists = self.list_starts.windows(2).map(|ends| {
            let queries = rest.split_off_mut(..ends[1] - ends[0]).expect("the lists add up to the queries");
            QueryList { open: queries.len(), queries }
        });
        let mut lists: Vec<_> = lists.collect();
        let crossing = lists.pop().expect("there is a crossing list");
        (lists, crossing)
    }

    /// Each phrase's source in text order. A query that is still open is a literal's.
    pub fn sources(&self) -> impl Iterator<Item = Option<usize>> {
        let (queries, mut cursors): (&[Query<P>], _) = (cast_slice(&self.queries), self.list_starts.clone());
        self.lists.iter().map(move |&list| {
            let [low, high, source] = queries[next_slot(&mut cursors, list)];
            (low == high).then_some(source.get())
        })
    }
}

#[inline(always)]
fn next_slot(cursors: &mut [usize], list: u16) -> usize {
    cursors[usize::from(list)] += 1;
    cursors[usize::from(list)] - 1
}

/// The queries of one list in text order. Only those that start after a slab's start may be answered in it, so the
/// ones before are all open.
pub(super) struct QueryList<'a, P> {
    pub queries: &'a mut [Query<P>],
    pub open: usize,
}

impl<P: Position> QueryList<'_, P> {
    /// Puts each query that the slab from `start` could answer to `source`, in text order, as its interval and start.
    /// An answered query comes with an empty interval, for which `source` must find nothing.
    #[inline(always)]
    pub fn answer(&mut self, start: usize, mut source: impl FnMut(Range<usize>, usize) -> Option<usize>) {
        let first = self.queries.partition_point(|[low, high, position]| low != high && position.get() <= start);
        for [low, high, position] in &mut self.queries[first..] {
            if let Some(source) = source(low.get()..high.get(), position.get()) {
                (*high, *position) = (*low, P::new(source));
                self.open -= 1;
            }
        }
    }
}
