//! A block's phrases from its payload alone, with no history.

use super::MAX_COPIES;
use super::stream_reader::{StreamReader, Streams};
use super::terse::{self, Coded};
use crate::format::{BlockHeader, Damage, Kind};

/// Reads the phrases of a block into `streams`, and says whether it could.
///
/// An adaptive block needs its history, and a terse one may have more copies than there is memory for.
pub(crate) fn read_phrases(
    reader: &mut StreamReader,
    header: BlockHeader,
    payload: &[u8],
    streams: &mut Streams,
) -> Result<bool, Damage> {
    match header.kind {
        Kind::Streams => reader.read(payload, header.size, streams).map(|()| true),
        Kind::Stored => {
            *streams = Streams { literals: payload.to_vec(), ..Streams::default() };
            Ok(true)
        }
        Kind::Terse => {
            *streams = Streams::default();
            let (mut run, mut has_room) = (0, true);
            terse::read_phrases(payload, header.size, |phrase| {
                match phrase {
                    Coded::Literal(byte) => {
                        streams.literals.push(byte);
                        run += 1;
                    }
                    Coded::Copy { .. } if streams.distances.len() == MAX_COPIES => has_room = false,
                    Coded::Copy { distance, len } => {
                        streams.distances.push(distance);
                        streams.runs.push(std::mem::take(&mut run));
                        streams.lengths.push(len as u32);
                    }
                }
                Ok(())
            })?;
            Ok(has_room)
        }
        Kind::Adaptive => Ok(false),
    }
}
