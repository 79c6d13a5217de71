//! `lzc list --entries`.

use std::ffi::OsStr;
use std::io::{self, BufWriter, Write};
use std::os::unix::ffi::OsStrExt;

use anyhow::Result;
use serde_json::json;

use super::arguments::Settings;
use super::decoding::Decoding;
use super::files::{self, Input};
use super::messages::{escape, json_line, unicode_name};
use super::stored;
use crate::Entry;

const GATHERED: usize = 64 << 10;

pub fn run(settings: &Settings) -> Result<()> {
    let decoding = Decoding::new(settings);
    let names_archives = settings.options.files.len() > 1 || settings.options.recursive;
    files::for_each(settings, |input, output| {
        let stretch = stored::whole_members(settings, input)?;
        let mut reader = decoding.open(stretch, input)??;
        let (mut output, mut written) = (BufWriter::with_capacity(GATHERED, output), Ok(()));
        let listed = reader.for_each_entry(|entry| {
            if written.is_ok() {
                written = write_line(settings, names_archives.then_some(&*input), entry, &mut output);
            }
        });
        written.and_then(|()| output.flush())?;
        listed.map_err(|error| decoding.explain(error, false))?;

        let Some(damage) = reader.damage() else { return Ok(()) };
        let damage = stored::name_torn_tail(input, damage.repeated().into());
        // A torn tail holds no entry, so the list is whole.
        reader.torn_tail()?.map(|_| settings.warn(format_args!("{}: {damage}", input.name()))).ok_or(damage)
    })
}

fn write_line(settings: &Settings, archive: Option<&Input>, entry: &Entry, output: &mut impl Write) -> io::Result<()> {
    let Entry { offset, size, .. } = entry;
    let name = OsStr::from_bytes(&entry.name);
    if settings.options.json {
        let mut object = json!({ "name": unicode_name(name), "offset": offset, "size": size });
        if let Some(archive) = archive {
            object["file"] = unicode_name(archive.path()).into();
        }
        return output.write_all(json_line(&object).as_bytes());
    }
    if let Some(archive) = archive {
        write!(output, "{}\t", archive.name())?;
    }
    writeln!(output, "{}\t{offset}\t{size}", escape(name))
}
