//! How fast waves move during a step, and how much that varies.

use super::differences;
use crate::model::{Direction, Model};
use crate::slices::{Span, all_finite, largest_differences, map_chunks, sized};
use crate::{Error, Flux, Points, Splitting, Term, Variable};

/// The fourth difference of a velocity, as a part of its range, that marks a jump or a sharp kink.
pub(crate) const VELOCITY_JUMP: f64 = 0.02;

/// The values of u at which a nonlinear flux is examined.
const STATES: usize = 129;

/// The waves along one axis.
#[derive(Clone, Debug)]
pub(crate) struct Speeds {
    pub(crate) span: Span,
    /// The values of u at which f′ turns.
    pub(crate) inflections: Vec<f64>,
    /// The values of u for which the flux is defined.
    domain: Span,
    /// Whether the flux jumps along this axis.
    pub(crate) is_rough: bool,
    /// Whether lines may move as a whole with the mean flow.
    pub(crate) may_ride: bool,
    /// The greatest speed on each side.
    pub(crate) at_sides: [f64; 2],
    /// The greatest change in speed from one cell to the next, along each axis.
    changes: [f64; 3],
    /// That along this axis.
    pub(crate) largest_change: f64,
    /// The greatest second difference of the speed along this axis.
    bend: f64,
    /// The greatest |f″|.
    curvature: f64,
    /// How fast the speed of a node changes as it follows the flow, relative to that speed.
    pub(crate) change_rate: f64,
    pub(crate) diffusivities: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Survey {
    pub(crate) speeds: Vec<Speeds>,
    /// The values of u, those imposed on the sides included.
    pub(crate) range: Span,
    /// The values of u at which the source is evaluated.
    pub(crate) source_domain: Span,
    /// A constant that is taken off u during the sweeps; see `divergence`.
    pub(crate) level: f64,
    /// The angular frequency of the terms' variation in time.
    pub(crate) time_rate: f64,
    /// The greatest difference of u along each axis, if a flux is nonlinear.
    steepness: [f64; 3],
}

/// Makes surveys, and remembers the speeds that never change.
#[derive(Debug, Default)]
pub(crate) struct Surveyor {
    steady: [Option<Speeds>; 3],
    along: Vec<f64>,
    states: Vec<f64>,
    values: Vec<f64>,
    differences: [Vec<f64>; 2],
}

impl Speeds {
    /// Keeps overshoots from taking a flux such as u^1.5 where it is not defined.
    pub(crate) fn confine(&self, states: &mut [f64]) {
        if self.domain != Span::EVERYTHING {
            states.iter_mut().for_each(|state| *state = self.domain.clamp(*state));
        }
    }

    /// The greatest speed relative to the lines.
    pub(crate) fn relative(&self) -> f64 {
        if self.may_ride { self.span.width() / 2.0 } else { self.span.magnitude() }
    }
}

impl Survey {
    /// This survey with the range of `values`, and with nothing that would turn on a safeguard.
    pub(crate) fn unguarded(&self, values: &[f64]) -> Self {
        let plain = |speeds: &Speeds| Speeds {
            inflections: Vec::new(),
            is_rough: false,
            may_ride: false,
            ..speeds.clone()
        };
        Self { speeds: self.speeds.iter().map(plain).collect(), range: range_of(values), ..*self }
    }

    /// Σ max |f′|/Δx, which times the step is the CFL number.
    pub(crate) fn cells_per_time(&self, model: &Model) -> f64 {
        let rate = |direction: &Direction| {
            self.speeds[direction.index].span.magnitude() / direction.axis.width()
        };
        model.directions.iter().map(rate).sum()
    }

