//! The values that u takes, and how the terms behave over them.

use equation::{Condition, Error, Flux, Model, Points, Term, Variable, boundary_between};
use lanes::{Span, all_finite};

use crate::speeds::Speeds;

/// The values of u at which a nonlinear flux is examined.
const STATES: usize = 129;

/// A few points of the domain that no symmetry singles out.
fn scattered(model: &Model, term: &Term) -> impl Iterator<Item = [f64; 3]> {
    let parts = [[0.41, 0.57, 0.33], [0.13, 0.29, 0.81], [0.83, 0.91, 0.61]];
    parts
        .into_iter()
        .take(if term.varies_in_space() { 3 } else { 1 })
        .map(|parts| model.point(parts))
}

/// How a nonlinear flux's speed varies with u.
pub(crate) fn examine_states(
    model: &Model,
    flux: &Flux,
    speeds: &mut Speeds,
    range: Span,
    time: f64,
) -> Result<(), Error> {
    speeds.domain = domain(model, flux.speed(), range, time);
    let mut states: [f64; STATES] = range.samples();
    speeds.confine(&mut states);
    let spacing = range.width() / (STATES - 1) as f64;
    let mut values = [0.0; STATES];
    for position in scattered(model, flux.speed()) {
        flux.speed().evaluate(
            &Points::new(0, &[position[0]; STATES], position, time, &states),
            &mut values,
        );
        if !all_finite(&values) {
            return Err(Error::not_finite("flux", model.place(position), time));
        }
        let span = Span::of(&values);
        speeds.span = speeds.span.join(span);
        speeds.domain = speeds.domain.meet(short_of_infinite_speed(
            flux.speed(),
            (range, span.magnitude()),
            position,
            time,
        ));
        let mut trend = 0.0;
        for (pair, &state) in values.windows(2).zip(&states) {
            let change = pair[1] - pair[0];
            speeds.curvature = speeds.curvature.max(change.abs() / spacing);
            if change.abs() > 1e-13 * span.magnitude() {
                let is_new =
                    speeds.inflections.iter().all(|known| (known - state).abs() > 1.5 * spacing);
                if change.signum() == -trend && is_new {
                    speeds.inflections.push(state);
                }
                trend = change.signum();
            }
        }
    }
    speeds.inflections.sort_unstable_by(f64::total_cmp);
    Ok(())
}

/// The values of u on this side of any pole that a wave `speed` has near `range`, as that of u/(K + u)
/// has at -K. It is at most `fastest` in the range.
fn short_of_infinite_speed(
    speed: &Term,
    (range, fastest): (Span, f64),
    position: [f64; 3],
    time: f64,
) -> Span {
    const STEPS: usize = 48;
    let edge = |outward: f64, end: f64| {
        let states: [f64; STEPS] = std::array::from_fn(|step| {
            end + outward * range.width() * (2.0 - (STEPS - step) as f64 / 2.0).exp2()
        });
        let mut values = [0.0; STEPS];
        speed
            .evaluate(&Points::new(0, &[position[0]; STEPS], position, time, &states), &mut values);
        let is_peak =
            |[here, next]: &[f64; 2]| here.abs() > 8.0 * fastest && next.abs() < here.abs();
        values
            .array_windows()
            .position(is_peak)
            .map_or(outward * f64::INFINITY, |peak| end + (states[peak] - end) / 4.0)
    };
    Span { low: edge(-1.0, range.low), high: edge(1.0, range.high) }
}

/// The values of u, near `range`, at which `term` is a number.
pub(crate) fn domain(model: &Model, term: &Term, range: Span, time: f64) -> Span {
    let is_defined =
        |u: f64| scattered(model, term).all(|position| !term.at(u, position, time).is_nan());
    let reach = 0.1 * range.width().max(1e-6 * range.magnitude()).max(1e-300);
    let edge = |outward: f64, end: f64| {
        let (inside, outside) = (range.middle(), end + outward * reach);
        if is_defined(outside) || !is_defined(inside) {
            return outward * f64::INFINITY;
        }
        boundary_between(inside, outside, is_defined)[0]
    };
    Span { low: edge(-1.0, range.low), high: edge(1.0, range.high) }
}

