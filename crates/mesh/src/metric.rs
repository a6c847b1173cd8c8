//! Lengths, areas and volumes on a grid whose cells are not equal boxes.

use crate::axis::Axis;
use crate::gauss::GaussRule;
use crate::geometry::Geometry;
use crate::stretch::Stretch;

/// A length along a parallel is divided by no less than it is this part of a cell from the pole.
const NEAR_POLE: f64 = 0.1;

/// How a grid's *uniform* coordinates, in which its cells are equal boxes, map to true space.
///
/// With h_i the length of a unit of the uniform coordinate on axis i, and J the volume of a unit box,
/// div F = (1/J) Σ ∂_i (J F_i/h_i). So a solver needs only J over some of the h_i: a [`Weight`].
#[derive(Clone, Debug, PartialEq)]
pub struct Metric {
    pub(crate) axes: Vec<Axis>,
    pub(crate) geometry: Geometry,
    pub(crate) stretches: [Option<Stretch>; 3],
    /// Empty if no cell is solid.
    pub(crate) solid: Vec<bool>,
}

/// J, or 1, divided by powers of the h_i. It is a product of one factor for each axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Weight {
    volume: i32,
    lengths: [i32; 3],
}

impl Weight {
    /// 1.
    pub const ONE: Self = Self { volume: 0, lengths: [0; 3] };
    /// J.
    pub const VOLUME: Self = Self { volume: 1, lengths: [0; 3] };

    /// This weight divided by h on `axis`. J so becomes the area of a unit face across that axis.
    #[must_use]
    pub fn per_length(mut self, axis: usize) -> Self {
        self.lengths[axis] += 1;
        self
    }

    /// This weight over the `other`. It is internal to elrkfv.
    #[doc(hidden)]
    #[must_use]
    pub fn over(self, other: Self) -> Self {
        let lengths = std::array::from_fn(|axis| self.lengths[axis] - other.lengths[axis]);
        Self { volume: self.volume - other.volume, lengths }
    }

    /// 1 over this weight.
    #[must_use]
    pub fn inverse(self) -> Self {
        Self { volume: -self.volume, lengths: self.lengths.map(|power| -power) }
    }
}

impl Metric {
    /// The true coordinate on `axis` of a `uniform` one.
    #[inline]
    pub fn true_coordinate(&self, axis: usize, uniform: f64) -> f64 {
        self.stretches[axis].as_ref().map_or(uniform, |stretch| stretch.at(uniform))
    }

    /// The uniform coordinate on `axis` of a true one within the grid.
    pub fn uniform_coordinate(&self, axis: usize, coordinate: f64) -> f64 {
        self.stretches[axis].as_ref().map_or(coordinate, |stretch| stretch.inverse(coordinate))
    }

    /// The true position of a `uniform` one.
    #[inline]
    pub fn true_position(&self, uniform: [f64; 3]) -> [f64; 3] {
        std::array::from_fn(|axis| self.true_coordinate(axis, uniform[axis]))
    }

    /// Whether the cells along `axis` differ in width.
    pub fn is_stretched(&self, axis: usize) -> bool {
        self.stretches[axis].is_some()
    }

    /// The power to which `weight` has the girth, if that varies along `axis`.
    #[inline]
    fn girth_power(&self, weight: Weight, axis: usize) -> i32 {
        // Of all the lengths, only that of a degree of longitude varies with the girth.
        let in_lengths =
            i32::from(matches!(self.geometry, Geometry::Geographic { .. })) * weight.lengths[0];
        if self.geometry.curved_axis() == Some(axis) { weight.volume - in_lengths } else { 0 }
    }

    /// Whether `weight` varies along `axis`.
    #[inline]
    pub fn varies_along(&self, weight: Weight, axis: usize) -> bool {
        (self.is_stretched(axis) && weight.volume != weight.lengths[axis])
            || self.girth_power(weight, axis) != 0
    }

    /// The factor of `weight` for `axis`, at a `uniform` coordinate on it.
    #[inline]
    pub fn factor(&self, weight: Weight, axis: usize, uniform: f64) -> f64 {
        let mut factor = [1.0];
        self.apply_factor(weight, axis, &[uniform], &mut factor);
        factor[0]
    }

    /// That factor at each of the coordinates `along` the axis. It is internal to elrkfv.
    #[doc(hidden)]
    pub fn factors(&self, weight: Weight, axis: usize, along: &[f64]) -> Vec<f64> {
        let mut factors = vec![1.0; along.len()];
        self.apply_factor(weight, axis, along, &mut factors);
        factors
    }

    /// The means of that factor over the cells with these `centres`, unless it divides by a length that
    /// varies, and so may be too steep for a fixed rule. It is internal to elrkfv.
    #[doc(hidden)]
    pub fn mean_factors(&self, weight: Weight, axis: usize, centres: &[f64]) -> Option<Vec<f64>> {
        let divides = self.is_stretched(axis) && weight.volume < weight.lengths[axis];
        if divides || self.girth_power(weight, axis) < 0 {
            return None;
        }
        // The volume of a stretched sphere has degree 14 in each cell.
        let (rule, mut means) = (GaussRule::new(8), vec![0.0; centres.len()]);
        for (node, share) in rule.nodes().iter().zip(rule.weights()) {
            let along: Vec<f64> =
                centres.iter().map(|centre| centre + node * self.axes[axis].width()).collect();
            let factors = self.factors(weight, axis, &along);
            means.iter_mut().zip(factors).for_each(|(mean, factor)| *mean += share * factor);
        }
        Some(means)
    }

