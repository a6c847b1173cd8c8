//! The peak memory of a 256³ run, in copies of the field.

use std::error::Error;
use std::f64::consts::TAU;

use elementary::{cos, sin};
use elrkfv::{Axis, Boundary, Equation, Field, Flux, Grid, Solver, Term, Variable};
use peak_alloc::PeakAlloc;

#[global_allocator]
static MEMORY: PeakAlloc = PeakAlloc;

fn main() -> Result<(), Box<dyn Error>> {
    let grid = Grid::new([Axis::new(0.0..TAU, 256); 3])?;
    let initial = Field::new(
        grid.clone(),
        (0..grid.cells())
            .map(|cell| grid.centre(cell))
            .map(|[x, y, z]| sin(x) * cos(y + z))
            .collect(),
    )?;
    // Error control around Richardson extrapolation holds the most fields at once.
    let shear =
        Term::new(|[_, y, _], _| sin(y)).independent_of(&[Variable::X, Variable::Z, Variable::T]);
    let equation = Equation::new()
        .flux(0, Flux::linear(shear))
        .flux(1, Flux::linear(1.0))
        .diffusivity(1e-3)
        .boundaries(Boundary::periodic());
    let mut solver = Solver::builder(equation, initial).tolerance(1e-3).end(0.1).build()?;
    solver.step_toward(0.1)?;
    let copies = MEMORY.peak_usage() as f64 / (grid.cells() * size_of::<f64>()) as f64;
    println!("{}\npeak memory: {copies:.2} copies of the field (aim: under 5)", solver.scheme());
    Ok(())
}
