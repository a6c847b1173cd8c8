//! A grid with several owners, which are threads here, against the same run with one.

use std::sync::Arc;
use std::sync::atomic::{AtomicI64, AtomicU64, Ordering};

use case::{Case, Supplied};
use distributed::{Counted, on_threads};
use elrkfv::{
    Axis, Boundary, Collective, Engine, Equation, Error, Evaluate, Failure, Field, Flux, Grid,
    Points, Progress, Reduction, Solver, Term, Variable, on_first_owner,
};
use probes::Sampler;
use proptest::prelude::*;
use proptest::sample::select;

use crate::common::*;

/// All that a user could see of a species.
#[derive(Clone, Debug, PartialEq)]
struct Seen {
    bits: Vec<u64>,
    progress: Progress,
    mass: f64,
    readings: Vec<Option<f64>>,
    warnings: Vec<String>,
}

impl Seen {
    fn values(&self) -> Vec<f64> {
        self.bits.iter().map(|&bits| f64::from_bits(bits)).filter(|value| !value.is_nan()).collect()
    }
}

/// What the first of so many `owners` sees of the case `text`, once all have agreed with it.
fn run(text: &str, owners: usize) -> Result<Vec<Seen>, String> {
    let mut all = on_threads(owners, |collective| -> Result<Vec<Seen>, String> {
        let mut supplied = Supplied::default();
        supplied.share_among(collective);
        let case = Case::parse_with(text, "case", "", &[], &supplied).unwrap();
        let mut system = case.system().map_err(|error| error.to_string())?;
        system.advance_to(case.end()).map_err(|error| error.to_string())?;
        let (sampler, integrand) =
            (Sampler::new(case.part()), of_u(|u| u * u + f64::from(u > 0.4)));
        let seen = |species: &elrkfv::Species| {
            let (field, mut progress) = (species.field(), species.progress().clone());
            progress.take_arrays(case.part());
            let probes = [0.0, 0.37, 0.5, 1.0].map(|x| sampler.value(field, [x, 0.61, 0.2]));
            Seen {
                bits: on_first_owner(&[field], |views| {
                    views[0].in_order().map(f64::to_bits).collect()
                })
                .unwrap_or_default(),
                progress,
                mass: species.mass(),
                readings: probes
                    .into_iter()
                    .chain([sampler.integral(&integrand, &[field], 0.0)])
                    .collect(),
                warnings: species.warnings(),
            }
        };
        Ok(system.species().into_iter().map(seen).collect())
    });
    let blind = |seen: &Result<Vec<Seen>, String>| {
        seen.clone().map(|all| {
            Vec::from_iter(all.into_iter().map(|each| Seen { bits: Vec::new(), ..each }))
        })
    };
    assert!(all.iter().all(|each| blind(each) == blind(&all[0])), "the owners disagree on\n{text}");
    all.swap_remove(0)
}

const INITIAL: &[&str] = &[
    "exp(-30*((x - 0.45)^2 + (y - 0.5)^2))",
    "(0.1 < x < 0.62)*(y > 0.3)",
    "(x < 0.03 or x > 0.9) + 0.2*sin(2*pi*y)^2",
    "3 + sin(2*pi*x)*cos(2*pi*(y + w))",
    "hypot(x - 0.5, y - 0.5, w/2) < 0.3",
];

const FLOWS: &[&str] = &[
    "velocity = ['0.5 - y', 'x - 0.5'Z]",
    "velocity = ['1', '-0.4'Z]",
    "velocity = ['sin(pi*x)^2*sin(2*pi*y)*cos(3*t)', '-sin(pi*y)^2*sin(2*pi*x)*cos(3*t)'Z]",
    "velocity = ['1 + 0.5*(x > 0.5)', '0.3*sin(2*pi*x)'Z]",
    "flux = ['u^2/2', 'u^2/3'Z]",
];

const SIDES: &[&str] = &[
    "'periodic'",
    "'periodic'",
    "'wall'",
    "'outflow'",
    "{ inflow = '0.5 + 0.3*sin(2*pi*(x + y) + t)' }",
    "{ value = '(0.4 < x + y < 0.6)' }",
];

