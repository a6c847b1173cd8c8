//! How far each node moves for Newton's update, where a term bends away from its tangent.

use super::Nodal;
use super::sampler::Reading;
use crate::rates::Linearised;
use crate::stage::StageTolerance;

/// A cell solves its own equation if its terms leave their tangent by this part of the update.
const TANGENT_DEFECT: f64 = 0.2;

/// The least difference in u that such a root tells apart, as a part of its size. A storage such as u^0.4 holds 1e-8 there.
const RESOLUTION: f64 = 1e-20;

/// From this update on, a node that turns back goes at most half as far as it came. That is bisection, and finds a
/// root at any kink.
const FIRST_BISECTION: usize = 4;

impl Nodal {
    /// Moves the fields for the scheme's changes, in the update with this `number`. Gives for each species the mean
    /// by which that departs from them.
    pub(super) fn move_fields(&mut self, tolerances: &[StageTolerance], number: usize) -> Vec<f64> {
        let (cells, whole) = (self.scheme.topology.cells, self.scheme.whole().clone());
        self.moves.resize(tolerances.len(), Vec::new());
        let departure = |(own, tolerance): (usize, &StageTolerance)| {
            let (u, domain) = (&self.scheme.fields[own], self.scheme.species[own].domain);
            let mut new = u.clone();
            lanes::add_scaled(&mut new, 1.0, &self.scheme.changes[own]);
            let mut departures =
                self.solve_own_parts(own, tolerance.allowed(0.0), &mut new[..cells]);
            let (u, last) = (&mut self.scheme.fields[own], &mut self.moves[own]);
            last.resize(u.len(), 0.0);
            departures.resize(u.len(), 0.0);
            for node in 0..u.len() {
                // The terms bend at the edge of the domain, so a node stops there before it may pass.
                let is_inside = domain.low < u[node] && u[node] < domain.high;
                let mut to = if is_inside { domain.clamp(new[node]) } else { new[node] };
                if number >= FIRST_BISECTION
                    && (to - u[node]) * last[node].signum() < -0.5 * last[node].abs()
                    && last[node] != 0.0
                {
                    to = u[node] - 0.5 * last[node];
                }
                departures[node] += (to - new[node]).abs();
                (last[node], u[node]) = (to - u[node], to);
            }
            whole.refresh(&mut u[..cells]);
            whole.mean_magnitude(&departures[..cells])
        };
        tolerances.iter().enumerate().map(departure).collect()
    }

    /// Where a steep storage or source would carry a cell far from its tangent, moves its one of the `new` values to
    /// the root of its own equation, with its neighbours as Newton's method put them. Gives how far each cell was
    /// from its tangent, in units of u.
    fn solve_own_parts(&mut self, own: usize, allowed: f64, new: &mut [f64]) -> Vec<f64> {
        let (scheme, shift) = (&mut self.scheme, self.system.shift);
        let terms = &scheme.members[own].cells;
        // Among several species, the root of one's reactions alone would break what they conserve.
        let with_source = !scheme.is_coupled()
            && terms.source.as_ref().is_some_and(|source| source.is_nonlinear());
        if !with_source && !terms.has_nonlinear_storage() {
            return Vec::new();
        }
        let mut exchanges = scheme.members[own].transport.exchange_rates(&scheme.topology);
        exchanges
            .iter_mut()
            .zip(&terms.growth)
            .filter(|_| !with_source)
            .for_each(|(it, rate)| *it -= rate.min(0.0));
        let mut divergence = scheme.members[own].divergence.clone();
        divergence.resize(new.len(), 0.0);
        let means = Vec::from_iter(
            (0..new.len())
                .map(|cell| scheme.rates(own).mean_capacities().get(cell).map_or(1.0, |it| *it)),
        );
        let reading = Reading {
            places: &scheme.topology.centres,
            time: scheme.time,
            species: &scheme.species,
            only: None,
        };
        let (terms, u, mut defects) =
            (&mut scheme.members[own].cells, &scheme.fields[own], vec![0.0; new.len()]);
        terms.read_own_part(reading, new, (shift, with_source), &mut defects);
        let (mut bent, mut targets, mut slopes) = (Vec::new(), Vec::new(), Vec::new());
        for cell in 0..new.len() {
            let ([value, slope], change) =
                (terms.own_part(cell, u[cell], (shift, with_source)), new[cell] - u[cell]);
            let tangent = value
                + slope * change
                + if with_source { divergence[cell] * new[cell] } else { 0.0 };
            let (defect, exchange) = ((defects[cell] - tangent).abs(), exchanges[cell]);
            let unit = shift * means[cell] + exchange;
            let is_bent = defect > TANGENT_DEFECT * ((slope + exchange) * change).abs()
                && defect > 1e-3 * allowed * unit;
            // The next update would make up the defect through the slope, and would show in what is stored.
            defects[cell] = defect
                / (unit
                    + if with_source {
                        (-terms.growth[cell]).max(0.0) * f64::from(!is_bent)
                    } else {
                        0.0
                    });
            if (is_bent || defect.is_nan()) && slope + exchange > 0.0 {
                bent.push(cell);
                targets.push(tangent + exchange * change);
                slopes.push(slope + exchange);
            }
        }
        reading.places.unused.iter().for_each(|&cell| defects[cell] = 0.0);
        let mut roots: Vec<f64> = bent.iter().map(|&cell| u[cell]).collect();
        let function = |states: &[f64], out: &mut [f64]| {
            terms.read_own_part(
                Reading { only: Some(&bent), ..reading },
                states,
                (shift, with_source),
                out,
            );
            (0..out.len()).for_each(|entry| {
                out[entry] += exchanges[bent[entry]] * (states[entry] - u[bent[entry]])
            });
        };
        if !bent.is_empty() {
            cells::solve_rising(
                function,
                &targets,
                (&slopes, RESOLUTION * scheme.species[own].scale),
                &mut roots,
            );
        }
        for (&cell, root) in bent
            .iter()
            .zip(roots)
            .filter(|(cell, root)| root.is_finite() && !reading.places.unused.contains(cell))
        {
            defects[cell] = (root - new[cell]).abs().max(defects[cell].min(
                (root - u[cell]).abs() * terms.own_part(cell, 0.0, (1.0, false))[1] / means[cell],
            ));
            new[cell] = root;
        }
        defects
    }
}
