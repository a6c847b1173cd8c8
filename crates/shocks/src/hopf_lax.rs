//! The paper's remap, with each node's foot chosen by the Hopf-Lax formula.
//!
//! Each point (y, u) of the profile moves to y + λf′(u), with λ = Δt/Δx. If it lands on node j, the mass
//! through that node is ∫ (u₀ − u) from y to j, plus λf(u). Where several do, the entropy solution has
//! the one that gives the most for a convex flux, and the least for a concave one. That mass is
//! stationary in y and u, so an error in the foot enters only squared.

use lanes::{Span, sized};

use crate::problem::{Problem, Side};
use crate::profile::Profile;

/// The most times that a foot is refined.
const MOST_ROUNDS: usize = 12;

/// A jump between two polynomials that is below this part of the range is not yet a shock.
const SMOOTH: f64 = 1e-3;

/// The stretch of the curve that begins at `point`, as the one that lands on a node after so many `turns` of a ring.
#[derive(Clone, Copy)]
struct Choice {
    point: usize,
    turns: f64,
}

const UNCHOSEN: Choice = Choice { point: usize::MAX, turns: 0.0 };

/// The search for the foot of one node.
#[derive(Clone, Copy)]
struct Foot {
    node: usize,
    /// Parts of its stretch on either side of the foot, and by how much each lands beyond the node.
    bracket: [[f64; 2]; 2],
}

#[derive(Default)]
pub(crate) struct HopfLax {
    profile: Profile,
    /// The mass below each node, as a sum and its rounding error.
    below: Vec<[f64; 2]>,
    /// Where each point of the curve lands.
    landings: Vec<f64>,
    choices: Vec<Choice>,
    /// The feet that a first guess did not settle.
    feet: Vec<Foot>,
    /// The latest guesses: a part of the stretch, the position there, and the mass from its owner's node.
    guesses: Vec<[f64; 3]>,
    states: Vec<f64>,
    speeds: Vec<f64>,
    fluxes: Vec<f64>,
    through: Vec<f64>,
}

impl HopfLax {
    /// As [`EntropyStep::advance`](crate::EntropyStep::advance), or `None` if the formula does not hold.
    pub(crate) fn advance(
        &mut self,
        problem: &Problem<'_>,
        old: &[f64],
        new: &mut [f64],
    ) -> Option<[f64; 2]> {
        let (law, cells, mut speeds) = (problem.law, old.len(), [0.0; 2]);
        (law.speed)(&[law.range.low, law.range.high], &mut speeds);
        let convexity = if speeds[1] >= speeds[0] { 1.0 } else { -1.0 };
        // Beyond a held side, waves that had left could come back with what they carried out.
        let may_return = speeds[0] * speeds[1] < 0.0
            && problem.sides.iter().any(|side| matches!(side, Side::Held(_)));
        let is_sharp =
            |change: f64| problem.is_start || law.may_inflect || convexity * change < 0.0;
        self.profile.reconstruct(problem, old, is_sharp)?;
        self.continue_past_ends(problem);
        self.move_points(problem, old);
        if (law.may_inflect || may_return) && self.has_folded(law.range) {
            return None;
        }
        vectorised!(self.choose_feet(problem, cells, convexity))?;
        vectorised!(self.find_masses(problem, cells))?;
        if problem.is_ring() {
            self.through[cells] = self.through[0];
        }
        for ((new, old), [lower, upper]) in
            new.iter_mut().zip(old).zip(self.through.array_windows())
        {
            *new = old + (lower - upper);
        }
        Some([self.through[0], self.through[cells]])
    }

    fn continue_past_ends(&mut self, problem: &Problem<'_>) {
        if problem.is_ring() {
            return self.profile.close();
        }
        let (states, mut speeds) = (&self.profile.points.states, [0.0; 2]);
        let inside = [states[0], states[states.len() - 1]];
        let outside = [0, 1].map(|side| match problem.sides[side] {
            Side::Held(state) => state,
            _ => problem.law.range.clamp(inside[side]),
        });
        (problem.law.speed)(&outside, &mut speeds);
        self.profile.prolong(outside, speeds.map(|speed| problem.ratio * speed.abs() + 1.0));
    }

