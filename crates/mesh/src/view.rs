//! A whole field read a block at a time, whoever owns its cells.

use std::ops::Range;

use crate::{Field, Grid};

/// About the cells that are read at once.
const BLOCK: usize = 1 << 16;

/// The cells in a range on each axis.
type Block = [Range<usize>; 3];

/// A field to read, which may be one with several owners: see [`on_first_owner`].
#[derive(Clone, Copy, Debug)]
pub struct View<'a> {
    grid: &'a Grid,
    field: &'a Field,
    /// By which the other owners know it.
    number: usize,
}

impl<'a> From<&'a Field> for View<'a> {
    /// # Panics
    /// If the field has several owners.
    fn from(field: &'a Field) -> Self {
        assert!(
            !field.grid().whole().is_divided(),
            "a field with several owners is read through `on_first_owner`"
        );
        Self { grid: field.grid(), field, number: 0 }
    }
}

/// Has the first owner do some `work` on views of the whole of `fields`, while the others send it the
/// blocks that it reads. All must call this, and only the first gets the result.
pub fn on_first_owner<T>(fields: &[&Field], work: impl FnOnce(&[View<'_>]) -> T) -> Option<T> {
    let whole = fields.first().map(|field| field.grid().whole().clone()).unwrap_or_default();
    if let Some(collective) = whole.collective().filter(|_| whole.me() > 0) {
        while let [number, x, x_end, y, y_end, z, z_end] = whole.told_by(0, Vec::new())[..] {
            let block = [(x, x_end), (y, y_end), (z, z_end)]
                .map(|(start, end)| start as usize..end as usize);
            let part = own_part(fields[number as usize], &block);
            collective.exchange(&[(0, &part[..])][..usize::from(!part.is_empty())], &mut []);
        }
        return None;
    }
    let grids: Vec<Grid> = fields.iter().map(|field| field.grid().entire()).collect();
    let views = fields.iter().zip(&grids).zip(0..).map(|((field, grid), number)| View {
        grid,
        field,
        number,
    });
    let result = work(&views.collect::<Vec<_>>());
    whole.told_by(0, Vec::new());
    Some(result)
}

/// The values of `block` that this owner has, in C order.
fn own_part(field: &Field, [x, y, z]: &Block) -> Vec<f64> {
    let (grid, mut part) = (field.grid(), Vec::new());
    let ([planes, ny, nz], first) = (grid.shape(), grid.index_on(0, 0));
    for plane in x.start.max(first)..x.end.min(first + planes) {
        for row in y.clone() {
            part.extend_from_slice(&field.values()[((plane - first) * ny + row) * nz..][z.clone()]);
        }
    }
    part
}

impl<'a> View<'a> {
    /// The whole grid.
    pub fn grid(self) -> &'a Grid {
        self.grid
    }

    /// The values in a range on each axis, in C order.
    pub fn block(self, block: Block) -> Vec<f64> {
        let (whole, mut values) = (self.field.grid().whole(), own_part(self.field, &block));
        let Some(collective) = whole.collective() else { return values };
        let ends = block.iter().flat_map(|range| [range.start, range.end]);
        whole.told_by(
            0,
            [self.number].into_iter().chain(ends).map(|number| number as f64).collect(),
        );
        let (own, plane) = (values.len(), block[1].len() * block[2].len());
        values.resize(block[0].len() * plane, 0.0);
        let mut rest = &mut values[own..];
        let runs = whole
            .slabs()
            .runs(block[0].start as isize..block[0].end as isize)
            .filter(|run| run.0 > 0 && plane > 0);
        let mut parts: Vec<_> = runs
            .filter_map(|(owner, planes)| {
                Some((owner, rest.split_off_mut(..planes.len() * plane)?))
            })
            .collect();
        collective.exchange(&[], &mut parts);
        values
    }

    /// All the values, with the last axis the fastest.
    pub fn in_order(self) -> impl Iterator<Item = f64> {
        let [nx, ny, nz] = self.grid.shape();
        pieces(nx, ny * nz).flat_map(move |x| self.block([x, 0..ny, 0..nz]))
    }

    /// The same with the first axis the fastest.
    pub fn x_fastest(self) -> impl Iterator<Item = f64> {
        let [nx, ny, nz] = self.grid.shape();
        let blocks = (0..nz).flat_map(move |z| pieces(ny, nx).map(move |y| [0..nx, y, z..z + 1]));
        blocks.flat_map(move |block| {
            let (rows, values) = (block[1].len(), self.block(block));
            (0..values.len()).map(move |place| values[place % nx * rows + place / nx])
        })
    }
}

/// `0..count` in pieces of about a block, where each index stands for so many `cells`.
fn pieces(count: usize, cells: usize) -> impl Iterator<Item = Range<usize>> {
    let length = BLOCK.div_ceil(cells);
    (0..count).step_by(length).map(move |start| start..count.min(start + length))
}
