//! Runs the examples with storage, species or a shaped domain against what is known of their answers.

use crate::parse_in;
use case::{Case, examples};
use elrkfv::{Field, System};
use std::f64::consts::{LN_2, PI};
use std::path::Path;

fn example(name: &str) -> Case {
    let example = examples().iter().find(|example| example.name() == name).unwrap();
    parse_in(Path::new(""), example.text(), &[]).unwrap()
}

/// Also checks that there is no warning, and that each mass budget closes.
fn run(name: &str) -> (Case, System) {
    let case = example(name);
    let mut system = case.system().unwrap();
    case.frame_times().iter().for_each(|&time| system.advance_to(time).unwrap());
    for species in system.species() {
        assert_eq!(species.warnings(), [""; 0]);
        let budget = species.progress().mass();
        let parts = [budget.initial, budget.boundary, budget.source, budget.bounds];
        let gap = species.mass() - parts.iter().sum::<f64>();
        let size: f64 = parts.iter().map(|part| part.abs()).sum();
        assert!(case.is_steady() || gap.abs() <= 1e-11 * size, "the budget is out by {gap}");
    }
    (case, system)
}

fn first(system: &System) -> &Field {
    system.species()[0].field()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, relative: f64) {
    assert!((found / expected - 1.0).abs() <= relative, "{found} is not {expected}");
}

/// The greatest error against `exact`, and the mean one.
fn errors(name: &str) -> (f64, f64) {
    let (case, system) = run(name);
    let exact = case.exact_of(0, case.end()).unwrap().unwrap();
    let norms = first(&system).distance(&exact).unwrap();
    let volume = case.grid().relative_volumes().iter().sum::<f64>() * case.grid().cell_volume();
    (norms.linf, norms.l1 / volume)
}

#[test]
fn decay_chain() {
    let (case, system) = run("decay-chain");
    let sources = system.species().into_iter().map(|species| species.progress().mass().source);
    assert!(sources.sum::<f64>().abs() < 1e-11 * 0.006 * case.end());
    // Well behind its front the first species is steady, and falls exponentially.
    let (speed, dispersion, decay) = (0.2, 1.0, LN_2 / 365.0);
    let slope = (speed - (speed * speed + 4.0 * dispersion * decay).sqrt()) / (2.0 * dispersion);
    let inlet = 0.1 * speed / (speed - dispersion * slope);
    let average = inlet * ((slope * 51.0).exp() - (slope * 48.0).exp()) / (3.0 * slope);
    assert_near(first(&system).values()[16], average, 1e-4);
}

#[test]
fn gray_scott() {
    let (_, system) = run("gray-scott");
    // The means from a Fourier method on 96 x 96 points, with 6,000 steps of RK4.
    for (species, mean) in system.species().into_iter().zip([0.79721, 0.068455]) {
        assert_near(species.mass() / (0.64 * 0.64), mean, 1e-2);
    }
}

#[test]
fn wall_in_fire() {
    let (_, system) = run("wall-in-fire");
    // From second-order finite volumes on 480 and 960 cells, extrapolated.
    for (cell, expected) in [(0, 911.331), (19, 313.377), (20, 190.081), (119, 41.721)] {
        assert_near(first(&system).values()[cell], expected, 1e-4);
    }
}

#[test]
fn carbon_filter() {
    let (_, system) = run("carbon-filter");
    assert_near(system.species()[0].mass(), 0.4 * 10.0 + 450.0 * 80.0 * 5.0 / 6.0, 1e-4);
    // The front is a few centimetres thick, and half way after half of its 500 hours.
    let mut system = example("carbon-filter").system().unwrap();
    system.advance_to(250.0).unwrap();
    let values = first(&system).values();
    assert!(values[80] > 9.9 && values[110] < 0.01, "{} {}", values[80], values[110]);
}

