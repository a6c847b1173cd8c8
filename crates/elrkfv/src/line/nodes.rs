//! Where the nodes of a window are at each stage.

use characteristics::{Displacement, Tracer, jump_speeds};
use mesh::{Extension, extend};

use super::window::{End, Sites, Window};
use crate::{Characteristics, Error, Flux, Variable};
use lanes::{Span, sized};

/// The cells that a traced node covers in one Runge-Kutta step, so that the error falls with the
/// grid's. In a splitting it need only stay below the splitting's own.
const TRACE_CELLS: f64 = 4.0;
const SPLIT_TRACE_CELLS: f64 = 16.0;

/// The relative change in a node's speed over such a step is kept in this range. Below it the error
/// is rounding.
const TRACE_CHANGE: Span = Span { low: 0.002, high: 0.4 };

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Motion {
    Fixed,
    Straight,
    Traced,
}

impl Motion {
    pub(super) fn of(window: &Window<'_>) -> Self {
        match window.sweep.scheme.characteristics {
            _ if window.flux().is_none() => Self::Fixed,
            Characteristics::Straight => Self::Straight,
            Characteristics::Traced => Self::Traced,
            Characteristics::None => Self::Fixed,
        }
    }
}

/// The nodes at one time.
#[derive(Clone, Debug, Default)]
pub(super) struct Nodes {
    pub(super) time: f64,
    /// How far the nodes have still to go: one value for all (none for 0), or one each.
    moved: Vec<f64>,
    /// The cells' widths. None means that all are 1.
    widths: Vec<f64>,
}

impl Nodes {
    pub(super) fn fixed(time: f64) -> Self {
        Self { time, ..Self::default() }
    }

    pub(super) fn moved(&self) -> &[f64] {
        if self.moved.is_empty() { &[0.0] } else { &self.moved }
    }

    pub(super) fn displacement(&self) -> Displacement<'_> {
        match self.moved() {
            &[distance] => Displacement::Uniform(distance),
            distances => Displacement::PerNode(distances),
        }
    }

    pub(super) fn widths(&self) -> Option<&[f64]> {
        Some(&self.widths[..]).filter(|widths| !widths.is_empty())
    }

    /// Puts the nodes `part` of `distances` short of the grid.
    pub(super) fn set(&mut self, time: f64, distances: &[f64], part: f64) {
        self.time = time;
        let distances = if part == 0.0 { &[] } else { distances };
        let moved = sized(&mut self.moved, distances.len());
        let widths = sized(&mut self.widths, distances.len().saturating_sub(1));
        if let [distance] = distances {
            moved[0] = part * distance;
        } else if let [_, upper @ ..] = distances {
            for_lanes!(lanes in moved.len() => {
                lanes.store(lanes.load(distances) * part, moved);
            });
            for_lanes!(lanes in widths.len() => {
                lanes.store((lanes.load(distances) * part - lanes.load(upper) * part) + 1.0, widths);
            });
        }
    }

    /// The cell averages that go with `masses`, in `buffer` unless they are the masses themselves.
    pub(super) fn averages<'a>(&self, masses: &'a [f64], buffer: &'a mut Vec<f64>) -> &'a [f64] {
        let Some(widths) = self.widths() else { return masses };
        let averages = sized(buffer, masses.len());
        for_lanes!(lanes in masses.len() => averages {
            lanes.store(lanes.load(masses) / lanes.load(widths), averages);
        });
        averages
    }
}

/// The paths of the nodes through one step.
#[derive(Default)]
pub(super) struct Paths {
    /// The displacement over the whole step, relative to the frame: one for all, or one each.
    pub(super) travel: Vec<f64>,
    /// The nodes at each stage.
    pub(super) stages: Vec<Nodes>,
    order: Vec<usize>,
    tracer: Tracer,
    along: Vec<f64>,
    states: Vec<f64>,
    middle: Vec<f64>,
    fluxes: [Vec<f64>; 2],
}

impl Paths {
    /// Lays the paths. Unless `at_stages`, only `travel` is set.
    pub(super) fn lay(
        &mut self,
        window: &Window<'_>,
        motion: Motion,
        old: &[f64],
        at_stages: bool,
    ) -> Result<(), Error> {
        let tableau = &window.sweep.scheme.integrator;
        let stages = if at_stages { tableau.stages() } else { 0 };
        if self.stages.len() < stages {
            self.stages.resize_with(stages, Nodes::default);
        }
        match (motion, window.flux()) {
            (Motion::Traced, Some(flux)) => return self.trace(window, flux, stages),
            (Motion::Straight, Some(flux)) => self.aim(window, flux, old),
            _ => sized(&mut self.travel, 1).fill(0.0),
        }
        for (stage, nodes) in self.stages[..stages].iter_mut().enumerate() {
            let part = tableau.time(stage);
            let remaining = if motion == Motion::Fixed { 0.0 } else { 1.0 - part };
            nodes.set(window.time(part), &self.travel, remaining);
        }
        Ok(())
    }

