//! The first-order upwind, two-point form of an implicit system, and its coarser versions.
//!
//! It is kept as speeds and conductances, not as a matrix. Coarsening them is then exact in mass,
//! and takes no differences that could lose a small shift.

use lanes::{AxisLayout, Whole, is_worth_threads, mapped};
use rayon::prelude::*;

/// The couplings along one axis. A face has the number of the cell above it, and the first face of
/// a line is the seam of a ring, or else 0.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TwoPoint {
    /// The axis.
    pub along: AxisLayout,
    /// The speed at each face, in cells per unit time.
    pub speeds: Vec<f64>,
    /// D/Δx² at each face.
    pub conductances: Vec<f64>,
    /// For each side, what each line loses there for each unit of u: by the flow, and by diffusion.
    pub side_losses: [[Vec<f64>; 2]; 2],
}

impl TwoPoint {
    /// One with these `speeds` and `conductances`, of which an empty one stands for zeros, and no losses.
    pub fn new(along: AxisLayout, speeds: Vec<f64>, conductances: Vec<f64>) -> Self {
        let side = || [(); 2].map(|()| vec![0.0; along.total / along.cells]);
        let [speeds, conductances] = [speeds, conductances]
            .map(|all| if all.is_empty() { vec![0.0; along.total] } else { all });
        Self { along, speeds, conductances, side_losses: [side(), side()] }
    }

    /// The flux up through each face is `below` × the cell below - `above` × the cell above.
    pub(crate) fn couplings(&self) -> [Vec<f64>; 2] {
        let [mut below, mut above] = [(); 2].map(|()| vec![0.0; self.along.total]);
        let faces = self.speeds.iter().zip(&self.conductances);
        vectorised!(for ((below, above), (&speed, &conductance)) in
            below.iter_mut().zip(&mut above).zip(faces)
        {
            // Samarskii's factor 1/(1 + Pe/2) offsets the numerical diffusion of upwinding.
            let fitted =
                conductance * (conductance / (conductance + 0.5 * speed.abs() + f64::MIN_POSITIVE));
            *below = fitted + lanes::greater(speed, 0.0);
            *above = fitted + lanes::greater(-speed, 0.0);
        });
        [below, above]
    }

    /// Joins the cells along this axis in pairs. A face that remains keeps its diffusivity, over twice
    /// the distance. Summing resistances instead would insulate a good conductor wherever a pair
    /// straddles its edge.
    fn halved(self, along: AxisLayout) -> Self {
        let Self { along: fine_layout, speeds, conductances, side_losses } = self;
        let AxisLayout { cells, stride, .. } = fine_layout;
        let kept = |values: &[f64], distances: [f64; 2]| {
            let mut kept = Vec::with_capacity(along.total);
            for slab in values.chunks_exact(cells * stride).filter(|_| along.cells > 1) {
                for pair in slab.chunks(2 * stride) {
                    let distance = distances[usize::from(pair.len() == stride)];
                    kept.extend(pair[..stride].iter().map(|value| value / distance));
                }
            }
            kept
        };
        let coarse_speeds = kept(&speeds, [1.0; 2]);
        drop(speeds);
        let mut coarse = Self::new(along, coarse_speeds, kept(&conductances, [2.0, 1.5]));
        coarse.side_losses = side_losses;
        for (line, fine) in fine_layout.lines().enumerate() {
            // The centre moves half a fine cell from the side. Only that resistance is added, since
            // the part that belongs to a Robin condition does not depend on the grid.
            let ends = [Some(1), Some(cells - 1).filter(|_| cells.is_multiple_of(2))];
            for ([_, side_losses], face) in coarse.side_losses.iter_mut().zip(ends) {
                if let Some(face) = face.filter(|_| side_losses[line] > 0.0) {
                    side_losses[line] /= 1.0
                        + (0.5 * side_losses[line] / conductances[fine + face * stride]).min(1.0);
                }
            }
        }
        coarse
    }
}

