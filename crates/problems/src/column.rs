//! Nonlinear columns, and an explicit second-order solver that shares no code with the product, to judge it by.

use elrkfv::{Axis, Boundary, Equation, Error, Field, Flux, Grid, Solver, Term, Variable};

/// The cells of a judged run, and how many times as many give the right answer.
const CELLS: usize = 50;
const FINER: usize = 8;

/// (u + sorption u/(1 + u))_t + f(u)_x = (diffusion u^power u_x)_x + growth u (1 - u) on [0, 1], where
/// f = speed u²/(u² + mobility (1 - u)²). It starts empty. The lower side holds u = `inlet`, and the upper is open.
/// It is internal to elrkfv.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Column {
    pub sorption: f64,
    pub speed: f64,
    pub mobility: f64,
    pub diffusion: f64,
    pub power: i32,
    pub growth: f64,
    pub inlet: f64,
}

impl Column {
    /// The one with this `number`, in a sequence that covers the ranges of all the parameters evenly.
    pub fn drawn(number: u32) -> Self {
        let part = |prime: f64| (f64::from(number + 1) * prime.sqrt()).fract();
        Self {
            sorption: 4.0 * part(2.0),
            speed: part(3.0),
            mobility: 4.0_f64.powf(2.0 * part(5.0) - 1.0),
            diffusion: 10.0_f64.powf(2.0 * part(7.0) - 4.0),
            power: (4.0 * part(11.0)) as i32,
            growth: 6.0 * part(13.0) - 3.0,
            inlet: 0.4 + 0.6 * part(17.0),
        }
    }

    /// The mean errors at t = 1 of the product at its defaults, and of the plain solver on the same grid.
    pub fn errors(&self) -> Result<[f64; 2], Error> {
        let (own, grid) = (*self, Grid::new([Axis::new(0.0..1.0, CELLS)])?);
        let of_u = |function: fn(&Self, f64) -> f64| {
            Term::of_state(move |u, [_], _| function(&own, u))
                .independent_of(&[Variable::X, Variable::T])
        };
        let speed = |own: &Self, u: f64| {
            2.0 * own.speed * own.mobility * u * (1.0 - u)
                / (u * u + own.mobility * (1.0 - u).powi(2)).powi(2)
        };
        let equation = Equation::new()
            .storage(of_u(|own, u| u + own.sorption * u / (1.0 + u)))
            .flux(0, Flux::nonlinear(of_u(Self::flux), of_u(speed)))
            .diffusivity(of_u(|own, u| own.diffusion * u.powi(own.power)))
            .source(of_u(|own, u| own.growth * u * (1.0 - u)))
            .boundary(0, Boundary::value(self.inlet), Boundary::outflow());
        let mut solver = Solver::builder(equation, Field::new(grid, vec![0.0; CELLS])?)
            .follow_grid_error()
            .build()?;
        solver.advance_to(1.0)?;
        let fine = self.solve(FINER * CELLS, 1.0);
        Ok([solver.field().values(), &self.solve(CELLS, 1.0)]
            .map(|values| Self::distance(values, &fine)))
    }

    /// The mean distance of `values` from the means of a `finer` solution.
    pub fn distance(values: &[f64], finer: &[f64]) -> f64 {
        let ratio = finer.len() / values.len();
        let means = finer.chunks(ratio).map(|part| part.iter().sum::<f64>() / ratio as f64);
        values.iter().zip(means).map(|(a, b)| (a - b).abs()).sum::<f64>() / values.len() as f64
    }

    /// The u that stores `w`.
    fn state(&self, w: f64) -> f64 {
        let b = 1.0 + self.sorption - w;
        2.0 * w / (b + (b * b + 4.0 * w).sqrt())
    }

    fn flux(&self, u: f64) -> f64 {
        self.speed * u * u / (u * u + self.mobility * (1.0 - u).powi(2))
    }

    fn potential(&self, u: f64) -> f64 {
        self.diffusion * u.powi(self.power + 1) / f64::from(self.power + 1)
    }

    fn rates(&self, stored: &[f64]) -> Vec<f64> {
        let (u, per_width) =
            (Vec::from_iter(stored.iter().map(|&w| self.state(w))), stored.len() as f64);
        let inflow = self.flux(self.inlet)
            + 2.0 * per_width * (self.potential(self.inlet) - self.potential(u[0]));
        let mut fluxes = vec![inflow];
        for (cell, &own) in u.iter().enumerate() {
            let below = if cell == 0 { 2.0 * self.inlet - own } else { u[cell - 1] };
            let above = *u.get(cell + 1).unwrap_or(&own);
            let (behind, ahead) = (own - below, above - own);
            let half_slope =
                if behind * ahead > 0.0 { behind * ahead / (behind + ahead) } else { 0.0 };
            fluxes.push(
                self.flux(own + half_slope)
                    + per_width * (self.potential(own) - self.potential(above)),
            );
        }
        let rate = |(faces, u): (&[f64], f64)| {
            per_width * (faces[0] - faces[1]) + self.growth * u * (1.0 - u)
        };
        fluxes.windows(2).zip(u).map(rate).collect()
    }

    /// The values of u at `end` on so many `cells`, by Heun's method.
    pub fn solve(&self, cells: usize, end: f64) -> Vec<f64> {
        // No wave is faster than three times the speed while the mobility is between 0.25 and 4.
        let per_width = cells as f64;
        let fastest = 6.0 * self.speed * per_width
            + 3.0 * self.diffusion * per_width * per_width
            + 10.0 * self.growth.abs();
        let steps = (end * fastest).ceil();
        let euler = |stored: &[f64]| {
            Vec::from_iter(
                stored.iter().zip(self.rates(stored)).map(|(w, rate)| w + end / steps * rate),
            )
        };
        let mut stored = vec![0.0; cells];
        for _ in 0..steps as usize {
            stored = euler(&euler(&stored))
                .into_iter()
                .zip(stored)
                .map(|(a, b)| a.midpoint(b))
                .collect();
        }
        stored.into_iter().map(|w| self.state(w)).collect()
    }
}

#[test]
fn it_finds_a_similarity_solution_and_the_place_of_a_shock() {
    let heat = Column {
        sorption: 0.0,
        speed: 0.0,
        mobility: 1.0,
        diffusion: 0.01,
        power: 0,
        growth: 0.0,
        inlet: 1.0,
    };
    let mass = heat.solve(200, 1.0).iter().sum::<f64>() / 200.0;
    assert!((mass - 0.2 / std::f64::consts::PI.sqrt()).abs() < 1e-4, "{mass}");
    // Below its inflection the flux is convex. It is 0.5 at u = 0.5, which stores 1.5.
    let flood = Column { sorption: 3.0, speed: 1.0, diffusion: 0.0, inlet: 0.5, ..heat };
    assert_eq!(flood.solve(100, 1.5).iter().filter(|&&u| u > 0.25).count(), 50);
}
