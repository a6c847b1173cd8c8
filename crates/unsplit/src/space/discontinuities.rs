//! Where a coefficient jumps along its own axis, so that no stencil may reach across.

use equation::{Direction, Model, Points, Sites, Term};
use lanes::Span;
use mesh::{Axis, Field, Grid};

use lanes::AxisLayout;

/// The samples in each cell. The outer two are just inside its faces.
const SAMPLES: usize = 5;
const INSET: f64 = 1e-7;

/// The part of a coefficient by which it must jump on a face, and within a cell.
const JUMP_ON_FACE: f64 = 1e-4;
const JUMP_IN_CELL: f64 = 1e-2;

/// A half cell has a layer of low D if its resistance is this many times what its samples allow.
const HIDDEN_LAYER: f64 = 1.02;

/// The factor across half a cell at which D is too steep for the closure at a side.
pub(crate) const STEEP: f64 = 2.0;

/// The boxes, over all lines, in which such layers are searched for.
const RESOLUTION: usize = 1 << 14;

/// A face that stencils stop at.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Discontinuity {
    pub(crate) face: usize,
    /// The coefficient just below and just above. Beside a rough cell, D is the harmonic mean over
    /// the half of the cell.
    pub(crate) values: [f64; 2],
    /// Whether the jump is within a cell beside the face.
    pub(crate) is_rough: bool,
    /// The contact resistance on the face.
    pub(crate) resistance: f64,
}

/// The discontinuities of `term` along `direction`, in order. They are sought on the lines through
/// the cell centres.
pub(crate) fn find(
    model: &Model,
    (direction, along): (&Direction, AxisLayout),
    (term, is_diffusivity): (&Term, bool),
    time: f64,
) -> Vec<Discontinuity> {
    let mut found = find_jumps(model, (direction, along), (term, is_diffusivity), time);
    let jumps = found.len();
    for (index, resistance) in direction.contacts.iter().filter(|_| is_diffusivity) {
        for face in held_faces(model, (direction, along), *index)
            .flat_map(|held| along.lines().map(move |first| first + held * along.stride))
        {
            let mut position = model.grid.centre(face);
            position[direction.index] = direction.axis.face(*index);
            let resistance = resistance.at(0.0, position, time);
            match found[..jumps].binary_search_by_key(&face, |each| each.face) {
                Ok(known) => found[known].resistance += resistance,
                Err(_) if resistance > 0.0 => {
                    let values = [term.at(0.0, position, time); 2];
                    found.push(Discontinuity { face, values, is_rough: false, resistance });
                }
                Err(_) => {}
            }
        }
    }
    let is_solid = |cell: Option<usize>| cell.is_some_and(|cell| model.true_grid.is_solid(cell));
    found.retain(|each| !is_solid(Some(each.face)) && !is_solid(along.neighbour(each.face, -1)));
    found.sort_unstable_by_key(|each| each.face);
    found
}

/// The places along `direction` at which the face with this `index` on the whole axis is held.
fn held_faces(
    model: &Model,
    (direction, along): (&Direction, AxisLayout),
    index: usize,
) -> impl Iterator<Item = usize> {
    let places = if direction.index == 0 && model.whole.is_divided() {
        1..along.cells
    } else {
        index..index + 1
    };
    places.filter(move |&place| model.grid.index_on(direction.index, place) == index)
}