const SOURCES: &[&str] = &[
    "0",
    "0",
    "-0.7*u + x*t",
    "u*(1 - u)",
    "20*exp(-4000*((x - 0.5)^2 + (y - 0.3)^2))",
    "(x < 0.1 + t)*(y < 0.5)",
    "-0.5*(u > 0.2)",
];

/// The text of a case, from some `lines` of its own, with the number of owners to try.
fn drawn(
    lines: impl Strategy<Value = Vec<&'static str>>,
) -> impl Strategy<Value = (String, usize)> {
    let terms = (select(INITIAL), select(FLOWS), [select(SIDES), select(SIDES)]);
    let shape =
        (prop::bool::weighted(0.15), select(&[8, 12, 18, 30][..]), select(&[2, 3, 5, 8][..]));
    (terms, shape, lines).prop_map(|((initial, flow, [x, y]), (is_solid, cells, owners), lines)| {
        let (flow, rest) = match is_solid {
            true => (flow.replace('Z', ", 0.2"), format!("domain.z = [0, 1]\ndomain.cells = [{}, 8, 6]\nboundary.z = 'periodic'\ndefine.w = 'z'", cells.min(18))),
            false => (flow.replace('Z', ""), format!("domain.cells = [{cells}, 21]\ndefine.w = 0")),
        };
        let text = format!(
            "domain.x = [0, 1]\ndomain.y = [0, 1]\n{rest}\nboundary.x = {x}\nboundary.y = {y}\nequation.initial = '{initial}'\nequation.{flow}\n{}",
            lines.join("\n")
        );
        let is_flow = |line: &&str| line.starts_with("equation.flux");
        let needs_velocity = text.contains("advective");
        let text = text.lines().map(|line| if needs_velocity && is_flow(&line) { "equation.velocity = 0.5" } else { line });
        (Vec::from_iter(text).join("\n"), owners)
    })
}

fn with_source(
    lines: impl Strategy<Value = (String, usize)>,
) -> impl Strategy<Value = (String, usize)> {
    (lines, select(SOURCES)).prop_map(|((text, owners), source)| {
        (format!("{text}\nequation.source = '{source}'"), owners)
    })
}

fn on_lines() -> impl Strategy<Value = (String, usize)> {
    let diffusion =
        &["", "", "equation.diffusivity = 0.002", "equation.diffusivity = '0.01*(1 + (y > 0.5))'"]
            [..];
    let steps = &["", "time.cfl = 7", "time.tolerance = 1e-3"][..];
    let more = &[
        "",
        "",
        "scheme.bounds = [0, 5]",
        "scheme.splitting = 'richardson4'",
        "equation.form = 'advective'",
    ][..];
    let lines = [
        select(diffusion),
        select(steps),
        select(more),
        select(&["scheme.engine = 'lines'\ntime.end = 0.15"][..]),
    ];
    with_source(drawn(lines.prop_map(Vec::from)))
}

fn on_any_engine() -> impl Strategy<Value = (String, usize)> {
    let diffusion = &[
        "equation.diffusivity = 0.05",
        "equation.diffusivity = 'if(0.3 < x < 0.5, 3, 0.03)'",
        "equation.diffusivity = '0.02 + 0.1*u^2'",
        "equation.diffusivity = '0.05*(1 + x*y*t)'\nequation.resistance = [{ x = 0.5, value = 2 }]",
        "equation.diffusivity = 0.001",
    ][..];
    let shape = &[
        "",
        "domain.solid = 'hypot(x - 0.5, y - 0.4) < 0.2'\nboundary.solid = { value = 1 }",
        "domain.solid = 'x < 0.25 and y > 0.6'\nboundary.solid = { flux = '-u^2' }",
        "domain.stretch.y = 's + 0.05*sin(2*pi*s)'",
    ][..];
    let more = &[
        "",
        "equation.capacity = '1 + x'",
        "equation.storage = 'u + u^3/3'",
        "equation.form = 'advective'",
        "species.a.source = '-40*a*b + 30*b'\nspecies.b.source = '40*a*b - 30*b'\nspecies.b.initial = 'x'",
    ][..];
    let time = &[
        "time.end = 0.1",
        "time.end = 0.1\nscheme.engine = 'unsplit'",
        "time.end = 0.1\ntime.cfl = 3",
    ][..];
    with_source(drawn(
        [select(diffusion), select(shape), select(more), select(time)].prop_map(Vec::from),
    ))
}

