//! Takes the line ends of wrapped lines out of a batch of input.

use super::runs::next_run;
use crate::format::LineRun;

/// Takes the line ends of runs of `least` bytes out of `bytes`, adds them to `runs`, and returns how many are left.
///
/// Each line end that goes has at least one of the bytes left before it, and after the line end before.
pub(crate) fn unwrap(bytes: &mut [u8], least: usize, runs: &mut Vec<LineRun>) -> usize {
    // The bytes up to `read` have been moved to end at `written`.
    let (mut read, mut written, mut floor) = (0, 0, 0);
    while let Some(ends) = next_run(bytes, floor) {
        floor = ends.end();
        if !ends.is_taken(least, bytes.len()) {
            continue;
        }
        runs.push(ends.at(written + ends.first - read));
        for end in (ends.first..).step_by(ends.stride).take(ends.count) {
            if written < read {
                bytes.copy_within(read..end, written);
            }
            (written, read) = (written + end - read, end + ends.end_len());
        }
    }
    if written < read {
        bytes.copy_within(read.., written);
    }
    written + bytes.len() - read
}
