//! Standard output and standard error, either of which may have been closed by its reader.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use serde::Serialize;

use crate::failure::Failure;

static IS_SILENT: AtomicBool = AtomicBool::new(false);

/// Prints nothing from now on, since another process speaks for this one.
#[cfg(feature = "mpi")]
pub fn fall_silent() {
    IS_SILENT.store(true, Ordering::Relaxed);
}

pub fn is_silent() -> bool {
    IS_SILENT.load(Ordering::Relaxed)
}

/// Prints a command's result. A reader that has seen enough, such as `head`, is no error.
pub fn print(text: &str) -> Result<(), Failure> {
    if is_silent() {
        return Ok(());
    }
    let mut output = io::stdout().lock();
    match output.write_all(text.as_bytes()).and_then(|()| output.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::failed(format!("cannot write to standard output: {cause}")))
        }
        _ => Ok(()),
    }
}

pub fn print_json(report: &impl Serialize) -> Result<(), Failure> {
    print(&(serde_json::to_string(report).map_err(Failure::failed)? + "\n"))
}

/// Prints a line on standard error. If that fails there is nowhere left to say so.
pub fn tell(message: impl Display) {
    if !is_silent() {
        writeln!(io::stderr(), "{message}").ok();
    }
}

pub fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| tell(format!("warning: {warning}")));
}
