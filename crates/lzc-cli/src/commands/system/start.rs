//! What the process inherited, as it was before Rust's runtime changed it.
#![allow(unsafe_code)]

use std::fs::File;
use std::os::fd::{BorrowedFd, RawFd};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::{io, mem, ptr};

static CLOSED_STREAMS: [AtomicBool; 3] = [const { AtomicBool::new(false) }; 3];
static IGNORED_SIGPIPE: AtomicBool = AtomicBool::new(false);

/// Before `main`, Rust ignores SIGPIPE and opens /dev/null in place of a closed stream. Unnoticed, that would throw an
/// archive away, or make an empty one, and call it success. So this looks earlier still.
#[used]
#[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
#[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
static TAKE_NOTES: extern "C" fn() = {
    extern "C" fn note() {
        for (descriptor, closed) in (0..).zip(&CLOSED_STREAMS) {
            closed.store(!is_inherited(descriptor), Relaxed);
        }
        IGNORED_SIGPIPE.store(action_of(libc::SIGPIPE) == Some(libc::SIG_IGN), Relaxed);
    }
    note
};

pub(super) fn ignored_sigpipe() -> bool {
    IGNORED_SIGPIPE.load(Relaxed)
}

pub(super) fn action_of(signal: libc::c_int) -> Option<libc::sighandler_t> {
    // SAFETY: zeros are a valid `sigaction`, and a null new action only reads the current one.
    unsafe {
        let mut current: libc::sigaction = mem::zeroed();
        (libc::sigaction(signal, ptr::null(), &mut current) == 0).then_some(current.sa_sigaction)
    }
}

/// A duplicate of an inherited descriptor, as an unbuffered file. It shares the offset, and works for sockets too.
pub fn inherited(descriptor: RawFd) -> io::Result<File> {
    let was_closed = CLOSED_STREAMS.get(descriptor as usize).is_some_and(|closed| closed.load(Relaxed));
    if was_closed || !is_inherited(descriptor) {
        return Err(io::Error::other("it is closed"));
    }
    // SAFETY: the descriptor is open, and nothing in this process closes one that was inherited.
    unsafe { BorrowedFd::borrow_raw(descriptor) }.try_clone_to_owned().map(File::from)
}

/// Whatever this process opens is marked close-on-exec, and nothing that came through `exec` is.
fn is_inherited(descriptor: RawFd) -> bool {
    // SAFETY: F_GETFD only reads a flag, and takes any number.
    let flags = unsafe { libc::fcntl(descriptor, libc::F_GETFD) };
    flags != -1 && flags & libc::FD_CLOEXEC == 0
}
