//! The one table of levels.

use super::linking::Linking;
use crate::codes::Code;

/// One row of the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Level {
    pub parser: Strategy,
    /// What `Code::Auto` stands for.
    pub code: Code,
    /// How hard the fitted code looks for good tables.
    pub fitting_rounds: usize,
    /// The level that is tried too on a short input, where this one's prices or model have little time to learn.
    pub also_tried: Option<u32>,
    /// The level that takes this one's place on a tiny input, where it does as well in half the time.
    for_tiny_input: Option<u32>,
}

/// How a level finds its phrases between the long repeats.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Strategy {
    /// Greedy or lazy parsing, with hash tables.
    Hashing(Hashing),
    /// Optimal parsing, with candidates from an index of the new text.
    Sorting(Sorting),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Hashing {
    /// The entries tried for a key: 2 or 8 by the lazy parser, or 1 by the sweep, which has a table of its own size.
    pub ways: usize,
    /// Each of the two hash tables has 2^this many entries.
    pub table_bits: u32,
    /// The new text in one step.
    pub step: usize,
    /// How much of the text before a step is put in its tables.
    pub primed: usize,
    /// How much of the end of a copy is put in the tables.
    pub copy_tail: usize,
    /// A shorter match gives way to a better one at the next byte.
    pub good_enough: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Sorting {
    pub candidates: Candidates,
    pub search: Search,
    pub set_aside: SetAside,
    /// How many bytes of earlier text may be sorted along with each new one.
    pub context: usize,
}

/// Where the path search gets its copies, beside the repeat offsets and the long repeats.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Candidates {
    /// The latest source for each of a few lengths. The exact parse takes their place where the options ask for one.
    Linked(Linking, Exact),
    /// The phrases of the exact parse, and near matches from hash chains.
    Exact(Exact),
    /// The nearest source of every length.
    Nearest,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Exact {
    pub rightmost: bool,
    /// The most positions in one suffix array. More find farther copies, at more cache misses each.
    pub step: usize,
    /// How many links of a hash chain are followed.
    pub depth: usize,
}

/// How much of the graph of possible phrases is searched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Search {
    /// The phrases between refreshes of the prices. Fewer follow the data more closely, and each costs a hundred phrases' time.
    pub refresh: usize,
    /// A first segment of this many bytes is parsed twice, so that its prices have seen it. That doubles a short input's time.
    pub shortest_parsed_twice: usize,
    /// The wide search tries a copy at each length up to this, and otherwise only whole. Its rest is a copy too, so
    /// cutting it short pays only where lengths differ much in price.
    pub longest_cut: usize,
    /// A position is not gone on from if it costs this many bits more than one further on.
    pub slack: u32,
    /// The narrow search takes this many bits off that against the farthest position. More leave fewer to search.
    pub lead: u32,
}

/// Which long repeats are left out of the new text, and what margins of them stay in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct SetAside {
    /// The shortest repeat that is sought in the whole window.
    pub sought: usize,
    pub longer_than: usize,
    /// The start, where a better copy may be found, and the end, which is near what follows.
    pub head: usize,
    pub tail: usize,
}

const fn hashing(fitting_rounds: usize, hashing: Hashing) -> Level {
    Level {
        parser: Strategy::Hashing(hashing),
        code: Code::Auto,
        fitting_rounds,
        also_tried: None,
        for_tiny_input: None,
    }
}

const fn narrow(
    fitting_rounds: usize,
    candidates: Candidates,
    (slack, lead): (u32, u32),
    set_aside: SetAside,
) -> Level {
    let search = Search { refresh: 2048, shortest_parsed_twice: 8 * KIB, longest_cut: 8, slack, lead };
    let sorting = Sorting { candidates, search, set_aside, context: 1 };
    Level {
        parser: Strategy::Sorting(sorting),
        code: Code::Auto,
        fitting_rounds,
        also_tried: Some(1),
        for_tiny_input: Some(3),
    }
}

