//! Appending, and what a cut or damage leaves of a store.

use std::fs::{self, File};
use std::io::{self, Cursor, Read};
use std::path::PathBuf;

use lzc_cli::{AppendError, Appender, ArchiveReader, Code, DecodeError, Options, Reference, Summary};
use tempfile::TempDir;

use crate::crafted::Member;
use crate::entries::{check_index, contents, named, tar_of};
use crate::parts::{agrees, open, range_of, seekable};
use crate::texts::{essay, genomes, versions, words};
use crate::{CODES, MIB, compress, decode, decode_with, decoding_within, mixed, options, random};

struct Store {
    path: PathBuf,
    directory: TempDir,
}

impl Store {
    fn holding(bytes: &[u8]) -> Self {
        let directory = tempfile::tempdir().unwrap();
        let store = Self { path: directory.path().join("store.lzc"), directory };
        fs::write(&store.path, bytes).unwrap();
        store
    }

    fn appender(&self, options: &Options) -> Result<Appender, AppendError> {
        let mut options = options.clone();
        options.spool_directory = Some(self.directory.path().into());
        Appender::new(File::options().read(true).write(true).open(&self.path).unwrap(), &options, &[])
    }

    /// Returns the bytes that it added.
    fn append(&self, options: &Options, name: &str, bytes: &[u8]) -> Result<u64, AppendError> {
        let mut appender = self.appender(options)?;
        appender.add(name.as_bytes(), bytes)?;
        appender.commit()
    }

    fn bytes(&self) -> Vec<u8> {
        fs::read(&self.path).unwrap()
    }
}

fn quick() -> Options {
    options(1, Code::Auto)
}

#[test]
fn a_version_costs_what_is_new_and_all_come_back() {
    let versions = versions(1, 60_000, 4);
    for options in
        CODES.map(|code| options(3, code)).into_iter().chain([options(9, Code::Auto), seekable(options(6, Code::Auto))])
    {
        let (store, mut expected) = (Store::holding(b""), Vec::new());
        for (number, version) in versions.iter().enumerate() {
            let before = store.bytes();
            let added = store.append(&options, &format!("v{number}"), version).unwrap();
            assert!(store.bytes().starts_with(&before) && store.bytes().len() == before.len() + added as usize);
            assert!(number == 0 || added < 400, "{added} bytes with {options:?}");
            expected.push((format!("v{number}"), version.clone()));
        }
        let (archive, text) = (store.bytes(), versions.concat());
        assert!(decode(&archive).unwrap() == text && contents(&mut open(&archive)) == expected);
        assert_eq!(
            [check_index(&archive).unwrap(), Summary::of(&archive[..]).unwrap().original_bytes],
            [text.len() as u64; 2]
        );
        let mut reader = open(&archive);
        agrees(&mut reader, &text, 20);
        assert!(options.code == Code::Adaptive || reader.ways().blocks_followed > 0);
    }
}

#[test]
fn level_9_takes_the_adaptive_code_only_if_told_and_is_sound_beyond_the_window() {
    // Each copy from the end of the history leaves a distance that is wider than the window, for the words after it.
    let text = essay(70_000);
    let (first, new) = text.split_at(30_000);
    let versions = [first.to_vec(), new.chunks(2000).flat_map(|piece| [piece, &first[27_000..]].concat()).collect()];
    let stored = |level, code| {
        let (store, mut options) = (Store::holding(b""), options(level, code));
        options.window = Some(2500);
        for version in &versions {
            store.append(&options, "text", version).unwrap();
        }
        assert!(decode(&store.bytes()).unwrap() == versions.concat(), "level {level}, {code:?}");
        store.bytes()
    };
    let fitted = stored(8, Code::Auto);
    assert!(stored(9, Code::Auto) == fitted);
    assert!(stored(9, Code::Adaptive) != fitted);
}

/// Six versions of a text of short phrases, each with edits all over.
fn append_daily(store: &Store) -> Vec<Vec<u8>> {
    let mut rng = fastrand::Rng::with_seed(1);
    let edited = |last: &Vec<u8>| {
        let mut version = Vec::new();
        for part in last.chunks(5000) {
            let at = rng.usize(..part.len());
            version.extend([&part[..at], &random(rng.u64(..), rng.usize(..3)), &part[at + 1..]].concat());
        }
        Some(version)
    };
    let versions = Vec::from_iter(std::iter::successors(Some(words(1, 3 * MIB)), edited).take(6));
    for version in &versions {
        store.append(&quick().with_limits(1 << 26, 200_000), "daily", version).unwrap();
    }
    versions
}

#[test]
fn late_versions_are_followed_together_to_the_first_which_is_decoded_in_order() {
    let store = Store::holding(b"");
    let (text, archive) = (append_daily(&store).concat(), store.bytes());
    let (mut reader, range) = (open(&archive), text.len() - 7 * MIB..text.len());
    assert!(range_of(&mut reader, range.clone()).unwrap() == text[range]);
    let (ways, all) = (reader.ways(), Summary::of(&archive[..]).unwrap().blocks);
    assert!((all / 12..=all / 5).contains(&ways.blocks_in_order), "{ways} of {all}");
    assert!(ways.blocks_followed + ways.blocks_in_order <= all, "{ways} of {all}");
    agrees(&mut reader, &text, 20);
}