/// `domain`, cut short of any pole of `source` that repels u. A stage that overshot one, as at the
/// depletion of -u/(K + u), would run away on a branch that the solution never reaches.
pub(crate) fn short_of_poles(
    model: &Model,
    source: &Term,
    range: Span,
    time: f64,
    domain: Span,
) -> Span {
    const STEPS: usize = 128;
    let size = range.magnitude();
    let edge = |outward: f64, end: f64, position: [f64; 3]| {
        // Such a pole is usually just past 0, so half the samples close in on that.
        let even = |step: usize| end + outward * size * step as f64 / (STEPS / 4) as f64;
        let toward_zero = |step: usize| outward * size * 2.0_f64.powi(20 - step as i32);
        let mut states: [f64; STEPS] =
            std::array::from_fn(
                |step| if step % 2 == 0 { even(step / 2) } else { toward_zero(step / 2) },
            );
        states
            .iter_mut()
            .filter(|state| outward * (**state - end) < 0.0)
            .for_each(|state| *state = end);
        states.sort_unstable_by(|a, b| (outward * a).total_cmp(&(outward * b)));
        let mut values = [0.0; STEPS];
        source
            .evaluate(&Points::new(0, &[position[0]; STEPS], position, time, &states), &mut values);
        let flip = values
            .windows(2)
            .position(|pair| outward * pair[0] < 0.0 && outward * pair[1] > 0.0)?;
        let attracts = |u: f64| outward * source.at(u, position, time) < 0.0;
        let [inside, _] = boundary_between(states[flip], states[flip + 1], attracts);
        (source.at(inside, position, time).abs() > 1e3 * values[flip].abs())
            .then(|| states[flip.saturating_sub(1)])
    };
    scattered(model, source).fold(domain, |domain, position| Span {
        low: edge(-1.0, range.low, position).map_or(domain.low, |low| low.max(domain.low)),
        high: edge(1.0, range.high, position).map_or(domain.high, |high| high.min(domain.high)),
    })
}

/// The values that the sides impose at `time`.
pub(crate) fn side_range(model: &Model, time: f64, with_steady: bool) -> Span {
    let mut range = Span::EMPTY;
    for direction in &model.directions {
        for (side, condition) in direction.sides.iter().enumerate() {
            if direction.is_periodic()
                || !(with_steady || condition.terms().any(|term| term.depends_on(Variable::T)))
            {
                continue;
            }
            let varies = |axis| condition.terms().any(|term| term.varies_along(axis));
            for position in model.lines(direction.index, 2, varies) {
                let value = condition.imposed_value(direction.on_side(side, position), time);
                range = value
                    .filter(|value| value.is_finite())
                    .map_or(range, |value| range.with(value));
            }
        }
    }
    range
}

/// About the values that the sides and the solid cells impose or feed in between two times.
pub fn imposed_range(model: &Model, [start, end]: [f64; 2]) -> Span {
    let times: [f64; 9] = Span { low: start, high: end }.samples();
    let on_solids = model.directions.iter().flat_map(|direction| {
        let cells = model
            .cells_beside_solid(direction, 0)
            .into_iter()
            .chain(model.cells_beside_solid(direction, 1));
        cells.filter_map(|cell| {
            direction.solid_side.as_ref()?.imposed_value(model.grid.centre(cell), end)
        })
    });

    let sides = model.directions.iter().flat_map(|direction| [(direction, 0), (direction, 1)]);
    let fed = sides.flat_map(|(direction, side)| {
        let point = direction.on_side(side, model.point([0.41, 0.57, 0.33]));
        times.into_iter().filter_map(move |time| {
            let (Condition::Flux(inward), Some(flux)) = (&direction.sides[side], &direction.flux)
            else {
                return None;
            };
            let speed = [1.0, -1.0][side] * flux.speed().at(0.0, point, time);
            let inside = flux.speed().at(0.0, model.point([0.41, 0.57, 0.33]), time).abs();
            let is_fed = flux.is_linear() && !inward.is_zero() && !inward.depends_on_state();
            (is_fed && !model.is_advective && speed > 1e-3 * inside)
                .then(|| inward.at(0.0, point, time) / speed)
        })
    });
    let others =
        on_solids.chain(fed).filter(|value| value.is_finite()).fold(Span::EMPTY, Span::with);
    times
        .into_iter()
        .map(|time| side_range(model, time, true))
        .fold(model.whole.join(others), Span::join)
}
