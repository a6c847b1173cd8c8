//! Algorithm 5 as published: each implicit stage on a sub-region that ends on the grid.

use super::lockstep::Port;
use super::nodes::{Motion, Nodes};
use super::stages::{Flow, Parts};
use super::window::Window;
use crate::{Error, Variable};
use lanes::{add_scaled, largest_magnitude, net_inflow, sized, sum};

/// A finished stage, on the grid.
#[derive(Default)]
struct Stage {
    averages: Vec<f64>,
    /// The gains from diffusion, and its fluxes at the two ends.
    diffusive: Vec<f64>,
    through: [f64; 2],
}

#[derive(Default)]
pub(super) struct SubRegions {
    stages: Vec<Stage>,
    nodes: Nodes,
    remapped: Vec<f64>,
    slope: Vec<f64>,
}

impl SubRegions {
    pub(super) async fn advance(
        &mut self,
        parts: &mut Parts,
        (window, port): (&Window<'_>, &Port),
        old: &[f64],
        masses: &mut [f64],
    ) -> Result<Flow, Error> {
        let sweep = window.sweep;
        let tableau = &sweep.scheme.integrator;
        let last_row = tableau.stages() - usize::from(tableau.is_stiffly_accurate());
        parts.paths.lay(window, Motion::Straight, old, false)?;
        parts.edges.is_single_region = false;
        parts.edges.select(window, 0, window.start)?;
        parts.convection.begin(window, &parts.paths.travel);
        self.stages.resize_with(last_row, Stage::default);

        let mut flow = Flow::default();
        for row in 0..=last_row {
            // The sub-region's lines reach the grid at this row's time.
            self.nodes.set(window.time(0.0), &parts.paths.travel, tableau.time(row));
            flow = Parts::remap(
                &mut parts.remap,
                (window, sweep.weno),
                self.nodes.displacement(),
                old,
                masses,
            )?;
            for stage in 0..row {
                if stage == 0 {
                    sized(&mut self.remapped, window.cells).copy_from_slice(masses);
                }
                self.add_stage(parts, window, [row, stage], masses, &mut flow)?;
            }

            let grid = Nodes::fixed(window.time(tableau.time(row)));
            let weight = tableau.implicit_entry(row, row);
            if weight != 0.0 {
                let (place, slope) = ((&grid, parts.edges.rules), &mut self.slope);
                flow.add(
                    weight,
                    parts.stiff.solve((window, port), place, weight, masses, slope).await?,
                );
            }
            let Some(stage) = self.stages.get_mut(row) else { break };
            sized(&mut stage.averages, window.cells).copy_from_slice(masses);
            let is_used =
                (row + 1..=last_row).any(|later| tableau.implicit_entry(later, row) != 0.0);
            if let Some(diffusivity) = sweep.direction.diffusivity.as_ref().filter(|_| is_used) {
                let diffusion = &mut parts.stiff.diffusion;
                diffusion.prepare(window, diffusivity, &grid, parts.edges.rules)?;
                diffusion.apply(window, &grid, masses);
                net_inflow(&diffusion.fluxes, &mut stage.diffusive);
                stage.through = window.kept.map(|node| diffusion.fluxes[node]);
            }
        }
        Ok(flow)
    }

    /// Adds the terms of an earlier `stage`, projected onto the sub-region of `row`.
    fn add_stage(
        &mut self,
        parts: &mut Parts,
        window: &Window<'_>,
        [row, stage]: [usize; 2],
        masses: &mut [f64],
        flow: &mut Flow,
    ) -> Result<(), Error> {
        let sweep = window.sweep;
        let tableau = &sweep.scheme.integrator;
        let is_convected = Parts::has_relative_flux(window, Motion::Straight);
        let explicit = if is_convected { tableau.explicit_entry(row, stage) } else { 0.0 };
        let implicit = tableau.implicit_entry(row, stage);
        let source = sweep.model.source.as_ref().filter(|_| implicit != 0.0);
        let Self { stages, nodes, remapped, slope } = self;
        let known = &stages[stage];
        nodes.set(
            window.time(tableau.time(stage)),
            &parts.paths.travel,
            tableau.time(row) - tableau.time(stage),
        );

        if stage > 0
            && (explicit != 0.0 || source.is_some_and(|source| source.depends_on(Variable::U)))
        {
            Parts::remap(
                &mut parts.remap,
                (window, sweep.weno),
                nodes.displacement(),
                &known.averages,
                remapped,
            )?;
        }
        if explicit != 0.0 {
            parts.convection.slope(window, nodes, &parts.edges, remapped, slope)?;
            add_scaled(masses, explicit, slope);
            let through = window.kept.map(|node| parts.convection.fluxes[node]);
            flow.add(explicit, Flow { through, ..Flow::default() });
        }
        if let Some(source) = source {
            parts.stiff.source.evaluate(window, source, nodes, remapped);
            add_scaled(masses, implicit, &parts.stiff.source.gains);
            flow.source += implicit * sum(&parts.stiff.source.gains);
        }
        if implicit != 0.0 && sweep.direction.diffusivity.is_some() {
            let weno = sweep.weno.with_scale(largest_magnitude(&known.diffusive));
            let carried = Parts::remap(
                &mut parts.remap,
                (window, weno),
                nodes.displacement(),
                &known.diffusive,
                remapped,
            )?;
            add_scaled(masses, implicit, remapped);
            flow.add(implicit, carried);
            flow.add(implicit, Flow { through: known.through, ..Flow::default() });
        }
        Ok(())
    }
}
