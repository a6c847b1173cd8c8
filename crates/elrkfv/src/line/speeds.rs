//! The least and greatest wave speed between the two states at each node.

use super::nodes::Nodes;
use super::window::{Sites, Window};
use crate::Flux;
use lanes::{Span, greater, largest_magnitude, lesser, sized};

/// How far to each side of a node a flux that jumps in space is evaluated, in cells.
const ONE_SIDED: f64 = 1e-6;

#[derive(Default)]
pub(super) struct WaveSpeeds {
    /// The coordinates at which the state below and the state above each node are evaluated.
    pub(super) along: [Vec<f64>; 2],
    /// f′ of the state below and above each node.
    pub(super) of_states: [Vec<f64>; 2],
    /// The extremes of f′ between those, if the flux has inflections.
    extremes: [Vec<f64>; 2],
    has_extremes: bool,
    is_two_sided: bool,
    is_single: bool,
    trial: [Vec<f64>; 2],
}

impl WaveSpeeds {
    pub(super) fn measure(
        &mut self,
        window: &Window<'_>,
        flux: &Flux,
        nodes: &Nodes,
        states: [&[f64]; 2],
    ) {
        let speeds = window.sweep.speeds();
        let count = window.cells + 1;
        let varies = flux.varies_along(window.axis());
        self.is_two_sided = varies && speeds.is_rough;
        self.is_single = flux.is_linear() && !self.is_two_sided;
        if self.is_two_sided {
            for (along, offset) in self.along.iter_mut().zip([-ONE_SIDED, ONE_SIDED]) {
                window.locate(Sites::Nodes(offset), nodes.moved(), along);
            }
        } else if varies {
            window.locate(Sites::Nodes(0.0), nodes.moved(), &mut self.along[0]);
        } else {
            self.along[0].clear();
        }
        for (side, states) in states.into_iter().enumerate().take(2 - usize::from(self.is_single)) {
            let along = &self.along[side * usize::from(self.is_two_sided)];
            let out = sized(&mut self.of_states[side], count);
            window.evaluate(flux.speed(), along, nodes.time, states, out);
        }

        self.has_extremes = !speeds.inflections.is_empty();
        if !self.has_extremes {
            return;
        }
        for (extreme, of_states) in self.extremes.iter_mut().zip(&self.of_states) {
            extreme.clone_from(of_states);
        }
        let [least, most] = &mut self.extremes;
        let [state, speed] = self.trial.each_mut().map(|trial| sized(trial, count));
        for &inflection in &speeds.inflections {
            vectorised!(for ((state, &a), &b) in state.iter_mut().zip(states[0]).zip(states[1]) {
                *state = Span { low: lesser(a, b), high: greater(a, b) }.clamp(inflection);
            });
            window.evaluate(flux.speed(), &self.along[0], nodes.time, state, speed);
            vectorised!(for ((least, most), &speed) in
                least.iter_mut().zip(most.iter_mut()).zip(&*speed)
            {
                (*least, *most) =
                    (lesser(speed, lesser(*least, *most)), greater(speed, greater(*least, *most)));
            });
        }
    }

    pub(super) fn coordinates(&self, side: usize) -> &[f64] {
        &self.along[side * usize::from(self.is_two_sided)]
    }

    /// f′ of the state below and of the state above each node.
    pub(super) fn sides(&self) -> [&[f64]; 2] {
        [&self.of_states[0], &self.of_states[usize::from(!self.is_single)]]
    }

    /// Two speeds for each node, in either order, that enclose all those between its states.
    pub(super) fn enclosing(&self) -> [&[f64]; 2] {
        if self.has_extremes { [&self.extremes[0], &self.extremes[1]] } else { self.sides() }
    }

    /// The greatest Courant number relative to the window's frame.
    pub(super) fn fastest(&self, window: &Window<'_>) -> f64 {
        let [a, b] = self.enclosing().map(Span::of);
        let Span { low, high } = a.join(b);
        largest_magnitude(
            &[low, high].map(|speed| window.courant_per_speed() * speed - window.frame),
        )
    }
}
