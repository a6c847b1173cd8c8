//! Keeps the pool's threads awake between the short loops of an iteration.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use rayon::Yield;

use crate::chunks::is_worth_threads;

/// A thread that has had no work for so long may sleep, since waking it then costs little by comparison. This also
/// ends the wait of one that the work itself is waiting for.
const LONGEST_WAIT: Duration = Duration::from_millis(3);

/// Runs `work`, which is many short loops over fields of this `length`, inside the pool and with the other threads ready to share them.
pub fn with_threads_awake<T: Send>(length: usize, work: impl FnOnce() -> T + Send) -> T {
    if !is_worth_threads(length) {
        return work();
    }
    let is_done = AtomicBool::new(false);
    rayon::scope(|scope| {
        let (worker, is_done) = (rayon::current_thread_index(), &is_done);
        for _ in 1..rayon::current_num_threads() {
            scope.spawn(move |_| {
                let mut idle_since = Instant::now();
                while rayon::current_thread_index() != worker
                    && !is_done.load(Relaxed)
                    && idle_since.elapsed() < LONGEST_WAIT
                {
                    match rayon::yield_now() {
                        Some(Yield::Executed) => idle_since = Instant::now(),
                        _ => std::thread::yield_now(),
                    }
                }
            });
        }
        let result = work();
        is_done.store(true, Relaxed);
        result
    })
}

#[cfg(test)]
mod tests {
    use rayon::prelude::*;

    use super::*;

    #[test]
    fn several_runs_may_share_a_pool() {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
        let run = |step: usize| {
            let (mut total, ones) = (vec![0.0; 1 << 16], vec![1.0; 1 << 16]);
            with_threads_awake(ones.len(), || {
                (0..50).for_each(|_| crate::combine(&mut total, 1.0, &[(step as f64, &ones)]))
            });
            crate::sum(&total) / ones.len() as f64
        };
        assert_eq!(
            pool.install(|| (1..5).into_par_iter().map(run).collect::<Vec<_>>()),
            [50.0, 100.0, 150.0, 200.0]
        );
    }
}
