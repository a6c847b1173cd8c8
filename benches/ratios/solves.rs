//! Whole solves: threads, sizes, an inlet, and formulas against compiled closures.

use std::f64::consts::{PI, TAU};
use std::path::Path;

use aims::Aim;
use case::Case;
use elementary::{cos, sin};
use elrkfv::{Axis, Boundary, Equation, Field, Flux, Grid, Solver, SolverBuilder, Term, Variable};

use crate::{Ratios, Work, timed};

/// The time to reach `end` from the start, with memory that an earlier run has touched.
pub(crate) fn run<'a>(threads: usize, end: f64, build: impl Fn() -> Solver + 'a) -> Work<'a> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let mut state = None;
    Box::new(move || {
        let (solver, progress, field) = state.get_or_insert_with(|| {
            let solver = build();
            let (progress, field) = (solver.progress().clone(), solver.field().clone());
            (solver, progress, field)
        });
        solver.restore(progress.clone(), field.clone()).unwrap();
        pool.install(|| timed(|| solver.advance_to(end).unwrap()))
    })
}

fn wave(shape: &[usize]) -> Field {
    let grid = Grid::new(shape.iter().map(|&cells| Axis::new(-PI..PI, cells))).unwrap();
    let values =
        (0..grid.cells()).map(|cell| grid.centre(cell).iter().sum::<f64>().sin()).collect();
    Field::new(grid, values).unwrap()
}

/// Steps at CFL 8 of a flow that varies along and across every line. Gives the builder and the step.
fn stirred(shape: &[usize]) -> (SolverBuilder, f64) {
    fn equation<const D: usize>() -> Equation {
        let component = |axis: usize| match axis {
            0 => Term::new(
                #[inline(always)]
                |at: [f64; D], _| 0.5 + 0.25 * sin(at[0]) + 0.25 * cos(at[D - 1]),
            ),
            1 => Term::new(
                #[inline(always)]
                |at: [f64; D], _| 0.5 + 0.25 * sin(at[1 % D]) + 0.25 * cos(at[0]),
            ),
            _ => Term::new(
                #[inline(always)]
                |at: [f64; D], _| 0.5 + 0.25 * sin(at[2 % D]) + 0.25 * cos(at[0]),
            ),
        };
        let steady = |axis| Flux::linear(component(axis).independent_of(&[Variable::T]));
        (0..D).fold(Equation::new(), |equation, axis| equation.flux(axis, steady(axis)))
    }
    let equation = [equation::<1>, equation::<2>, equation::<3>][shape.len() - 1]();
    let step = 8.0 * TAU / shape.iter().sum::<usize>() as f64;
    let builder = Solver::builder(equation.boundaries(Boundary::periodic()), wave(shape));
    (builder.splitting(elrkfv::Splitting::Strang).step(step.min(0.3)), step.min(0.3))
}

fn stirred_steps<'a>(threads: usize, shape: &'a [usize], steps: usize) -> Work<'a> {
    let (builder, step) = stirred(shape);
    run(threads, steps as f64 * step, move || builder.clone().build().unwrap())
}

pub(crate) fn threads(ratios: &mut Ratios) {
    for (name, shape, steps) in
        [("threads, 400²", &[400, 400][..], 4), ("threads, a line of 10⁶", &[1_000_000], 10)]
    {
        let pair = [("one", 1), ("two", 2)]
            .map(|(label, threads)| (label, stirred_steps(threads, shape, steps)));
        ratios.compare(name, Some(Aim::AtLeast(1.7)), pair);
    }
}

/// The small grid takes its one step ten times, so both do the same number of cell updates.
pub(crate) fn sizes(ratios: &mut Ratios) {
    let shapes: [(&str, &[usize], &[usize]); 3] = [
        ("ten times the cells, 1D", &[1_000_000], &[100_000]),
        ("ten times the cells, 2D", &[1265; 2], &[400; 2]),
        ("ten times the cells, 3D", &[112; 3], &[52; 3]),
    ];
    for (name, large, small) in shapes {
        let mut once = stirred_steps(1, small, 1);
        let ten_times: Work<'_> = Box::new(move || (0..10).map(|_| once()).sum());
        ratios.compare(
            name,
            Some(Aim::AtMost(1.3)),
            [("large", stirred_steps(1, large, 1)), ("small, ten times", ten_times)],
        );
    }
}

