//! Every named tableau against its published properties.

use timestepping::{Error, Tableau};

#[test]
fn each_tableau_meets_the_conditions_of_its_order_and_no_higher() {
    let orders = Tableau::NAMES.iter().map(|name| Tableau::named(name).unwrap().order());
    assert_eq!(orders.collect::<Vec<_>>(), [1, 3, 4, 4, 1, 2, 2, 2, 3, 3, 3, 4]);
}

/// One step for u' = z u, all of it implicit.
fn amplification(tableau: &Tableau, z: f64) -> f64 {
    let mut stages = Vec::new();
    for row in 0..=tableau.stages() {
        let known: f64 = (0..row).map(|s| tableau.implicit_entry(row, s) * z * stages[s]).sum();
        stages.push((1.0 + known) / (1.0 - z * tableau.implicit_entry(row, row)));
    }
    stages[tableau.stages()]
}

#[test]
fn only_two_pairs_are_not_l_stable() {
    let pairs = Tableau::NAMES.iter().filter_map(|name| Tableau::named(name));
    let undamped =
        pairs.filter(|pair| pair.is_implicit() && amplification(pair, -1e7).abs() > 1e-5);
    assert_eq!(
        undamped.map(|pair| pair.name().to_owned()).collect::<Vec<_>>(),
        ["imex122", "imex233"]
    );
}

#[test]
fn imex343_has_the_printed_digits() {
    let tableau = Tableau::imex343();
    for (row, stage, printed) in
        [(2, 0, 0.321279), (2, 1, 0.396654), (3, 0, -0.105858), (3, 2, 0.552929)]
    {
        assert!((tableau.explicit_entry(row, stage) - printed).abs() < 1e-6);
    }
}

#[test]
fn stability_limits_are_the_known_ones() {
    let limits = [
        (Tableau::ssprk3(), 1.43, 1.0),
        (Tableau::rk4(), 1.73, 0.0),
        (Tableau::ssprk104(), 3.08, 6.0),
    ];
    for (tableau, courant, ssp) in limits {
        assert!((tableau.stable_courant() - courant).abs() < 0.02, "{}", tableau.stable_courant());
        assert!((tableau.ssp_coefficient() - ssp).abs() < 0.01);
    }
}

#[test]
fn bad_tableaux_are_refused_by_cause() {
    let explicit =
        |rows: &[&[f64]], weights: &[f64]| Tableau::explicit("bad", rows, weights).unwrap_err();
    assert_eq!(explicit(&[], &[]), Error::Shape);
    assert_eq!(explicit(&[&[]], &[0.9]), Error::Inconsistent);
    assert_eq!(explicit(&[&[], &[f64::NAN]], &[0.5, 0.5]), Error::NotFinite);
    assert_eq!(explicit(&[&[], &[0.5, 0.5]], &[0.5, 0.5]), Error::NotTriangular { row: 1 });
    let pair =
        Tableau::imex("bad", (&[&[], &[1.0]], &[1.0, 0.0]), (&[&[], &[0.0, 0.5]], &[0.0, 1.0]));
    assert_eq!(pair, Err(Error::StageTimes { row: 1 }));
}
