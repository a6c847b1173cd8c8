//! Convection and diffusion along one axis, as a linear map and a remainder.
//!
//! A flux or a diffusivity that is nonlinear in u has its tangent in the map. The other species are only
//! held at their state.

mod diffusion;

use std::collections::HashMap;

use cells::{Derivative, Line};
use equation::{Averaged, Direction, Error, Flux, Model, Role, Sites, Term, Variable};
use lanes::AxisLayout;
use lanes::{Span, all_finite, largest_magnitude};

use super::anisotropy::limited_cells;
use super::coefficient::{About, Coefficient, check_finite};
use super::diffusivity_tangent::DiffusivityTangent;
use super::discontinuities::{self, Discontinuity};
use super::faces::{BLOCK, Barriers, Faces, Fluxes};
use super::fallback::{Coefficients, Fallback, TroubledFace};
use super::inputs::{Input, State};
use super::nonlinear::{FaceStates, Patch, sample_where_defined};
use super::side::Side;
use sparse::TwoPoint;

#[derive(Debug)]
pub(super) struct Transport {
    direction: Direction,
    along: AxisLayout,
    sites: Sites,
    /// The slopes of a field on the faces along each other axis, and the cell widths on all.
    across: Vec<(usize, Derivative)>,
    widths: Vec<f64>,
    /// The faces that have a solid cell on either side.
    closed: Vec<usize>,
    velocity: Option<Coefficient>,
    diffusivity: Option<Coefficient>,
    tangent: Option<DiffusivityTangent>,
    /// The faces of troubled cells, which have fluxes of their own.
    fallback: Option<Fallback>,
    cross: Vec<(usize, Coefficient)>,
    /// The faces on which the tensor may be only so oblique.
    limited: Vec<(usize, f64)>,
    /// The span of the diffusivities on this owner's faces, and the face with the least.
    diffusivities: (Span, usize),
    barriers: Barriers,
    /// Whether the jumps of the velocity and of D must be found again at each time.
    has_moving_jumps: [bool; 2],
    faces: Option<Faces>,
    /// ∂F/∂u at each face, in cells per unit time.
    speeds: Vec<f64>,
    /// The flux from u, from its slopes where a coefficient varies over a face, and from its gradients
    /// along the face.
    fluxes: Vec<(Input, Fluxes)>,
    /// What a nonlinear flux carries beyond its linear part. A ring's seam has a list of its own.
    remainder: Vec<f64>,
    seam_remainder: Vec<f64>,
    pub(super) sides: Vec<Side>,
}

