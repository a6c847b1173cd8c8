//! The `[domain]` section.

use crate::document::Item;
use crate::error::Error;
use crate::expression::{Expression, NOT_FINITE_HELP};
use crate::memory;
use crate::scope::Scope;
use data::Gaps;
use data::wording::brief;
use elrkfv::{Axis, Geometry, Grid, MeshError};
use std::cell::Cell;
use std::sync::Arc;

pub(crate) const AXES: [&str; 3] = ["x", "y", "z"];

const GEOMETRIES: [Geometry; 4] =
    [Geometry::Cartesian, Geometry::Cylindrical, Geometry::Spherical, Geometry::EARTH];

/// What shapes a grid, whatever its count of cells.
#[derive(Clone)]
pub(crate) struct Shape {
    geometry: Geometry,
    /// Each with its axis. They are functions of u, which stands for s.
    stretches: Vec<(usize, Expression)>,
    solid: Option<Expression>,
    /// The missing data that make cells solid too.
    gaps: Arc<[Gaps]>,
}

/// The shape and the grid, so far with no solid cells.
pub(crate) fn read(root: &Item, scope: &Scope) -> Result<(Shape, Grid), Error> {
    let key = |axis: usize| format!("domain.{}", AXES[axis]);
    // An axis needs those before it.
    let dimensions = 1 + (0..3).rfind(|&axis| root.get(&key(axis)).is_some()).unwrap_or(0);
    let extents = (0..dimensions).map(|axis| root.require(&key(axis), "[0, 1]"));
    let extents = extents.collect::<Result<Vec<_>, _>>()?;
    let cells = root.require("domain.cells", "100")?;
    let entries = cells.per_axis(dimensions)?;
    let counts = entries.iter().map(|item| scope.count(item)).collect::<Result<Vec<_>, _>>()?;
    memory::check_grid(&counts, root, scope.supplied.owners.as_ref())
        .map_err(|error| cells.error(error.message()).help("use fewer cells"))?;

    let mut axes = Vec::new();
    for (extent, count) in extents.iter().zip(counts) {
        let [lower, upper] = extent.pair()?;
        axes.push(Axis::new(scope.number(lower)?..scope.number(upper)?, count));
    }
    let uniform = Grid::new(axes).map_err(|error| {
        let culprit = match error {
            MeshError::Extent { axis, .. } | MeshError::CellsTooNarrow { axis } => extents[axis],
            MeshError::TooFewCells { axis, .. } => entries[axis],
            _ => cells,
        };
        culprit.error(error.to_string())
    })?;
    let shape = Shape {
        geometry: geometry(root, scope)?,
        stretches: stretches(root, scope)?,
        solid: None,
        gaps: Arc::default(),
    };
    let grid = shape.apply(uniform, root)?;
    Ok((shape, grid))
}

fn geometry(root: &Item, scope: &Scope) -> Result<Geometry, Error> {
    let named = |name: &str| GEOMETRIES.into_iter().find(|geometry| geometry.name() == name);
    let choose = |item: &Item| item.choice("geometry", &GEOMETRIES.map(Geometry::name), named);
    let geometry = root.get("domain.geometry").map(choose).transpose()?.unwrap_or_default();
    match root.get("domain.radius") {
        // The Earth's radius is in metres.
        None if let Geometry::Geographic { radius } = geometry => {
            let unit = root
                .get("domain.units")
                .and_then(|item| units::Unit::parse(item.text().ok()?)?.metres());
            Ok(Geometry::Geographic { radius: radius / unit.unwrap_or(1.0) })
        }
        None => Ok(geometry),
        Some(item) if geometry == Geometry::EARTH => {
            Ok(Geometry::Geographic { radius: scope.positive(item)? })
        }
        Some(item) => Err(item
            .key_place
            .error("`domain.radius` is only for `geometry = \"geographic\"`")
            .help("in a cylinder or a sphere x is the radius, so give `x = [0, radius]`")),
    }
}

