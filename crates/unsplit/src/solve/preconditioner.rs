//! A rough inverse of the matrix of all the species.
//!
//! Each species is solved in turn, with the others as they then are. That is exact for a chain of
//! reactions, but slow where a fast one runs both ways. There a first pass takes the matrix for the product
//! of its reactions, cell by cell, and its transport, which is right for whatever the reactions conserve.

use lanes::{combine, sized};

use super::factors::{Bands, Factors};
use crate::spaces::{Spaces, add_products};
use sparse::Multigrid;
use sparse::solve_dense;

/// The ratio of a reaction's rate to the shift above which it is fast.
const FAST: f64 = 0.5;

#[derive(Debug)]
pub(super) struct Preconditioner {
    shift: f64,
    pub(super) own: Vec<Factors>,
    product: Option<Product>,
    scratch: [Vec<f64>; 2],
}

#[derive(Debug)]
struct Product {
    /// For each cell, shift ∂S/∂u times the inverse of its own block.
    blocks: Vec<f64>,
    transports: Vec<Multigrid>,
}

impl Preconditioner {
    pub(super) fn new(spaces: &mut Spaces, shift: f64, bands: &mut Vec<Option<Bands>>) -> Self {
        bands.resize_with(spaces.list.len(), || None);
        let own = spaces
            .list
            .iter_mut()
            .zip(bands)
            .map(|(space, bands)| Factors::new(space, shift, bands))
            .collect();
        Self { shift, own, product: Product::new(spaces, shift), scratch: Default::default() }
    }

    /// Replaces `values` by a rough solution for that right-hand side.
    pub(super) fn apply(&mut self, spaces: &mut Spaces, values: &mut [f64]) {
        let [first, image] = &mut self.scratch;
        if let Some(product) = &mut self.product {
            product.apply(spaces, values, sized(first, values.len()));
            spaces.apply_shifted(self.shift, first, sized(image, values.len()));
            combine(values, 1.0, &[(-1.0, image)]);
        }
        for (species, factors) in self.own.iter_mut().enumerate() {
            let (solved, rest) = values.split_at_mut(spaces.part(species).start);
            let own = &mut rest[..spaces.cells()];
            for (other, rates) in spaces.couplings(species).filter(|&(other, _)| other < species) {
                add_products(own, rates, &solved[spaces.part(other)]);
            }
            factors.apply(self.shift, own);
        }
        if self.product.is_some() {
            combine(values, 1.0, &[(1.0, first)]);
        }
    }
}

impl Product {
    /// None unless some species is fed by a later one, and some reaction is fast.
    fn new(spaces: &Spaces, shift: f64) -> Option<Self> {
        let count = spaces.list.len();
        let feeds_back =
            (0..count).any(|species| spaces.couplings(species).any(|(other, _)| other > species));
        let own = spaces.whole().own_cells(spaces.cells());
        let is_fast = |space: &crate::space::Space| {
            let rates = space
                .source_rates()
                .into_iter()
                .enumerate()
                .filter(|(cell, _)| own.contains(cell))
                .map(|(cell, rate)| rate.abs() / space.capacity_in(cell));
            spaces.whole().greatest(rates.fold(0.0, f64::max)) > FAST * shift
        };
        if !(feeds_back && spaces.list.iter().any(is_fast)) {
            return None;
        }
        let mut blocks = vec![0.0; spaces.cells() * count * count];
        spaces.for_each_block(shift, |cell, block| {
            let inverse = &mut blocks[cell * count * count..][..count * count];
            inverse.iter_mut().step_by(count + 1).for_each(|entry| *entry = 1.0);
            solve_dense(count, block, inverse);
            for (row, space) in inverse.chunks_mut(count).zip(&spaces.list) {
                row.iter_mut().for_each(|entry| *entry *= shift * space.capacity_in(cell));
            }
        });
        let transports =
            spaces.list.iter().map(|space| Multigrid::new(space.low_order(shift, false))).collect();
        Some(Self { blocks, transports })
    }

    fn apply(&mut self, spaces: &Spaces, values: &[f64], out: &mut [f64]) {
        let (count, cells) = (self.transports.len(), spaces.cells());
        for (cell, block) in self.blocks.chunks(count * count).enumerate() {
            for (species, row) in block.chunks(count).enumerate() {
                out[species * cells + cell] =
                    row.iter().zip(values[cell..].iter().step_by(cells)).map(|(a, b)| a * b).sum();
            }
        }
        self.transports
            .iter_mut()
            .zip(out.chunks_mut(cells))
            .for_each(|(transport, out)| transport.solve(out));
    }
}