/// shift - J to first order.
#[derive(Clone, Debug)]
pub struct LowOrder {
    /// The couplings along each axis.
    pub axes: Vec<TwoPoint>,
    /// The shift, less ∂g/∂u.
    pub(crate) sinks: Vec<f64>,
    pub(crate) whole: Whole,
}

impl LowOrder {
    /// The system in which each cell also loses its one of `sinks` for each unit of u.
    pub fn new(axes: Vec<TwoPoint>, sinks: Vec<f64>) -> Self {
        Self { axes, sinks, whole: Whole::default() }
    }

    /// This system as one owner's part of a larger one, with a halo of three planes or more.
    #[must_use]
    pub fn part_of(self, whole: &Whole) -> Self {
        Self { whole: whole.clone(), ..self }
    }

    /// What each cell loses for each unit of u, other than to its neighbours.
    pub fn losses(&self) -> Vec<f64> {
        let mut losses = mapped(&self.sinks, |sink| sink);
        for TwoPoint { along, side_losses, .. } in &self.axes {
            for (line, first) in along.lines().enumerate() {
                for (side, [flow, diffusion]) in side_losses.iter().enumerate() {
                    losses[first + side * along.length()] += flow[line] + diffusion[line];
                }
            }
        }
        losses
    }

    /// The diagonal of the matrix, except that the last cell of a ring lacks its periodic face.
    pub fn diagonal(&self) -> Vec<f64> {
        let mut diagonal = self.losses();
        for two_point in &self.axes {
            let ([below, above], stride) = (two_point.couplings(), two_point.along.stride);
            lanes::add_scaled(&mut diagonal, 1.0, &above);
            lanes::add_scaled(&mut diagonal[..below.len() - stride], 1.0, &below[stride..]);
        }
        diagonal
    }

    /// xᵀ A x, without the flow between cells and the seams of rings.
    pub fn energy(&self, x: &[f64]) -> f64 {
        let mut weighted = self.losses();
        weighted.iter_mut().zip(x).for_each(|(loss, x)| *loss *= x);
        let mut energy = self.whole.dot(&weighted, x);
        for TwoPoint { along, conductances, .. } in &self.axes {
            let squares = &mut weighted[along.stride..];
            let pairs = x[along.stride..].iter().zip(x);
            squares.iter_mut().zip(pairs).for_each(|(square, (a, b))| *square = (a - b) * (a - b));
            weighted[..along.stride].fill(0.0);
            energy += self.whole.dot(&weighted, conductances);
        }
        energy
    }

    /// The axes worth coarsening: smoothing cannot work along one that is coupled much more weakly.
    pub(crate) fn strong_axes(&self) -> Vec<bool> {
        const STRONG: f64 = 0.3;
        let strength =
            |(axis, TwoPoint { along, conductances, speeds, .. }): (usize, &TwoPoint)| {
                let [sum] = self.whole.quick_sums(along.total, |cells| {
                    [lanes::sum(&conductances[cells.clone()])
                        + 0.5 * lanes::sum_of_distances(&speeds[cells], 0.0)]
                });
                let cells = if axis == 0 && self.whole.is_divided() {
                    self.whole.slabs().planes()
                } else {
                    along.cells
                };
                sum * cells as f64 / (cells - 1).max(1) as f64
            };
        let strengths: Vec<f64> = self.axes.iter().enumerate().map(strength).collect();
        let greatest = lanes::largest_magnitude(&strengths);
        strengths.into_iter().map(|strength| strength > STRONG * greatest).collect()
    }

    /// The cells along each axis, padded with 1 in front to three.
    pub(crate) fn shape(&self) -> [usize; 3] {
        let mut shape = [1; 3];
        shape
            .iter_mut()
            .rev()
            .zip(self.axes.iter().rev())
            .for_each(|(cells, axis)| *cells = axis.along.cells);
        shape
    }

    /// This system halved along the `strong` axes, of which there must be one.
    pub(crate) fn coarsened(self, strong: &[bool]) -> Self {
        (0..strong.len()).filter(|&axis| strong[axis]).fold(self, Self::halved)
    }

