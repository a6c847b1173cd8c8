//! Where a term is sampled or averaged: in the cells, on faces, or at points.

use std::sync::Arc;

use lanes::{Whole, add_scaled, all_finite, fill_chunks};
use mesh::{Axis, Field, GaussRule, Grid};

use crate::metric_arrays::MetricArrays;
use crate::term::Laid;
use crate::{Moments, Points, Slope, Term, Variable};

/// Gauss points that miss this part of a site's average say nothing of its slopes.
const UNRESOLVED: f64 = 0.01;

/// The least resolution on one plane, which leaves each jump enough samples to be placed well.
const LEAST_RESOLUTION: usize = 256;

/// A lattice of boxes in C order. Along each axis they are the cells of a grid, or points.
#[derive(Clone, Debug)]
pub struct Sites {
    centres: [Vec<f64>; 3],
    /// The axes along which a site is a whole cell.
    extents: [Option<Axis>; 3],
    /// The only boxes of the lattice that count, if not all do.
    chosen: Option<Arc<[usize]>>,
    /// The owners, if the planes of the lattice are those of a grid.
    planes: Whole,
    metric: MetricArrays,
}

impl Sites {
    /// The cells of `grid`.
    pub fn cells(grid: &Grid) -> Self {
        let extents: [_; 3] = std::array::from_fn(|axis| grid.axes().get(axis).copied());
        let centres = std::array::from_fn(|index| {
            let centre = |axis: Axis, cell| axis.centre(grid.index_on(index, cell));
            extents[index].map_or(vec![0.0], |axis| {
                (0..grid.shape()[index]).map(|cell| centre(axis, cell)).collect()
            })
        });
        Self {
            centres,
            extents,
            chosen: None,
            planes: grid.whole().clone(),
            metric: MetricArrays::default(),
        }
    }

    /// These sites, cut by the planes at `coordinates` on `axis`.
    #[must_use]
    pub fn on_planes(mut self, axis: usize, coordinates: Vec<f64>) -> Self {
        (self.centres[axis], self.extents[axis]) = (coordinates, None);
        self.metric = MetricArrays::default();
        if axis == 0 {
            self.planes = Whole::default();
        }
        self
    }

    /// These sites, cut by the planes through their centres on `axis`.
    #[must_use]
    pub fn through_centres(mut self, axis: usize) -> Self {
        self.extents[axis] = None;
        self
    }

    /// These sites, for work in which the other owners of their grid take no part.
    #[must_use]
    pub fn alone(self) -> Self {
        Self { planes: self.planes.alone(), ..self }
    }

    /// The way to sums and extremes over all the owners' sites.
    pub fn whole(&self) -> Whole {
        let [_, ny, nz] = self.shape();
        self.chosen.as_ref().map_or_else(
            || self.planes.with(self.planes.slabs().clone(), ny * nz),
            |_| Whole::default(),
        )
    }

    /// The lower faces of the cells of `grid` along `axis`. Each has the number of its cell.
    pub fn lower_faces(grid: &Grid, axis: usize) -> Self {
        Self::in_each_cell(grid, axis, |cell| grid.axes()[axis].face(cell))
    }

    /// A plane across `axis` for each cell of `grid`, at the `coordinate` of its index on the whole axis.
    fn in_each_cell(grid: &Grid, axis: usize, coordinate: impl Fn(usize) -> f64) -> Self {
        let mut sites = Self::cells(grid).through_centres(axis);
        sites.centres[axis] =
            (0..grid.shape()[axis]).map(|cell| coordinate(grid.index_on(axis, cell))).collect();
        sites
    }

    /// The centres of these sites.
    #[must_use]
    pub fn centres(self) -> Self {
        Self { extents: [None; 3], ..self }
    }

    /// The faces of the cells of `grid` on their lower (0) or upper (1) `side` along `axis`, a hair
    /// inside those cells. Each has the number of its cell.
    pub fn inside_faces(grid: &Grid, axis: usize, side: usize) -> Self {
        let cells = &grid.axes()[axis];
        let inset = [1e-9, -1e-9][side] * cells.width();
        Self::in_each_cell(grid, axis, |cell| cells.face(cell + side) + inset)
    }

    /// Only the sites with these numbers, which are numbered anew in this order.
    #[must_use]
    pub fn only(self, chosen: &[usize]) -> Self {
        Self { chosen: Some(chosen.into()), ..self.alone() }
    }