    fn evaluate(&mut self, problem: &Problem<'_>) {
        let (law, count) = (problem.law, self.states.len());
        if law.domain != Span::EVERYTHING {
            self.states.iter_mut().for_each(|state| *state = law.domain.clamp(*state));
        }
        (law.speed)(&self.states, sized(&mut self.speeds, count));
        (law.flux)(&self.states, sized(&mut self.fluxes, count));
    }

    fn move_points(&mut self, problem: &Problem<'_>, old: &[f64]) {
        self.below.clear();
        self.below.push([0.0; 2]);
        self.below.extend(old.iter().scan([0.0; 2], |[sum, error], &average| {
            let next = *sum + average;
            let taken = next - *sum;
            (*sum, *error) = (next, *error + (*sum - (next - taken)) + (average - taken));
            Some([*sum, *error])
        }));
        self.states.clone_from(&self.profile.points.states);
        self.evaluate(problem);
        let waves = self.profile.points.positions.iter().zip(&self.speeds);
        self.landings.clear();
        self.landings.extend(waves.map(|(position, speed)| position + problem.ratio * speed));
    }

    /// Whether any point has overtaken its neighbour.
    fn has_folded(&self, range: Span) -> bool {
        let points = self
            .profile
            .points
            .positions
            .array_windows()
            .zip(self.profile.points.states.array_windows());
        points.zip(self.landings.array_windows()).any(|(([here, there], [a, b]), [from, to])| {
            to < from && !(here == there && (b - a).abs() <= SMOOTH * range.width())
        })
    }

    /// Gives each node the stretch that leaves the least mass below it, or the most if the flux is concave.
    #[inline(always)]
    fn choose_feet(&mut self, problem: &Problem<'_>, cells: usize, convexity: f64) -> Option<()> {
        let (is_ring, length) = (problem.is_ring(), cells as f64);
        if !lanes::all_finite(&self.landings) || lanes::largest_magnitude(&self.landings) > 1e15 {
            return None;
        }
        let mut choices = std::mem::take(&mut self.choices);
        choices.clear();
        choices.resize(cells + usize::from(!is_ring), UNCHOSEN);
        // The first node that the points have not passed, counted on round a ring. It is `slot`, after some `turns`.
        let (mut node, mut slot, mut turns, mut is_lost) = (0.0, 0, 0.0, true);
        let end = if is_ring { f64::INFINITY } else { length + 0.5 };
        for (point, &[from, to]) in self.landings.array_windows().enumerate() {
            if to <= from {
                is_lost = true;
                continue;
            }
            if std::mem::take(&mut is_lost) {
                node = if is_ring { from.ceil() } else { from.ceil().max(0.0) };
                turns = if is_ring { (node / length).floor() } else { 0.0 };
                slot = (node - turns * length) as usize;
            }
            while node <= lanes::lesser(to, end) {
                let (own, other) = (Choice { point, turns }, choices[slot]);
                if other.point == UNCHOSEN.point
                    || convexity
                        * (self.mass_below(problem, own, slot)
                            - self.mass_below(problem, other, slot))
                        < 0.0
                {
                    choices[slot] = own;
                }
                (node, slot) = (node + 1.0, slot + 1);
                if slot == choices.len() {
                    (slot, turns) = (0, turns + 1.0);
                }
            }
        }
        self.choices = choices;
        Some(())
    }

    /// The mass that a `choice` leaves below `node`. A cubic through the ends of its stretch is close enough to choose by.
    #[inline(never)]
    fn mass_below(
        &self,
        problem: &Problem<'_>,
        Choice { point, turns }: Choice,
        node: usize,
    ) -> f64 {
        let (profile, cells) = (&self.profile, self.below.len() - 1);
        let potential = |point: usize| {
            let moved = self.states[point] * self.speeds[point] - self.fluxes[point];
            self.below[profile.node(point)][0]
                + profile.points.masses[point]
                + problem.ratio * moved
        };
        let (from, start) = (self.landings[point], potential(point));
        let (width, rise) = (self.landings[point + 1] - from, potential(point + 1) - start);
        let (early, late) =
            (width * self.states[point] - rise, width * self.states[point + 1] - rise);
        let part = (node as f64 + turns * cells as f64 - from) / width;
        start - turns * self.below[cells][0]
            + part * (rise + (1.0 - part) * (early - part * (early + late)))
    }

