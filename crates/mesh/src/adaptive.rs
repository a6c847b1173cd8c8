//! The average over one cell by bisection, one axis inside another.
//!
//! The innermost integral finds a jump to many digits, so the outer ones see only kinks, and those
//! lie where the jump meets the cell's faces. That is far cheaper than cutting the cell into boxes.

use std::cmp::Ordering;

use crate::{GaussRule, Grid};

/// A function of position, evaluated for many points on a line at once.
///
/// The arguments are the line's axis, the points' coordinates on it, a position that gives their
/// other coordinates, and the slice to fill.
pub type LineFunction<'a> = dyn Fn(usize, &[f64], [f64; 3], &mut [f64]) + Sync + 'a;

const GAUSS_POINTS: usize = 4;
const POINTS: usize = GAUSS_POINTS + 5;

/// How far inside a cell its ends are sampled, so that a jump on a face troubles neither side.
const INSET: f64 = 1e-10;

/// Bisection that gets down to this part of a cell has found a jump or a kink.
const SINGULAR: f64 = 1.0 / 200.0;

/// Two neighbouring samples may have a jump between them if they differ by this part of the samples' whole variation.
const SUDDEN: f64 = 0.9;

/// The samples by which each round narrows down such a jump.
const PROBES: usize = 16;

/// The nodes of [`Rules`], from left to right.
const IN_ORDER: [usize; POINTS] = [4, 0, 5, 1, 6, 2, 7, 3, 8];

/// Fills its second argument with the values at the coordinates in its first.
type Sampler<'a> = dyn Fn(&[f64], &mut [f64]) + 'a;

/// Two rules of degree seven: Gauss's gives the value, and Lobatto's, which reaches the ends of
/// the interval, checks it.
pub(crate) struct Rules {
    nodes: [f64; POINTS],
    weights: [f64; POINTS],
}

impl Rules {
    pub(crate) fn new() -> Self {
        let gauss = GaussRule::new(GAUSS_POINTS);
        let (end, inner) = (0.5 - INSET, (3.0_f64 / 28.0).sqrt());
        let mut nodes = [0.0, 0.0, 0.0, 0.0, -end, -inner, 0.0, inner, end];
        let mut weights = [0.0, 0.0, 0.0, 0.0, 9.0, 49.0, 64.0, 49.0, 9.0].map(|w| w / 180.0);
        nodes[..GAUSS_POINTS].copy_from_slice(gauss.nodes());
        weights[..GAUSS_POINTS].copy_from_slice(gauss.weights());
        Self { nodes, weights }
    }

    pub(crate) fn gauss(&self) -> (&[f64], &[f64]) {
        (&self.nodes[..GAUSS_POINTS], &self.weights[..GAUSS_POINTS])
    }

    pub(crate) fn lobatto(&self) -> (&[f64], &[f64]) {
        (&self.nodes[GAUSS_POINTS..], &self.weights[GAUSS_POINTS..])
    }
}

/// A part of the cell along one axis, in cell widths from the cell's centre.
#[derive(Clone, Copy, Default)]
struct Piece {
    centre: f64,
    length: f64,
    mean: f64,
    error: f64,
    /// The samples on either side of what looks like a jump.
    jump: Option<[Sample; 2]>,
}

#[derive(Clone, Copy)]
struct Sample {
    place: f64,
    value: f64,
}

impl Piece {
    fn between(lower: f64, upper: f64) -> Self {
        Self { centre: upper.midpoint(lower), length: upper - lower, ..Self::default() }
    }

    fn ends(self) -> [f64; 2] {
        [self.centre - self.length / 2.0, self.centre + self.length / 2.0]
    }

    fn halves(self) -> [Self; 2] {
        [-0.25, 0.25].map(|part| Self {
            centre: self.centre + part * self.length,
            length: self.length / 2.0,
            ..Self::default()
        })
    }
}

pub(crate) struct Subdivision<'a> {
    grid: &'a Grid,
    rules: &'a Rules,
    function: &'a LineFunction<'a>,
    range: f64,
    tolerance: f64,
    most_rounds: usize,
}

