//! The coarse rows of the paper's tables.

use std::collections::BTreeSet;

use problems::{FixedRun, Problem, PublishedRow};

#[test]
fn the_table_is_complete() {
    let rows = PublishedRow::all();
    let names: BTreeSet<_> = rows.iter().map(|row| row.run().problem().name()).collect();
    assert_eq!((rows.len(), names.len()), (136, 15));
}

#[test]
fn coarse_rows_are_met() {
    let is_coarse = |run: &FixedRun| match run.problem().dimensions() {
        1 => run.cells() <= 200,
        _ => run.cells() == 50 || (run.cells() == 100 && run.cfl() > 1.0),
    };
    let mut missed = Vec::new();
    for row in PublishedRow::all().iter().filter(|row| is_coarse(row.run())) {
        let run = row.run();
        let errors = if run.problem().has_exact(run.end()) {
            run.errors().unwrap()
        } else {
            // The paper's reference takes a minute. This one is far closer to it than these rows.
            let finer = FixedRun::new(run.problem(), run.integrator().clone(), 100, 0.1);
            let solution = run.solve().unwrap();
            solution.distance(&finer.solve().unwrap().coarsen(solution.grid()).unwrap()).unwrap()
        };
        if !row.is_met_by(&errors) {
            let (name, cells, cfl) = (run.problem().name(), run.cells(), run.cfl());
            missed.push(format!("{name}, {cells}, CFL {cfl}: {errors:?} over {:?}", row.limits()));
        }
    }
    assert!(missed.is_empty(), "{missed:#?}");
}

#[test]
fn a_worse_run_does_not_meet_a_row() {
    let row = &PublishedRow::all()[0];
    let coarser = FixedRun::new(row.run().problem(), row.run().integrator().clone(), 25, 8.0);
    assert!(!row.is_met_by(&coarser.errors().unwrap()));
}

#[test]
fn names_are_unique_and_bad_requests_are_refused() {
    let names: BTreeSet<_> = Problem::all().iter().map(Problem::name).collect();
    assert_eq!(names.len(), Problem::all().len());
    assert!(Problem::named("swirl").is_none());
    let swirl = Problem::named("swirl-2d").unwrap();
    assert!(swirl.exact(20, 0.75).unwrap().is_none());
    assert!(swirl.initial(0).is_err());
}
