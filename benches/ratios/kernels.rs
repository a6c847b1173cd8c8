//! The kernels, each against the plain way of doing its job.

use std::hint::black_box;

use faer::linalg::solvers::Solve;
use faer::sparse::{SparseColMat, Triplet};
use faer::{Mat, Side};
use timestepping::{BandMatrix, BandSolver};
use weno_ao::{Order, Polynomials, Weno};

use crate::{Ratios, Work, timed};

const CELLS: usize = 400;
const LINES: usize = 256;

/// The time of one `pass` on each of many lines.
fn on_lines<'a>(mut pass: impl FnMut() + 'a) -> Work<'a> {
    Box::new(move || timed(|| (0..LINES).for_each(|_| pass())))
}

pub(crate) fn reconstruction(ratios: &mut Ratios) {
    for order in [Order::Ao53, Order::Ao753] {
        let weno = Weno::new(order).with_scale(2.0);
        let averages: Vec<f64> =
            (0..CELLS + 2 * order.radius()).map(|cell| (0.05 * cell as f64).sin()).collect();
        let (mut singles, mut row) = (Vec::new(), Polynomials::default());
        let scalar = on_lines(|| {
            singles.clear();
            for stencil in black_box(&averages).windows(order.width()) {
                // Hiding each stencil keeps the compiler from vectorising this loop itself.
                singles.push(weno.cell(black_box(stencil)).unwrap());
            }
        });
        let vector = on_lines(|| weno.reconstruct(black_box(&averages), &mut row).unwrap());
        let name = format!("{}, {LINES} lines of {CELLS}", order.name());
        ratios.compare(&name, "at least 3", [("scalar", scalar), ("SIMD", vector)]);
    }
}

/// faer gets its best case: a symmetric matrix, and all the lines at once.
pub(crate) fn band_systems(ratios: &mut Ratios) {
    let row = [0.0, 1.0, -16.0, 31.0, -16.0, 1.0, 0.0];
    let mut matrix = BandMatrix::default();
    (matrix.rows, matrix.is_cyclic) = (vec![row; CELLS], true);
    let in_row = |row| {
        matrix
            .entries(row)
            .filter(|entry| entry.1 != 0.0)
            .map(move |(column, value)| Triplet::new(row, column, value))
    };
    let entries: Vec<_> = (0..CELLS).flat_map(in_row).collect();
    let sparse = SparseColMat::<usize, f64>::try_new_from_triplets(CELLS, CELLS, &entries).unwrap();
    let mut band = BandSolver::default();

    let by_faer = on_lines(|| drop(black_box(sparse.sp_cholesky(Side::Lower))));
    let by_band = on_lines(|| band.factor(black_box(&matrix)).unwrap());
    ratios.compare("periodic factorisations", "", [("faer", by_faer), ("band kernel", by_band)]);

    let cholesky = sparse.sp_cholesky(Side::Lower).unwrap();
    let right = Mat::from_fn(CELLS, LINES, |cell, line| ((cell + line) as f64).sin());
    let by_faer = Box::new(|| {
        let mut lines = right.clone();
        timed(|| cholesky.solve_in_place(&mut lines))
    });
    let by_band = Box::new(|| {
        let mut lines = right.clone();
        timed(|| (0..LINES).for_each(|line| band.solve(lines.col_as_slice_mut(line)).unwrap()))
    });
    ratios.compare("periodic solves", "", [("faer", by_faer), ("band kernel", by_band)]);
}