impl<'a> Subdivision<'a> {
    /// `range` is the spread of the field's values, and `samples` the function values that a cell may use.
    pub(crate) fn new(
        grid: &'a Grid,
        rules: &'a Rules,
        function: &'a LineFunction<'a>,
        range: f64,
        samples: f64,
    ) -> Self {
        let dimensions = grid.dimensions();
        let (tolerance, most_rounds) = [(1e-14, 200), (1e-9, 64), (1e-7, 24)][dimensions - 1];

        let samples_per_axis = samples.powf(1.0 / dimensions as f64);
        let affordable = (samples_per_axis / (2 * POINTS) as f64) as usize;
        let most_rounds = affordable.clamp(2, most_rounds);
        Self { grid, rules, function, range, tolerance, most_rounds }
    }

    pub(crate) fn average(&self, cell: usize) -> f64 {
        self.average_from(0, self.grid.centre(cell))
    }

    /// The average over `axis` and all later axes, about `centre`.
    fn average_from(&self, axis: usize, centre: [f64; 3]) -> f64 {
        let later = self.grid.dimensions() - 1 - axis;
        if later == 0 {
            return mean(&self.pieces_of_line(axis, centre));
        }
        let sample = |along: &[f64], samples: &mut [f64]| {
            for (sample, &coordinate) in samples.iter_mut().zip(along) {
                let mut position = centre;
                position[axis] = coordinate;
                *sample = self.average_from(axis + 1, position);
            }
        };
        let cuts = if later == 1 { self.crossings(axis, centre) } else { Vec::new() };
        mean(&self.pieces(axis, centre[axis], &cuts, &sample))
    }

    fn pieces_of_line(&self, axis: usize, centre: [f64; 3]) -> Vec<Piece> {
        self.pieces(axis, centre[axis], &[], &|along, samples| {
            (self.function)(axis, along, centre, samples)
        })
    }

    /// Where along `axis` a jump or a kink meets the two ends of the last axis, in rising order. The
    /// average over that axis is smooth in between.
    fn crossings(&self, axis: usize, centre: [f64; 3]) -> Vec<f64> {
        let mut places = Vec::new();
        for end in [INSET - 0.5, 0.5 - INSET] {
            let mut position = centre;
            position[axis + 1] += end * self.grid.axes()[axis + 1].width();
            let mut pieces = self.pieces_of_line(axis, position);
            pieces.sort_by(|a, b| a.centre.total_cmp(&b.centre));
            let is_shortest = |[a, b, c]: &&[Piece; 3]| {
                b.length < SINGULAR && b.length <= a.length && b.length < c.length
            };
            places.extend(pieces.array_windows().filter(is_shortest).map(|[a, b, _]| {
                if a.length == b.length { a.centre.midpoint(b.centre) } else { b.centre }
            }));
        }
        places.sort_by(f64::total_cmp);
        places.dedup_by(|a, b| *a - *b < INSET);
        places
    }

    /// Bisects the parts between the `cuts` of the cell whose centre on `axis` is `middle`.
    fn pieces(&self, axis: usize, middle: f64, cuts: &[f64], sample: &Sampler<'_>) -> Vec<Piece> {
        let width = self.grid.axes()[axis].width();
        let sample = |places: &[f64], out: &mut [f64]| {
            let mut along = [0.0; 2 * POINTS];
            along.iter_mut().zip(places).for_each(|(along, place)| *along = middle + width * place);
            sample(&along[..places.len()], out);
        };
        let (mut pieces, mut lower) = (Vec::with_capacity(8), -0.5);
        for &upper in cuts.iter().chain(&[0.5]) {
            pieces.extend(self.measure(Piece::between(lower, upper).halves(), &sample));
            lower = upper;
        }
        let mut rounds_left = self.most_rounds.saturating_sub(pieces.len());
        loop {
            let mean = mean(&pieces);
            let worst = (0..pieces.len())
                .max_by(|&a, &b| pieces[a].error.total_cmp(&pieces[b].error))
                .unwrap_or_default();
            let scale = pieces.iter().map(|p| p.length * (p.mean - mean).abs()).sum::<f64>();
            let limit = self.tolerance * self.range.max(scale) + f64::EPSILON * mean.abs();
            if rounds_left == 0
                || pieces[worst].error.partial_cmp(&limit) != Some(Ordering::Greater)
            {
                return pieces;
            }
            rounds_left -= 1;
            let piece = pieces.swap_remove(worst);
            let Some([below, above]) =
                piece.jump.and_then(|jump| narrow(jump, limit, &mut rounds_left, &sample))
            else {
                pieces.extend(self.measure(piece.halves(), &sample));
                continue;
            };
            let [lower, upper] = piece.ends();
            pieces.extend(self.measure(
                [Piece::between(lower, below.place), Piece::between(above.place, upper)],
                &sample,
            ));
            pieces.push(Piece {
                mean: below.value.midpoint(above.value),
                error: doubt([below, above]),
                ..Piece::between(below.place, above.place)
            });
        }
    }

