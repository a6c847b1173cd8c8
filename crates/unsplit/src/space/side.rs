//! The flux through one side of the domain, or through the faces of solid cells that look one way.

mod troubled;

use std::ops::Range;

use cells::{Derivative, Line};
use equation::{
    Averaged, Condition, Direction, Error, Flux, Model, Moments, Role, Sites, Tally, Term,
};
use lanes::{add_scaled, all_finite, largest_magnitude, sized};

use super::closure::{Behind, Closure};
use super::coefficient::{About, Coefficient, check_finite};
use super::flux_law::{CrossSlopes, Tangent, tangents};
use super::nonlinear::{FaceStates, Patch};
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
    /// The room behind each face when its cell is not troubled.
    rooms: Vec<usize>,
    /// The faces of this owner's cells.
    pub(super) own: Range<usize>,
    sites: Sites,
    /// The slopes along each axis of the side itself.
    across: Vec<(usize, Derivative)>,
    datum: Option<Averaged>,
    coefficients: [Option<Coefficient>; 4],
    /// The other entries of the tensor, each with the derivative that it multiplies and its cell width.
    cross: Vec<(Coefficient, Derivative, f64)>,
    faces: Vec<Face>,
    /// The datum for the present stage.
    pub(super) data: Vec<f64>,
    /// What a nonlinear flux lets in beyond its linear part.
    remainder: Vec<f64>,
    /// Those of a given flux that depends on the state.
    tangents: Vec<Tangent>,
    cross_slopes: CrossSlopes,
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
        let coefficient = |term: &Term| Coefficient::new(term, &sites, probe_times);
        let mut terms = condition.terms();
        let datum = terms.next().filter(|term| !term.is_zero() && !term.depends_on_state());
        let velocity = direction.flux.as_ref().filter(|flux| flux.is_linear()).map(Flux::speed);
        let diffusivity =
            direction.nonlinear_diffusivity.as_ref().or(direction.diffusivity.as_ref());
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
            rooms: cells.iter().map(|cell| behind(cell).room).collect(),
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
            remainder: Vec::new(),
            tangents: Vec::new(),
            cross_slopes: Vec::new(),
            scratch: Default::default(),
            sites,
        }
    }

    /// Whether a law's value on the side can be solved for. The closure knows only a flux that is a speed times u,
    /// less D times the normal gradient.
    fn has_closure(&self, is_coupled: bool) -> bool {
        !is_coupled && self.cross.is_empty() && (self.is_advective || self.direction.is_linear())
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
        self.coefficients[which].as_ref().map(Coefficient::moments)
    }

    fn mean(&self, which: usize, face: usize) -> f64 {
        self.coefficient(which).map_or(0.0, |all| all.means[face])
    }

    /// Builds the closures, and tells whether they changed. `fastest` is the greatest speed on the axis.
    pub(super) fn update(&mut self, about: About<'_>, fastest: f64) -> Result<bool, Error> {
        let About { model, time, u, .. } = about;
        let mut has_changed =
            self.faces.is_empty() || !self.direction.is_linear() || self.condition.is_nonlinear();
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
        let states = self.states(about);
        let patch = Patch { sites: &self.sites, across: &self.across, time };
        let roles = [Role::Velocity, Role::Diffusivity, Role::Side, Role::Side];
        let named = self
            .coefficients
            .iter_mut()
            .zip(roles)
            .filter_map(|(each, role)| Some((each.as_mut()?, role)));
        for (coefficient, role) in
            named.chain(self.cross.iter_mut().map(|each| (&mut each.0, Role::Diffusivity)))
        {
            states.iter().for_each(|states| coefficient.set_state(patch, states));
            check_finite(model, role, (&self.sites, &coefficient.moments().means), time)?;
        }
        let maker = FaceMaker {
            about,
            direction: &self.direction,
            side: self.side,
            condition: &self.condition,
            states: states.as_ref(),
            fastest,
        };
        let face = |(face, behind): (usize, &Behind)| {
            let means =
                [VELOCITY, DIFFUSIVITY, ROBIN_A, ROBIN_B].map(|which| self.mean(which, face));
            maker.face((face, behind, self.sites.centre(face)), means, self.data[face])
        };
        let faces = self.behind.iter().enumerate().map(face).collect::<Result<Vec<_>, _>>()?;

        let width = self.direction.axis.width();
        if let (Condition::Flux(law), Some(states)) =
            (&self.condition, states.filter(|_| self.condition.is_nonlinear()))
        {
            let has_closure = self.has_closure(!about.species.is_empty());
            let carrier = |face: &Face| {
                let speed = if self.is_advective { 0.0 } else { face.speed };
                [speed * width, f64::from(has_closure) * face.conductance * width]
            };
            let scales: Vec<f64> = about.species.iter().map(|each| each.scale).collect();
            (self.tangents, self.cross_slopes) = tangents(
                (law, patch),
                (&self.behind, &faces.iter().map(carrier).collect::<Vec<_>>()),
                (u, about.scale, &scales),
                states,
            );
            self.data = self.tangents.iter().map(|tangent| tangent.offset).collect();
            check_finite(model, Role::Side, (&self.sites, &self.data), time)?;
            let nears = self.behind.iter().map(|behind| behind.near(u));
            for ((datum, tangent), near) in self.data.iter_mut().zip(&self.tangents).zip(nears) {
                *datum += tangent.slope * tangent.state.of(&near, tangent.offset);
            }
        } else if let Some(function) =
            self.direction.flux.as_ref().and_then(Flux::function).filter(|_| !self.has_given_flux())
        {
            let state = |(face, each): (usize, &Face)| {
                each.state.of(&self.behind[face].near(u), self.data[face])
            };
            let states = FaceStates::alone(faces.iter().enumerate().map(state).collect());
            let parts =
                patch.moments(function, &states).means.into_iter().zip(&states.own).zip(&faces);
            let scale = [1.0, -1.0][self.side] / width;
            self.remainder =
                parts.map(|((flux, state), face)| scale * flux - face.speed * state).collect();
            if !all_finite(&self.remainder) {
                return Err(Error::unstable(Vec::new(), time));
            }
        }
        self.faces = faces;
        Ok(true)
    }

    /// The states on the faces, if any term depends on them: the value that the condition gives, or else that which
    /// the cells lead to.
    fn states(&self, about: About<'_>) -> Option<FaceStates> {
        let coefficients =
            self.coefficients.iter().flatten().chain(self.cross.iter().map(|each| &each.0));
        let law = self.condition.terms().filter(|term| term.depends_on_state());
        let terms: Vec<&Term> = coefficients.filter_map(Coefficient::of_state).chain(law).collect();
        let read: Vec<usize> = terms.iter().flat_map(|term| term.function().species()).collect();
        let extrapolate =
            |u: &[f64]| self.behind.iter().map(|behind| behind.extrapolate(u)).collect();
        let mut states = (!terms.is_empty()).then(|| about.on_faces(&read, extrapolate))?;
        for (face, (state, &datum)) in states.own.iter_mut().zip(&self.data).enumerate() {
            match self.condition {
                Condition::Zero | Condition::Value(_) | Condition::Inflow(_) => *state = datum,
                Condition::Robin { .. } => {
                    let [a, b] = [ROBIN_A, ROBIN_B].map(|which| self.mean(which, face));
                    let (behind, b) = (&self.behind[face], b / self.direction.axis.width());
                    *state = Closure::of_condition(a, b, behind.room)[0]
                        .of(&behind.near(about.u), datum);
                }
                _ => {}
            }
        }
        if self.has_own_value(about) {
            let balanced = self.balanced_values(about, &states);
            let faces = states.own.iter_mut().zip(balanced).zip(&self.behind);
            faces
                .filter(|((_, value), behind)| behind.room == 1 && value.is_finite())
                .for_each(|((state, value), _)| *state = value);
        }
        Some(states)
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
        self.behind.iter().zip(&self.faces).enumerate().map(|(index, (behind, face))| {
            let by_law = self.tangents.get(index).map_or(0.0, |tangent| tangent.loss)
                / self.direction.axis.width();
            (behind.cells[0], [face.side_loss[0], face.side_loss[1] + face.stiffening + by_law])
        })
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
        if !has_closures && !has_datum && self.tangents.is_empty() {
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
        for ((inflow, tangent), behind) in inflows.iter_mut().zip(&self.tangents).zip(&self.behind)
        {
            let offset = if with_data { tangent.offset } else { 0.0 };
            *inflow +=
                per_width * (offset + tangent.slope * tangent.state.of(&behind.near(u), offset));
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

    /// The same for a `change` in the other species with this `number`.
    pub(super) fn inflow_from(&self, number: usize, change: &[f64], gains: &mut [f64]) -> f64 {
        let slopes = self.cross_slopes.iter().filter(|each| each.0 == number);
        let faces = slopes.flat_map(|(_, slopes)| slopes.iter().zip(&self.behind).enumerate());
        let inflow = |(face, (slope, behind)): (usize, (&f64, &Behind))| {
            let inflow = slope * behind.extrapolate(change) / self.direction.axis.width();
            gains.get_mut(behind.cells[0]).into_iter().for_each(|gain| *gain += inflow);
            if self.own.contains(&face) { inflow } else { 0.0 }
        };
        faces.map(inflow).sum()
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
        for (index, face) in self.faces.iter().enumerate().filter(|_| !with_data) {
            inflows[index] -= face.stiffening * u[self.behind[index].cells[0]];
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
        if with_data && largest_magnitude(&self.remainder) > 0.0 {
            add_scaled(inflows, 1.0, &self.remainder);
        }
    }
}
