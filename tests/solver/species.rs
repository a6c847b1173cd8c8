//! The settings of species that are solved together.

use std::f64::consts::TAU;

use elrkfv::{
    Engine, Error, Field, Flux, Reconstruction, Solver, SolverBuilder, System, Tableau, Term,
};

use crate::common::*;

/// A parent that decays into a daughter in one flow. Only the daughter's settings are chosen.
fn chain(choose: impl Fn(SolverBuilder) -> SolverBuilder) -> Result<System, Error> {
    let species = |sign: f64, height: f64| {
        let source = Term::of_species([0], move |[parent], [_], _| sign * parent);
        let equation = ring().flux(0, Flux::linear(1.0)).diffusivity(0.1).source(source);
        let wave = Field::average(&line(0.0..TAU, 64), |[x]| height * (2.0 + x.sin())).unwrap();
        Solver::builder(equation, wave).end(1.0)
    };
    System::new([("parent", species(-1.0, 1.0)), ("daughter", choose(species(1.0, 0.0)))])
}

#[test]
fn a_later_species_has_the_scheme_that_it_names() {
    assert_eq!(chain(|builder| builder).unwrap().species()[1].scheme().engine(), Engine::Unsplit);
    let named = |builder: SolverBuilder| {
        builder.integrator(Tableau::imex443()).reconstruction(Reconstruction::Ao753)
    };
    let mut system = chain(named).unwrap();
    system.advance_to(1.0).unwrap();
    let daughter = system.species()[1];
    let scheme = daughter.scheme();
    assert_eq!(
        (scheme.engine(), scheme.integrator(), scheme.reconstruction()),
        (Engine::Lines, &Tableau::imex443(), Reconstruction::Ao753)
    );
    let exact = |[x]: [f64; 1]| -(-1.0_f64).exp_m1() * (2.0 + (-0.1_f64).exp() * (x - 1.0).sin());
    let exact = Field::average(daughter.field().grid(), exact).unwrap();
    assert_below("error", gap(daughter.field(), &exact), 1e-4);
}

#[test]
fn a_hook_on_a_later_species_is_refused_as_on_the_first() {
    let error = chain(|builder| builder.before_sweep(|_| {})).unwrap_err();
    assert!(error.to_string().contains("a hook"), "{error}");
}
