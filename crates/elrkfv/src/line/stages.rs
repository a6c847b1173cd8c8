//! The line step: a remap onto the feet of the nodes, then Runge-Kutta stages along their paths.

use characteristics::{Displacement, Remap};
use weno_ao::Weno;

use super::convection::Convection;
use super::edge::Edges;
use super::lockstep::Port;
use super::nodes::{Motion, Paths};
use super::stiff::Stiff;
use super::subregions::SubRegions;
use super::window::{End, Window};
use crate::{Error, Variable};
use lanes::Combination;

/// What a step, or one term of it, did to the kept cells of a window.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Flow {
    /// The mass that went up through the two nodes that bound them.
    pub(super) through: [f64; 2],
    pub(super) source: f64,
    /// The largest Courant number of the flow across the nodes.
    pub(super) courant: f64,
    /// How many cells a wave may have crossed.
    pub(super) travel: f64,
    pub(super) took_substeps: bool,
    /// The window's cells times its substeps, for the count of work.
    pub(super) cells_stepped: f64,
}

impl Flow {
    pub(super) fn add(&mut self, weight: f64, other: Self) {
        self.through = [0, 1].map(|end| self.through[end] + weight * other.through[end]);
        self.source += weight * other.source;
    }
}

/// The parts that a step is made of, with their memory.
#[derive(Default)]
pub(super) struct Parts {
    pub(super) paths: Paths,
    pub(super) edges: Edges,
    pub(super) convection: Convection,
    pub(super) stiff: Stiff,
    pub(super) remap: Remap,
}

impl Parts {
    /// Algorithm 1. The flow is what the remap carries.
    #[inline]
    pub(super) fn remap(
        remap: &mut Remap,
        (window, weno): (&Window<'_>, Weno<f64>),
        displacement: Displacement<'_>,
        averages: &[f64],
        masses: &mut [f64],
    ) -> Result<Flow, Error> {
        if displacement == Displacement::Uniform(0.0) {
            masses.copy_from_slice(averages);
            return Ok(Flow::default());
        }
        let ends = window.extensions();
        remap.masses(weno, averages, ends, displacement, masses).map_err(|error| match error {
            characteristics::Error::Crossed { cell } => {
                Error::crossed_lines(window.place(cell), window.start)
            }
            characteristics::Error::TooFar { node } => window.unstable(node),
            _ => window.unstable(0),
        })?;
        let mut flow = Flow::default();
        if window.ends[0] != End::Periodic {
            flow.through =
                window.kept.map(|node| remap.carried(averages, ends, node).unwrap_or(f64::NAN));
        }
        Ok(flow)
    }

    /// Whether any flux crosses the nodes. None does when they follow the characteristics.
    pub(super) fn has_relative_flux(window: &Window<'_>, motion: Motion) -> bool {
        match (motion, window.flux()) {
            (Motion::Traced, _) => false,
            (Motion::Straight, Some(flux)) => {
                !flux.is_linear()
                    || flux.varies_along(window.axis())
                    || flux.speed().depends_on(Variable::T)
            }
            _ => window.flux().is_some() || window.ends.contains(&End::Side),
        }
    }
}

#[derive(Default)]
pub(super) struct Stages {
    parts: Parts,
    /// Each stage's gains from convection and from the stiff terms.
    slopes: Vec<[Vec<f64>; 2]>,
    sub_regions: SubRegions,
}

impl Stages {
    /// Fills `masses` with the averages one step on from `old`.
    ///
    /// The implicit stages are solved on the moving cells. The paper solves them on the grid, on
    /// sub-regions; that is kept for unguarded runs, but it is unstable at some steps.
    pub(super) async fn advance(
        &mut self,
        (window, port): (&Window<'_>, &Port),
        motion: Motion,
        old: &[f64],
        masses: &mut [f64],
    ) -> Result<Flow, Error> {
        let scheme = window.sweep.scheme;
        let tableau = &scheme.integrator;
        let (is_convected, is_stiff) =
            (Parts::has_relative_flux(window, motion), Stiff::is_present(window));
        self.parts.stiff.source.begin(motion == Motion::Fixed);
        if !scheme.is_guarded && motion == Motion::Straight && is_stiff && tableau.is_implicit() {
            return self.sub_regions.advance(&mut self.parts, (window, port), old, masses).await;
        }
        let Parts { paths, edges, convection, stiff, remap } = &mut self.parts;
        paths.lay(window, motion, old, is_convected || is_stiff)?;
        let feet = match &paths.travel[..] {
            &[travel] => Displacement::Uniform(travel),
            travel => Displacement::PerNode(travel),
        };
        let mut flow = Parts::remap(remap, (window, window.sweep.weno), feet, old, masses)?;
        if window.ends.contains(&End::Cut) {
            flow.travel = paths.farthest();
        }
        if !is_convected && !is_stiff {
            return Ok(flow);
        }

        let stages = tableau.stages();
        self.slopes.resize_with(stages, Default::default);
        edges.begin(window, old)?;
        edges.is_single_region = true;
        if is_convected {
            convection.begin(window, &paths.travel);
        }
        let explicit =
            |row, stage| if is_convected { tableau.explicit_entry(row, stage) } else { 0.0 };
        let implicit = |row, stage| if is_stiff { tableau.implicit_entry(row, stage) } else { 0.0 };
        let mut due = [None; 2];
        for stage in 0..stages {
            let nodes = &paths.stages[stage];
            let [convective, stiff_slope] = &mut self.slopes[stage];
            edges.select(window, stage, nodes.time)?;
            due = [0, 1].map(|side| {
                edges.due(window, side, stage).map(|part| part + due[side].unwrap_or(0.0))
            });
            if (stage..=stages).any(|row| implicit(row, stage) != 0.0) {
                let (place, weight) = ((nodes, edges.rules), implicit(stage, stage));
                let done = stiff.solve((window, port), place, weight, masses, stiff_slope).await?;
                flow.add(implicit(stages, stage), done);
            }
            if (stage..=stages).any(|row| explicit(row, stage) != 0.0) {
                flow.courant =
                    flow.courant.max(convection.slope(window, nodes, edges, masses, convective)?);
                let through = window.kept.map(|node| convection.fluxes[node]);
                flow.add(explicit(stages, stage), Flow { through, ..Flow::default() });
            }
            // Each row is reached from the one before it, which for most tableaux is few terms.
            let mut next = Combination::onto(masses);
            for (known, [convective, stiff]) in self.slopes[..=stage].iter().enumerate() {
                next.add(explicit(stage + 1, known) - explicit(stage, known), convective);
                next.add(implicit(stage + 1, known) - implicit(stage, known), stiff);
            }
            next.finish();
        }
        // The two halves' shares of a given flux cancel only to the order of the method.
        for (side, due) in due
            .into_iter()
            .enumerate()
            .filter(|(side, _)| window.kept[*side] == side * window.cells)
        {
            if let Some(due) = due {
                masses[side * (window.cells - 1)] += [1.0, -1.0][side] * (due - flow.through[side]);
                flow.through[side] = due;
            }
        }
        flow.travel += flow.courant;
        Ok(flow)
    }
}
