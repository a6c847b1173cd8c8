//! Algorithm 2 and the numerical flux: what crosses each moving node.

use fearless_simd::prelude::*;

use super::edge::{Edges, Rule};
use super::nodes::Nodes;
use super::speeds::WaveSpeeds;
use super::stencil::{SIDE_VALUE, dot, nearest};
use super::window::{End, Window};
use crate::{Error, Flux, Variable};
use lanes::{Span, largest_magnitude, net_inflow, sized};

/// The part of the solution's range that marks a jump across an inflection or at a wall.
const STEEP: f64 = 0.05;

#[derive(Default)]
pub(super) struct Convection {
    averages: Vec<f64>,
    padded: Vec<f64>,
    /// The values at the lower and the upper face of each cell, with a ghost cell at each end.
    faces: [Vec<f64>; 2],
    speeds: WaveSpeeds,
    /// The time for which the speeds of a linear flux are in hand.
    speeds_time: Option<f64>,
    node_speeds: Vec<f64>,
    values: [Vec<f64>; 2],
    courants: Vec<f64>,
    pub(super) fluxes: Vec<f64>,
}

impl Convection {
    /// Starts a step whose nodes cover `travel` (one value for all, or one each).
    pub(super) fn begin(&mut self, window: &Window<'_>, travel: &[f64]) {
        let speeds = sized(&mut self.node_speeds, window.cells + 1);
        match travel {
            &[travel] => speeds.fill(travel + window.frame),
            _ => speeds
                .iter_mut()
                .zip(travel)
                .for_each(|(speed, travel)| *speed = travel + window.frame),
        }
        self.speeds_time = None;
    }

    /// Fills `slope` with each cell's gain, and gives the largest Courant number of the relative flow.
    pub(super) fn slope(
        &mut self,
        window: &Window<'_>,
        nodes: &Nodes,
        edges: &Edges,
        masses: &[f64],
        slope: &mut Vec<f64>,
    ) -> Result<f64, Error> {
        let count = window.cells + 1;
        sized(&mut self.fluxes, count);
        let mut courant = 0.0;
        if let Some(flux) = window.flux() {
            self.reconstruct(window, flux, nodes, edges, masses)?;
            let states = [&self.faces[1][..count], &self.faces[0][1..]];
            let is_still = nodes.moved() == [0.0] && !flux.speed().depends_on(Variable::T);
            let key = flux.is_linear().then_some(if is_still { f64::INFINITY } else { nodes.time });
            if key.is_none() || key != self.speeds_time {
                self.speeds.measure(window, flux, nodes, states);
            }
            // Two stages at one time have the same nodes only if both aim at the same grid.
            self.speeds_time = key.filter(|_| edges.is_single_region);
            sized(&mut self.courants, count);
            if flux.is_linear() {
                self.upwind(window);
            } else {
                self.entropic(window, flux, nodes.time);
            }
            courant = largest_magnitude(&self.courants);
            if let Some(widths) = nodes.widths() {
                courant /= Span::of(widths).low.max(0.0);
            }
        } else {
            self.fluxes.fill(0.0);
        }
        for (side, node) in [(0, 0), (1, window.cells)] {
            if let Rule::Total { inward, convective } = edges.rules[side] {
                let u = dot(&SIDE_VALUE, &nearest(masses, side));
                let inward = convective.map_or(inward, |[speed, offset]| offset + speed * u);
                self.fluxes[node] = [1.0, -1.0][side] * window.courant_per_speed() * inward;
            } else if window.ends[side] == End::Side {
                self.sharpen_side(window, node, nodes.time);
            }
        }
        if window.ends[0] == End::Periodic {
            self.fluxes[window.cells] = self.fluxes[0];
        }
        net_inflow(&self.fluxes, slope);
        Ok(courant)
    }

