//! A source that is nonlinear in u, made safe for Newton's method.
//!
//! It is read on a very fine lattice of states and joined by straight lines. That turns a jump into
//! a steep ramp, on which u can come to rest, and gives √u a finite slope.

use lanes::{Span, Whole, add_scaled, sized};
use mesh::GaussRule;

use crate::{Moments, Sites, Term};

/// The lattice spacing, as a power of 2 times the solution's scale.
const FINENESS: i32 = -24;

/// How far toward a jump or an end of the domain a cell's Gauss points may reach.
const REACH: f64 = 0.9;

/// The values of u at which a reaction is read.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct States {
    /// Outside it the reaction goes on in a straight line, which never repels u.
    pub(crate) domain: Span,
    spacing: f64,
    /// The values of u at which the source jumps.
    pub(crate) jumps: Vec<f64>,
}

impl States {
    pub(crate) fn new(domain: Span, scale: f64) -> Self {
        let spacing = 2.0_f64.powi(scale.max(1e-200).log2().floor() as i32 + FINENESS);
        Self { domain, spacing, jumps: Vec::new() }
    }

    pub(crate) fn spacing(&self) -> f64 {
        self.spacing
    }

    /// The neighbouring states between which the reaction is a straight line at `u`.
    #[inline(always)]
    fn bracket(&self, u: f64) -> [f64; 2] {
        let Self { domain, spacing, .. } = *self;
        // Past 2^52 spacings from 0 the lattice would have no width.
        let spacing = if u.abs() > 1e14 * spacing { 1e-8 * u.abs() } else { spacing };
        // The ends of the domain need not lie on the lattice, and a jump may be at either.
        let below = match u {
            _ if u < domain.low + spacing => domain.low,
            _ if u >= domain.high - spacing => domain.high - spacing,
            _ => (u / spacing).floor() * spacing,
        };
        [below, below + spacing]
    }

    /// The value and slope at `u`, from the `values` at its bracket.
    #[inline(always)]
    fn line(&self, u: f64, [below, above]: [f64; 2], values: [f64; 2]) -> [f64; 2] {
        let slope = (values[1] - values[0]) / (above - below);
        let is_level = slope > 0.0 && self.domain.clamp(u) != u;
        let u = if is_level { self.domain.clamp(u) } else { u };
        [values[0] + slope * (u - below), if is_level { 0.0 } else { slope }]
    }

    /// The part of its slopes that a cell with the average `u` and this `spread` may use.
    fn limiter(&self, u: f64, spread: f64) -> f64 {
        let to_end = (u - self.domain.low).min(self.domain.high - u);
        let room = self.jumps.iter().fold(to_end, |room, jump| room.min((u - jump).abs()));
        let room = REACH * (room - self.spacing);
        if spread <= room { 1.0 } else { (room / spread).max(0.0) }
    }
}

/// A function of position times `term`.
#[derive(Debug)]
pub(crate) struct Reaction {
    weight: Moments,
    pub(crate) term: Term,
    scratch: [Vec<f64>; 7],
}

impl Reaction {
    pub(crate) fn new(weight: Moments, term: Term) -> Self {
        Self { weight, term, scratch: Default::default() }
    }

    /// Adds each cell's average, and its derivative in the cell's own `u`. Two Gauss points along
    /// each axis need only the `slopes` of u for fourth order.
    pub(crate) fn add_to(
        &mut self,
        (sites, states, time): (&Sites, &States, f64),
        (u, slopes): (&[f64], &[Vec<f64>; 3]),
        [gains, rates]: [&mut [f64]; 2],
    ) {
        let count = u.len();
        let [limiters, points, weights, below, above, low, high] =
            self.scratch.each_mut().map(|buffer| sized(buffer, count));
        let rule = GaussRule::new(2);
        limiters.fill(0.0);
        for slopes in slopes {
            let pairs = limiters.iter_mut().zip(slopes);
            pairs.for_each(|(spread, slope)| *spread += rule.nodes()[1] * slope.abs());
        }
        limiters.iter_mut().zip(u).for_each(|(spread, &u)| *spread = states.limiter(u, *spread));
        let is_needed = |axis: usize| !slopes[axis].is_empty() || self.term.varies_along(axis);
        for (offset, share) in sites.nodes(&rule, is_needed) {
            points.fill(0.0);
            weights.copy_from_slice(&self.weight.means);
            for axis in 0..3 {
                for (sum, slopes) in
                    [(&mut *points, &slopes[axis]), (&mut *weights, &self.weight.slopes[axis])]
                {
                    if !slopes.is_empty() {
                        add_scaled(sum, offset[axis], slopes);
                    }
                }
            }
            vectorised!(for cell in 0..count {
                points[cell] = u[cell] + limiters[cell] * points[cell];
                [below[cell], above[cell]] = states.bracket(points[cell]);
            });
            sites.sample(&self.term, offset, time, below, low);
            sites.sample(&self.term, offset, time, above, high);
            vectorised!(for cell in 0..count {
                let bracket = [below[cell], above[cell]];
                let [gain, rate] = states.line(points[cell], bracket, [low[cell], high[cell]]);
                gains[cell] += share * weights[cell] * gain;
                rates[cell] += share * weights[cell] * rate;
            });
        }
    }

    /// The value at the centre of one cell.
    pub(crate) fn at(
        &self,
        (sites, states, time): (&Sites, &States, f64),
        cell: usize,
        u: f64,
    ) -> f64 {
        let (bracket, centre) = (states.bracket(u), sites.centre(cell));
        let values = bracket.map(|u| self.term.at(u, centre, time));
        self.weight.means[cell] * states.line(u, bracket, values)[0]
    }

    /// A span that holds every cell's value when u is `level` throughout. One that varies in space in
    /// its own way is left out.
    pub(crate) fn span(&self, whole: &Whole, level: f64, times: &[f64]) -> Vec<Span> {
        if self.term.varies_in_space() {
            return vec![Span::ZERO; times.len()];
        }
        let weights = whole.span(&self.weight.means);
        times.iter().map(|&time| weights.times(self.term.at(level, [0.0; 3], time))).collect()
    }
}
