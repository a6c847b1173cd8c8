//! The flux through one side of the domain, or through the faces of solid cells that look one way.

use std::ops::Range;

use cells::{Derivative, Line};
use equation::{
    Averaged, Condition, Direction, Error, Flux, Model, Moments, Role, Sites, Tally, Term,
};
use lanes::{add_scaled, sized};

use super::closure::{Behind, Closure};
use super::data::check_finite;
use super::side_face::{Face, FaceMaker};

/// The cell Péclet number above which a flow piles up against a side in a layer that the cells do not
/// resolve.
const THIN_LAYER_PECLET: f64 = 2.5;

/// The places in `coefficients`.
const VELOCITY: usize = 0;
const DIFFUSIVITY: usize = 1;
const ROBIN_A: usize = 2;
const ROBIN_B: usize = 3;

#[derive(Debug)]
pub(super) struct Side {
    /// 0 if the faces are the lower ones of their cells, and 1 if the upper.
    pub(super) side: usize,
    /// The number of each face's line, unless they are the faces of solid cells.
    pub(super) lines: Option<Vec<usize>>,
    direction: Direction,
    condition: Condition,
    is_advective: bool,
    behind: Vec<Behind>,
    /// The faces of this owner's cells.
    pub(super) own: Range<usize>,
    sites: Sites,
    /// The slopes along each axis of the side itself.
    across: Vec<(usize, Derivative)>,
    datum: Option<Averaged>,
    coefficients: [Option<Averaged>; 4],
    /// The other entries of the tensor, each with the derivative that it multiplies and its cell width.
    cross: Vec<(Averaged, Derivative, f64)>,
    faces: Vec<Face>,
    /// The datum for the present stage.
    pub(super) data: Vec<f64>,
    scratch: [Vec<f64>; 5],
}

impl Side {
    /// The sides that `direction` has: its two ends unless it is a ring, and those of solid cells.
    pub(super) fn all(model: &Model, direction: &Direction, probe_times: &[f64]) -> Vec<Self> {
        let (along, mut all) = (model.layouts()[direction.index], Vec::new());
        for side in (0..2).filter(|&side| !along.is_periodic && model.holds_side(direction, side)) {
            let ends = along.lines().map(|first| first + side * along.length()).enumerate();
            let (lines, cells): (Vec<_>, Vec<_>) =
                ends.filter(|&(_, cell)| !model.true_grid.is_solid(cell)).unzip();
            let plane = direction.on_side(side, [0.0; 3])[direction.index];
            let sites = Sites::cells(&model.grid).on_planes(direction.index, vec![plane]).alone();
            let sites = if lines.len() == sites.count() { sites } else { sites.only(&lines) };
            if !cells.is_empty() {
                let new = Self::new(
                    model,
                    (direction, side, &direction.sides[side]),
                    (&cells, sites),
                    probe_times,
                );
                all.push(Self { lines: Some(lines), ..new });
            }
        }
        for (side, condition) in direction.solid_side.iter().flat_map(|each| [(0, each), (1, each)])
        {
            let cells = model.cells_beside_solid(direction, side);
            let sites = Sites::inside_faces(&model.grid, direction.index, side).only(&cells);
            all.extend((!cells.is_empty()).then(|| {
                Self::new(model, (direction, side, condition), (&cells, sites), probe_times)
            }));
        }
        all
    }

    fn new(
        model: &Model,
        (direction, side, condition): (&Direction, usize, &Condition),
        (cells, sites): (&[usize], Sites),
        probe_times: &[f64],
    ) -> Self {
        let (axes, own) = (model.layouts(), model.whole.own_cells(model.grid.cells()));
        let behind = |&cell: &usize| {
            let at = |depth: usize| {
                axes[direction.index].neighbour(cell, [1, -1][side] * depth as isize)
            };
            let room = (0..4)
                .take_while(|&depth| at(depth).is_some_and(|cell| !model.true_grid.is_solid(cell)))
                .count();
            Behind {
                cells: std::array::from_fn(|depth| at(depth.min(room - 1)).unwrap_or(cell)),
                room,
            }
        };
        let coefficient = |term: &Term| Averaged::new(term, sites.clone(), probe_times);
        let mut terms = condition.terms();
        let datum = terms.next().filter(|term| !term.is_zero());
        let velocity = direction.flux.as_ref().map(Flux::speed);
        let diffusivity = direction.diffusivity.as_ref();
        let others = (0..axes.len()).filter(|&axis| axis != direction.index);
        let cross = direction.cross_diffusivities.iter().map(|(axis, term)| {
            (
                coefficient(term),
                Derivative::among(Line::of(model, *axis), cells, true),
                model.directions[*axis].axis.width(),
            )
        });
        Self {
            side,
            lines: None,
            direction: direction.clone(),
            condition: condition.clone(),
            is_advective: model.is_advective,
            behind: cells.iter().map(behind).collect(),
            own: cells.partition_point(|&cell| cell < own.start)
                ..cells.partition_point(|&cell| cell < own.end),
            across: others
                .map(|axis| (axis, Derivative::among(Line::of(model, axis), cells, false)))
                .collect(),
            datum: datum.map(|term| Averaged::new(term, sites.clone(), probe_times)),
            coefficients: [velocity, diffusivity, terms.next(), terms.next()]
                .map(|term| term.map(coefficient)),
            cross: cross.collect(),
            faces: Vec::new(),
            data: vec![0.0; cells.len()],
            scratch: Default::default(),
            sites,
        }
    }