    fn reconstruct(
        &mut self,
        window: &Window<'_>,
        flux: &Flux,
        nodes: &Nodes,
        edges: &Edges,
        masses: &[f64],
    ) -> Result<(), Error> {
        let (weno, speeds) = (window.sweep.weno, window.sweep.speeds());
        let radius = weno.order().radius();
        let averages = nodes.averages(masses, &mut self.averages);
        let padded = window.pad(averages, radius + 1, &mut self.padded);
        let [lower, upper] = self.faces.each_mut().map(|faces| sized(faces, window.cells + 2));
        weno.faces(padded, lower, upper).expect("sized to match");

        if !speeds.inflections.is_empty() {
            flatten(
                &padded[radius - 1..],
                &speeds.inflections,
                STEEP * weno.scale(),
                [lower, upper],
            );
        }
        // A shock that stands against a wall can look like a steep, smooth rise. The cell would then
        // show a low value at its inner face, and fill past any state that the flux allows.
        for (side, [cell, next]) in
            [[0, 1], [window.cells - 1, window.cells - 2]].into_iter().enumerate()
        {
            let is_shut = matches!(edges.rules[side], Rule::Total { convective: None, .. });
            if is_shut
                && !flux.is_linear()
                && (averages[cell] - averages[next]).abs() > STEEP * weno.scale()
            {
                (lower[cell + 1], upper[cell + 1]) = (averages[cell], averages[cell]);
            }
        }
        if window.ends[0] == End::Side {
            upper[0] = edges.outside(window, 0, averages, lower[1], nodes.time)?;
        }
        if window.ends[1] == End::Side {
            lower[window.cells + 1] =
                edges.outside(window, 1, averages, upper[window.cells], nodes.time)?;
        }
        if !flux.is_linear() {
            speeds.confine(lower);
            speeds.confine(upper);
        }
        Ok(())
    }

    /// For a linear flux, local Lax-Friedrichs is upwinding.
    fn upwind(&mut self, window: &Window<'_>) {
        let count = self.fluxes.len();
        let factor = window.courant_per_speed();
        let (below, above) = (&self.faces[1][..count], &self.faces[0][1..=count]);
        let [speed_below, speed_above] = self.speeds.sides().map(|speeds| &speeds[..count]);
        let (node_speeds, courants) = (&self.node_speeds[..count], &mut self.courants[..count]);
        let fluxes = &mut self.fluxes[..count];
        for_lanes!(lanes in count => {
            let (speed_below, speed_above) = (lanes.load(speed_below), lanes.load(speed_above));
            let rising = speed_below.mul_sub(factor, lanes.load(node_speeds)).max(0.0);
            let falling = speed_above.mul_sub(factor, lanes.load(node_speeds)).min(0.0);
            // The product with 0 passes on a NaN that the comparisons could hide.
            let flux = rising.mul_add(lanes.load(below), speed_below * 0.0);
            lanes.store(falling.mul_add(lanes.load(above), flux), fluxes);
            lanes.store(rising - falling, courants);
        });
    }

    /// Godunov's flux where all waves go one way or form a simple shock, and local Lax-Friedrichs
    /// in a sonic fan or across an inflection.
    fn entropic(&mut self, window: &Window<'_>, flux: &Flux, time: f64) {
        let count = self.fluxes.len();
        let factor = window.courant_per_speed();
        let (below, above) = (&self.faces[1][..count], &self.faces[0][1..=count]);
        if let Some(function) = flux.function() {
            for (side, (values, states)) in self.values.iter_mut().zip([below, above]).enumerate() {
                window.evaluate(
                    function,
                    self.speeds.coordinates(side),
                    time,
                    states,
                    sized(values, count),
                );
            }
        }
        let (f_below, f_above) = (&self.values[0][..count], &self.values[1][..count]);
        let [speed_below, speed_above] = self.speeds.sides().map(|speeds| &speeds[..count]);
        let [one, other] = self.speeds.enclosing().map(|speeds| &speeds[..count]);
        let (node_speeds, courants) = (&self.node_speeds[..count], &mut self.courants[..count]);
        let fluxes = &mut self.fluxes[..count];
        let inflections = &window.sweep.speeds().inflections[..];
        for_lanes!(lanes in count => {
            let (below, above, node_speed) = (lanes.load(below), lanes.load(above), lanes.load(node_speeds));
            let (one, other) = (lanes.load(one).mul_sub(factor, node_speed), lanes.load(other).mul_sub(factor, node_speed));
            let (slowest, fastest) = (one.min(other), one.max(other));
            let from_below = lanes.load(f_below).mul_sub(factor, node_speed * below);
            let from_above = lanes.load(f_above).mul_sub(factor, node_speed * above);
            let (jump, courant) = (above - below, fastest.max(-slowest));
            let shock = jump.simd_gt(0.0).select(from_below.min(from_above), from_below.max(from_above));
            let fan = (from_below + from_above - courant * jump) * 0.5;
            let mut is_shock = lanes.load(speed_below).mul_sub(factor, node_speed).simd_eq(fastest)
                & lanes.load(speed_above).mul_sub(factor, node_speed).simd_eq(slowest);
            for &inflection in inflections {
                is_shock &= below.min(above).simd_ge(inflection) | below.max(above).simd_le(inflection);
            }
            let flux = fastest.simd_le(0.0).select(from_above, is_shock.select(shock, fan));
            lanes.store(slowest.simd_ge(0.0).select(from_below, flux), fluxes);
            lanes.store(courant, courants);
        });
    }

