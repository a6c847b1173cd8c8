//! The nodes and the faces of a grid, which all the species share.
//!
//! There is a node at the centre of each cell, and after those one on each face of a border: a side, the face of
//! a solid cell, or either face of an interface between materials. No stencil reaches past a border.

use std::collections::HashMap;
use std::ops::Range;

use equation::{Model, Sites};
use lanes::AxisLayout;

use super::averaging::Averaging;
use super::stencil::{Gaps, Places, Stencil, WIDTH, Weights};

/// The cells that the polynomial at a border passes through.
pub(super) const DEPTH: usize = 4;

/// The nodes that a face reads, and the number of its stencil.
#[derive(Clone, Copy, Debug)]
pub(super) struct Face {
    pub(super) nodes: [u32; WIDTH],
    pub(super) stencil: u32,
}

/// The stencil of a face that nothing crosses.
const CLOSED: u32 = 0;

impl Face {
    #[inline(always)]
    pub(super) fn gather(&self, field: &[f64]) -> Weights {
        self.nodes.map(|node| field[node as usize])
    }

    pub(super) fn is_open(&self) -> bool {
        self.stencil != CLOSED
    }
}

/// What lies past a border.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Beyond {
    Side,
    Solid,
    /// Another material, whose border is the next patch or the one before.
    Interface,
    /// The cells of another owner, past the halo.
    Cut,
}

/// The faces of some cells that look one way, each with a node on it.
#[derive(Debug)]
pub(super) struct Border {
    pub(super) beyond: Beyond,
    /// 0 if they are the lower faces of their cells, and 1 if the upper.
    pub(super) side: usize,
    pub(super) cells: Vec<usize>,
    pub(super) first_node: usize,
    /// The faces of this owner's cells.
    pub(super) own: Range<usize>,
}

impl Border {
    /// 1 if the axis points inward, and otherwise -1.
    pub(super) fn inward(&self) -> f64 {
        [1.0, -1.0][self.side]
    }

    pub(super) fn nodes(&self) -> Range<usize> {
        self.first_node..self.first_node + self.cells.len()
    }
}

/// The faces across one axis: those of a border, or else the lower face of every cell.
#[derive(Debug)]
pub(super) struct Patch {
    pub(super) axis: usize,
    pub(super) border: Option<Border>,
    pub(super) faces: Vec<Face>,
    pub(super) places: Locations,
    /// Whether each face belongs to a troubled cell, and those that do.
    pub(super) is_troubled: Vec<bool>,
    pub(super) troubled: Vec<usize>,
    /// Those of each face, if the axis is stretched.
    gaps: Vec<Gaps>,
}

/// Where terms are read, and how they are averaged there.
#[derive(Debug)]
pub(super) struct Locations {
    /// A lattice, and which of its sites count if not all do.
    lattice: Sites,
    chosen: Option<Vec<usize>>,
    pub(super) sites: Sites,
    pub(super) averaging: Averaging,
    /// Those in solid cells and on closed faces, where a term need not be a number.
    pub(super) unused: Vec<usize>,
}

impl Locations {
    fn new(lattice: Sites, chosen: Option<Vec<usize>>, averaging: Averaging) -> Self {
        let sites = chosen.as_ref().map_or(lattice.clone(), |chosen| lattice.clone().only(chosen));
        Self { lattice, chosen, sites, averaging, unused: Vec::new() }
    }

    /// The sites with these numbers, which may repeat.
    pub(super) fn only(&self, numbers: &[usize]) -> Sites {
        let in_lattice = |&number: &usize| self.chosen.as_ref().map_or(number, |all| all[number]);
        self.lattice.clone().only(&Vec::from_iter(numbers.iter().map(in_lattice)))
    }
}

#[derive(Debug)]
pub(super) struct Topology {
    pub(super) layouts: Vec<AxisLayout>,
    pub(super) cells: usize,
    pub(super) nodes: usize,
    pub(super) centres: Locations,
    /// For each axis, its inner faces and then its borders.
    pub(super) patches: Vec<Patch>,
    pub(super) stencils: Vec<Stencil>,
    /// For each axis, whether each cell's lower face joins it to the cell below.
    pub(super) is_open: Vec<Vec<bool>>,
    /// Whether each cell falls back to second order.
    pub(super) is_troubled: Vec<bool>,
}