#[test]
fn groundwater_mound() {
    let (greatest, mean) = errors("groundwater-mound");
    assert!(greatest < 3e-4 && mean < 1e-5, "{greatest} {mean}");
}

#[test]
fn fibre_plate() {
    let (greatest, _) = errors("fibre-plate");
    assert!(greatest < 1e-2, "{greatest}");
}

#[test]
fn boiled_egg() {
    let (greatest, _) = errors("boiled-egg");
    assert!(greatest < 1e-3, "{greatest}");
}

#[test]
fn taylor_dispersion() {
    let (case, late) = run("taylor-dispersion");
    let mut early = case.system().unwrap();
    early.advance_to(50.0).unwrap();
    let (grid, volumes) = (case.grid(), case.grid().relative_volumes());
    let variance = |system: &System| {
        let [salt, first, second] = [0, 1, 2].map(|moment| {
            let (integrand, cells) =
                (&case.integrals()[moment].1, first(system).values().iter().enumerate());
            cells
                .map(|(cell, &u)| volumes[cell] * integrand.at(u, grid.centre(cell), 0.0))
                .sum::<f64>()
        });
        second / salt - (first / salt).powi(2)
    };
    let (diffusivity, peclet) = (1.5e-9, 2e-4 * 2.5e-4 / 1.5e-9);
    let found = (variance(&late) - variance(&early)) / (2.0 * 100.0);
    assert_near(found, diffusivity * (1.0 + peclet * peclet / 48.0), 1e-3);
}

#[test]
fn ash_cloud() {
    let (_, system) = run("ash-cloud");
    // A day's eruption, less what has settled since. A little leaves to the north.
    let airborne = 2e4 * 5.0 * 86400.0 * (1.0 - (-0.2_f64).exp()) * (-1.0_f64).exp();
    assert_near(system.species()[0].mass(), airborne, 2e-2);
    assert!(first(&system).min() >= 0.0);
}

#[test]
fn rotating_disc() {
    let (case, system) = run("rotating-disc");
    // Next to the disc the profile is straight, and its slope gives Levich's flux.
    let slope = first(&system).values()[0] / case.grid().centre(0)[0];
    let (shear, gamma_of_four_thirds) =
        (0.51 * (2.0 * PI * 1600.0 / 60.0).powf(1.5) / 1e-3, 0.892_979_511_569_249);
    assert_near(slope, 5.0 * (shear / (3.0 * 7e-10)).cbrt() / gamma_of_four_thirds, 1e-4);
}

#[test]
fn chimney() {
    let (_, system) = run("chimney");
    // The shape factor of two squares with sides as 2 to 1. The flue's corners are singular.
    let loss = system.species()[0].steady_state().unwrap().solid;
    assert_near(loss, 10.234 * 0.7 * 170.0, 5e-3);
}

#[test]
fn soil_infiltration() {
    let (_, system) = run("soil-infiltration");
    let (soil, values) = (system.species()[0], first(&system).values());
    // Behind the front the rain falls by gravity alone, at the head whose conductivity is its rate.
    assert_near(values[0], -4.7433, 2e-3);
    assert_near(soil.mass() - soil.progress().mass().initial, 20.0, 1e-4);
    // Far ahead of it the water table has not moved.
    assert_near(values[189], 9.5, 1e-3);
}

#[test]
fn voltammogram() {
    let case = example("voltammogram");
    let (mut system, mut charges) = (case.system().unwrap(), Vec::new());
    for time in case.frame_times() {
        system.advance_to(*time).unwrap();
        charges.push(96485.0 * system.species()[1].mass());
    }
    // The peak current of a reversible couple, by Randles and Ševčík.
    let peak = charges.windows(2).map(|pair| (pair[1] - pair[0]) / 0.05).fold(0.0, f64::max);
    assert_near(peak, 0.4463 * 96485.0 * 1e-6 * (38.92 * 0.1 * 1e-5_f64).sqrt(), 3e-3);
}
