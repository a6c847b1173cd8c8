//! The nodes on borders, eliminated from Newton's linear system. Their equations are local, so the change in each
//! follows from those in a few cells, and the solvers see only cells.

use super::scheme::Equations;
use super::stencil::WIDTH;
use super::topology::Topology;

/// A change in one node of one species.
#[derive(Clone, Copy, Debug)]
pub(super) struct Influence {
    pub(super) species: usize,
    pub(super) cell: usize,
    pub(super) weight: f64,
}

/// For each species and each node on a border: its change if no cell's changes, and the influences of the cells on it.
#[derive(Debug, Default)]
pub(super) struct Condensation {
    nodes: Vec<(f64, std::ops::Range<usize>)>,
    influences: Vec<Influence>,
    /// The cells, and the nodes on borders.
    counts: [usize; 2],
    matrix: Vec<f64>,
}

impl Condensation {
    pub(super) fn of_node(&self, species: usize, node: usize) -> (f64, &[Influence]) {
        let (offset, range) = &self.nodes[species * self.counts[1] + node - self.counts[0]];
        (*offset, &self.influences[range.clone()])
    }

    /// Whether some node is not yet in balance.
    pub(super) fn has_offsets(&self) -> bool {
        self.nodes.iter().any(|(offset, _)| *offset != 0.0)
    }

    /// Sets the `changes` of each species on the borders from those in the cells, and their own `with_offsets`.
    pub(super) fn extend(&self, changes: &mut [Vec<f64>], with_offsets: bool) {
        for species in 0..changes.len() {
            for node in self.counts[0]..self.counts[0] + self.counts[1] {
                let (offset, influences) = self.of_node(species, node);
                let parts =
                    influences.iter().map(|each| each.weight * changes[each.species][each.cell]);
                changes[species][node] =
                    parts.sum::<f64>() + if with_offsets { offset } else { 0.0 };
            }
        }
    }

    /// Eliminates the nodes from the equations as they were last linearised.
    pub(super) fn update(&mut self, topology: &Topology, members: &[Equations]) {
        self.counts = [topology.cells, topology.nodes - topology.cells];
        self.nodes.resize(members.len() * self.counts[1], (0.0, 0..0));
        self.influences.clear();
        for (number, patch) in topology.patches.iter().enumerate() {
            let Some(border) = &patch.border else { continue };
            let borders =
                members.iter().filter_map(|each| each.transport.crossings[number].border.as_ref());
            let partner =
                topology.partner(number).filter(|_| borders.clone().any(|each| each.is_joined()));
            let patches: Vec<usize> = [number].into_iter().chain(partner).collect();
            let is_tied = |each: &super::border::BorderCondition| {
                each.rows.iter().any(|rows| !rows.others.is_empty())
            };
            let all_tied = patches.iter().any(|&it| {
                members
                    .iter()
                    .filter_map(|each| each.transport.crossings[it].border.as_ref())
                    .any(is_tied)
            });
            let size = if all_tied { members.len() } else { 1 };
            for first in
                (0..members.len()).step_by(size).filter(|_| partner.is_none() || border.side == 1)
            {
                (0..border.cells.len()).for_each(|face| {
                    self.eliminate((topology, members), (&patches, face), first..first + size)
                });
            }
        }
    }

    /// Does so for some `species` on one `face` of a patch, or of two that are joined.
    fn eliminate(
        &mut self,
        (topology, members): (&Topology, &[Equations]),
        (patches, face): (&[usize], usize),
        species: std::ops::Range<usize>,
    ) {
        // Each unknown has a row, and a column for each slot of its face. The last column is the residual.
        let size = patches.len() * species.len();
        let (width, first) = (size * WIDTH + 1, species.start);
        let unknown = |place: usize, own: usize| place * species.len() + own - first;
        let node_slot = |place: usize| {
            let patch = &topology.patches[patches[place]];
            let side = patch.border.as_ref().map_or(0, |border| border.side);
            topology.stencils[patch.faces[face].stencil as usize].nearest[1 + side]
        };
        let matrix = lanes::sized(&mut self.matrix, size * width);
        matrix.fill(0.0);
        for (place, &patch) in patches.iter().enumerate() {
            for own in species.clone() {
                let Some(border) = &members[own].transport.crossings[patch].border else {
                    continue;
                };
                for (rows, of) in border.rows.iter().zip([place, 1 - place]).take(patches.len()) {
                    let row = &mut matrix[unknown(of, own) * width..][..width];
                    row[width - 1] += rows.values[face];
                    row[unknown(place, own) * WIDTH..]
                        .iter_mut()
                        .zip(rows.slopes[face])
                        .for_each(|(sum, it)| *sum += it);
                    for (other, slopes) in
                        rows.others.iter().filter(|each| species.contains(&each.0))
                    {
                        row[unknown(place, *other) * WIDTH + node_slot(place)] += slopes[face];
                    }
                }
            }
        }
        // Each row belongs to its unknown, so there is no need to pivot.
        for own in 0..size {
            let column = own * WIDTH + node_slot(own / species.len());
            let (row, inverse) =
                (own * width..(own + 1) * width, 1.0 / matrix[own * width + column]);
            // A node that nothing depends on, as between two dry cells, stays as it is.
            let inverse = if inverse.is_finite() { inverse } else { 0.0 };
            matrix[row.clone()].iter_mut().for_each(|entry| *entry *= inverse);
            for other in (0..size).filter(|&other| other != own) {
                let factor = matrix[other * width + column];
                (0..width)
                    .filter(|_| factor != 0.0)
                    .for_each(|it| matrix[other * width + it] -= factor * matrix[row.start + it]);
            }
        }
        let nodes =
            |unknown: usize| topology.patches[patches[unknown / species.len()]].faces[face].nodes;
        for (own, row) in matrix.chunks(width).enumerate() {
            let start = self.influences.len();
            for (column, &weight) in
                row[..width - 1].iter().enumerate().filter(|(_, weight)| **weight != 0.0)
            {
                let (of, cell) = (column / WIDTH, nodes(column / WIDTH)[column % WIDTH] as usize);
                let influence =
                    Influence { species: first + of % species.len(), cell, weight: -weight };
                self.influences.extend((cell < topology.cells).then_some(influence));
            }
            let node = nodes(own)[node_slot(own / species.len())] as usize;
            self.nodes[(first + own % species.len()) * self.counts[1] + node - topology.cells] =
                (-row[width - 1], start..self.influences.len());
        }
    }
}
