//! A sweep with a nonlinear operator, against the averages of the function that it should give.

use mesh::{Axis, Extension, Field, Grid};
use splitting::{Across, LineOperator, Sweeper};
use weno_ao::{Order, Weno};

/// Squares a line that is constant along `axis`, and tallies its first value.
struct Square;

impl LineOperator<1> for Square {
    type Scratch = ();
    type Error = ();

    fn apply(&self, _: [f64; 3], old: &[f64], new: &mut [f64], _: &mut ()) -> Result<[f64; 1], ()> {
        new.iter_mut().zip(old).for_each(|(new, old)| *new = old * old);
        Ok([new[0]])
    }
}

#[test]
fn gauss_lines_are_high_order_on_every_axis_and_at_the_edges() {
    for (axis, end) in
        [0, 1, 2].into_iter().flat_map(|a| [(a, Extension::Periodic), (a, Extension::Extrapolated)])
    {
        let error = |cells: usize| {
            let count = |index: usize| if index == axis { 5 } else { cells + index * cells / 10 };
            let grid =
                Grid::new([0, 1, 2].map(|i| Axis::new(0.0..std::f64::consts::TAU, count(i))))
                    .unwrap();
            let u = |x: [f64; 3]| (x[(axis + 1) % 3] + 0.3).sin() * (2.0 + x[(axis + 2) % 3].cos());
            let old = Field::average(&grid, u).unwrap();
            let exact = Field::average(&grid, |x| u(x).powi(2)).unwrap();
            let across = Across::new(Weno::new(Order::Ao53).with_scale(6.0), [[end; 2]; 3]);
            let mut new = Vec::new();
            let [tally] =
                Sweeper::new(&grid).sweep(axis, &across, &Square, old.values(), &mut new).unwrap();
            let new = Field::new(grid, new).unwrap();
            assert!((tally * std::f64::consts::TAU / new.mass() - 1.0).abs() < 1e-13);
            new.distance(&exact).unwrap().l1
        };
        let observed = (error(30) / error(60)).log2();
        assert!(observed > 4.8, "axis {axis}, {end:?}: {observed}");
    }
}
