//! Names every public item of each released library, so that a breaking change fails to compile.
//!
//! There is nothing to run, and no code is generated, since nothing here is called.
//! `generator/generate.py` writes each `release_*` module from rustdoc's JSON. A later release adds
//! a module, and edits none.
//!
//! `cargo-semver-checks` cannot do this job, since it does not follow a re-export into another crate.

#![allow(dead_code, unused_imports, reason = "compiling is the test")]
#![allow(deprecated, reason = "a deprecated item must still work")]

mod checks;
#[cfg(feature = "mpi")]
mod processes_dcfd963;

#[rustfmt::skip]
#[allow(clippy::all, reason = "generated")]
mod release_dcfd963;
