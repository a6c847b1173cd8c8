//! A flux made of straight pieces, whose Riemann problems have only jumps.

use lanes::{Span, sized};

use crate::problem::Law;

/// The least width of a piece, as a part of u. The slopes of narrower ones would differ by rounding alone, and their
/// fronts meet without end.
const NARROWEST: f64 = 2e-7;

/// A value of u, with the flux there and the number of the straight piece that it is on.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct State {
    pub(crate) u: f64,
    pub(crate) flux: f64,
    piece: usize,
}

#[derive(Default)]
pub(crate) struct Polygon {
    corners: Vec<f64>,
    fluxes: Vec<f64>,
    slopes: Vec<f64>,
    /// The first corner, each at which the slopes turn from rising to falling or back, and the last.
    turns: Vec<usize>,
    pieces_per_unit: f64,
}

impl Polygon {
    /// Joins so many equal `pieces` over `range`. The fluxes are scaled by `ratio`, so that speeds are in cells a step.
    pub(crate) fn lay(
        &mut self,
        law: &Law<'_>,
        range: Span,
        pieces: usize,
        ratio: f64,
    ) -> Option<()> {
        let pieces = pieces.min((range.width() / (NARROWEST * range.magnitude())) as usize).max(1);
        self.corners.clear();
        self.corners.extend(
            (0..pieces).map(|corner| range.low + range.width() * corner as f64 / pieces as f64),
        );
        self.corners.push(range.high);
        self.corners.dedup();
        let pieces = Some(self.corners.len() - 1).filter(|&pieces| pieces > 0)?;
        (law.flux)(&self.corners, sized(&mut self.fluxes, pieces + 1));
        self.fluxes.iter_mut().for_each(|flux| *flux *= ratio);
        self.slopes.clear();
        let pairs = self.corners.array_windows().zip(self.fluxes.array_windows());
        self.slopes.extend(pairs.map(|([a, b], [at_a, at_b])| (at_b - at_a) / (b - a)));
        self.pieces_per_unit = pieces as f64 / range.width();

        let rounding =
            16.0 * f64::EPSILON * lanes::largest_magnitude(&self.fluxes) * self.pieces_per_unit;
        self.turns.clear();
        self.turns.push(0);
        let (mut trend, mut extreme) = (0.0, 0);
        for (piece, slope) in self.slopes.iter().enumerate() {
            let change = slope - self.slopes[extreme];
            if change * trend < -rounding {
                self.turns.push(extreme + 1);
            }
            if change.abs() > rounding || change * trend > 0.0 {
                (trend, extreme) = (change.signum(), piece);
            }
        }
        self.turns.push(pieces);
        lanes::all_finite(&self.slopes).then_some(())
    }

    /// The sum of the changes in speed from each piece to the next.
    pub(crate) fn spread(&self) -> f64 {
        self.slopes.array_windows().map(|[a, b]| (b - a).abs()).sum()
    }

    pub(crate) fn state(&self, u: f64) -> State {
        let mut piece =
            (((u - self.corners[0]) * self.pieces_per_unit) as usize).min(self.slopes.len() - 1);
        while piece > 0 && u < self.corners[piece] {
            piece -= 1;
        }
        while piece + 1 < self.slopes.len() && u >= self.corners[piece + 1] {
            piece += 1;
        }
        State {
            u,
            flux: self.fluxes[piece] + self.slopes[piece] * (u - self.corners[piece]),
            piece,
        }
    }

    fn corner(&self, number: usize) -> State {
        State {
            u: self.corners[number],
            flux: self.fluxes[number],
            piece: number.min(self.slopes.len() - 1),
        }
    }

    /// Whether the slopes turn between two states.
    pub(crate) fn inflects_between(&self, a: f64, b: f64) -> bool {
        self.turns[1..self.turns.len() - 1]
            .iter()
            .any(|&turn| (a.min(b)..=a.max(b)).contains(&self.corners[turn]))
    }