    /// The longest step over which the flow deforms the field little enough.
    pub(crate) fn deformation_limit(&self, model: &Model, splitting: Splitting) -> f64 {
        let crossing =
            |axis: usize| self.speeds[axis].relative() / model.directions[axis].axis.width();
        let axes = || 0..model.dimensions();
        // Sweeps fail to commute as fast as one axis carries the field across another's speeds.
        let mut rate: f64 = 0.0;
        for (swept, other) in
            axes().flat_map(|a| axes().map(move |b| (a, b))).filter(|(a, b)| a != b)
        {
            let speeds = &self.speeds[swept];
            rate = rate.max(crossing(other) * speeds.changes[other] / speeds.relative());
        }
        let most = match splitting {
            _ if model.sweeps_commute() => f64::INFINITY,
            Splitting::BlanesMoan4 => 2.0,
            Splitting::Yoshida4 => 0.6,
            _ => 0.35,
        };
        // Within a line, substeps deal with shocks and jumps, but not with a smooth squeeze.
        let squeeze = |axis: usize| {
            let (direction, speeds) = (&model.directions[axis], &self.speeds[axis]);
            if direction.is_linear() && !speeds.is_rough {
                speeds.changes[axis] / direction.axis.width()
            } else {
                0.0
            }
        };
        let limit = (most / rate).min(1.5 / axes().map(squeeze).fold(0.0, f64::max));
        // An Eulerian scheme could take this step, whatever the flow.
        limit.max(1.5 / axes().map(crossing).sum::<f64>())
    }
}

impl Surveyor {
    /// The survey of `values` at `time`.
    pub(crate) fn begin(
        &mut self,
        model: &Model,
        values: &[f64],
        time: f64,
    ) -> Result<Survey, Error> {
        let range = range_of(values);
        let mut steepness = [0.0; 3];
        if !model.is_linear() {
            for (axis, steepness) in steepness.iter_mut().enumerate().take(model.dimensions()) {
                *steepness = differences(model, values, axis, 1).largest;
            }
        }
        let unknown = |direction: &Direction| Speeds {
            span: if direction.flux.is_some() { Span::EMPTY } else { Span::EMPTY.with(0.0) },
            inflections: Vec::new(),
            domain: Span::EVERYTHING,
            is_rough: false,
            may_ride: may_ride(model, direction),
            at_sides: [0.0; 2],
            changes: [0.0; 3],
            largest_change: 0.0,
            bend: 0.0,
            curvature: 0.0,
            change_rate: 0.0,
            diffusivities: Span::EMPTY,
        };
        let speeds = model.directions.iter().map(unknown).collect();
        let mut survey = Survey {
            speeds,
            range,
            source_domain: Span::EVERYTHING,
            level: 0.0,
            time_rate: 0.0,
            steepness,
        };
        self.look(model, &mut survey, time, true)?;
        if let Some(source) = model.source.as_ref().filter(|_| model.has_reaction()) {
            survey.source_domain = domain(model, source, survey.range, time);
        }
        Ok(survey)
    }

    /// Widens `survey` to cover `time` as well.
    pub(crate) fn include(
        &mut self,
        model: &Model,
        survey: &mut Survey,
        time: f64,
    ) -> Result<(), Error> {
        self.look(model, survey, time, false)
    }

