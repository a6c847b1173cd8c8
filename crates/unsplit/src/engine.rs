//! The engine and the memory that it keeps. Steps and steady states have files of their own.

use std::sync::Arc;

use cells::Storage;
use equation::{CellSource, Error, Model};
use lanes::Span;

use crate::error_decay::decay_rate;
use crate::method::{Method, STAGES};
use crate::space::Space;
use crate::spaces::Spaces;
use crate::stage::StageSolver;

/// Nominal nanoseconds for each cell, of a preconditioned product with the work about it.
pub(crate) const PASS: f64 = 20.0;

/// The scheme for one species or for several that are coupled, with its memory. No result depends on what it was used for before.
#[derive(Debug)]
pub struct Unsplit {
    pub(crate) implicit: StageSolver,
    pub(crate) method: Method,
    /// Each stage's slope times the step.
    pub(crate) slopes: [Vec<f64>; STAGES],
    /// The explicit part of the present stage. After a step it holds the error estimate.
    pub(crate) known: Vec<f64>,
}

/// One of the species that are solved together.
#[derive(Clone, Copy, Debug)]
pub struct Member<'a> {
    /// Its equation.
    pub model: &'a Model,
    /// The number by which the others read it.
    pub number: usize,
    /// The storage of that model.
    pub storage: Option<&'a Arc<Storage>>,
    /// About the values that it takes.
    pub range: Span,
    /// When its terms that vary in time are examined for jumps and narrow features. There must be one.
    pub probe_times: &'a [f64],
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
        let space = |each: &Member<'_>| {
            Space::new(
                each.model,
                (each.number, each.storage.cloned()),
                each.range,
                each.probe_times,
            )
        };
        let implicit = StageSolver::new(Spaces::new(members.iter().map(space).collect()));
        Self { implicit, method: Method::new(), slopes: Default::default(), known: Vec::new() }
    }

    /// The source of the member in this place. One that is nonlinear should be examined anew as the range
    /// of u changes.
    pub fn source(&mut self, member: usize) -> &mut CellSource {
        &mut self.implicit.spaces.list[member].source
    }

    /// Has the terms read that member only within `domain`, as if an overshoot past it were not there.
    pub fn confine(&mut self, member: usize, domain: Span) {
        self.implicit.spaces.list[member].domain = domain;
    }

    /// The mean of what is left of that member's error in the last step after `wait`, or somewhat more.
    /// Asking again with the same wait is cheaper.
    pub(crate) fn lasting_error(&mut self, member: usize, wait: f64) -> f64 {
        let Self {
            implicit: StageSolver { spaces, filters, .. },
            known: error,
            slopes: [scratch, ..],
            ..
        } = self;
        let (space, error) = (&spaces.list[member], &error[spaces.part(member)]);
        lanes::with_threads_awake(error.len(), || {
            filters[member].remaining(space, error, wait, scratch)
        })
    }

    /// The rate at which that error is damped or washed out, on the whole.
    pub(crate) fn damping_rate(&self, member: usize) -> f64 {
        let spaces = &self.implicit.spaces;
        decay_rate(&spaces.list[member], &self.known[spaces.part(member)])
    }

    /// What that member's last step was left wrong by in its stages, if they converge too slowly for that
    /// to be negligible.
    pub(crate) fn leftover(&self, member: usize) -> Option<f64> {
        self.implicit.spaces.has_rough_tangent().then(|| self.implicit.leftovers[member])
    }

    pub(crate) fn is_coupled(&self) -> bool {
        self.implicit.spaces.is_coupled()
    }

    pub(crate) fn is_linear(&self) -> bool {
        self.implicit.spaces.is_linear()
    }

    /// The work done since this was last asked, in nominal nanoseconds for each cell.
    pub fn take_work(&mut self) -> f64 {
        const PER_LINEARISATION: u64 = 5;
        let linearisations = std::mem::take(&mut self.implicit.linearisations);
        let passes = self.implicit.system.take_passes() + PER_LINEARISATION * linearisations;
        PASS * (passes * self.implicit.spaces.list.len() as u64) as f64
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
