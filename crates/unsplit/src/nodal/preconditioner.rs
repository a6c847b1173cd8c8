//! A rough inverse of Newton's matrix: a block LU over the species, with a multigrid cycle for each.
//!
//! The species are eliminated from the least mobile to the most. What each leaves to the later ones is found cell by
//! cell, as if it did not move. That is exact for a chain of reactions and for species that stand still, and it
//! gives a buffered species its true capacity.

use sparse::Analysis;

use super::scheme::Scheme;
use crate::rates::{Linearised, add_products};
use crate::solve::RoughInverse;

/// A species that others feed back on keeps this part of its own storage at least, so that its matrix stays monotone.
const LEAST_PIVOT: f64 = 0.1;

#[derive(Debug)]
pub(super) struct Preconditioner {
    /// The species in the order of their elimination, each with the inverse of its own matrix.
    order: Vec<(usize, RoughInverse)>,
    /// Row by row in that order, the entries that tie two species in each cell. An empty one is 0.
    couplings: Vec<Vec<f64>>,
}

impl Preconditioner {
    pub(super) fn new(scheme: &Scheme, shift: f64) -> Self {
        let (count, whole) = (scheme.members.len(), scheme.whole());
        let mut order: Vec<usize> = (0..count).collect();
        let feeds_back =
            |own: usize| scheme.members[own].cells.rates.iter().any(|each| each.0 > own);
        if (0..count).any(feeds_back) {
            let mobility = |rates: &dyn Linearised| {
                whole.mean_magnitude(&rates.exchange_rates()) / rates.typical_capacity()
            };
            let mobilities: Vec<f64> =
                order.iter().map(|&own| mobility(&scheme.rates(own))).collect();
            order.sort_by(|&a, &b| mobilities[a].total_cmp(&mobilities[b]));
        }
        let entry = |(&own, &other): (&usize, &usize)| match scheme.members[own]
            .cells
            .rates
            .iter()
            .find(|it| it.0 == other)
        {
            _ if own == other => scheme.rates(own).sinks(shift),
            Some((_, rates)) => lanes::mapped(&rates.values, |rate| -rate),
            None => Vec::new(),
        };
        let pairs = order.iter().flat_map(|own| order.iter().map(move |other| (own, other)));
        let (mut couplings, mut inverses): (Vec<Vec<f64>>, _) =
            (pairs.map(entry).collect(), Vec::new());
        for (pivot, &own) in order.iter().enumerate() {
            let (rates, mut sinks) =
                (scheme.rates(own), std::mem::take(&mut couplings[pivot * (count + 1)]));
            for (cell, sink) in sinks.iter_mut().enumerate().filter(|_| count > 1) {
                *sink = sink.max(LEAST_PIVOT * shift * rates.capacity_in(cell));
            }
            for (row, column) in (pivot + 1..count)
                .flat_map(|row| (pivot + 1..count).map(move |column| (row, column)))
            {
                let factors =
                    couplings[row * count + pivot].iter().zip(&couplings[pivot * count + column]);
                let fill: Vec<f64> =
                    factors.zip(&sinks).map(|((left, right), sink)| left / sink * right).collect();
                let entries = &mut couplings[row * count + column];
                entries.resize(entries.len().max(fill.len()), 0.0);
                entries.iter_mut().zip(fill).for_each(|(entry, fill)| *entry -= fill);
            }
            inverses.push((own, RoughInverse::new(rates.two_point_form(sinks, true))));
        }
        couplings.iter_mut().for_each(|entries| lanes::combine(entries, -1.0, &[]));
        Self { order: inverses, couplings }
    }

    /// Turns from the cycles to exact factors of the same matrices, whose symbolic parts may be `kept`.
    pub(super) fn fall_back(&mut self, kept: &mut Vec<Option<Analysis>>) {
        kept.resize_with(self.order.len(), || None);
        self.order.iter_mut().for_each(|(own, inverse)| inverse.fall_back(&mut kept[*own]));
    }

    pub(super) fn may_fall_back(&self) -> bool {
        self.order.iter().any(|(_, inverse)| inverse.may_fall_back())
    }

    /// Replaces `values` by a rough solution for that right-hand side.
    pub(super) fn apply(&mut self, values: &mut [f64]) {
        let count = self.order.len();
        let mut parts: Vec<&mut [f64]> = values.chunks_mut(values.len() / count).collect();
        let mut sum = Vec::new();
        for (row, is_forward) in
            (0..count).map(|row| (row, true)).chain((0..count).rev().map(|row| (row, false)))
        {
            let (own, columns) =
                (self.order[row].0, if is_forward { 0..row } else { row + 1..count });
            let tied: Vec<usize> =
                columns.filter(|column| !self.couplings[row * count + column].is_empty()).collect();
            if !tied.is_empty() {
                lanes::sized(&mut sum, parts[own].len()).fill(0.0);
                for &column in &tied {
                    add_products(
                        &mut sum,
                        &self.couplings[row * count + column],
                        parts[self.order[column].0],
                    );
                }
                if !is_forward {
                    self.order[row].1.apply(&mut sum);
                }
                lanes::add_scaled(parts[own], 1.0, &sum);
            }
            if is_forward {
                self.order[row].1.apply(parts[own]);
            }
        }
    }
}