    fn has_given_flux(&self) -> bool {
        matches!(self.condition, Condition::Flux(_))
    }

    /// The averages of the datum at `time`, if there is one.
    pub(super) fn datum_at(&mut self, model: &Model, time: f64) -> Result<Option<&[f64]>, Error> {
        let Some(datum) = &mut self.datum else { return Ok(None) };
        datum.set_time(time);
        check_finite(model, Role::Side, (&self.sites, &datum.moments().means), time)?;
        Ok(Some(&datum.moments().means))
    }

    fn coefficient(&self, which: usize) -> Option<&Moments> {
        self.coefficients[which].as_ref().map(Averaged::moments)
    }

    fn mean(&self, which: usize, face: usize) -> f64 {
        self.coefficient(which).map_or(0.0, |all| all.means[face])
    }

    /// Builds the closures, and tells whether they changed. `fastest` is the greatest speed on the axis.
    pub(super) fn update(&mut self, model: &Model, time: f64, fastest: f64) -> Result<bool, Error> {
        let mut has_changed = self.faces.is_empty();
        for coefficient in self
            .coefficients
            .iter_mut()
            .flatten()
            .chain(self.cross.iter_mut().map(|each| &mut each.0))
        {
            has_changed |= coefficient.set_time(time);
        }
        if !has_changed {
            return Ok(false);
        }
        self.faces.clear();
        let roles = [Role::Velocity, Role::Diffusivity, Role::Side, Role::Side];
        let named = self
            .coefficients
            .iter_mut()
            .zip(roles)
            .filter_map(|(each, role)| Some((each.as_mut()?, role)));
        for (coefficient, role) in
            named.chain(self.cross.iter_mut().map(|each| (&mut each.0, Role::Diffusivity)))
        {
            check_finite(model, role, (&self.sites, &coefficient.moments().means), time)?;
        }
        let maker = FaceMaker {
            model,
            time,
            direction: &self.direction,
            side: self.side,
            condition: &self.condition,
            fastest,
        };
        let face = |(face, behind): (usize, &Behind)| {
            let means =
                [VELOCITY, DIFFUSIVITY, ROBIN_A, ROBIN_B].map(|which| self.mean(which, face));
            maker.face((behind.room, self.sites.centre(face)), means)
        };
        self.faces = self.behind.iter().enumerate().map(face).collect::<Result<_, _>>()?;
        Ok(true)
    }

    /// The inner faces before the cells in which the flow piles up more steeply than they resolve.
    pub(super) fn thin_layers(&self) -> impl Iterator<Item = usize> {
        let fastest = self.faces.iter().fold(0.0, |fastest, face| face.speed.abs().max(fastest));
        let piles = self.has_given_flux() && !self.is_advective;
        let is_thin = move |face: &Face| {
            piles && -face.speed > (THIN_LAYER_PECLET * face.conductance).max(1e-9 * fastest)
        };
        let piled = self
            .behind
            .iter()
            .zip(&self.faces)
            .filter(move |(behind, face)| behind.room > 1 && is_thin(face));
        piled.map(|(behind, _)| behind.cells[1 - self.side])
    }

    /// For each face, its cell and the two-point outflow through it, by the flow and by the rest.
    pub(super) fn side_losses(&self) -> impl Iterator<Item = (usize, [f64; 2])> {
        self.behind.iter().zip(&self.faces).map(|(behind, face)| (behind.cells[0], face.side_loss))
    }

    /// For each face, its cell and the speed into that.
    pub(super) fn inward_speeds(&self) -> impl Iterator<Item = (usize, f64)> {
        self.behind.iter().zip(&self.faces).map(|(behind, face)| (behind.cells[0], face.speed))
    }

