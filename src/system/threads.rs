//! The thread pool that every stage runs on.
//!
//! The pool has a worker for each core, but only the first starts at once. The
//! others are recruited when there is work to share, and under make only for
//! the job slots that are free then, so `make -j` is never oversubscribed.

use std::io;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;

use jobserver::{Acquired, Client, FromEnvErrorKind};
use rayon::{ThreadBuilder, ThreadPool, ThreadPoolBuilder};

use super::memory;
use super::shutdown::lock_unless_stuck;

/// Room for every recursive stage to reach its depth limit. Only the pages in use cost memory.
const STACK_SIZE: usize = 256 << 20;

/// The size of each worker's stack, and how many workers may have one.
///
/// Under `ulimit -v` even untouched pages count, so stacks together take at most a quarter of the limit.
fn stack_budget() -> (usize, usize) {
    let [address_space, _] = memory::caps();
    let budget = address_space / 4;
    let size = STACK_SIZE.min(budget / 2);
    (size, budget / size)
}

/// Whose leave another thread needs.
pub(crate) enum Allowance {
    /// Nobody's: we are not part of a parallel build.
    EveryCore,
    /// That of make's jobserver.
    JobSlots(Client),
    /// We are part of a parallel build that keeps its jobserver from us, as make does before 4.4
    /// for recipes not marked `+`. Its other jobs are presumably filling the cores.
    OneThread,
}

impl Allowance {
    /// Must be called before the process opens any file.
    pub(crate) fn from_environment() -> Allowance {
        // SAFETY: no file is open yet, so the descriptors that make names cannot be some of ours.
        let found = unsafe { Client::from_env_ext(true) };
        match found.client {
            Ok(client) => Allowance::JobSlots(client),
            Err(error) => match error.kind() {
                FromEnvErrorKind::NoEnvVar | FromEnvErrorKind::NoJobserver => Allowance::EveryCore,
                _ => Allowance::OneThread,
            },
        }
    }
}

struct Workers {
    allowance: Allowance,
    waiting: Vec<ThreadBuilder>,
    started: usize,
    job_slots: Vec<Acquired>,
}

static WORKERS: Mutex<Workers> = Mutex::new(Workers {
    allowance: Allowance::OneThread,
    waiting: Vec::new(),
    started: 0,
    job_slots: Vec::new(),
});

fn workers() -> MutexGuard<'static, Workers> {
    WORKERS.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Workers {
    fn start_one(&mut self) -> io::Result<()> {
        if let Some(worker) = self.waiting.pop() {
            let size = stack_budget().0;
            thread::Builder::new().stack_size(size).spawn(move || {
                memory::watch_stack(size, STACK_SIZE);
                worker.run();
            })?;
            self.started += 1;
        }
        Ok(())
    }

    fn may_start_another(&mut self) -> bool {
        match &self.allowance {
            Allowance::EveryCore => true,
            Allowance::OneThread => false,
            Allowance::JobSlots(client) => {
                let slot = client.try_acquire().ok().flatten();
                slot.map(|slot| self.job_slots.push(slot)).is_some()
            }
        }
    }
}

/// Makes the pool and starts its first worker. `threads` overrides the number of cores.
pub(crate) fn start_pool(allowance: Allowance, threads: Option<usize>) -> io::Result<ThreadPool> {
    let mut workers = workers();
    workers.allowance = allowance;
    let pool = ThreadPoolBuilder::new()
        .num_threads(threads.unwrap_or(0))
        .spawn_handler(|worker| {
            workers.waiting.push(worker);
            Ok(())
        })
        .build()
        .map_err(io::Error::other)?;
    workers.start_one()?;
    Ok(pool)
}

/// Starts as many more workers as are allowed, up to one for each of `tasks`.
pub(crate) fn recruit(tasks: usize) {
    let mut workers = workers();
    let wanted = tasks.min(stack_budget().1);
    while workers.started < wanted && !workers.waiting.is_empty() && workers.may_start_another() {
        if workers.start_one().is_err() {
            // Short of memory or of threads, those at work will still finish the job.
            break;
        }
    }
}

/// Gives make its slots back, once no parallel work is left.
pub(crate) fn return_job_slots() {
    workers().job_slots.clear();
}

/// The same, for a thread that has run out of memory.
pub(super) fn return_job_slots_unless_stuck() {
    if let Some(mut workers) = lock_unless_stuck(&WORKERS) {
        workers.job_slots.clear();
    }
}
