//! A multigrid cycle on the low-order matrix.
//!
//! Cells are joined in pairs along the strongly coupled axes, and incomplete LU smooths. Coarsening
//! stops once smoothing alone is accurate, so a short step has one grid and its errors stay local.
//!
//! Several owners have the same grids as one. Each smooths its own slab and halo.

use lanes::{Whole, mapped, sized};

use crate::handover::Handover;
use crate::level::Level;
use crate::low_order::LowOrder;
use crate::transfer::Transfer;

/// A grid is the coarsest if smoothing alone recovers a constant to within this.
const SMOOTHING_SUFFICES: f64 = 0.1;

/// The way to the next grid.
#[derive(Debug)]
enum Descent {
    Alone(Transfer),
    Shared(Box<Handover>),
}

#[derive(Debug)]
struct GridLevel {
    level: Level,
    whole: Whole,
    descent: Option<Descent>,
    /// The right-hand side, and then the solution, of the next grid; and this one's correction.
    coarse: Vec<f64>,
    correction: Vec<f64>,
}

/// The grids of a cycle, with incomplete LU to smooth on each.
#[derive(Debug)]
pub struct Multigrid(Vec<GridLevel>);

impl Multigrid {
    /// Coarsens `low_order` for as long as that helps.
    pub fn new(mut low_order: LowOrder) -> Self {
        let mut levels = Vec::new();
        loop {
            let (level, whole, strong) =
                (Level::new(&low_order), low_order.whole.clone(), low_order.strong_axes());
            let is_last = !strong.contains(&true) || smoothing_suffices(&level, &whole);
            let grid = GridLevel {
                level,
                whole,
                descent: None,
                coarse: Vec::new(),
                correction: Vec::new(),
            };
            if is_last {
                levels.push(grid);
                return Self(levels);
            }
            let descent = if grid.whole.is_divided() {
                let (handover, coarse) = Handover::new(&low_order, &strong);
                low_order = coarse;
                Descent::Shared(Box::new(handover))
            } else {
                let fine = low_order.shape();
                low_order = low_order.coarsened(&strong);
                Descent::Alone(Transfer { fine, coarse: low_order.shape() })
            };
            levels.push(GridLevel { descent: Some(descent), ..grid });
        }
    }

    pub(crate) fn finest(&self) -> (&Level, &Whole) {
        (&self.0[0].level, &self.0[0].whole)
    }

    /// Replaces `values` by about A⁻¹ `values`.
    pub fn solve(&mut self, values: &mut [f64]) {
        cycle(&mut self.0, values);
    }
}

fn smoothing_suffices(level: &Level, whole: &Whole) -> bool {
    let [minus_ones, mut recovered] = [-1.0, 0.0].map(|value| mapped(&level.diagonal, |_| value));
    level.subtract_product(&minus_ones, &mut recovered);
    level.smooth(&mut recovered);
    let span = whole.span(&recovered);
    (span.high - 1.0).max(1.0 - span.low) <= SMOOTHING_SUFFICES
}

fn cycle(levels: &mut [GridLevel], values: &mut [f64]) {
    let Some((GridLevel { level, whole, descent, coarse, correction }, coarser)) =
        levels.split_first_mut()
    else {
        return;
    };
    let Some(descent) = descent else {
        level.smooth(values);
        return whole.refresh(values);
    };
    let correction = sized(correction, values.len());
    match descent {
        Descent::Alone(transfer) => {
            transfer.restrict(values, sized(coarse, transfer.coarse.iter().product()));
            cycle(coarser, coarse);
            transfer.prolong(coarse, correction);
        }
        Descent::Shared(handover) => {
            handover.restrict(values, coarse);
            cycle(coarser, coarse);
            handover.prolong(coarse, correction);
        }
    }
    level.subtract_product(correction, values);
    level.smooth(values);
    lanes::combine(values, 1.0, &[(1.0, correction)]);
    whole.refresh(values);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::low_order::TwoPoint;
    use lanes::AxisLayout;

    #[test]
    fn a_plane_is_prolonged_exactly_away_from_the_sides() {
        let plane = |[x, y, z]: [f64; 3]| 1.0 + 2.0 * x - 3.0 * y + 5.0 * z;
        let transfer = Transfer { fine: [6, 3, 8], coarse: [3, 3, 4] };
        let at_coarse =
            |cell: usize| [2 * (cell / 12), cell / 4 % 3, 2 * (cell % 4)].map(|index| index as f64);
        let coarse: Vec<f64> =
            (0..36).map(at_coarse).map(|[x, y, z]| plane([x + 0.5, y, z + 0.5])).collect();
        let mut fine = vec![0.0; 144];
        transfer.prolong(&coarse, &mut fine);
        for (i, j, k) in
            (1..5).flat_map(|i| (0..3).flat_map(move |j| (1..7).map(move |k| (i, j, k))))
        {
            assert_eq!(fine[(i * 3 + j) * 8 + k], plane([i, j, k].map(|index| index as f64)));
        }
    }

    #[test]
    fn a_cycle_about_halves_the_error_on_any_size_of_grid() {
        for shape in [&[16, 16][..], &[301, 150], &[9, 40, 21]] {
            let held = |along: AxisLayout| {
                let mut axis = TwoPoint::new(along, Vec::new(), vec![1.0; along.total]);
                along.lines().for_each(|first| axis.conductances[first] = 0.0);
                axis.side_losses[0][1].fill(2.0);
                axis
            };
            let (axes, cells) = (
                AxisLayout::all(shape.iter().map(|&cells| (cells, false))),
                shape.iter().product(),
            );
            let mut multigrid = Multigrid::new(LowOrder::new(
                axes.into_iter().map(held).collect(),
                vec![0.0; cells],
            ));
            let mut error: Vec<f64> =
                (0..cells).map(|cell| 1.0 + (cell * cell % 17) as f64).collect();
            let sizes = [(); 10].map(|()| {
                let mut correction = vec![0.0; cells];
                multigrid.finest().0.subtract_product(&error, &mut correction);
                multigrid.solve(&mut correction);
                lanes::add_scaled(&mut error, 1.0, &correction);
                lanes::largest_magnitude(&error)
            });
            // Nothing smooths before the restriction, so the first cycle magnifies a rough error.
            let rate = (sizes[9] / sizes[1]).powf(1.0 / 8.0);
            assert!(rate < 0.6, "{shape:?}: {sizes:?}");
        }
    }

    #[test]
    fn restriction_sums_the_children_and_prolongation_keeps_a_constant() {
        for (fine, coarse) in
            [([5, 4, 7], [3, 2, 4]), ([1, 5, 6], [1, 3, 6]), ([4, 3, 6], [4, 3, 3])]
        {
            let transfer = Transfer { fine, coarse };
            let mut values: Vec<f64> =
                (0..fine.iter().product()).map(|cell: usize| (cell * cell) as f64).collect();
            let mut expected = vec![0.0; coarse.iter().product()];
            for (cell, value) in values.iter().enumerate() {
                let at = [cell / fine[2] / fine[1], cell / fine[2] % fine[1], cell % fine[2]];
                let [i, j, k] =
                    [0, 1, 2].map(|axis| at[axis] >> usize::from(coarse[axis] < fine[axis]));
                expected[(i * coarse[1] + j) * coarse[2] + k] += value;
            }
            let mut sums = vec![f64::NAN; expected.len()];
            transfer.restrict(&values, &mut sums);
            assert_eq!(sums, expected);
            transfer.prolong(&vec![3.0; sums.len()], &mut values);
            assert!(values.iter().all(|&value| value == 3.0));
        }
    }
}