    /// The sums of these equations over pairs of cells along `axis`. Each array is freed as soon as it
    /// is halved, since a run's memory peaks here.
    pub(crate) fn halved(self, axis: usize) -> Self {
        let AxisLayout { cells, stride, .. } = self.axes[axis].along;
        let counts = self.axes.iter().enumerate().map(|(other, TwoPoint { along, .. })| {
            (if other == axis { cells.div_ceil(2) } else { along.cells }, along.is_periodic)
        });
        let layouts = AxisLayout::all(counts);
        let halve = |(other, fine): (usize, TwoPoint)| {
            let along = layouts[other];
            if other == axis {
                return fine.halved(along);
            }
            let on_side = if other > axis { stride / along.cells } else { stride };
            TwoPoint {
                along,
                speeds: pair_sums(fine.speeds, cells, stride),
                conductances: pair_sums(fine.conductances, cells, stride),
                side_losses: fine
                    .side_losses
                    .map(|side| side.map(|all| pair_sums(all, cells, on_side))),
            }
        };
        let is_shared = is_worth_threads(self.sinks.len());
        let sinks = pair_sums(self.sinks, cells, stride);
        let axes = match is_shared {
            true => self.axes.into_par_iter().enumerate().map(halve).collect(),
            false => self.axes.into_iter().enumerate().map(halve).collect(),
        };
        Self::new(axes, sinks)
    }

    /// What `map` makes of each axis and its number. Threads share the axes of a large grid.
    pub(crate) fn map_axes<T: Send>(&self, map: impl Fn(usize, &TwoPoint) -> T + Sync) -> Vec<T> {
        let map = |(index, axis)| map(index, axis);
        if is_worth_threads(self.sinks.len()) {
            self.axes.par_iter().enumerate().map(map).collect()
        } else {
            self.axes.iter().enumerate().map(map).collect()
        }
    }
}

/// The sums over pairs along an axis of so many `cells`, which are `stride` apart.
fn pair_sums(values: Vec<f64>, cells: usize, stride: usize) -> Vec<f64> {
    let mut sums = Vec::with_capacity(values.len() / cells * cells.div_ceil(2));
    for slab in values.chunks_exact(cells * stride) {
        if stride == 1 {
            let (pairs, odd) = slab.as_chunks::<2>();
            sums.extend(pairs.iter().map(|[a, b]| a + b));
            sums.extend_from_slice(odd);
            continue;
        }
        for pair in slab.chunks(2 * stride) {
            let (lower, upper) = pair.split_at(stride);
            sums.extend(lower.iter().zip(upper).map(|(a, b)| a + b));
            sums.extend_from_slice(&lower[upper.len()..]);
        }
    }
    sums
}

#[cfg(test)]
impl LowOrder {
    /// A system in which every coefficient differs, and the speeds have both signs.
    pub(crate) fn uneven(shape: &[usize], is_periodic: bool) -> Self {
        use crate::fixtures::rough;
        let axis = |(index, along): (usize, AxisLayout)| {
            let speeds = rough(along.total, 3 + index).iter().map(|s| 4.0 * s - 5.5).collect();
            let mut axis = TwoPoint::new(along, speeds, rough(along.total, index));
            if !is_periodic {
                along.lines().for_each(|at| (axis.speeds[at], axis.conductances[at]) = (0.0, 0.0));
                let lines = along.total / along.cells;
                axis.side_losses = [[6, 7], [8, 9]].map(|side| side.map(|seed| rough(lines, seed)));
            }
            axis
        };
        let axes = AxisLayout::all(shape.iter().map(|&cells| (cells, is_periodic)));
        Self::new(
            axes.into_iter().enumerate().map(axis).collect(),
            rough(shape.iter().product(), 10),
        )
    }