    /// The number of boxes along each axis.
    pub fn shape(&self) -> [usize; 3] {
        self.centres.each_ref().map(Vec::len)
    }

    /// The number of sites.
    pub fn count(&self) -> usize {
        self.chosen.as_ref().map_or(self.shape().iter().product(), |chosen| chosen.len())
    }

    /// The centre of the site with this number.
    pub fn centre(&self, site: usize) -> [f64; 3] {
        let indices = self.indices(site);
        std::array::from_fn(|axis| self.centres[axis][indices[axis]])
    }

    /// The place in the lattice of the site with this number.
    fn indices(&self, site: usize) -> [usize; 3] {
        let ([_, ny, nz], site) =
            (self.shape(), self.chosen.as_ref().map_or(site, |chosen| chosen[site]));
        [site / (ny * nz), site / nz % ny, site % nz]
    }

    /// The offsets from a site's centre, in its widths, and the weights of `rule` applied along
    /// those axes of the site that are `wanted`.
    pub fn nodes(&self, rule: &GaussRule, wanted: impl Fn(usize) -> bool) -> Vec<([f64; 3], f64)> {
        let mut nodes = vec![([0.0; 3], 1.0)];
        for axis in (0..3).filter(|&axis| self.extents[axis].is_some() && wanted(axis)) {
            let spread = |(mut offset, weight): ([f64; 3], f64)| {
                rule.nodes().iter().zip(rule.weights()).map(move |(&node, part)| {
                    offset[axis] = node;
                    (offset, weight * part)
                })
            };
            nodes = nodes.into_iter().flat_map(spread).collect();
        }
        nodes
    }

    /// Fills `out` with `term` at `offset` from each centre. `states` has u at each site, or is empty.
    pub fn sample(
        &self,
        term: &Term,
        offset: [f64; 3],
        time: f64,
        states: &[f64],
        out: &mut [f64],
    ) {
        self.sample_among(term, offset, time, (states, &[]), out);
    }

    /// The same, given also every species that the term reads, at each site.
    pub fn sample_among(
        &self,
        term: &Term,
        offset: [f64; 3],
        time: f64,
        states: (&[f64], &[Vec<f64>]),
        out: &mut [f64],
    ) {
        self.fill(term, (offset, time), states, out, |term, at, _, out| term.evaluate(at, out));
    }

    /// The same for a `slope` of the term, whose `values` there may be given to save work. See
    /// [`Term::evaluate_slope`].
    #[doc(hidden)]
    pub fn sample_slope(
        &self,
        (term, slope): (&Term, Slope),
        (offset, time): ([f64; 3], f64),
        states: (&[f64], &[Vec<f64>]),
        values: &[f64],
        out: &mut [f64],
    ) {
        // The slope is taken before the metric is applied, and the values have it already.
        let values = if term.laid.is_some() { &[] } else { values };
        self.fill(term, (offset, time), states, out, |term, at, first, out| {
            term.evaluate_slope(
                slope,
                at,
                values.get(first..first + out.len()).unwrap_or_default(),
                out,
            );
        });
    }

