//! Sentences that say where the grid plainly misses the physics, and what to do about it.

use equation::{Condition, Direction, Evaluate, Jump, Model, Place, Points, Sites, Term, Variable};
use lanes::Span;
use mesh::{AXIS_NAMES, Axis, Grid, Weight};

use crate::surveyor::Surveyor;

/// A layer at a side is thinner than a cell if the first difference is this many times the second,
/// and this part of the range.
const LAYER_RATIO: f64 = 10.0;
const LAYER_HEIGHT: f64 = 0.2;

/// The part of a side that must have such a layer, so that data which jump at a corner do not count.
const LAYER_EXTENT: f64 = 0.15;

/// The part of its cell's average above which a point counts as in a layer of other D.
const LAYER_SHARE: f64 = 0.75;

/// The part of Δx²/D in which a side's value may not change by half the range.
const SKIN_TIME: f64 = 0.1;

/// The widths √(D/|∂g/∂u|) in a cell at which a reaction front moves at the wrong speed.
const FRONT_WIDTHS: f64 = 2.5;

/// The part of its peak below which a source's average shows that it is thinner than its cell, by
/// the number of axes.
const NARROW_SOURCE: [f64; 3] = [0.45, 0.3, 0.2];

/// A sentence, with the place and the remedy, for each thing that is thinner than a cell. `values`
/// are those at `time` of a run from `start`, whose u has covered `range`. Terms are looked at at the
/// `probe_times`.
pub fn unresolved_features(
    model: &Model,
    values: &[f64],
    range: Span,
    [start, time]: [f64; 2],
    probe_times: &[f64],
) -> Vec<String> {
    let mut warnings = Vec::new();
    for direction in &model.directions {
        warnings.extend((0..2).filter_map(|side| {
            side_layer(model, (direction, side), values, time)
                .or_else(|| fast_side(model, (direction, side), range, [start, time]))
        }));
        warnings.extend(material_layer(model, direction, probe_times[0]));
    }
    warnings.extend(thin_front(model, values, range, time));
    warnings.extend(probe_times.iter().find_map(|&time| narrow_source(model, range, time)));
    warnings
}

/// The place of a shock in `values` that is thinner than a cell, and the name of the axis across it.
pub fn unresolved_shock(
    model: &Model,
    values: &[f64],
    time: f64,
) -> Option<(String, &'static str)> {
    let survey = Surveyor::default().begin(model, values, time).ok()?;
    survey.has_shock(model, values).then(|| {
        let (cell, axis) = steepest(model, values);
        (place(model, cell), AXIS_NAMES[axis])
    })
}

/// `cell` is its number in the whole domain, as it is in all that follows.
fn place(model: &Model, cell: usize) -> String {
    Place(&model.place_of(cell)).to_string()
}

/// The cell after the greatest difference between neighbours, and their axis.
fn steepest(model: &Model, values: &[f64]) -> (usize, usize) {
    let mut steepest = (0.0, 0, 0);
    for direction in &model.directions {
        let (stride, cells) = (model.stride(direction.index), direction.axis.cells());
        for cell in model
            .whole
            .own_cells(values.len())
            .filter(|&cell| !(model.whole.cell_number(cell) / stride).is_multiple_of(cells))
        {
            let difference = (values[cell] - values[cell - stride]).abs();
            if difference > steepest.0 {
                steepest = (difference, cell, direction.index);
            }
        }
    }
    // Of equal differences, that on the first axis counts.
    let is_steepest = steepest.0 == model.whole.greatest(steepest.0);
    let key = if is_steepest { -(steepest.2 as f64) } else { f64::NEG_INFINITY };
    let found = [model.whole.cell_number(steepest.1) as f64, steepest.2 as f64];
    model.whole.of_greatest(key, found).map(|number| number as usize).into()
}

