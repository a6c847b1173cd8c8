//! Front tracking (Dafermos 1972): with constant steps for data and a polygon for the flux, the
//! entropy solution is jumps that move straight until they meet.
//!
//! Positions are in cells, and times in steps.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use lanes::Span;

use crate::problem::Problem;
use crate::riemann::{Polygon, State};
use crate::staircase;

/// The polygon has this many pieces for each cell that the fastest wave gains on the slowest, but
/// within these multiples of the cells. So a fan has several jumps in each cell.
const PIECES_PER_CELL_GAINED: f64 = 4.0;
const PIECES_PER_CELL: [usize; 2] = [2, 16];
const FEWEST_PIECES: usize = 128;

/// Meetings end in exact arithmetic. In case rounding keeps them going, there may be this many for each piece and cell.
const MOST_MEETINGS: usize = 10_000;

/// The two ends of a line that is no ring, as fronts that stand still.
const ENDS: [usize; 2] = [0, 1];

#[derive(Clone, Copy, Default)]
struct Front {
    /// Where it would have been at the start.
    origin: f64,
    speed: f64,
    /// The state to its right.
    state: State,
    before: usize,
    after: usize,
    /// What is added to the position of the one after: the length of a ring, at its seam.
    wrap: f64,
    is_gone: bool,
}

#[derive(Default)]
pub(crate) struct Fronts {
    polygon: Polygon,
    list: Vec<Front>,
    /// The bits of the time at which two neighbours meet, which order as it does, and their numbers.
    meetings: BinaryHeap<Reverse<(u64, u32, u32)>>,
    steps: Vec<(f64, f64)>,
    padded: Vec<f64>,
    /// The mass that has gone up through each end, and until when.
    passed: [[f64; 2]; 2],
}

impl Fronts {
    /// As [`EntropyStep::advance`](crate::EntropyStep::advance).
    pub(crate) fn advance(
        &mut self,
        problem: &Problem<'_>,
        old: &[f64],
        new: &mut [f64],
    ) -> Option<[f64; 2]> {
        let (parts, cells) = (problem.parts(), old.len());
        let held =
            (0..parts).flat_map(|part| (0..2).filter_map(move |side| problem.held(side, part)));
        let range = held.fold(Span::of(old), Span::with);
        let range = problem.law.domain.meet(range);
        // A line that spans little of the range needs no finer pieces than the others.
        let share = |pieces: usize| {
            (pieces as f64 * (range.width() / problem.law.range.width()).min(1.0)).ceil() as usize
        };
        self.polygon.lay(&problem.law, range, share(FEWEST_PIECES), problem.ratio)?;
        let [fewest, most] = PIECES_PER_CELL.map(|each| (each * cells).max(FEWEST_PIECES));
        let pieces =
            ((PIECES_PER_CELL_GAINED * self.polygon.spread()) as usize).clamp(share(fewest), most);
        self.polygon.lay(&problem.law, range, pieces, problem.ratio)?;

        let (mut held, mut part) =
            ([0, 1].map(|side| problem.held(side, 0).map(|state| self.polygon.state(state))), 1);
        self.start(problem, old, held);
        for _ in 0..MOST_MEETINGS * (pieces + cells + parts) {
            let change = part as f64 / parts as f64;
            if part < parts
                && self.meetings.peek().is_none_or(|Reverse(next)| f64::from_bits(next.0) > change)
            {
                for (side, held) in held.iter_mut().enumerate() {
                    *held = problem.held(side, part).map(|state| self.polygon.state(state));
                    self.hold(side, *held, change);
                }
                part += 1;
                continue;
            }
            let Some(Reverse((time, left, right))) = self.meetings.pop() else {
                self.average(problem.is_ring(), new);
                return Some(if problem.is_ring() {
                    [0.0; 2]
                } else {
                    [0, 1].map(|side| self.tally(side, 1.0))
                });
            };
            let (time, left, right) = (f64::from_bits(time), left as usize, right as usize);
            if !self.list[left].is_gone && self.list[left].after == right {
                self.meet(time, [left, right], held, problem.is_ring());
            }
        }
        None
    }

    fn start(&mut self, problem: &Problem<'_>, old: &[f64], held: [Option<State>; 2]) {
        let (mut steps, length) = (std::mem::take(&mut self.steps), old.len() as f64);
        steps.clear();
        staircase::lay(problem, &self.polygon, old, &mut self.padded, |position, height| {
            steps.push((position, height))
        });
        self.list.clear();
        self.meetings.clear();
        self.passed = [[0.0; 2]; 2];
        let first =
            self.polygon.state(steps[if problem.is_ring() { steps.len() - 1 } else { 0 }].1);
        self.list.push(Front { state: first, before: ENDS[1], after: ENDS[1], ..Front::default() });
        self.list.push(Front { origin: length, ..Front::default() });
        let mut last = ENDS[0];
        for &(position, height) in &steps {
            last = self.insert_waves(last, self.polygon.state(height), [position, 0.0], |_| true);
        }
        self.steps = steps;
        if !problem.is_ring() {
            (0..2).for_each(|side| self.admit(side, held[side], 0.0));
        } else if last != ENDS[0] {
            let first = self.list[ENDS[0]].after;
            (self.list[last].after, self.list[last].wrap, self.list[first].before) =
                (first, length, last);
            ENDS.into_iter().for_each(|end| self.list[end].is_gone = true);
        }
        (0..self.list.len()).for_each(|front| self.schedule(front, 0.0));
    }