/// The smaller field fits in a core's own cache. It takes its steps ten times, which is 2% less work.
pub(crate) fn past_the_cache(ratios: &mut Ratios) {
    let steps = |cells: usize| {
        let text = format!(
            r#"
            domain = {{ x = ["-pi", "pi"], y = ["-pi", "pi"], cells = {cells} }}
            boundary = {{ x = "periodic", y = "periodic" }}
            time = {{ end = {}, cfl = 32 }}
            equation = {{ velocity = ["-y", "x"], initial = "exp(-3*x^2 - 2*y^2)" }}"#,
            4.0 * 32.0 / cells as f64
        );
        let case = Case::parse(&text, "rotation", Path::new("."), &[]).unwrap();
        run(1, case.end(), move || case.solver().unwrap())
    };
    let mut once = steps(320);
    let ten_times: Work<'_> = Box::new(move || (0..10).map(|_| once()).sum());
    ratios.compare(
        "rotation, 1024² and 320²",
        Some(Aim::AtMost(1.2)),
        [("large", steps(1024)), ("small, ten times", ten_times)],
    );
}

pub(crate) fn inlet(ratios: &mut Ratios) {
    for (name, diffusivity) in
        [("inlet, 3200 cells", 0.0), ("inlet with diffusion, 3200 cells", 0.01)]
    {
        let inlet = Boundary::value(Term::new(|[x], t| sin(x - t)));
        let equation = Equation::new().flux(0, Flux::linear(1.0)).diffusivity(diffusivity);
        let builder =
            Solver::builder(equation.boundary(0, inlet, Boundary::outflow()), wave(&[3200]));
        let at = |cfl: f64| {
            let builder = builder.clone().cfl(cfl).end(2.0);
            run(1, 2.0, move || builder.clone().build().unwrap())
        };
        ratios.compare(name, Some(Aim::AtLeast(3.0)), [("CFL 0.9", at(0.9)), ("CFL 8", at(8.0))]);
    }
}

pub(crate) fn formulas(ratios: &mut Ratios) {
    let swirl = Equation::transport(
        #[inline(always)]
        |[x, y], t| {
            let strength = PI * cos(PI * t / 1.5);
            [
                -cos(x / 2.0).powi(2) * (sin(y) * strength),
                cos(y / 2.0).powi(2) * (sin(x) * strength),
            ]
        },
    );
    let swirl_text = r#"
        domain = { x = ["-pi", "pi"], y = ["-pi", "pi"], cells = 200 }
        boundary = { x = "periodic", y = "periodic" }
        time = { end = 0.5, cfl = 32 }
        define.g = "pi*cos(pi*t/1.5)"
        equation = { velocity = ["-cos(x/2)^2*sin(y)*g", "sin(x)*cos(y/2)^2*g"], initial = "sin(x + y)" }"#;
    let burgers = Equation::conservation_law(|u| [u * u / 2.0], |u| [u]);
    let burgers_text = r#"
        domain = { x = ["-pi", "pi"], cells = 1600 }
        boundary.x = "periodic"
        time = { end = 2, cfl = 32 }
        equation = { flux = "u^2/2", initial = "sin(x)" }"#;
    for (name, equation, text) in [("swirl", swirl, swirl_text), ("Burgers", burgers, burgers_text)]
    {
        let case = Case::parse(text, name, Path::new("."), &[]).unwrap();
        let (end, initial) = (case.end(), case.solver().unwrap().into_field());
        let builder =
            Solver::builder(equation.boundaries(Boundary::periodic()), initial).cfl(32.0).end(end);
        let from_case = run(1, end, || case.solver().unwrap());
        let compiled = run(1, end, || builder.clone().build().unwrap());
        ratios.compare(
            &format!("formulas, {name}"),
            Some(Aim::AtMost(1.3)),
            [("case file", from_case), ("compiled", compiled)],
        );
    }
}
