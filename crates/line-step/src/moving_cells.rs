//! The step with every stage on the moving cells.
//!
//! It differs from the paper's Algorithm 5 (`published`) in solving each implicit stage where the cells
//! then are. So it needs no sub-regions, and remaps only once. With an explicit tableau it is the
//! paper's method as it stands.

use equation::Error;
use lanes::{Combination, Span};
use timestepping::Tableau;

use crate::line::{Line, Workspace, each, remap, solve_implicit_stage};
use crate::method::Method;
use crate::systems::{Elimination, SystemSolver};
use crate::window::{End, INWARD};

pub(crate) fn advance(lines: &mut [Line<'_>], method: &Method<'_>, solver: &mut SystemSolver) {
    let (tableau, active) = (method.tableau, ActiveTableau::of(&lines[0], method));
    // No flux crosses traced paths, so pure transport has no stages: it is the remap alone.
    let stages = if active.has_explicit || active.has_implicit { tableau.stages() } else { 0 };

    each(lines, |line| line.trace_back_and_remap(method, stages));
    if stages == 0 {
        return;
    }
    each(lines, |line| line.begin_stages(method, stages));
    for stage in 0..stages {
        each(lines, |line| line.select_sides(tableau, stage));
        if (stage..=stages).any(|row| active.implicit(row, stage) != 0.0) {
            solve_implicit_stage(
                lines,
                method,
                (solver, Elimination::Batched),
                stage,
                active.implicit(stages, stage),
            );
        }
        if (stage..=stages).any(|row| active.explicit(row, stage) != 0.0) {
            each(lines, |line| line.convect(method, stage, active.explicit(stages, stage)));
        }
        each(lines, |line| line.step_to_next_row(active, stage));
    }
    each(lines, Line::finish);
}

/// A tableau, with zeros for a half that has no term to act on.
#[derive(Clone, Copy)]
struct ActiveTableau<'a> {
    tableau: &'a Tableau,
    has_explicit: bool,
    has_implicit: bool,
}

impl<'a> ActiveTableau<'a> {
    fn of(line: &Line<'_>, method: &Method<'a>) -> Self {
        let has_implicit = line.window.equation.has_implicit_terms();
        Self { tableau: method.tableau, has_explicit: line.has_relative_flux(method), has_implicit }
    }

    fn explicit(self, row: usize, stage: usize) -> f64 {
        if self.has_explicit { self.tableau.explicit_entry(row, stage) } else { 0.0 }
    }

    fn implicit(self, row: usize, stage: usize) -> f64 {
        if self.has_implicit { self.tableau.implicit_entry(row, stage) } else { 0.0 }
    }
}

impl Line<'_> {
    /// Lays the paths through this many `stages`, and sets the masses to those between their feet.
    #[inline]
    fn trace_back_and_remap(&mut self, method: &Method<'_>, stages: usize) -> Result<(), Error> {
        let (window, work) = (self.window, &mut *self.work);
        work.traceback.lay(window, method, self.old, stages)?;
        let travel = &work.traceback.travel;
        self.report.balance =
            remap(&mut work.remap, (window, method.weno), travel, self.old, self.masses)?;
        if window.ends.contains(&End::Cut) {
            self.report.travel = Span::of(travel).magnitude();
        }
        Ok(())
    }

    fn select_sides(&mut self, tableau: &Tableau, stage: usize) -> Result<(), Error> {
        let time = self.work.traceback.stages[stage].time;
        self.work.sides.select(self.window, tableau, stage, time)
    }

    /// Stores the explicit slope of `stage`, which enters the balance with the weight `share`.
    fn convect(&mut self, method: &Method<'_>, stage: usize, share: f64) -> Result<(), Error> {
        let Workspace { traceback, sides, convection, stages, .. } = &mut *self.work;
        let (nodes, slope) = (&traceback.stages[stage], &mut stages[stage].explicit_slope);
        let courant =
            convection.slope(self.window, method.weno, nodes, sides, self.masses, slope)?;
        self.report.courant = self.report.courant.max(courant);
        self.report.balance.add(share, convection.balance(self.window));
        Ok(())
    }

    /// Takes the masses from the row of `stage` to the known part of the next. For most tableaux that
    /// is fewer terms than starting each row afresh.
    fn step_to_next_row(&mut self, active: ActiveTableau<'_>, stage: usize) -> Result<(), Error> {
        let mut next = Combination::onto(self.masses);
        for (known, slopes) in self.work.stages[..=stage].iter().enumerate() {
            let explicit = active.explicit(stage + 1, known) - active.explicit(stage, known);
            let implicit = active.implicit(stage + 1, known) - active.implicit(stage, known);
            next.add(explicit, &slopes.explicit_slope);
            next.add(implicit, &slopes.implicit_slope);
        }
        next.finish();
        Ok(())
    }

    /// Makes a given total flux exact. The two halves' shares of it add up only to the method's order.
    fn finish(&mut self) -> Result<(), Error> {
        let (window, fluxes) = (self.window, &mut self.report.balance.boundary_fluxes);
        for side in (0..2).filter(|&side| window.kept[side] == side * window.cells) {
            if let Some(prescribed) = self.work.sides.prescribed[side] {
                self.masses[side * (window.cells - 1)] +=
                    INWARD[side] * (prescribed - fluxes[side]);
                fluxes[side] = prescribed;
            }
        }
        self.report.travel += self.report.courant;
        Ok(())
    }
}