/// The mean gap between two results as a part of their size, which is what tolerances are for.
fn gap(alone: &[Seen], shared: &[Seen]) -> f64 {
    let of = |(alone, shared): (&Seen, &Seen)| {
        let budget = shared.progress.mass();
        let size = alone.values().iter().fold(0.0, |most: f64, value| most.max(value.abs()));
        let lost = shared.mass - budget.initial - budget.boundary - budget.source - budget.bounds;
        assert_below("the imbalance", lost.abs(), 1e-11 * size);
        assert_eq!(
            alone.warnings.len(),
            shared.warnings.len(),
            "{:?}, {:?}",
            alone.warnings,
            shared.warnings
        );
        let gaps = alone.values().into_iter().zip(shared.values()).map(|(a, b)| (a - b).abs());
        gaps.sum::<f64>() / alone.values().len() as f64 / size
    };
    alone.iter().zip(shared).map(of).fold(0.0, f64::max)
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn lines_give_the_same_bits_to_any_number_of_owners((text, owners) in on_lines()) {
        let [alone, shared] = [1, owners].map(|owners| run(&text, owners));
        prop_assert!(alone == shared || (alone.is_err() && shared.is_err()), "{owners} owners of\n{text}");
    }
}

proptest! {
    #![proptest_config(seeded(8))]

#[test]
fn any_engine_gives_several_owners_the_same_result_to_its_tolerance((text, owners) in on_any_engine()) {
        match [1, owners].map(|owners| run(&text, owners)) {
            [Ok(alone), Ok(shared)] => {
                let gap = gap(&alone, &shared);
                // That is the loosest tolerance of a run with no step given.
                prop_assert!(gap < 3e-5, "a gap of {gap:e} with {owners} owners of\n{text}");
            }
            [alone, shared] => prop_assert!(alone.is_err() && shared.is_err(), "{owners} owners of\n{text}"),
        }
    }
}

#[test]
fn the_operator_is_the_same_on_both_sides_of_a_cut() {
    // With the stages solved to rounding, only a wrong stencil could make a gap.
    let common = "domain = { x = [0, 1], y = [0, 1], cells = [26, 14], solid = 'hypot(x - 0.52, y - 0.5) < 0.17', stretch.y = 's*(1 + s)/2' }
        scheme = { engine = 'unsplit', bounds = [-inf, inf] }
        boundary = { x = 'periodic', y = { robin = { a = '1 + x', b = 0.2, value = 'sin(2*pi*x)' } }, solid = 'wall' }
        [equation]
        velocity = ['1 + 0.3*sin(2*pi*y)', '0.2*cos(2*pi*x)']
        source = 'x - u'
        initial = 'cos(2*pi*x)*y'\n";
    let tensor = "diffusivity = [['0.1 + 0.1*y', '0.03*(1 + y)'], ['0.03*(1 + y)', '0.2 + 0.1*sin(2*pi*x)']]";
    let layers =
        "diffusivity = 'if(x < 0.23, 0.01, 0.3)'\nresistance = [{ x = '10/13', value = 1 }]";
    for (terms, time) in [(tensor, "end = 0.02\nstep = 0.001"), (layers, "steady = true")] {
        let text = format!("{common}{terms}\n[time]\n{time}");
        let alone = run(&text, 1).unwrap();
        for owners in [3, 13] {
            let shared = run(&text, owners).unwrap();
            assert_below(terms, largest_gap(&alone[0].values(), &shared[0].values()), 1e-8);
        }
    }
}

