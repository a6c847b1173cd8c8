//! Terms and boundary data that are given: that they are finite, and the data of a stage.

use equation::{Error, Model, Role, Sites};
use lanes::Span;

/// The data of every side that has some, at one time.
pub(crate) type SideData = Vec<Option<Vec<f64>>>;

/// Sets the data of the `sides` to this mixture of the `samples`. The weights must sum to 1.
pub(crate) fn mix_side_data<'a>(
    sides: impl Iterator<Item = &'a mut Vec<f64>>,
    samples: &[SideData],
    weights: &[f64],
) {
    for (index, data) in sides.enumerate() {
        let Some(first) = &samples[0][index] else { continue };
        data.clone_from(first);
        for (weight, sample) in weights.iter().zip(samples).skip(1) {
            let changes = sample[index].iter().flatten().zip(first);
            data.iter_mut()
                .zip(changes)
                .for_each(|(sum, (own, first))| *sum += weight * (own - first));
        }
    }
}

/// Refuses `values` on `sites` of the terms in a `role`, unless they are all finite.
pub(crate) fn check_finite(
    model: &Model,
    role: Role,
    (sites, values): (&Sites, &[f64]),
    time: f64,
) -> Result<(), Error> {
    if lanes::all_finite(values) {
        return Ok(());
    }
    let site = values.iter().position(|value| !value.is_finite()).unwrap_or_default();
    Err(Error::not_finite(role.name(), model.place(sites.centre(site)), time))
}

/// Whether `direction` runs along parallels that reach a pole. D then has no finite average over the last faces, though its
/// product with a gradient has.
pub(crate) fn reaches_pole(model: &Model, direction: &equation::Direction) -> bool {
    let ends =
        model.directions.get(1).into_iter().flat_map(|each| [each.axis.lower(), each.axis.upper()]);
    direction.index == 0
        && ends.into_iter().any(|end| model.true_grid.geometry().is_singular_at(1, end))
}

/// The part of its greatest value by which D may fall below 0: by rounding where it should vanish at a
/// wall, and by an undershoot of u where it vanishes with that.
const ROUNDING: f64 = 1e-14;
const UNDERSHOOT: f64 = 0.05;

/// Refuses the diffusivities of `model` if any owner's `span` of them is negative. The least is at `position`.
pub(crate) fn check_sign(
    model: &Model,
    (own, position): (Span, [f64; 3]),
    time: f64,
) -> Result<(), Error> {
    let is_nonlinear = model.directions.iter().any(|each| each.nonlinear_diffusivity.is_some());
    let (span, slack) = (model.whole.join(own), if is_nonlinear { UNDERSHOOT } else { ROUNDING });
    if span.low >= -slack * span.high.abs() || span.low.is_nan() {
        return Ok(());
    }
    Err(Error::negative_diffusivity(
        span.low,
        model.place(model.whole.of_greatest(-own.low, position)),
        time,
    ))
}
