//! The diffusivities on the faces of one axis, and the fluxes that they make with the speeds.

use equation::{Direction, Error, Model, Role, Term, Variable};
use lanes::Span;

use super::Transport;
use crate::space::anisotropy::share_kept;
use crate::space::coefficient::{About, Coefficient, check_finite};
use crate::space::diffusivity_tangent::DiffusivityTangent;
use crate::space::inputs::Input;
use crate::space::nonlinear::{FaceStates, Patch, sample_where_defined};

/// The part of its greatest value by which D may fall below 0: by rounding where it should vanish at a
/// wall, and by an undershoot of u where it vanishes with that.
const ROUNDING: f64 = 1e-14;
const UNDERSHOOT: f64 = 0.05;

impl Transport {
    /// Evaluates the entries of the tensor that depend on the state, and checks all.
    pub(super) fn update_diffusivities(
        &mut self,
        about @ About { model, time, u, .. }: About<'_>,
    ) -> Result<(), Error> {
        let entries =
            self.diffusivity.iter().chain(self.cross.iter().map(|(_, coefficient)| coefficient));
        let terms: Vec<&Term> = entries.filter_map(Coefficient::of_state).collect();
        if let Some(faces) = self.faces.as_ref().filter(|_| !terms.is_empty()) {
            let read: Vec<usize> =
                terms.iter().flat_map(|term| term.function().species()).collect();
            let centred = faces.centred(vec![1.0; u.len()], |_, factor, _| factor);
            let states = about.on_faces(&read, |u| faces.all_fluxes(&centred, u, |first| u[first]));
            let patch = Patch { sites: &self.sites, across: &self.across, time };
            let entries = self
                .diffusivity
                .iter_mut()
                .chain(self.cross.iter_mut().map(|(_, coefficient)| coefficient));
            entries.for_each(|coefficient| coefficient.set_state(patch, &states));
            self.update_materials(about, &states);
            self.tangent = self.diffusivity_tangent(about, &states);
        }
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
        let (Some(diffusivity), (own, face)) = (&self.diffusivity, self.diffusivities) else {
            return Ok(());
        };
        let (span, slack) = (
            model.whole.join(own),
            if diffusivity.of_state().is_some() { UNDERSHOOT } else { ROUNDING },
        );
        if span.low >= -slack * span.high.abs() {
            return Ok(());
        }
        self.fluxes.clear();
        let position = model.whole.of_greatest(-own.low, self.sites.centre(face));
        Err(Error::negative_diffusivity(span.low, model.place(position), time))
    }

    fn diffusivity_tangent(
        &self,
        About { u, time, .. }: About<'_>,
        states: &FaceStates,
    ) -> Option<DiffusivityTangent> {
        let term = self
            .direction
            .nonlinear_diffusivity
            .as_ref()
            .filter(|term| term.depends_on(Variable::U))?;
        let (species, scale) =
            (states.species_within_domains(), self.direction.axis.width().powi(-2));
        let conductances_at = |own: &[f64]| {
            let own: Vec<f64> = own.iter().map(|&u| states.domains.0.clamp(u)).collect();
            let mut values = vec![0.0; own.len()];
            sample_where_defined(
                term,
                (&self.sites, [0.0; 3], time),
                (&own, &species),
                &mut values,
            );
            values.into_iter().map(|value| scale * value.max(0.0)).collect()
        };
        let materials = self.barriers.diffusivity.iter().map(|each| each.face);
        let left_alone = materials.chain(self.closed.iter().copied()).chain(self.troubled_faces());
        Some(DiffusivityTangent::new(
            (self.along, u),
            &self.conductances(),
            conductances_at,
            left_alone,
        ))
    }

    /// Scales D on each side of a face between two materials from the typical state to the present one.
    fn update_materials(&mut self, About { u, time, .. }: About<'_>, states: &FaceStates) {
        let Direction {
            diffusivity: Some(typical), nonlinear_diffusivity: Some(term), axis, ..
        } = &self.direction
        else {
            return;
        };
        let conductance = |face: usize, side: usize, u: f64| {
            let position =
                self.direction.shifted(self.sites.centre(face), [-1e-7, 1e-7][side] * axis.width());
            let jumps = &self.barriers.diffusivity;
            let known = jumps[jumps.partition_point(|each| each.face < face)].values[side];
            let ratio = Some(known / typical.at(0.0, position, time))
                .filter(|ratio| ratio.is_finite())
                .unwrap_or(1.0);
            ratio * states.at(term, (face, u), position, time).max(0.0)
                / axis.width()
                / axis.width()
        };
        self.faces.iter_mut().for_each(|faces| faces.set_materials(u, conductance));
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
        let mut conductances =
            self.on_open_faces(&diffusivity.moments().means, 1.0 / width / width);
        conductances
            .iter_mut()
            .filter(|_| diffusivity.of_state().is_some())
            .for_each(|each| *each = each.max(0.0));
        conductances
    }

    pub(super) fn assemble(&mut self, About { model, time, u, domain, .. }: About<'_>) {
        let (width, Some(faces)) = (self.direction.axis.width(), &self.faces) else { return };
        let slopes = |coefficient: Option<&Coefficient>, axis: usize, scale: f64| {
            coefficient
                .map_or(Vec::new(), |each| self.on_open_faces(&each.moments().slopes[axis], scale))
        };
        let conductances = self.conductances();
        let mut fluxes =
            vec![(Input::default(), faces.fluxes(self.speeds.clone(), conductances, true))];
        // The average of a product is that of the averages, plus a twelfth of that of the slopes.
        for &(axis, _) in &self.across {
            let speeds = slopes(self.velocity.as_ref(), axis, 1.0 / 12.0 / width);
            let conductances = slopes(self.diffusivity.as_ref(), axis, 1.0 / 12.0 / width / width);
            if !(speeds.is_empty() && conductances.is_empty()) {
                fluxes.push((
                    Input { gradient: None, slope: Some(axis) },
                    faces.fluxes(speeds, conductances, false),
                ));
            }
        }
        let troubled = self.troubled_faces();
        fluxes
            .iter_mut()
            .filter(|_| !troubled.is_empty())
            .for_each(|(_, fluxes)| faces.close(fluxes, &troubled));
        let share = |&(face, least): &(usize, f64)| {
            let (state, centre) = (domain.clamp(u[face]), self.sites.centre(face));
            (face, share_kept(model, least, |term| term.at(state, centre, time)))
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
                if term.depends_on_state() {
                    return mean;
                }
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
            for &(axis, _) in &self.across {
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
