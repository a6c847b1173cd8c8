use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use mesh::AXIS_NAMES;

/// Why a solver could not be built, or could not go on.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its variant and fields")]
pub enum Error {
    #[error(transparent)]
    Mesh(#[from] mesh::Error),
    #[error("invalid {what}: {reason}")]
    #[non_exhaustive]
    Invalid { what: &'static str, reason: String },
    #[error("the {} axis has no boundary condition", AXIS_NAMES[*axis])]
    #[non_exhaustive]
    MissingBoundary { axis: usize },
    #[error("the {} axis is periodic on one side only", AXIS_NAMES[*axis])]
    #[non_exhaustive]
    HalfPeriodic { axis: usize },
    #[error(
        "the flow enters at {}, t = {time}, where the boundary gives a gradient but there is no \
         diffusion to act on it: give a value or a flux there",
        Place(position)
    )]
    #[non_exhaustive]
    GradientAtInlet { position: Vec<f64>, time: f64 },
    #[error("the diffusivity is negative ({value}) at {}, t = {time}", Place(position))]
    #[non_exhaustive]
    NegativeDiffusivity { value: f64, position: Vec<f64>, time: f64 },
    #[error("the {term} is not finite at {}, t = {time}", Place(position))]
    #[non_exhaustive]
    NotFinite { term: &'static str, position: Vec<f64>, time: f64 },
    #[error(
        "the integrator {integrator} is explicit, and diffusion needs an implicit one such as ark4"
    )]
    #[non_exhaustive]
    ExplicitWithDiffusion { integrator: String },
    #[error(
        "the splitting {splitting} sweeps backward in time, which is unsound with {obstacle}: use \
         strang or richardson4"
    )]
    #[non_exhaustive]
    BackwardSweep { splitting: &'static str, obstacle: &'static str },
    #[error("t = {time} is outside the data, which run from t = {first} to {last}")]
    #[non_exhaustive]
    OutsideData { time: f64, first: f64, last: f64 },
    #[error(
        "the bounds cannot be kept: {cause} takes u past {bound} at {}, t = {time}",
        Place(position)
    )]
    #[non_exhaustive]
    BoundsUnreachable { cause: &'static str, bound: f64, position: Vec<f64>, time: f64 },
    #[error("the traceback lines cross at {}, t = {time}: the step is too long", Place(position))]
    #[non_exhaustive]
    CrossedLines { position: Vec<f64>, time: f64 },
    #[error(
        "no step is short enough to be stable at {}, t = {time}: a term may jump or grow without limit \
         at the value that u has there. Smooth that term, or use more cells",
        Place(position)
    )]
    #[non_exhaustive]
    Unstable { position: Vec<f64>, time: f64 },
    #[error(
        "the solution blows up at {}, t = {time}, where it has reached {value:e}",
        Place(position)
    )]
    #[non_exhaustive]
    BlowUp { value: f64, position: Vec<f64>, time: f64 },
    #[error("there is no steady state: {reason}")]
    #[non_exhaustive]
    NoSteadyState { reason: String },
    #[error("there is no single steady state: {reason}")]
    #[non_exhaustive]
    ManySteadyStates { reason: String },
    #[error("the {term} failed: {cause}")]
    #[non_exhaustive]
    TermFailed { term: &'static str, cause: Failure },
    #[error(
        "the coupled terms do not settle at t = {time}, however short the step: if one switches with u, make the switch smooth"
    )]
    #[non_exhaustive]
    UnsettledCoupling { time: f64 },
    #[error("in the species {name}, {cause}")]
    #[non_exhaustive]
    InSpecies { name: String, cause: Box<Error> },
}

/// The error that a term gave. It equals only itself and its clones.
#[derive(Clone, Debug)]
pub struct Failure(Arc<dyn std::error::Error + Send + Sync>);

impl Failure {
    /// Wraps `error`.
    pub fn new(error: impl std::error::Error + Send + Sync + 'static) -> Self {
        Self(Arc::new(error))
    }

    /// The error itself, which can be downcast.
    pub fn error(&self) -> &(dyn std::error::Error + Send + Sync + 'static) {
        &*self.0
    }
}

impl PartialEq for Failure {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

// It is only ever read, so an `Error` stays safe to carry across a panic.
impl UnwindSafe for Failure {}
impl RefUnwindSafe for Failure {}

/// Other crates cannot build a variant that may gain fields, so the engines use these.
#[doc(hidden)]
impl Error {
    pub fn invalid(what: &'static str, reason: impl Into<String>) -> Self {
        Self::Invalid { what, reason: reason.into() }
    }

