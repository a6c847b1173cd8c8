//! Terms that are computed from the solution.

use std::f64::consts::TAU;

use elrkfv::{
    CoupledSystem, Coupling, Engine, Error, Failure, Field, Flux, Solver, SolverBuilder, System,
    Term,
};

use crate::common::*;

/// Burgers' equation with viscosity, as transport by the velocity u/2.
fn burgers_by_coupling(choose: impl Fn(SolverBuilder) -> SolverBuilder) -> CoupledSystem {
    let velocity =
        Coupling::new(&[0], |fields, _| Ok(fields[0].values().iter().map(|u| u / 2.0).collect()));
    let builder =
        Solver::builder(ring().flux(0, Flux::linear(velocity.term())).diffusivity(0.2), wave());
    CoupledSystem::new([("u", choose(builder))], [velocity]).unwrap()
}

fn wave() -> Field {
    Field::average(&line(0.0..TAU, 256), |[x]| 0.5 + 0.5 * x.sin()).unwrap()
}

fn error(mut coupled: CoupledSystem) -> f64 {
    let exact =
        solve(Solver::builder(ring().flux(0, burgers()).diffusivity(0.2), wave()).step(2e-3), 1.5);
    coupled.advance_to(1.5).unwrap();
    let species = coupled.system().species()[0];
    assert_below("mass", (species.mass() - species.progress().mass().initial).abs(), 1e-12);
    gap(species.field(), exact.field())
}

#[test]
fn the_order_in_time_is_four_on_both_engines() {
    for engine in [Engine::Lines, Engine::Unsplit] {
        assert_order(engine.name(), 3.5, 12, |steps| {
            error(burgers_by_coupling(|builder| builder.engine(engine).step(1.5 / steps as f64)))
        });
    }
}

#[test]
fn with_no_step_given_errors_set_the_cycles() {
    assert_below("error", error(burgers_by_coupling(|builder| builder)), 1e-5);
    assert_below("error", error(burgers_by_coupling(|builder| builder.tolerance(1e-7))), 1e-7);
}

#[test]
fn a_coupling_that_fails_or_gives_nonsense_leaves_the_last_good_state() {
    type Compute = fn() -> Result<Vec<f64>, Failure>;
    let late: [Compute; 3] = [
        || Err(Failure::new(std::io::Error::other("no signal"))),
        || Ok(vec![f64::NAN]),
        || Ok(vec![1.0; 2]),
    ];
    for (late, words) in late.into_iter().zip(["no signal", "not finite", "2 values for 1"]) {
        let source =
            Coupling::new(&[], move |_, time| if time > 1.0 { late() } else { Ok(vec![1.0]) });
        let mut coupled = CoupledSystem::new(
            [("", Solver::builder(ring().source(source.term()), wave()))],
            [source],
        )
        .unwrap();
        coupled.advance_to(1.0).unwrap();
        let error: Error = coupled.advance_to(2.0).unwrap_err();
        assert!(error.to_string().contains(words) && coupled.time() == 1.0, "{error}");
        assert_below("mass", (coupled.system().species()[0].mass() - 1.5 * TAU).abs(), 1e-12);
    }
}

#[test]
fn a_coupling_that_blows_up_stops_near_its_time() {
    let source = Coupling::new(&[], |fields, _| Ok(vec![(fields[0].mass() / TAU).powi(2)]));
    let initial = Field::average(&line(0.0..TAU, 8), |[_]| 1.0).unwrap();
    let mut coupled = CoupledSystem::new(
        [("", Solver::builder(ring().source(source.term()), initial))],
        [source],
    )
    .unwrap();
    assert!(!coupled.advance_to(2.0).unwrap_err().is_bad_input());
    assert_below("time", (coupled.time() - 1.0).abs(), 1e-3);
}