fn side_layer(
    model: &Model,
    (direction, side): (&Direction, usize),
    values: &[f64],
    time: f64,
) -> Option<String> {
    let (condition, diffusivity) = (&direction.sides[side], direction.diffusivity.as_ref()?);
    let range = model.whole.span(values);
    if !condition.is_physical()
        || matches!(condition, Condition::Outflow)
        || range.width() <= 1e-9 * range.magnitude()
    {
        return None;
    }
    let (stride, cells) = (model.stride(direction.index), direction.axis.cells());
    let beside = model
        .whole
        .own_cells(values.len())
        .filter(|&cell| model.whole.cell_number(cell) / stride % cells == side * (cells - 1));
    let is_thin = |&cell: &usize| {
        let [first, second, third] = [0, 1, 2].map(|depth| {
            values[if side == 0 { cell + depth * stride } else { cell - depth * stride }]
        });
        let point = direction.on_side(side, model.grid.centre(cell));
        let speed = direction
            .flux
            .as_ref()
            .map_or(0.0, |flux| [1.0, -1.0][side] * flux.speed().at(first, point, time));
        // What the flow has just brought in is no layer.
        speed * direction.axis.width() < diffusivity.at(0.0, point, time)
            && (first - second).abs()
                > (LAYER_HEIGHT * range.width())
                    .max(LAYER_RATIO * (second - third) * (first - second).signum())
    };
    let thin = model
        .whole
        .gather(beside.filter(is_thin).map(|cell| model.whole.cell_number(cell) as f64).collect());
    let faces = model.grid.total_cells() / cells;
    (thin.len() as f64 > LAYER_EXTENT * faces as f64 && thin.len() > 2.min(faces - 1)).then(|| {
        let name = AXIS_NAMES[direction.index];
        format!(
            "A layer at {name}.{}, near {}, is thinner than a cell, so the values and the flux there are not to be trusted: use more cells along {name}, or a shorter domain.",
            ["lower", "upper"][side], place(model, thin[thin.len() / 2] as usize)
        )
    })
}

struct Reciprocal(Term);

impl Evaluate for Reciprocal {
    fn evaluate(&self, at: &Points<'_>, out: &mut [f64]) {
        self.0.evaluate(at, out);
        out.iter_mut().for_each(|value| *value = 1.0 / value.max(1e-150));
    }

    fn depends_on(&self, variable: Variable) -> bool {
        self.0.depends_on(variable)
    }
}

/// A cell in which the average of `term` along `direction` is mostly that of a layer within it.
fn layered_cell(model: &Model, direction: &Direction, term: &Term, time: f64) -> Option<usize> {
    let (axis, cells) = (direction.index, direction.axis.cells());
    // Lines through the centres keep this cheap where a layer is oblique.
    let others = model.directions.iter().filter(|other| other.index != axis);
    let sites =
        others.fold(Sites::cells(&model.grid), |sites, other| sites.through_centres(other.index));
    let means = sites.adaptive(term, time, 1 << 14).means;
    let found = model.whole.own_cells(means.len()).find(|&cell| {
        // Beside a side that no diffusion crosses, D may do as it likes.
        let index = model.whole.cell_number(cell) / model.stride(axis) % cells;
        let is_closed = |side: usize| {
            index == side * (cells - 1)
                && matches!(
                    direction.sides[side],
                    Condition::Flux(_) | Condition::Outflow | Condition::Zero
                )
        };
        let is_peak =
            model.neighbours(cell, direction, 2).all(|other| means[cell] > 1.5 * means[other]);
        is_peak && !is_closed(0) && !is_closed(1) && {
            let at = |step: i32| {
                direction
                    .shifted(sites.centre(cell), f64::from(step) / 8.5 * direction.axis.width())
            };
            let is_inside = |point: &[f64; 3]| {
                (direction.axis.lower()..=direction.axis.upper()).contains(&point[axis])
            };
            let values = (-8..=8).map(at).filter(is_inside).map(|point| term.at(0.0, point, time));
            values.filter(|&value| value > LAYER_SHARE * means[cell]).count() < 7
        }
    });
    model.whole.first_cell(found)
}

fn material_layer(model: &Model, direction: &Direction, time: f64) -> Option<String> {
    let (axis, diffusivity) = (direction.index, direction.diffusivity.as_ref()?);
    // What the widths of stretched cells make of D is no layer.
    let per_area = Weight::ONE.per_length(axis).per_length(axis);
    let in_true_lengths =
        model.true_grid.metric().map(|metric| diffusivity.over_weight(metric, per_area));
    let diffusivity = Some(in_true_lengths.as_ref().unwrap_or(diffusivity))
        .filter(|term| term.varies_along(axis))?;
    let resistivity = Term::custom(Reciprocal(diffusivity.clone()));
    [("low", &resistivity), ("high", diffusivity)].into_iter().find_map(|(kind, term)| {
        let cell = layered_cell(model, direction, term, time)?;
        Some(format!(
            "A layer of {kind} diffusivity near {} is thinner than a cell, so what it conducts may be wrong: use more cells along {}.",
            place(model, cell), AXIS_NAMES[direction.index]
        ))
    })
}