    fn look(
        &mut self,
        model: &Model,
        survey: &mut Survey,
        time: f64,
        is_first: bool,
    ) -> Result<(), Error> {
        let before = survey.range;
        survey.range = survey.range.join(side_range(model, time, is_first));
        for (direction, speeds) in model.directions.iter().zip(&mut survey.speeds) {
            let mut terms =
                direction.flux.iter().flat_map(Flux::terms).chain(&direction.diffusivity);
            let is_steady = !terms.any(|term| term.depends_on(Variable::T));
            if !is_first && is_steady && (direction.is_linear() || survey.range == before) {
                continue;
            }
            if let Some(known) = &self.steady[direction.index] {
                speeds.clone_from(known);
                continue;
            }
            let is_final = is_steady && direction.is_linear();
            // What is surveyed only once can be surveyed on every line.
            let stride = if is_final { model.dimensions().max(2) - 1 } else { 4 };
            if let Some(diffusivity) = &direction.diffusivity {
                self.diffusivities(model, diffusivity, speeds, time, stride)?;
            }
            if let Some(flux) = &direction.flux {
                let mut states = vec![survey.range.low];
                if !flux.is_linear() {
                    examine_states(model, flux, speeds, survey.range, time)?;
                    states = [&survey.range.samples::<5>()[..], &speeds.inflections].concat();
                    speeds.confine(&mut states);
                }
                for u in states {
                    self.examine_space(model, direction, flux, speeds, (u, time), stride)?;
                }
                for (change, steepness) in speeds.changes.iter_mut().zip(survey.steepness) {
                    *change = change.max(speeds.span.width().min(speeds.curvature * steepness));
                }
                speeds.largest_change = speeds.changes[direction.index];
                let fastest = speeds.span.magnitude();
                let per_cell =
                    speeds.largest_change.max(fastest * (speeds.bend / speeds.largest_change));
                speeds.change_rate = per_cell.min(0.4 * fastest) / direction.axis.width();
            }
            if is_final {
                self.steady[direction.index] = Some(speeds.clone());
            }
        }
        Ok(())
    }

