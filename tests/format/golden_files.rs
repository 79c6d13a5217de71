//! The golden archives, and what each must give. See golden/README.md.

use std::fs;
use std::path::{Path, PathBuf};

use crate::inputs::{around_the_end, copies, far, fasta, noise, programs, rearranged, records, text};

/// What the patches were made against. The other archives ignore it.
pub const REFERENCE: &[u8] = include_bytes!("golden/v2/reference");

pub struct Good {
    pub name: String,
    pub archive: Vec<u8>,
    pub reference: Option<&'static [u8]>,
    pub bytes: Vec<u8>,
}

pub struct Bad {
    pub name: String,
    pub archive: Vec<u8>,
    pub reference: Option<&'static [u8]>,
    /// As the second decoder names it.
    pub rule: String,
    pub error: String,
}

fn directory(version: u8) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(if version == 1 {
        "tests/format/golden"
    } else {
        "tests/format/golden/v2"
    })
}

/// The name and bytes of each archive in a directory, by name.
fn archives(directory: &Path) -> Vec<(String, Vec<u8>)> {
    let paths = fs::read_dir(directory).unwrap().map(|entry| entry.unwrap().path());
    let mut archives: Vec<_> = paths
        .filter(|path| path.extension().is_some_and(|extension| extension == "lzc"))
        .map(|path| (path.file_stem().unwrap().to_str().unwrap().to_owned(), fs::read(path).unwrap()))
        .collect();
    archives.sort();
    archives
}

fn reference_for(name: &str) -> Option<&'static [u8]> {
    match name {
        "reference-missing" => None,
        "patch-of-nothing" => Some(&[]),
        "patch-strands" => Some(include_bytes!("golden/v2/strands.plain")),
        _ if name == "patch-streams" || name.starts_with("streams-") => {
            Some(include_bytes!("golden/v2/packets-writers.plain"))
        }
        _ => Some(REFERENCE),
    }
}

fn sample() -> Vec<u8> {
    [text(2500), noise(700), records(1600), copies(8000)].concat()
}

fn contents(version: u8, name: &str) -> Vec<u8> {
    let plain = |version| fs::read(directory(version).join(name).with_extension("plain")).unwrap();
    match name {
        "adaptive" | "auto" | "blocks" | "delta" | "fitted" | "gamma" | "sliding" | "windows" => sample(),
        "corrections" => programs(),
        "crafted" => plain(1),
        "empty" => Vec::new(),
        "far-adaptive" => far(25),
        "far-fitted" => far(23),
        "limits" => vec![b'a'; 1 << 22],
        "lines" | "lines-in-blocks" => fasta(6000),
        "lines-limits" => b"a\n".repeat(1 << 20),
        "members" => [text(900), records(800), text(700)].concat(),
        "patch-adaptive" | "patch-fitted" | "patch-gamma" => rearranged(REFERENCE, 3000),
        "patch-corrections" => around_the_end(REFERENCE),
        "patch-of-nothing" => text(300),
        "stored" => noise(300),
        "terse" => text(600),
        "turns-limits" => {
            [[b"T\n".repeat(1 << 14), vec![b'T'; 15 << 14]].concat().repeat(4), vec![b'T'; 1 << 14]].concat()
        }
        "versions" => [noise(300), text(900), noise(300), rearranged(REFERENCE, 3000), text(900)].concat(),
        "whole-window" => b"abababa".to_vec(),
        _ => plain(version),
    }
}

pub fn good(version: u8) -> Vec<Good> {
    let archives = archives(&directory(version));
    assert_eq!(archives.len(), if version == 1 { 15 } else { 40 }, "the number of archives of version {version}");
    let good = |(name, archive): (String, _)| Good {
        reference: reference_for(&name),
        bytes: contents(version, &name),
        name,
        archive,
    };
    archives.into_iter().map(good).collect()
}

pub fn bad(version: u8) -> Vec<Bad> {
    let directory = directory(version).join("bad");
    let listed = fs::read_to_string(directory.join("errors.txt")).unwrap();
    let (archives, entries): (_, Vec<_>) = (archives(&directory), listed.trim_end().split("\n\n").collect());
    assert_eq!(archives.len(), entries.len());
    let bad = |((name, archive), entry): ((String, _), &str)| {
        let outcomes = entry.strip_prefix(&format!("{name}\n  rule:  ")).expect(&name);
        let (rule, error) = outcomes.split_once("\n  error: ").expect(&name);
        Bad { reference: reference_for(&name), name, archive, rule: rule.into(), error: error.into() }
    };
    archives.into_iter().zip(entries).map(bad).collect()
}