#[test]
fn an_owner_may_have_nothing_but_solid_cells() {
    let text = "domain = { x = [0, 1], y = [0, 1], cells = [29, 20], solid = 'x > 0.6' }
        boundary = { x = 'periodic', y = 'wall', solid = 'wall' }
        equation = { velocity = ['0.5 + sin(2*pi*x)*cos(pi*y)', '-2*cos(2*pi*x)*sin(pi*y)'], diffusivity = 0.02 }
        species.a = { source = '-5*a*b', initial = 'hypot(x - 0.5, y - 0.4) < 0.25' }
        species.b = { source = '5*a*b', initial = 'y' }
        time.end = 0.1";
    let alone = run(text, 1).unwrap();
    [2, 8]
        .into_iter()
        .for_each(|owners| assert_below("the gap", gap(&alone, &run(text, owners).unwrap()), 1e-5));
}

#[test]
fn a_slab_with_next_to_nothing_in_it_holds_up_no_step() {
    let common = "domain = { x = [0, 1], y = [0, 1], cells = [60, 5] }\nscheme.engine = 'unsplit'\ntime.end = 0.03\nboundary.y = 'wall'";
    let faint_side = "boundary.x = { lower = 'wall', upper = { flux = '1 - u^2' } }
        equation = { diffusivity = 0.1, initial = 'exp(-200*x^2)' }";
    let undershoot = "boundary.x = 'periodic'
        equation = { flux = ['u^1.5', 0], diffusivity = 0.01, initial = 'x < 0.2' }";
    for terms in [faint_side, undershoot] {
        let [alone, shared] =
            [1, 6].map(|owners| run(&format!("{common}\n{terms}"), owners).unwrap());
        assert_eq!(alone[0].progress.steps(), shared[0].progress.steps(), "{terms}");
        assert_below(terms, gap(&alone, &shared), 3e-5);
    }
}

#[test]
fn species_that_read_each_other_must_agree_on_whether_x_is_a_ring() {
    let text = "domain = { x = [0, 1], y = [0, 1], cells = [30, 5] }
        boundary = { x = 'wall', y = 'wall' }
        equation = { diffusivity = 0.1, initial = 'x' }
        species = { a = { source = '-a*b', boundary.x = 'periodic' }, b.source = 'a - b' }
        time.end = 0.01";
    assert!(run(text, 1).is_ok() && run(text, 3).unwrap_err().contains("periodic in x"));
}

/// An owner that is cancelled once it has taken part in so many more reductions.
#[derive(Debug)]
struct Impatient(Arc<dyn Collective>, AtomicI64);

impl Collective for Impatient {
    fn owners(&self) -> usize {
        self.0.owners()
    }

    fn me(&self) -> usize {
        self.0.me()
    }

    fn reduce(&self, reduction: Reduction, values: &mut [f64]) {
        self.1.fetch_sub(1, Ordering::Relaxed);
        self.0.reduce(reduction, values);
    }

    fn broadcast(&self, from: usize, values: &mut [f64]) {
        self.0.broadcast(from, values);
    }

    fn exchange(&self, sends: &[(usize, &[f64])], receives: &mut [(usize, &mut [f64])]) {
        self.0.exchange(sends, receives);
    }

    fn is_cancelled(&self) -> bool {
        self.me() == 1 && self.1.load(Ordering::Relaxed) <= 0
    }
}

#[test]
fn a_run_that_is_cancelled_at_any_moment_has_the_field_of_its_time() {
    on_threads(2, |collective| {
        let impatient = Arc::new(Impatient(collective, i64::MAX.into()));
        let mut solver = blob(impatient.clone(), Engine::Lines, 1.0.into());
        let initial = solver.mass();
        for patience in 0..90 {
            impatient.1.store(patience, Ordering::Relaxed);
            assert!(solver.advance_to(1e3).unwrap_err().to_string().contains("cancelled"));
            assert!((solver.mass() - initial - solver.time()).abs() < 1e-11, "{patience}");
        }
        assert!(solver.progress().steps() > 20);
    });
}