    /// Gives the inflow into this owner's cells, and adds each face's to `gains`, unless that is empty. Without the
    /// `data` it is linear in `u`.
    pub(super) fn inflow(&mut self, u: &[f64], with_data: bool, gains: &mut [f64]) -> f64 {
        let has_closures = !self.has_given_flux() || self.is_advective;
        let has_datum = self.has_given_flux() && with_data && self.datum.is_some();
        if !has_closures && !has_datum {
            return 0.0;
        }
        let mut scratch = std::mem::take(&mut self.scratch);
        let [inflows, rest @ ..] = &mut scratch;
        let (inflows, per_width) =
            (sized(inflows, self.behind.len()), 1.0 / self.direction.axis.width());
        inflows.fill(0.0);
        if has_closures {
            self.closure_inflows(u, with_data, inflows, rest);
        }
        if has_datum {
            add_scaled(inflows, per_width, &self.data);
        }
        if !gains.is_empty() {
            self.behind
                .iter()
                .zip(&*inflows)
                .for_each(|(behind, inflow)| gains[behind.cells[0]] += inflow);
        }
        let total = lanes::sum(&inflows[self.own.clone()]);
        self.scratch = scratch;
        total
    }

    /// The entry of `tally` for what crosses this side.
    pub(super) fn entry<'a>(&self, tally: &'a mut Tally) -> &'a mut f64 {
        match self.lines {
            Some(_) => &mut tally.sides[self.direction.index][self.side],
            None => &mut tally.solid,
        }
    }

    /// Sets `inflows` to what the flow and diffusion let in, by the closures of the faces.
    fn closure_inflows(
        &self,
        u: &[f64],
        with_data: bool,
        inflows: &mut [f64],
        scratch: &mut [Vec<f64>; 4],
    ) {
        let [states, gradients, slopes, values] = scratch;
        let [states, gradients] = [states, gradients].map(|buffer| sized(buffer, inflows.len()));
        for (index, (face, behind)) in self.faces.iter().zip(&self.behind).enumerate() {
            let (near, datum) = (behind.near(u), if with_data { self.data[index] } else { 0.0 });
            [states[index], gradients[index]] =
                [face.state, face.gradient].map(|each: Closure| each.of(&near, datum));
        }
        // The average of a product over a face is that of the averages, plus a twelfth of that of the slopes.
        let mut add_products = |moments: Option<&Moments>,
                                of: &[f64],
                                scale: f64,
                                sum: &mut [f64]| {
            let Some(moments) = moments else { return };
            for (axis, derivative) in
                self.across.iter().filter(|(axis, _)| !moments.slopes[*axis].is_empty())
            {
                derivative.apply(of, slopes);
                let products = moments.slopes[*axis].iter().zip(&*slopes);
                sum.iter_mut().zip(products).for_each(|(sum, (a, b))| *sum += scale / 12.0 * a * b);
            }
        };
        let (width, sign) = (self.direction.axis.width(), [1.0, -1.0][self.side]);
        let varies = |which| {
            self.coefficient(which)
                .is_some_and(|all| all.slopes.iter().any(|each| !each.is_empty()))
        };
        if varies(ROBIN_A) || varies(ROBIN_B) {
            let change = sized(values, inflows.len());
            change.fill(0.0);
            add_products(self.coefficient(ROBIN_A), states, -1.0, change);
            add_products(self.coefficient(ROBIN_B), gradients, -1.0 / width, change);
            for (index, face) in self.faces.iter().enumerate() {
                states[index] += face.state.datum * change[index];
                gradients[index] += face.gradient.datum * change[index];
            }
        }
        for (index, face) in self.faces.iter().enumerate() {
            inflows[index] = face.speed * states[index] + face.conductance * gradients[index];
        }
        add_products(self.coefficient(VELOCITY), states, sign / width, inflows);
        add_products(self.coefficient(DIFFUSIVITY), gradients, 1.0 / width / width, inflows);
        for (coefficient, derivative, other_width) in &self.cross {
            derivative.apply(states, values);
            gradients
                .iter_mut()
                .zip(&*values)
                .zip(&coefficient.moments().means)
                .for_each(|((out, change), mean)| *out = mean * change);
            add_products(Some(coefficient.moments()), values, 1.0, gradients);
            for ((inflow, flux), _) in inflows
                .iter_mut()
                .zip(&*gradients)
                .zip(&self.faces)
                .filter(|(_, face)| face.is_diffusive)
            {
                *inflow -= sign / width / other_width * flux;
            }
        }
    }
}
