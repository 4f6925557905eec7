//! Runs a command and measures it, with everything that it starts.

use std::io::{self, Read};
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, ExitStatus, Stdio};
use std::time::Instant;

use hoist_bench::Result;

#[derive(Clone, Copy, Default)]
pub(crate) struct Cost {
    /// Seconds on the clock.
    pub(crate) elapsed: f64,
    /// Seconds of user and system time, over all threads and processes.
    pub(crate) processor: f64,
    /// The most resident megabytes of any one process.
    pub(crate) memory: f64,
}

impl Cost {
    /// The cost of this followed by `next`.
    pub(crate) fn then(self, next: Cost) -> Cost {
        Cost {
            elapsed: self.elapsed + next.elapsed,
            processor: self.processor + next.processor,
            memory: self.memory.max(next.memory),
        }
    }
}

/// The cost and the standard output of a command, which must succeed.
pub(crate) fn measure(command: &mut Command) -> Result<(Cost, String)> {
    let start = Instant::now();
    let started = command.stdin(Stdio::null()).stdout(Stdio::piped()).spawn();
    let mut child = started.map_err(|error| format!("cannot start {command:?}: {error}"))?;
    let mut output = String::new();
    let read = child.stdout.take().map(|mut pipe| pipe.read_to_string(&mut output));
    let (status, usage) = wait(child.id())?;
    let elapsed = start.elapsed().as_secs_f64();
    if !status.success() {
        return Err(format!("{command:?} ended with {status}").into());
    }
    read.transpose()?;
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    let processor = seconds(usage.ru_utime) + seconds(usage.ru_stime);
    Ok((Cost { elapsed, processor, memory: usage.ru_maxrss as f64 / 1024.0 }, output))
}

/// Runs the commands in turn, `rounds` times over, and keeps the quickest run of each.
pub(crate) fn race<const N: usize>(rounds: usize, mut commands: [Command; N]) -> Result<[Cost; N]> {
    let mut best = [Cost { elapsed: f64::INFINITY, ..Cost::default() }; N];
    for _ in 0..rounds {
        for (command, best) in commands.iter_mut().zip(&mut best) {
            let (cost, _) = measure(command)?;
            if cost.elapsed < best.elapsed {
                *best = cost;
            }
        }
    }
    Ok(best)
}

/// The standard library's `wait` does not give the resources used.
fn wait(process: u32) -> io::Result<(ExitStatus, libc::rusage)> {
    let mut status = 0;
    // SAFETY: `rusage` holds only integers, for which zero is a valid value.
    let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
    // SAFETY: both pointers are to locals that outlive the call.
    if unsafe { libc::wait4(process.cast_signed(), &mut status, 0, &mut usage) } < 0 {
        return Err(io::Error::last_os_error());
    }
    Ok((ExitStatus::from_raw(status), usage))
}
