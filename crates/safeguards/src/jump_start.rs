//! Full order for diffusion that starts from a jump.
//!
//! A high-order scheme reads cell averages as those of a smooth function. For a jump J that lies a
//! part θ of the way through its cell, that reading misplaces a mass of J (θ² - θ + 1/6)/2 by one
//! cell. Diffusion keeps the error, and the run is second order. So that mass is moved first.

use std::borrow::Cow;

use equation::Model;

/// A jump stands this many times above the differences beside it.
const ISOLATION: f64 = 10.0;

/// The correction is made where D t/Δx² will reach this, which smooths it away.
const RESOLVED: f64 = 4.0;

/// The initial `values` of a run from `start` to `end`, with the mass moved that would otherwise leave
/// diffusion from a jump second order. Their total stays.
pub fn correct_initial_jumps<'a>(
    model: &Model,
    values: &'a [f64],
    [start, end]: [f64; 2],
) -> Cow<'a, [f64]> {
    let mut result = Cow::Borrowed(values);
    // A cell that gets two moves must add them in the same order, wherever a ring is cut.
    let seam = model.whole.cell_number(0);
    let seam = ((model.grid.total_cells() - seam) % model.grid.total_cells()).min(values.len());
    for (direction, along) in model.directions.iter().zip(model.layouts()) {
        let Some(diffusivity) = &direction.diffusivity else { continue };
        let (lanes::AxisLayout { cells, stride, .. }, width) = (along, direction.axis.width());
        for cell in (seam..values.len()).chain(0..seam) {
            let index = cell / stride % cells;
            if !along.is_periodic && !(3..cells - 2).contains(&index) {
                continue;
            }
            // The three cells on each side of this cell's lower face.
            let near: [usize; 6] = std::array::from_fn(|k| {
                cell - index * stride + (index + cells + k - 3) % cells * stride
            });
            let Some(moves) = misplaced(near.map(|cell| values[cell])) else { continue };
            let centre = model.grid.centre(cell);
            let diffusivity = diffusivity.at(0.0, centre, start);
            let speed = direction
                .flux
                .as_ref()
                .map_or(0.0, |flux| flux.speed().at(values[cell], centre, start));
            if diffusivity * (end - start) >= RESOLVED * width * width
                && diffusivity >= speed.abs() * width
            {
                for (pair, mass) in near[1..].windows(2).zip(moves) {
                    result.to_mut()[pair[0]] += mass;
                    result.to_mut()[pair[1]] -= mass;
                }
            }
        }
    }
    if model.whole.any(matches!(result, Cow::Owned(_))) {
        model.whole.refresh(result.to_mut());
    }
    result
}

/// If the middle face of `u` is the nearest to a jump, the mass to move down through it and
/// through the faces on either side.
fn misplaced(u: [f64; 6]) -> Option<[f64; 3]> {
    let [far_below, below, middle, above, far_above] =
        std::array::from_fn(|face| u[face + 1] - u[face]);
    if middle.abs() <= below.abs() || middle.abs() < above.abs() {
        return None;
    }
    let is_above = above / middle > below / middle;
    let (partner, beside) =
        if is_above { (above, [below, far_above]) } else { (below, [far_below, above]) };
    let jump = middle + partner;
    let part = (partner / jump).max(0.0);
    let mass = jump * (part * part - part + 1.0 / 6.0) / 2.0;
    let shares = if is_above { [0.0, 1.0 - part, part] } else { [part, 1.0 - part, 0.0] };
    beside
        .iter()
        .all(|beside| ISOLATION * beside.abs() < jump.abs())
        .then(|| shares.map(|share| share * mass))
}

#[cfg(test)]
mod tests {
    use equation::{Boundary, Equation};

    use super::*;
    use crate::testing::model;

    #[test]
    fn a_step_gets_its_true_first_moment_if_diffusion_will_resolve_it() {
        let model = model(Equation::new().diffusivity(1.0).boundaries(Boundary::wall()), [16]);
        for edge in [7.0, 7.2, 7.5, 7.9] {
            let step: Vec<f64> =
                (0..16).map(|cell| (edge - f64::from(cell)).clamp(0.0, 1.0)).collect();
            assert_eq!(correct_initial_jumps(&model, &step, [0.0, 0.01]), step);
            let moved = correct_initial_jumps(&model, &step, [0.0, 1.0]);
            // A smooth function's moment is that of its averages, plus a twelfth of its rise.
            let moment: f64 =
                moved.iter().zip(0..).map(|(u, cell)| u * (f64::from(cell) + 0.5)).sum();
            assert!((moment - 1.0 / 12.0 - edge * edge / 2.0).abs() < 1e-13, "{edge}");
            assert!((moved.iter().sum::<f64>() - edge).abs() < 1e-14);
        }
        let ramp: Vec<f64> = (0..16).map(|cell| (f64::from(cell) / 2.0 - 4.0).tanh()).collect();
        assert_eq!(correct_initial_jumps(&model, &ramp, [0.0, 1.0]), ramp);
    }
}
