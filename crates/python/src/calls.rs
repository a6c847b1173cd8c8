//! The solver's calls into Python, which must all have ended before the interpreter shuts down.
//!
//! A step goes on in the background after Ctrl-C. A thread that enters Python during its shutdown is
//! ended by an unwinding, which Rust turns into an abort.

use std::sync::atomic::{AtomicBool, AtomicIsize, Ordering::SeqCst};

use pyo3::exceptions::PySystemExit;
use pyo3::prelude::*;

static IS_EXITING: AtomicBool = AtomicBool::new(false);
static UNDER_WAY: AtomicIsize = AtomicIsize::new(0);

/// Counts a call for as long as it lives, through a panic too.
struct Counted;

impl Counted {
    fn new() -> Self {
        UNDER_WAY.fetch_add(1, SeqCst);
        Self
    }
}

impl Drop for Counted {
    fn drop(&mut self) {
        UNDER_WAY.fetch_sub(1, SeqCst);
    }
}

/// Does the `work` with the GIL, unless Python is exiting.
pub(crate) fn attached<T>(work: impl FnOnce(Python<'_>) -> PyResult<T>) -> PyResult<T> {
    // The call is counted first, so either `end` sees the count or this sees the flag.
    let _counted = Counted::new();
    if IS_EXITING.load(SeqCst) {
        // This is the one exception that ends a daemon thread without a traceback.
        return Err(PySystemExit::new_err("the solver cannot call a function while Python exits"));
    }
    Python::attach(work)
}

/// Lets no further call begin, and says whether all have ended.
pub(crate) fn end() -> bool {
    IS_EXITING.store(true, SeqCst);
    UNDER_WAY.load(SeqCst) <= 0
}

/// The calls of the parent's threads will never end here.
pub(crate) fn forget_after_fork() {
    UNDER_WAY.store(0, SeqCst);
}
