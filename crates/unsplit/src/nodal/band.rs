//! Newton's matrix on a line, where the cells of all the species interleave in one band.
//!
//! It is factored with no pivoting. Each row is led by its own cell's storage, so there is no need, and the factors then
//! do not depend on the units of the species.

use super::scheme::Scheme;
use super::stencil::{WIDTH, Weights};
use super::topology::{Beyond, DEPTH, Face};

#[derive(Debug, Default)]
pub(super) struct Band {
    /// The first row of each cell. A ring is folded in two, so that its ends are near.
    rows: Vec<usize>,
    half_width: usize,
    entries: Vec<f64>,
    /// What the borders add to the right-hand side, and then scratch.
    offsets: Vec<f64>,
}

impl Band {
    /// Makes it the factors of `shift` ∂S/∂u less the derivative of the gains.
    pub(super) fn factor(&mut self, scheme: &Scheme, shift: f64) {
        self.arrange(scheme);
        self.add_cell_terms(scheme, shift);
        self.add_fluxes(scheme);
        for (cell, face, bend) in scheme.topology.border_bends(&scheme.is_flat) {
            for (own, member) in scheme.members.iter().enumerate() {
                let slope = shift * member.cells.capacity_at_border(cell);
                self.add_flux(
                    scheme,
                    [Some(self.rows[cell] + own), None],
                    (own, face),
                    &bend.map(|weight| slope * weight),
                );
            }
        }
        // With the width a constant, the compiler keeps a row in registers.
        match self.half_width {
            3 => eliminate(&mut self.entries, 3),
            7 => vectorised!(eliminate(&mut self.entries, 7)),
            half => vectorised!(eliminate(&mut self.entries, half)),
        }
    }

    fn arrange(&mut self, scheme: &Scheme) {
        let (cells, count) = (scheme.topology.cells, scheme.members.len());
        let borders = || scheme.topology.patches.iter().filter_map(|patch| patch.border.as_ref());
        let has_join = borders().any(|border| border.beyond == Beyond::Interface);
        let is_ring =
            scheme.members.iter().any(|each| each.definition.model.directions[0].is_periodic());
        let has_join = has_join || (is_ring && !scheme.topology.layouts[0].is_periodic);
        let reach = if has_join { DEPTH + 2 } else { DEPTH - 1 } * (1 + usize::from(is_ring));
        let folded = |cell: usize| if 2 * cell < cells { 2 * cell } else { 2 * (cells - cell) - 1 };
        self.rows.clear();
        self.rows.extend((0..cells).map(|cell| count * if is_ring { folded(cell) } else { cell }));
        self.half_width = (reach + 1) * count - 1;
        lanes::sized(&mut self.entries, cells * count * (2 * self.half_width + 1)).fill(0.0);
        lanes::sized(&mut self.offsets, cells * count).fill(0.0);
    }

    #[inline(always)]
    fn add(&mut self, row: usize, column: usize, entry: f64) {
        debug_assert!(row.abs_diff(column) <= self.half_width);
        self.entries[row * 2 * self.half_width + self.half_width + column] += entry;
    }

    fn add_cell_terms(&mut self, scheme: &Scheme, shift: f64) {
        let (cells, flat) = (scheme.topology.cells, &scheme.is_flat);
        let (mut slopes, Self { rows, half_width: half, entries, .. }) = (vec![0.0; cells], self);
        let (rows, half, entries) = (&rows[..cells], *half, &mut entries[..]);
        for (own, member) in scheme.members.iter().enumerate() {
            let (rates, capacity) = (&member.cells.rates, &member.cells.capacity);
            for place in [own].into_iter().chain(rates.iter().skip(1).map(|each| each.0)) {
                let start = |cell: usize| (rows[cell] + own) * 2 * half + half + place;
                slopes.fill(if place == own && capacity.values.is_empty() { shift } else { 0.0 });
                let of_source =
                    rates.iter().filter(|each| each.0 == place).map(|each| (-1.0, &each.1));
                for (weight, of) in of_source.chain((place == own).then_some((shift, capacity))) {
                    slopes.iter_mut().zip(&of.values).for_each(|(slope, it)| *slope += weight * it);
                    for (cell, excess) in
                        of.excess.iter().enumerate().filter(|(cell, _)| !flat[*cell])
                    {
                        entries[start(cell) + rows[cell]] -= weight * excess;
                    }
                }
                (0..cells).for_each(|cell| entries[start(cell) + rows[cell]] += slopes[cell]);
                scheme.topology.centres.averaging.for_each_row(
                    #[inline(always)]
                    |cell, (others, weights)| {
                        for (other, weight) in
                            others.into_iter().zip(weights).filter(|it| *it.1 != 0.0 && !flat[cell])
                        {
                            entries[start(cell) + rows[other]] += weight * slopes[other];
                        }
                    },
                );
            }
        }
    }