    fn measure(&self, pair: [Piece; 2], sample: &Sampler<'_>) -> [Piece; 2] {
        let places: [f64; 2 * POINTS] = std::array::from_fn(|point| {
            let Piece { centre, length, .. } = pair[point / POINTS];
            centre + length * self.rules.nodes[point % POINTS]
        });
        let mut samples = [0.0; 2 * POINTS];
        sample(&places, &mut samples);
        [0, 1].map(|half| {
            let (Piece { centre, length, .. }, samples) =
                (pair[half], &samples[half * POINTS..][..POINTS]);
            let departure =
                |point: usize| self.rules.weights[point] * (samples[point] - samples[0]);
            let gauss: f64 = (0..GAUSS_POINTS).map(departure).sum();
            let lobatto: f64 = (GAUSS_POINTS..POINTS).map(departure).sum();
            // Rounding can put an end sample on a singularity; that piece is as fine as it gets.
            let error = if lobatto.is_finite() { length * (gauss - lobatto).abs() } else { 0.0 };
            let jump = sudden_change(&IN_ORDER.map(|point| Sample {
                place: places[half * POINTS + point],
                value: samples[point],
            }));
            Piece { centre, length, mean: samples[0] + gauss, error, jump }
        })
    }
}

/// The two neighbours among `samples` that have nearly all the variation between them, if any do.
fn sudden_change(samples: &[Sample]) -> Option<[Sample; 2]> {
    let change = |[a, b]: &[Sample; 2]| (b.value - a.value).abs();
    let variation: f64 = samples.array_windows().map(change).sum();
    samples.array_windows().find(|pair| change(pair) > SUDDEN * variation).copied()
}

/// What a jump anywhere between two samples could add to the average.
fn doubt([below, above]: [Sample; 2]) -> f64 {
    (above.place - below.place) * (above.value - below.value).abs()
}

/// Closes in on a `jump` until its doubt is within `limit`, four times as fast as bisection. Gives nothing if it proves to be a slope.
fn narrow(
    mut jump: [Sample; 2],
    limit: f64,
    rounds_left: &mut usize,
    sample: &Sampler<'_>,
) -> Option<[Sample; 2]> {
    while doubt(jump) > limit {
        let Some(fewer) = rounds_left.checked_sub(1) else { break };
        *rounds_left = fewer;
        let spacing = (jump[1].place - jump[0].place) / (PROBES + 1) as f64;
        let places: [f64; PROBES] =
            std::array::from_fn(|probe| jump[0].place + (probe + 1) as f64 * spacing);
        let (mut values, mut samples) = ([0.0; PROBES], [jump[0]; PROBES + 2]);
        sample(&places, &mut values);
        for (probe, (place, value)) in places.into_iter().zip(values).enumerate() {
            samples[probe + 1] = Sample { place, value };
        }
        samples[PROBES + 1] = jump[1];
        jump = sudden_change(&samples)?;
    }
    Some(jump)
}

fn mean(pieces: &[Piece]) -> f64 {
    let base = pieces[0].mean;
    base + pieces.iter().map(|piece| piece.length * (piece.mean - base)).sum::<f64>()
}
