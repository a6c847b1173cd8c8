//! Corrections for a source with features too narrow for the Gauss points of the sweeps.

use mesh::{Field, GaussRule, Grid};

use equation::{Error, Model, Points, Variable};
use lanes::{Span, add_scaled};
use line_step::SourceCorrection;

/// A source counts as narrow if the Gauss points miss this much of its peak in some cell.
const NARROW: f64 = 1e-6;

/// Misses below this part of the peak are within the accuracy of the averages themselves.
const NEGLIGIBLE: f64 = 1e-10;

/// The search for narrow features in a source that must be searched at every step.
const UNSTEADY_RESOLUTION: [usize; 3] = [1 << 12, 1 << 14, 1 << 14];

/// For each axis, the corrections in order of line and cell, and the number of each one's line.
#[derive(Debug, Default)]
pub(crate) struct NarrowSource([(Vec<SourceCorrection>, Vec<usize>); 3]);

impl NarrowSource {
    /// The corrections for a step over `times`, when u lies in `range`.
    pub(crate) fn find(
        model: &Model,
        gauss: &GaussRule,
        range: Span,
        times: [f64; 2],
    ) -> Result<Self, Error> {
        let Some(source) = model.source.as_ref().filter(|source| source.varies_in_space()) else {
            return Ok(Self::default());
        };
        let grid = &model.grid;
        let is_steady = !source.depends_on(Variable::T);
        let resolution = if is_steady {
            4 * Field::DEFAULT_RESOLUTION
        } else {
            UNSTEADY_RESOLUTION[grid.dimensions() - 1]
        };
        let when = |node: f64| times[0] + (0.5 + node) * (times[1] - times[0]);
        // The true cell averages, and what the Gauss points miss of them.
        let survey = |u: f64, time: f64| -> Result<[Vec<f64>; 2], Error> {
            let function = |axis, along: &[f64], position, out: &mut [f64]| {
                for (along, out) in along.chunks(256).zip(out.chunks_mut(256)) {
                    source.evaluate(
                        &Points::new(axis, along, position, time, &[u; 256][..out.len()]),
                        out,
                    );
                }
            };
            let named = |error| match error {
                mesh::Error::NotFinite { position, .. } => {
                    Error::not_finite("source", model.place(position), time)
                }
                other => other.into(),
            };
            let exact =
                Field::average_lines(grid, resolution, &function).map_err(named)?.into_values();
            let mut missed =
                Field::quadrature(grid, gauss, &function).map_err(named)?.into_values();
            missed.iter_mut().zip(&exact).for_each(|(missed, exact)| *missed = exact - *missed);
            Ok([exact, missed])
        };

        let spread = [range.width(), range.magnitude(), 1.0]
            .into_iter()
            .find(|&size| size > 0.0)
            .unwrap_or(1.0);
        let states = [range.low, range.low + 0.7 * spread];
        let states = &states[..if model.has_reaction() { 2 } else { 1 }];
        let mut averages =
            states.iter().map(|&u| survey(u, when(0.0))).collect::<Result<Vec<_>, _>>()?;
        let largest = |values: &[f64]| model.whole.span(values).magnitude();
        if averages.iter().all(|[exact, missed]| largest(missed) <= NARROW * largest(exact)) {
            return Ok(Self::default());
        }
        if !is_steady {
            let rule = GaussRule::new(3);
            for (&u, averages) in states.iter().zip(&mut averages) {
                averages.iter_mut().flatten().for_each(|value| *value *= rule.weights()[1]);
                for outer in [0, 2] {
                    for (total, part) in
                        averages.iter_mut().zip(survey(u, when(rule.nodes()[outer]))?)
                    {
                        add_scaled(total, rule.weights()[outer], &part);
                    }
                }
            }
        }
        Ok(Self::gather(model, states, &averages, is_steady))
    }