impl Transport {
    pub(super) fn new(
        model: &Model,
        direction: &Direction,
        range: Span,
        probe_times: &[f64],
    ) -> Self {
        let (axes, solid) = (model.layouts(), model.true_grid.solid());
        let along = axes[direction.index];
        let sites = Sites::lower_faces(&model.grid, direction.index);
        let has_moving_contact =
            direction.contacts.iter().any(|(_, term)| term.depends_on(Variable::T));
        let first_jumps = |term: Option<Term>, is_diffusivity: bool| {
            let Some(term) = term else { return (Vec::new(), false) };
            let moves = term.depends_on(Variable::T) || (is_diffusivity && has_moving_contact);
            let at = |&time: &f64| {
                discontinuities::find(model, (direction, along), (&term, is_diffusivity), time)
            };
            let found = probe_times
                .iter()
                .take(if moves { usize::MAX } else { 1 })
                .map(at)
                .find(|found| model.whole.any(!found.is_empty()));
            let has_moving_jumps =
                (moves && found.is_some()) || (is_diffusivity && has_moving_contact);
            (found.unwrap_or_default(), has_moving_jumps)
        };
        let (speed, speed_moves) = first_jumps(
            direction.flux.as_ref().map(|flux| flux.speed().at_state(range.middle())),
            false,
        );
        let (diffusivity, diffusivity_moves) = first_jumps(direction.diffusivity.clone(), true);

        let solid_below =
            |face: usize| along.neighbour(face, -1).map_or(solid[face], |below| solid[below]);
        let is_closed: Vec<bool> =
            (0..solid.len()).map(|face| solid[face] || solid_below(face)).collect();
        let walls = (0..solid.len()).filter(|&face| solid[face] != solid_below(face)).collect();
        let others = (0..axes.len()).filter(|&axis| axis != direction.index);
        let coefficient = |term: &Term| Coefficient::new(term, &sites, probe_times);
        // Along a parallel D has no finite average up to a pole, though its product with a gradient has.
        let reaches_pole = direction.index == 0
            && model.directions.get(1).is_some_and(|Direction { axis, .. }| {
                [axis.lower(), axis.upper()]
                    .iter()
                    .any(|&end| model.true_grid.geometry().is_singular_at(1, end))
            });
        // Where the capacity jumps, the flow leaves a kink in u.
        let kinks = Some(&model.capacity).filter(|_| direction.flux.is_some()).map(|capacity| {
            discontinuities::find(model, (direction, along), (capacity, false), probe_times[0])
        });
        let kinks = kinks.into_iter().flatten().filter(|each| !each.is_rough).map(|each| each.face);
        let velocity = direction.flux.as_ref().filter(|flux| flux.is_linear()).map(Flux::speed);
        Self {
            direction: direction.clone(),
            along,
            across: others
                .map(|axis| (axis, Derivative::new(Line::of(model, axis), &is_closed, false)))
                .collect(),
            widths: model.directions.iter().map(|each| each.axis.width()).collect(),
            closed: (0..solid.len()).filter(|&face| is_closed[face]).collect(),
            velocity: velocity.map(coefficient),
            diffusivity: direction
                .nonlinear_diffusivity
                .as_ref()
                .or(direction.diffusivity.as_ref())
                .map(|term| match reaches_pole && !term.depends_on_state() {
                    true => Coefficient::Given(
                        Averaged::by_two_points(term, sites.clone(), probe_times[0]).into(),
                    ),
                    false => coefficient(term),
                }),
            limited: if direction.cross_diffusivities.is_empty() {
                Vec::new()
            } else {
                limited_cells(model)
            },
            cross: direction
                .cross_diffusivities
                .iter()
                .map(|(axis, term)| (*axis, coefficient(term)))
                .collect(),
            barriers: Barriers {
                speed,
                diffusivity,
                kinks: kinks.collect(),
                layers: Vec::new(),
                walls,
            },
            has_moving_jumps: [speed_moves && velocity.is_some(), diffusivity_moves],
            diffusivities: (Span::EMPTY, 0),
            tangent: None,
            fallback: None,

            faces: None,
            speeds: Vec::new(),
            fluxes: Vec::new(),
            remainder: Vec::new(),
            seam_remainder: Vec::new(),
            sides: Side::all(model, direction, probe_times),
            sites,
        }
    }

    /// Assembles the fluxes, and tells whether the map changed.
    pub(super) fn update(&mut self, about: About<'_>) -> Result<bool, Error> {
        let mut has_changed = self.fluxes.is_empty() || !self.direction.is_linear();
        let cross = self.cross.iter_mut().map(|(_, coefficient)| coefficient);
        for coefficient in self.velocity.iter_mut().chain(&mut self.diffusivity).chain(cross) {
            has_changed |= coefficient.set_time(about.time);
        }
        has_changed |= self.follow_jumps(about);
        let measured = if has_changed {
            // A failure must leave nothing that passes for up to date.
            self.fluxes.clear();
            self.measure_speeds(about)
        } else {
            Ok(())
        };
        let has_sides = !self.direction.is_periodic() || self.direction.solid_side.is_some();
        let fastest = if has_sides {
            about.model.whole.greatest(largest_magnitude(&self.speeds))
        } else {
            0.0
        };
        measured?;
        for side in &mut self.sides {
            has_changed |= side.update(about, fastest)?;
        }
        if has_changed {
            self.fluxes.clear();
            self.place_stencils();
            self.update_diffusivities(about)?;
            self.linearise_flux(about)?;
            self.assemble(about);
        }
        self.linearise_fallback(about)?;
        Ok(has_changed || self.fallback.is_some())
    }

