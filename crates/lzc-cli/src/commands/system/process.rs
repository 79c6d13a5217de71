//! The descriptors and the memory of this process.
#![allow(unsafe_code)]

use std::fs::{self, File};
use std::io::{self, Read};
use std::os::fd::{AsRawFd, IntoRawFd};
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;
use std::time::Duration;

use rustix::fs::{OFlags, fcntl_getfl};

/// Runs a read (`POLLIN`) or a write (`POLLOUT`) as a blocking one, even on a pipe that was handed to us non-blocking.
pub fn blocking<T>(file: &File, event: libc::c_short, mut call: impl FnMut(&File) -> io::Result<T>) -> io::Result<T> {
    loop {
        match call(file) {
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                // If the wait fails, the next call says why.
                poll(file, event, -1);
            }
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}

/// What a pipe is widened to. That spares both sides most of their waking, and so two thirds of the time. More gains
/// little, and counts against a quota that all the user's pipes share.
pub const WIDE_PIPE: usize = 256 << 10;

/// Has no effect on what is no pipe, or where the system refuses.
#[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
pub fn widen_pipe(file: &File) {
    #[cfg(target_os = "linux")]
    if rustix::pipe::fcntl_getpipe_size(file).is_ok_and(|size| size < WIDE_PIPE) {
        let _ = rustix::pipe::fcntl_setpipe_size(file, WIDE_PIPE);
    }
}

/// A file whose reads are [`blocking`] ones.
pub struct Blocking<'a>(pub &'a File);

impl Read for Blocking<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        blocking(self.0, libc::POLLIN, |mut file| file.read(buffer))
    }
}

/// Whether a read would return at once.
pub fn is_readable(file: &File) -> bool {
    poll(file, libc::POLLIN, 0)
}

/// Waits until a read would return at once, and says whether that happened. It may give up early.
pub fn is_readable_within(file: &File, time: Duration) -> bool {
    poll(file, libc::POLLIN, time.as_micros().div_ceil(1000).try_into().unwrap_or(libc::c_int::MAX))
}

fn poll(file: &File, event: libc::c_short, milliseconds: libc::c_int) -> bool {
    let mut request = libc::pollfd { fd: file.as_raw_fd(), events: event, revents: 0 };
    // SAFETY: `request` is one valid entry.
    unsafe { libc::poll(&mut request, 1, milliseconds) == 1 }
}

/// Closes a file. A network file system may report a failed write only now, and a drop would lose the report.
pub fn close(file: File) -> io::Result<()> {
    // SAFETY: the descriptor is open, and `into_raw_fd` gave up its only owner.
    if unsafe { libc::close(file.into_raw_fd()) } == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

/// A way to read a regular file that may be open for writing only, as a redirection is.
pub fn reopen_for_reading(file: &File) -> Option<File> {
    if fcntl_getfl(file).ok()? & OFlags::RWMODE != OFlags::WRONLY {
        return file.try_clone().ok();
    }
    reopen(file)
}

/// The same regular file, opened anew for reading.
pub fn reopen(file: &File) -> Option<File> {
    #[cfg(target_vendor = "apple")]
    let path = rustix::fs::getpath(file).ok()?.into_string().ok()?;
    #[cfg(not(target_vendor = "apple"))]
    let path = format!("/proc/self/fd/{}", file.as_raw_fd());
    let identity = |file: &File| file.metadata().ok().map(|it| (it.dev(), it.ino()));
    File::open(path).ok().filter(|again| identity(again) == identity(file))
}

/// Where temporary files go. An empty `TMPDIR` counts as unset.
pub fn temporary_directory() -> PathBuf {
    Some(std::env::temp_dir()).filter(|directory| !directory.as_os_str().is_empty()).unwrap_or_else(|| "/tmp".into())
}

/// Stops glibc from reserving 64 MiB of address space for each thread that allocates.
pub fn share_one_heap() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: `mallopt` only sets a parameter of the allocator.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}

/// Gives back what glibc keeps of freed memory, which would count against the next file's budget.
pub fn release_free_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: `malloc_trim` touches only memory that is free.
    unsafe {
        libc::malloc_trim(0);
    }
}

/// The machine's physical memory in bytes.
pub fn physical_memory() -> Option<u64> {
    // SAFETY: `sysconf` has no preconditions.
    let [pages, page_size] = [libc::_SC_PHYS_PAGES, libc::_SC_PAGESIZE].map(|name| unsafe { libc::sysconf(name) });
    u64::try_from(pages).ok()?.checked_mul(u64::try_from(page_size).ok()?)
}

/// The largest resident size that the process has had, in bytes.
pub fn peak_resident() -> u64 {
    // Linux's `getrusage` also counts the parent's size before `exec`, so it comes second.
    status_field("VmHWM:").unwrap_or_else(|| {
        // SAFETY: zeros are a valid `rusage`, which `getrusage` fills in.
        let usage = unsafe {
            let mut usage = std::mem::zeroed();
            libc::getrusage(libc::RUSAGE_SELF, &mut usage);
            usage
        };
        usage.ru_maxrss as u64 * if cfg!(target_vendor = "apple") { 1 } else { 1024 }
    })
}

/// The address space that the process has mapped, in bytes.
pub fn mapped() -> Option<u64> {
    status_field("VmSize:")
}

fn status_field(name: &str) -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.lines().find_map(|line| line.strip_prefix(name))?.trim().strip_suffix(" kB")?;
    Some(kibibytes.parse::<u64>().ok()? * 1024)
}