impl Topology {
    /// That of the grid of `model`, whose axes have these `layouts` and these faces as `interfaces`.
    pub(super) fn new(model: &Model, layouts: Vec<AxisLayout>, interfaces: &[Vec<usize>]) -> Self {
        let (cells, is_solid) = (model.grid.cells(), |cell| model.true_grid.is_solid(cell));
        let open = |(along, interfaces): (&AxisLayout, &Vec<usize>)| {
            let joins = |cell: usize| {
                along.neighbour(cell, -1).is_some_and(|below| !is_solid(below) && !is_solid(cell))
            };
            let mut is_open: Vec<bool> = (0..cells).map(joins).collect();
            interfaces.iter().for_each(|&face| is_open[face] = false);
            is_open
        };
        let mut topology = Self {
            is_open: layouts.iter().zip(interfaces).map(open).collect(),
            layouts,
            cells,
            nodes: cells,
            centres: Locations::new(Sites::cells(&model.grid), None, Averaging::default()),
            patches: Vec::new(),
            stencils: vec![Stencil::default()],
            is_troubled: vec![false; cells],
        };
        topology.centres.averaging = topology.averaging(None, cells, |cell| cell, Some);
        topology.centres.unused = (0..cells).filter(|&cell| is_solid(cell)).collect();
        let mut known = HashMap::new();
        for (axis, interfaces) in interfaces.iter().enumerate() {
            topology.add_axis(model, (axis, interfaces), &mut known);
        }
        topology
    }

    /// The cell before (-1) or after (1) `cell` along `axis`, if an open face joins them.
    pub(super) fn joined(&self, axis: usize, cell: usize, step: isize) -> Option<usize> {
        let other = self.layouts[axis].neighbour(cell, step)?;
        self.is_open[axis][if step < 0 { cell } else { other }].then_some(other)
    }

    /// That over `count` entries, along every axis but the `normal`. Each entry has a cell, and some cells an entry.
    fn averaging(
        &self,
        normal: Option<usize>,
        count: usize,
        cell_of: impl Fn(usize) -> usize,
        entry_of: impl Fn(usize) -> Option<usize>,
    ) -> Averaging {
        let mut averaging = Averaging::default();
        for axis in (0..self.layouts.len()).filter(|&axis| Some(axis) != normal) {
            averaging.add_axis((count, self.layouts[axis].stride), |entry, step| {
                entry_of(cell_of(entry))?;
                entry_of(self.joined(axis, cell_of(entry), step)?)
            });
        }
        averaging
    }

    fn add_axis(
        &mut self,
        model: &Model,
        (axis, interfaces): (usize, &[usize]),
        known: &mut HashMap<Places, u32>,
    ) {
        let borders = self.borders(model, axis, interfaces);
        let mut ends = [(); 2].map(|()| HashMap::new());
        for border in &borders {
            ends[border.side].extend(border.cells.iter().copied().zip(border.nodes()));
        }
        let mut stencils = std::mem::take(&mut self.stencils);
        let mut face = |nodes: &[(i8, usize)], make: fn(&[i8]) -> Stencil| {
            let places: arrayvec::ArrayVec<i8, WIDTH> = nodes.iter().map(|each| each.0).collect();
            let stencil = known.get(&places[..]).copied().unwrap_or_else(|| {
                stencils.push(make(&places));
                *known.entry(places.to_vec()).or_insert(stencils.len() as u32 - 1)
            });
            let nodes = std::array::from_fn(|slot| nodes[slot.min(nodes.len() - 1)].1 as u32);
            Face { nodes, stencil }
        };
        // From `cell` on, the nodes toward a `side` with their distances in half cells.
        let run = |cell: usize, side: usize, most: usize, ends: Option<&HashMap<usize, usize>>| {
            let step = [-1, 1][side];
            let cells = std::iter::successors(Some(cell), |&cell| self.joined(axis, cell, step));
            let mut nodes: arrayvec::ArrayVec<(i8, usize), WIDTH> =
                (1..).step_by(2).zip(cells).take(most).collect();
            let (distance, last) = nodes[nodes.len() - 1];
            if let Some(ends) = ends.filter(|_| nodes.len() < most) {
                nodes.push((distance + 1, ends[&last]));
            }
            nodes.iter_mut().for_each(|node| node.0 *= step as i8);
            nodes
        };
        let inner = |cell: usize| match self.joined(axis, cell, -1) {
            Some(below) => {
                let mut nodes = run(below, 0, WIDTH / 2, Some(&ends[0]));
                nodes.reverse();
                nodes.extend(run(cell, 1, WIDTH / 2, Some(&ends[1])));
                face(&nodes, Stencil::between_cells)
            }
            None => Face { nodes: [cell as u32; WIDTH], stencil: CLOSED },
        };
        let faces: Vec<Face> = (0..self.cells).map(inner).collect();
        let open = |cell: usize| self.is_open[axis][cell].then_some(cell);
        let averaging = self.averaging(Some(axis), self.cells, |cell| cell, open);
        let mut places = Locations::new(Sites::lower_faces(&model.grid, axis), None, averaging);
        places.unused = (0..self.cells).filter(|&cell| open(cell).is_none()).collect();
        let mut patches = vec![Patch::new(axis, None, faces, places)];
        for border in borders {
            let on_border = |(&cell, node): (&usize, usize)| {
                let mut nodes = run(cell, 1 - border.side, DEPTH, None);
                nodes.push((0, node));
                nodes.sort_unstable();
                face(&nodes, Stencil::on_border)
            };
            let faces = border.cells.iter().zip(border.nodes()).map(on_border).collect();
            let places = self.locations(model, axis, &border);
            patches.push(Patch::new(axis, Some(border), faces, places));
        }
        patches
            .iter_mut()
            .for_each(|patch| patch.measure_gaps(model, (self.layouts[axis], &stencils)));
        self.stencils = stencils;
        self.patches.append(&mut patches);
    }

