//! Ending by a signal without leaving a temporary file behind.
#![allow(unsafe_code)]

use std::ffi::{CString, c_char, c_int};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicPtr};
use std::{io, mem, ptr};

/// The file to remove if a signal comes, or null.
static DOOMED: AtomicPtr<c_char> = AtomicPtr::new(ptr::null_mut());
/// Set by the handler before it reads [`DOOMED`], so that the name is not freed under it.
static ENDING: AtomicBool = AtomicBool::new(false);

/// Makes the signals that end a process clean up first.
pub fn install() {
    let handler = clean_up_and_end as extern "C" fn(c_int) as libc::sighandler_t;
    for signal in [libc::SIGHUP, libc::SIGINT, libc::SIGQUIT, libc::SIGTERM, libc::SIGXCPU, libc::SIGABRT] {
        // `nohup` and a shell's background jobs rely on an ignored signal staying ignored.
        if !is_ignored(signal) {
            // SAFETY: the handler makes only async-signal-safe calls.
            unsafe { libc::signal(signal, handler) };
        }
    }
    // SAFETY: as above. Rust starts with SIGPIPE ignored. With SIGXFSZ ignored, the write fails and is reported.
    unsafe {
        libc::signal(libc::SIGPIPE, handler);
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
}

fn is_ignored(signal: c_int) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and a null new action only reads the current one.
    unsafe {
        let mut current: libc::sigaction = mem::zeroed();
        libc::sigaction(signal, ptr::null(), &mut current) == 0 && current.sa_sigaction == libc::SIG_IGN
    }
}

extern "C" fn clean_up_and_end(signal: c_int) {
    ENDING.store(true, SeqCst);
    let doomed = DOOMED.load(SeqCst);
    // SAFETY: each call is async-signal-safe, and `doomed` is a C string that is not freed once `ENDING` is set.
    unsafe {
        if !doomed.is_null() {
            libc::unlink(doomed);
        }
        // Dying of the signal itself tells a calling shell to stop its loop too.
        let mut only_this = mem::zeroed();
        libc::sigemptyset(&mut only_this);
        libc::sigaddset(&mut only_this, signal);
        libc::signal(signal, libc::SIG_DFL);
        libc::pthread_sigmask(libc::SIG_UNBLOCK, &only_this, ptr::null_mut());
        libc::raise(signal);
        // The first process of a container survives that.
        libc::_exit(128 + signal);
    }
}

/// While it lives, a signal that ends the process removes a file first. There is one at a time.
pub struct RemoveOnSignal(Option<CString>);

impl RemoveOnSignal {
    pub fn new(path: &Path) -> io::Result<Self> {
        let name = CString::new(path.as_os_str().as_bytes())?;
        DOOMED.store(name.as_ptr().cast_mut(), SeqCst);
        Ok(Self(Some(name)))
    }
}

impl Drop for RemoveOnSignal {
    fn drop(&mut self) {
        DOOMED.store(ptr::null_mut(), SeqCst);
        if ENDING.load(SeqCst) {
            mem::forget(self.0.take());
        }
    }
}
