//! The kernels, each against the plain way of doing its job.

use std::hint::black_box;

use aims::Aim;
use timestepping::{BandBatch, BandMatrix, BandSolver, PivotedBatch};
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
        ratios.compare(&name, Some(Aim::AtLeast(3.0)), [("scalar", scalar), ("SIMD", vector)]);
    }
}

/// faer runs as it does in the published scheme: with its memory kept, with no symbolic analysis, and
/// with all the lines given at once. The band kernel takes them one by one.
pub(crate) fn band_systems(ratios: &mut Ratios) {
    let row = [0.0, 1.0, -16.0, 31.0, -16.0, 1.0, 0.0];
    let matrix = BandMatrix::from_rows([row; CELLS], true);
    let (mut faer, mut band) = (PivotedBatch::default(), BandSolver::default());
    // A filter on the command line may leave the first pair out, and the second needs its factors.
    faer.factor(&[&matrix]).unwrap();
    band.factor(&matrix).unwrap();

    let by_faer = on_lines(|| faer.factor(&[black_box(&matrix)]).unwrap());
    let by_band = on_lines(|| band.factor(black_box(&matrix)).unwrap());
    ratios.compare("periodic factorisations", None, [("faer", by_faer), ("band kernel", by_band)]);

    let right: Vec<f64> = (0..CELLS * LINES).map(|index| (index as f64).sin()).collect();
    let by_faer = Box::new(|| {
        let mut values = right.clone();
        let mut lines: Vec<_> = values.chunks_mut(CELLS).collect();
        timed(|| faer.solve(&mut lines).unwrap())
    });
    let by_band = Box::new(|| {
        let mut values = right.clone();
        timed(|| values.chunks_mut(CELLS).for_each(|line| band.solve(line).unwrap()))
    });
    ratios.compare("periodic solves", None, [("faer", by_faer), ("band kernel", by_band)]);
}

/// Each line has its own matrix, which is used once, as on moving cells; or all share one.
pub(crate) fn batches(ratios: &mut Ratios) {
    let matrices: [_; BandBatch::LINES] = std::array::from_fn(|line| {
        let row = |cell: usize| {
            let d = 1.5 + ((cell + line) as f64).sin();
            [0.0, d, -16.0 * d, 1.0 + 30.0 * d, -16.0 * d, d, 0.0]
        };
        BandMatrix::from_rows((0..CELLS).map(row), true)
    });
    let right: Vec<f64> = (0..CELLS * LINES).map(|index| (index as f64).sin()).collect();
    for (name, is_shared) in [("systems that differ", false), ("systems that are alike", true)] {
        let (mut single, mut batch) = (BandSolver::default(), BandBatch::default());
        single.factor(&matrices[0]).unwrap();
        batch.factor(&[&matrices[0]]).unwrap();
        let one_by_one = Box::new(|| {
            let mut lines = right.clone();
            timed(|| {
                for (line, matrix) in lines.chunks_mut(CELLS).zip(matrices.iter().cycle()) {
                    if !is_shared {
                        single.factor(matrix).unwrap();
                    }
                    single.solve(line).unwrap();
                }
            })
        });
        let batched = Box::new(|| {
            let mut values = right.clone();
            let mut lines: Vec<_> = values.chunks_mut(CELLS).collect();
            timed(|| {
                for lines in lines.chunks_mut(BandBatch::LINES) {
                    if !is_shared {
                        batch.factor(&matrices.each_ref()).unwrap();
                    }
                    batch.solve(lines).unwrap();
                }
            })
        });
        ratios.compare(name, None, [("one by one", one_by_one), ("batched", batched)]);
    }
}
