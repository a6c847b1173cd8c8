//! Weights that give the value and the gradient of u at a face, from the nodes on the line through it.

/// The most nodes that a face reads.
pub(super) const WIDTH: usize = 6;

pub(super) type Weights = [f64; WIDTH];

/// The places of a face's nodes, ascending, in half cells from the face. A centre is at an odd place, and a node on
/// a border at an even one.
pub(super) type Places = Vec<i8>;

/// The weights for one arrangement of nodes. Those of a closed face are all 0.
#[derive(Clone, Debug, Default)]
pub(super) struct Stencil {
    pub(super) value: Weights,
    /// The gradient times the cell width.
    pub(super) gradient: Weights,
    /// The value that a flow carries from below, and from above.
    pub(super) upwind: [Weights; 2],
    /// The slots of the two nearest nodes below and the two above. One that is missing is its neighbour.
    pub(super) nearest: [usize; 4],
    /// How far apart those are, if the cells are equal.
    pub(super) gaps: Gaps,
    /// The second-order value.
    pub(super) mean: Weights,
}

impl Stencil {
    /// That of a face between two cells. With room its gradient is sixth order, and the flow's values are fifth.
    pub(super) fn between_cells(places: &[i8]) -> Self {
        let (above, count) = (places.partition_point(|&place| place < 0), places.len());
        let [value, gradient] = polynomial(places, 0..count);
        let upwind = [0..count.min(above + 2), above.saturating_sub(2)..count];
        let nearest = [above.saturating_sub(2), above - 1, above, (above + 1).min(count - 1)];
        Self {
            value,
            gradient,
            upwind: upwind.map(|slots| polynomial(places, slots)[0]),
            nearest,
            gaps: Gaps::even(places, nearest),
            mean: polynomial(places, above - 1..above + 1)[0],
        }
    }

    /// That of a face that has a node on it, with cells on one side only.
    pub(super) fn on_border(places: &[i8]) -> Self {
        let count = places.len();
        let [value, gradient] = polynomial(places, 0..count);
        let (upwind, nearest) = match places[0] {
            0 => ([value, polynomial(places, 1..count)[0]], [0, 0, 1, 1]),
            _ => {
                let (cell, node) = (count - 2, count - 1);
                ([polynomial(places, 0..node)[0], value], [cell, cell, node, node])
            }
        };
        Self { value, gradient, upwind, nearest, gaps: Gaps::even(places, nearest), mean: value }
    }
}

/// How near to each other the four nodes about a face are, for fluxes of second order.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Gaps {
    /// For the cell below and the one above: its width over its distance from the node behind it, and from the one across
    /// the face. It is 0 where no slope is to be taken.
    pub(super) of_cells: [[f64; 2]; 2],
    /// The width of a cell at the face, over the distance across it.
    pub(super) across: f64,
}

impl Gaps {
    /// Those of nodes that stand for boxes of these `widths`, which are 0 on a border, if their `slots` differ. A cell
    /// at the face would have the width `at_face`.
    pub(super) fn new(slots: [usize; 4], widths: [f64; 4], at_face: f64) -> Self {
        let closeness = |a: usize, b: usize| {
            if slots[a] == slots[b] { 0.0 } else { 2.0 / (widths[a] + widths[b]) }
        };
        let of_cells = [[0, 1, 2], [3, 2, 1]]
            .map(|[far, own, other]| [far, other].map(|it| widths[own] * closeness(own, it)));
        Self { of_cells, across: at_face * closeness(1, 2) }
    }

    fn even(places: &[i8], slots: [usize; 4]) -> Self {
        Self::new(slots, slots.map(|slot| f64::from(places[slot] % 2 != 0)), 1.0)
    }
}

/// The value and the gradient at the face of the polynomial through the nodes in these `slots`.
fn polynomial(places: &[i8], slots: std::ops::Range<usize>) -> [Weights; 2] {
    let mut weights = [[0.0; WIDTH]; 2];
    for own in slots.clone() {
        let [mut value, mut gradient] = [1.0, 0.0];
        for other in slots.clone().filter(|&other| other != own) {
            let apart = f64::from(places[own] - places[other]);
            let at_face = -f64::from(places[other]) / apart;
            [value, gradient] = [value * at_face, gradient * at_face + value * 2.0 / apart];
        }
        (weights[0][own], weights[1][own]) = (value, gradient);
    }
    weights
}

/// Σ weight × value.
#[inline(always)]
pub(super) fn weigh(weights: &Weights, values: &Weights) -> f64 {
    (0..WIDTH).map(|slot| weights[slot] * values[slot]).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_stencil_is_exact_for_a_cubic() {
        let inner = [&[-5, -3, -1, 1, 3, 5][..], &[-2, -1, 1, 3, 5], &[-5, -3, -1, 1, 3, 4]];
        let borders = [&[0, 1, 3, 5, 7][..], &[-7, -5, -3, -1, 0]];
        let inner = inner.map(|places| (places, Stencil::between_cells(places)));
        let borders = borders.map(|places| (places, Stencil::on_border(places)));
        for (places, stencil) in inner.into_iter().chain(borders) {
            let values = std::array::from_fn(|slot| {
                let x = f64::from(places.get(slot).copied().unwrap_or(0)) / 2.0;
                2.0 - 3.0 * x + x * x + 0.5 * x * x * x
            });
            let [below, above] = stencil.upwind;
            for (weights, exact) in
                [(stencil.value, 2.0), (below, 2.0), (above, 2.0), (stencil.gradient, -3.0)]
            {
                assert!((weigh(&weights, &values) - exact).abs() < 1e-12, "{places:?}");
            }
        }
    }
}