    /// The matrix, assembled face by face from the definition of the flux.
    pub(crate) fn dense(&self) -> Vec<Vec<f64>> {
        let mut matrix = vec![vec![0.0; self.sinks.len()]; self.sinks.len()];
        self.sinks.iter().enumerate().for_each(|(cell, &sink)| matrix[cell][cell] = sink);
        for TwoPoint { along, speeds, conductances, side_losses } in &self.axes {
            for (line, first) in along.lines().enumerate() {
                let cell = |index: usize| first + index % along.cells * along.stride;
                for (end, [flow, diffusion]) in
                    [first, cell(along.cells - 1)].iter().zip(side_losses)
                {
                    matrix[*end][*end] += flow[line] + diffusion[line];
                }
                for index in 0..along.cells {
                    let (below, above) = (cell(index + along.cells - 1), cell(index));
                    let (speed, plain) = (speeds[above], conductances[above]);
                    let fitted =
                        if plain > 0.0 { plain / (1.0 + speed.abs() / plain / 2.0) } else { 0.0 };
                    for (from, weight) in
                        [(below, speed.max(0.0) + fitted), (above, speed.min(0.0) - fitted)]
                    {
                        matrix[below][from] += weight;
                        matrix[above][from] -= weight;
                    }
                }
            }
        }
        matrix
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::{assert_close, rough, times};

    #[test]
    fn the_diagonal_and_the_energy_are_those_of_the_dense_matrix() {
        let mut system = LowOrder::uneven(&[3, 4, 5], false);
        let diagonal: Vec<f64> = system.dense().iter().enumerate().map(|(i, row)| row[i]).collect();
        assert_close(&system.diagonal(), &diagonal, 1e-13);
        system.axes.iter_mut().for_each(|axis| axis.speeds.fill(0.0));
        let x = rough(60, 0);
        assert_close(&[system.energy(&x)], &[lanes::dot(&x, &times(&system.dense(), &x))], 1e-11);
    }

    #[test]
    fn coarse_convection_is_the_sum_of_the_fine_equations_over_each_pair() {
        let shape = [5, 4, 3];
        for (axis, is_periodic) in (0..3).flat_map(|axis| [(axis, false), (axis, true)]) {
            let mut fine = LowOrder::uneven(&shape, is_periodic);
            for (each, sign) in fine.axes.iter_mut().zip([1.0, -1.0, 1.0]) {
                each.speeds.iter_mut().for_each(|speed| *speed = sign * speed.abs());
                each.conductances.fill(0.0);
                each.side_losses.iter_mut().for_each(|[_, diffusion]| diffusion.fill(0.0));
            }
            let AxisLayout { cells, stride, .. } = fine.axes[axis].along;
            let parent = |cell: usize| {
                (cell / stride / cells * cells.div_ceil(2) + cell / stride % cells / 2) * stride
                    + cell % stride
            };
            let coarse = fine.clone().halved(axis).dense();
            let mut summed = vec![vec![0.0; coarse.len()]; coarse.len()];
            for (i, row) in fine.dense().iter().enumerate() {
                row.iter().enumerate().for_each(|(j, entry)| summed[parent(i)][parent(j)] += entry);
            }
            assert_close(&coarse.concat(), &summed.concat(), 1e-13);
        }
    }

    #[test]
    fn coarse_diffusion_is_the_two_point_form_on_the_coarse_grid() {
        let held_rod = |cells: usize, conductance: f64| {
            let mut rod = TwoPoint::new(
                AxisLayout::all([(cells, false)].into_iter())[0],
                Vec::new(),
                Vec::new(),
            );
            rod.conductances[1..].fill(conductance);
            rod.side_losses.iter_mut().for_each(|[_, diffusion]| diffusion[0] = 2.0 * conductance);
            LowOrder::new(vec![rod], vec![0.0; cells])
        };
        assert_eq!(held_rod(8, 6.0).halved(0).dense(), held_rod(4, 3.0).dense());
    }

    #[test]
    fn an_axis_that_is_coupled_far_more_weakly_is_not_coarsened() {
        let mut system = LowOrder::uneven(&[6, 7], false);
        assert_eq!(system.strong_axes(), [true, true]);
        system.axes[1].conductances.iter_mut().for_each(|conductance| *conductance *= 10.0);
        assert_eq!(system.strong_axes(), [false, true]);
    }
}