    /// Straight lines, with the speeds of the jump condition at the start of the step.
    fn aim(&mut self, window: &Window<'_>, flux: &Flux, old: &[f64]) {
        let time = window.time(0.0);
        let count = if flux.is_linear() && !flux.varies_along(window.axis()) {
            1
        } else {
            window.cells + 1
        };
        let travel = sized(&mut self.travel, count);
        if flux.varies_along(window.axis()) {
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
            window.sweep.speeds().confine(states);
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
            jump_speeds(
                states,
                [&self.fluxes[0], &self.fluxes[1]],
                window.sweep.weno.scale(),
                travel,
            );
        } else {
            window.evaluate(flux.speed(), &self.along, time, &[], travel);
        }
        let (factor, frame) = (window.courant_per_speed(), window.frame);
        vectorised!(for travel in travel.iter_mut() {
            *travel = factor * *travel - frame;
        });
        pin_ends(window, travel);
    }

    /// True characteristics, from the end of the step back through each stage's time.
    fn trace(&mut self, window: &Window<'_>, flux: &Flux, stages: usize) -> Result<(), Error> {
        let Self { travel, stages: nodes, order, tracer, along, .. } = self;
        let sweep = window.sweep;
        let tableau = &sweep.scheme.integrator;
        let varies = flux.varies_along(window.axis());
        let travel = sized(travel, if varies { window.cells + 1 } else { 1 });
        travel.fill(0.0);
        let is_constant = !varies && !flux.speed().depends_on(Variable::T);
        let constant = is_constant.then(|| flux.speed().at(0.0, window.position, window.start));
        if let (Some(speed), 0) = (constant, stages) {
            travel[0] = window.courant_per_speed() * speed;
            return Ok(());
        }
        let rate = sweep.speeds().change_rate.max(sweep.survey.time_rate);
        let change = window.duration.abs() * rate;
        let by_cells = sweep.reach.cells
            / if sweep.model.dimensions() == 1 { TRACE_CELLS } else { SPLIT_TRACE_CELLS };
        let pieces_per_step =
            by_cells.min(change / TRACE_CHANGE.low).max(change / TRACE_CHANGE.high) / sweep.caution;
        if pieces_per_step > 1e4 {
            return Err(window.unstable(0));
        }

        order.clear();
        order.extend(0..stages.max(1));
        order
            .sort_unstable_by(|&a, &b| tableau.time(b).total_cmp(&tableau.time(a)).then(b.cmp(&a)));
        let (mut reached, mut passed) = (1.0, 0);
        for (rank, &stage) in order.iter().enumerate() {
            let part = tableau.time(stage);
            if constant.is_none() && 0.0 < part && part < 1.0 {
                continue;
            }
            // The stages inside the step are passed on the way to this one.
            let inside = &order[std::mem::replace(&mut passed, rank + 1)..rank];
            if let Some(speed) = constant {
                travel[0] = (1.0 - part) * window.courant_per_speed() * speed;
            } else if part != reached {
                let velocity = |moved: &[f64], time: f64, out: &mut [f64]| {
                    if varies {
                        window.locate(Sites::Nodes(0.0), moved, along);
                    } else {
                        along.clear();
                    }
                    window.evaluate(flux.speed(), along, sweep.times.clamp(time), &[], out);
                };
                let times = [reached, part].map(|part| window.start + part * window.duration);
                let pieces = ((reached - part).abs() * pieces_per_step).ceil().max(1.0) as usize;
                let stops =
                    inside.iter().map(|&stage| (reached - tableau.time(stage)) / (reached - part));
                let visit = |stop: usize, moved: &mut [f64]| {
                    pin_ends(window, moved);
                    nodes[inside[stop]].set(window.time(tableau.time(inside[stop])), moved, 1.0);
                };
                tracer.trace_past(
                    velocity,
                    1.0 / window.width(),
                    (times, pieces),
                    travel,
                    stops,
                    visit,
                );
                pin_ends(window, travel);
                reached = part;
            }
            if stages > 0 {
                nodes[stage].set(window.time(part), travel, if part == 1.0 { 0.0 } else { 1.0 });
            }
        }
        if stages > 0 {
            travel.fill(0.0);
            travel[..nodes[0].moved.len()].copy_from_slice(&nodes[0].moved);
        }
        Ok(())
    }

    pub(super) fn farthest(&self) -> f64 {
        Span::of(&self.travel).magnitude()
    }
}

/// Makes exact what the speeds give only to rounding: a ring closes, and a side stays put.
fn pin_ends(window: &Window<'_>, travel: &mut [f64]) {
    let last = travel.len() - 1;
    if window.ends[0] == End::Periodic {
        travel[last] = travel[0];
    }
    for (end, node) in window.ends.into_iter().zip([0, last]) {
        if end == End::Side {
            travel[node] = 0.0;
        }
    }
}
