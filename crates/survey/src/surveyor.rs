//! Sampling the terms to make a survey.

use equation::{Direction, Error, Flux, Jump, Model, Points, Term, Variable, differences};
use lanes::{Combination, Span, all_finite, largest_differences, largest_magnitude, sized};

use crate::speeds::{Speeds, Survey};
use crate::states::{domain, examine_states, short_of_poles, side_range};

/// Makes surveys, and remembers the speeds that never change.
#[derive(Debug, Default)]
pub struct Surveyor {
    steady: [Option<Speeds>; 3],
    along: Vec<f64>,
    states: Vec<f64>,
    values: Vec<f64>,
    differences: [Vec<f64>; 2],
}

impl Surveyor {
    /// The survey of `values` at `time`.
    pub fn begin(&mut self, model: &Model, values: &[f64], time: f64) -> Result<Survey, Error> {
        let range = model.whole.span(values);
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
            has_narrow_terms: [false; 3],
            may_follow_mean_flow: may_follow_mean_flow(model, direction),
            at_sides: [0.0; 2],
            changes: [0.0; 3],
            eighth_changes: [0.0; 3],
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
        if let Some(source) = model.source.as_ref().filter(|_| model.has_nonlinear_source()) {
            survey.source_domain = short_of_poles(
                model,
                source,
                survey.range,
                time,
                domain(model, source, survey.range, time),
            );
        }
        Ok(survey)
    }

    /// Widens `survey` to cover `time` as well.
    pub fn include(&mut self, model: &Model, survey: &mut Survey, time: f64) -> Result<(), Error> {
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
                let change = speeds.changes[direction.index];
                let fastest = speeds.span.magnitude();
                let per_cell = change.max(fastest * (speeds.bend / change));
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
        (axis, position): (usize, [f64; 3]),
        (u, time): (f64, f64),
    ) -> Result<(), Error> {
        self.sample_above(0.0, model, (name, term), (axis, position), (u, time))
    }

