//! Reactions that are far faster than a step.

use equation::Tally;
use sparse::solve_dense;

use crate::space::Space;
use crate::spaces::{Spaces, add_products};

impl Spaces {
    /// Whether a nonlinear or coupled source makes some species grow or decay faster than at this `rate`, in some cell.
    pub(crate) fn reacts_faster_than(&self, rate: f64) -> bool {
        let own = self.whole().own_cells(self.cells());
        !self.is_linear()
            && self.whole().any(self.list.iter().any(|space| {
                let rates = space.source_rates();
                own.clone().any(|cell| rates[cell].abs() > rate * space.capacity_in(cell))
            }))
    }

    /// What the reactions would add to these `gains`, if each cell by itself followed them for the time 1/`shift`.
    /// That undoes what a faster reaction would, and conserves what the reactions do.
    pub(crate) fn response_of_reactions(&self, shift: f64, gains: &[f64]) -> Vec<f64> {
        let (count, cells) = (self.list.len(), self.cells());
        let exchanges: Vec<_> = self.list.iter().map(Space::exchange_rates).collect();
        let (mut changes, mut change) = (vec![0.0; gains.len()], vec![0.0; count]);
        self.for_each_block(shift, |cell, block| {
            for (species, change) in change.iter_mut().enumerate() {
                *change = gains[species * cells + cell];
                block[species * (count + 1)] += exchanges[species][cell].max(0.0);
            }
            if solve_dense(count, block, &mut change) > 0.0 {
                change
                    .iter()
                    .enumerate()
                    .for_each(|(species, &change)| changes[species * cells + cell] = change);
            }
        });
        let mut response = vec![0.0; gains.len()];
        for (species, response) in response.chunks_mut(cells).enumerate() {
            let own = self.list[species].source_rates();
            for (other, rates) in self.couplings(species).chain([(species, &own[..])]) {
                add_products(response, rates, &changes[self.part(other)]);
            }
        }
        self.whole().refresh(&mut response);
        response
    }

    /// The tally of each species, if its source gave these `gains`.
    pub(crate) fn source_tallies(&self, gains: &[f64]) -> Vec<Tally> {
        let tally = |gains: &[f64]| {
            let mut tally = Tally::default();
            tally.source = self.whole().sum(gains);
            tally
        };
        gains.chunks(self.cells()).map(tally).collect()
    }
}
