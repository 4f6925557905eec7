//! Shares a module's functions among threads.

use std::cell::RefCell;
use std::cmp::Reverse;
use std::sync::atomic::{AtomicUsize, Ordering};

use hoist_middle::ir::{Linkage, Module};
use rayon::prelude::*;

use crate::Error;
use crate::code::Workspace;

thread_local! {
    static CURRENT: RefCell<String> = const { RefCell::new(String::new()) };
}

pub(crate) fn current_function() -> Option<String> {
    CURRENT.with_borrow(|name| (!name.is_empty()).then(|| name.clone()))
}

/// Does `job` for the index of each function that is emitted, and gives the results by index.
///
/// The largest go first, so that no thread is left with one at the end.
pub(crate) fn each_function<T: Send>(
    module: &Module,
    job: impl Fn(&mut Workspace, usize) -> Result<T, Error> + Sync,
) -> Result<Vec<Option<T>>, Error> {
    let symbol = |index: usize| &module.symbols[module.functions[index].symbol];
    let mut queue: Vec<usize> =
        (0..module.functions.len()).filter(|&index| symbol(index).linkage != Linkage::InlineOnly).collect();
    queue.sort_by_cached_key(|&index| Reverse(module.functions[index].size()));
    let next = AtomicUsize::new(0);
    let work = |_| {
        let (mut workspace, mut done) = (Workspace::new(), Vec::new());
        while let Some(&index) = queue.get(next.fetch_add(1, Ordering::Relaxed)) {
            CURRENT.with_borrow_mut(|name| name.clone_from(&symbol(index).name));
            done.push((index, job(&mut workspace, index)));
        }
        CURRENT.with_borrow_mut(String::clear);
        done
    };
    let workers = rayon::current_num_threads().min(queue.len());
    let done: Vec<_> = (0..workers).into_par_iter().map(work).collect();
    let mut results: Vec<_> = module.functions.iter().map(|_| None).collect();
    for (index, result) in done.into_iter().flatten() {
        results[index] = Some(result);
    }
    results.into_iter().map(Option::transpose).collect()
}
