//! Refuses work that cannot fit in memory, before any is taken.

use crate::error::{Error, shape_text};
use std::fs::read_to_string;

const GIBIBYTE: f64 = (1_u64 << 30) as f64;

/// The most memory that a case may need on any machine.
const MAX_BYTES: f64 = 64.0 * GIBIBYTE;

/// A run holds about five copies of the field.
const BYTES_PER_CELL: f64 = 40.0;

/// The working arrays for one line, for each of its cells.
const BYTES_PER_LINE_CELL: f64 = 400.0;

/// The most that the unsplit engine holds.
const UNSPLIT_BYTES_PER_CELL: f64 = 1000.0;

pub(crate) fn check_unsplit(cells: usize) -> Result<(), Error> {
    check(UNSPLIT_BYTES_PER_CELL * cells as f64, &format!("the unsplit engine on {cells} cells"))
}

pub(crate) fn check_grid(cells: &[usize]) -> Result<(), Error> {
    let counts = || cells.iter().map(|&count| count as f64);
    let bytes = BYTES_PER_CELL * counts().product::<f64>()
        + BYTES_PER_LINE_CELL * counts().fold(0.0, f64::max);
    check(bytes, &format!("a grid of {} cells", shape_text(cells.iter().copied())))
}

pub(crate) fn check(bytes: f64, what: &str) -> Result<(), Error> {
    // Small cases, which are most, need not ask the system.
    if bytes < GIBIBYTE / 8.0 {
        return Ok(());
    }
    let (limit, whose) = match machine_bytes() {
        Some(limit) if limit < MAX_BYTES => (limit, "this machine has"),
        _ => (MAX_BYTES, "the limit is"),
    };
    if bytes <= limit {
        return Ok(());
    }
    let [needed, limit] =
        [bytes, limit].map(|bytes| crate::error::brief((10.0 * bytes / GIBIBYTE).round() / 10.0));
    Err(Error::new(format!("{what} needs about {needed} GiB of memory, and {whose} {limit} GiB")))
}

/// The memory of a Linux machine or container. Other systems swap or refuse by themselves.
fn machine_bytes() -> Option<f64> {
    let first_number = |path| {
        read_to_string(path).ok()?.split_whitespace().find_map(|word| word.parse::<f64>().ok())
    };
    let installed = 1024.0 * first_number("/proc/meminfo")?;
    Some(first_number("/sys/fs/cgroup/memory.max").map_or(installed, |limit| limit.min(installed)))
}
