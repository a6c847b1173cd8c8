//! One species' condition on a border: the equation of each node there, and what crosses its face.

use equation::{Averaged, Condition, Direction, Error, Model, Role, Term};
use lanes::{Span, largest_magnitude};

use super::convection::Convection;
use super::diffusion::Diffusion;
use super::fluxes::{Fluxes, State, add_weights, departure};
use super::sampler::{Continuation, Reading, Sampler};
use super::stencil::{Stencil, WIDTH, Weights};
use super::topology::{Beyond, Border, Patch};
use crate::space::{GRAZING, HIGH_PECLET, check_finite};

/// What sets the value of a node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Rule {
    /// The cells lead up to it, and nothing diffuses through its face.
    Extrapolated,
    /// a u + b ∂u/∂n is the datum, with b in cell widths. The gradient is of first order if it `is_coarse`.
    Robin { a: f64, b: f64, is_coarse: bool },
    /// Newton's method balances what crosses the face with a law, or with what crosses the face beyond it.
    Balanced,
}

#[derive(Debug)]
pub(super) struct BorderCondition {
    own: usize,
    /// A join to another border counts as periodic.
    pub(super) condition: Condition,
    width: f64,
    is_advective: bool,
    /// The datum, and a and b of a Robin condition, unless they are 0 or depend on the state.
    given: [Option<Averaged>; 3],
    /// The datum's averages for the present stage.
    pub(super) data: Vec<f64>,
    law: Option<Sampler>,
    /// Whether some law on this border reads this species.
    pub(super) is_read: bool,
    /// The contact resistance of each face that has one.
    pub(super) contacts: Vec<(usize, Term, [f64; 3])>,
    resistances: Vec<f64>,
    pub(super) rules: Vec<Rule>,
    /// What each face adds to the equation of its own node, and to that of the node that it is joined to.
    pub(super) rows: [Fluxes; 2],
    /// The speed of the flow whose flux counts.
    pub(super) speeds: Vec<f64>,
    /// What each face lets out for each unit of u in its cell, by the flow and by the rest.
    pub(super) losses: Vec<[f64; 2]>,
    /// What the flow and diffusion would carry through the faces.
    pub(super) parts: [Fluxes; 2],
}

/// The terms that carry one species through one patch.
pub(super) type Carriers<'a> = (Option<&'a mut Convection>, Option<&'a mut Diffusion>);

impl BorderCondition {
    pub(super) fn new(
        (model, direction): (&Model, &Direction),
        (patch, border, probe_times): (&Patch, &Border, &[f64]),
        species @ (own, _): (usize, &[usize]),
    ) -> Self {
        let condition = match border.beyond {
            Beyond::Side => direction.sides[border.side].clone(),
            Beyond::Solid => direction.solid_side.clone().unwrap_or(Condition::Flux(0.0.into())),
            Beyond::Interface => Condition::Periodic,
            Beyond::Cut => Condition::Flux(0.0.into()),
        };
        let mut terms = condition.terms();
        let given = [(); 3].map(|()| {
            let term = terms.next().filter(|term| !term.is_zero() && !term.depends_on_state())?;
            Some(Averaged::new(term, patch.places.sites.clone(), probe_times))
        });
        drop(terms);
        let law = condition.terms().find(|term| term.depends_on_state()).map(|law| {
            Sampler::new(
                law.products(),
                Continuation::Tangent,
                (&patch.places, probe_times),
                species,
            )
        });
        Self {
            own,
            condition,
            width: direction.axis.width(),
            is_advective: model.is_advective,
            given,
            data: vec![0.0; border.cells.len()],
            law,
            is_read: false,
            contacts: Vec::new(),
            resistances: vec![0.0; border.cells.len()],
            rules: Vec::new(),
            rows: Default::default(),
            speeds: Vec::new(),
            losses: Vec::new(),
            parts: Default::default(),
        }
    }

    pub(super) fn is_joined(&self) -> bool {
        matches!(self.condition, Condition::Periodic)
    }