    /// Multiplies `values` by that factor, at the coordinates `along` the axis.
    #[inline]
    /// Sets `out` to the true coordinate of each of `uniform`. It is internal to elrkfv.
    #[doc(hidden)]
    pub fn true_coordinates(&self, axis: usize, uniform: &[f64], out: &mut [f64]) {
        match &self.stretches[axis] {
            Some(stretch) => stretch.fill(uniform, false, out),
            None => out.copy_from_slice(uniform),
        }
    }

    fn apply_factor(&self, weight: Weight, axis: usize, along: &[f64], values: &mut [f64]) {
        let (stretch, geometry) = (&self.stretches[axis], self.geometry);
        let power = weight.volume - weight.lengths[axis];
        let unit = geometry.unit(axis);
        match stretch {
            Some(stretch) if power != 0 => in_blocks(values, along, |values, along, mapped| {
                stretch.fill(along, true, mapped);
                scale(values, mapped, power, |derivative| unit * derivative);
            }),
            None if power != 0 && unit != 1.0 => {
                let length = unit.powi(power);
                values.iter_mut().for_each(|value| *value *= length);
            }
            _ => {}
        }
        let power = self.girth_power(weight, axis);
        if power == 0 {
            return;
        }
        let cells = &self.axes[axis];
        let margin = |end: f64| {
            f64::from(power < 0 && geometry.is_singular_at(axis, end)) * NEAR_POLE * cells.width()
        };
        let [low, high] =
            [cells.lower() + margin(cells.lower()), cells.upper() - margin(cells.upper())];
        let inside = |x: f64| x.max(low).min(high);
        match stretch {
            Some(stretch) => in_blocks(values, along, |values, along, mapped| {
                stretch.fill(along, false, mapped);
                let [low, high] = [low, high].map(|end| stretch.at(end));
                scale(values, mapped, power, |x| geometry.girth(x.max(low).min(high)));
            }),
            None => scale(values, along, power, |x| geometry.girth(inside(x))),
        }
    }

    /// Multiplies `values` by `weight` at the uniform coordinates `along` on the line along `axis` through
    /// the uniform `position`. `along` may be empty if the weight does not vary on that axis.
    pub fn weigh(
        &self,
        weight: Weight,
        (axis, along): (usize, &[f64]),
        position: [f64; 3],
        values: &mut [f64],
    ) {
        let varies = self.varies_along(weight, axis);
        let fixed = (0..self.axes.len()).filter(|&other| other != axis || !varies);
        let fixed: f64 = fixed.map(|other| self.factor(weight, other, position[other])).product();
        if varies {
            self.apply_factor(weight, axis, along, values);
        }
        if fixed != 1.0 {
            values.iter_mut().for_each(|value| *value *= fixed);
        }
    }

    /// The true coordinate of the lower face of the cell `index` on `axis`.
    pub(crate) fn face(&self, axis: usize, index: usize) -> f64 {
        self.stretches[axis]
            .as_ref()
            .map_or_else(|| self.axes[axis].face(index), |each| each.faces[index])
    }

    /// The mean of the factor of J for `axis` over the cell `index` on it.
    pub(crate) fn mean_factor(&self, axis: usize, index: usize) -> f64 {
        let [a, b] = [index, index + 1].map(|face| self.face(axis, face));
        let stretch = if self.is_stretched(axis) { (b - a) / self.axes[axis].width() } else { 1.0 };
        let is_curved = self.geometry.curved_axis() == Some(axis);
        stretch
            * self.geometry.unit(axis)
            * if is_curved { self.geometry.mean_girth(a, b) } else { 1.0 }
    }

    /// Whether the cell at a `uniform` position is solid.
    pub fn is_solid_at(&self, uniform: [f64; 3]) -> bool {
        let cell = self.axes.iter().zip(uniform).fold(0, |cell, (axis, x)| {
            cell * axis.cells()
                + (((x - axis.lower()) / axis.width()) as usize).min(axis.cells() - 1)
        });
        self.solid.get(cell) == Some(&true)
    }
}

/// Multiplies each of `values` by a `power` of `base` at its coordinate. The usual powers vectorise.
#[inline]
fn scale(values: &mut [f64], along: &[f64], power: i32, base: impl Fn(f64) -> f64) {
    let pairs = values.iter_mut().zip(along);
    match power {
        0 => {}
        1 => pairs.for_each(|(value, &x)| *value *= base(x)),
        -1 => pairs.for_each(|(value, &x)| *value /= base(x)),
        2 => pairs.for_each(|(value, &x)| *value *= base(x).powi(2)),
        -2 => pairs.for_each(|(value, &x)| *value /= base(x).powi(2)),
        _ => pairs.for_each(|(value, &x)| *value *= base(x).powi(power)),
    }
}

/// Calls `visit` with each block of `values` and of `along`, and as much scratch.
fn in_blocks(values: &mut [f64], along: &[f64], visit: impl Fn(&mut [f64], &[f64], &mut [f64])) {
    const BLOCK: usize = 64;
    let mut scratch = [0.0; BLOCK];
    for (values, along) in values.chunks_mut(BLOCK).zip(along.chunks(BLOCK)) {
        visit(values, along, &mut scratch[..along.len()]);
    }
}
