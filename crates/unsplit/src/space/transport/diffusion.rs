//! The diffusivities on the faces of one axis, and the fluxes that they make with the speeds.

use equation::{Averaged, Error, Model, Role};
use lanes::Span;

use super::Transport;
use crate::space::anisotropy::share_kept;
use crate::space::data::{check_finite, check_sign};
use crate::space::inputs::Input;

impl Transport {
    /// Refuses entries of the tensor that are not finite, and notes the span of D.
    pub(super) fn check_diffusivities(&mut self, model: &Model, time: f64) -> Result<(), Error> {
        for (_, coefficient) in &self.cross {
            check_finite(
                model,
                Role::Diffusivity,
                (&self.sites, &self.on_open_faces(&coefficient.moments().means, 1.0)),
                time,
            )?;
        }
        let Some(diffusivity) = &self.diffusivity else { return Ok(()) };
        let means = self.on_open_faces(&diffusivity.moments().means, 1.0);
        check_finite(model, Role::Diffusivity, (&self.sites, &means), time)?;
        let (own, span) = (model.whole.own_cells(means.len()), Span::of(model.whole.own(&means)));
        let least =
            if span.low < 0.0 { own.clone().find(|&face| means[face] == span.low) } else { None };
        self.diffusivities = (span, least.unwrap_or_default());
        Ok(())
    }

    /// Refuses a diffusivity that was last found to be negative, by any owner.
    pub(in crate::space) fn check_sign(&mut self, model: &Model, time: f64) -> Result<(), Error> {
        let (span, face) = self.diffusivities;
        check_sign(model, (span, self.sites.centre(face)), time)
            .inspect_err(|_| self.fluxes.clear())
    }

    /// `scale` times `values`, and 0 beside solid cells.
    pub(super) fn on_open_faces(&self, values: &[f64], scale: f64) -> Vec<f64> {
        let mut scaled = lanes::mapped(values, |value| scale * value);
        self.closed.iter().filter(|_| !values.is_empty()).for_each(|&face| scaled[face] = 0.0);
        scaled
    }

    /// D over the square of the cell width at each face. Empty if there is no diffusion.
    pub(super) fn conductances(&self) -> Vec<f64> {
        let (width, Some(diffusivity)) = (self.direction.axis.width(), &self.diffusivity) else {
            return Vec::new();
        };
        self.on_open_faces(&diffusivity.moments().means, 1.0 / width / width)
    }

    pub(super) fn assemble(&mut self, model: &Model, time: f64) {
        let (width, Some(faces)) = (self.direction.axis.width(), &self.faces) else { return };
        let slopes = |coefficient: Option<&Averaged>, axis: usize, scale: f64| {
            coefficient
                .map_or(Vec::new(), |each| self.on_open_faces(&each.moments().slopes[axis], scale))
        };
        let conductances = self.conductances();
        let mut fluxes =
            vec![(Input::default(), faces.fluxes(self.speeds.clone(), conductances, true))];
        // The average of a product is that of the averages, plus a twelfth of that of the slopes.
        let across = (0..self.widths.len()).filter(|&axis| axis != self.direction.index);
        for axis in across.clone() {
            let speeds = slopes(self.velocity.as_ref(), axis, 1.0 / 12.0 / width);
            let conductances = slopes(self.diffusivity.as_ref(), axis, 1.0 / 12.0 / width / width);
            if !(speeds.is_empty() && conductances.is_empty()) {
                fluxes.push((
                    Input { gradient: None, slope: Some(axis) },
                    faces.fluxes(speeds, conductances, false),
                ));
            }
        }
        let share = |&(face, least): &(usize, f64)| {
            let centre = self.sites.centre(face);
            (face, share_kept(model, least, |term| term.at(0.0, centre, time)))
        };
        let shares: Vec<_> = self.limited.iter().map(share).filter(|each| each.1 < 1.0).collect();
        let limit = |mut factors: Vec<f64>| {
            shares.iter().for_each(|&(face, share)| factors[face] *= share);
            factors
        };
        let terms = self.direction.cross_diffusivities.iter().map(|(_, term)| term);
        for ((other, coefficient), term) in self.cross.iter().zip(terms) {
            let (gradient, scale) = (Some(*other), -1.0 / width / self.widths[*other]);
            let beside = |face: usize, mean: f64, side: usize| {
                let centre = self.sites.centre(face);
                let [below, above] = [-1e-7, 1e-7]
                    .map(|cells| term.at(0.0, self.direction.shifted(centre, cells * width), time));
                let jumps = (above - below).abs() > 1e-4 * above.abs();
                if jumps { scale * [below, above][side] } else { mean }
            };
            fluxes.push((
                Input { gradient, slope: None },
                faces.centred(
                    limit(self.on_open_faces(&coefficient.moments().means, scale)),
                    beside,
                ),
            ));
            for axis in across.clone() {
                let factors = Some(slopes(Some(coefficient), axis, scale / 12.0))
                    .filter(|factors| !factors.is_empty());
                fluxes.extend(factors.map(|factors| {
                    (
                        Input { gradient, slope: Some(axis) },
                        faces.centred(limit(factors), |_, factor, _| factor),
                    )
                }));
            }
        }
        self.fluxes = fluxes;
    }
}
