//! What a side does to a u that is constant.

use equation::{Condition, Direction, Model, Sites, Term, Variable};
use lanes::Span;
use mesh::GaussRule;

/// The points along each axis of a side at which its data are read, by the number of those axes:
/// if that is done once, and if it is done at many times.
const POINTS: [[usize; 2]; 3] = [[1, 1], [4096, 256], [256, 32]];

/// One side, which acts on a constant u in proportion to drive - resistance × u.
pub(crate) struct Side<'a> {
    model: &'a Model,
    direction: &'a Direction,
    side: usize,
    pub(crate) condition: &'a Condition,
    points: Sites,
    /// Where each of those is read, in cell widths from its centre.
    offsets: Vec<[f64; 3]>,
    is_steady: bool,
}

impl<'a> Side<'a> {
    pub(crate) fn new(model: &'a Model, direction: &'a Direction, side: usize) -> Self {
        let condition = &direction.sides[side];
        let flux = direction.flux.iter().filter(|_| matches!(condition, Condition::Flux(_)));
        let terms: Vec<&Term> = condition.terms().chain(flux.flat_map(|f| f.terms())).collect();
        let is_steady = !terms.iter().any(|term| term.depends_on(Variable::T));
        let varies = |axis| axis != direction.index && terms.iter().any(|t| t.varies_along(axis));
        let count = POINTS[(0..3).filter(|&axis| varies(axis)).count()][usize::from(!is_steady)];
        let origin = direction.on_side(side, model.point([0.5; 3]));
        let points = (0..model.dimensions()).fold(Sites::cells(&model.grid), |sites, axis| {
            // The grid's own cells must not see more of the data than these points do.
            let count = count.max(2 * model.grid.axes()[axis].cells());
            let at = |index: usize| {
                model.point([(index as f64 / count as f64).clamp(1e-9, 1.0 - 1e-9); 3])[axis]
            };
            sites.on_planes(
                axis,
                if varies(axis) { (0..=count).map(at).collect() } else { vec![origin[axis]] },
            )
        });
        Self { model, direction, side, condition, points, offsets: vec![[0.0; 3]], is_steady }
    }

    /// The faces of the solid cells that this owner holds, by the way that they look.
    pub(crate) fn of_solids(model: &'a Model) -> Vec<Self> {
        let ways = model.directions.iter().flat_map(|direction| [(direction, 0), (direction, 1)]);
        let of_way = |(direction, side): (&'a Direction, usize)| {
            let (condition, cells) =
                (direction.solid_side.as_ref()?, model.cells_beside_solid(direction, side));
            let points = Sites::inside_faces(&model.grid, direction.index, side).only(&cells);
            let nodes = points.nodes(&GaussRule::new(3), |_| true).into_iter();
            // Stretched to the edges, so that they see the extremes of the data on a face.
            let offsets = nodes.map(|(offset, _)| offset.map(|part| 1.29 * part)).collect();
            (!cells.is_empty()).then(|| Self {
                model,
                direction,
                side,
                condition,
                points,
                offsets,
                is_steady: !model.varies_in_time(),
            })
        };
        ways.filter_map(of_way).collect()
    }

    /// The drive and the resistance at each point, when u is `level`.
    fn action(&self, level: f64, time: f64) -> [Vec<f64>; 2] {
        let uniform = |value: f64| vec![value; self.points.count() * self.offsets.len()];
        let read = |term: &Term, scale: f64| {
            let mut values = uniform(0.0);
            for (&offset, values) in self.offsets.iter().zip(values.chunks_mut(self.points.count()))
            {
                self.points.sample(term, offset, time, &vec![level; values.len()], values);
            }
            values.iter_mut().for_each(|value| *value *= scale);
            values
        };
        match self.condition {
            Condition::Periodic | Condition::Outflow => [uniform(0.0), uniform(0.0)],
            Condition::Zero => [uniform(0.0), uniform(1.0)],
            Condition::Value(value) | Condition::Inflow(value) => [read(value, 1.0), uniform(1.0)],
            Condition::Robin { a, b, value } => {
                let [mut drives, mut resistances] = [value, a].map(|term| read(term, 1.0));
                for ((drive, a), b) in drives.iter_mut().zip(&mut resistances).zip(read(b, 1.0)) {
                    let sign = if b == 0.0 { a.signum() } else { b.signum() };
                    (*drive, *a) = (sign * *drive, sign * *a);
                }
                [drives, resistances]
            }
            Condition::Flux(given) => {
                let mut drives = read(given, 1.0);
                let Some(flux) = self.direction.flux.as_ref().filter(|_| !self.model.is_advective)
                else {
                    return [drives, uniform(0.0)];
                };
                let mut carried =
                    read(flux.function().unwrap_or(flux.speed()), [1.0, -1.0][self.side]);
                // A flow that should vanish at a wall may miss 0 by rounding.
                let inside = [[0.41, 0.57, 0.33], [0.13, 0.29, 0.81]].map(|parts| {
                    flux.function().unwrap_or(flux.speed()).at(level, self.model.point(parts), time)
                });
                let still = 1e-12 * lanes::largest_magnitude(&inside);
                carried.iter_mut().filter(|each| each.abs() <= still).for_each(|each| *each = 0.0);
                if flux.is_linear() && !given.depends_on_state() {
                    return [drives, carried];
                }
                lanes::add_scaled(
                    &mut drives,
                    if flux.is_linear() { -level } else { -1.0 },
                    &carried,
                );
                [drives, uniform(0.0)]
            }
        }
    }

    /// The values that the side draws u toward.
    pub(crate) fn imposed_values(&self, times: &[f64]) -> Span {
        let at = |time: f64| {
            let [drives, resistances] = self.action(0.0, time);
            let drawn =
                drives.into_iter().zip(resistances).filter(|&(_, resistance)| resistance > 0.0);
            drawn.fold(Span::EMPTY, |span, (drive, resistance)| span.with(drive / resistance))
        };
        if self.is_steady {
            return at(times[0]);
        }
        let spans: Vec<Span> = times.iter().map(|&time| at(time)).collect();
        let highest = |outward: f64| {
            let heights = spans.iter().map(|span| span.times(outward).high).enumerate();
            let (best, mut highest) =
                heights.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
            // The peak itself lies between the samples.
            let (mut early, mut late) =
                (times[best.max(1) - 1], times[(best + 1).min(times.len() - 1)]);
            for _ in 0..16 {
                let thirds = [0.45, 0.55].map(|part| early + part * (late - early));
                let [first, second] = thirds.map(|time| at(time).times(outward).high);
                highest = highest.max(first).max(second);
                (early, late) = if first > second { (early, thirds[1]) } else { (thirds[0], late) };
            }
            outward * highest
        };
        Span { low: highest(-1.0), high: highest(1.0) }
    }

    /// The span of what the side does to a u of `level`, where it draws u toward no value.
    pub(crate) fn pushes(&self, level: f64, times: &[f64]) -> Span {
        if !matches!(self.condition, Condition::Flux(_) | Condition::Robin { .. }) {
            return Span::ZERO;
        }
        let mut span = Span::ZERO;
        for &time in &times[..if self.is_steady { 1 } else { times.len() }] {
            let [drives, resistances] = self.action(level, time);
            for (drive, resistance) in drives.into_iter().zip(resistances) {
                span = if resistance > 0.0 { span } else { span.with(drive - resistance * level) };
            }
        }
        span
    }
}