#[test]
fn a_version_is_read_past_damage_to_text_that_it_does_not_copy() {
    let store = Store::holding(b"");
    let middle = store.append(&quick(), "noise", &random(2, 100_000)).unwrap() as usize / 2;
    let (versions, mut archive) = (append_daily(&store), store.bytes());
    archive[middle] ^= 1;
    assert!(named(&mut open(&archive), "daily").unwrap() == versions[5]);
    assert!(matches!(range_of(&mut open(&archive), 0..100_000), Err(DecodeError::Damaged { .. })));
}

#[test]
fn the_version_before_is_found_whatever_the_window() {
    let (versions, store) = (versions(2, 200_000, 3), Store::holding(b""));
    for code in [Code::Auto, Code::Adaptive, Code::Auto].into_iter().zip(&versions).enumerate() {
        let (number, (code, version)) = code;
        let added = store.append(&options(3, code).with_limits(20_000, 5000), "same", version).unwrap();
        assert!(number == 0 || added < 3000, "{added}");
    }
    assert!(decode(&store.bytes()).unwrap() == versions.concat());
    assert!(named(&mut open(&store.bytes()), "same").unwrap() == versions[2]);
}

#[test]
fn series_that_take_turns_find_their_own_and_a_decoder_forgets_the_rest() {
    // Each is longer than what an append always takes.
    let series = [1, 2].map(|seed| [random(seed, 100_000), vec![seed as u8; 17 * MIB]].concat());
    let store = Store::holding(b"");
    let order = [0, 1, 1, 1, 0, 1, 1, 1];
    for (turn, &number) in order.iter().enumerate() {
        let added = store.append(&quick(), "turn", &series[number]).unwrap();
        assert!(turn < 2 || added < 2000, "{turn}: {added}");
    }
    let archive = store.bytes();
    let summary = Summary::of(&archive[..]).unwrap();
    assert!(summary.window < 6 * series[0].len() as u64, "superseded entries are out of reach");
    let (text, outcome) = decode_with(&decoding_within(20 << 20, Some(store.directory.path())), &archive);
    assert!(outcome.is_ok() && text.chunks(series[0].len()).eq(order.map(|number| &series[number][..])));
}

#[test]
fn inputs_of_one_run_share_their_history_and_a_tar_has_its_files_below_its_name() {
    let files = [("a".to_string(), mixed(1, 9000)), ("d/b".to_string(), mixed(2, 100))];
    let (tar, fasta) = (tar_of(&files), genomes(3, 4000, 2));
    for options in [quick(), seekable(quick())] {
        let store = Store::holding(b"");
        let mut appender = store.appender(&options).unwrap();
        for (name, bytes) in [("v1.tar", &tar[..]), ("nothing", b""), ("g.fa", &fasta), ("v2.tar", &tar)] {
            assert_eq!(appender.add(name.as_bytes(), bytes).unwrap(), bytes.len() as u64);
        }
        assert!(appender.commit().unwrap() < compress(&[&tar[..], &fasta].concat(), &options).len() as u64 + 500);
        assert!(store.append(&options, "again.fa", &fasta).unwrap() < 400);

        let archive = store.bytes();
        check_index(&archive).unwrap();
        let mut reader = open(&archive);
        let names: Vec<String> = contents(&mut reader).into_iter().map(|(name, _)| name).collect();
        let expected = "v1.tar v1.tar/a v1.tar/d/b nothing g.fa g.fa/genome g.fa/genome v2.tar v2.tar/a v2.tar/d/b again.fa again.fa/genome again.fa/genome";
        assert!(
            names.iter().eq(expected.split(' ').filter(|name| options.seekable || !name.contains('/'))),
            "{names:?}"
        );
        assert!(
            named(&mut reader, "v2.tar/d/b").unwrap() == files[1].1 && named(&mut reader, "again.fa").unwrap() == fasta
        );
    }
}

#[test]
fn any_archive_but_a_patch_can_be_appended_to() {
    let [old, new] = versions(3, 30_000, 2).try_into().unwrap();
    let fitted = compress(&old, &options(3, Code::Fitted));
    let version1 = Member::new(old.len() as u64).blocks_of(&fitted).end(&old);
    let padded = [compress(&old, &options(9, Code::Adaptive)), vec![0; 100]].concat();
    for archive in [version1, padded, [compress(b"", &quick()), fitted].concat()] {
        let store = Store::holding(&archive);
        assert!(store.append(&quick(), "new", &new).unwrap() < 400);
        assert!(decode(&store.bytes()).unwrap() == [&old[..], &new].concat());
        assert!(contents(&mut open(&store.bytes())) == [("new".to_string(), new.clone())]);
    }

    let mut patching = quick();
    patching.reference = Some(Reference::from(old.clone()));
    let (patch, whole) = (compress(&new, &patching), compress(&old, &quick()));
    let refused = [&patch[..], b"some text", &[0; 30], &whole[..whole.len() - 9], &[&whole[..], b"garbage"].concat()]
        .map(<[u8]>::to_vec);
    for bytes in refused {
        let store = Store::holding(&bytes);
        assert!(matches!(store.append(&quick(), "new", &new), Err(AppendError::Patch | AppendError::Store(_))));
        assert!(store.bytes() == bytes);
    }
}