    /// Has `read` fill `out` from `term`, a row of sites at a time. It is told the number of the first.
    fn fill(
        &self,
        term: &Term,
        (offset, time): ([f64; 3], f64),
        (states, species): (&[f64], &[Vec<f64>]),
        out: &mut [f64],
        read: impl Fn(&Term, &Points<'_>, usize, &mut [f64]) + Sync,
    ) {
        let shift =
            |axis: usize| self.extents[axis].map_or(0.0, |each| offset[axis] * each.width());
        let by_rows = |term: &Term, coordinates: [&[f64]; 3], out: &mut [f64]| {
            self.for_each_row(term.varies_in_space(), out, |axis, first, out| {
                let indices = self.indices(first);
                let position = std::array::from_fn(|axis| coordinates[axis][indices[axis]]);
                let along = coordinates[axis][indices[axis]..].get(..out.len()).unwrap_or_default();
                let u = states.get(first..first + out.len()).unwrap_or_default();
                read(
                    term,
                    &Points { species, first, ..Points::new(axis, along, position, time, u) },
                    first,
                    out,
                );
            });
        };
        let Some(Laid { term, metric, weight, scale }) = term.laid.as_deref() else {
            let shifted =
                |axis: usize| Vec::from_iter(self.centres[axis].iter().map(|x| x + shift(axis)));
            return by_rows(term, [0, 1, 2].map(shifted).each_ref().map(Vec::as_slice), out);
        };
        let arrays = [0, 1, 2].map(|axis| {
            self.metric.along(metric, (*weight, axis, shift(axis)), &self.centres[axis])
        });
        by_rows(term, arrays.each_ref().map(|each| &each.true_coordinates[..]), out);
        // A term need not be defined inside a solid.
        if !all_finite(out) {
            for (site, value) in out.iter_mut().enumerate().filter(|(_, value)| !value.is_finite())
            {
                let centre = self.centre(site);
                if metric.is_solid_at(std::array::from_fn(|axis| centre[axis] + shift(axis))) {
                    *value = 0.0;
                }
            }
        }
        self.multiply(*scale, arrays.each_ref().map(|each| &each.factors[..]), out);
    }

    /// Calls `visit` with an axis, and with the number of the first site and the part of `out` of each row
    /// along that. Unless their positions `matter`, any sites will do as a row.
    fn for_each_row(
        &self,
        matter: bool,
        out: &mut [f64],
        visit: impl Fn(usize, usize, &mut [f64]) + Sync,
    ) {
        let axis = self.shape().iter().rposition(|&count| count > 1).unwrap_or(0);
        let row = match (matter, &self.chosen) {
            (false, _) => out.len(),
            (true, Some(_)) => 1,
            (true, None) => self.shape()[axis],
        };
        fill_chunks(out, |mut site, mut chunk| {
            while let Some(out) = chunk.split_off_mut(..(row - site % row).min(chunk.len()))
                && !out.is_empty()
            {
                visit(axis, site, out);
                site += out.len();
            }
        });
    }

    /// Multiplies the value at each site by `scale`, and by its one of the `factors` along each axis.
    fn multiply(&self, scale: f64, factors: [&[f64]; 3], values: &mut [f64]) {
        self.for_each_row(true, values, |axis, first, values| {
            let indices = self.indices(first);
            let others = (0..3).filter(|&other| other != axis);
            let fixed =
                others.fold(scale, |product, other| product * factors[other][indices[other]]);
            let pairs = values.iter_mut().zip(&factors[axis][indices[axis]..]);
            pairs.for_each(|(value, factor)| *value *= fixed * factor);
        });
    }

    /// The moments of `term`, which must not depend on u, by `rule`.
    pub fn quadrature(&self, term: &Term, time: f64, rule: &GaussRule) -> Moments {
        if self.chosen.is_some() {
            return self.spread(self, self.gauss_moments(term, time, rule), &Whole::default());
        }
        let needed = self.needed_by(term);
        self.spread(&needed, needed.gauss_moments(term, time, rule), &Whole::default())
    }

    /// As [`Sites::quadrature`], for a term with jumps or narrow features. They are searched for in
    /// about `resolution` boxes. Every owner must take part.
    pub fn adaptive(&self, term: &Term, time: f64, resolution: usize) -> Moments {
        if let Some(chosen) = &self.chosen {
            let all = Self { chosen: None, ..self.clone() }.adaptive(term, time, resolution);
            let pick =
                |all: Vec<f64>| chosen.iter().filter_map(|&site| all.get(site).copied()).collect();
            return Moments { means: pick(all.means), slopes: all.slopes.map(pick) };
        }
        let needed = self.needed_by(term);
        let mut moments = needed.gauss_moments(term, time, &GaussRule::new(3));
        if let Some(exact) = needed.adaptive_means(term, time, resolution) {
            for (site, (exact, sampled)) in exact.iter().zip(&moments.means).enumerate() {
                let slopes = moments.slopes.iter().filter_map(|slopes| slopes.get(site));
                let size = exact.abs() + slopes.map(|slope| slope.abs()).sum::<f64>();
                if !(0.0..=UNRESOLVED * size).contains(&(exact - sampled).abs()) {
                    let slopes = moments.slopes.iter_mut().filter_map(|all| all.get_mut(site));
                    slopes.for_each(|slope| *slope = 0.0);
                }
            }
            moments.means = exact;
        }
        self.spread(&needed, moments, &self.planes)
    }

    /// These sites, with one alone along each axis that `term` ignores.
    fn needed_by(&self, term: &Term) -> Self {
        debug_assert!(!term.depends_on(Variable::U));
        let ignored = (0..3).filter(|&axis| !term.varies_along(axis));
        ignored.fold(self.clone(), |sites, axis| sites.on_planes(axis, vec![self.centres[axis][0]]))
    }

    fn gauss_moments(&self, term: &Term, time: f64, rule: &GaussRule) -> Moments {
        let zeros = |is_wanted: bool| vec![0.0; if is_wanted { self.count() } else { 0 }];
        let slopes = self.extents.map(|extent| zeros(extent.is_some()));
        let mut moments = Moments { means: zeros(true), slopes };
        let (mut first, mut samples) = (Vec::new(), zeros(true));
        for (offset, weight) in self.nodes(rule, |_| true) {
            self.sample(term, offset, time, &[], &mut samples);
            // Summing departures from the first sample keeps a constant exact.
            if first.is_empty() {
                first.clone_from(&samples);
                continue;
            }
            add_scaled(&mut samples, -1.0, &first);
            add_scaled(&mut moments.means, weight, &samples);
            for (slopes, offset) in moments.slopes.iter_mut().zip(offset) {
                if !slopes.is_empty() {
                    add_scaled(slopes, 12.0 * weight * offset, &samples);
                }
            }
        }
        if all_finite(&first) {
            add_scaled(&mut moments.means, 1.0, &first);
        } else {
            moments.means = first;
        }
        moments
    }

    /// None if the sites are points, or the term is not finite. Along an axis on which only the metric
    /// varies, its means are known, and nothing is searched for.
    fn adaptive_means(&self, term: &Term, time: f64, resolution: usize) -> Option<Vec<f64>> {
        let (mut cut, mut factors) = (self.clone(), self.shape().map(|count| vec![1.0; count]));
        for (axis, extent) in self.extents.iter().enumerate() {
            if let (Some(extent), Some(laid)) = (extent, &term.laid)
                && !laid.term.varies_along(axis)
                && let Some(means) =
                    laid.metric.mean_factors(laid.weight, axis, &self.centres[axis])
            {
                let plane = extent.centre(extent.cells() / 2);
                let on_plane = laid.metric.factor(laid.weight, axis, plane);
                factors[axis] = means.into_iter().map(|mean| mean / on_plane).collect();
                cut = cut.on_planes(axis, vec![plane]);
            }
        }
        if cut.extents == self.extents {
            return self.searched_means(term, time, resolution);
        }
        let means = match cut.extents {
            [None, None, None] => cut.gauss_moments(term, time, &GaussRule::new(1)).means,
            _ => cut.searched_means(term, time, resolution)?,
        };
        let mut means =
            self.spread(&cut, Moments { means, ..Moments::default() }, &Whole::default()).means;
        self.multiply(1.0, factors.each_ref().map(Vec::as_slice), &mut means);
        Some(means)
    }

    fn searched_means(&self, term: &Term, time: f64, resolution: usize) -> Option<Vec<f64>> {
        let axes: Vec<usize> = (0..3).filter(|&axis| self.extents[axis].is_some()).collect();
        let grid = Grid::new(self.extents.into_iter().flatten()).ok()?;
        let grid = if axes[0] == 0 { grid.held_as(&self.planes) } else { grid };
        let [nx, ny, nz] = self.shape();
        let planes = if self.planes.is_divided() { self.planes.slabs().planes() } else { nx };
        let (strides, cells, count) = ([ny * nz, nz, 1], grid.total_cells(), planes * ny * nz);
        let is_first = |site: &usize| {
            axes.iter().all(|&a| (site / strides[a]).is_multiple_of(self.shape()[a]))
        };
        let share = (resolution * cells / count).max(LEAST_RESOLUTION);
        // Each plane would spend the square of this on its jumps.
        let share = if cells < count { share.min(2 * LEAST_RESOLUTION) } else { share };
        let mut means = vec![0.0; self.count()];
        for first in (0..self.count()).filter(is_first) {
            let origin = self.centre(first);
            let function = |axis: usize, along: &[f64], within: [f64; 3], out: &mut [f64]| {
                let mut position = origin;
                axes.iter().zip(within).for_each(|(&axis, coordinate)| position[axis] = coordinate);
                term.evaluate(&Points::new(axes[axis], along, position, time, &[]), out);
            };
            let field = Field::average_lines(&grid, share, &function).ok()?;
            for (cell, &mean) in field.values().iter().enumerate() {
                let steps =
                    axes.iter().zip(grid.indices(cell)).map(|(&a, index)| index * strides[a]);
                means[first + steps.sum::<usize>()] = mean;
            }
        }
        Some(means)
    }

    /// Copies `moments` on the `needed` sites along the axes that those leave out.
    fn spread(&self, needed: &Self, moments: Moments, whole: &Whole) -> Moments {
        let ([nx, ny, nz], [mx, my, mz]) = (self.shape(), needed.shape());
        let spread = |values: Vec<f64>| {
            if values.is_empty() || values.len() == self.count() {
                return values;
            }
            let mut all = Vec::with_capacity(self.count());
            for (i, j) in (0..nx).flat_map(|i| (0..ny).map(move |j| (i % mx, j % my))) {
                all.extend(values[(i * my + j) * mz..][..mz].iter().cycle().take(nz));
            }
            all
        };
        // Slopes of rounding size, as between layers that meet on faces, would cost work at every step.
        let [x, y, z] = &moments.slopes;
        let [mean, largest @ ..] =
            whole.maxima([&moments.means, x, y, z].map(|all| lanes::largest_magnitude(all)));
        let mut largest = largest.into_iter();
        let slopes = moments.slopes.map(|slopes| {
            if largest.next() > Some(1e-13 * mean) { spread(slopes) } else { Vec::new() }
        });
        Moments { means: spread(moments.means), slopes }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn faces() -> Sites {
        let grid = Grid::new([Axis::new(0.0..5.0, 5); 3]).unwrap();
        Sites::cells(&grid).on_planes(1, vec![1.0, 2.0])
    }

    #[test]
    fn moments_of_a_polynomial_are_exact_on_faces() {
        let term = Term::new(|[x, y, _], t| t * y * x * x).independent_of(&[Variable::Z]);
        let moments = faces().quadrature(&term, 3.0, &GaussRule::new(2));
        // The face 2 < x < 3 of the plane y = 2.
        let site = (2 * 2 + 1) * 5 + 4;
        assert!((moments.means[site] - 38.0).abs() < 1e-13);
        assert!((moments.slopes[0][site] - 30.0).abs() < 1e-13);
        assert!(moments.slopes[1].is_empty() && moments.slopes[2].is_empty());
    }

    #[test]
    fn arrays_of_the_metric_give_what_single_points_do_and_the_true_volumes() {
        let axes = [Axis::new(0.0..360.0, 12), Axis::new(-90.0..90.0, 9), Axis::new(0.0..1e4, 5)];
        let globe = Grid::new(axes).unwrap().with_geometry(mesh::Geometry::EARTH).unwrap();
        let grid = globe
            .with_stretch(1, |s| s * (1.0 + s) / 2.0)
            .unwrap()
            .with_stretch(2, |s| s * s)
            .unwrap();
        let mapping = crate::mapping::Mapping { metric: grid.metric().cloned(), scale: 0.5 };
        let (sites, term) =
            (Sites::cells(&grid.uniform()), Term::new(|[x, y, z], _| x + y * y + z));
        for sites in [
            sites.clone(),
            sites.clone().only(&[3, 200, 7]),
            Sites::lower_faces(&grid.uniform(), 1),
        ] {
            let laid = mapping.weighted(&term, mesh::Weight::VOLUME.per_length(0).per_length(0));
            let mut values = vec![0.0; sites.count()];
            for offset in [0.3, -0.2, 0.3] {
                sites.sample(&laid, [offset, 0.0, 0.0], 0.0, &[], &mut values);
                for (site, value) in values.iter().enumerate() {
                    let [x, y, z] = sites.centre(site);
                    assert!(
                        (value - laid.at(0.0, [x + 30.0 * offset, y, z], 0.0)).abs()
                            <= 1e-14 * value
                    );
                }
            }
        }
        // A layer that is a tenth of the first cell along x is searched for, and the volumes multiply it.
        let layer = Term::new(|[x, _, _], _| f64::from(x < 3.0))
            .independent_of(&[Variable::Y, Variable::Z]);
        let volumes = grid.relative_volumes();
        for (term, part) in [(1.0.into(), 1.0), (layer, 0.1)] {
            let means =
                sites.adaptive(&mapping.weighted(&term, mesh::Weight::VOLUME), 0.0, 1 << 10).means;
            assert!((0..45).all(|cell| (means[cell] / volumes[cell] / part - 0.5).abs() < 1e-9));
        }
    }

    #[test]
    fn a_slot_between_the_gauss_points_is_found() {
        let term = Term::new(|[_, y, z], _| if (z - 1.3).abs() < 0.01 { y } else { 0.0 });
        let moments = faces().adaptive(&term.independent_of(&[Variable::X]), 0.0, 1 << 12);
        assert!((moments.means[5 + 1] - 0.04).abs() < 1e-10 && moments.means[5] == 0.0);
    }
}
