//! Lines that advance side by side, so that their implicit systems are solved as one batch.
//!
//! A line's step is a coroutine, which pauses when it has a system to solve. Once every line has
//! paused or finished, the systems are solved and the lines go on. So the step is written for one
//! line, and lines may differ in their segments, substeps and iterations.

use std::cell::RefCell;
use std::future::poll_fn;
use std::pin::{Pin, pin};
use std::task::{Context, Poll, Waker};

use timestepping::{BandBatch, BandMatrix};

use super::diffusion::Label;

pub(super) const LINES: usize = BandBatch::LINES;

/// Factorisations kept: enough for the sweep lengths and strips of one step, unless they are huge.
const KEPT: usize = 8;
const HUGE: usize = 1 << 16;

/// Where a line leaves its system, and finds the solution.
#[derive(Default)]
pub(super) struct Port(RefCell<System>);

#[derive(Default)]
struct System {
    matrix: BandMatrix,
    /// What the matrix was made from, if it may come again.
    label: Option<Label>,
    values: Vec<f64>,
    is_solved: bool,
}

impl Port {
    /// Replaces `values` by the solution for the matrix that `assemble` fills, and says if there is
    /// one. Matrices with equal labels must be equal.
    pub(super) async fn solve(
        &self,
        label: Option<Label>,
        assemble: impl FnOnce(&mut BandMatrix),
        values: &mut Vec<f64>,
    ) -> bool {
        {
            let system = &mut *self.0.borrow_mut();
            if label.is_none() || label != system.label {
                assemble(&mut system.matrix);
                system.label = label;
            }
            std::mem::swap(values, &mut system.values);
        }
        let mut has_paused = false;
        poll_fn(|_| match std::mem::replace(&mut has_paused, true) {
            true => Poll::Ready(()),
            false => Poll::Pending,
        })
        .await;
        let system = &mut *self.0.borrow_mut();
        std::mem::swap(values, &mut system.values);
        system.is_solved
    }
}

#[derive(Default)]
struct Factored {
    labels: Vec<Option<Label>>,
    batch: BandBatch,
}

#[derive(Default)]
pub(super) struct Lockstep {
    /// The most recently used first.
    kept: Vec<Factored>,
}

impl Lockstep {
    /// Runs a line that has no company.
    #[inline]
    pub(super) fn run_one<T>(&mut self, port: &Port, line: impl Future<Output = T>) -> T {
        let mut line = pin!(line);
        loop {
            if let Poll::Ready(result) = resume(line.as_mut()) {
                return result;
            }
            let system = &mut *port.0.borrow_mut();
            system.is_solved = self.solve([Some(&mut *system)], 1).is_ok();
        }
    }

    /// Runs up to [`LINES`] lines to their ends. Each may pause only at the port with its number.
    pub(super) fn run<T>(
        &mut self,
        ports: &[Port],
        mut lines: impl Iterator<Item = impl Future<Output = T>>,
    ) -> [Option<T>; LINES] {
        // Safe code cannot pin the entries of an array, so each is pinned by itself.
        let mut next = || lines.next();
        let lines = [
            pin!(next()),
            pin!(next()),
            pin!(next()),
            pin!(next()),
            pin!(next()),
            pin!(next()),
            pin!(next()),
            pin!(next()),
        ];
        let mut lines = lines.map(Option::as_pin_mut);
        let mut results = [const { None }; LINES];
        loop {
            for (line, result) in lines.iter_mut().zip(&mut results) {
                if let Some(Poll::Ready(ready)) = line.as_mut().map(|line| resume(line.as_mut())) {
                    (*line, *result) = (None, Some(ready));
                }
            }
            let count = lines.iter().flatten().count();
            if count == 0 {
                return results;
            }
            let mut paused = ports.iter().zip(&lines).filter(|(_, line)| line.is_some());
            let mut systems: [_; LINES] =
                std::array::from_fn(|_| paused.next().map(|(port, _)| port.0.borrow_mut()));
            let is_solved = self.solve(systems.each_mut().map(Option::as_deref_mut), count).is_ok();
            systems.iter_mut().flatten().for_each(|system| system.is_solved = is_solved);
        }
    }

    /// Solves the first `count` of `systems`.
    fn solve<const N: usize>(
        &mut self,
        mut systems: [Option<&mut System>; N],
        count: usize,
    ) -> Result<(), timestepping::Error> {
        let Some(first) = systems[0].as_deref() else { return Ok(()) };
        let given: [&System; N] =
            std::array::from_fn(|line| systems[line].as_deref().unwrap_or(first));
        let is_shared =
            first.label.is_some() && given[1..count].iter().all(|other| other.label == first.label);
        let distinct = if is_shared { 1 } else { count };
        let labels = given[..distinct].iter().map(|system| &system.label);
        let found = self.kept.iter().position(|kept| kept.labels.iter().eq(labels.clone()));
        let slot = found.unwrap_or_else(|| {
            let has_room = self.kept.len() < KEPT && distinct * first.values.len() < HUGE;
            if self.kept.is_empty() || has_room {
                self.kept.push(Factored::default());
            }
            self.kept.len() - 1
        });
        self.kept[..=slot].rotate_right(1);
        let kept = &mut self.kept[0];
        if found.is_none() || kept.labels.contains(&None) {
            kept.labels.clear();
            kept.batch.factor(&given.map(|system| &system.matrix)[..distinct])?;
            kept.labels.extend(labels);
        }
        let mut values = systems
            .each_mut()
            .map(|system| system.as_mut().map(|system| &mut system.values[..]).unwrap_or_default());
        kept.batch.solve(&mut values[..count])
    }
}

#[inline]
fn resume<T>(line: Pin<&mut impl Future<Output = T>>) -> Poll<T> {
    line.poll(&mut Context::from_waker(Waker::noop()))
}
