//! What a release read and wrote must go on working. `dcfd963/write.sh` says how its files were made.
//!
//! No test here depends on the steps that are taken, or on the scheme that is chosen.

mod cases;
mod checkpoints;
mod contents;
mod results;

use std::fs;
use std::path::Path;

use crate::Folder;

impl Folder {
    /// One with a copy of the release's `cases`, `checkpoints` and `results`.
    fn with_release() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/program/released/dcfd963");
        copy_folder(&stored, folder.0.path());
        folder
    }
}

fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let copy = to.join(entry.file_name());
        if entry.path().is_dir() {
            copy_folder(&entry.path(), &copy);
        } else {
            fs::copy(entry.path(), copy).unwrap();
        }
    }
}

/// NaN, which marks a solid cell, matches only itself.
#[track_caller]
fn assert_close(found: &[f64], wanted: &[f64], tolerance: f64, what: &str) {
    let is_close = |(found, wanted): (&f64, &f64)| {
        (found - wanted).abs() <= tolerance * wanted.abs().max(1.0)
            || found.is_nan() && wanted.is_nan()
    };
    let are_close = found.len() == wanted.len() && found.iter().zip(wanted).all(is_close);
    assert!(are_close, "{what}: {found:?} is not {wanted:?}");
}
