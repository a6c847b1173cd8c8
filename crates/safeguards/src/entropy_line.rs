//! The step of a whole line to its entropy solution, which needs no substeps.

use equation::{Condition, Direction, Points, Term, Variable};
use lanes::{Span, sized};
use line_step::{Balance, LineStep, Waves, Window};
use shocks::{EntropyStep, Law, Problem, Side};

use crate::guard::Guard;

/// The precision of an entropy step within a splitting of second order.
const SPLIT_PRECISION: f64 = 1e-8;

/// Data that vary at a side are read so many times for each cell that a wave crosses, but within these limits.
const READINGS_PER_CELL: f64 = 4.0;
const READINGS: [usize; 2] = [32, 1 << 14];

/// The part of what the fastest wave could carry by which a step may miss a given flux. That much is put right.
const FLUX_ROUNDING: f64 = 1e-7;

/// Whether the flux and the sides of `direction` allow such a step with no error in time. The flux must be of u alone
/// along each line, and no side may give a flux or a gradient.
pub fn admits_entropy_steps(direction: &Direction) -> bool {
    admits_split_entropy_steps(direction)
        && direction.diffusivity.is_none()
        && !direction.sides.iter().any(|side| matches!(side, Condition::Flux(_)))
}

/// The same for [second order](Guard::is_through_shocks), which allows diffusion and sides that give a flux.
pub fn admits_split_entropy_steps(direction: &Direction) -> bool {
    let is_of_u_alone =
        |term: &Term| !term.varies_along(direction.index) && !term.depends_on(Variable::T);
    direction.flux.as_ref().is_some_and(|flux| !flux.is_linear() && flux.terms().all(is_of_u_alone))
        && !direction.sides.iter().any(|side| matches!(side, Condition::Robin { .. }))
}

#[derive(Default)]
pub(crate) struct EntropyLine {
    convection: Convection,
    rest: LineStep,
    between: Vec<f64>,
}

#[derive(Default)]
struct Convection {
    step: EntropyStep,
    histories: [Vec<f64>; 2],
}

impl EntropyLine {
    /// Fills `new` from `old`, if `guard` allows that for this line.
    pub(crate) fn advance(
        &mut self,
        guard: &Guard<'_>,
        line: &Window<'_>,
        old: &[f64],
        new: &mut [f64],
    ) -> Option<Balance> {
        let (equation, direction) = (line.equation, line.equation.direction);
        let is_admitted = if guard.is_through_shocks {
            admits_split_entropy_steps(direction)
        } else {
            admits_entropy_steps(direction) && equation.source.is_none()
        };
        if !is_admitted || equation.level != 0.0 {
            return None;
        }
        if !equation.has_implicit_terms() {
            return self.convection.advance(guard, line, guard.is_start, old, new);
        }
        // Convection comes last, and makes sharp again the shocks that diffusion has spread.
        let mut balance =
            self.convection.advance(guard, &line.substep(0.0, 0.5), guard.is_start, old, new)?;
        let (mut direction, mut rest) = (direction.clone(), *equation);
        direction.flux = None;
        for side in direction
            .sides
            .iter_mut()
            .filter(|side| matches!(side, Condition::Flux(_) | Condition::Inflow(_)))
        {
            *side = Condition::Outflow;
        }
        (rest.direction, rest.waves) = (&direction, Waves::UNKNOWN);
        let (window, between) = (
            Window::whole(&rest, line.position, line.start, line.duration),
            sized(&mut self.between, old.len()),
        );
        balance.add(1.0, self.rest.advance(&guard.method, &window, new, between).ok()?.balance);
        balance.add(
            1.0,
            self.convection.advance(guard, &line.substep(0.5, 0.5), false, between, new)?,
        );
        Some(balance)
    }
}

