//! Checks the exact solutions against the equations themselves, without the solver.

use elrkfv::{Points, Term};

use crate::problem::{Convection, Problem};

/// Position, then time.
type Event = [f64; 4];
const TIME: usize = 3;

fn value_along(axis: usize, term: &Term, event: Event, u: f64) -> f64 {
    let (along, state, mut out) = ([event[axis]], [u], [0.0]);
    let position = [event[0], event[1], event[2]];
    term.evaluate(&Points::new(axis, &along, position, event[TIME], &state), &mut out);
    out[0]
}

fn value(term: &Term, event: Event) -> f64 {
    value_along(0, term, event, 0.0)
}

fn flux(problem: &Problem, axis: usize, event: Event, u: f64) -> f64 {
    match &problem.directions[axis].convection {
        Convection::Velocity(velocity) => value_along(axis, velocity, event, u) * u,
        Convection::Nonlinear { flux, .. } => value_along(axis, flux, event, u),
    }
}

fn speed(problem: &Problem, axis: usize, event: Event, u: f64) -> f64 {
    let (Convection::Velocity(speed) | Convection::Nonlinear { derivative: speed, .. }) =
        &problem.directions[axis].convection;
    value_along(axis, speed, event, u)
}

fn derivative(function: impl Fn(Event) -> f64, event: Event, coordinate: usize, step: f64) -> f64 {
    let at = |steps: f64| {
        let mut moved = event;
        moved[coordinate] += steps * step;
        function(moved)
    };
    (8.0 * (at(1.0) - at(-1.0)) - at(2.0) + at(-2.0)) / (12.0 * step)
}

/// Evenly scattered points of the domain, at times up to the end or 3, whichever is first.
fn events(problem: &Problem, count: usize) -> impl Iterator<Item = Event> {
    (1..=count).map(|index| {
        let fraction = |prime: f64| (index as f64 * prime.sqrt()).fract();
        let mut event = [0.0, 0.0, 0.0, (0.05 + 0.95 * fraction(5.0)) * problem.end().min(3.0)];
        for (axis, direction) in problem.directions.iter().enumerate() {
            let extent = &direction.extent;
            event[axis] = extent.start + fraction(2.0 + axis as f64) * (extent.end - extent.start);
        }
        event
    })
}

/// The problems whose solution is known all the way through the run.
fn solved() -> impl Iterator<Item = (&'static Problem, &'static Term)> {
    let known = |problem: &&Problem| problem.has_exact(0.777 * problem.end());
    Problem::all()
        .iter()
        .filter(known)
        .filter_map(|problem| Some((problem, problem.exact.as_ref()?)))
}

#[test]
fn exact_solutions_satisfy_their_equations() {
    assert_eq!(solved().count(), 33);
    for (problem, exact) in solved() {
        // Without diffusion a tiny step loses few digits, and keeps the stencil off the kinks.
        let step = if problem.diffusivity > 0.0 { 3e-4 } else { 1e-7 };
        let u = |event| value(exact, event);
        for event in events(problem, 500) {
            let mut residual = derivative(u, event, TIME, step);
            for axis in 0..problem.dimensions() {
                let total_flux = |event| {
                    let slope = derivative(u, event, axis, step);
                    flux(problem, axis, event, u(event)) - problem.diffusivity * slope
                };
                residual += derivative(total_flux, event, axis, step);
            }
            residual -= problem.source.as_ref().map_or(0.0, |source| value(source, event));
            assert!(residual.abs() < 1e-6, "{problem:?} leaves {residual:e} at {event:?}");
        }
    }
}

#[test]
fn exact_solutions_start_from_the_initial_data() {
    for (problem, exact) in solved() {
        for [x, y, z, _] in events(problem, 500) {
            let jump = value(exact, [x, y, z, 1e-13]) - value(&problem.initial, [x, y, z, 0.0]);
            assert!(jump.abs() < 1e-10, "{problem:?} jumps by {jump:e} at {x}, {y}");
        }
    }
}

/// A shock in the wrong place satisfies the equation on both sides, but not the mass balance.
#[test]
fn shocks_move_at_the_speed_that_conserves_mass() {
    for (name, inflow) in [("buckley-leverett", 0.0), ("traffic-jam", 0.4 * 0.6)] {
        let problem = Problem::named(name).unwrap();
        let initial = problem.initial(200).unwrap().mass();
        for time in [0.3, 0.6, 1.0].map(|fraction| fraction * problem.end()) {
            let gained = problem.exact(200, time).unwrap().unwrap().mass() - initial;
            assert!((gained - inflow * time).abs() < 1e-7, "{name} gains {gained} by {time}");
        }
    }
}

#[test]
fn stated_speeds_are_the_largest_and_are_the_slope_of_the_flux() {
    for problem in Problem::all() {
        let initial = problem.initial(100).unwrap();
        for (axis, direction) in problem.directions.iter().enumerate() {
            let mut largest: f64 = 0.0;
            for (index, mut event) in events(problem, 4000).enumerate() {
                if index % 2 == 0 {
                    event[TIME] = 0.0;
                }
                let u = initial.min() + (initial.max() - initial.min()) * index as f64 / 3999.0;
                let speed = speed(problem, axis, event, u);
                let rise =
                    flux(problem, axis, event, u + 1e-6) - flux(problem, axis, event, u - 1e-6);
                assert!((rise / 2e-6 - speed).abs() < 1e-7, "{problem:?} at u = {u}");
                largest = largest.max(speed.abs());
            }
            let is_still = largest == 0.0 && direction.largest_speed == 0.0;
            let ratio = if is_still { 1.0 } else { largest / direction.largest_speed };
            assert!((0.97..=1.0 + 1e-12).contains(&ratio), "{problem:?}, axis {axis}: {ratio}");
        }
    }
}

#[test]
fn terms_have_the_same_value_along_either_axis() {
    for problem in Problem::all().iter().filter(|problem| problem.dimensions() == 2) {
        let velocities = problem.directions.iter().map(|direction| match &direction.convection {
            Convection::Velocity(term) | Convection::Nonlinear { flux: term, .. } => term,
        });
        for term in velocities.chain(&problem.source).chain([&problem.initial]) {
            for event in events(problem, 50) {
                let [x, y] = [0, 1].map(|axis| value_along(axis, term, event, 0.3));
                assert!((x - y).abs() < 1e-13, "{problem:?} at {event:?}: {x} and {y}");
            }
        }
    }
}
