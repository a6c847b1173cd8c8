//! Centre lines and batches, against plain Gauss lines taken one by one.

use std::f64::consts::TAU;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use mesh::{Axis, Extension, Field, Grid};
use splitting::{Across, LineOperator, Sweeper};
use weno_ao::{Order, Weno};

/// Adds to u its square times a function of the line's position, and tallies the mean gain.
struct Grow<F> {
    rate: F,
    batch: usize,
    lines: AtomicUsize,
}

impl<F: Fn([f64; 3]) -> f64 + Sync> LineOperator<1> for Grow<F> {
    type Scratch = ();
    type Error = ();

    fn apply(
        &self,
        at: [f64; 3],
        old: &[f64],
        new: &mut [f64],
        _: &mut (),
    ) -> Result<[f64; 1], ()> {
        self.lines.fetch_add(1, Relaxed);
        let gain = |u: &f64| (self.rate)(at) * u * u;
        new.iter_mut().zip(old).for_each(|(new, old)| *new = old + gain(old));
        Ok([old.iter().map(gain).sum::<f64>() / old.len() as f64])
    }

    fn batch(&self) -> usize {
        self.batch
    }
}

struct Sweep<'a> {
    old: &'a Field,
    axis: usize,
    end: Extension,
    is_smooth: bool,
    batch: usize,
}

impl Sweep<'_> {
    /// The result, and the lines advanced for each line of cells.
    fn run(&self, rate: impl Fn([f64; 3]) -> f64 + Sync) -> (Field, f64) {
        let (grid, mut new) = (self.old.grid(), Vec::new());
        let across = Across::new(Weno::new(Order::Ao753).with_scale(2.0), [[self.end; 2]; 3])
            .smooth_along([self.is_smooth; 3]);
        let grow = Grow { rate, batch: self.batch, lines: AtomicUsize::new(0) };
        let [tally] = Sweeper::new(grid)
            .sweep(self.axis, &across, &grow, self.old.values(), &mut new)
            .unwrap();
        let new = Field::new(grid.clone(), new).unwrap();
        assert!((tally * TAU / (new.mass() - self.old.mass()) - 1.0).abs() < 1e-12);
        (new, (grow.lines.into_inner() * grid.shape()[self.axis]) as f64 / grid.cells() as f64)
    }
}

fn grid(shape: &[usize]) -> Grid {
    Grid::new(shape.iter().map(|&cells| Axis::new(0.0..TAU, cells))).unwrap()
}

#[test]
fn centre_lines_are_eighth_order_on_every_axis_and_far_fewer() {
    for axis in 0..3 {
        let (a, b) = ((axis + 1) % 3, (axis + 2) % 3);
        let u = |x: [f64; 3]| (x[a] + 0.3).sin() * (0.7 + 0.3 * x[b].cos());
        let rate = |x: [f64; 3]| 0.1 + 0.05 * (x[a] - x[b]).sin();
        let error = |cells: usize| {
            let grid = grid(&[0, 1, 2].map(|i| if i == axis { 5 + 3 * i } else { cells }));
            let old = &Field::average(&grid, u).unwrap();
            let sweep = Sweep { old, axis, end: Extension::Periodic, is_smooth: true, batch: 1 };
            let (new, lines) = sweep.run(rate);
            assert!(lines < 2.0, "{lines}");
            let exact = Field::average(&grid, |x| u(x) + rate(x) * u(x) * u(x)).unwrap();
            new.distance(&exact).unwrap().l1
        };
        let observed = (error(35) / error(70)).log2();
        assert!(observed > 7.8, "axis {axis}: {observed}");
    }
}

#[test]
fn rows_near_a_jump_or_an_edge_keep_their_gauss_lines() {
    let step = |y: f64| if (2.0..4.0).contains(&y) { 1.0 } else { 0.2 };
    let smooth = |y: f64| 0.6 + 0.4 * y.sin();
    let in_data = Field::average(&grid(&[9, 80]), |[_, y]| step(y)).unwrap();
    let in_operator = Field::average(&grid(&[9, 80]), |[_, y]| smooth(y)).unwrap();
    for (old, is_rate_rough) in [(&in_data, false), (&in_operator, true)] {
        for end in [Extension::Periodic, Extension::Zero, Extension::Extrapolated] {
            let rate = |x: [f64; 3]| if is_rate_rough { step(x[1]) } else { smooth(x[1]) };
            let [(gauss, _), (mixed, lines)] = [false, true]
                .map(|is_smooth| Sweep { old, axis: 0, end, is_smooth, batch: 1 }.run(rate));
            assert!(1.3 < lines && lines < 3.0, "{lines}");
            assert!(gauss.distance(&mixed).unwrap().linf < 1e-8, "{end:?}");
        }
    }
}

#[test]
fn one_thread_advances_each_line_of_a_ring_once_and_more_change_no_bit() {
    // Strips run along y alone, so two tiles along z each advance six lines of the other.
    for (shape, lines) in
        [(&[9, 131][..], 1.0), (&[9, 67, 12], 1.0), (&[9, 6, 61], 1.0), (&[9, 6, 70], 82.0 / 70.0)]
    {
        let old = &Field::new(grid(shape), vec![1.0; shape.iter().product()]).unwrap();
        let sweep = Sweep { old, axis: 0, end: Extension::Periodic, is_smooth: true, batch: 1 };
        let [one, five] = [1, 5].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| sweep.run(|x| 0.1 + 1e-3 * (x[1] + x[2]).cos()))
        });
        assert_eq!(one, (five.0, lines), "{shape:?}");
    }
}

#[test]
fn batches_change_no_bit() {
    for shape in [&[13, 21][..], &[6, 19, 11]] {
        let grid = grid(shape);
        let values = (0..grid.cells()).map(|cell| grid.centre(cell).iter().sum::<f64>().sin());
        let old = &Field::new(grid.clone(), values.collect()).unwrap();
        for axis in 0..shape.len() {
            let [alone, batched] = [1, 8].map(|batch| {
                let sweep = Sweep { old, axis, end: Extension::Periodic, is_smooth: true, batch };
                sweep.run(|x| 0.1 + 0.01 * (x[0] + x[1] + x[2]).cos()).0
            });
            assert_eq!(alone, batched);
        }
    }
}

#[test]
fn tiles_suit_every_size_of_grid() {
    for (cells, order) in (5..70).flat_map(|n| [(n, Order::Ao53), (n, Order::Ao753)]) {
        let grid = grid(&[cells, 5]);
        let old: Vec<f64> = (0..grid.cells()).map(|cell| grid.centre(cell)[0]).collect();
        for is_smooth in [false, true] {
            let across = Across::new(Weno::new(order), [[Extension::Extrapolated; 2]; 3]);
            let across = across.smooth_along([is_smooth; 3]);
            let [alone, batched] = [1, 8].map(|batch| {
                let (grow, mut new) = (Grow { rate: |_| 0.1, batch, lines: 0.into() }, Vec::new());
                Sweeper::new(&grid).sweep(1, &across, &grow, &old, &mut new).unwrap();
                new
            });
            assert_eq!(alone, batched, "{cells} cells");
        }
    }
}