    /// The speed of a jump. Between close states it is a mean of slopes, since the fluxes have too few digits.
    fn speed(&self, a: State, b: State) -> f64 {
        let (low, high) = if a.u < b.u { (a, b) } else { (b, a) };
        match high.piece - low.piece {
            0 => self.slopes[low.piece],
            1 => {
                let share = (high.u - self.corners[high.piece]) / (high.u - low.u);
                self.slopes[low.piece] + share * (self.slopes[high.piece] - self.slopes[low.piece])
            }
            _ => (high.flux - low.flux) / (high.u - low.u),
        }
    }

    /// The leftmost wave between two different states, and the state to its right. By Oleinik's condition
    /// it is the slowest jump from `left` to any state on the way to `right`.
    pub(crate) fn first_wave(&self, left: State, right: State) -> (f64, State) {
        let mut slowest = (self.speed(left, right), right);
        let rises = right.u > left.u;
        let (low, high) = if rises { (left, right) } else { (right, left) };
        // The corners strictly between the two.
        let (first, end) =
            (low.piece + 1, high.piece + usize::from(high.u > self.corners[high.piece]));
        for &[from, to] in self.turns.array_windows() {
            let (mut lower, mut upper) = (from.max(first), (to + 1).min(end));
            if lower >= upper {
                continue;
            }
            // Within a stretch that bends one way, the slowest jump ends at a tangent or at an end.
            let ends = [lower, upper - 1];
            upper -= 1;
            while lower < upper {
                let middle = lower.midpoint(upper);
                let gets_slower = self.slopes[middle]
                    < self.speed(left, self.corner(middle + usize::from(!rises)));
                if gets_slower == rises {
                    lower = middle + 1;
                } else {
                    upper = middle;
                }
            }
            for corner in [ends[0], ends[1], lower].map(|number| self.corner(number)) {
                let speed = self.speed(left, corner);
                if speed < slowest.0 - 1e-13 * speed.abs() {
                    slowest = (speed, corner);
                }
            }
        }
        slowest
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_convex_flux_has_rising_slopes_over_however_narrow_a_range() {
        let flux =
            |u: &[f64], f: &mut [f64]| f.iter_mut().zip(u).for_each(|(f, u)| *f = u * u / 2.0);
        for decades in 1..15 {
            let (range, mut polygon) =
                (Span { low: 0.2, high: 0.2 + 0.1_f64.powi(decades) }, Polygon::default());
            polygon.lay(&Law::new(&flux, &flux, range), range, 500, 30.0).unwrap();
            assert!(polygon.slopes.is_sorted(), "{decades}");
        }
    }

    #[test]
    fn the_first_wave_is_the_slowest_jump_to_any_corner() {
        let flux = |u: &[f64], f: &mut [f64]| {
            f.iter_mut().zip(u).for_each(|(f, u)| *f = (7.0 * u).sin() + u * u)
        };
        let (range, mut polygon) = (Span { low: -1.0, high: 2.0 }, Polygon::default());
        polygon.lay(&Law::new(&flux, &flux, range), range, 90, 1.0).unwrap();
        let states =
            Vec::from_iter((0..=70).map(|part| polygon.state(f64::from(part) * 3.0 / 70.0 - 1.0)));
        for (&left, &right) in states
            .iter()
            .flat_map(|a| states.iter().map(move |b| (a, b)))
            .filter(|(a, b)| a.u != b.u)
        {
            let on_the_way = (0..=90)
                .map(|number| polygon.corner(number))
                .filter(|each| (each.u - left.u) * (right.u - each.u) > 0.0);
            let slowest = on_the_way
                .chain([right])
                .map(|each| polygon.speed(left, each))
                .fold(f64::INFINITY, f64::min);
            assert!(
                (polygon.first_wave(left, right).0 - slowest).abs() < 1e-11,
                "{left:?} {right:?}"
            );
        }
    }
}
