//! The options, with their lines of help.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use lz_core::{Engine, RightmostMethod};

use crate::Code;
use crate::commands::sizes::{self, ByteRange};

const ENGINES: [Engine; 5] =
    [Engine::Auto, Engine::PrefixFree, Engine::Compact, Engine::SuffixArray, Engine::BackwardSearch];
const METHODS: [RightmostMethod; 3] = [RightmostMethod::Auto, RightmostMethod::Sweep, RightmostMethod::Split];
const CODES: [Code; 5] = [Code::Auto, Code::Gamma, Code::Delta, Code::Fitted, Code::Adaptive];

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum PairFormat {
    Text,
    U64,
    U40,
}

// Every subcommand parses all of these, so that a script may pass one set of options to each.
#[derive(Args, Debug)]
pub struct Options {
    /// The inputs; none, or -, means standard input
    #[arg(value_name = "FILE", default_value = "-", hide_default_value = true)]
    pub files: Vec<PathBuf>,
    /// Decompress
    #[arg(short, long, alias = "uncompress")]
    pub decompress: bool,
    /// Check archives
    #[arg(short, long)]
    pub test: bool,
    /// List archives
    #[arg(short, long)]
    pub list: bool,
    /// Write to standard output
    #[arg(short = 'c', long, alias = "to-stdout", overrides_with = "output")]
    pub stdout: bool,
    /// Write to this file; takes one input
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Replace outputs, allow terminals; -dcf passes other data
    #[arg(short, long)]
    pub force: bool,
    /// Keep the input (the default)
    #[arg(short, long, overrides_with = "rm")]
    keep: bool,
    /// Remove the input once its output is safely on the disk
    #[arg(long)]
    pub rm: bool,
    /// Read the holes of an input, and leave none in an output
    #[arg(long)]
    pub no_sparse: bool,
    /// Take the files under each directory, following no links
    #[arg(short, long)]
    pub recursive: bool,
    /// The suffix of archives
    #[arg(short = 'S', long, default_value = ".lzc", allow_hyphen_values = true)]
    pub suffix: OsString,
    /// No effect: an archive never holds a name or a time
    #[arg(short, long)]
    no_name: bool,
    /// Show errors only
    #[arg(short, long, alias = "silent", overrides_with = "verbose")]
    pub quiet: bool,
    /// Show the plan and the result for each file
    #[arg(short, long)]
    pub verbose: bool,
    /// Show progress at once, even if standard error is no terminal
    #[arg(long)]
    pub progress: bool,
    /// The number of threads; 0 means one a core
    #[arg(short = 'T', long, value_name = "N", default_value_t = 0)]
    pub threads: usize,
    /// Cap the memory: 600M, 1.5GiB, 50%; the least is 64M. The default is $LZC_MEMORY, or 2G to compress
    #[arg(long, value_name = "SIZE", value_parser = sizes::parse)]
    pub memory: Option<u64>,
    /// How far back a repeat may lie, or all. What --memory cannot hold is read from the disk
    #[arg(long, value_name = "SIZE", value_parser = sizes::parse_window)]
    pub window: Option<u64>,
    /// Cap the temporary space under $TMPDIR, as for an archive that is not trusted
    #[arg(long, value_name = "SIZE", value_parser = sizes::parse_length)]
    pub disk: Option<u64>,
    /// Write out input that has waited this long, for a pipe that stays open
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub flush_after: Option<Duration>,
    /// Make or apply a patch: only what is new against this file is stored
    #[arg(long, value_name = "FILE")]
    pub patch_from: Option<PathBuf>,
    /// Leave the line ends of FASTA, base64 and hex dumps in the text
    #[arg(long)]
    pub no_unwrap: bool,
    /// Leave DNA on the strand that it is written on
    #[arg(long)]
    pub no_orient: bool,
    /// Compress what is inside gzip and zip; they still come back bit for bit
    #[arg(long)]
    pub inflate: bool,
    /// Write an index, and keep the reading of a part cheap
    #[arg(long)]
    pub seekable: bool,
    /// Decompress only these bytes; with no LENGTH, to the end
    #[arg(long, value_name = "OFFSET:LENGTH", value_parser = sizes::parse_range)]
    pub range: Option<ByteRange>,
    /// Decompress only this file of a tar, FASTA record or version; may be repeated
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    pub entry: Vec<OsString>,
    /// Decompress only these bases of a FASTA record; may be repeated
    #[arg(long, value_name = "NAME:FROM-TO")]
    pub region: Vec<OsString>,
    /// Add each input to this archive as an entry, at the cost of what is new
    #[arg(long, value_name = "STORE")]
    pub append_to: Option<PathBuf>,
    /// The name of the entry that --append-to adds
    #[arg(long, value_name = "NAME")]
    pub name: Option<OsString>,
    /// For test: check each record without decoding; a patch needs no reference
    #[arg(long)]
    pub quick: bool,
    /// For list: the name, offset and size of each entry
    #[arg(long)]
    pub entries: bool,
    /// Give each phrase its nearest source; the same as -7
    #[arg(long)]
    pub(super) rightmost: bool,
    /// How nearest sources are found: auto, sweep or split
    #[arg(long, value_name = "HOW", default_value = "auto", value_parser = one_of(&METHODS, method_name))]
    pub rightmost_method: RightmostMethod,
    /// auto, prefix-free, compact, suffix-array or backward-search
    #[arg(long, default_value = "auto", value_parser = one_of(&ENGINES, Engine::name))]
    pub engine: Engine,
    /// auto, gamma, delta, fitted or adaptive
    #[arg(long, default_value = "auto", value_parser = one_of(&CODES, Code::name))]
    pub code: Code,
    /// For list, stats and bench: print one JSON object a line
    #[arg(long)]
    pub json: bool,
    /// For stats and parse: only the sequences, without header lines and line ends
    #[arg(long)]
    pub fasta: bool,
    /// For parse: text, or little-endian u64 or u40
    #[arg(long, value_enum, default_value = "text")]
    pub format: PairFormat,
    /// For parse: read a parse, and write its text
    #[arg(long)]
    pub rebuild: bool,
}

impl Options {
    pub fn names_a_part(&self) -> bool {
        self.range.is_some() || !self.entry.is_empty() || !self.region.is_empty()
    }
}

fn one_of<T: Copy + Send + Sync>(
    values: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(values.iter().copied().map(name))
        .try_map(move |given| values.iter().copied().find(|&value| name(value) == given).ok_or("unknown value"))
}

fn method_name(method: RightmostMethod) -> &'static str {
    match method {
        RightmostMethod::Sweep => "sweep",
        RightmostMethod::Split => "split",
        _ => "auto",
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or("expected a number of seconds, such as 5 or 0.5")
}
