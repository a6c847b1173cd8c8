//! The traceback: where the nodes of a window are at each stage.

use characteristics::{Tracer, jump_speeds};
use equation::{Error, Flux, Variable};
use lanes::sized;
use mesh::{Extension, extend};
use timestepping::Tableau;

use crate::feet::Plane;
use crate::method::{Method, Paths};
use crate::nodes::Nodes;
use crate::window::{End, Sites, Window};

/// A path that needs more pieces than this fails the step, which is then better shortened.
const MOST_PIECES: f64 = 1e4;

#[derive(Default)]
pub(crate) struct Traceback {
    /// How far the nodes go in the step, relative to the window's frame: one for all, or one each.
    pub(crate) travel: Vec<f64>,
    /// The nodes at each stage.
    pub(crate) stages: Vec<Nodes>,
    latest_first: Vec<usize>,
    tracer: Tracer,
    plane: Plane,
    /// For the lines that the feet of a sweep are interpolated between.
    few: Option<Box<Traceback>>,
    along: Vec<f64>,
    states: Vec<f64>,
    middle: Vec<f64>,
    fluxes: [Vec<f64>; 2],
}

impl Traceback {
    /// Sets `travel`, and the nodes of the first `stages` stages: none or all.
    pub(crate) fn lay(
        &mut self,
        window: &Window<'_>,
        method: &Method<'_>,
        old: &[f64],
        stages: usize,
    ) -> Result<(), Error> {
        if self.stages.len() < stages {
            self.stages.resize_with(stages, Nodes::default);
        }
        let paths = window.paths(method.paths);
        match (paths, window.flux()) {
            (Paths::Traced { pieces }, Some(flux)) => {
                if stages == 0 && self.interpolate(window, flux, method.tableau, pieces) {
                    return Ok(());
                }
                return self.trace(window, flux, method.tableau, pieces, stages);
            }
            (Paths::Straight, Some(flux)) => self.aim(window, flux, old, method.weno.scale()),
            _ => sized(&mut self.travel, 1).fill(0.0),
        }
        for (stage, nodes) in self.stages[..stages].iter_mut().enumerate() {
            let part = method.tableau.time(stage);
            let remaining = if paths == Paths::Fixed { 0.0 } else { 1.0 - part };
            nodes.set(window.time(part), &self.travel, remaining);
        }
        Ok(())
    }

    /// Straight lines, with the Rankine-Hugoniot speeds at the start of the step.
    fn aim(&mut self, window: &Window<'_>, flux: &Flux, old: &[f64], scale: f64) {
        let (time, varies) = (window.time(0.0), flux.varies_along(window.axis()));
        let count = if flux.is_linear() && !varies { 1 } else { window.cells + 1 };
        let travel = sized(&mut self.travel, count);
        if varies {
            window.locate(Sites::Nodes(0.0), &[0.0], &mut self.along);
        } else {
            self.along.clear();
        }
        if let Some(function) = flux.function() {
            let ends = window.extensions().map(|end| match end {
                Extension::Extrapolated => Extension::Constant,
                other => other,
            });
            let states = sized(&mut self.states, count + 1);
            extend(old, ends, 0.0, -1, states);
            window.equation.waves.confine(states);
            let states = [&states[..count], &states[1..]];
            let middle = sized(&mut self.middle, count);
            vectorised!(for ((middle, below), above) in
                middle.iter_mut().zip(states[0]).zip(states[1])
            {
                *middle = 0.5 * below + 0.5 * above;
            });
            window.evaluate(flux.speed(), &self.along, time, middle, travel);
            for (fluxes, states) in self.fluxes.iter_mut().zip(states) {
                window.evaluate(function, &self.along, time, states, sized(fluxes, count));
            }
            jump_speeds(states, [&self.fluxes[0], &self.fluxes[1]], scale, travel);
        } else {
            window.evaluate(flux.speed(), &self.along, time, &[], travel);
        }
        let (factor, frame) = (window.courant_per_speed(), window.frame);
        vectorised!(for travel in travel.iter_mut() {
            *travel = factor * *travel - frame;
        });
        pin_ends(window.ends, travel);
    }

    /// Takes `travel` from the feet of the whole sweep, and says if it could.
    #[inline]
    fn interpolate(
        &mut self,
        window: &Window<'_>,
        flux: &Flux,
        tableau: &Tableau,
        pieces: f64,
    ) -> bool {
        let Some(feet) = window.equation.feet else { return false };
        let Self { plane, travel, few, .. } = self;
        let is_done = feet.interpolate(window, plane, travel, |position, out| {
            let (few, mut line) = (
                few.get_or_insert_default(),
                Window::whole(window.equation, position, window.start, window.duration),
            );
            line.ends = [End::Cut; 2];
            // A line that fails is not resolved, so those near it are traced, and give the error.
            if few.trace(&line, flux, tableau, pieces, 0).is_err() {
                sized(&mut few.travel, 1).fill(f64::NAN);
            }
            std::mem::swap(&mut few.travel, out);
        });
        if is_done {
            pin_ends(window.ends, &mut self.travel);
        }
        is_done
    }