    /// Refines every foot by false position, as Anderson and Björck have it, and sets the mass through its node. It
    /// fails at a kink of the flux, where no one state lands on the node.
    #[inline(always)]
    fn find_masses(&mut self, problem: &Problem<'_>, cells: usize) -> Option<()> {
        if self.choices.iter().any(|choice| choice.point == UNCHOSEN.point) {
            return None;
        }
        sized(&mut self.through, cells + 1);
        self.feet.clear();
        self.refine::<true>(problem, cells);
        for _ in 1..MOST_ROUNDS {
            if self.feet.is_empty() {
                break;
            }
            self.refine::<false>(problem, cells);
        }
        self.feet.is_empty().then_some(())
    }

    /// One round, which leaves in `feet` those that need another. The first takes every node.
    #[inline(always)]
    fn refine<const IS_FIRST: bool>(&mut self, problem: &Problem<'_>, cells: usize) {
        let (count, length) =
            (if IS_FIRST { self.choices.len() } else { self.feet.len() }, cells as f64);
        let place = |node: usize, turns: f64| f64::from(node as i32) + turns * length;
        let foot = |feet: &[Foot], (choices, landings): (&[Choice], &[f64]), number: usize| {
            if !IS_FIRST {
                return feet[number];
            }
            let Choice { point, turns } = choices[number];
            let node = place(number, turns);
            Foot {
                node: number,
                bracket: [[0.0, landings[point] - node], [1.0, landings[point + 1] - node]],
            }
        };
        self.guesses.resize(count, [0.0; 3]);
        let (curve, known) = (self.profile.curve(), (&self.choices[..], &self.landings[..]));
        for (number, (guess, out)) in
            self.guesses.iter_mut().zip(sized(&mut self.states, count)).enumerate()
        {
            let Foot { node, bracket: [[low, short], [high, long]] } =
                foot(&self.feet, known, number);
            let part = if long > short { low - short * (high - low) / (long - short) } else { low };
            let [position, mass, state] = curve.between(known.0[node].point, part);
            (*guess, *out) = ([part, position, mass], state);
        }
        self.evaluate(problem);

        let Self {
            profile,
            below,
            landings,
            choices,
            feet,
            guesses,
            states,
            speeds,
            fluxes,
            through,
        } = self;
        let (below, landings, choices, through) =
            (&below[..], &landings[..], &choices[..], &mut through[..]);
        let (range, ratio, mut left) = (problem.law.range, problem.ratio, 0);
        let allowed = problem.precision * range.width() + 8.0 * f64::EPSILON * range.magnitude();
        let (waves, total, on_curve) = (
            states.iter().zip(speeds.iter().zip(&*fluxes)),
            below[cells],
            &profile.points.states[..landings.len()],
        );
        for (number, (&[part, position, mass], (state, (speed, flux)))) in
            guesses.iter().zip(waves).enumerate()
        {
            let node = if IS_FIRST { number } else { feet[number].node };
            let Choice { point, turns } = choices[node];
            let (way, per_width) =
                (place(node, turns) - position, 1.0 / (landings[point + 1] - landings[point]));
            let miss = ratio * speed - way;
            let correction =
                0.5 * (on_curve[point + 1] - on_curve[point]) * per_width * miss * miss;
            // A correction is itself wrong by about the part of the stretch that the guess is off by.
            if correction.abs() * lanes::lesser(4.0 * miss.abs() * per_width, 1.0) <= allowed {
                let (start, end) = (below[profile.node(point)], below[node]);
                let whole =
                    (end[0] - start[0] + turns * total[0]) + (end[1] - start[1] + turns * total[1]);
                through[node] = whole - mass - state * way + ratio * flux - correction;
                continue;
            }
            let (mut bracket, side) =
                (foot(feet, (choices, landings), number).bracket, usize::from(miss > 0.0));
            let shrink = 1.0 - miss / bracket[side][1];
            bracket[1 - side][1] *= if shrink > 0.0 { shrink } else { 0.5 };
            bracket[side] = [part, miss];
            if IS_FIRST {
                feet.push(Foot { node, bracket });
            } else {
                feet[left] = Foot { node, bracket };
            }
            left += 1;
        }
        feet.truncate(left);
    }
}