/// A value that has changed much in less time than diffusion needs to cross a good part of a cell.
fn fast_side(
    model: &Model,
    (direction, side): (&Direction, usize),
    range: Span,
    [start, time]: [f64; 2],
) -> Option<String> {
    let point = direction.on_side(side, model.point([0.41, 0.57, 0.33]));
    let (diffusivity, width) =
        (direction.diffusivity.as_ref()?.at(0.0, point, time), direction.axis.width());
    let speed = direction
        .flux
        .as_ref()
        .map_or(0.0, |flux| flux.speed().at(range.middle(), point, time).abs());
    let recent =
        Span { low: start.max(time - SKIN_TIME * width * width / diffusivity), high: time };
    let condition = Some(&direction.sides[side])
        .filter(|_| speed * width < diffusivity && recent.low < time)?;
    // The last instant may be a jump that has had no effect yet.
    let values = recent.samples::<98>()[..97]
        .iter()
        .filter_map(|&time| condition.imposed_value(point, time))
        .fold(Span::EMPTY, Span::with);
    (values.width() > 0.5 * range.join(values).width()).then(|| {
        let name = AXIS_NAMES[direction.index];
        format!("The value at {name}.{} changes too fast to reach through a cell, so the layer there is missed: use more cells along {name}.", ["lower", "upper"][side])
    })
}

fn thin_front(model: &Model, values: &[f64], range: Span, time: f64) -> Option<String> {
    let source = model.source.as_ref().filter(|_| model.has_nonlinear_source())?;
    let (cell, axis) = steepest(model, values);
    let (direction, centre) = (&model.directions[axis], model.grid.entire().centre(cell));
    let diffusivity = direction.diffusivity.as_ref()?.at(0.0, centre, time);
    let gains = range.samples::<33>().map(|u| source.at(u, centre, time));
    let slopes: Vec<f64> =
        gains.windows(2).map(|pair| (pair[1] - pair[0]) * 32.0 / range.width()).collect();
    let (growth, width) = (Span::of(&slopes).high, direction.axis.width());
    let thickness = (diffusivity / growth).sqrt();
    let is_front = Jump::FRONT.is_along(model, values, axis, range);
    (is_front && thickness > 0.0 && width > FRONT_WIDTHS * thickness).then(|| {
        format!(
            "The reaction front near {} is thinner than a cell, so it moves at the wrong speed: use cells narrower than {thickness:.2e} along {}.",
            place(model, cell), AXIS_NAMES[axis]
        )
    })
}

fn narrow_source(model: &Model, range: Span, time: f64) -> Option<String> {
    let source = model.source.as_ref().filter(|source| source.varies_in_space())?;
    [range.low, range.high].into_iter().take(1 + usize::from(model.has_reaction())).find_map(|u| {
        let term = source.at_state(u);
        let means = Sites::cells(&model.grid).adaptive(&term, time, 1 << 14).means;
        let background = model.whole.sum(&means) / model.whole.count(&means);
        let departures: Vec<f64> = means.iter().map(|mean| mean - background).collect();
        let (departure, cell) = model.whole.peak(&departures);
        let within = model.grid.axes().iter().zip(model.grid.entire().indices(cell));
        let within = Grid::new(within.map(|(axis, index)| Axis::new(axis.face(index)..axis.face(index + 1), 8))).ok()?;
        let fine = Span::of(&Sites::cells(&within).adaptive(&term, time, 512).means);
        let peak = (fine.high - background).max(background - fine.low);
        (departure.abs() < NARROW_SOURCE[model.dimensions() - 1] * peak && peak > 1e-9 * background.abs()).then(|| {
            format!(
                "The source near {} is thinner than a cell, so its mass is right but the peak that it makes is too low: use more cells.",
                place(model, cell)
            )
        })
    })
}
