use std::sync::Arc;

use lanes::{Collective, Whole};

use crate::axis::Axis;
use crate::dimensions::MIN_CELLS;
use crate::error::Error;
use crate::geometry::Geometry;
use crate::metric::Metric;
use crate::stretch::Stretch;

/// One to three axes. Cells are numbered in C order: the last axis runs fastest.
///
/// They are equal boxes, unless the grid is given a [geometry](Grid::with_geometry), a
/// [stretch](Grid::with_stretch) or [solid cells](Grid::with_solid).
///
/// A grid that is shared [among](Grid::among) several owners stands for this owner's part. Its shape, and
/// the numbers and indices of its cells, are those of the part. Its [axes](Grid::axes) stay whole.
#[derive(Clone, Debug, PartialEq)]
pub struct Grid {
    axes: Vec<Axis>,
    metric: Option<Arc<Metric>>,
    whole: Whole,
    /// Whether each cell of a part is solid.
    solid_part: Option<Arc<[bool]>>,
}

impl Grid {
    /// The fewest cells on an axis: one fifth-order stencil.
    pub const MIN_CELLS: usize = MIN_CELLS;

    /// Makes the grid with these axes, in the order x, y, z.
    pub fn new(axes: impl IntoIterator<Item = Axis>) -> Result<Self, Error> {
        let axes: Vec<Axis> = axes.into_iter().collect();
        if !(1..=3).contains(&axes.len()) {
            return Err(Error::Dimensions { axes: axes.len() });
        }
        axes.iter()
            .try_fold(size_of::<f64>(), |bytes, axis| bytes.checked_mul(axis.cells()))
            .filter(|&bytes| isize::try_from(bytes).is_ok())
            .ok_or(Error::TooManyCells)?;
        axes.iter().enumerate().try_for_each(|(index, axis)| axis.check(index))?;
        Ok(Self::undivided(axes, None))
    }

    fn undivided(axes: Vec<Axis>, metric: Option<Arc<Metric>>) -> Self {
        let whole = match &axes[..] {
            [first, rest @ ..] if !rest.is_empty() => {
                Whole::of_planes(first.cells(), rest.iter().map(Axis::cells).product())
            }
            _ => Whole::default(),
        };
        Self { axes, metric, whole, solid_part: None }
    }

    /// This owner's part of the grid, once the planes across x are shared among those that `collective`
    /// joins. All of them must then make the same calls, on the grid's fields and on their solvers.
    pub fn among(&self, collective: Arc<dyn Collective>) -> Result<Self, Error> {
        let (owners, most) =
            (collective.owners(), if self.dimensions() == 1 { 1 } else { self.axes[0].cells() });
        if owners > most {
            return Err(Error::TooManyOwners { owners, most });
        }
        Ok(if owners == 1 { self.entire() } else { self.held_as(&self.whole.among(collective)) })
    }

    /// The part whose planes `whole` holds.
    #[must_use]
    pub fn held_as(&self, whole: &Whole) -> Self {
        let mut part = self.entire();
        if whole.is_divided() {
            let plane = part.cells() / self.axes[0].cells();
            let planes = |place| &part.solid()[whole.plane_number(place) * plane..][..plane];
            part.solid_part = (!part.solid().is_empty())
                .then(|| (0..whole.held().len()).flat_map(planes).copied().collect());
            part.whole = whole.with(whole.slabs().clone(), plane);
        }
        part
    }

    /// The grid that this is a part of, or else this itself.
    #[must_use]
    pub fn entire(&self) -> Self {
        Self::undivided(self.axes.clone(), self.metric.clone())
    }

    /// Which part this is, and the way to the others.
    #[inline]
    pub fn whole(&self) -> &Whole {
        &self.whole
    }

    /// The index on the whole `axis` of this part's cell `index`.
    #[inline]
    pub fn index_on(&self, axis: usize, index: usize) -> usize {
        if axis == 0 { self.whole.plane_number(index) } else { index }
    }

    /// This grid with its coordinates read in `geometry`.
    pub fn with_geometry(self, geometry: Geometry) -> Result<Self, Error> {
        geometry.check(&self.axes)?;
        Ok(self.with_metric(|metric| metric.geometry = geometry))
    }

    /// This grid with face i of the n cells on `axis` a part `function(i/n)` of the way along it. The
    /// function must rise from 0 to 1, and should be smooth within each cell.
    pub fn with_stretch(self, axis: usize, function: impl Fn(f64) -> f64) -> Result<Self, Error> {
        let cells = self.axes.get(axis).ok_or(Error::Dimensions { axes: axis + 1 })?;
        let stretch = Stretch::new(axis, *cells, function)?;
        Ok(self.with_metric(|metric| metric.stretches[axis] = Some(stretch)))
    }

    /// This grid without the cells at whose centre `is_solid` holds. Give it any stretch first.
    pub fn with_solid(self, is_solid: impl Fn([f64; 3]) -> bool) -> Result<Self, Error> {
        let entire = self.entire();
        let solid: Vec<bool> =
            (0..entire.cells()).map(|cell| is_solid(entire.centre(cell))).collect();
        if !solid.contains(&false) {
            return Err(Error::AllSolid);
        }
        let solid = if solid.contains(&true) { solid } else { Vec::new() };
        Ok(self.with_metric(|metric| metric.solid = solid))
    }