const fn nearest(code: Code, also_tried: u32, for_tiny_input: Option<u32>) -> Level {
    let search = Search { refresh: 256, shortest_parsed_twice: 8 * KIB, longest_cut: 16, slack: 4, lead: 0 };
    let set_aside = SetAside { sought: 64, longer_than: 288, head: 32, tail: 256 };
    let sorting = Sorting { candidates: Candidates::Nearest, search, set_aside, context: 4 };
    Level { parser: Strategy::Sorting(sorting), code, fitting_rounds: 8, also_tried: Some(also_tried), for_tiny_input }
}

const KIB: usize = 1 << 10;
const MIB: usize = 1 << 20;

#[rustfmt::skip]
const LEVELS: [Level; 9] = [
    hashing(0, Hashing { ways: 1, table_bits: 16, step: MIB, primed: 96 * KIB, copy_tail: 64, good_enough: 7 }),
    hashing(2, Hashing { ways: 2, table_bits: 18, step: 3 * MIB, primed: 512 * KIB, copy_tail: 256, good_enough: 32 }),
    hashing(2, Hashing { ways: 8, table_bits: 20, step: 4 * MIB, primed: 2 * MIB, copy_tail: 4096, good_enough: 32 }),
    narrow(1, Candidates::Linked(Linking::new(20, 6), Exact { rightmost: false, step: 4 * MIB, depth: 1 }),
        (1, 8), SetAside { sought: 32, longer_than: 64, head: 8, tail: 16 }),
    narrow(2, Candidates::Linked(Linking::new(21, 5), Exact { rightmost: false, step: 6 * MIB, depth: 3 }),
        (2, 6), SetAside { sought: 32, longer_than: 80, head: 8, tail: 16 }),
    narrow(4, Candidates::Linked(Linking::new(22, 5), Exact { rightmost: false, step: 10 * MIB, depth: 4 }),
        (2, 3), SetAside { sought: 32, longer_than: 96, head: 8, tail: 24 }),
    narrow(4, Candidates::Exact(Exact { rightmost: true, step: 24 * MIB, depth: 12 }),
        (4, 0), SetAside { sought: 32, longer_than: 192, head: 16, tail: 128 }),
    nearest(Code::Auto, 1, None),
    nearest(Code::Adaptive, 8, Some(8)),
];

impl Level {
    pub fn numbered(number: u32) -> Option<Self> {
        LEVELS.get((number as usize).checked_sub(1)?).copied()
    }

    /// What takes this level's place on a tiny input. It still has to beat the quickest level.
    pub fn for_tiny_input(self) -> Option<Self> {
        Some(Self { also_tried: Some(1), ..Self::numbered(self.for_tiny_input?)? })
    }

    /// The same level with the phrases of the exact parse in place of links.
    pub fn on_exact_parse(mut self) -> Self {
        if let Strategy::Sorting(sorting) = &mut self.parser
            && let Candidates::Linked(_, exact) = sorting.candidates
        {
            sorting.candidates = Candidates::Exact(exact);
        }
        self
    }

    pub fn set_aside(self) -> SetAside {
        match self.parser {
            // Here the margins only stand for the work and the memory of a repeat.
            Strategy::Hashing(_) => SetAside { sought: 32, longer_than: 0, head: 32, tail: 32 },
            Strategy::Sorting(sorting) => sorting.set_aside,
        }
    }

    pub fn exact(self) -> Option<Exact> {
        match self.parser {
            Strategy::Sorting(Sorting { candidates: Candidates::Exact(exact), .. }) => Some(exact),
            _ => None,
        }
    }
}

impl Hashing {
    /// That of the quickest level, which all others use on data that does not compress.
    pub const QUICKEST: Self = match LEVELS[0].parser {
        Strategy::Hashing(hashing) => hashing,
        Strategy::Sorting(_) => panic!("the first level hashes"),
    };
}