fn find_jumps(
    model: &Model,
    (direction, along): (&Direction, AxisLayout),
    (term, is_diffusivity): (&Term, bool),
    time: f64,
) -> Vec<Discontinuity> {
    if !term.varies_along(direction.index) {
        return Vec::new();
    }
    let (axis, cells) = (&direction.axis, direction.axis.cells());
    let remoteness = axis.lower().abs().max(axis.upper().abs()) / axis.width();
    let inset = INSET.max(8.0 * f64::EPSILON * remoteness);
    let parts = [inset, 0.25, 0.5, 0.75, 1.0 - inset];
    let points: Vec<f64> = (0..cells)
        .flat_map(|cell| parts.map(|part| axis.face(cell) + part * axis.width()))
        .collect();
    let varies_across = (0..3).any(|other| other != direction.index && term.varies_along(other));
    let resolution =
        if varies_across { RESOLUTION * cells / model.grid.total_cells() } else { RESOLUTION };

    let (sites, mut samples) = (Sites::cells(&model.grid), vec![0.0; points.len()]);
    let (mut discontinuities, mut on_line) = (Vec::new(), Vec::new());
    for first in along.lines() {
        if varies_across || first == 0 {
            let position = sites.centre(first);
            let evaluate = |points: &[f64], out: &mut [f64]| {
                term.evaluate(&Points::new(direction.index, points, position, time, &[]), out);
            };
            evaluate(&points, &mut samples);
            let means = is_diffusivity.then(|| harmonic_means(axis, resolution, &evaluate));
            on_line =
                find_on_line(samples.as_chunks().0, means.as_deref(), direction.is_periodic());
            let held = |each: Discontinuity| {
                held_faces(model, (direction, along), each.face)
                    .map(move |face| Discontinuity { face, ..each })
            };
            on_line = on_line.into_iter().flat_map(held).collect();
        }
        discontinuities.extend(on_line.iter().map(|&discontinuity| Discontinuity {
            face: first + discontinuity.face * along.stride,
            ..discontinuity
        }));
    }
    discontinuities.sort_unstable_by_key(|discontinuity| discontinuity.face);
    discontinuities
}

/// Where D changes too much beside a side for any polynomial, its harmonic mean from the `point` on
/// that side to the centre of the cell.
pub(crate) fn side_layer_mean(
    (direction, side): (&Direction, usize),
    term: &Term,
    point: [f64; 3],
    time: f64,
) -> Option<f64> {
    let inward = [1.0, -1.0][side] * direction.axis.width();
    let evaluate = |points: &[f64], out: &mut [f64]| {
        term.evaluate(&Points::new(direction.index, points, point, time, &[]), out);
    };
    let mut samples = [0.0; SAMPLES];
    evaluate(
        &[INSET, 0.25, 0.5, 0.75, 1.0 - INSET].map(|part| point[direction.index] + part * inward),
        &mut samples,
    );
    let [a, b, c, d, e] = samples;
    let is_rough =
        (a + e - 4.0 * (b + d) + 6.0 * c).abs() > JUMP_IN_CELL * lanes::largest_magnitude(&samples);
    // A D that falls smoothly to 0 at the side has no flux there, and needs no special closure.
    let is_steep = a.max(c) > STEEP * a.min(c) && a > 10.0 * INSET * c;
    (is_rough || is_steep)
        .then(|| {
            let ends = Span::EMPTY
                .with(point[direction.index])
                .with(point[direction.index] + inward / 2.0);
            let means = harmonic_means(&Axis::new(ends.low..ends.high, 3), 0, &evaluate);
            means.len() as f64 / means.iter().map(|mean| 1.0 / mean).sum::<f64>()
        })
        .filter(|mean| mean.is_finite())
}

/// The harmonic mean of a diffusivity over each half of each cell.
fn harmonic_means(
    axis: &Axis,
    resolution: usize,
    evaluate: &(dyn Fn(&[f64], &mut [f64]) + Sync),
) -> Vec<f64> {
    let resistivity = |_, points: &[f64], _, out: &mut [f64]| {
        evaluate(points, out);
        out.iter_mut().for_each(|value| *value = 1.0 / value.max(1e-150));
    };
    let halves = Grid::new([Axis::new(axis.lower()..axis.upper(), 2 * axis.cells())]);
    // Below this resolution the averaging would spend too few samples on locating a jump.
    let means =
        halves.and_then(|grid| Field::average_lines(&grid, resolution.max(128), &resistivity));
    means.map_or(Vec::new(), |field| field.values().iter().map(|mean| 1.0 / mean).collect())
}

