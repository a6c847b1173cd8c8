//! A limit on how oblique the tensor may be beside a side that holds no value.
//!
//! The stencils there are one-sided, and with a tensor that is all but singular they would let a mode grow.
//! So in those few cells the entries off the diagonal are scaled down, if they need to be.

use equation::{Condition, Model, Term};

/// The least eigenvalue of the tensor scaled to a unit diagonal: beside a side, beside solid cells, and near
/// their corners. At 45° those are ratios of 200, 20 and 3 between the diffusivities. Among scattered solid
/// cells, a mode grows at 0.3 and none at 0.4.
const LEAST_BESIDE_SIDE: f64 = 0.01;
const LEAST_BESIDE_SOLID: f64 = 0.1;
const LEAST_NEAR_CORNER: f64 = 0.5;

/// The cells that one-sided stencils reach.
const REACH: isize = 3;

/// Each cell that is near such a side, with the least eigenvalue that its lower faces may have.
pub(crate) fn limited_cells(model: &Model) -> Vec<(usize, f64)> {
    let axes = model.layouts();
    let is_free = |side: &Condition| !matches!(side, Condition::Value(_) | Condition::Zero);
    let near_corner = near_corners(model);
    let least = |cell: usize| {
        let along = model.directions.iter().zip(&axes).flat_map(|(direction, along)| {
            (-REACH..=REACH).map(move |steps| match along.neighbour(cell, steps) {
                None if is_free(&direction.sides[usize::from(steps > 0)]) => LEAST_BESIDE_SIDE,
                Some(other) if model.true_grid.is_solid(other) => LEAST_BESIDE_SOLID,
                _ => 0.0,
            })
        });
        Some((cell, along.fold(f64::from(near_corner[cell]) * LEAST_NEAR_CORNER, f64::max)))
            .filter(|&(_, least)| least > 0.0)
    };
    (0..model.grid.cells()).filter_map(least).collect()
}

/// For each cell, whether a corner of the solid cells is within reach.
fn near_corners(model: &Model) -> Vec<bool> {
    let (axes, is_solid) = (model.layouts(), |cell| model.true_grid.is_solid(cell));
    let is_corner = |cell: usize, (one, other): (usize, usize)| {
        let (beside, above) =
            (axes.get(one)?.neighbour(cell, 1)?, axes.get(other)?.neighbour(cell, 1)?);
        let [a, b, c, d] = [cell, beside, above, axes[other].neighbour(beside, 1)?].map(is_solid);
        Some(!((a == b && c == d) || (a == c && b == d)))
    };
    let has_corner =
        |cell| [(0, 1), (0, 2), (1, 2)].into_iter().any(|pair| is_corner(cell, pair) == Some(true));
    axes.iter().fold(
        (0..model.grid.cells()).map(has_corner).collect(),
        |marks: Vec<bool>, along| {
            let near = |cell| (-REACH..REACH).filter_map(move |steps| along.neighbour(cell, steps));
            (0..marks.len()).map(|cell| near(cell).any(|other| marks[other])).collect()
        },
    )
}

/// The factor on the entries off the diagonal that gives the tensor that `least` eigenvalue, or 1 if it has
/// it already. `read` gives the value of an entry.
pub(crate) fn share_kept(model: &Model, least: f64, read: impl Fn(&Term) -> f64) -> f64 {
    let diagonal = |axis: usize| {
        let direction = &model.directions[axis];
        direction
            .nonlinear_diffusivity
            .as_ref()
            .or(direction.diffusivity.as_ref())
            .map_or(0.0, &read)
    };
    let [a, b, c] = [(0, 1), (0, 2), (1, 2)].map(|(row, column)| {
        let entries =
            model.directions.get(row).into_iter().flat_map(|each| &each.cross_diffusivities);
        let scaled = entries.filter(|entry| entry.0 == column);
        let scaled = scaled.map(|(_, term)| read(term) / (diagonal(row) * diagonal(column)).sqrt());
        scaled.filter(|entry| entry.is_finite()).sum::<f64>()
    });
    ((1.0 - least) / depth_of_least_eigenvalue([a, b, c])).min(1.0)
}

/// How far below 0 the least eigenvalue is, of the symmetric matrix with only these entries, off its diagonal.
fn depth_of_least_eigenvalue([a, b, c]: [f64; 3]) -> f64 {
    let radius = ((a * a + b * b + c * c) / 3.0).sqrt();
    if radius == 0.0 {
        return 0.0;
    }
    2.0 * radius * ((-a * b * c / radius.powi(3)).clamp(-1.0, 1.0).acos() / 3.0).cos()
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_least_eigenvalue_is_that_of_known_matrices() {
        let known = [([0.7, 0.0, 0.0], 0.7), ([1.0; 3], 1.0), ([-0.5; 3], 1.0), ([0.0; 3], 0.0)];
        for (entries, depth) in known {
            assert!(
                (super::depth_of_least_eigenvalue(entries) - depth).abs() < 1e-7,
                "{entries:?}"
            );
        }
    }
}