    pub fn gradient_at_inlet(position: Vec<f64>, time: f64) -> Self {
        Self::GradientAtInlet { position, time }
    }

    pub fn negative_diffusivity(value: f64, position: Vec<f64>, time: f64) -> Self {
        Self::NegativeDiffusivity { value, position, time }
    }

    pub fn not_finite(term: &'static str, position: Vec<f64>, time: f64) -> Self {
        Self::NotFinite { term, position, time }
    }

    pub fn explicit_with_diffusion(integrator: String) -> Self {
        Self::ExplicitWithDiffusion { integrator }
    }

    pub fn backward_sweep(splitting: &'static str, obstacle: &'static str) -> Self {
        Self::BackwardSweep { splitting, obstacle }
    }

    pub fn outside_data(time: f64, first: f64, last: f64) -> Self {
        Self::OutsideData { time, first, last }
    }

    pub fn bounds_unreachable(
        cause: &'static str,
        bound: f64,
        position: Vec<f64>,
        time: f64,
    ) -> Self {
        Self::BoundsUnreachable { cause, bound, position, time }
    }

    pub fn crossed_lines(position: Vec<f64>, time: f64) -> Self {
        Self::CrossedLines { position, time }
    }

    pub fn unstable(position: Vec<f64>, time: f64) -> Self {
        Self::Unstable { position, time }
    }

    pub fn unbalanced(rate: f64) -> Self {
        let reason = format!(
            "no side lets out more as u rises, and the source and the given fluxes change the mass \
             by {:e} in unit time. Balance them, or give a side a value or a Robin condition",
            rate as f32
        );
        Self::NoSteadyState { reason }
    }

    pub fn unsettled(value: f64, position: Vec<f64>) -> Self {
        let reason = format!(
            "from this first guess u does not come to rest at {}, where it has reached {value:.3e}. \
             Try another guess, or run to an end time to see what it does",
            Place(&position)
        );
        Self::NoSteadyState { reason }
    }

    /// Without a `position`, it is the level of u that is free.
    pub fn undetermined(position: Option<Vec<f64>>) -> Self {
        let reason = position.map_or(
            "no side or source fixes the level of u, so any constant could be added. Give a side \
             a value or a Robin condition"
                .to_owned(),
            |position| {
                format!(
                    "neither the flow nor diffusion ties u at {} to the rest, so it depends on its \
                     past. Add diffusion there, or run to an end time",
                    Place(&position)
                )
            },
        );
        Self::ManySteadyStates { reason }
    }

    pub fn in_species(self, name: &str) -> Self {
        Self::InSpecies { name: name.to_owned(), cause: Box::new(self) }
    }

    pub fn term_failed(term: &'static str, cause: Failure) -> Self {
        Self::TermFailed { term, cause }
    }

    pub fn unsettled_coupling(time: f64) -> Self {
        Self::UnsettledCoupling { time }
    }

    pub fn blow_up(value: f64, position: Vec<f64>, time: f64) -> Self {
        Self::BlowUp { value, position, time }
    }
}

impl Error {
    /// Whether the problem was posed wrongly, as opposed to its solution failing.
    pub fn is_bad_input(&self) -> bool {
        !self.may_pass_with_shorter_step()
    }

    /// Whether the same step might succeed if it were shorter.
    pub fn may_pass_with_shorter_step(&self) -> bool {
        match self {
            Self::InSpecies { cause, .. } => cause.may_pass_with_shorter_step(),
            _ => matches!(
                self,
                Self::UnsettledCoupling { .. }
                    | Self::CrossedLines { .. }
                    | Self::Unstable { .. }
                    | Self::BlowUp { .. }
            ),
        }
    }
}

/// Shows a position as `x = 1.0, y = 2.0`.
#[derive(Debug)]
pub struct Place<'a>(pub &'a [f64]);

impl fmt::Display for Place<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (axis, (name, &coordinate)) in AXIS_NAMES.iter().zip(self.0).enumerate() {
            let separator = if axis == 0 { "" } else { ", " };
            // Single precision drops the digits that are only rounding.
            let short = coordinate as f32;
            if short.is_normal() || coordinate == 0.0 {
                write!(out, "{separator}{name} = {short:?}")?;
            } else {
                write!(out, "{separator}{name} = {coordinate:e}")?;
            }
        }
        Ok(())
    }
}
