//! What a plan promises, against what is really held. The count is of the whole process, so each test starts its own.

use std::process::Command;
use std::{env, io};

use lz_core::internal::most_held;
use lzc_cli::{Code, DEFAULT_MEMORY, DecodeOptions, Decoder, Encoder, MIN_MEMORY, Options, Plan, Summary};
use test_texts::{genomes, mixed, random};

const MIB: usize = 1 << 20;
/// The least that a plan must leave for what is not counted: the program, its stacks and its heap.
const UNCOUNTED: u64 = 8 << 20;

fn held_by<T>(work: impl FnOnce() -> T) -> (u64, T) {
    most_held();
    let result = work();
    (most_held() as u64, result)
}

fn check(text: &[u8], options: &Options) {
    let plan = Plan::new(options, Some(text.len() as u64)).unwrap();
    let (held, archive) = held_by(|| {
        let mut encoder = Encoder::new(Vec::new(), options).unwrap();
        encoder.read_from(text).unwrap();
        encoder.finish().unwrap()
    });
    assert!(held + UNCOUNTED <= plan.peak_memory(), "{held} bytes held for {}: {plan}", text.len());
    assert!(plan.peak_memory() <= 3 * held + MIN_MEMORY, "only {held} bytes held for {}: {plan}", text.len());

    let mut decoding = DecodeOptions::default();
    decoding.reference = options.reference.clone();
    let (held, len) = held_by(|| Decoder::with_options(&archive[..], &decoding).write_to(io::sink()).unwrap());
    assert_eq!(len, text.len() as u64);
    // With no limit the buffer grows in eighths, and a reference gets a large cache.
    if options.reference.is_none() {
        let window = Summary::of(&archive[..]).unwrap().window;
        assert!(held <= window + window / 8 + (12 << 20), "{held} bytes held to decode {len}: {plan}");
    }
}

/// Runs `body` in a new process, as the test `name`.
fn alone(name: &str, body: impl FnOnce()) {
    const IS_ALONE: &str = "LZC_TEST_IS_ALONE";
    if env::var_os(IS_ALONE).is_some() {
        return body();
    }
    let run = Command::new(env::current_exe().unwrap()).args(["--exact", name]).env(IS_ALONE, "1").output().unwrap();
    let report = String::from_utf8_lossy(&run.stdout);
    assert!(run.status.success() && report.contains(" 1 passed"), "{report}");
}

fn no_more_is_held_than_the_plan_says_and_not_far_less(level: u32) {
    let directory = tempfile::tempdir().unwrap();
    let varied = [mixed(1, MIB), genomes(2, 1000, 500), random(3, MIB / 2)].concat();
    let long = [vec![1; 35 * MIB], random(4, 2 * MIB), varied[MIB / 2..].to_vec()].concat();
    let mut options = Options::default();
    (options.level, options.threads, options.memory) = (level, 4, DEFAULT_MEMORY);
    [0, 1000, 100_000, varied.len()].into_iter().for_each(|len| check(&varied[..len], &options));
    options.code = Code::Gamma;
    check(&varied[..MIB / 4], &options);

    (options.code, options.memory) = (Code::Auto, MIN_MEMORY);
    check(&long, &options);
    (options.window, options.spool_directory) = (Some(u64::MAX), Some(directory.path().into()));
    options.reference = Some(long.clone().into());
    check(&[&long[34 * MIB..], &varied[..MIB / 4]].concat(), &options);
}

macro_rules! levels {
    ($($name:ident: $level:literal),*) => {$(
        #[test]
        fn $name() {
            alone(stringify!($name), || no_more_is_held_than_the_plan_says_and_not_far_less($level));
        }
    )*};
}

levels!(level_1: 1, level_2: 2, level_3: 3, level_4: 4, level_5: 5, level_6: 6, level_7: 7, level_8: 8, level_9: 9);

#[test]
fn zeros_need_no_memory() {
    alone("zeros_need_no_memory", || {
        let (held, archive) = held_by(|| {
            let mut encoder = Encoder::new(Vec::new(), &Options::default()).unwrap();
            encoder.read_from(io::Read::take(io::repeat(0), 200 * MIB as u64)).unwrap();
            encoder.finish().unwrap()
        });
        let (held_to_decode, len) = held_by(|| Decoder::new(&archive[..]).write_to(io::sink()).unwrap());
        assert!(len == 200 * MIB as u64 && held.max(held_to_decode) <= 64 * MIB as u64, "{held} and {held_to_decode}");
    });
}

#[test]
fn a_file_is_its_own_history() {
    alone("a_file_is_its_own_history", || {
        let (text, mut file) = (random(5, 3 * MIB).repeat(16), tempfile::tempfile().unwrap());
        io::Write::write_all(&mut file, &text).unwrap();
        let mut options = Options::default().with_lap(2 * MIB);
        (options.level, options.threads) = (1, 1);
        let [(from_pipe, piped), (from_file, archive)] = [None, Some(file)].map(|file| {
            held_by(|| {
                let mut encoder = Encoder::new(Vec::new(), &options).unwrap();
                if let Some(file) = file {
                    encoder.input_is_in(file, 0);
                }
                encoder.read_from(&text[..]).unwrap();
                encoder.finish().unwrap()
            })
        });
        assert!(archive == piped && archive.len() < 4 * MIB);
        assert!(from_pipe > text.len() as u64 && from_file < text.len() as u64 / 2, "{from_pipe} and {from_file}");
    });
}