    /// Marks the faces across which u may rightly have a kink or a jump.
    pub(super) fn mark_barriers(&self, is_barrier: &mut [bool]) {
        let Barriers { speed, diffusivity, kinks, .. } = &self.barriers;
        let jumps = speed.iter().chain(diffusivity).map(|each| &each.face);
        jumps.chain(kinks).chain(&self.closed).for_each(|&face| is_barrier[face] = true);
    }

    /// Has the faces of the `troubled` cells fall back. There are none if that is empty.
    pub(super) fn set_troubled(&mut self, troubled: &[bool], is_coupled: bool) {
        let mut is_barrier = vec![false; self.along.total];
        self.mark_barriers(&mut is_barrier);
        let is_closed = |face: usize| self.closed.binary_search(&face).is_ok();
        self.fallback = Fallback::new(
            (self.along, &self.sites),
            troubled,
            [&is_closed, &|face| is_barrier[face]],
        )
        .filter(|_| self.is_active());
        self.sides.iter_mut().for_each(|side| side.set_troubled(troubled, is_coupled));
        self.fluxes.clear();
    }

    fn troubled_faces(&self) -> Vec<usize> {
        self.fallback.iter().flat_map(|all| &all.faces).map(TroubledFace::number).collect()
    }

    fn linearise_fallback(&mut self, about: About<'_>) -> Result<(), Error> {
        if self.fallback.is_none() {
            return Ok(());
        }
        let conductances = self.conductances();
        let mut on_sides = [(); 2].map(|()| HashMap::new());
        for side in self.sides.iter().filter(|_| self.direction.flux.is_some()) {
            on_sides[side.side].extend(side.values(about.u));
        }
        let given = Coefficients {
            speeds: &self.speeds,
            conductances: &conductances,
            materials: &self.barriers.diffusivity,
            on_sides: &on_sides,
        };
        let fault = self
            .fallback
            .as_mut()
            .and_then(|fallback| fallback.linearise(about, &self.direction, given));
        fault.map_or(Ok(()), |position| {
            Err(Error::unstable(about.model.place(position), about.time))
        })
    }

    /// Finds again the jumps that move, and tells whether they have.
    fn follow_jumps(&mut self, About { model, time, .. }: About<'_>) -> bool {
        let terms =
            [self.direction.flux.as_ref().map(Flux::speed), self.direction.diffusivity.as_ref()];
        for (which, known) in
            [&mut self.barriers.speed, &mut self.barriers.diffusivity].into_iter().enumerate()
        {
            let Some(term) = terms[which].filter(|_| self.has_moving_jumps[which]) else {
                continue;
            };
            let found = discontinuities::find(
                model,
                (&self.direction, self.along),
                (term, which == 1),
                time,
            );
            if found != *known {
                (*known, self.faces) = (found, None);
            }
        }
        self.faces.is_none()
    }

    fn measure_speeds(&mut self, About { model, time, u, .. }: About<'_>) -> Result<(), Error> {
        let Some(flux) = &self.direction.flux else { return Ok(()) };
        if let Some(velocity) = &self.velocity {
            self.speeds.clone_from(&velocity.moments().means);
            // What crosses a jump in the velocity is what the upwind side brings.
            for &Discontinuity { face, values: [below, above], .. } in &self.barriers.speed {
                self.speeds[face] =
                    if below + above > 0.0 { below.max(0.0) } else { above.min(0.0) };
            }
        } else {
            let mut states = u.to_vec();
            let pairs = states[self.along.stride..].iter_mut().zip(u);
            pairs.for_each(|(state, below)| *state = 0.5 * (*state + below));
            for first in self.along.lines() {
                let below =
                    if self.along.is_periodic { first + self.along.length() } else { first };
                states[first] = 0.5 * (u[first] + u[below]);
            }
            self.speeds.resize(u.len(), 0.0);
            sample_where_defined(
                flux.speed(),
                (&self.sites, [0.0; 3], time),
                (&states, &[]),
                &mut self.speeds,
            );
        }
        self.closed.iter().for_each(|&face| self.speeds[face] = 0.0);
        lanes::combine(&mut self.speeds, 1.0 / self.direction.axis.width(), &[]);
        self.velocity.as_ref().map_or(Ok(()), |_| {
            check_finite(model, Role::Velocity, (&self.sites, &self.speeds), time)
        })
    }