    fn gather(model: &Model, states: &[f64], averages: &[[Vec<f64>; 2]], is_steady: bool) -> Self {
        let grid = &model.grid;
        let peaks: Vec<f64> =
            averages.iter().map(|[exact, _]| model.whole.span(exact).magnitude()).collect();
        let matters = |cell: usize| {
            averages
                .iter()
                .zip(&peaks)
                .any(|([_, missed], peak)| missed[cell].abs() > NEGLIGIBLE * peak)
        };
        // Where the Gauss points are far off, their shape within the cell is worthless too.
        let is_far_off = |cell: usize| {
            averages.iter().any(|[exact, missed]| missed[cell].abs() > 0.05 * exact[cell].abs())
        };
        let mut are_lost: Vec<bool> =
            (0..grid.cells()).map(|cell| matters(cell) && is_far_off(cell)).collect();
        // A feature that moves may be in a neighbouring cell when a stage looks.
        for direction in model.directions.iter().filter(|_| !is_steady) {
            let lost: Vec<usize> = (0..grid.cells()).filter(|&cell| are_lost[cell]).collect();
            for (cell, distance) in lost.into_iter().flat_map(|cell| [(cell, 1), (cell, 2)]) {
                model
                    .neighbours(cell, direction, distance)
                    .for_each(|other| are_lost[other] = true);
            }
        }
        // Each is a cell's number in the whole domain, then what is kept, the value and the rate.
        let record = |cell: usize| {
            let at = |state: usize| averages[state][usize::from(!are_lost[cell])][cell];
            let rate = if let [low, high] = states { (at(1) - at(0)) / (high - low) } else { 0.0 };
            [model.whole.cell_number(cell) as f64, f64::from(!are_lost[cell]), at(0), rate]
        };
        let corrected =
            model.whole.own_cells(grid.cells()).filter(|&cell| are_lost[cell] || matters(cell));
        let own: Vec<f64> = corrected.flat_map(record).collect();

        let (entire, mut found) = (grid.entire(), [const { Vec::new() }; 3]);
        let mut is_held = vec![false; entire.shape()[0]];
        (0..grid.shape()[0]).for_each(|plane| is_held[grid.index_on(0, plane)] = true);
        for owner in 0..model.whole.slabs().owners() {
            let told = model
                .whole
                .told_by(owner, if owner == model.whole.me() { own.clone() } else { Vec::new() });
            for &[cell, kept, value, rate] in told.as_chunks().0 {
                let indices = entire.indices(cell as usize);
                // Any line along x may be dealt to this owner.
                for axis in (0..grid.dimensions()).filter(|&axis| axis == 0 || is_held[indices[0]])
                {
                    let mut correction = SourceCorrection::default();
                    (correction.cell, correction.kept) = (indices[axis], kept);
                    (correction.state, correction.value, correction.rate) =
                        (states[0], value, rate);
                    found[axis].push((correction, line_number(grid, axis, indices)));
                }
            }
        }
        Self(found.map(|mut found| {
            found.sort_unstable_by_key(|(correction, line)| (*line, correction.cell));
            found.into_iter().unzip()
        }))
    }

    /// The corrections on the line along `axis` through `position`.
    pub(crate) fn on_line(
        &self,
        grid: &Grid,
        axis: usize,
        position: [f64; 3],
    ) -> &[SourceCorrection] {
        let (corrections, lines) = &self.0[axis];
        if corrections.is_empty() {
            return corrections;
        }
        let index = |other: usize| {
            grid.axes()
                .get(other)
                .map_or(0, |axis| ((position[other] - axis.lower()) / axis.width()) as usize)
        };
        let line = line_number(grid, axis, [0, 1, 2].map(index));
        let first = lines.partition_point(|&each| each < line);
        &corrections[first..lines.partition_point(|&each| each <= line)]
    }
}

fn line_number(grid: &Grid, axis: usize, mut indices: [usize; 3]) -> usize {
    let [_, ny, nz] = grid.shape();
    indices[axis] = 0;
    (indices[0] * ny + indices[1]) * nz + indices[2]
}

#[cfg(test)]
mod tests {
    use equation::{Boundary, Equation, Term};

    use super::*;
    use crate::testing::model;

    fn found(source: Term) -> (Model, NarrowSource) {
        let source = source.independent_of(&[Variable::T]);
        let model = model(Equation::new().source(source).boundaries(Boundary::wall()), [5, 10]);
        let range = Span { low: 1.0, high: 2.0 };
        let narrow = NarrowSource::find(&model, &GaussRule::new(3), range, [0.0; 2]).unwrap();
        (model, narrow)
    }

    #[test]
    fn a_spot_between_the_gauss_points_gets_its_true_average_on_both_axes() {
        let spot = |x: f64, y: f64| (-((x - 0.46).powi(2) + (y - 0.73).powi(2)) / 1.6e-5).exp();
        let (model, narrow) = found(Term::of_state(move |u, [x, y], _| (3.0 - u) * spot(x, y)));
        let average = std::f64::consts::PI * 1.6e-5 / 0.02;
        for (axis, cell) in [(0, 2), (1, 7)] {
            let [only] = narrow.on_line(&model.grid, axis, [0.41, 0.79, 0.0]) else { panic!() };
            assert_eq!((only.cell, only.kept, only.state), (cell, 0.0, 1.0));
            assert!((only.value / average - 2.0).abs() < 1e-8);
            assert!((only.rate / average + 1.0).abs() < 1e-8);
            assert!(narrow.on_line(&model.grid, axis, [0.39, 0.81, 0.0]).is_empty());
        }
    }

    #[test]
    fn a_resolved_source_is_left_alone() {
        let (_, narrow) = found(Term::new(|[x, y], _| (x + y).sin()));
        assert!(narrow.0.iter().all(|(corrections, _)| corrections.is_empty()));
    }
}