    fn locations(&self, model: &Model, axis: usize, border: &Border) -> Locations {
        let Border { cells, side, .. } = border;
        let numbers: HashMap<usize, usize> = cells.iter().copied().zip(0..).collect();
        let entry_of = |cell: usize| numbers.get(&cell).copied();
        let averaging = self.averaging(Some(axis), cells.len(), |entry| cells[entry], entry_of);
        if border.beyond != Beyond::Side {
            let lattice = Sites::inside_faces(&model.grid, axis, *side);
            return Locations::new(lattice, Some(cells.clone()), averaging);
        }
        let plane = model.directions[axis].on_side(*side, [0.0; 3])[axis];
        let lattice = Sites::cells(&model.grid).on_planes(axis, vec![plane]).alone();
        let lines = cells.iter().map(|&cell| line_of(self.layouts[axis], cell));
        let chosen = (cells.len() < lattice.count()).then(|| lines.collect());
        Locations::new(lattice, chosen, averaging)
    }

    /// The borders across `axis`, whose nodes are numbered here. The two of a kind that join come in a row, the one
    /// below the join first.
    fn borders(&mut self, model: &Model, axis: usize, interfaces: &[usize]) -> Vec<Border> {
        let (along, direction) = (self.layouts[axis], &model.directions[axis]);
        let fluid = |cell: &usize| !model.true_grid.is_solid(*cell);
        let mut all: Vec<(Beyond, usize, Vec<usize>)> = Vec::new();
        for side in [1, 0].into_iter().filter(|_| !along.is_periodic) {
            let cells = along.lines().map(|first| first + side * along.length()).filter(fluid);
            let beyond = if model.holds_side(direction, side) { Beyond::Side } else { Beyond::Cut };
            all.push((beyond, side, cells.collect()));
        }
        let below = interfaces.iter().filter_map(|&face| along.neighbour(face, -1));
        all.push((Beyond::Interface, 1, below.collect()));
        all.push((Beyond::Interface, 0, interfaces.to_vec()));
        for side in [1, 0].into_iter().filter(|_| !model.true_grid.solid().is_empty()) {
            let is_beside =
                |&cell: &usize| along.neighbour(cell, [-1, 1][side]).is_some_and(|it| !fluid(&it));
            all.push((
                Beyond::Solid,
                side,
                (0..self.cells).filter(fluid).filter(is_beside).collect(),
            ));
        }
        let own = model.whole.own_cells(self.cells);
        let border = |(beyond, side, cells): (Beyond, usize, Vec<usize>)| {
            let [start, end] =
                [own.start, own.end].map(|end| cells.partition_point(|&it| it < end));
            self.nodes += cells.len();
            Border { beyond, side, first_node: self.nodes - cells.len(), own: start..end, cells }
        };
        all.into_iter().filter(|each| !each.2.is_empty()).map(border).collect()
    }

    /// The number of the patch that the one with this `number` would be joined to, at an interface or round a ring.
    pub(super) fn partner(&self, number: usize) -> Option<usize> {
        let own = self.patches[number].border.as_ref()?;
        let other = [number - 1, number + 1][own.side];
        let is_like = |border: &Border| {
            border.beyond == own.beyond
                && border.side != own.side
                && border.cells.len() == own.cells.len()
        };
        let may_join = matches!(own.beyond, Beyond::Side | Beyond::Interface);
        (may_join && self.patches.get(other)?.border.as_ref().is_some_and(is_like)).then_some(other)
    }

    pub(super) fn joined_border(&self, number: usize) -> Option<&Border> {
        self.patches[self.partner(number)?].border.as_ref()
    }

