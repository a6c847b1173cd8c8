//! Refuses work that cannot fit in memory, before any is taken.

use crate::error::Error;
use crate::wording::brief;
use std::fs::read_to_string;

const GIBIBYTE: f64 = (1_u64 << 30) as f64;

/// The most memory that any job may need, on any machine.
const MAX_BYTES: f64 = 64.0 * GIBIBYTE;

/// Refuses `what` if it needs more `bytes` than there are.
pub fn check(bytes: f64, what: &str) -> Result<(), Error> {
    check_each(bytes, 1, what)
}

/// The same, where each of so many `processes` on this machine needs those `bytes`.
pub fn check_each(bytes: f64, processes: usize, what: &str) -> Result<(), Error> {
    // Small jobs, which are most, need not ask the system.
    if bytes * (processes as f64) < GIBIBYTE / 8.0 {
        return Ok(());
    }
    let (limit, whose) = match machine_bytes().map(|all| all / processes as f64) {
        Some(limit) if limit < MAX_BYTES && processes > 1 => {
            (limit, "its share of this machine is")
        }
        Some(limit) if limit < MAX_BYTES => (limit, "this machine has"),
        _ => (MAX_BYTES, "the limit is"),
    };
    if bytes <= limit {
        return Ok(());
    }
    let [needed, limit] =
        [bytes, limit].map(|bytes| brief((10.0 * bytes / GIBIBYTE).round() / 10.0));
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
