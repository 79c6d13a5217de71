//! Ending by a signal without leaving a temporary file, or half an append, behind.
#![allow(unsafe_code)]

use std::ffi::{CString, c_int};
use std::fs::File;
use std::os::fd::{AsRawFd, RawFd};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::{Mutex, Once, PoisonError};
use std::{io, mem, ptr};

use super::start::{action_of, ignored_sigpipe};

/// What to undo if a signal comes. A thread holds the lock only while its signals are blocked.
static DOOMED: Mutex<Vec<Undo>> = Mutex::new(Vec::new());

#[derive(Clone, PartialEq, Eq)]
enum Undo {
    Remove(CString),
    /// The thread `writer` writes from `start` on, in a file that had only zeros from there to `len`.
    Cut {
        file: RawFd,
        start: libc::off_t,
        len: libc::off_t,
        writer: usize,
    },
}

/// The signals that ask a process to end. The first process of a container gets them only if it has a handler.
const REQUESTS: [c_int; 5] = [libc::SIGHUP, libc::SIGINT, libc::SIGQUIT, libc::SIGTERM, libc::SIGXCPU];

/// Sets how the process meets a request to end, a closed pipe and `ulimit -f`.
pub fn install() {
    // On macOS a mutex allocates at its first use, which must not be in the handler.
    drop(DOOMED.lock());
    REQUESTS.into_iter().for_each(catch_if_fatal);
    if !ignored_sigpipe() {
        catch(libc::SIGPIPE);
    }
    // SAFETY: no handler is involved. With SIGXFSZ ignored, the write fails and is reported.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
}

/// Catches every other signal that would end the process. Few runs need it, and it takes some eighty system calls.
fn catch_the_rest() {
    use libc::*;
    [SIGABRT, SIGALRM, SIGFPE, SIGILL, SIGPROF, SIGSYS, SIGTRAP, SIGUSR1, SIGUSR2, SIGVTALRM]
        .into_iter()
        .for_each(catch_if_fatal);
    #[cfg(target_os = "linux")]
    [SIGIO, SIGPWR, SIGSTKFLT].into_iter().chain(SIGRTMIN()..=SIGRTMAX()).for_each(catch_if_fatal);
    // Rust has a handler of its own for these two, which would not clean up.
    [SIGSEGV, SIGBUS].into_iter().for_each(catch);
}

/// `nohup` and a shell's background jobs rely on an ignored signal staying ignored, and a profiler on its handler.
fn catch_if_fatal(signal: c_int) {
    if action_of(signal) == Some(libc::SIG_DFL) {
        catch(signal);
    }
}

fn catch(signal: c_int) {
    // SAFETY: zeros are a valid `sigaction`, and the handler makes only async-signal-safe calls.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        action.sa_sigaction = clean_up_and_end as extern "C" fn(c_int) as libc::sighandler_t;
        // After an overflow, only the spare stack has room for the handler.
        action.sa_flags = libc::SA_ONSTACK;
        libc::sigfillset(&mut action.sa_mask);
        libc::sigaction(signal, &action, ptr::null_mut());
    }
}

extern "C" fn clean_up_and_end(signal: c_int) {
    /// Another thread may be creating a file, on a server that never answers.
    const MILLISECONDS_OF_PATIENCE: usize = 5000;

    // SAFETY: each call is async-signal-safe, as is `try_lock`, which neither waits nor, after `install`, allocates.
    unsafe {
        for _ in 0..MILLISECONDS_OF_PATIENCE {
            if let Ok(doomed) = DOOMED.try_lock() {
                let other_writer = doomed.iter().find_map(|undo| match *undo {
                    Undo::Cut { writer, .. } if writer != libc::pthread_self() as usize => Some(writer),
                    _ => None,
                });
                if let Some(writer) = other_writer {
                    // It could write on after a cut by this thread, so it must make the cut itself.
                    drop(doomed);
                    libc::pthread_kill(writer as libc::pthread_t, signal);
                    libc::poll(ptr::null_mut(), 0, MILLISECONDS_OF_PATIENCE as c_int);
                    break;
                }
                for undo in doomed.iter() {
                    match *undo {
                        Undo::Remove(ref name) => libc::unlink(name.as_ptr()),
                        Undo::Cut { file, start, len, .. } => libc::ftruncate(file, start) | libc::ftruncate(file, len),
                    };
                }
                // The lock stays taken, so that no thread creates another file.
                mem::forget(doomed);
                break;
            }
            libc::poll(ptr::null_mut(), 0, 1);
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

/// Runs `change` as one step, as far as the handler can tell.
fn with_doomed<T>(change: impl FnOnce(&mut Vec<Undo>) -> T) -> T {
    // SAFETY: zeros are a valid `sigset_t`, and the mask is only this thread's.
    let before = unsafe {
        let (mut all, mut before) = (mem::zeroed(), mem::zeroed());
        libc::sigfillset(&mut all);
        libc::pthread_sigmask(libc::SIG_BLOCK, &all, &mut before);
        before
    };
    let result = change(&mut DOOMED.lock().unwrap_or_else(PoisonError::into_inner));
    // SAFETY: `before` is the mask that was just read.
    unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, &before, ptr::null_mut()) };
    result
}

/// While it lives, a signal that ends the process undoes something first.
pub struct UndoOnSignal(Undo);

impl UndoOnSignal {
    /// Has `create` make a file that is to be removed, with no moment at which a signal would miss it.
    pub fn create<T>(path: &Path, create: impl FnOnce() -> io::Result<T>) -> io::Result<(Self, T)> {
        Self::after(Undo::Remove(CString::new(path.as_os_str().as_bytes())?), create)
    }

    /// Takes back what this thread will write to `file` from `start` on. The file must stay open meanwhile.
    pub fn cut(file: &File, start: u64) -> io::Result<Self> {
        let offset = |offset: u64| libc::off_t::try_from(offset).map_err(|_| io::ErrorKind::FileTooLarge);
        let (start, len) = (offset(start)?, offset(file.metadata()?.len())?);
        // SAFETY: no preconditions.
        let writer = unsafe { libc::pthread_self() } as usize;
        Ok(Self::after(Undo::Cut { file: file.as_raw_fd(), start, len, writer }, || Ok(()))?.0)
    }

    fn after<T>(undo: Undo, step: impl FnOnce() -> io::Result<T>) -> io::Result<(Self, T)> {
        static CATCHING: Once = Once::new();
        CATCHING.call_once(catch_the_rest);
        let outcome = with_doomed(|doomed| step().inspect(|_| doomed.push(undo.clone())))?;
        Ok((Self(undo), outcome))
    }
}

impl Drop for UndoOnSignal {
    fn drop(&mut self) {
        with_doomed(|doomed| doomed.retain(|undo| *undo != self.0));
    }
}