    fn place_stencils(&mut self) {
        let layers: Vec<usize> = self.sides.iter().flat_map(Side::thin_layers).collect();
        if layers != self.barriers.layers {
            (self.barriers.layers, self.faces) = (layers, None);
        }
        let Direction { flux, axis, nonlinear_diffusivity, .. } = &self.direction;
        let needs_values =
            flux.is_some() || nonlinear_diffusivity.is_some() || !self.cross.is_empty();
        self.faces.get_or_insert_with(|| {
            Faces::new(self.along, needs_values, &self.barriers, axis.width())
        });
    }

    /// Sets the remainder of a flux that is nonlinear in u.
    fn linearise_flux(&mut self, About { model, time, u, .. }: About<'_>) -> Result<(), Error> {
        let function = self.direction.flux.as_ref().and_then(Flux::function);
        let (Some(function), Some(faces)) = (function, &self.faces) else { return Ok(()) };
        let signs: Vec<f64> =
            self.speeds.iter().map(|&speed| if speed > 0.0 { 1.0 } else { -1.0 }).collect();
        let upwind = faces.fluxes(signs.clone(), Vec::new(), false);
        let mut states =
            FaceStates::alone(faces.all_fluxes(&upwind, u, |first| signs[first] * u[first]));
        states.own.iter_mut().zip(&signs).for_each(|(state, sign)| *state *= sign);

        let fluxes = Patch { sites: &self.sites, across: &self.across, time }
            .moments(function, &states)
            .means;
        self.remainder = self.on_open_faces(&fluxes, 1.0 / self.direction.axis.width());
        for ((remainder, speed), state) in
            self.remainder.iter_mut().zip(&self.speeds).zip(&states.own)
        {
            *remainder -= speed * state;
        }
        self.troubled_faces().into_iter().for_each(|face| self.remainder[face] = 0.0);
        if !all_finite(&self.remainder) {
            let face = self.remainder.iter().position(|each| !each.is_finite()).unwrap_or_default();
            return Err(Error::unstable(model.place(self.sites.centre(face)), time));
        }
        self.seam_remainder =
            self.along.lines().map(|first| std::mem::take(&mut self.remainder[first])).collect();
        Ok(())
    }

    /// The fields that the fluxes are taken of.
    pub(super) fn inputs(&self) -> impl Iterator<Item = Input> {
        self.fluxes.iter().map(|(input, _)| *input)
    }

    /// Adds to the cells from `start` on, at most a block of them, what their inner faces let in.
    pub(super) fn add_gains(
        &self,
        state: State<'_>,
        start: usize,
        gains: &mut [f64],
        buffer: &mut [f64],
    ) {
        let Some(faces) = self.faces.as_ref().filter(|_| self.is_active()) else { return };
        let fill = |start: usize, out: &mut [f64]| {
            let inside = out.len().min(self.along.total.saturating_sub(start));
            out.fill(0.0);
            if state.with_data && !self.remainder.is_empty() && inside > 0 {
                out[..inside].copy_from_slice(&self.remainder[start..start + inside]);
            }
            for (input, fluxes) in &self.fluxes {
                faces.add_fluxes(fluxes, state.of(*input), start, &mut out[..inside]);
            }
            if let Some(tangent) = self.tangent.as_ref().filter(|_| !state.with_data) {
                tangent.add_fluxes(state.u, start, &mut out[..inside]);
            }
        };
        let (count, stride) = (gains.len(), self.along.stride);
        debug_assert!(count <= BLOCK);
        if stride < count {
            fill(start, &mut buffer[..count + stride]);
        } else {
            fill(start, &mut buffer[..count]);
            fill(start + stride, &mut buffer[count..2 * count]);
        }
        let (below, above) = (&*buffer, &buffer[stride.min(count)..]);
        update_lanes!(lanes in gains => { lanes.load(gains) + (lanes.load(below) - lanes.load(above)) });
    }