impl Convection {
    fn advance(
        &mut self,
        guard: &Guard<'_>,
        line: &Window<'_>,
        is_start: bool,
        old: &[f64],
        new: &mut [f64],
    ) -> Option<Balance> {
        let (waves, flux, ratio) = (&line.equation.waves, line.flux()?, line.courant_per_speed());
        let of = |term: &Term, u: &[f64], out: &mut [f64]| {
            term.evaluate(&Points::new(line.axis(), &[], line.position, line.start, u), out);
        };
        let (function, speed) = (flux.function()?, flux.speed());
        let (function, speed) = (
            |u: &[f64], out: &mut [f64]| of(function, u, out),
            |u: &[f64], out: &mut [f64]| of(speed, u, out),
        );
        let law = |range: Span| Law::new(&function, &speed, range).defined_on(waves.domain);

        let mut range =
            if guard.is_through_shocks { guard.range.join(Span::of(old)) } else { guard.range };
        let (mut sides, mut given) = ([Side::Free; 2], [None; 2]);
        for (end, history) in self.histories.iter_mut().enumerate() {
            sides[end] = side(guard, line, (end, old[end * (line.cells - 1)]), history)?;
            if let (Condition::Flux(_), Side::Held(inward)) =
                (&line.equation.direction.sides[end], sides[end])
            {
                let upward = Some([inward, -inward][end]).filter(|_| history.is_empty())?;
                (sides[end], given[end]) = (
                    Side::Held(law(range).state_for_flux(old, end, upward)?),
                    Some(ratio * upward),
                );
            }
            if let Side::Held(state) = sides[end]
                && guard.is_through_shocks
            {
                range = history.iter().copied().fold(range.with(state), Span::with);
            }
        }
        // The survey vouches for the flux only over its own range.
        let is_convex = waves.inflections.is_empty()
            && (range == guard.range || is_monotone(&speed, waves.domain.meet(range)));
        let law = if is_convex { law(range).convex_or_concave() } else { law(range) };
        let problem = Problem::new(law, sides, ratio, guard.method.weno)
            .with_histories([&self.histories[0], &self.histories[1]]);
        let problem = if is_start { problem.from_initial_data() } else { problem };
        let problem =
            if guard.is_split_coarsely { problem.within(SPLIT_PRECISION) } else { problem };
        let mut masses = self.step.advance(&problem, old, new)?;
        for (end, given) in given.into_iter().enumerate() {
            let Some(given) = given else { continue };
            let missing = given - std::mem::replace(&mut masses[end], given);
            if missing.abs() > FLUX_ROUNDING * (1.0 + guard.reach.cells) * range.magnitude() {
                return None;
            }
            new[end * (line.cells - 1)] += [missing, -missing][end];
        }
        let mut balance = Balance::default();
        if !line.is_ring() {
            balance.boundary_fluxes = masses;
        }
        Some(balance)
    }
}

fn is_monotone(function: &dyn Fn(&[f64], &mut [f64]), range: Span) -> bool {
    let mut values = [0.0; 64];
    function(&range.samples::<64>(), &mut values);
    values.is_sorted() || values.iter().rev().is_sorted()
}

/// The lower (0) or upper (1) `end`, which holds its datum if it has one. The average beside it is `nearest`. A datum
/// that varies fills `history`, if `guard` allows that.
fn side(
    guard: &Guard<'_>,
    line: &Window<'_>,
    (end, nearest): (usize, f64),
    history: &mut Vec<f64>,
) -> Option<Side> {
    history.clear();
    let direction = line.equation.direction;
    let term = match &direction.sides[end] {
        Condition::Periodic => return Some(Side::Periodic),
        Condition::Zero => return Some(Side::Held(0.0)),
        Condition::Value(term) | Condition::Inflow(term) | Condition::Flux(term) => term,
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
    if [0.382, 0.707, 1.0].into_iter().any(|part| datum(part) != first) {
        let parts =
            ((READINGS_PER_CELL * guard.reach.cells) as usize).clamp(READINGS[0], READINGS[1]);
        guard.is_through_shocks.then(|| {
            history.extend((0..parts).map(|part| datum((part as f64 + 0.5) / parts as f64)))
        })?;
    }
    (first.is_finite() && lanes::all_finite(history)).then_some(Side::Held(first))
}