    /// True characteristics, from the end of the step back through each stage's time.
    fn trace(
        &mut self,
        window: &Window<'_>,
        flux: &Flux,
        tableau: &Tableau,
        pieces_per_step: f64,
        stages: usize,
    ) -> Result<(), Error> {
        if !flux.is_linear() {
            return Err(Error::invalid("paths", "only a flux that is linear in u can be traced"));
        }
        let Self { travel, stages: nodes, latest_first, tracer, along, .. } = self;
        let varies = flux.varies_along(window.axis());
        let travel = sized(travel, if varies { window.cells + 1 } else { 1 });
        travel.fill(0.0);
        let is_constant = !varies && !flux.speed().depends_on(Variable::T);
        let constant = is_constant.then(|| flux.speed().at(0.0, window.position, window.start));
        if let (Some(speed), 0) = (constant, stages) {
            travel[0] = window.courant_per_speed() * speed;
            return Ok(());
        }
        if pieces_per_step > MOST_PIECES {
            return Err(window.unstable(0));
        }

        latest_first.clear();
        // With no stages the first is still traced to, since its nodes are the feet.
        latest_first.extend(0..stages.max(1));
        latest_first
            .sort_unstable_by(|&a, &b| tableau.time(b).total_cmp(&tableau.time(a)).then(b.cmp(&a)));
        let (mut reached, mut passed) = (1.0, 0);
        for (rank, &stage) in latest_first.iter().enumerate() {
            let part = tableau.time(stage);
            // Stages inside the step are interpolated on the way to the next one that is not.
            if constant.is_none() && 0.0 < part && part < 1.0 {
                continue;
            }
            let inside = &latest_first[std::mem::replace(&mut passed, rank + 1)..rank];
            if let Some(speed) = constant {
                travel[0] = (1.0 - part) * window.courant_per_speed() * speed;
            } else if part != reached {
                let velocity = |moved: &[f64], time: f64, out: &mut [f64]| {
                    if varies {
                        window.locate(Sites::Nodes(0.0), moved, along);
                    } else {
                        along.clear();
                    }
                    let time = window.equation.times.clamp(time);
                    window.evaluate(flux.speed(), along, time, &[], out);
                };
                let times = [reached, part].map(|part| window.start + part * window.duration);
                let pieces = ((reached - part).abs() * pieces_per_step).ceil().max(1.0) as usize;
                let stops =
                    inside.iter().map(|&stage| (reached - tableau.time(stage)) / (reached - part));
                let visit = |stop: usize, moved: &mut [f64]| {
                    pin_ends(window.ends, moved);
                    nodes[inside[stop]].set(window.time(tableau.time(inside[stop])), moved, 1.0);
                };
                let cells_per_length = 1.0 / window.width();
                tracer.trace_past(
                    velocity,
                    cells_per_length,
                    (times, pieces),
                    travel,
                    stops,
                    visit,
                );
                pin_ends(window.ends, travel);
                reached = part;
            }
            if stages > 0 {
                nodes[stage].set(window.time(part), travel, if part == 1.0 { 0.0 } else { 1.0 });
            }
        }
        // The last stage traced may lie before the start of the step, so `travel` goes back to stage 0's.
        if stages > 0 {
            travel.copy_from_slice(nodes[0].moved());
        }
        Ok(())
    }
}

/// Makes exact what the speeds give only to rounding: a ring closes, and a side stays put.
fn pin_ends(ends: [End; 2], travel: &mut [f64]) {
    let last = travel.len() - 1;
    if ends[0] == End::Periodic {
        travel[last] = travel[0];
    }
    for (end, node) in ends.into_iter().zip([0, last]) {
        if end == End::Side {
            travel[node] = 0.0;
        }
    }
}

#[cfg(test)]
mod tests {
    use equation::{Boundary, Equation};

    use super::*;
    use crate::LineEquation;
    use crate::testing::{assert_close, burgers, model, weno};

    #[test]
    fn straight_paths_have_the_rankine_hugoniot_speed_and_a_side_stays_put() {
        let model = model(burgers().boundaries(Boundary::outflow()), 5);
        let (equation, tableau) = (LineEquation::new(&model, 0), Tableau::ssprk3());
        let window = Window::whole(&equation, [0.0; 3], 0.0, 0.4);
        let mut traceback = Traceback::default();
        let method = Method::published(&tableau, weno());
        traceback.lay(&window, &method, &[1.0, 3.0, 3.0, 0.0, -2.0], 3).unwrap();
        // For Burgers' equation that speed is the mean of the two states, and Δt/Δx is 2.
        assert_close(&traceback.travel, &[0.0, 4.0, 6.0, 3.0, -2.0, 0.0], 1e-14);
        assert_close(traceback.stages[2].moved(), &[0.0, 2.0, 3.0, 1.5, -1.0, 0.0], 1e-14);
    }

    #[test]
    fn traced_paths_are_the_characteristics_at_every_stage() {
        // Under dx/dt = t x, the node that ends at x at t = 1 was at x exp((t² - 1)/2).
        let model = model(Equation::transport(|[x], t| [t * x]).boundaries(Boundary::zero()), 10);
        let equation = LineEquation::new(&model, 0);
        let window = Window::whole(&equation, [0.0; 3], 0.5, 0.5);
        for tableau in [Tableau::ark4(), Tableau::ssprk104(), Tableau::imex233()] {
            let method = Method::published(&tableau, weno()).along(Paths::Traced { pieces: 16.0 });
            let mut traceback = Traceback::default();
            traceback.lay(&window, &method, &[0.0; 10], tableau.stages()).unwrap();
            let exact = |time: f64| -> Vec<f64> {
                (0..=10)
                    .map(|node| -f64::from(node) * ((time * time - 1.0) / 2.0).exp_m1())
                    .collect()
            };
            assert_close(&traceback.travel, &exact(0.5), 1e-7);
            for (stage, nodes) in traceback.stages.iter().enumerate() {
                assert_eq!(nodes.time, 0.5 + 0.5 * tableau.time(stage));
                assert_close(nodes.moved(), &exact(nodes.time)[..nodes.moved().len()], 1e-6);
            }
        }
    }
}
