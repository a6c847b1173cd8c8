//! The engine and the memory that it keeps. Steps and steady states have files of their own.

use std::sync::Arc;

use cells::Storage;
use equation::{CellSource, Error, Model};
use lanes::Span;

use crate::error_decay::{ErrorFilters, decay_rate};
use crate::member::Member;
use crate::nodal::{Definition, Nodal};
use crate::space::Space;
use crate::stage::Linear;
use crate::steady::Steady;
use crate::step::{Step, Stepped};

/// Nominal nanoseconds for each cell, of a preconditioned product with the work about it.
pub(crate) const PASS: f64 = 20.0;

/// The scheme for one species or for several that are coupled, with its memory. No result depends on what it was used for before.
#[derive(Debug)]
pub struct Unsplit {
    /// A lone linear equation has a scheme of its own, which keeps its matrix and its factors from step to step. It has
    /// the other too once a front would make that one ring.
    linear: Option<Box<Linear>>,
    nodal: Option<Box<Nodal>>,
    definitions: Vec<Definition>,
    domains: Vec<Span>,
    /// Whether the last step was the linear scheme's.
    was_linear: bool,
    filters: ErrorFilters,
}

impl Unsplit {
    /// Discretises one `model` on its grid, for solutions like `values`. See [`Member::probe_times`].
    pub fn new(model: &Model, values: &[f64], probe_times: &[f64]) -> Result<Self, Error> {
        let range = model.whole.span(values);
        let storage = Storage::of(model, range)?.map(Arc::new);
        let mut engine = Self::without_sources(&[Member {
            model,
            number: 0,
            storage: storage.as_ref(),
            range,
            probe_times,
        }]);
        *engine.source(0) = CellSource::new(model, range, probe_times);
        engine.source(0).examine(range, Span::EVERYTHING, probe_times[0]);
        Ok(engine)
    }