    /// At a side the two states can differ for ever, so a sonic flux there must be Godunov's own: the
    /// extremum over all states between them.
    fn sharpen_side(&mut self, window: &Window<'_>, node: usize, time: f64) {
        const SAMPLES: usize = 17;
        let Some(function) = window.flux().and_then(|flux| flux.function()) else { return };
        let (factor, node_speed) = (window.courant_per_speed(), self.node_speeds[node]);
        let [one, other] = self.speeds.enclosing().map(|speeds| factor * speeds[node] - node_speed);
        if one.min(other) >= 0.0 || one.max(other) <= 0.0 {
            return;
        }
        let (below, above) = (self.faces[1][node], self.faces[0][node + 1]);
        let between = Span::EMPTY.with(below).with(above);
        let sign = if below < above { 1.0 } else { -1.0 };
        let along = [self.speeds.coordinates(0).get(node).copied().unwrap_or(0.0); SAMPLES];
        // Between two inflections there is one extremum at most, which each round closes in on.
        let least_in = |mut span: Span| {
            let mut values = [0.0; SAMPLES];
            let mut least = f64::INFINITY;
            for _ in 0..4 {
                let states: [f64; SAMPLES] = span.samples();
                window.evaluate(function, &along, time, &states, &mut values);
                let cost =
                    |index: usize| sign * (factor * values[index] - node_speed * states[index]);
                let best = (0..SAMPLES).min_by(|&a, &b| cost(a).total_cmp(&cost(b))).unwrap_or(0);
                span = Span {
                    low: states[best.saturating_sub(1)],
                    high: states[(best + 1).min(SAMPLES - 1)],
                };
                least = least.min(cost(best));
            }
            least
        };
        let cuts = window
            .sweep
            .speeds()
            .inflections
            .iter()
            .filter(|&&cut| between.low < cut && cut < between.high);
        let (mut low, mut least) = (between.low, f64::INFINITY);
        for &high in cuts.chain([&between.high]) {
            (low, least) = (high, least.min(least_in(Span { low, high })));
        }
        self.fluxes[node] = sign * least;
    }
}

/// High order across an inflection can converge to a weak solution that is not the entropy one. So
/// where `averages` change by more than `steep`, one inflection limits the slope, and two, which
/// even a straight line could hide, leave none.
fn flatten(averages: &[f64], inflections: &[f64], steep: f64, [lower, upper]: [&mut [f64]; 2]) {
    for (&[behind, own, ahead], (lower, upper)) in
        averages.array_windows().zip(lower.iter_mut().zip(upper))
    {
        let near = Span::EMPTY.with(behind).with(own).with(ahead);
        if near.width() > steep {
            let slope = match inflections.iter().filter(|&&each| near.clamp(each) == each).count() {
                0 => continue,
                1 => Span::EMPTY.with(0.0).with(ahead - own).clamp(own - behind),
                _ => 0.0,
            };
            (*lower, *upper) = (own - slope / 2.0, own + slope / 2.0);
        }
    }
}
