//! Each benchmark times two things in one run, and the ratios are checked against their aims.

mod kernels;
mod solves;
mod species;
mod unsplit;

use std::process::ExitCode;
use std::time::{Duration, Instant};

use aims::{Aim, Checks};
use criterion::{Criterion, SamplingMode};

/// A timed piece of work. It gives the time that counts, which leaves out its set-up.
type Work<'a> = Box<dyn FnMut() -> Duration + 'a>;

fn timed(work: impl FnOnce()) -> Duration {
    let start = Instant::now();
    work();
    start.elapsed()
}

struct Ratios {
    criterion: Criterion,
    lines: Vec<String>,
    checks: Checks,
}

impl Ratios {
    /// Records the best time of the first piece of work over that of the second, and checks it.
    fn compare(&mut self, name: &str, aim: Option<Aim>, pair: [(&str, Work<'_>); 2]) {
        let mut group = self.criterion.benchmark_group(name);
        group.sampling_mode(SamplingMode::Flat);
        let [(first, over), (second, under)] = pair.map(|(label, mut work)| {
            let mut best = Duration::MAX;
            group.bench_function(label, |bencher| {
                bencher.iter_custom(|repeats| {
                    (0..repeats).map(|_| work()).inspect(|&time| best = best.min(time)).sum()
                });
            });
            (label, best)
        });
        group.finish();
        // A filter on the command line leaves a benchmark untimed.
        if over.max(under) < Duration::MAX {
            let ratio = over.div_duration_f64(under);
            let verdict = aim.map_or("", |aim| self.checks.check(name, ratio, aim));
            let aim = aim.map(|aim| aim.to_string()).unwrap_or_default();
            self.lines.push(format!(
                "| {name} | {first} {over:.2?} | {second} {under:.2?} | {ratio:.2} | {aim} | {verdict} |"
            ));
        }
    }
}

fn main() -> ExitCode {
    let criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_millis(1500))
        .configure_from_args();
    let mut ratios = Ratios { criterion, lines: Vec::new(), checks: Checks::default() };
    kernels::reconstruction(&mut ratios);
    kernels::band_systems(&mut ratios);
    kernels::batches(&mut ratios);
    solves::threads(&mut ratios);
    solves::sizes(&mut ratios);
    solves::past_the_cache(&mut ratios);
    unsplit::sizes_and_threads(&mut ratios);
    species::ten(&mut ratios);
    species::stretched(&mut ratios);
    solves::inlet(&mut ratios);
    solves::formulas(&mut ratios);
    println!(
        "\n| Benchmark | A | B | A/B | Aim | Check |\n|---|---|---|---|---|---|\n{}",
        ratios.lines.join("\n")
    );
    ratios.checks.finish()
}