#[test]
fn iterations_grow_little_with_the_owners() {
    for sides in [Boundary::value(0.0), Boundary::periodic()] {
        let solve = |collective| {
            let counted = Arc::new(Counted::new(collective));
            let grid =
                Grid::new([Axis::new(0.0..1.0, 173); 2]).unwrap().among(counted.clone()).unwrap();
            let plate = Equation::new()
                .diffusivity(steady(|[x, y]| 1.0 + 36.0 * x * (1.0 - x) * y))
                .source(steady(|[x, _]| x))
                .boundaries(Boundary::value(0.0))
                .boundary(0, sides.clone(), sides.clone());
            let mut solver =
                Solver::builder(plate, Field::new(grid.clone(), vec![0.0; grid.cells()]).unwrap())
                    .build()
                    .unwrap();
            solver.solve_steady().unwrap();
            (counted.take().collectives as f64, solver.mass())
        };
        let [alone, two, many] = [1, 2, 13].map(|owners| on_threads(owners, solve)[0]);
        // Each iteration takes the same few reductions.
        assert_below("the growth", many.0 / two.0, 1.25);
        assert_below("the gap", (many.1 / alone.1 - 1.0).abs(), 1e-8);
    }
}

/// A source of 0 that fails once it has been asked for so many times.
struct Brittle(AtomicU64);

impl Evaluate for Brittle {
    fn evaluate(&self, _: &Points<'_>, out: &mut [f64]) {
        out.fill(0.0);
    }

    fn depends_on(&self, variable: Variable) -> bool {
        variable == Variable::T
    }

    fn take_failure(&self) -> Option<Failure> {
        (self.0.fetch_sub(1, Ordering::Relaxed) == 1)
            .then(|| Failure::new(std::io::Error::other("the disk has gone")))
    }
}

fn blob(collective: Arc<dyn Collective>, engine: Engine, source: Term) -> Solver {
    let grid = Grid::new([Axis::new(0.0..1.0, 24); 2]).unwrap().among(collective).unwrap();
    let equation = Equation::new()
        .flux(0, Flux::linear(1.0))
        .diffusivity(0.01)
        .source(source)
        .boundaries(Boundary::periodic());
    let initial =
        Field::average(&grid, |[x, y]| (-40.0 * ((x - 0.5).powi(2) + (y - 0.5).powi(2))).exp())
            .unwrap();
    Solver::builder(equation, initial).engine(engine).step(0.05).build().unwrap()
}

#[test]
fn a_term_that_fails_for_one_owner_stops_all_at_their_last_good_state() {
    for engine in [Engine::Lines, Engine::Unsplit] {
        let ends = on_threads(3, |collective| {
            let fails_after = if collective.me() == 2 { 7 } else { u64::MAX };
            let mut solver = blob(collective, engine, Term::custom(Brittle(fails_after.into())));
            let (error, time) = (solver.advance_to(1.0).unwrap_err(), solver.time());
            assert!(
                matches!(error, Error::TermFailed { .. })
                    && error.to_string().contains("the disk has gone")
                    && time > 0.0
            );
            solver.advance_to(1.0).unwrap();
            (time, solver.mass())
        });
        assert!(ends.iter().all(|end| *end == ends[0]));
    }
}

#[test]
fn a_value_that_is_not_finite_in_one_slab_is_every_owners_error() {
    let source = Term::new(|[x, _]: [f64; 2], t| if x > 0.9 && t > 0.33 { f64::NAN } else { 0.0 });
    for engine in [Engine::Lines, Engine::Unsplit] {
        let errors = on_threads(8, |collective| {
            blob(collective, engine, source.clone()).advance_to(1.0).unwrap_err()
        });
        assert!(
            matches!(&errors[0], Error::NotFinite { term: "source", position, .. } if position[0] > 0.85),
            "{}",
            errors[0]
        );
        assert!(errors.iter().all(|error| *error == errors[0]));
    }
}

#[test]
fn more_owners_than_planes_are_refused() {
    for (axes, most) in [(2, "use 5"), (1, "use 1")] {
        let grid = Grid::new(vec![Axis::new(0.0..1.0, 5); axes]).unwrap();
        assert!(
            on_threads(6, |collective| grid.among(collective).unwrap_err())[0]
                .to_string()
                .contains(most)
        );
    }
}