/// The mean of u at t = 10, from `level`, under a `source` of that mean and of time.
fn mean_under(level: f64, source: fn(f64, f64) -> f64) -> Result<f64, Error> {
    let source = Coupling::new(&[], move |fields, time| Ok(vec![source(fields[0].mass(), time)]));
    let initial = Field::average(&line(0.0..1.0, 8), |[_]| level).unwrap();
    let mut coupled = CoupledSystem::new(
        [("", Solver::builder(ring().source(source.term()), initial))],
        [source],
    )?;
    coupled.advance_to(10.0).map(|()| coupled.system().species()[0].mass())
}

#[test]
fn pulses_jumps_and_a_start_from_nothing_are_followed() {
    let pulse = mean_under(1.0, |mean, t| 2.0 * mean * indicator(5.0 < t && t < 5.5)).unwrap();
    assert_below("pulse", (pulse - 1.0_f64.exp()).abs(), 1e-3);
    let wave = mean_under(0.0, |_, t| 1.0 - t.cos()).unwrap();
    assert_below("wave", (wave - 10.0 + 10.0_f64.sin()).abs(), 1e-4);
    let thermostat = mean_under(0.0, |mean, _| indicator(mean < 0.5)).unwrap();
    assert_below("thermostat", (thermostat - 0.5).abs(), 1e-4);
}

#[test]
fn a_coupling_is_refused_by_whatever_does_not_compute_it() {
    let [own, other] = [(); 2].map(|()| Coupling::new(&[], |_, _| Ok(vec![1.0])));
    let is_refused = |outcome: Result<(), Error>| {
        outcome.is_err_and(|error| error.to_string().contains("CoupledSystem"))
    };
    for equation in [ring().source(own.term()), ring().flux(0, Flux::linear(own.term()))] {
        let builder = || Solver::builder(equation.clone(), wave());
        assert!(is_refused(builder().build().map(drop)));
        assert!(is_refused(System::new([("u", builder())]).map(drop)));
        assert!(is_refused(CoupledSystem::new([("u", builder())], [other.clone()]).map(drop)));
        // Nor may a later solver read the values that a coupled run has left behind.
        CoupledSystem::new([("u", builder())], [own.clone()]).unwrap().advance_to(0.1).unwrap();
        assert!(is_refused(builder().build().map(drop)));
    }
}

#[test]
fn a_cfl_number_follows_a_flow_that_quickens_or_slows() {
    let speeds: [fn(f64) -> f64; 3] = [|t| 1.0 + 8.0 * t, |t| 9.0 - 8.0 * t, |t| 10.0 * t];
    for speed in speeds {
        let idle = Coupling::new(&[], |_, _| Ok(vec![0.0]));
        let flow = Flux::linear(Term::new(move |[_], t| speed(t)));
        let builder = Solver::builder(ring().flux(0, flow).source(idle.term()), wave()).cfl(2.0);
        let mut coupled = CoupledSystem::new([("u", builder)], [idle]).unwrap();
        coupled.advance_to(1.0).unwrap();
        // Each flow covers a distance of 5.
        let species = coupled.system().species()[0];
        let mean_cfl = 5.0 / (TAU / 256.0) / species.progress().steps() as f64;
        assert!((1.4..2.2).contains(&mean_cfl), "{mean_cfl}");
        let exact = Field::average(species.field().grid(), |[x]| 0.5 + 0.5 * (x - 5.0).sin());
        assert_below("error", gap(species.field(), &exact.unwrap()), 1e-8);
    }
}

#[test]
fn a_restored_run_forgets_the_cycles_before() {
    let new = || {
        let source = Coupling::new(&[], |fields, _| Ok(vec![fields[0].mass().powi(2)]));
        let initial = Field::average(&line(0.0..1.0, 8), |[_]| 1.0).unwrap();
        CoupledSystem::new([("", Solver::builder(ring().source(source.term()), initial))], [source])
            .unwrap()
    };
    let [mut fresh, mut restored] = [new(), new()];
    // Toward the blow-up at t = 1 the cycles are very short.
    restored.advance_to(0.999).unwrap();
    restored.restore(fresh.system().states()).unwrap();
    [&mut fresh, &mut restored].into_iter().for_each(|each| each.advance_to(0.5).unwrap());
    assert_eq!(restored.system().states(), fresh.system().states());
}
