//! The peak memory of a 3D run on each engine, checked against its aim.

use std::error::Error;
use std::f64::consts::TAU;
use std::process::ExitCode;

use aims::{Aim, Checks};
use elementary::{cos, sin};
use elrkfv::{Axis, Boundary, Engine, Equation, Field, Flux, Grid, Solver, Term, Variable};
use peak_alloc::PeakAlloc;

#[global_allocator]
static MEMORY: PeakAlloc = PeakAlloc;

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let mut checks = Checks::default();
    unsplit(&mut checks)?;
    MEMORY.reset_peak_usage();
    lines(&mut checks)?;
    Ok(checks.finish())
}

/// Checks the peak of a run of `solver`, in a `unit` of so many bytes.
fn check_peak(checks: &mut Checks, solver: &Solver, (unit, bytes): (&str, usize), aim: Aim) {
    let peak = MEMORY.peak_usage() as f64 / bytes as f64;
    let verdict = checks.check(&format!("peak memory in {unit}"), peak, aim);
    println!("{}\npeak memory: {peak:.2} {unit} (aim: {aim}, {verdict})", solver.scheme());
}

/// Every coefficient varies along every axis, and the flow leaves, which needs the most arrays.
fn unsplit(checks: &mut Checks) -> Result<(), Box<dyn Error>> {
    let grid = Grid::new([Axis::new(0.0..1.0, 64); 3])?;
    let varying = |scale: f64| {
        Term::new(move |[x, y, z], _| scale * (2.0 + sin(x + 2.0 * y + 3.0 * z)))
            .independent_of(&[Variable::T])
    };
    let equation =
        (0..3).fold(Equation::new(), |all, axis| all.flux(axis, Flux::linear(varying(1.0))));
    let equation =
        equation.diffusivity(varying(0.02)).source(varying(1.0)).boundaries(Boundary::inflow(1.0));
    let clean = Field::new(grid.clone(), vec![0.0; grid.cells()])?;
    let mut solver = Solver::builder(equation, clean).engine(Engine::Unsplit).end(5.0).build()?;
    solver.advance_to(5.0)?;
    check_peak(checks, &solver, ("bytes a cell", grid.cells()), Aim::Under(1000.0));
    Ok(())
}

fn lines(checks: &mut Checks) -> Result<(), Box<dyn Error>> {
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
    let field = grid.cells() * size_of::<f64>();
    check_peak(checks, &solver, ("copies of the field", field), Aim::Under(5.0));
    Ok(())
}