    /// Each cell on a border that is not `flat`, with its face and some weights on that face's nodes. They give what the
    /// node adds to the cell's average, beyond what the cubic through the cells does. That halves the error in a layer
    /// about a cell thick.
    pub(super) fn border_bends<'a>(
        &'a self,
        flat: &'a [bool],
    ) -> impl Iterator<Item = (usize, &'a Face, Weights)> {
        // The quartic that is 1 at the node and 0 at four centres has 24 times this for its curvature at the first.
        const BEND: f64 = 22.0 / 6.5625 / 24.0;
        let borders =
            self.patches.iter().filter_map(|patch| Some((patch.border.as_ref()?, &patch.faces)));
        borders.flat_map(move |(border, faces)| {
            let has_room = |face: &Face| face.nodes[DEPTH - 1] != face.nodes[DEPTH];
            border
                .cells
                .iter()
                .zip(faces)
                .filter(move |(cell, face)| !flat[**cell] && has_room(face))
                .map(|(&cell, face)| {
                    let Stencil { upwind, .. } = &self.stencils[face.stencil as usize];
                    (
                        cell,
                        face,
                        std::array::from_fn(|slot| {
                            BEND * (upwind[border.side][slot] - upwind[1 - border.side][slot])
                        }),
                    )
                })
        })
    }

    /// Has `all` the faces of the borders fall back, or else those of the troubled cells.
    pub(super) fn trouble_borders(&mut self, all: bool) {
        for Patch { border, is_troubled, troubled, .. } in &mut self.patches {
            if let Some(border) = border {
                *is_troubled =
                    border.cells.iter().map(|&cell| all || self.is_troubled[cell]).collect();
                *troubled = (0..is_troubled.len()).filter(|&face| is_troubled[face]).collect();
            }
        }
    }

    /// Has the cells that are `troubled` fall back, with all their faces.
    pub(super) fn set_troubled(&mut self, troubled: Vec<bool>) {
        for Patch { faces, is_troubled, troubled: listed, .. } in
            self.patches.iter_mut().filter(|it| it.border.is_none())
        {
            for (above, (face, is_troubled)) in faces.iter().zip(&mut *is_troubled).enumerate() {
                let below = face.nodes[self.stencils[face.stencil as usize].nearest[1]] as usize;
                *is_troubled = face.is_open() && (troubled[below] || troubled[above]);
            }
            *listed = (0..faces.len()).filter(|&face| is_troubled[face]).collect();
        }
        self.is_troubled = troubled;
        self.trouble_borders(false);
    }
}

impl Patch {
    fn new(axis: usize, border: Option<Border>, faces: Vec<Face>, places: Locations) -> Self {
        let is_troubled = vec![false; faces.len()];
        Self { axis, border, faces, places, is_troubled, troubled: Vec::new(), gaps: Vec::new() }
    }

    #[inline(always)]
    pub(super) fn gaps<'a>(&'a self, stencil: &'a Stencil, face: usize) -> &'a Gaps {
        self.gaps.get(face).unwrap_or(&stencil.gaps)
    }

    /// A cell that falls back has its average at its true centre, so on a stretched axis it needs the true distances.
    fn measure_gaps(&mut self, model: &Model, (along, stencils): (AxisLayout, &[Stencil])) {
        let Some(metric) = model.true_grid.metric().filter(|metric| metric.is_stretched(self.axis))
        else {
            return;
        };
        let (axis, index) = (model.directions[self.axis].axis, |cell: usize| {
            model.grid.index_on(self.axis, cell / along.stride % along.cells)
        });
        let length = |from: f64, to: f64| {
            metric.true_coordinate(self.axis, to) - metric.true_coordinate(self.axis, from)
        };
        let widths: Vec<f64> =
            (0..axis.cells()).map(|cell| length(axis.face(cell), axis.face(cell + 1))).collect();
        let local = |face: usize| {
            let [from, to] = [-1e-4, 1e-4].map(|part| {
                (axis.face(face) + part * axis.width()).clamp(axis.lower(), axis.upper())
            });
            length(from, to) / (to - from) * axis.width()
        };
        let at_faces: Vec<f64> = (0..=axis.cells()).map(local).collect();
        let gaps = |(number, face): (usize, &Face)| {
            let slots = stencils[face.stencil as usize].nearest;
            let nodes = slots.map(|slot| face.nodes[slot] as usize);
            let place = self
                .border
                .as_ref()
                .map_or_else(|| index(number), |border| index(border.cells[number]) + border.side);
            Gaps::new(
                slots,
                nodes.map(|node| if node < along.total { widths[index(node)] } else { 0.0 }),
                at_faces[place],
            )
        };
        self.gaps = self.faces.iter().enumerate().map(gaps).collect();
    }
}

/// The number of the line through `cell`, in the order of [`AxisLayout::lines`].
pub(super) fn line_of(along: AxisLayout, cell: usize) -> usize {
    cell / (along.stride * along.cells) * along.stride + cell % along.stride
}