    /// Puts after the front `last` the waves from its state to `right`, which start from a position at a
    /// time, for as long as their speeds are `wanted`. Gives the last front.
    fn insert_waves(
        &mut self,
        mut last: usize,
        right: State,
        [position, time]: [f64; 2],
        wanted: impl Fn(f64) -> bool,
    ) -> usize {
        while self.list[last].state.u != right.u {
            let (speed, state) = self.polygon.first_wave(self.list[last].state, right);
            if !wanted(speed) {
                break;
            }
            let (new, after, wrap) =
                (self.list.len(), self.list[last].after, std::mem::take(&mut self.list[last].wrap));
            self.list.push(Front {
                origin: position - speed * time,
                speed,
                state,
                before: last,
                after,
                wrap,
                is_gone: false,
            });
            (self.list[last].after, self.list[after].before, last) = (new, new, new);
        }
        last
    }

    /// Lets in the waves between a `held` state and the one inside its `side`.
    fn admit(&mut self, side: usize, held: Option<State>, time: f64) {
        let Some(mut held) = held else { return };
        let place = [self.list[ENDS[side]].origin, time];
        if side == 1 {
            self.insert_waves(self.list[ENDS[1]].before, held, place, |speed| speed < 0.0);
            return;
        }
        let inside = self.list[ENDS[0]].state;
        while held.u != inside.u
            && let (..=0.0, next) = self.polygon.first_wave(held, inside)
        {
            held = next;
        }
        self.list[ENDS[0]].state = held;
        self.insert_waves(ENDS[0], inside, place, |_| true);
    }

    /// Notes when `front` will meet the one after it, if that is within the step.
    fn schedule(&mut self, front: usize, now: f64) {
        let (own, next) = (&self.list[front], &self.list[self.list[front].after]);
        let (gap, closing) = (next.origin + own.wrap - own.origin, own.speed - next.speed);
        if closing > 0.0 && gap < closing && !own.is_gone && front != ENDS[1] {
            // Adding 0 turns a −0 into the 0 whose bits order rightly.
            self.meetings.push(Reverse((
                ((gap / closing).max(now) + 0.0).to_bits(),
                front as u32,
                own.after as u32,
            )));
        }
    }

    fn remove(&mut self, front: usize) {
        let Front { before, after, wrap, .. } = self.list[front];
        (self.list[before].after, self.list[after].before, self.list[front].is_gone) =
            (after, before, true);
        self.list[before].wrap += wrap;
    }

    /// Brings the mass through a `side` up to `time`.
    fn tally(&mut self, side: usize, time: f64) -> f64 {
        let inside = if side == 0 { ENDS[0] } else { self.list[ENDS[1]].before };
        let [mass, until] = self.passed[side];
        self.passed[side] = [mass + (time - until) * self.list[inside].state.flux, time];
        self.passed[side][0]
    }

    fn meet(
        &mut self,
        time: f64,
        [left, right]: [usize; 2],
        held: [Option<State>; 2],
        is_ring: bool,
    ) {
        let (one, other) = (self.list[left], self.list[right]);
        let (first, end) = if let Some(side) =
            [left == ENDS[0], right == ENDS[1]].iter().position(|&is| is && !is_ring)
        {
            self.tally(side, time);
            if side == 0 {
                self.list[ENDS[0]].state = other.state;
            }
            self.remove([right, left][side]);
            self.admit(side, held[side], time);
            [(left, other.after), (one.before, right)][side]
        } else {
            // The two become one front of no height, which the waves follow. It then goes, unless it is all that a ring has.
            self.remove(right);
            let position = one.origin + one.speed * time;
            let state = if one.before == right { other.state } else { self.list[one.before].state };
            (self.list[left].state, self.list[left].origin, self.list[left].speed) =
                (state, position, 0.0);
            self.insert_waves(left, other.state, [position, time], |_| true);
            if one.before == right {
                return;
            }
            self.remove(left);
            (one.before, other.after)
        };
        self.schedule_between([first, end], time);
    }

    /// Schedules each front from `first` on, up to the one before `end`.
    fn schedule_between(&mut self, [first, end]: [usize; 2], now: f64) {
        let mut front = first;
        loop {
            self.schedule(front, now);
            front = self.list[front].after;
            if front == end {
                return;
            }
        }
    }

    /// Changes the state that is `held` at a `side`.
    fn hold(&mut self, side: usize, held: Option<State>, time: f64) {
        let neighbours =
            [[ENDS[0], self.list[ENDS[0]].after], [self.list[ENDS[1]].before, ENDS[1]]][side];
        self.tally(side, time);
        self.admit(side, held, time);
        self.schedule_between(neighbours, time);
    }

    /// Sets `new` to the averages of the steps between the fronts, at the end.
    fn average(&self, is_ring: bool, new: &mut [f64]) {
        let (cells, length) = (new.len(), new.len() as f64);
        let first = if is_ring {
            self.list.iter().position(|front| !front.is_gone).unwrap_or(0)
        } else {
            ENDS[0]
        };
        let at_end = |front: usize| self.list[front].origin + self.list[front].speed;
        let start = at_end(first);
        let mut offset = -(start / length).floor() * length;
        let (mut front, mut reached) = (first, start + offset);
        let (mut cell, finish) = (reached as usize, reached + length);
        new.fill(0.0);
        while reached < finish {
            let Front { after, wrap, state, .. } = self.list[front];
            offset += wrap;
            let is_last = after == first || after == ENDS[1];
            let next =
                if is_last { finish } else { (at_end(after) + offset).clamp(reached, finish) };
            while (cell + 1) as f64 <= next {
                new[cell % cells] += ((cell + 1) as f64 - reached) * state.u;
                (cell, reached) = (cell + 1, (cell + 1) as f64);
            }
            new[cell % cells] += (next - reached) * state.u;
            (front, reached) = (after, next);
        }
    }
}
