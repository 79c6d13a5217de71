//! How much memory the machine, the cgroup and `ulimit` let this process have.

use std::fmt;
use std::fs;
use std::path::Path;

use lz_core::internal::Workers;
use rustix::process::{Resource, getrlimit};

use super::process;
use crate::MIN_MEMORY;
use crate::ledger::MOST_MEMORY;
use crate::size::Size;

/// A bound on the peak resident size, and what sets it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limit {
    pub bytes: u64,
    pub set_by: &'static str,
}

impl Limit {
    /// What is left in whole MiB when the kernel and the rest of the pipeline live under the same limit.
    pub fn less_others(self) -> Self {
        Self { bytes: ((self.bytes - self.bytes / 16) >> 20 << 20).max(self.bytes.min(MIN_MEMORY)), ..self }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} allows {}", self.set_by, Size(self.bytes))
    }
}

/// The tightest of some limits.
pub fn tightest(limits: impl IntoIterator<Item = Option<Limit>>) -> Option<Limit> {
    limits.into_iter().flatten().min_by_key(|limit| limit.bytes)
}

/// The tightest limit of any kind on a run with `threads` threads (0 means one a core). Call it before starting them.
pub fn of_process(threads: usize) -> Option<Limit> {
    tightest([resident(), address_space(threads)])
}

/// The same for the budget of compression, which the library would else cut to what it can address, in silence.
pub fn of_compression(threads: usize) -> Option<Limit> {
    let addressable = Limit { bytes: MOST_MEMORY + 1, set_by: "a 32-bit address space" };
    tightest([of_process(threads), (usize::BITS == 32).then_some(addressable)])
}

/// The machine's memory, or the cgroup's share of it.
pub fn resident() -> Option<Limit> {
    let read = |path: &Path| fs::read(path).ok().map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    tightest([
        process::physical_memory().map(|bytes| Limit { bytes, set_by: "the machine" }),
        cgroup(read).map(|bytes| Limit { bytes, set_by: "the cgroup" }),
    ])
}

/// What `ulimit -v` and `ulimit -d` leave for data, after the program's mappings and the threads' stacks.
fn address_space(threads: usize) -> Option<Limit> {
    /// A stack, its guard and its signal stack.
    const PER_THREAD: u64 = (2 << 20) + (64 << 10);
    /// The progress display and one thread that reads or writes.
    const OTHER_THREADS: usize = 2;
    const USUAL_PROGRAM: u64 = 16 << 20;

    let limit = |resource, set_by| getrlimit(resource).current.map(|bytes| Limit { bytes, set_by });
    let limit = tightest([limit(Resource::As, "`ulimit -v`"), limit(Resource::Data, "`ulimit -d`")])?;
    process::share_one_heap();
    let stacks = (Workers::wanted(threads) + OTHER_THREADS) as u64 * PER_THREAD;
    let bytes = limit.bytes.saturating_sub(process::mapped().unwrap_or(USUAL_PROGRAM) + stacks);
    Some(Limit { bytes, ..limit })
}

/// The lowest limit of the process's own group and its ancestors, in version 1 or 2 of cgroups.
fn cgroup(read: impl Fn(&Path) -> Option<String>) -> Option<u64> {
    let (groups, mounts) = (read("/proc/self/cgroup".as_ref())?, read("/proc/self/mountinfo".as_ref())?);
    let names_memory = |list: &str| list.split(',').any(|name| name == "memory");
    let limit_under = |mount: &str| {
        // "36 32 0:33 ROOT MOUNT_POINT OPTIONS... - TYPE SOURCE OPTIONS"
        let (place, kind) = mount.split_once(" - ")?;
        let (version_2, files): (_, &[_]) = match kind.split(' ').collect::<Vec<_>>()[..] {
            // Above `memory.high` a process is not killed, but slowed to a crawl.
            ["cgroup2", ..] => (true, &["memory.max", "memory.high"]),
            ["cgroup", _, options] if names_memory(options) => (false, &["memory.limit_in_bytes"]),
            _ => return None,
        };
        let mut fields = place.split(' ').skip(3).map(|field| field.replace(r"\040", " ").replace(r"\134", r"\"));
        let (root, mount_point) = (fields.next()?, fields.next()?);
        // "4:CONTROLLERS:PATH"
        let (_, group) = (groups.lines().filter_map(|line| line.split_once(':')?.1.split_once(':')))
            .find(|(controllers, _)| if version_2 { controllers.is_empty() } else { names_memory(controllers) })?;
        // A container sees only its own subtree, mounted as if it were the root.
        let visible = Path::new(group).strip_prefix(root).ok()?;
        let paths = visible.ancestors().flat_map(|group| files.iter().map(|file| group.join(file)));
        paths.filter_map(|path| read(&Path::new(&mount_point).join(path))?.trim().parse::<u64>().ok()).min()
    };
    mounts.lines().filter_map(limit_under).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    const V1: &str =
        "35 32 0:32 / /cg/cpu rw - cgroup cgroup rw,cpu\n36 32 0:33 / /cg/mem rw - cgroup cgroup rw,memory";
    const V2: &str = "1 0 8:1 / / rw - ext4 /dev/sda rw\n42 32 0:39 / /cg rw shared:9 - cgroup2 cgroup2 rw";

    fn limit_with(groups: &str, mounts: &str, files: &[(&str, &str)]) -> Option<u64> {
        let own = [("/proc/self/cgroup", groups), ("/proc/self/mountinfo", mounts)];
        cgroup(|path| own.iter().chain(files).find(|(name, _)| Path::new(name) == path).map(|file| file.1.into()))
    }

    #[test]
    fn the_lowest_of_the_own_group_and_its_ancestors_counts() {
        let files = [("/cg/a/b/memory.max", "max\n"), ("/cg/a/memory.max", "700\n"), ("/cg/c/memory.max", "5\n")];
        assert_eq!(limit_with("0::/a/b\n", V2, &files), Some(700));
        assert_eq!(limit_with("0::/d\n", V2, &files), None);
        let files = [("/cg/mem/a/memory.limit_in_bytes", "300\n"), ("/cg/mem/memory.limit_in_bytes", "900\n")];
        assert_eq!(limit_with("5:cpu:/b\n4:memory:/a\n0::/\n", V1, &files), Some(300));
        assert_eq!(limit_with("5:cpu:/a\n4:memory:/b\n0::/\n", V1, &files), Some(900));
    }

    #[test]
    fn the_throttling_limit_counts_too() {
        let files = [("/cg/a/b/memory.max", "700\n"), ("/cg/a/b/memory.high", "max\n"), ("/cg/a/memory.high", "400\n")];
        assert_eq!(limit_with("0::/a/b\n", V2, &files), Some(400));
        assert_eq!(limit_with("0::/a/b\n", V2, &files[..2]), Some(700));
    }

    #[test]
    fn a_container_finds_its_limit_at_the_mount_point() {
        let mounts = "36 32 0:33 /docker/abc /cg/mem ro - cgroup cgroup rw,memory";
        assert_eq!(limit_with("4:memory:/docker/abc", mounts, &[("/cg/mem/memory.limit_in_bytes", "64")]), Some(64));
        assert_eq!(limit_with("0::/", V2, &[("/cg/memory.max", "128")]), Some(128));
    }
}
