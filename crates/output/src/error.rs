//! What can go wrong with a file.

use std::io;
use std::path::PathBuf;

/// A file that cannot be written or used. Every message names the file and the cause.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its variant and fields")]
pub enum Error {
    #[error("cannot write {}: {cause}", path.display())]
    Write { path: PathBuf, cause: io::Error },
    #[error("cannot write {}: it would overwrite the input {}", path.display(), input.display())]
    OverwritesInput { path: PathBuf, input: PathBuf },
    #[error("the outputs {} and {} are the same file", first.display(), second.display())]
    SameOutput { first: PathBuf, second: PathBuf },
    #[error("cannot read the checkpoint {}: {cause}", path.display())]
    UnreadableCheckpoint { path: PathBuf, cause: io::Error },
    #[error("{} is not a checkpoint, or is damaged at its start", path.display())]
    NotACheckpoint { path: PathBuf },
    #[error("the checkpoint {} is damaged: {cause}", path.display())]
    DamagedCheckpoint { path: PathBuf, cause: String },
    #[error(
        "the checkpoint {} has format version {version}, and this release reads version {known}: \
         resume it with the release that wrote it, or a newer one",
        path.display()
    )]
    CheckpointVersion { path: PathBuf, version: u32, known: u32 },
    #[error(
        "the checkpoint {} is from another case: the grid, equation, boundaries, steps, scheme \
         or data differ",
        path.display()
    )]
    ForeignCheckpoint { path: PathBuf },
}
