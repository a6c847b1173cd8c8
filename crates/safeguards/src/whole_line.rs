//! The steps that take a whole line at once, with no segments or substeps: a remap, or an entropy step.

use equation::{Condition, Direction, Points, Term, Variable};
use line_step::{Balance, End, Window, Workspace};
use shocks::{EntropyStep, Law, Problem, Side};

use crate::guard::Guard;
use crate::open_ends::is_still;
use crate::segments::CACHED;

/// The precision of an entropy step within a splitting of second order.
const SPLIT_PRECISION: f64 = 1e-8;

/// Fills `new` from `old`, if the line through `position` is smooth transport that nothing enters or leaves, and is
/// not worth cutting. A failure is left for the segments to mend or to report.
#[inline]
pub(crate) fn transport(
    guard: &Guard<'_>,
    position: [f64; 3],
    (old, new): (&[f64], &mut [f64]),
    work: &mut Workspace,
) -> Option<Balance> {
    if !guard.is_pure_transport() || guard.speeds.is_rough || old.len() >= 2 * CACHED {
        return None;
    }
    let line = guard.line(position);
    let is_closed = |side: usize| line.ends[side] != End::Side || is_still(guard, &line, side);
    if !(is_closed(0) && is_closed(1)) {
        return None;
    }
    match guard.occupied(old) {
        None => work.transport(&guard.method, &line, old, new).ok(),
        Some(cells) => cells.is_empty().then(|| {
            new.copy_from_slice(old);
            Balance::default()
        }),
    }
}

/// Whether the flux and the sides of `direction` allow such a step. The flux must be of u alone along
/// each line, and no side may give a flux or a gradient.
pub fn admits_entropy_steps(direction: &Direction) -> bool {
    let is_of_u_alone =
        |term: &Term| !term.varies_along(direction.index) && !term.depends_on(Variable::T);
    let is_known = |side: &Condition| !matches!(side, Condition::Flux(_) | Condition::Robin { .. });
    direction.flux.as_ref().is_some_and(|flux| !flux.is_linear() && flux.terms().all(is_of_u_alone))
        && direction.diffusivity.is_none()
        && direction.sides.iter().all(is_known)
}

/// Fills `new` from `old`, unless this line has a source, or data that change within the step.
pub(crate) fn take_entropy_step(
    guard: &Guard<'_>,
    line: &Window<'_>,
    (old, new): (&[f64], &mut [f64]),
    memory: &mut EntropyStep,
) -> Option<Balance> {
    let (equation, flux) = (line.equation, line.flux()?);
    if equation.source.is_some()
        || equation.level != 0.0
        || !admits_entropy_steps(equation.direction)
    {
        return None;
    }
    let sides = [side(line, 0, old[0])?, side(line, 1, old[line.cells - 1])?];
    let of = |term: &Term, u: &[f64], out: &mut [f64]| {
        term.evaluate(&Points::new(line.axis(), &[], line.position, line.start, u), out);
    };
    let (function, speed) = (flux.function()?, flux.speed());
    let (function, speed) = (
        |u: &[f64], out: &mut [f64]| of(function, u, out),
        |u: &[f64], out: &mut [f64]| of(speed, u, out),
    );
    let law = Law::new(&function, &speed, guard.range).defined_on(equation.waves.domain);
    let law = if equation.waves.inflections.is_empty() { law.convex_or_concave() } else { law };
    let problem = Problem::new(law, sides, line.courant_per_speed(), guard.method.weno);
    let problem = if guard.is_start { problem.from_initial_data() } else { problem };
    let problem = if guard.is_split_coarsely { problem.within(SPLIT_PRECISION) } else { problem };
    let masses = memory.advance(&problem, old, new)?;
    let mut balance = Balance::default();
    if !line.is_ring() {
        balance.boundary_fluxes = masses;
    }
    Some(balance)
}

/// What lies at the lower (0) or upper (1) `end`, if it stays the same. The average beside it is `nearest`.
fn side(line: &Window<'_>, end: usize, nearest: f64) -> Option<Side> {
    let direction = line.equation.direction;
    let term = match &direction.sides[end] {
        Condition::Periodic => return Some(Side::Periodic),
        Condition::Zero => return Some(Side::Held(0.0)),
        Condition::Value(term) | Condition::Inflow(term) => term,
        _ => return Some(Side::Free),
    };
    let datum = |part: f64| match line.equation.corrections {
        Some(corrections) => corrections.side_datum(
            end,
            term,
            line.position,
            line.start + part * line.duration,
            nearest,
        ),
        None => term.at(0.0, direction.on_side(end, line.position), line.time(part)),
    };
    let first = datum(0.0);
    [0.382, 0.707, 1.0].into_iter().all(|part| datum(part) == first).then_some(Side::Held(first))
}