    /// The same, `offset` cell widths above the faces.
    fn sample_above(
        &mut self,
        offset: f64,
        model: &Model,
        (name, term): (&'static str, &Term),
        (axis, mut position): (usize, [f64; 3]),
        (u, time): (f64, f64),
    ) -> Result<(), Error> {
        let line = &model.directions[axis].axis;
        let count = if term.varies_along(axis) { line.cells() + 1 } else { 1 };
        let (lower, width, upper) =
            (line.lower() + offset * line.width(), line.width(), line.upper());
        let along = sized(&mut self.along, count);
        vectorised!(for (face, along) in along.iter_mut().enumerate() {
            *along = lanes::lesser(lower + f64::from(face as i32) * width, upper);
        });
        sized(&mut self.states, count).fill(u);
        let values = sized(&mut self.values, count);
        term.evaluate(&Points::new(axis, along, position, time, &self.states), values);
        if all_finite(values) {
            return Ok(());
        }
        position[axis] =
            along[values.iter().position(|value| !value.is_finite()).unwrap_or_default()];
        Err(Error::not_finite(name, model.place(position), time))
    }

    /// Whether `term`, just sampled on this line, does something between the faces that their largest
    /// `fourth` difference cannot account for. Layers that repeat with the cells look constant on them.
    fn hides_between_faces(
        &mut self,
        model: &Model,
        term: &Term,
        line: (usize, [f64; 3]),
        state: (f64, f64),
        fourth: f64,
    ) -> bool {
        // No short period divides this offset.
        const S: f64 = 0.381_966;
        const CUBIC: [f64; 4] = [
            -S * (S - 1.0) * (S - 2.0) / 6.0,
            (S + 1.0) * (S - 1.0) * (S - 2.0) / 2.0,
            -(S + 1.0) * S * (S - 2.0) / 2.0,
            (S + 1.0) * S * (S - 1.0) / 6.0,
        ];
        if self.values.len() < 5 || model.has_side_data() {
            return false;
        }
        std::mem::swap(&mut self.values, &mut self.differences[0]);
        if self.sample_above(S, model, ("", term), line, state).is_err() {
            return true;
        }
        let faces = &self.differences[0];
        let missed = &mut self.values[1..faces.len() - 2];
        let mut interpolated = Combination::onto(missed);
        CUBIC
            .into_iter()
            .enumerate()
            .for_each(|(k, weight)| interpolated.add(-weight, &faces[k..]));
        interpolated.finish();
        largest_magnitude(missed) > 0.1 * fourth + 1e-9 * largest_magnitude(faces)
    }

    fn diffusivities(
        &mut self,
        model: &Model,
        term: &Term,
        speeds: &mut Speeds,
        time: f64,
        stride: usize,
    ) -> Result<(), Error> {
        let examined = self.diffusivities_on_own_lines(model, term, speeds, time, stride);
        speeds.join_owners(&model.whole);
        model.agree(examined)
    }

    fn diffusivities_on_own_lines(
        &mut self,
        model: &Model,
        term: &Term,
        speeds: &mut Speeds,
        time: f64,
        stride: usize,
    ) -> Result<(), Error> {
        for axis in (0..model.dimensions()).filter(|&axis| axis == 0 || term.varies_along(axis)) {
            for mut position in
                model.whole.share_of(model.lines(axis, stride, |axis| term.varies_along(axis)))
            {
                self.sample(model, ("diffusivity", term), (axis, position), (0.0, time))?;
                let span = Span::of(&self.values);
                speeds.diffusivities = speeds.diffusivities.join(span);
                if let Some(face) = self.values.iter().position(|&value| value < 0.0) {
                    position[axis] = self.along[face];
                    return Err(Error::negative_diffusivity(
                        self.values[face],
                        model.place(position),
                        time,
                    ));
                }
                let [_, _, fourth] = largest_differences(&self.values, &mut self.differences);
                speeds.has_narrow_terms[axis] |= is_jump(fourth, span)
                    || self.hides_between_faces(model, term, (axis, position), (0.0, time), fourth);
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
        let examined = self.examine_own_lines(model, (direction, flux), speeds, state, stride);
        let [jump, across @ ..] = model.whole.maxima(model.agree(examined)?);
        speeds.join_owners(&model.whole);
        speeds.is_rough |= jump > 1e-4 * speeds.span.magnitude();
        for (is_narrow, fourth) in speeds.has_narrow_terms.iter_mut().zip(across) {
            *is_narrow |= is_jump(fourth, speeds.span);
        }
        Ok(())
    }

    /// Gives the largest jump along the flow, and the largest fourth difference along each other axis.
    fn examine_own_lines(
        &mut self,
        model: &Model,
        (direction, flux): (&Direction, &Flux),
        speeds: &mut Speeds,
        state: (f64, f64),
        stride: usize,
    ) -> Result<[f64; 4], Error> {
        let name = if flux.is_linear() { "velocity" } else { "flux" };
        let (mut jump, mut across) = (0.0_f64, [0.0_f64; 3]);
        for axis in (0..model.dimensions())
            .filter(|&axis| axis == direction.index || flux.varies_along(axis))
        {
            for position in
                model.whole.share_of(model.lines(axis, stride, |axis| flux.varies_along(axis)))
            {
                self.sample(model, (name, flux.speed()), (axis, position), state)?;
                speeds.span = speeds.span.join(Span::of(&self.values));
                let [first, second, fourth] =
                    largest_differences(&self.values, &mut self.differences);
                speeds.changes[axis] = speeds.changes[axis].max(first);
                if axis != direction.index {
                    across[axis] = across[axis].max(fourth);
                    speeds.eighth_changes[axis] =
                        speeds.eighth_changes[axis].max(self.largest_eighth_difference());
                    speeds.has_narrow_terms[axis] |= self.hides_between_faces(
                        model,
                        flux.speed(),
                        (axis, position),
                        state,
                        fourth,
                    );
                    continue;
                }
                speeds.bend = speeds.bend.max(second);
                let ends = [self.values[0], self.values[self.values.len() - 1]];
                speeds.at_sides = [0, 1].map(|side| speeds.at_sides[side].max(ends[side].abs()));
                jump = jump.max(self.jump(direction));
                if let Some(function) =
                    flux.function().filter(|function| function.varies_along(axis))
                {
                    self.sample(model, (name, function), (axis, position), state)?;
                    speeds.is_rough |= self.jump(direction) > 0.0;
                }
            }
        }
        Ok([jump, across[0], across[1], across[2]])
    }

    /// That of the values whose fourth differences were just taken.
    fn largest_eighth_difference(&mut self) -> f64 {
        if self.values.len() < 9 {
            return f64::INFINITY;
        }
        let [fourth, eighth] = &mut self.differences;
        let eighth = sized(eighth, fourth.len() - 4);
        let fourth = &fourth[..];
        for_lanes!(lanes in eighth.len() => eighth {
            let (outer, inner) = (lanes.load(fourth) + lanes.load(&fourth[4..]), lanes.load(&fourth[1..]) + lanes.load(&fourth[3..]));
            lanes.store(outer - inner * 4.0 + lanes.load(&fourth[2..]) * 6.0, eighth);
        });
        largest_magnitude(eighth)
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
        if is_jump(fourth, span) { fourth } else { 0.0 }
    }
}

/// Whether a `fourth` difference is too large for smooth values that cover `span`.
fn is_jump(fourth: f64, span: Span) -> bool {
    fourth > Jump::IN_COEFFICIENT.threshold(span)
}

fn may_follow_mean_flow(model: &Model, direction: &Direction) -> bool {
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
