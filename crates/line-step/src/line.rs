//! One line on its way through a step, and the operations that both forms of the step are made of.

use arrayvec::ArrayVec;
use characteristics::{Displacement, Remap};
use equation::{Error, Variable};
use weno_ao::Weno;

use crate::convection::Convection;
use crate::implicit::{Implicit, Stage};
use crate::method::{Method, Paths};
use crate::nodes::{Nodes, displacement};
use crate::paths::Traceback;
use crate::report::{Balance, Report};
use crate::sides::Sides;
use crate::systems::{Elimination, LINES, SystemSolver};
use crate::window::{End, Window};

/// The memory that a line needs. Once it has grown, a step allocates nothing. No result depends
/// on what it was used for before.
#[derive(Default)]
pub struct Workspace {
    pub(crate) traceback: Traceback,
    pub(crate) remap: Remap,
    pub(crate) sides: Sides,
    pub(crate) convection: Convection,
    pub(crate) implicit: Implicit,
    pub(crate) stages: Vec<StageResult>,
    /// For the published form: nodes inside a sub-region, and a stage remapped onto them.
    pub(crate) sub_region: Nodes,
    pub(crate) remapped: Vec<f64>,
}

/// What later stages need of an earlier one.
#[derive(Default)]
pub(crate) struct StageResult {
    /// The cells' gains from convection, and from diffusion and the source: the paper's K̂ and K.
    pub(crate) explicit_slope: Vec<f64>,
    pub(crate) implicit_slope: Vec<f64>,
    /// For the published form: the averages on the grid, and their diffusive fluxes at the two ends.
    pub(crate) averages: Vec<f64>,
    pub(crate) diffusive_fluxes: [f64; 2],
}

/// A window with its data, to be advanced by a [`Batch`](crate::Batch).
pub struct Line<'a> {
    pub(crate) window: &'a Window<'a>,
    pub(crate) old: &'a [f64],
    /// The masses of the cells at the stage in hand. At the end they are the new averages.
    pub(crate) masses: &'a mut [f64],
    pub(crate) work: &'a mut Workspace,
    pub(crate) report: Report,
    failure: Option<Error>,
    has_system: bool,
}

impl<'a> Line<'a> {
    /// The line that will fill `new` from `old`, each with an average for every cell of `window`.
    #[inline]
    pub fn new(
        window: &'a Window<'a>,
        old: &'a [f64],
        new: &'a mut [f64],
        work: &'a mut Workspace,
    ) -> Self {
        let failure = (old.len() != window.cells || new.len() != window.cells)
            .then(|| Error::invalid("line", "it needs an old and a new average for each cell"));
        let report = Report::default();
        Self { window, old, masses: new, work, report, failure, has_system: false }
    }

    /// What came of the step. After an error the new averages mean nothing.
    #[inline]
    pub fn outcome(mut self) -> Result<Report, Error> {
        if self.window.is_ring() {
            self.report.balance.boundary_fluxes = [0.0; 2];
        }
        self.failure.map_or(Ok(self.report), Err)
    }

    /// Whether any flux crosses the nodes. None does when they follow the characteristics.
    #[inline]
    pub(crate) fn has_relative_flux(&self, method: &Method<'_>) -> bool {
        let window = self.window;
        match (method.paths, window.flux()) {
            (Paths::Traced { .. }, Some(_)) => false,
            (Paths::Straight, Some(flux)) => {
                !flux.is_linear()
                    || flux.varies_along(window.axis())
                    || flux.speed().depends_on(Variable::T)
            }
            (_, flux) => flux.is_some() || window.ends.contains(&End::Side),
        }
    }

    /// Makes ready for `stages` stages, once the paths are laid.
    pub(crate) fn begin_stages(&mut self, method: &Method<'_>, stages: usize) -> Result<(), Error> {
        let (window, is_convected) = (self.window, self.has_relative_flux(method));
        let work = &mut *self.work;
        work.stages.resize_with(stages, StageResult::default);
        work.implicit.source.begin(window, window.paths(method.paths) == Paths::Fixed);
        if is_convected {
            work.convection.begin(window, &work.traceback.travel);
        }
        work.sides.begin(window, (method.tableau, method.weno), self.old)
    }
}

/// Does `operation` to each of the `lines` that has not failed. An error fails that line alone.
#[inline]
pub(crate) fn each<'a>(
    lines: &mut [Line<'a>],
    mut operation: impl FnMut(&mut Line<'a>) -> Result<(), Error>,
) {
    for line in lines.iter_mut().filter(|line| line.failure.is_none()) {
        if let Err(error) = operation(line) {
            (line.failure, line.has_system) = (Some(error), false);
        }
    }
}

/// The paper's Algorithm 1: fills `masses` with the integrals of the reconstruction of `averages`
/// between nodes that are `moved` short of the grid. Gives what that carries past the kept cells' ends.
#[inline]
pub(crate) fn remap(
    remap: &mut Remap,
    (window, weno): (&Window<'_>, Weno<f64>),
    moved: &[f64],
    averages: &[f64],
    masses: &mut [f64],
) -> Result<Balance, Error> {
    let (travel, ends) = (displacement(moved), window.extensions());
    if travel == Displacement::Uniform(0.0) {
        masses.copy_from_slice(averages);
        return Ok(Balance::default());
    }
    remap.masses(weno, averages, ends, travel, masses).map_err(|error| match error {
        characteristics::Error::Crossed { cell } => {
            Error::crossed_lines(window.place(window.point(cell)), window.start)
        }
        characteristics::Error::TooFar { node } => window.unstable(node),
        _ => window.unstable(0),
    })?;
    let carried = |node: usize| remap.carried(averages, ends, node).unwrap_or(f64::NAN);
    Ok(if window.is_ring() {
        Balance::default()
    } else {
        Balance::of_fluxes(window.kept.map(carried))
    })
}

/// Solves the implicit equation of `stage` on each line's nodes for that stage, and stores its
/// implicit slope. The slope enters the line's balance with the weight `share`.
pub(crate) fn solve_implicit_stage(
    lines: &mut [Line<'_>],
    method: &Method<'_>,
    (solver, elimination): (&mut SystemSolver, Elimination),
    stage: usize,
    share: f64,
) {
    let weight = method.tableau.implicit_entry(stage, stage);
    let iterate = |line: &mut Line<'_>| {
        let Workspace { traceback, sides, implicit, stages, .. } = &mut *line.work;
        let (window, nodes) = (line.window, &traceback.stages[stage]);
        let (place, slope) =
            (Stage { window, method, nodes, weight }, &mut stages[stage].implicit_slope);
        line.has_system = if line.has_system {
            implicit.apply_solution(place, line.masses, slope)?
        } else {
            implicit.begin(place, sides.rules, line.masses, slope)?
        };
        if !line.has_system {
            line.report.balance.add(share, implicit.balance(window, nodes));
        }
        Ok(())
    };
    each(lines, iterate);
    while lines.iter().any(|line| line.has_system) {
        let is_banded =
            |line: &&mut Line<'_>| line.has_system && line.window.diffusivity().is_some();
        let mut systems: ArrayVec<_, LINES> =
            lines.iter_mut().filter(is_banded).map(|line| &mut line.work.implicit.system).collect();
        let are_solved = solver.solve(&mut systems, elimination).is_ok();
        drop(systems);
        each(lines, |line| match line.has_system {
            true if are_solved => iterate(line),
            true => Err(line.window.unstable(0)),
            false => Ok(()),
        });
    }
}
