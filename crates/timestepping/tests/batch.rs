//! A batch gives each system the solution that it would have alone, which is also faer's.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use timestepping::{BandBatch, BandMatrix, BandSolver, Error, PivotedBatch};

/// An unsymmetric diffusion matrix whose coefficient varies along the line.
fn diffusion(size: usize, stiffness: f64, is_cyclic: bool) -> BandMatrix {
    let row = |index: usize| {
        let local = stiffness * (1.5 + (index as f64 + stiffness).sin());
        let mut row = [2.0, -27.0, 265.0, -490.0, 275.0, -27.0, 2.0].map(|w| -local * w / 180.0);
        row[3] += 1.0;
        row
    };
    BandMatrix::from_rows((0..size).map(row), is_cyclic)
}

/// Solves for `count` lines, and checks each against its matrix, a lone solver and faer.
fn check(batch: &mut BandBatch, matrices: &[BandMatrix], count: usize) {
    let matrix = |line: usize| &matrices[line.min(matrices.len() - 1)];
    let right = |line: usize| -> Vec<f64> {
        (0..matrix(line).size()).map(|row| (2.3 * row as f64 + line as f64).cos()).collect()
    };
    let mut lines: Vec<_> = (0..count).map(right).collect();
    batch.factor(&matrices.iter().collect::<Vec<_>>()).unwrap();
    batch.solve(&mut lines.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>()).unwrap();
    let (mut pivoted, mut by_faer) =
        (PivotedBatch::default(), Vec::from_iter((0..count).map(right)));
    pivoted.factor(&matrices.iter().collect::<Vec<_>>()).unwrap();
    pivoted.solve(&mut by_faer.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>()).unwrap();
    for (ours, faers) in lines.concat().into_iter().zip(by_faer.concat()) {
        assert!((ours - faers).abs() < 1e-12, "{ours} against {faers}");
    }
    for (line, solution) in lines.iter().enumerate() {
        let (mut single, mut alone) = (BandSolver::default(), right(line));
        for (row, right) in alone.iter().enumerate() {
            let product: f64 = matrix(line).entries(row).map(|(at, a)| a * solution[at]).sum();
            assert!((product - right).abs() < 1e-11, "line {line}, row {row}");
        }
        single.factor(matrix(line)).unwrap();
        single.solve(&mut alone).unwrap();
        assert_eq!(solution, &alone, "line {line}");
    }
}

/// Most are rings of the `common` size or are open, and a few need pivoting.
fn matrices() -> impl Strategy<Value = Vec<BandMatrix>> {
    (5..40_usize, any::<bool>()).prop_flat_map(|(common, is_cyclic)| {
        let matrix = (5..40_usize, -3.0..2.0, 0..12).prop_map(move |(size, exponent, oddity)| {
            let size = if is_cyclic && oddity != 0 { common } else { size };
            let mut matrix = diffusion(size, 10_f64.powf(exponent), is_cyclic != (oddity == 1));
            if oddity == 2 {
                matrix = diffusion(size, 1.0, is_cyclic);
                matrix.diagonals[3][0] = 1e-14;
            }
            matrix
        });
        prop::collection::vec(matrix, 1..11)
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_mixture_is_solved_as_if_alone(first in matrices(), second in matrices()) {
        let mut batch = BandBatch::default();
        check(&mut batch, &first, first.len());
        check(&mut batch, &second, second.len());
    }

    #[test]
    fn one_matrix_serves_any_number_of_lines(matrices in matrices(), count in 0..20_usize) {
        check(&mut BandBatch::default(), &matrices[..1], count);
    }
}

#[test]
fn the_scale_of_a_ring_does_not_matter() {
    let solved = |scale: f64| {
        let mut matrix = diffusion(500, 0.01, true);
        matrix.diagonals.iter_mut().flatten().for_each(|entry| *entry *= scale);
        let (mut solver, mut values) = (BandSolver::default(), vec![scale; 500]);
        solver.factor(&matrix).unwrap();
        solver.solve(&mut values).unwrap();
        values
    };
    for scale in [1e-150, 1.0, 1e150] {
        assert!(solved(scale).iter().all(|value| (value - 1.0).abs() < 1e-14), "{scale}");
    }
}

#[test]
fn misfits_are_errors() {
    let (mut batch, good) = (BandBatch::default(), diffusion(12, 1.0, true));
    let mut values = [[1.0; 12]; 3];
    let mut lines = values.each_mut().map(|line| &mut line[..]);
    batch.factor(&[&good; 3]).unwrap();
    assert_eq!(batch.solve(&mut lines[..2]), Err(Error::Length));

    let mut ragged = good.clone();
    ragged.diagonals[1].pop();
    assert_eq!(batch.factor(&[&good, &ragged, &good]), Err(Error::Diagonals));
    let singular = BandMatrix::from_rows([[f64::NAN; 7]; 12], true);
    assert_eq!(batch.factor(&[&good, &singular, &good]), Err(Error::Singular));
    // The factors from before a failure must not pass for the new ones.
    assert_eq!(batch.solve(&mut lines), Err(Error::Length));
}