fn stretches(root: &Item, scope: &Scope) -> Result<Vec<(usize, Expression)>, Error> {
    let Some(table) = root.get("domain.stretch") else { return Ok(Vec::new()) };
    table.table().map_err(|error| error.help("name the axis, as in `stretch.x = \"s^2\"`"))?;
    table.check_keys(&AXES[..scope.dimensions])?;
    let given = AXES.iter().enumerate().filter_map(|(axis, name)| Some((axis, table.get(name)?)));
    given.map(|(axis, item)| Ok((axis, scope.of_fraction(item)?))).collect()
}

impl Shape {
    /// This with the solid cells of `domain.solid`, and those of the `gaps`.
    pub(crate) fn with_solids(
        self,
        root: &Item,
        scope: &Scope,
        gaps: Vec<Gaps>,
    ) -> Result<Self, Error> {
        let solid = root.get("domain.solid").map(|item| scope.of_place(item)).transpose()?;
        Ok(Self { solid, gaps: gaps.into(), ..self })
    }

    /// A grid of equal cells, given this shape.
    pub(crate) fn apply(&self, uniform: Grid, root: &Item) -> Result<Grid, Error> {
        let culprit = root.get(self.unsuited_key(&uniform)).unwrap_or(root);
        let mut grid = uniform
            .with_geometry(self.geometry)
            .map_err(|error| culprit.error(error.to_string()))?;
        for (axis, Expression { place, term, .. }) in &self.stretches {
            let stretched = grid.with_stretch(*axis, |s| term.at(s, [0.0; 3], 0.0));
            grid = stretched.map_err(|error| place.error(error.to_string()))?;
        }
        let is_gap = |centre| self.gaps.iter().any(|gaps| gaps.is_solid_at(centre));
        let Some(Expression { key, place, term }) = &self.solid else {
            let refused = |error: MeshError| {
                root.get("domain").unwrap_or(root).key_place.error(error.to_string())
            };
            return if self.gaps.is_empty() {
                Ok(grid)
            } else {
                grid.with_solid(is_gap).map_err(refused)
            };
        };
        let (dimensions, undefined) = (grid.dimensions(), Cell::new(None));
        let carved = grid.with_solid(|centre| {
            let value = term.at(0.0, centre, 0.0);
            undefined.set(undefined.get().or(value.is_nan().then_some(centre)));
            value != 0.0 || is_gap(centre)
        });
        if let Some(centre) = undefined.get() {
            let message = format!("`{key}` is NaN at {}", position_text(&centre[..dimensions]));
            return Err(place.error(message).help(NOT_FINITE_HELP));
        }
        carved.map_err(|error| {
            place
                .error(error.to_string())
                .help("write a test that is true in the solid, such as `x > 1`")
        })
    }

    /// The key to show if the geometry refuses the axes of `grid`.
    fn unsuited_key(&self, grid: &Grid) -> &'static str {
        match (self.geometry, grid.axes()) {
            (Geometry::Spherical, [_]) | (Geometry::Cylindrical, [_] | [_, _]) => "domain.x",
            (Geometry::Geographic { .. }, [_, y, ..]) if y.lower() < -90.0 || y.upper() > 90.0 => {
                "domain.y"
            }
            (Geometry::Geographic { .. }, [_, _, ..]) => "domain.x",
            _ => "domain.geometry",
        }
    }
}

/// The cells on each axis that the grid has.
pub(crate) fn cell_counts(grid: &Grid) -> Vec<usize> {
    grid.axes().iter().map(Axis::cells).collect()
}

/// Words for a position, as `x = 1, y = 2`.
pub(crate) fn position_text(position: &[f64]) -> String {
    let parts =
        AXES.iter().zip(position).map(|(name, &value)| format!("{name} = {}", brief(value)));
    parts.collect::<Vec<_>>().join(", ")
}
