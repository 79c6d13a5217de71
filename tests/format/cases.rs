//! Inputs and options that take the encoder through every level and code.

use lzc::{Code, Options};

use crate::inputs::{
    alphabets, around_the_end, copies, dna, far, fasta, noise, program, programs, rearranged, records, text, versions,
    wrapped,
};
use crate::product::{CODES, options};

pub struct Case<'a> {
    pub name: String,
    pub input: &'a [u8],
    pub reference: Option<&'a [u8]>,
    pub options: Options,
}

/// The history in memory, the size of a block, and the window if it is not the default.
type Limits = (u64, usize, Option<u64>);
const NO_LIMITS: Limits = (u64::MAX, usize::MAX, None);

pub fn for_each_case(mut check: impl FnMut(Case)) {
    let mut case = |input: &[u8], reference: Option<&[u8]>, level, code, limits @ (resident, block, window): Limits| {
        let mut options = options(level, code).with_limits(resident, block);
        (options.window, options.spool_directory) = (window, Some(std::env::temp_dir()));
        options.reference = reference.map(|bytes| bytes.to_vec().into());
        let (len, reference_len) = (input.len(), reference.map(<[u8]>::len));
        let name = format!("{len} bytes, reference {reference_len:?}, -{level}, {code:?}, limits {limits:?}");
        check(Case { name, input, reference, options });
    };
    let mixed = [text(6000), noise(2500), dna(3000), records(4000), copies(20_000), versions(9000)].concat();
    let (patched, lines) = (rearranged(&mixed, 8000), [fasta(7000), text(500), wrapped(&dna(900), 30, "\n")].concat());
    let far_repeat = [&noise(20_000)[..], &noise(3000)].concat();
    for level in 1..=9 {
        for code in CODES {
            for len in [0, 1, 2, 50] {
                case(&mixed[..len], None, level, code, NO_LIMITS);
            }
            case(&mixed, None, level, code, NO_LIMITS);
            case(&mixed, None, level, code, (17_001, 1001, None));
            case(&copies(1500), None, level, code, (700, 61, None));
            case(&far_repeat, None, level, code, (3000, 1001, Some(u64::MAX)));

            case(&patched, Some(&mixed), level, code, NO_LIMITS);
            case(&patched, Some(&mixed), level, code, (3000, 501, None));
            case(&mixed[..300], Some(&[]), level, code, NO_LIMITS);
            case(&[], Some(&mixed[..300]), level, code, NO_LIMITS);

            case(&lines, None, level, code, NO_LIMITS);
            case(&lines, None, level, code, (4000, 30, None));
            case(&lines, Some(&lines[1000..5000]), level, code, NO_LIMITS);
        }
    }
    let large = [alphabets(40_000, 2500, 5), records(60_000), text(100_000), copies(400_000)].concat();
    for (level, code) in [(2, Code::Fitted), (7, Code::Auto), (9, Code::Adaptive)] {
        case(&large, None, level, code, NO_LIMITS);
    }
    for level in [1, 6, 9] {
        case(&programs(), None, level, Code::Adaptive, NO_LIMITS);
        case(&programs(), None, level, Code::Adaptive, (5000, 1001, Some(u64::MAX)));
        case(&program(100, 2), Some(&program(100, 1)), level, Code::Adaptive, (3000, 501, None));
        case(&around_the_end(&mixed), Some(&mixed), level, Code::Adaptive, (u64::MAX, usize::MAX, Some(500)));
    }
    for code in [Code::Fitted, Code::Adaptive] {
        case(&far(23), None, 1, code, NO_LIMITS);
    }
    case(&vec![0; 9 << 20], None, 3, Code::Fitted, NO_LIMITS);
    let strands = test_texts::contigs(1, 30_000);
    let ends_with_a_run = [&strands[..12_000], b">last\r\n", &wrapped(&dna(600), 60, "\r\n")].concat();
    for (level, limits) in [1, 6, 9].into_iter().flat_map(|level| [(level, NO_LIMITS), (level, (9000, 700, None))]) {
        case(&strands, None, level, Code::Auto, limits);
        case(&strands[12_000..], Some(&ends_with_a_run), level, Code::Auto, limits);
    }
    case(&alphabets(200, 200, 6), None, 3, Code::Fitted, NO_LIMITS);
    case(&[&b">a record\n"[..], &wrapped(&dna(1000), 60, "\n")].concat().repeat(3), None, 1, Code::Auto, NO_LIMITS);
    case(&noise(500).repeat(3), None, 1, Code::Auto, (u64::MAX, usize::MAX, Some(500)));
    for (level, block) in [(1, 700), (6, usize::MAX), (9, 5000)] {
        let mut options = options(level, Code::Auto).with_limits(u64::MAX, block);
        options.inflate = true;
        let input = include_bytes!("golden/v2/packets-writers.plain");
        check(Case { name: format!("deflate streams, -{level}"), input, reference: None, options: options.clone() });
        let old = &input[2000..9000];
        (options.reference, options.spool_directory) = (Some(old.to_vec().into()), Some(std::env::temp_dir()));
        check(Case { name: format!("a patch of deflate streams, -{level}"), input, reference: Some(old), options });
    }
}
