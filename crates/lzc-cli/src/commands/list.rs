//! `lzc list`: what archives hold, without decoding them.

use std::io::Write;

use anyhow::Result;
use serde_json::json;

use super::arguments::Settings;
use super::files;
use super::messages::{json_line, ratio, unicode_name};
use super::stored;
use crate::Summary;
use crate::size::Size;

#[derive(Default)]
struct Row {
    compressed: u64,
    uncompressed: u64,
    members: u64,
    memory: u64,
}

pub fn run(settings: &Settings) -> Result<()> {
    let (mut total, mut rows) = (Row::default(), 0);
    let listed = files::for_each(settings, |input, output| {
        let summary = match stored::whole_members(settings, input)? {
            Some(stretch) => Summary::of_seekable(stretch),
            None => Summary::of(&mut *input),
        };
        let summary = summary.map_err(|error| stored::name_torn_tail(input, error.into()))?;
        let row = Row {
            compressed: summary.archive_bytes,
            uncompressed: summary.original_bytes,
            members: summary.members,
            memory: summary.decode_memory(),
        };
        if settings.options.json {
            let object = json!({
                "file": unicode_name(input.path()),
                "compressed": row.compressed,
                "uncompressed": row.uncompressed,
                "ratio": ratio(row.uncompressed, row.compressed),
                "members": row.members,
                "blocks": summary.blocks,
                "phrases": summary.phrases,
                "window": summary.window,
                "memory": row.memory,
                "reference": summary.reference.map(|it| json!({ "size": it.size, "xxh3": format!("{:016x}", it.hash) })),
            });
            return Ok(output.write_all(json_line(&object).as_bytes())?);
        }
        if rows == 0 {
            output.write_all(line(["compressed", "uncompressed", "ratio", "members", "memory", "name"]).as_bytes())?;
        }
        rows += 1;
        total.add(&row);
        let name = match summary.reference {
            Some(reference) => format!("{} (a patch from {reference})", input.name()),
            None => input.name(),
        };
        Ok(output.write_all(row.line(&name).as_bytes())?)
    });
    if rows > 1 {
        files::print(total.line("(total)").as_bytes())?;
    }
    listed
}

impl Row {
    fn add(&mut self, row: &Self) {
        self.compressed = self.compressed.saturating_add(row.compressed);
        self.uncompressed = self.uncompressed.saturating_add(row.uncompressed);
        self.members += row.members;
        self.memory = self.memory.max(row.memory);
    }

    fn line(&self, name: &str) -> String {
        let [compressed, uncompressed, members] =
            [self.compressed, self.uncompressed, self.members].map(|n| n.to_string());
        let ratio = format!("{:.2}", ratio(self.uncompressed, self.compressed));
        line([&compressed, &uncompressed, &ratio, &members, &Size(self.memory).to_string(), name])
    }
}

fn line([compressed, uncompressed, ratio, members, memory, name]: [&str; 6]) -> String {
    format!("{compressed:>14} {uncompressed:>14} {ratio:>9} {members:>8} {memory:>10}  {name}\n")
}
