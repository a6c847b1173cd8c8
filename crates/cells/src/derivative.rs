//! The change in a field across each cell, by stencils that keep out of solid cells and stop at contacts.

use equation::{Model, Term};
use lanes::{Combination, sized};

use lanes::{AxisLayout, Whole};

/// An entry with a stencil of its own: weights on the differences of four others from it.
#[derive(Clone, Debug)]
struct Listed {
    entry: usize,
    others: [(usize, f64); 4],
}

/// An axis that a derivative is taken along.
#[derive(Clone, Copy, Debug)]
pub struct Line<'a> {
    along: AxisLayout,
    /// The faces at which u jumps, by their place on the axis.
    contacts: &'a [(usize, Term)],
    /// The owners, if they share out this axis.
    whole: Option<&'a Whole>,
}

impl<'a> Line<'a> {
    /// That of `model` with this number.
    pub fn of(model: &'a Model, axis: usize) -> Self {
        Self {
            along: model.layouts()[axis],
            contacts: &model.directions[axis].contacts,
            whole: (axis == 0).then_some(&model.whole),
        }
    }

    /// The cell `steps` away from `cell`, unless a side or a contact lies between.
    fn neighbour(self, cell: usize, steps: isize) -> Option<usize> {
        let AxisLayout { stride, cells, .. } = self.along;
        let index = (cell / stride % cells) as isize;
        let mut faces = (index + steps.min(0) + 1..=index + steps.max(0))
            .map(|face| face.rem_euclid(cells as isize) as usize)
            .map(|face| self.whole.map_or(face, |whole| whole.plane_number(face)));
        let is_cut = faces.any(|face| self.contacts.iter().any(|each| each.0 == face));
        self.along.neighbour(cell, steps).filter(|_| !is_cut)
    }
}

impl From<AxisLayout> for Line<'_> {
    fn from(along: AxisLayout) -> Self {
        Self { along, contacts: &[], whole: None }
    }
}

/// The derivative along one axis, times the cell width.
#[derive(Clone, Debug)]
pub struct Derivative {
    /// The field, unless every entry is listed.
    along: Option<AxisLayout>,
    is_fourth_order: bool,
    listed: Vec<Listed>,
}

impl Derivative {
    /// That of a whole field, to second or fourth order. `solid` tells which cells are, or is empty.
    pub fn new(line @ Line { along, .. }: Line<'_>, solid: &[bool], is_fourth_order: bool) -> Self {
        let find = |cell: usize| (solid.get(cell) != Some(&true)).then_some(cell);
        let reach = 1 + isize::from(is_fourth_order);
        let is_regular = |cell: usize| {
            let index = cell / along.stride % along.cells;
            (reach as usize..along.cells - reach as usize).contains(&index)
                && (-reach..=reach)
                    .all(|steps| line.neighbour(cell, steps).and_then(find).is_some())
        };
        let searched = if is_fourth_order || !solid.is_empty() || !line.contacts.is_empty() {
            along.total
        } else {
            0
        };
        let irregular = (0..searched).filter(|&cell| !is_regular(cell));
        let listed = irregular.map(|cell| Listed::new(line, (cell, cell), is_fourth_order, &find));
        Self { along: Some(along), is_fourth_order, listed: listed.collect() }
    }

    /// That of a list with an entry for each of `cells`, which ascend.
    pub fn among(line: Line<'_>, cells: &[usize], is_fourth_order: bool) -> Self {
        let find = |cell: usize| cells.binary_search(&cell).ok();
        let listed = cells
            .iter()
            .enumerate()
            .map(|(entry, &cell)| Listed::new(line, (cell, entry), is_fourth_order, &find));
        Self { along: None, is_fourth_order, listed: listed.collect() }
    }

    /// Sets `out` to the derivative of `values`.
    pub fn apply(&self, values: &[f64], out: &mut Vec<f64>) {
        match self.along {
            Some(along) if !self.is_fourth_order => along.slopes(values, out),
            Some(AxisLayout { stride, total, .. }) => {
                let inner = &mut sized(out, total)[2 * stride..total - 2 * stride];
                inner.fill(0.0);
                let mut sum = Combination::onto(inner);
                for (offset, weight) in [(0, 1.0), (4, -1.0), (1, -8.0), (3, 8.0)] {
                    sum.add(weight / 12.0, &values[offset * stride..]);
                }
                sum.finish();
            }
            None => _ = sized(out, values.len()),
        }
        for &Listed { entry, others } in &self.listed {
            out[entry] = others
                .iter()
                .map(|&(other, weight)| weight * (values[other] - values[entry]))
                .sum();
        }
    }
}

