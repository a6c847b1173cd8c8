//! A queue of independent runs, shared among the cores with the longest first.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Instant;

use indicatif::{ProgressBar, ProgressStyle};

/// The result of a queued job.
pub struct Pending<T>(Arc<OnceLock<Result<T, String>>>);

impl<T> Pending<T> {
    /// The result, or why there is none.
    pub fn get(&self) -> Result<&T, String> {
        self.0.get().ok_or("the job has not run")?.as_ref().map_err(String::clone)
    }
}

impl<T> Clone for Pending<T> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

struct Job {
    label: String,
    cost: u64,
    work: Box<dyn FnOnce() + Send>,
}

#[derive(Default)]
pub struct Jobs(Vec<Job>);

impl Jobs {
    /// Queues `work`. Its `cost` is a rough count of cell updates, for ordering and for the bar.
    pub fn add<T: Send + Sync + 'static>(
        &mut self,
        label: String,
        cost: f64,
        work: impl FnOnce() -> anyhow::Result<T> + Send + 'static,
    ) -> Pending<T> {
        let pending = Pending(Arc::default());
        let slot = pending.clone();
        let work = Box::new(move || {
            // One broken run must not cost the results of all the others.
            slot.0.get_or_init(|| match catch_unwind(AssertUnwindSafe(work)) {
                Ok(result) => result.map_err(|error| error.to_string()),
                Err(_) => Err("the run panicked".into()),
            });
        });
        self.0.push(Job { label, cost: cost as u64, work });
        pending
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Runs every job. Progress is a bar on a terminal, and a line a job elsewhere.
    pub fn run(mut self) {
        self.0.sort_by_key(|job| job.cost);
        let count = self.0.len();
        let bar = ProgressBar::new(self.0.iter().map(|job| job.cost).sum());
        let style =
            ProgressStyle::with_template("{elapsed_precise} {bar:30} {percent:>3}% {wide_msg}");
        bar.set_style(style.expect("the template is valid"));
        bar.enable_steady_tick(std::time::Duration::from_millis(500));

        let queue = Mutex::new(self.0);
        let take = || {
            let mut queue = queue.lock().expect("no job runs under the lock");
            queue.pop().map(|job| (job, count - queue.len()))
        };
        // Each thread of the pool takes whole jobs. One that finds none left helps with the lines
        // of those still running, since the solver draws on the same pool.
        rayon::broadcast(|_| {
            while let Some((job, number)) = take() {
                let label = format!("[{number}/{count}] {}", job.label);
                bar.set_message(label.clone());
                let started = Instant::now();
                (job.work)();
                bar.inc(job.cost);
                if bar.is_hidden() {
                    eprintln!("{label}: {:.2} s", started.elapsed().as_secs_f64());
                }
            }
        });
        bar.finish_and_clear();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_longest_job_goes_first_and_a_broken_one_spoils_no_other() {
        let order = Arc::new(Mutex::new(Vec::new()));
        let mut jobs = Jobs::default();
        let results = [2, 3, 1].map(|cost| {
            let order = Arc::clone(&order);
            jobs.add(String::new(), f64::from(cost), move || {
                order.lock().unwrap().push(cost);
                assert_ne!(cost, 3);
                anyhow::ensure!(cost == 1, "too costly");
                Ok(cost)
            })
        });
        rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(|| jobs.run());
        assert_eq!(*order.lock().unwrap(), [3, 2, 1]);
        assert_eq!(
            results.each_ref().map(Pending::get),
            [Err("too costly".into()), Err("the run panicked".into()), Ok(&1)]
        );
    }
}
