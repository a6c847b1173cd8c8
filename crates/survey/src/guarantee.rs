//! The bounds that the equation itself keeps.
//!
//! By the comparison principle, u stays below a constant that the flow, the source and the sides
//! would not raise, and above one that they would not lower.

use lanes::Span;
use mesh::GaussRule;

use equation::{CellSource, Model, Sites, Term, Variable};

use crate::side_action::Side;
use crate::signals::Signals;

/// A divergence is none if it is this part of the flow's strain, or changes u by this part in the run.
const SOLENOIDAL: f64 = 1e-7;

/// The doublings of the range within which a reaction's own limit is looked for.
const FARTHEST: i32 = 12;

/// A push that would move u by this part of its range in the whole run is rounding.
const ROUNDING: f64 = 1e-10;

/// What is guaranteed through the horizon of `signals`, to a solution that starts within `initial`.
/// It holds as long as [`still_guaranteed`] says so.
pub(crate) fn guaranteed_bounds(
    model: &Model,
    source: &CellSource,
    signals: &Signals,
    initial: Span,
) -> Span {
    let times = signals.sample_times();
    let open = model.directions.iter().filter(|direction| !direction.is_periodic());
    let sides: Vec<Side<'_>> = open
        .flat_map(|direction| [0, 1].map(|side| Side::new(model, direction, side)))
        .chain(Side::of_solids(model))
        .collect();
    let data = sides.iter().fold(initial, |data, side| data.join(side.imposed_values(&times)));
    let (data, whole) = (model.whole.join(data), &model.whole);
    let has_side_that = |test: &dyn Fn(&Side<'_>) -> bool| whole.any(sides.iter().any(test));
    let bound = |outward: f64, level: f64| {
        let is_inward = |push: Span| push.times(outward).high <= 0.0;
        let source_allows = |level: f64| source.is_mixed() || is_inward(source.span(level, &times));
        let sides_allow =
            |level: f64| !has_side_that(&|side| !is_inward(side.pushes(level, &times)));
        let holds = |level: &f64| {
            source_allows(*level)
                && sides_allow(*level)
                && is_inward(compression(model, *level, signals))
        };
        // Where the data's own end is not kept, a reaction's limit may be, or else their sign.
        let has_law = has_side_that(&|side| side.condition.is_nonlinear());
        let has_limit = (source.is_nonlinear() || has_law) && level.is_finite() && times.len() == 1;
        let scale = [data.width(), level.abs(), 1.0]
            .into_iter()
            .find(|&size| size > 0.0 && size.is_finite());
        let limit = || {
            first_allowed(level, outward * scale.unwrap_or(1.0), |level| {
                source_allows(level) && (!has_law || sides_allow(level))
            })
            .filter(holds)
        };
        let sign = || Some(0.0).filter(|_| outward * level < 0.0).filter(holds);
        let own = Some(level).filter(|level| level.is_finite()).filter(holds);
        own.or_else(|| has_limit.then(limit).flatten())
            .or_else(sign)
            .unwrap_or(outward * f64::INFINITY)
    };
    // What other species feed in is not known beforehand, so the caller reviews these bounds at each step.
    if model.is_fed_by_species() {
        let has_law = has_side_that(&|side| side.condition.terms().any(Term::reads_species));
        let low = if data.low >= 0.0 { bound(-1.0, 0.0) } else { f64::NEG_INFINITY };
        return Span { low, high: if has_law { f64::INFINITY } else { bound(1.0, data.high) } };
    }
    Span { low: bound(-1.0, data.low), high: bound(1.0, data.high) }
}

/// The nearest level past `level`, in the direction of `step`, that `allows` holds for.
fn first_allowed(level: f64, step: f64, allows: impl Fn(f64) -> bool) -> Option<f64> {
    let mut levels = (-4..FARTHEST).map(|doublings| level + step * 2.0_f64.powi(doublings));
    let (mut refused, mut allowed) = (level, levels.find(|&level| allows(level))?);
    if (refused.min(allowed)..=refused.max(allowed)).contains(&0.0)
        && !allows(refused)
        && allows(0.0)
    {
        allowed = 0.0;
    }
    for _ in 0..64 {
        let middle = refused.midpoint(allowed);
        *(if allows(middle) { &mut allowed } else { &mut refused }) = middle;
    }
    Some(allowed)
}

/// What is left of `bounds` once the source has acted at `time`, in a `run` of this length. A source
/// that mixes position with time or u is judged here, at every step, as the engines average it.
pub(crate) fn still_guaranteed(
    model: &Model,
    source: &mut CellSource,
    bounds: Span,
    [time, run]: [f64; 2],
) -> Span {
    if !source.is_mixed() {
        return bounds;
    }
    source.set_time(time);
    let mut bound = |outward: f64, level: f64| {
        let holds = |&level: &f64| {
            let push = model
                .whole
                .span(&source.in_cells(&vec![level; model.grid.cells()]))
                .times(outward)
                .high;
            push * run <= ROUNDING * level.abs()
        };
        let levels = [level, 0.0].into_iter().take(1 + usize::from(outward * level < 0.0));
        levels.filter(|level| level.is_finite()).find(holds).unwrap_or(outward * f64::INFINITY)
    };
    Span { low: bound(-1.0, bounds.low), high: bound(1.0, bounds.high) }
}

/// The span of -div F, if u is `level` throughout.
fn compression(model: &Model, level: f64, signals: &Signals) -> Span {
    let (grid, rule) = (&model.grid, GaussRule::new(3));
    let mut span = Span::ZERO;
    let fluxes = || {
        let all = model.directions.iter().filter_map(|each| Some((each, each.flux.as_ref()?)));
        all.filter(|(each, flux)| {
            !model.is_advective
                && flux.varies_along(each.index)
                && !(flux.is_linear() && level == 0.0)
        })
    };
    let is_steady = !fluxes().flat_map(|(_, flux)| flux.terms()).any(|t| t.depends_on(Variable::T));
    let times = if is_steady { fluxes().count().min(1) } else { usize::MAX };
    for time in signals.probe_times().into_iter().take(times) {
        let (mut gains, mut strain, mut speed) = (vec![0.0; grid.cells()], 0.0_f64, 0.0_f64);
        for (direction, flux) in fluxes() {
            let (axis, cells) = (&direction.axis, grid.shape()[direction.index]);
            let (term, scale) = flux.function().map_or((flux.speed(), level), |term| (term, 1.0));
            let index = |cell: usize| grid.index_on(direction.index, cell);
            let last =
                (index(cells - 1) + 1) % (axis.cells() + usize::from(!direction.is_periodic()));
            let faces = (0..cells).map(index).chain([last]).map(|face| axis.face(face)).collect();
            let sites = Sites::cells(grid).on_planes(direction.index, faces);
            let fluxes = sites.quadrature(&term.at_state(level), time, &rule).means;
            let (stride, scale) = (model.stride(direction.index), scale / axis.width());
            let slabs = gains.chunks_mut(cells * stride).zip(fluxes.chunks((cells + 1) * stride));
            for (gains, fluxes) in slabs {
                for ((gain, below), above) in gains.iter_mut().zip(fluxes).zip(&fluxes[stride..]) {
                    *gain += scale * (below - above);
                    strain = strain.max((scale * (below - above)).abs());
                }
            }
            speed = speed.max(scale.abs() * lanes::largest_magnitude(&fluxes));
        }
        gains
            .iter_mut()
            .zip(model.true_grid.solid())
            .filter(|(_, solid)| **solid)
            .for_each(|(gain, _)| *gain = 0.0);
        let [strain, speed] = model.whole.maxima([strain, speed]);
        let run = signals.horizon[1] - signals.horizon[0];
        let noise = SOLENOIDAL * strain.max(if run > 0.0 { level.abs() / run } else { 0.0 })
            + 1e-14 * speed;
        let Span { low, high } = model.whole.span(&gains);
        span = [low, high].into_iter().filter(|end| end.abs() > noise).fold(span, Span::with);
    }
    span
}