/// A store of three versions, and where each of its members ends.
fn small_store(options: &Options) -> (Vec<Vec<u8>>, Vec<u8>, Vec<usize>) {
    let (versions, store) = (versions(4, 600, 3), Store::holding(b""));
    let append = |(number, version): (usize, &Vec<u8>)| {
        store.append(options, &format!("v{number}"), version).unwrap();
        store.bytes().len()
    };
    let ends = versions.iter().enumerate().map(append).collect();
    (versions, store.bytes(), ends)
}

#[test]
fn a_cut_at_any_byte_leaves_the_earlier_entries_and_is_mended_by_the_next_append() {
    for options in [quick(), seekable(quick())] {
        let (versions, whole, ends) = small_store(&options);
        let store = Store::holding(b"");
        for (cut, zeros) in (ends[1] + 1..ends[2])
            .map(|cut| (cut, 0))
            .chain((ends[1] + 1..ends[2] - 13).step_by(7).map(|cut| (cut, 4096)))
        {
            let torn = [&whole[..cut], &vec![0; zeros]].concat();
            let mut reader = open(&torn);
            assert_eq!(reader.torn_tail().unwrap(), Some(ends[1] as u64), "{cut}");
            assert!(decode(&torn).is_err() && named(&mut reader, "v1").unwrap() == versions[1]);
            assert!(matches!(named(&mut reader, "v2"), Err(DecodeError::NoSuchEntry { .. })));
            // Each append is synced twice, which takes long on some disks.
            fs::write(&store.path, &torn).unwrap();
            let mut appender = store.appender(&options).unwrap();
            assert_eq!((appender.cut_off(), store.bytes().len()), ((torn.len() - ends[1]) as u64, ends[1]));
            if cut % 32 == 0 {
                appender.add(b"v2", &versions[2][..]).unwrap();
                appender.commit().unwrap();
                assert!(store.bytes() == whole);
            }
        }
        for cut in [1, 5, 10, 40] {
            fs::write(&store.path, &whole[..cut]).unwrap();
            store.append(&options, "v0", &versions[0]).unwrap();
            assert!(store.bytes() == whole[..ends[0]]);
        }
    }
}

#[test]
fn damage_is_never_cut_off() {
    let (_, mut archive, _) = small_store(&quick());
    let store = Store::holding(b"");
    for bit in (0..8 * archive.len()).step_by(3) {
        archive[bit / 8] ^= 1 << (bit % 8);
        fs::write(&store.path, &archive).unwrap();
        drop(store.appender(&quick()));
        assert!(store.bytes() == archive, "{bit}");
        archive[bit / 8] ^= 1 << (bit % 8);
    }
}

#[test]
fn a_member_is_refused_behind_any_but_its_forerunners() {
    let (versions, whole, ends) = small_store(&quick());
    let [first, second, third] = [&whole[..ends[0]], &whole[ends[0]..ends[1]], &whole[ends[1]..]];
    let same_bytes = compress(&versions[0], &quick());
    for members in [
        &[second][..],
        &[first, third],
        &[&same_bytes, second],
        &[first, second, second],
        &[first, &same_bytes, second],
    ] {
        let archive = members.concat();
        let offset = (archive.len() - members.last().unwrap().len()) as u64;
        let by_range = ArchiveReader::new(Cursor::new(&archive))
            .and_then(|mut reader| reader.write_range(0..u64::MAX, io::sink()));
        for error in [decode(&archive).unwrap_err(), Summary::of(&archive[..]).unwrap_err(), by_range.unwrap_err()] {
            assert!(matches!(error, DecodeError::WrongForerunner { offset: found } if found == offset), "{error}");
        }
    }
    assert!(decode(&[&same_bytes[..], &whole].concat()).unwrap() == [versions[0].clone(), versions.concat()].concat());
}

#[test]
fn a_failed_read_or_a_dropped_appender_leaves_the_store_as_it_was() {
    struct Failing;
    impl Read for Failing {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::Error::other("gone"))
        }
    }
    let before = [small_store(&quick()).1, vec![0; 50]].concat();
    let (store, noise) = (Store::holding(&before), random(1, 300_000));
    let mut appender = store.appender(&quick().with_limits(20_000, 5000)).unwrap();
    appender.add(b"whole", &noise[..]).unwrap();
    assert!(store.bytes().len() > before.len());
    assert!(appender.add(b"half", noise.as_slice().chain(Failing)).is_err());
    assert!(store.bytes() == before && appender.commit().is_err());
    store.appender(&quick().with_limits(20_000, 5000)).unwrap().add(b"dropped", &noise[..]).unwrap();
    assert!(store.bytes() == before);
    assert!(matches!(store.append(&quick(), "", b"no name"), Err(AppendError::Name)) && store.bytes() == before);
}
