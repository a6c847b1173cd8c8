//! The paper's Algorithm 5. The numbers in [`advance`] are those of its steps.
//!
//! Each stage μ has a sub-region: paths with the step's speeds that reach the grid at the stage's time.
//! Its implicit equation is then solved on the grid, and the earlier stages ν are remapped onto those
//! paths. The last row of the tableau, its weights, has the whole step for its sub-region. So the
//! algorithm's steps 3 to 5 and its final sum are step 1.ii for that row.

use equation::{Error, Variable};
use lanes::{add_scaled, largest_magnitude, net_inflow, sized, sum};

use crate::line::{Line, Workspace, each, remap, solve_implicit_stage};
use crate::method::Method;
use crate::nodes::Nodes;
use crate::report::Balance;
use crate::systems::{Elimination, SystemSolver};
use crate::window::End;

pub(crate) fn advance(lines: &mut [Line<'_>], method: &Method<'_>, solver: &mut SystemSolver) {
    let tableau = method.tableau;
    // The last stage of a stiffly accurate pair is already the result.
    let last_row = tableau.stages() - usize::from(tableau.is_stiffly_accurate());

    each(lines, |line| line.find_node_speeds(method, last_row));
    for mu in 0..=last_row {
        // 1.i: the sub-region, and the old masses between its feet, by Algorithm 1.
        each(lines, |line| line.remap_onto_sub_region(method, mu));
        // 1.ii: the slopes of the earlier stages in that sub-region, by Algorithms 1 and 2.
        for nu in 0..mu {
            each(lines, |line| line.add_earlier_stage(method, mu, nu));
        }
        // 1.iii: the linear system on the grid, which is a band or a circulant.
        let weight = tableau.implicit_entry(mu, mu);
        if weight != 0.0 {
            solve_implicit_stage(lines, method, (solver, Elimination::Faer), mu, weight);
        }
        // 1.iv and 2: the averages of u and of u_xx on the grid.
        if mu < last_row {
            each(lines, |line| line.store_stage(method, mu, last_row));
        }
    }
}

impl Line<'_> {
    fn find_node_speeds(&mut self, method: &Method<'_>, last_row: usize) -> Result<(), Error> {
        let (window, traceback) = (self.window, &mut self.work.traceback);
        if window.ends.iter().any(|end| matches!(end, End::Side | End::Outlet | End::Cut)) {
            return Err(Error::invalid("published form", "its ends must be periodic or zero"));
        }
        traceback.lay(window, method, self.old, 0)?;
        traceback.stages.resize_with(last_row + 1, Nodes::default);
        for (row, nodes) in traceback.stages.iter_mut().enumerate() {
            nodes.set(window.time(method.tableau.time(row)), &[], 0.0);
        }
        self.begin_stages(method, last_row + 1)?;
        self.work.sides.select(window, method.tableau, 0, window.start)
    }

    fn remap_onto_sub_region(&mut self, method: &Method<'_>, mu: usize) -> Result<(), Error> {
        let (window, work) = (self.window, &mut *self.work);
        work.sub_region.set(window.time(0.0), &work.traceback.travel, method.tableau.time(mu));
        let moved = work.sub_region.moved();
        self.report.balance =
            remap(&mut work.remap, (window, method.weno), moved, self.old, self.masses)?;
        sized(&mut work.remapped, window.cells).copy_from_slice(self.masses);
        Ok(())
    }

    /// Adds the terms of the stage `nu` to the masses, in the sub-region of `mu`.
    fn add_earlier_stage(
        &mut self,
        method: &Method<'_>,
        mu: usize,
        nu: usize,
    ) -> Result<(), Error> {
        let (window, tableau, weno) = (self.window, method.tableau, method.weno);
        let is_convected = self.has_relative_flux(method);
        let explicit_weight = if is_convected { tableau.explicit_entry(mu, nu) } else { 0.0 };
        let implicit_weight = tableau.implicit_entry(mu, nu);
        let source = window.equation.source.filter(|_| implicit_weight != 0.0);
        let work = &mut *self.work;
        let Workspace { traceback, sides, convection, implicit, remapped, .. } = work;
        let (nodes, known) = (&mut work.sub_region, &mut work.stages[nu]);
        let (remapper, balance) = (&mut work.remap, &mut self.report.balance);
        let lead = tableau.time(mu) - tableau.time(nu);
        nodes.set(window.time(tableau.time(nu)), &traceback.travel, lead);

        // Stage 0 is the old state, which step 1.i has remapped already.
        let needs_u =
            explicit_weight != 0.0 || source.is_some_and(|source| source.depends_on(Variable::U));
        if nu > 0 && needs_u {
            remap(remapper, (window, weno), nodes.moved(), &known.averages, remapped)?;
        }
        if explicit_weight != 0.0 {
            convection.forget_speeds();
            convection.slope(window, weno, nodes, sides, remapped, &mut known.explicit_slope)?;
            add_scaled(self.masses, explicit_weight, &known.explicit_slope);
            balance.add(explicit_weight, convection.balance(window));
        }
        if let Some(source) = source {
            implicit.source.evaluate(window, (source, weno), nodes, remapped);
            add_scaled(self.masses, implicit_weight, &implicit.source.gains);
            balance.source += implicit_weight * sum(&implicit.source.gains);
        }
        if implicit_weight != 0.0 && window.diffusivity().is_some() {
            let weno = weno.with_scale(largest_magnitude(&known.implicit_slope));
            let carried =
                remap(remapper, (window, weno), nodes.moved(), &known.implicit_slope, remapped)?;
            add_scaled(self.masses, implicit_weight, remapped);
            balance.add(implicit_weight, carried);
            balance.add(implicit_weight, Balance::of_fluxes(known.diffusive_fluxes));
        }
        Ok(())
    }

    /// Stores the averages of the stage `mu`, and as its implicit slope their gains from diffusion.
    fn store_stage(
        &mut self,
        method: &Method<'_>,
        mu: usize,
        last_row: usize,
    ) -> Result<(), Error> {
        let (window, work) = (self.window, &mut *self.work);
        let (stage, grid) = (&mut work.stages[mu], &work.traceback.stages[mu]);
        sized(&mut stage.averages, window.cells).copy_from_slice(self.masses);
        let is_used = (mu + 1..=last_row).any(|row| method.tableau.implicit_entry(row, mu) != 0.0);
        if let Some(diffusivity) = window.diffusivity().filter(|_| is_used) {
            let diffusion = &mut work.implicit.diffusion;
            diffusion.prepare(
                window,
                (diffusivity, method.weno.order()),
                grid,
                work.sides.rules,
            )?;
            diffusion.apply(window, grid, self.masses);
            net_inflow(&diffusion.fluxes, &mut stage.implicit_slope);
            stage.diffusive_fluxes = window.kept.map(|node| diffusion.fluxes[node]);
        }
        Ok(())
    }
}
