//! A term on some faces, and the state about which the equation is linearised.

use cells::SpeciesValues;
use equation::{Averaged, Error, Model, Moments, Role, Sites, Term};
use lanes::{Span, all_finite};

use super::nonlinear::{FaceStates, Patch};

/// The time and the state of a linearisation.
#[derive(Clone, Copy)]
pub(crate) struct About<'a> {
    pub(crate) model: &'a Model,
    pub(crate) time: f64,
    pub(crate) u: &'a [f64],
    /// A positive size for the whole of u, where a side's flux depends on it.
    pub(crate) scale: f64,
    /// The values of u at which terms may be read.
    pub(crate) domain: Span,
    /// By their numbers. There are none unless the species are coupled.
    pub(crate) species: &'a [SpeciesValues],
}

impl About<'_> {
    /// The states on some faces, which `to_faces` gives for a field. Only the species `read` get any.
    pub(super) fn on_faces(
        self,
        read: &[usize],
        to_faces: impl Fn(&[f64]) -> Vec<f64>,
    ) -> FaceStates {
        let on_faces = |(number, each): (usize, &SpeciesValues)| {
            if read.contains(&number) { to_faces(&each.values) } else { Vec::new() }
        };
        FaceStates {
            own: to_faces(self.u),
            species: self.species.iter().enumerate().map(on_faces).collect(),
            domains: (self.domain, self.species.iter().map(|each| each.domain).collect()),
        }
    }
}

/// The averages of a term over some faces.
#[derive(Debug)]
pub(super) enum Coefficient {
    /// One of position and time.
    Given(Box<Averaged>),
    /// One of the state too, with its averages at the last linearisation.
    OfState(Term, Moments),
}

impl Coefficient {
    pub(super) fn new(term: &Term, sites: &Sites, probe_times: &[f64]) -> Self {
        if term.depends_on_state() {
            Self::OfState(term.clone(), Moments::default())
        } else {
            Self::Given(Averaged::new(term, sites.clone(), probe_times).into())
        }
    }

    pub(super) fn moments(&self) -> &Moments {
        match self {
            Self::Given(averaged) => averaged.moments(),
            Self::OfState(_, moments) => moments,
        }
    }

    /// The term, if it depends on the state.
    pub(super) fn of_state(&self) -> Option<&Term> {
        if let Self::OfState(term, _) = self { Some(term) } else { None }
    }

    /// Moves to `time`, and tells whether the averages may have changed.
    pub(super) fn set_time(&mut self, time: f64) -> bool {
        if let Self::Given(averaged) = self { averaged.set_time(time) } else { true }
    }

    pub(super) fn set_state(&mut self, patch: Patch<'_>, states: &FaceStates) {
        if let Self::OfState(term, moments) = self {
            *moments = patch.moments(term, states);
        }
    }
}

/// Refuses `values` on `sites` of the terms in a `role`, unless they are all finite. A poor iterate can leave
/// the domain of a term that depends on it, so then a shorter step is worth trying.
pub(super) fn check_finite(
    model: &Model,
    role: Role,
    (sites, values): (&Sites, &[f64]),
    time: f64,
) -> Result<(), Error> {
    if all_finite(values) {
        return Ok(());
    }
    let site = values.iter().position(|value| !value.is_finite()).unwrap_or_default();
    let place = model.place(sites.centre(site));
    let is_nonlinear = match role {
        Role::Source => model.has_nonlinear_source() || model.coupling.is_some(),
        _ => model.terms().iter().any(|each| each.role == role && each.term.depends_on_state()),
    };
    Err(if is_nonlinear {
        Error::unstable(place, time)
    } else {
        Error::not_finite(role.name(), place, time)
    })
}
