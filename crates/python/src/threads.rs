//! The threads that compiled work runs on.
//!
//! A fork copies rayon's global pool without its threads, and that pool cannot be made again. So a
//! forked process works in pools of its own.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::errors::{SolveError, lock};

static IS_FORKED: AtomicBool = AtomicBool::new(false);
/// Each piece of work has a pool to itself. In a shared one, a term that solves another case would
/// wait for the thread that it is running on. The lock is held only with the GIL, so never in a fork.
static IDLE_POOLS: Mutex<Vec<ThreadPool>> = Mutex::new(Vec::new());

/// Does the `work` without the GIL, where its parallel loops have threads.
pub(crate) fn detached<T: Send>(py: Python<'_>, work: impl FnOnce() -> T + Send) -> PyResult<T> {
    if !IS_FORKED.load(SeqCst) {
        return Ok(py.detach(work));
    }
    let idle = lock(&IDLE_POOLS).pop();
    let pool = idle
        .map_or_else(|| ThreadPoolBuilder::new().build(), Ok)
        .map_err(|cause| SolveError::new_err(format!("cannot start the threads: {cause}")))?;
    let result = py.detach(|| pool.install(work));
    lock(&IDLE_POOLS).push(pool);
    Ok(result)
}

pub(crate) fn forget_after_fork() {
    IS_FORKED.store(true, SeqCst);
    // Dropping a pool would signal threads that this process does not have.
    lock(&IDLE_POOLS).drain(..).for_each(std::mem::forget);
}