    fn with_metric(self, change: impl FnOnce(&mut Metric)) -> Self {
        let (axes, geometry) = (self.axes.clone(), Geometry::Cartesian);
        let plain = Metric { axes, geometry, stretches: Default::default(), solid: Vec::new() };
        let mut metric = self.metric.map_or_else(|| plain.clone(), Arc::unwrap_or_clone);
        change(&mut metric);
        Self::undivided(self.axes, (metric != plain).then(|| Arc::new(metric))).held_as(&self.whole)
    }

    /// The metric. There is none if the cells are equal boxes, and none is solid.
    #[inline]
    pub fn metric(&self) -> Option<&Arc<Metric>> {
        self.metric.as_ref()
    }

    /// The same axes with no metric.
    #[must_use]
    pub fn uniform(&self) -> Self {
        Self { metric: None, solid_part: None, ..self.clone() }
    }

    /// What the coordinates mean.
    pub fn geometry(&self) -> Geometry {
        self.metric.as_ref().map_or(Geometry::Cartesian, |metric| metric.geometry)
    }

    /// Whether each cell is solid. It is empty if none is.
    #[inline]
    pub fn solid(&self) -> &[bool] {
        self.solid_part
            .as_deref()
            .unwrap_or(self.metric.as_ref().map_or(&[], |metric| &metric.solid))
    }

    /// Whether the cell numbered `cell` is solid.
    #[inline]
    pub fn is_solid(&self, cell: usize) -> bool {
        self.solid().get(cell) == Some(&true)
    }

    /// The true coordinate of the lower face of the cell `index` on `axis`, or of its upper end.
    pub fn face(&self, axis: usize, index: usize) -> f64 {
        let is_last = index == self.shape()[axis];
        self.face_of_whole(
            axis,
            self.index_on(axis, index - usize::from(is_last)) + usize::from(is_last),
        )
    }

    fn face_of_whole(&self, axis: usize, index: usize) -> f64 {
        self.metric
            .as_ref()
            .map_or_else(|| self.axes[axis].face(index), |metric| metric.face(axis, index))
    }

    /// The true coordinate midway between the faces of the cell `index` on `axis`.
    pub fn centre_on(&self, axis: usize, index: usize) -> f64 {
        let index = self.index_on(axis, index);
        if self.metric.as_ref().is_some_and(|metric| metric.is_stretched(axis)) {
            self.face_of_whole(axis, index).midpoint(self.face_of_whole(axis, index + 1))
        } else {
            self.axes[axis].centre(index)
        }
    }

    /// The true volume of each cell over [`Grid::cell_volume`], 2π and 4π included. A solid one has 0.
    pub fn relative_volumes(&self) -> Vec<f64> {
        let mut volumes = vec![1.0];
        for axis in 0..self.dimensions() {
            let factor = |index| {
                self.metric
                    .as_ref()
                    .map_or(1.0, |metric| metric.mean_factor(axis, self.index_on(axis, index)))
            };
            let factors: Vec<f64> = (0..self.shape()[axis]).map(factor).collect();
            volumes = volumes
                .iter()
                .flat_map(|volume| factors.iter().map(move |each| volume * each))
                .collect();
        }
        volumes
            .iter_mut()
            .zip(self.solid())
            .filter(|(_, solid)| **solid)
            .for_each(|(volume, _)| *volume = 0.0);
        volumes
    }

    /// The same extents with each cell cut into `pieces` along every axis.
    pub(crate) fn refined(&self, pieces: usize) -> Self {
        let refine = |axis: &Axis| Axis::new(axis.lower()..axis.upper(), axis.cells() * pieces);
        let whole = self.whole.with(self.whole.slabs().refined(pieces), 1);
        Self::undivided(self.axes.iter().map(refine).collect(), None).held_as(&whole)
    }

    /// The axes, in the order x, y, z. Their cells are equal, whatever the stretch.
    #[inline]
    pub fn axes(&self) -> &[Axis] {
        &self.axes
    }

    /// The number of axes.
    #[inline]
    pub fn dimensions(&self) -> usize {
        self.axes.len()
    }

    /// The cells on each axis, with 1 for an axis that the grid lacks.
    #[inline]
    pub fn shape(&self) -> [usize; 3] {
        let mut shape = std::array::from_fn(|axis| self.axes.get(axis).map_or(1, Axis::cells));
        if self.whole.is_divided() {
            shape[0] = self.whole.held().len();
        }
        shape
    }

    /// The number of cells in all.
    pub fn cells(&self) -> usize {
        self.shape().iter().product()
    }

    /// The same over every owner's part.
    pub fn total_cells(&self) -> usize {
        self.axes.iter().map(Axis::cells).product()
    }

    /// The length, area or volume of one cell, if the grid has no metric.
    pub fn cell_volume(&self) -> f64 {
        self.axes.iter().map(Axis::width).product()
    }

    /// The place on each axis of the cell numbered `cell`.
    pub fn indices(&self, cell: usize) -> [usize; 3] {
        let [_, ny, nz] = self.shape();
        [cell / (ny * nz), cell / nz % ny, cell % nz]
    }

    /// The centre of the cell numbered `cell`, with 0 for an axis that the grid lacks.
    pub fn centre(&self, cell: usize) -> [f64; 3] {
        let indices = self.indices(cell);
        std::array::from_fn(|axis| {
            if axis < self.axes.len() { self.centre_on(axis, indices[axis]) } else { 0.0 }
        })
    }
}
