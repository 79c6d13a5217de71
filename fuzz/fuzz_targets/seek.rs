//! Parts are the bytes of the whole, and no index or store makes a reader panic or hang.
#![no_main]

use std::io::{self, Cursor, Read, Seek, SeekFrom};

use libfuzzer_sys::fuzz_target;
use lzc::{Appender, ArchiveReader, Code, DecodeOptions, Decoder};
use lzc_fuzz::Case;
use lzc_fuzz::reseal::reseal;

/// A changed archive may stand for gigabytes, which would only waste time.
const MOST_READ: u64 = 1 << 20;

fuzz_target!(|bytes: &[u8]| {
    let Some((&[layout, damage, ref places @ ..], rest)) = bytes.split_first_chunk::<10>() else { return };
    let Some(mut case) = Case::from_bytes(rest) else { return };
    case.options.seekable = layout & 1 == 1 && case.options.code != Code::Adaptive;
    let versions = usize::from(layout >> 1 & 3);
    let is_store = versions > 0 && case.options.reference.is_none() && !case.text.is_empty();
    let mut archive = if is_store { store(&case, versions) } else { case.compress() };
    let mut options = DecodeOptions::default();
    (options.reference, options.threads, options.check_index) = (case.options.reference.clone(), 1, true);

    let mut whole = Vec::new();
    Decoder::with_options(archive.as_slice(), &options)
        .write_to(&mut whole)
        .expect("the archive and its index are sound");
    assert!(whole == case.text);
    let mut reader = ArchiveReader::with_options(Cursor::new(&archive), &options).expect("the archive opens");
    for &[start, len] in places.as_chunks().0 {
        let (start, len, mut part) = (whole.len() * usize::from(start) / 256, usize::from(len).pow(2), Vec::new());
        reader.seek(SeekFrom::Start(start as u64)).expect("a seek cannot fail");
        reader.by_ref().take(len as u64).read_to_end(&mut part).expect("the part can be read");
        assert!(part == whole[start..whole.len().min(start + len)]);
    }

    // The end holds the index, and the start the header.
    for &[place, change] in places.as_chunks().0.iter().take(usize::from(damage % 4) + 1) {
        let (len, place) = (archive.len(), usize::from(place));
        archive[if damage & 4 == 0 { len - 1 - place % len } else { len * place / 256 }] ^= change;
    }
    if damage & 24 != 0 {
        reseal(&mut archive);
    }
    read_anyhow(&archive, &options, places);
});

/// The text in so many entries, each a member of its own.
fn store(case: &Case, versions: usize) -> Vec<u8> {
    let mut file = tempfile::tempfile().expect("a temporary file can be made");
    for version in case.text.chunks(case.text.len().div_ceil(versions)) {
        let own = file.try_clone().expect("a file can be shared");
        let mut appender = Appender::new(own, &case.options, &[]).expect("the store opens");
        appender.add(b"version", version).expect("a slice can be appended");
        appender.commit().expect("the store can be synced");
    }
    let mut archive = Vec::new();
    file.rewind().and_then(|()| file.read_to_end(&mut archive)).expect("the store can be read");
    archive
}

/// Any outcome but a panic will do.
fn read_anyhow(archive: &[u8], options: &DecodeOptions, places: &[u8]) {
    let Ok(mut reader) = ArchiveReader::with_options(Cursor::new(archive), options) else { return };
    let _ = reader.torn_tail();
    for &place in places {
        let start = reader.size() / 256 * u64::from(place);
        let _ = reader.write_range(start..start + u64::from(place).pow(2), io::sink());
    }
    if reader.size() <= MOST_READ {
        for entry in reader.entries().unwrap_or_default().iter().take(4) {
            let _ = reader.write_entry(entry, 0..MOST_READ, io::sink());
            let _ = reader.write_region(&[&entry.name[..], b":2-90"].concat(), io::sink());
        }
    }
}