    fn add_fluxes(&mut self, scheme: &Scheme) {
        let topology = &scheme.topology;
        for (own, member) in scheme.members.iter().enumerate() {
            let crossings = member.transport.crossings.iter().zip(&topology.patches).enumerate();
            for (number, (crossing, patch)) in crossings.filter(|it| it.1.0.is_active()) {
                let beyond = topology
                    .joined_border(number)
                    .filter(|_| crossing.border.as_ref().is_some_and(|it| it.is_joined()));
                for (index, face) in patch.faces.iter().enumerate().filter(|it| it.1.is_open()) {
                    // The cells that the flux leaves and enters.
                    let cells = match &patch.border {
                        None => {
                            [Some(index.checked_sub(1).unwrap_or(topology.cells - 1)), Some(index)]
                        }
                        Some(border) => {
                            let ends =
                                [beyond.map(|it| it.cells[index]), Some(border.cells[index])];
                            [ends[border.side], ends[1 - border.side]]
                        }
                    };
                    let rows = cells.map(|cell| cell.map(|cell| self.rows[cell] + own));
                    self.add_flux(scheme, rows, (own, face), &crossing.fluxes.slopes[index]);
                    for (other, slopes) in &crossing.fluxes.others {
                        let weights = patch
                            .interpolation(&topology.stencils, index)
                            .map(|weight| weight * slopes[index]);
                        self.add_flux(scheme, rows, (*other, face), &weights);
                    }
                }
            }
        }
    }

    /// Adds the `slopes` of the flux through a face in one species, to the `rows` that it leaves and enters.
    #[inline(always)]
    fn add_flux(
        &mut self,
        scheme: &Scheme,
        rows: [Option<usize>; 2],
        (species, face): (usize, &Face),
        slopes: &Weights,
    ) {
        let [first, .., last] = face.nodes.map(|node| node as usize);
        let is_regular = first.max(last) < self.rows.len() && first + WIDTH - 1 == last;
        let ([Some(leaves), Some(enters)], true) = (rows, is_regular) else {
            return face.nodes.iter().zip(slopes).for_each(|(&node, &slope)| {
                self.add_slope(scheme, rows, (species, node as usize), slope)
            });
        };
        let columns = &self.rows[first..first + WIDTH];
        for (row, sign) in [(leaves, 1.0), (enters, -1.0)] {
            let entries =
                &mut self.entries[row * 2 * self.half_width + self.half_width + species..];
            (0..WIDTH).for_each(|slot| entries[columns[slot]] += sign * slopes[slot]);
        }
    }

    /// The same for its `slope` in one node.
    fn add_slope(
        &mut self,
        scheme: &Scheme,
        rows: [Option<usize>; 2],
        (species, node): (usize, usize),
        slope: f64,
    ) {
        for (row, slope) in rows.into_iter().zip([slope, -slope]).filter(|_| slope != 0.0) {
            let Some(row) = row else { continue };
            if let Some(&first) = self.rows.get(node) {
                self.add(row, first + species, slope);
                continue;
            }
            let (offset, influences) = scheme.condensation.of_node(species, node);
            self.offsets[row] -= slope * offset;
            influences
                .iter()
                .for_each(|it| self.add(row, self.rows[it.cell] + it.species, slope * it.weight));
        }
    }

    /// Replaces `values`, with the species end to end, by the solution for that right-hand side. The first one after
    /// factoring may be taken `with_offsets`.
    pub(super) fn solve(&mut self, values: &mut [f64], with_offsets: bool) {
        let Self { rows, half_width: half, entries, offsets: x } = self;
        if !with_offsets {
            x.fill(0.0);
        }
        for (species, values) in values.chunks(rows.len()).enumerate() {
            rows.iter().zip(values).for_each(|(row, value)| x[row + species] += value);
        }
        match *half {
            3 => substitute(entries, 3, x),
            7 => substitute(entries, 7, x),
            half => substitute(entries, half, x),
        }
        for (species, values) in values.chunks_mut(rows.len()).enumerate() {
            rows.iter().zip(values).for_each(|(row, value)| *value = x[row + species]);
        }
    }
}

/// Replaces the `entries` of a band with this `half` width by its factors. The diagonal is kept as its inverse.
#[inline(always)]
fn eliminate(entries: &mut [f64], half: usize) {
    let width = 2 * half + 1;
    for pivot in 0..entries.len() / width {
        let (own, below) = entries[pivot * width..].split_at_mut(width);
        own[half] = 1.0 / own[half];
        let (inverse, upper) = (own[half], &own[half + 1..]);
        for distance in 1..=half {
            let Some(row) = below.get_mut((distance - 1) * width + half - distance..) else {
                break;
            };
            let Some((factor, rest)) = row.split_first_mut().filter(|it| *it.0 != 0.0) else {
                continue;
            };
            *factor *= inverse;
            rest[..half].iter_mut().zip(upper).for_each(|(entry, it)| *entry -= *factor * it);
        }
    }
}

/// Replaces `x` by the solution for those factors.
#[inline(always)]
fn substitute(factors: &[f64], half: usize, x: &mut [f64]) {
    let (rows, size) = (factors.chunks_exact(2 * half + 1).enumerate(), x.len());
    for (row, factors) in rows.clone() {
        let known = (1..=half)
            .rev()
            .filter(|&back| back <= row)
            .map(|back| factors[half - back] * x[row - back]);
        x[row] -= known.sum::<f64>();
    }
    for (row, factors) in rows.rev() {
        let known = (1..=half)
            .rev()
            .filter(|&on| row + on < size)
            .map(|on| factors[half + on] * x[row + on]);
        x[row] = (x[row] - known.sum::<f64>()) * factors[half];
    }
}