    fn is_active(&self) -> bool {
        self.direction.flux.is_some() || self.diffusivity.is_some()
    }

    /// Adds what crosses troubled faces, and the seam of a ring.
    pub(super) fn add_listed_gains(&self, state: State<'_>, gains: &mut [f64]) {
        self.fallback
            .iter()
            .for_each(|fallback| fallback.add_gains(state.u, state.with_data, gains));
        let Some(faces) = self.faces.as_ref().filter(|_| self.along.is_periodic) else { return };
        let linear =
            self.fluxes.iter().flat_map(|(input, all)| faces.seam_fluxes(all, state.of(*input)));
        let remainder = self.along.lines().zip(self.seam_remainder.iter().copied());
        let added = self
            .tangent
            .iter()
            .filter(|_| !state.with_data)
            .flat_map(|tangent| tangent.seam_fluxes(state.u));
        for (first, flux) in linear.chain(added).chain(remainder.filter(|_| state.with_data)) {
            gains[first] += flux;
            gains[first + self.along.length()] -= flux;
        }
    }

    /// Adds to each cell the speed out of it, less the speed into it.
    pub(super) fn add_divergence(&self, divergence: &mut [f64]) {
        for (face, speed) in self.speeds.iter().enumerate() {
            if let Some(below) = self.along.neighbour(face, -1) {
                divergence[below] += speed;
                divergence[face] -= speed;
            }
        }
        self.sides
            .iter()
            .flat_map(Side::inward_speeds)
            .for_each(|(cell, speed)| divergence[cell] -= speed);
    }

    /// The speeds and the diffusivities at the faces. Either may be empty.
    pub(super) fn coefficients(&self) -> [&[f64]; 2] {
        [&self.speeds, self.diffusivity.as_ref().map_or(&[], |each| &each.moments().means)]
    }

    /// The first-order upwind and two-point form of this map. What each cell loses to solid ones is added
    /// to its one of `sinks`.
    pub(super) fn two_point(&self, with_flow: bool, sinks: &mut [f64]) -> TwoPoint {
        let speeds =
            if with_flow { lanes::mapped(&self.speeds, |speed| speed) } else { Vec::new() };
        let mut two_point = TwoPoint::new(self.along, speeds, self.conductances());
        if self.diffusivity.is_some() {
            for DiffusivityTangent { whole: [below, above], .. } in
                self.tangent.iter().filter(|_| with_flow)
            {
                for (face, (below, above)) in below.iter().zip(above).enumerate() {
                    two_point.conductances[face] = below.min(*above);
                    two_point.speeds[face] += below - above;
                }
            }
            let interfaces = self.faces.iter().flat_map(Faces::interfaces);
            interfaces.for_each(|(face, conductance)| two_point.conductances[face] = conductance);
        }
        for face in self.fallback.iter().filter(|_| with_flow).flat_map(|all| &all.faces) {
            [two_point.speeds[face.number()], two_point.conductances[face.number()]] =
                face.two_point;
        }
        for side in &self.sides {
            for (face, (cell, [flow, diffusion])) in side.side_losses().enumerate() {
                let flow = if with_flow { flow } else { 0.0 };
                match (&side.lines, &mut two_point.side_losses[side.side]) {
                    (Some(lines), [flows, diffusions]) => {
                        (flows[lines[face]], diffusions[lines[face]]) = (flow, diffusion)
                    }
                    (None, _) => sinks[cell] += flow + diffusion,
                }
            }
        }
        if !self.along.is_periodic {
            for first in self.along.lines() {
                (two_point.speeds[first], two_point.conductances[first]) = (0.0, 0.0);
            }
        }
        two_point
    }
}