    /// Fills `self.values` with `term` on the faces of the line along `axis` through `position`.
    fn sample(
        &mut self,
        model: &Model,
        (name, term): (&'static str, &Term),
        (axis, mut position): (usize, [f64; 3]),
        (u, time): (f64, f64),
    ) -> Result<(), Error> {
        let line = &model.directions[axis].axis;
        let count = if term.varies_along(axis) { line.cells() + 1 } else { 1 };
        let (lower, width, upper) = (line.lower(), line.width(), line.upper());
        let along = sized(&mut self.along, count);
        vectorised!(for (face, along) in along.iter_mut().enumerate() {
            *along = crate::slices::lesser(lower + f64::from(face as i32) * width, upper);
        });
        sized(&mut self.states, count).fill(u);
        let values = sized(&mut self.values, count);
        term.evaluate(&Points::new(axis, along, position, time, &self.states), values);
        if all_finite(values) {
            return Ok(());
        }
        position[axis] =
            along[values.iter().position(|value| !value.is_finite()).unwrap_or_default()];
        Err(Error::NotFinite { term: name, position: model.place(position), time })
    }

    fn diffusivities(
        &mut self,
        model: &Model,
        term: &Term,
        speeds: &mut Speeds,
        time: f64,
        stride: usize,
    ) -> Result<(), Error> {
        for mut position in model.lines(0, stride, |axis| term.varies_along(axis)) {
            self.sample(model, ("diffusivity", term), (0, position), (0.0, time))?;
            speeds.diffusivities = speeds.diffusivities.join(Span::of(&self.values));
            if let Some(face) = self.values.iter().position(|&value| value < 0.0) {
                position[0] = self.along[face];
                return Err(Error::NegativeDiffusivity {
                    value: self.values[face],
                    position: model.place(position),
                    time,
                });
            }
        }
        Ok(())
    }

    /// The speeds of the state `u`, along every axis that they vary on.
    fn examine_space(
        &mut self,
        model: &Model,
        direction: &Direction,
        flux: &Flux,
        speeds: &mut Speeds,
        state: (f64, f64),
        stride: usize,
    ) -> Result<(), Error> {
        let name = if flux.is_linear() { "velocity" } else { "flux" };
        let mut jump: f64 = 0.0;
        for axis in (0..model.dimensions())
            .filter(|&axis| axis == direction.index || flux.varies_along(axis))
        {
            for position in model.lines(axis, stride, |axis| flux.varies_along(axis)) {
                self.sample(model, (name, &flux.speed), (axis, position), state)?;
                speeds.span = speeds.span.join(Span::of(&self.values));
                let [first, second, _] = largest_differences(&self.values, &mut self.differences);
                speeds.changes[axis] = speeds.changes[axis].max(first);
                if axis != direction.index {
                    continue;
                }
                speeds.bend = speeds.bend.max(second);
                let ends = [self.values[0], self.values[self.values.len() - 1]];
                speeds.at_sides = [0, 1].map(|side| speeds.at_sides[side].max(ends[side].abs()));
                jump = jump.max(self.jump(direction));
                if let Some(function) =
                    flux.nonlinear.as_ref().filter(|function| function.varies_along(axis))
                {
                    self.sample(model, (name, function), (axis, position), state)?;
                    speeds.is_rough |= self.jump(direction) > 0.0;
                }
            }
        }
        speeds.is_rough |= jump > 1e-4 * speeds.span.magnitude();
        Ok(())
    }

    /// The size of any jump in the values last sampled along `direction`.
    fn jump(&mut self, direction: &Direction) -> f64 {
        let span = Span::of(&self.values);
        if direction.is_periodic() && self.values.len() > 5 {
            self.values.extend_from_within(1..5);
            let last = self.values.len() - 5;
            self.values[last] = self.values[0];
        }
        let [_, _, fourth] = largest_differences(&self.values, &mut self.differences);
        if fourth > VELOCITY_JUMP * span.width() + 1e-12 * span.magnitude() { fourth } else { 0.0 }
    }
}

fn range_of(values: &[f64]) -> Span {
    map_chunks(values, Span::of).into_iter().fold(Span::EMPTY, Span::join)
}

fn may_ride(model: &Model, direction: &Direction) -> bool {
    let mut terms = direction
        .flux
        .iter()
        .flat_map(Flux::terms)
        .chain(&direction.diffusivity)
        .chain(&model.source);
    direction.is_periodic()
        && !direction.is_linear()
        && !terms.any(|term| term.varies_along(direction.index))
}

/// A few points of the domain that no symmetry singles out.
fn scattered(model: &Model, term: &Term) -> impl Iterator<Item = [f64; 3]> {
    let parts = [[0.41, 0.57, 0.33], [0.13, 0.29, 0.81], [0.83, 0.91, 0.61]];
    parts
        .into_iter()
        .take(if term.varies_in_space() { 3 } else { 1 })
        .map(|parts| model.point(parts))
}

/// How a nonlinear flux's speed varies with u.
fn examine_states(
    model: &Model,
    flux: &Flux,
    speeds: &mut Speeds,
    range: Span,
    time: f64,
) -> Result<(), Error> {
    speeds.domain = domain(model, &flux.speed, range, time);
    let mut states: [f64; STATES] = range.samples();
    speeds.confine(&mut states);
    let spacing = range.width() / (STATES - 1) as f64;
    let mut values = [0.0; STATES];
    for position in scattered(model, &flux.speed) {
        flux.speed.evaluate(
            &Points::new(0, &[position[0]; STATES], position, time, &states),
            &mut values,
        );
        if !all_finite(&values) {
            return Err(Error::NotFinite { term: "flux", position: model.place(position), time });
        }
        let span = Span::of(&values);
        speeds.span = speeds.span.join(span);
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
    Ok(())
}

/// The values of u, near `range`, at which `term` is a number.
fn domain(model: &Model, term: &Term, range: Span, time: f64) -> Span {
    let is_defined =
        |u: f64| scattered(model, term).all(|position| !term.at(u, position, time).is_nan());
    let reach = 0.1 * range.width().max(1e-6 * range.magnitude()).max(1e-300);
    let edge = |outward: f64, end: f64| {
        let (mut inside, mut outside) = (range.middle(), end + outward * reach);
        if is_defined(outside) || !is_defined(inside) {
            return outward * f64::INFINITY;
        }
        for _ in 0..80 {
            let middle = inside + (outside - inside) / 2.0;
            *(if is_defined(middle) { &mut inside } else { &mut outside }) = middle;
        }
        inside
    };
    Span { low: edge(-1.0, range.low), high: edge(1.0, range.high) }
}

/// The values that the sides impose at `time`.
fn side_range(model: &Model, time: f64, with_steady: bool) -> Span {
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