impl Listed {
    /// The best stencil for `cell`, among those cells for which `find` gives an entry.
    fn new(
        line: Line<'_>,
        (cell, entry): (usize, usize),
        is_fourth_order: bool,
        find: &dyn Fn(usize) -> Option<usize>,
    ) -> Self {
        let at = |steps: isize| line.neighbour(cell, steps).and_then(find);
        let room =
            |sign: isize| (0..=4).take_while(|steps| at(sign * steps).is_some()).count().max(1) - 1;
        let (below, above) = (room(-1), room(1));
        let sign = if below > above { -1 } else { 1 };
        let (weights, denominator) = match (below.min(above), below.max(above)) {
            (2.., _) if is_fourth_order => ([(-2, 1), (-1, -8), (1, 8), (2, -1)], 12.0),
            (1, 3..) if is_fourth_order => ([(-1, -3), (1, 18), (2, -6), (3, 1)], 12.0),
            (0, 4..) if is_fourth_order => ([(1, 48), (2, -36), (3, 16), (4, -3)], 12.0),
            (1.., _) => ([(-1, -1), (1, 1), (0, 0), (0, 0)], 2.0),
            (0, 2..) => ([(1, 4), (2, -1), (0, 0), (0, 0)], 2.0),
            (0, 1) => ([(1, 1), (0, 0), (0, 0), (0, 0)], 1.0),
            (0, 0) => ([(0, 0); 4], 1.0),
        };
        let other = |(steps, weight): (isize, isize)| {
            (at(sign * steps).unwrap_or(entry), (sign * weight) as f64 / denominator)
        };
        Self { entry, others: weights.map(other) }
    }
}

/// The second-order derivatives of a field along every axis.
#[derive(Clone, Debug)]
pub struct Slopes(Vec<Derivative>);

impl Slopes {
    /// Those on the grid of `model`.
    pub fn of(model: &Model) -> Self {
        let along = |axis| Derivative::new(Line::of(model, axis), model.true_grid.solid(), false);
        Self((0..model.dimensions()).map(along).collect())
    }

    /// That along `axis`.
    pub fn along(&self, axis: usize) -> &Derivative {
        &self.0[axis]
    }

    /// Sets `out` to the slopes of `values` along each axis of the grid.
    pub fn measure(&self, values: &[f64], out: &mut [Vec<f64>; 3]) {
        self.0.iter().zip(out).for_each(|(derivative, out)| derivative.apply(values, out));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn polynomials_are_exact_up_to_the_ends_and_to_solid_cells() {
        let along = AxisLayout::all([(14, false), (2, false)].into_iter())[0];
        let solid: Vec<bool> = (0..28).map(|cell| cell == 12 || cell == 14).collect();
        let fluid: Vec<usize> = (0..28).filter(|&cell| !solid[cell]).collect();
        for power in [2, 4] {
            let x = |cell: usize| (cell / 2) as f64 - 4.0;
            let value = |cell: usize| if solid[cell] { 1e9 } else { x(cell).powi(power) };
            let (mut whole, mut listed) = (Vec::new(), Vec::new());
            Derivative::new(along.into(), &solid, power == 4)
                .apply(&(0..28).map(value).collect::<Vec<_>>(), &mut whole);
            Derivative::among(along.into(), &fluid, power == 4)
                .apply(&fluid.iter().copied().map(value).collect::<Vec<_>>(), &mut listed);
            for (&cell, listed) in fluid.iter().zip(listed) {
                let exact = f64::from(power) * x(cell).powi(power - 1);
                assert!((whole[cell] - exact).abs() < 1e-10 && (listed - exact).abs() < 1e-10);
            }
            assert_eq!([whole[12], whole[14]], [0.0; 2]);
        }
    }
}