fn find_on_line(
    cells: &[[f64; SAMPLES]],
    harmonic: Option<&[f64]>,
    is_periodic: bool,
) -> Vec<Discontinuity> {
    // A speed that passes through 0 is judged against its size elsewhere.
    let floor =
        if harmonic.is_some() { 1e-12 } else { 0.1 } * Span::of(cells.as_flattened()).magnitude();
    let size = |cell: usize| cells[cell].iter().fold(floor, |size, value| size.max(value.abs()));
    let half = |cell: usize, upper: usize| harmonic?.get(2 * cell + upper).copied();
    let is_rough = |cell: usize| {
        let [a, b, c, d, e] = cells[cell];
        let hides = |upper: usize, least: f64| {
            half(cell, upper)
                .is_some_and(|mean| HIDDEN_LAYER * mean < least && least > 1e-6 * size(cell))
        };
        (a + e - 4.0 * (b + d) + 6.0 * c).abs() > JUMP_IN_CELL * size(cell)
            || hides(0, a.min(b).min(c))
            || hides(1, c.min(d).min(e))
    };
    let discontinuity = |above: usize| {
        let below = (above + cells.len() - 1) % cells.len();
        let mut values = [cells[below][SAMPLES - 1], cells[above][0]];
        let is_rough = is_rough(below) || is_rough(above);
        let jumps = (values[1] - values[0]).abs() > JUMP_ON_FACE * size(below).max(size(above));
        if is_rough {
            values = [half(below, 1).unwrap_or(values[0]), half(above, 0).unwrap_or(values[1])];
        }
        (is_rough || jumps).then_some(Discontinuity {
            face: above,
            values,
            is_rough,
            resistance: 0.0,
        })
    };
    (usize::from(!is_periodic)..cells.len()).filter_map(discontinuity).collect()
}

#[cfg(test)]
mod tests {
    use equation::{Boundary, Equation};

    use super::*;

    fn found_in(diffusivity: fn(f64) -> f64) -> Vec<Discontinuity> {
        let grid = Grid::new([Axis::new(0.0..10.0, 10)]).unwrap();
        let model = Model::new(&Equation::new().boundaries(Boundary::wall()), &grid).unwrap();
        let term = Term::new(move |[x], _| diffusivity(x));
        find(&model, (&model.directions[0], model.layouts()[0]), (&term, true), 0.0)
    }

    #[test]
    fn jumps_and_thin_layers_are_found_and_smooth_profiles_are_not() {
        assert_eq!(found_in(|x| x * (10.0 - x)), []);
        let on_face =
            Discontinuity { face: 4, values: [1.0, 30.0], is_rough: false, resistance: 0.0 };
        assert_eq!(found_in(|x| if x > 4.0 { 30.0 } else { 1.0 }), [on_face]);
        let layer = found_in(|x| if (x - 6.1).abs() < 0.005 { 1e-3 } else { 1.0 });
        assert_eq!(
            layer.iter().map(|discontinuity| discontinuity.face).collect::<Vec<_>>(),
            [6, 7]
        );
        assert!((layer[0].values[1] - 0.5 / (0.49 + 10.0)).abs() < 1e-9);
    }

    #[test]
    fn a_coating_on_a_side_gives_the_harmonic_mean_over_half_a_cell() {
        let grid = Grid::new([Axis::new(0.0..10.0, 10)]).unwrap();
        let model = Model::new(&Equation::new().boundaries(Boundary::wall()), &grid).unwrap();
        let coated = Term::new(|[x], _| if x > 9.9 { 0.01 } else { 1.0 });
        let mean =
            |side, x| side_layer_mean((&model.directions[0], side), &coated, [x, 0.0, 0.0], 0.0);
        assert_eq!(mean(0, 0.0), None);
        assert!((mean(1, 10.0).unwrap() - 0.5 / (0.4 + 10.0)).abs() < 1e-9);
    }
}
