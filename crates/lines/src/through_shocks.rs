//! When entropy steps of second order stand in for straight paths, which need substeps at every shock.
//!
//! They take a source, weak diffusion, walls and inlets that vary. Error control alone may choose them. They have a
//! ceiling of their own, and are taken while that is long enough to pay.

use control::{Attempt, Context, Memory, Rejection};
use equation::{Condition, Direction, Error, Model, Variable};
use safeguards::{admits_entropy_steps, admits_split_entropy_steps};
use survey::Survey;

use crate::proposal::FIRST_SHARE;
use crate::scheme::{Characteristics, Choices, Scheme};

/// The cell Péclet number of a shock above which its thickness may be left out. That is an error in L1 of at most
/// 2.8 D, which no comparison of steps shows.
const THIN: f64 = 24.0;

/// Below this CFL number substeps are as quick. A line costs the stand-in so many cells more than it has.
const PAYING_CFL: f64 = 4.0;
const LINE_OVERHEAD: f64 = 60.0;

/// While the stand-in does not pay, the other scheme's steps are at most this many times what would, and each raises
/// the stand-in's ceiling by this factor, to within these parts of that. So it is soon tried again, at a small part of the cost.
const LONGEST_BETWEEN: f64 = 8.0;
const RECOVERY: f64 = 1.25;
const RECOVERED: [f64; 2] = [0.6, 1.1];

/// The part of the domain that a wave may cross in a step. A longer one could flush out what the source adds, and so
/// could its halves.
const MOST_CROSSED: f64 = 0.125;

/// Which scheme takes the next step, and the longest that this may be.
#[derive(Clone, Copy)]
pub(crate) struct Turn {
    pub(crate) is_through_shocks: bool,
    pub(crate) longest: f64,
    /// The shortest step of the stand-in that pays.
    paying: f64,
}

impl Turn {
    pub(crate) const PLAIN: Self =
        Self { is_through_shocks: false, longest: f64::INFINITY, paying: f64::INFINITY };

    /// Makes an `attempt` under the ceiling of this turn's scheme. Whatever the stand-in cannot do is left to the other.
    pub(crate) fn take(
        self,
        context: &mut Context<'_>,
        attempt: impl FnOnce(&mut Context<'_>) -> Result<Attempt, Error>,
    ) -> Result<Attempt, Error> {
        let Memory { ceiling: other, shock_ceiling: own, .. } = *context.memory;
        if !self.is_through_shocks {
            let attempt = attempt(context)?;
            if attempt.outcome.is_ok() && self.paying.is_finite() {
                let [least, most] = RECOVERED.map(|part| part * self.paying);
                context.memory.shock_ceiling = own.map(|own| (RECOVERY * own).max(least).min(most));
            }
            return Ok(attempt);
        }
        context.memory.ceiling = own;
        let mut attempt = attempt(context);
        if let Ok(Attempt { length, outcome: Err(rejection @ Rejection::Unstable(_)), .. }) =
            &mut attempt
        {
            *rejection = Rejection::Inaccurate;
            context.controller().failed(*length);
        }
        let memory = &mut *context.memory;
        memory.shock_ceiling = std::mem::replace(&mut memory.ceiling, other);
        if let Ok(Attempt { length, outcome: Err(_), .. }) = attempt {
            // The caller expects a ceiling after any rejection.
            memory.ceiling.get_or_insert(length);
        }
        attempt
    }
}

/// The stand-in for `scheme`, if the `choices` leave room for one and the equation has any use for it.
pub(crate) fn scheme(scheme: &Scheme, choices: &Choices, model: &Model) -> Option<Scheme> {
    let is_open = choices.integrator.is_none()
        && choices.characteristics.is_none_or(|paths| paths == Characteristics::Entropy);
    let is_needed = |direction: &Direction| {
        model.source.is_some() || has_varying_side(direction) || !admits_entropy_steps(direction)
    };
    let nonlinear = || model.directions.iter().filter(|direction| !direction.is_linear());
    (is_open && nonlinear().all(admits_split_entropy_steps) && nonlinear().any(is_needed)).then(
        || Scheme {
            characteristics: Characteristics::Entropy,
            is_through_shocks: true,
            ..scheme.clone()
        },
    )
}

/// Whether the data at a side may change within a sweep. Those that vary along the side do, in a splitting.
pub(crate) fn has_varying_side(direction: &Direction) -> bool {
    direction
        .sides
        .iter()
        .flat_map(Condition::terms)
        .any(|term| term.depends_on(Variable::T) || term.varies_in_space())
}

/// The turn for a field with this `survey`.
pub(crate) fn turn(context: &Context<'_>, survey: &Survey) -> Turn {
    let model = &context.run.model;
    let mut longest = if model.source.is_some() {
        MOST_CROSSED / survey.passages_per_time(model)
    } else {
        f64::INFINITY
    };
    let mut paying = f64::INFINITY;
    for Direction { index, axis, .. } in
        model.directions.iter().filter(|direction| !direction.is_linear())
    {
        let (speeds, steepest) = (&survey.speeds[*index], survey.steepest(*index));
        let (fastest, thin) =
            (speeds.span.magnitude(), THIN * speeds.diffusivities.magnitude() / axis.width());
        if fastest < thin {
            return Turn::PLAIN;
        }
        // No wave may break within a step, until one is known to end in a thin shock.
        if steepest < thin {
            longest = longest.min(axis.width() / steepest);
        }
        // Where u is smooth, straight paths need no substeps up to about this CFL number.
        let smooth = (speeds.relative() / steepest).min(axis.cells() as f64).sqrt();
        paying = paying.min(
            (PAYING_CFL * (1.0 + LINE_OVERHEAD / axis.cells() as f64)).max(smooth) * axis.width()
                / speeds.relative(),
        );
    }
    let ceiling = context.memory.shock_ceiling.unwrap_or(FIRST_SHARE * context.interval.run_length);
    let is_through_shocks = ceiling.min(longest) >= paying;
    Turn {
        is_through_shocks,
        longest: if is_through_shocks { longest } else { LONGEST_BETWEEN * paying },
        paying,
    }
}