    /// The contact resistance of a `face`, in units of the time to diffuse through it.
    pub(super) fn resistance(&self, face: usize) -> f64 {
        self.resistances[face] * self.width
    }

    /// The places of the species that its law reads.
    pub(super) fn reads(&self) -> &[usize] {
        self.law.as_ref().map_or(&[], |law| &law.reads)
    }

    /// The averages of the datum at `time`, if there is one.
    pub(super) fn datum_at(&mut self, model: &Model, time: f64) -> Result<Option<Vec<f64>>, Error> {
        let Some(datum) = &mut self.given[0] else { return Ok(None) };
        datum.set_time(time);
        check_finite(model, Role::Side, (datum.sites(), &datum.moments().means), time)?;
        Ok(Some(datum.moments().means.clone()))
    }

    pub(super) fn set_time(&mut self, patch: &Patch, time: f64) {
        self.given[1..].iter_mut().flatten().for_each(|each| _ = each.set_time(time));
        self.law.iter_mut().for_each(|law| law.set_time(&patch.places, time));
        for (face, resistance, position) in &self.contacts {
            self.resistances[*face] = resistance.at(0.0, *position, time);
        }
    }

    /// Chooses the rule of each node, and sets those of `u` that follow from the cells. `fastest` is the greatest
    /// speed on the axis.
    pub(super) fn set_nodes(
        &mut self,
        (model, border, reading): (&Model, &Border, Reading<'_>),
        (patch, stencils): (&Patch, &[Stencil]),
        ((mut convection, mut diffusion), fastest): (Carriers<'_>, f64),
        u: &mut [f64],
    ) -> Result<(), Error> {
        let (count, inward) = (border.cells.len(), border.inward());
        let [data, a, b] = [0, 1, 2].map(|which| match (which, &self.given[which]) {
            (_, None) => vec![0.0; count],
            (0, _) => at_centres(patch, &self.data),
            (_, Some(given)) => at_centres(patch, &given.moments().means),
        });
        let beside: Vec<f64> = border.cells.iter().map(|&cell| u[cell]).collect();
        let holds_value =
            matches!(self.condition, Condition::Value(_) | Condition::Zero | Condition::Inflow(_));
        let has_flux = matches!(self.condition, Condition::Flux(_) | Condition::Periodic);
        let mut speeds = vec![0.0; count];
        if let Some(flow) = convection.as_mut().filter(|_| !has_flux || self.is_advective) {
            speeds = flow.speeds_at(reading, if holds_value { &data } else { &beside });
            // The waves of a flux such as Buckley and Leverett's stand still at the inlet's own value, yet its front enters.
            if holds_value && let Some(outer) = flow.fluxes_at(reading, &data) {
                let inner = flow.fluxes_at(reading, &beside).unwrap_or_default();
                for (face, within) in flow.speeds_at(reading, &beside).into_iter().enumerate() {
                    let of_shock =
                        (outer[face] - inner[face]) / (data[face] - beside[face]) / self.width;
                    speeds[face] = inward
                        * (inward * speeds[face]).max(inward * of_shock).max(inward * within);
                }
            }
        }
        let enters = |face: usize| inward * speeds[face] > GRAZING * fastest;
        let diffuses = diffusion.is_some();
        let conductances = match &mut diffusion {
            Some(diffusion) if !holds_value && (0..count).any(enters) => {
                diffusion.conductances_at(reading, &beside)
            }
            _ => vec![0.0; count],
        };
        let rule = |face: usize| {
            let is_swept = enters(face) && inward * speeds[face] > HIGH_PECLET * conductances[face];
            let robin = |a: f64, b: f64| Rule::Robin {
                a,
                b,
                is_coarse: patch.is_troubled[face] || (a == 0.0 && is_swept),
            };
            Ok(match self.condition {
                Condition::Value(_) | Condition::Zero if diffuses => robin(1.0, 0.0),
                _ if holds_value && enters(face) => robin(1.0, 0.0),
                Condition::Outflow if enters(face) => robin(0.0, 1.0),
                Condition::Robin { .. } if a[face] == 0.0 && b[face] == 0.0 => {
                    let reason =
                        format!("a and b of a Robin condition are both 0 at t = {}", reading.time);
                    return Err(Error::invalid("boundary condition", reason));
                }
                Condition::Robin { .. } if !diffuses && enters(face) && b[face] != 0.0 => {
                    return Err(Error::gradient_at_inlet(
                        model.place(patch.places.sites.centre(face)),
                        reading.time,
                    ));
                }
                Condition::Robin { .. } if diffuses || enters(face) => {
                    robin(a[face], b[face] / self.width)
                }
                Condition::Flux(_) if self.is_advective && is_swept => robin(0.0, 1.0),
                Condition::Flux(_) if diffuses && (self.is_read || enters(face)) => Rule::Balanced,
                Condition::Periodic if diffuses => Rule::Balanced,
                _ => Rule::Extrapolated,
            })
        };
        self.rules = (0..count).map(rule).collect::<Result<_, _>>()?;
        self.rows.iter_mut().for_each(|rows| rows.clear(count));
        let has_datum = !matches!(self.condition, Condition::Flux(_));
        for (face, node) in border.nodes().enumerate() {
            let stencil = &stencils[patch.faces[face].stencil as usize];
            let (slot, mut row) = (stencil.nearest[1 + border.side], [0.0; WIDTH]);
            row[slot] = 1.0;
            let (total, datum) = match self.rules[face] {
                Rule::Balanced => continue,
                Rule::Extrapolated => {
                    add_weights(
                        &mut row,
                        -1.0,
                        &inner_state(stencil, border, patch.is_troubled[face]),
                    );
                    (0.0, 0.0)
                }
                Rule::Robin { a, b, is_coarse } => {
                    row[slot] = a + if is_coarse { 2.0 * b } else { 0.0 };
                    match is_coarse {
                        true => row[stencil.nearest[2 - border.side]] = -2.0 * b,
                        false => add_weights(&mut row, -inward * b, &stencil.gradient),
                    }
                    (a, if has_datum { data[face] } else { 0.0 })
                }
            };
            u[node] = beside[face];
            u[node] = match self.rules[face] {
                Rule::Robin { b: 0.0, .. } => datum / total,
                _ => {
                    u[node]
                        + (datum - departure(&row, &patch.faces[face].gather(u), total)) / row[slot]
                }
            };
            self.rows[0].slopes[face] = row;
        }
        Ok(())
    }

    /// Sets the `fluxes` through the faces from the `parts`, and the equations of the nodes that are balanced.
    pub(super) fn close(
        &mut self,
        (patch, border, state): (&Patch, &Border, State<'_>),
        (speeds, diffuses): (Vec<f64>, bool),
        fluxes: &mut Fluxes,
    ) {
        let (count, inward, is_joined) = (border.cells.len(), border.inward(), self.is_joined());
        let is_given = matches!(self.condition, Condition::Flux(_));
        self.speeds = speeds;
        self.speeds.resize(count, 0.0);
        self.losses.clear();
        if is_given {
            self.set_given((patch, border, state), fluxes);
        }
        let [flow, diffusion] = &self.parts;
        for face in 0..count {
            let (rule, stencil) =
                (self.rules[face], &state.stencils[patch.faces[face].stencil as usize]);
            let slot = stencil.nearest[1 + border.side];
            let balanced = [flow, diffusion].into_iter().skip(usize::from(self.is_advective));
            let by_law = inward * fluxes.slopes[face][slot];
            if rule == Rule::Balanced && is_given {
                self.rows[0].add_face(face, -1.0, fluxes);
                balanced.for_each(|part| self.rows[0].add_face(face, 1.0, part));
            } else if rule == Rule::Balanced {
                // The node below a join says how u jumps there, and the one above that the flux does not.
                let [of_values, of_fluxes] = [1 - border.side, border.side];
                self.rows[of_values].values[face] -=
                    inward * state.fields[self.own][border.first_node + face];
                self.rows[of_values].slopes[face][slot] -= inward;
                balanced.for_each(|part| self.rows[of_fluxes].add_face(face, inward, part));
                if border.side == 1 {
                    self.rows[0].add_face(face, -self.resistances[face] * self.width, diffusion);
                }
            }
            let (is_carried, is_diffused) = match rule {
                _ if is_given => (self.is_advective, false),
                // What crosses a join is counted once: below it, or else where it comes from.
                _ if is_joined && diffuses => (border.side == 1, border.side == 1),
                _ if is_joined => (flow.two_point[face][1 - border.side] > 0.0, false),
                Rule::Robin { .. } => (true, !matches!(self.condition, Condition::Outflow)),
                _ => (true, false),
            };
            let of_cell = match rule {
                Rule::Robin { a, b, .. } => 2.0 * b / (a + 2.0 * b),
                Rule::Balanced => {
                    let [node, cell] = [border.side, 1 - border.side]
                        .map(|end| flow.two_point[face][end] + diffusion.two_point[face][end]);
                    Some(cell / (node + (-by_law).max(0.0)))
                        .filter(|part| part.is_finite())
                        .unwrap_or(1.0)
                }
                Rule::Extrapolated => 1.0,
            };
            let mut losses = [0.0, -by_law * of_cell];
            for (loss, (part, counts)) in
                losses.iter_mut().zip([(flow, is_carried), (diffusion, is_diffused)])
            {
                if counts {
                    fluxes.add_face(face, 1.0, part);
                    *loss += part.two_point[face][1 - border.side]
                        - of_cell * part.two_point[face][border.side];
                }
            }
            self.losses.push(losses);
            self.speeds[face] *= f64::from(is_carried);
        }
    }

    /// Sets `fluxes` to what the datum or the law lets in.
    fn set_given(
        &mut self,
        (patch, border, state): (&Patch, &Border, State<'_>),
        fluxes: &mut Fluxes,
    ) {
        let scale = border.inward() / self.width;
        let Some(law) = &mut self.law else {
            lanes::add_scaled(&mut fluxes.values, scale, &self.data);
            if self.given[0].is_some() && !patch.places.averaging.is_trivial() {
                fluxes.excess.resize(self.data.len(), 0.0);
                patch.places.averaging.add_curvature(&fluxes.values, &[], &mut fluxes.excess);
            }
            return;
        };
        law.read(state.on(patch), |place| &state.fields[place][border.nodes()], true);
        lanes::add_scaled(&mut fluxes.values, scale, &law.samples.values);
        fluxes.add_excess(&law.samples.excess, |_| scale);
        for (face, slope) in law.slopes[0].values.iter().enumerate() {
            let stencil = &state.stencils[patch.faces[face].stencil as usize];
            fluxes.slopes[face][stencil.nearest[1 + border.side]] = scale * slope;
        }
        for (&place, slopes) in law.reads.iter().zip(&law.slopes).skip(1) {
            lanes::add_scaled(fluxes.other(place), scale, &slopes.values);
        }
    }
}

/// The weights of the value on a border that its cells lead to, or that the nearest has if it `is_troubled`.
pub(super) fn inner_state(stencil: &Stencil, border: &Border, is_troubled: bool) -> Weights {
    match is_troubled {
        true => std::array::from_fn(|slot| f64::from(slot == stencil.nearest[2 - border.side])),
        false => stencil.upwind[1 - border.side],
    }
}

/// The values at the centres of faces with these `averages`. Beside a jump, they are the averages.
fn at_centres(patch: &Patch, averages: &[f64]) -> Vec<f64> {
    let mut centres = vec![0.0; averages.len()];
    patch.places.averaging.add_curvature(averages, &patch.is_troubled, &mut centres);
    let most =
        if largest_magnitude(&centres) > 0.0 { Span::of(averages).width() / 48.0 } else { 0.0 };
    for (centre, average) in centres.iter_mut().zip(averages) {
        *centre = average - if centre.abs() < most { *centre } else { 0.0 };
    }
    centres
}