    /// Discretises some species, each of which must then be given its [`Unsplit::source`].
    pub fn without_sources(members: &[Member<'_>]) -> Self {
        keep_freed_memory(members.iter().map(|member| member.model.grid.cells()).sum());
        let linear = match members {
            [only] if only.model.is_wholly_linear() => Some(
                Linear::new(Space::new(only.model, only.storage.cloned(), only.probe_times)).into(),
            ),
            _ => None,
        };
        let definitions: Vec<Definition> = members.iter().map(Definition::of).collect();
        Self {
            nodal: linear.is_none().then(|| Nodal::new(definitions.clone()).into()),
            was_linear: linear.is_some(),
            domains: vec![Span::EVERYTHING; members.len()],
            filters: ErrorFilters::default(),
            linear,
            definitions,
        }
    }

    fn nodal(&mut self) -> &mut Nodal {
        let nodal = self.nodal.get_or_insert_with(|| Nodal::new(self.definitions.clone()).into());
        nodal.domains.clone_from(&self.domains);
        nodal
    }

    /// The source of the member in this place. One that is nonlinear should be examined anew as the range
    /// of u changes.
    pub fn source(&mut self, member: usize) -> &mut CellSource {
        match self.linear {
            Some(ref mut linear) => &mut linear.space.source,
            None => &mut self.nodal().sources[member],
        }
    }

    /// Has the terms read that member only within `domain`, as if an overshoot past it were not there.
    pub fn confine(&mut self, member: usize, domain: Span) {
        self.domains[member] = domain;
    }

    /// Takes `step` from the values of the species, end to end, and from what the cells store. A shorter
    /// one may succeed where this gives [`Error::Unstable`].
    pub fn step(&mut self, old: [&[f64]; 2], step: &Step) -> Result<Stepped, Error> {
        lanes::with_threads_awake(old[0].len(), || {
            let range = self.definitions[0].range;
            self.was_linear = self.linear.as_mut().is_some_and(|linear| {
                // A change of scheme moves the result by the grid's error, which a given tolerance may not allow.
                !step.follows_grid_error || !linear.would_ring((old[0], range), step.time(0.0))
            });
            match &mut self.linear {
                Some(linear) if self.was_linear => linear.step(old, step),
                _ => self.nodal().step(old, step),
            }
        })
    }

    /// A rough backward Euler solution after `step`, however long that is. There is none if the equations amplify u.
    pub fn forecast(&mut self, old: &[f64], step: &Step) -> Option<Vec<f64>> {
        match &mut self.linear {
            Some(linear) => linear.forecast(old, step),
            None => self.nodal().forecast(old, step),
        }
    }

    /// The steady state that the `guess`, as values and as what is stored, leads to, with the terms as they
    /// are at `time`. The nonlinear source of a lone species is a number for u in `defined`, and the way
    /// from the guess stays within `kept`.
    pub fn steady(
        &mut self,
        guess: [&[f64]; 2],
        time: f64,
        [defined, kept]: [Span; 2],
    ) -> Result<Steady, Error> {
        lanes::with_threads_awake(guess[0].len(), || match &mut self.linear {
            Some(linear) => linear.steady(guess, time),
            None => self.nodal().steady(guess, time, [defined, kept]),
        })
    }

    /// The mean of what is left of that member's error in the last step after `wait`, or somewhat more.
    /// Asking again with the same wait is cheaper.
    pub(crate) fn lasting_error(&mut self, member: usize, wait: f64) -> f64 {
        let Some(linear) = self.linear.as_deref_mut().filter(|_| self.was_linear) else {
            let nodal = self.nodal();
            let error = nodal.error_after_fast_reactions(member).to_vec();
            return ErrorFilters::default().remaining(
                &nodal.last_error(member).0,
                &error,
                wait,
                &mut Vec::new(),
            );
        };
        let Linear { space, has_changed, known, slopes: [scratch, ..], .. } = linear;
        if std::mem::take(has_changed) {
            self.filters = ErrorFilters::default();
        }
        lanes::with_threads_awake(known.len(), || {
            self.filters.remaining(space, known, wait, scratch)
        })
    }

    /// The rate at which that error is damped or washed out, on the whole.
    pub(crate) fn damping_rate(&mut self, member: usize) -> f64 {
        match &self.linear {
            Some(linear) if self.was_linear => decay_rate(&linear.space, &linear.known),
            _ => {
                let (rates, error) = self.nodal().last_error(member);
                decay_rate(&rates, error)
            }
        }
    }

    /// About the mean error that the cells which fell back have made in that step.
    pub(crate) fn error_of_fallback(&self, member: usize) -> f64 {
        self.nodal
            .as_ref()
            .filter(|_| !self.was_linear)
            .map_or(0.0, |nodal| nodal.grid_errors[member])
    }

    /// About the most that Newton's method has left a stage of that step wrong by.
    pub(crate) fn leftover(&self, member: usize) -> f64 {
        self.nodal
            .as_ref()
            .filter(|_| !self.was_linear)
            .map_or(0.0, |nodal| nodal.leftovers[member])
    }

    pub(crate) fn is_coupled(&self) -> bool {
        self.definitions.len() > 1
    }

    /// Whether the last step was linear in the state.
    pub(crate) fn is_linear(&self) -> bool {
        self.was_linear
    }

    /// The work done since this was last asked, in nominal nanoseconds for each cell.
    pub fn take_work(&mut self) -> f64 {
        let linear = self.linear.as_mut().map_or(0, |linear| linear.system.take_passes());
        PASS * (linear + self.nodal.as_mut().map_or(0, |nodal| nodal.take_passes())) as f64
    }
}

/// Each step frees and reallocates a few dozen fields. glibc returns such memory to the system, which
/// costs a tenth of the run time. Freeing one large block raises its threshold for doing so.
fn keep_freed_memory(cells: usize) {
    const LARGEST_HINT: usize = 31 << 20;
    drop(std::hint::black_box(Vec::<u8>::with_capacity(
        cells.saturating_mul(256).min(LARGEST_HINT),
    )));
}
