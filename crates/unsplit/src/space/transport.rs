//! Convection and diffusion along one axis, as a linear map.

mod diffusion;

use equation::{Averaged, Direction, Error, Flux, Model, Role, Sites, Term, Variable};
use lanes::{AxisLayout, Span, largest_magnitude};
use sparse::TwoPoint;

use super::anisotropy::limited_cells;
use super::data::{check_finite, reaches_pole};
use super::discontinuities::{self, Discontinuity};
use super::faces::{BLOCK, Barriers, Faces, Fluxes};
use super::inputs::{Input, State};
use super::side::Side;

#[derive(Debug)]
pub(super) struct Transport {
    direction: Direction,
    along: AxisLayout,
    sites: Sites,
    /// The cell widths on all axes.
    widths: Vec<f64>,
    /// The faces that have a solid cell on either side.
    closed: Vec<usize>,
    velocity: Option<Averaged>,
    diffusivity: Option<Averaged>,
    cross: Vec<(usize, Averaged)>,
    /// The faces on which the tensor may be only so oblique.
    limited: Vec<(usize, f64)>,
    /// The span of the diffusivities on this owner's faces, and the face with the least.
    diffusivities: (Span, usize),
    barriers: Barriers,
    /// Whether the jumps of the velocity and of D must be found again at each time.
    has_moving_jumps: [bool; 2],
    faces: Option<Faces>,
    /// The velocity at each face, in cells per unit time.
    speeds: Vec<f64>,
    /// The flux from u, from its slopes where a coefficient varies over a face, and from its gradients
    /// along the face.
    fluxes: Vec<(Input, Fluxes)>,
    pub(super) sides: Vec<Side>,
}

impl Transport {
    pub(super) fn new(model: &Model, direction: &Direction, probe_times: &[f64]) -> Self {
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
        let (speed, speed_moves) =
            first_jumps(direction.flux.as_ref().map(|flux| flux.speed().clone()), false);
        let (diffusivity, diffusivity_moves) = first_jumps(direction.diffusivity.clone(), true);

        let solid_below =
            |face: usize| along.neighbour(face, -1).map_or(solid[face], |below| solid[below]);
        let is_closed: Vec<bool> =
            (0..solid.len()).map(|face| solid[face] || solid_below(face)).collect();
        let walls = (0..solid.len()).filter(|&face| solid[face] != solid_below(face)).collect();
        let coefficient = |term: &Term| Averaged::new(term, sites.clone(), probe_times);
        // Where the capacity jumps, the flow leaves a kink in u.
        let kinks = Some(&model.capacity).filter(|_| direction.flux.is_some()).map(|capacity| {
            discontinuities::find(model, (direction, along), (capacity, false), probe_times[0])
        });
        let kinks = kinks.into_iter().flatten().filter(|each| !each.is_rough).map(|each| each.face);
        let velocity = direction.flux.as_ref().map(Flux::speed);
        Self {
            direction: direction.clone(),
            along,
            widths: model.directions.iter().map(|each| each.axis.width()).collect(),
            closed: (0..solid.len()).filter(|&face| is_closed[face]).collect(),
            velocity: velocity.map(coefficient),
            diffusivity: direction.diffusivity.as_ref().map(|term| {
                match reaches_pole(model, direction) {
                    true => Averaged::by_two_points(term, sites.clone(), probe_times[0]),
                    false => coefficient(term),
                }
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
            faces: None,
            speeds: Vec::new(),
            fluxes: Vec::new(),
            sides: Side::all(model, direction, probe_times),
            sites,
        }
    }

    /// Assembles the fluxes, and tells whether the map changed.
    pub(super) fn update(&mut self, model: &Model, time: f64) -> Result<bool, Error> {
        let mut has_changed = self.fluxes.is_empty();
        let cross = self.cross.iter_mut().map(|(_, coefficient)| coefficient);
        for coefficient in self.velocity.iter_mut().chain(&mut self.diffusivity).chain(cross) {
            has_changed |= coefficient.set_time(time);
        }
        has_changed |= self.follow_jumps(model, time);
        let measured = if has_changed {
            // A failure must leave nothing that passes for up to date.
            self.fluxes.clear();
            self.measure_speeds(model, time)
        } else {
            Ok(())
        };
        let has_sides = !self.direction.is_periodic() || self.direction.solid_side.is_some();
        let fastest =
            if has_sides { model.whole.greatest(largest_magnitude(&self.speeds)) } else { 0.0 };
        measured?;
        for side in &mut self.sides {
            has_changed |= side.update(model, time, fastest)?;
        }
        if has_changed {
            self.fluxes.clear();
            self.place_stencils();
            self.check_diffusivities(model, time)?;
            self.assemble(model, time);
        }
        Ok(has_changed)
    }

    /// Finds again the jumps that move, and tells whether they have.
    fn follow_jumps(&mut self, model: &Model, time: f64) -> bool {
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

    fn measure_speeds(&mut self, model: &Model, time: f64) -> Result<(), Error> {
        let Some(velocity) = &self.velocity else { return Ok(()) };
        self.speeds.clone_from(&velocity.moments().means);
        // What crosses a jump in the velocity is what the upwind side brings.
        for &Discontinuity { face, values: [below, above], .. } in &self.barriers.speed {
            self.speeds[face] = if below + above > 0.0 { below.max(0.0) } else { above.min(0.0) };
        }
        self.closed.iter().for_each(|&face| self.speeds[face] = 0.0);
        lanes::combine(&mut self.speeds, 1.0 / self.direction.axis.width(), &[]);
        check_finite(model, Role::Velocity, (&self.sites, &self.speeds), time)
    }

    fn place_stencils(&mut self) {
        let layers: Vec<usize> = self.sides.iter().flat_map(Side::thin_layers).collect();
        if layers != self.barriers.layers {
            (self.barriers.layers, self.faces) = (layers, None);
        }
        let Direction { flux, axis, .. } = &self.direction;
        let needs_values = flux.is_some() || !self.cross.is_empty();
        self.faces.get_or_insert_with(|| {
            Faces::new(self.along, needs_values, &self.barriers, axis.width())
        });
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
            for (input, fluxes) in &self.fluxes {
                faces.add_fluxes(fluxes, state.of(*input), start, &mut out[..inside]);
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

    /// Adds what crosses the seam of a ring.
    pub(super) fn add_listed_gains(&self, state: State<'_>, gains: &mut [f64]) {
        let Some(faces) = self.faces.as_ref().filter(|_| self.along.is_periodic) else { return };
        let linear =
            self.fluxes.iter().flat_map(|(input, all)| faces.seam_fluxes(all, state.of(*input)));
        for (first, flux) in linear {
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

    /// The first-order upwind and two-point form of this map. What each cell loses to solid ones is added
    /// to its one of `sinks`.
    pub(super) fn two_point(&self, with_flow: bool, sinks: &mut [f64]) -> TwoPoint {
        let speeds =
            if with_flow { lanes::mapped(&self.speeds, |speed| speed) } else { Vec::new() };
        let mut two_point = TwoPoint::new(self.along, speeds, self.conductances());
        if self.diffusivity.is_some() {
            let interfaces = self.faces.iter().flat_map(Faces::interfaces);
            interfaces.for_each(|(face, conductance)| two_point.conductances[face] = conductance);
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
