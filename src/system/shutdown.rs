//! The ways out of the process. Each removes the temporary files and returns make's job slots,
//! and none spends time on freeing memory.

use std::cell::Cell;
use std::ffi::c_int;
use std::io::{self, PipeReader, Read};
use std::os::fd::IntoRawFd;
use std::process::{Command, ExitStatus};
use std::sync::atomic::{AtomicBool, AtomicI32, Ordering};
use std::sync::{Mutex, MutexGuard};
use std::time::Duration;
use std::{process, thread};

use super::{temporary, threads};
use crate::error::print_error_text;

/// Where the signal handler writes the number of each signal.
static SIGNAL_PIPE: AtomicI32 = AtomicI32::new(-1);

/// The process id of the program that `hoist run` is running, or zero.
static SUCCESSOR: AtomicI32 = AtomicI32::new(0);

pub(crate) fn exit(status: i32) -> ! {
    clean_up();
    process::exit(status)
}

/// Ends the process as `signal` does when nothing catches it, which is what a shell or make looks for.
pub(crate) fn exit_by_signal(signal: c_int) -> ! {
    clean_up();
    // SAFETY: restoring a default action and raising a signal touch no memory of ours.
    unsafe {
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
    }
    process::exit(128 + signal)
}

fn clean_up() {
    threads::return_job_slots();
    temporary::remove_all_for_good();
}

/// Prints an error and ends the process, from inside the allocator or a signal handler.
#[cold]
pub(super) fn exit_without_allocating(message: &[&str]) -> ! {
    static IS_REPORTED: AtomicBool = AtomicBool::new(false);
    thread_local!(static IS_LEAVING: Cell<bool> = const { Cell::new(false) });
    // A thread comes here twice only if it removes a file whose path is too long to convert on the stack.
    if !IS_LEAVING.replace(true) {
        while IS_REPORTED.swap(true, Ordering::Relaxed) {
            // Another thread ran out first, and is ending the process.
            thread::sleep(Duration::MAX);
        }
        message.iter().copied().for_each(print_error_text);
        threads::return_job_slots_unless_stuck();
        temporary::remove_all_without_allocating();
    }
    // SAFETY: it touches no memory. `exit` would run the allocator's hooks, perhaps in the middle of its work.
    unsafe { libc::_exit(1) }
}

/// Gives up on a lock after a second, since its holder may be a thread that has run out of memory.
pub(super) fn lock_unless_stuck<T>(mutex: &Mutex<T>) -> Option<MutexGuard<'_, T>> {
    (0..100).find_map(|_| mutex.try_lock().inspect_err(|_| thread::sleep(Duration::from_millis(10))).ok())
}

/// The signals that ask the process to end, caught so that it can clean up first.
pub(crate) struct Signals(PipeReader);

impl Signals {
    pub(crate) fn catch() -> io::Result<Signals> {
        let (reader, writer) = io::pipe()?;
        SIGNAL_PIPE.store(writer.into_raw_fd(), Ordering::Relaxed);
        for signal in [libc::SIGHUP, libc::SIGINT, libc::SIGQUIT, libc::SIGTERM] {
            handle(signal, forward_to_pipe);
        }
        // With this one caught, a write past `ulimit -f` fails like any other.
        handle(libc::SIGXFSZ, do_nothing);
        Ok(Signals(reader))
    }

    /// Waits until a signal comes, or until another thread ends the process.
    pub(crate) fn wait(mut self) -> ! {
        let mut signal = [0];
        while self.0.read_exact(&mut signal).is_ok() {
            match (c_int::from(signal[0]), SUCCESSOR.load(Ordering::Relaxed)) {
                (signal, 0) => exit_by_signal(signal),
                // The terminal sends these two to the whole process group, so the program has them already.
                (libc::SIGINT | libc::SIGQUIT, _) => {}
                // SAFETY: sending a signal to our own child touches no memory.
                (signal, child) => _ = unsafe { libc::kill(child, signal) },
            }
        }
        loop {
            thread::park();
        }
    }
}

/// Runs the user's program, to which the signals that would end us are passed for as long as it lives.
pub(crate) fn wait_for_successor(command: &mut Command) -> io::Result<ExitStatus> {
    let mut child = command.spawn()?;
    SUCCESSOR.store(child.id().cast_signed(), Ordering::Relaxed);
    let status = child.wait();
    SUCCESSOR.store(0, Ordering::Relaxed);
    status
}

/// Installs `handler`, unless our parent had the signal ignored, as `nohup` does.
fn handle(signal: c_int, handler: extern "C" fn(c_int)) {
    // SAFETY: both handlers in this file call only async-signal-safe functions.
    unsafe {
        if libc::signal(signal, handler as libc::sighandler_t) == libc::SIG_IGN {
            libc::signal(signal, libc::SIG_IGN);
        }
    }
}

extern "C" fn forward_to_pipe(signal: c_int) {
    let byte = signal as u8;
    // SAFETY: the buffer is one live byte, and the pipe is never closed.
    unsafe { libc::write(SIGNAL_PIPE.load(Ordering::Relaxed), (&raw const byte).cast(), 1) };
}

extern "C" fn do_nothing(_: c_int) {}
