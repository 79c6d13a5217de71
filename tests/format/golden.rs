//! Archives that every later lzc must decode, or refuse, as this one does. See golden/README.md.

use std::fs;
use std::path::{Path, PathBuf};

use crate::features::Features;
use crate::inputs::{copies, far, noise, records, text};
use crate::{assert_restores, lzc_decode, second_decode};

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/format/golden").join(name)
}

/// The name and bytes of each archive in a directory, by name.
fn archives(directory: &str) -> Vec<(String, Vec<u8>)> {
    let paths = fs::read_dir(path(directory)).unwrap().map(|entry| entry.unwrap().path());
    let mut archives: Vec<_> = paths
        .filter(|path| path.extension().is_some_and(|extension| extension == "lzc"))
        .map(|path| (path.file_stem().unwrap().to_str().unwrap().to_owned(), fs::read(path).unwrap()))
        .collect();
    archives.sort();
    archives
}

fn sample() -> Vec<u8> {
    [text(2500), noise(700), records(1600), copies(8000)].concat()
}

#[test]
fn golden_archives_are_restored_and_hold_every_feature() {
    let expected = [
        ("adaptive", sample()),
        ("auto", sample()),
        ("blocks", sample()),
        ("crafted", fs::read(path("crafted.plain")).unwrap()),
        ("delta", sample()),
        ("empty", Vec::new()),
        ("far-adaptive", far(25)),
        ("far-fitted", far(23)),
        ("fitted", sample()),
        ("gamma", sample()),
        ("limits", vec![b'a'; 1 << 22]),
        ("members", [text(900), records(800), text(700)].concat()),
        ("stored", noise(300)),
        ("windows", sample()),
    ];
    let (archives, mut seen) = (archives(""), Features::default());
    assert!(
        archives.iter().map(|(name, _)| name).eq(expected.iter().map(|(name, _)| name)),
        "the files and the list differ"
    );
    for ((name, archive), (_, bytes)) in archives.iter().zip(&expected) {
        assert_restores(archive, bytes, &mut seen, name);
    }
    assert_eq!(seen.missing(), [], "no golden archive has these features");
}

#[test]
fn bad_archives_are_refused_with_the_exact_error() {
    let listed = fs::read_to_string(path("bad/errors.txt")).unwrap();
    let (archives, entries): (_, Vec<_>) = (archives("bad"), listed.trim_end().split("\n\n").collect());
    assert_eq!(archives.len(), entries.len());
    for ((name, archive), entry) in archives.iter().zip(entries) {
        let error = lzc_decode(archive).expect_err(name);
        let rule = second_decode(archive, &mut Features::default()).expect_err(name);
        assert_eq!(format!("{name}\n  rule:  {rule}\n  error: {error}"), entry);
    }
}
