//! The one error controller. An engine gives it a step, its error and its order. It says whether the step
//! is good, and sets the ceiling on the next.

use lanes::Span;

use crate::goal::NEGLIGIBLE_STEP;
use crate::memory::Memory;

/// The constants of step control.
struct Adaptivity {
    /// The next step aims at this part of the length that would just be good.
    safety: f64,
    /// The least and the greatest factor from one step to the next.
    change: Span,
    /// A step is not changed by a factor in this range, and so keeps its factored matrices.
    held: Span,
    /// The factor after a step that failed, and so has no error to judge by.
    after_failure: f64,
    /// The growth of a step that follows a rejection, or that was not checked. It is just outside `held`.
    slow_growth: f64,
    /// The steps that grow so slowly after a step that was inaccurate, and after one that failed.
    slow_steps: [u8; 2],
    /// The error ratio that a negligible step counts as, which lets the next one grow.
    negligible_ratio: f64,
    /// No step shorter than this part of the run is tried.
    shortest: f64,
    /// The part of the run's error that the first step may make however short it is, and the steps over which
    /// that fades.
    head_start: [f64; 2],
}

const ADAPTIVITY: Adaptivity = Adaptivity {
    safety: 0.85,
    change: Span { low: 0.05, high: 5.0 },
    held: Span { low: 0.92, high: 1.2 },
    after_failure: 0.5,
    slow_growth: 1.21,
    slow_steps: [1, 4],
    negligible_ratio: 0.1,
    shortest: 1e-20,
    head_start: [0.005, 50.0],
};

/// What an engine knows of the error of a step. It is internal to elrkfv.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    /// The length of the step.
    pub step: f64,
    /// Its error over the error allowed it.
    pub ratio: f64,
    /// The power of the step that this ratio goes as.
    pub order: f64,
}

impl Estimate {
    /// The greater of two error ratios. One that is not a number is the worst.
    pub fn worse(one: f64, other: f64) -> f64 {
        if other.is_nan() || other > one { other } else { one }
    }
}

/// Step control, at work on what a run remembers. It is internal to elrkfv.
#[doc(hidden)]
#[derive(Debug)]
pub struct Controller<'a> {
    pub memory: &'a mut Memory,
    /// The length of the whole run.
    pub run_length: f64,
    /// Whether the user chose the step, and gave no tolerance. Then no ceiling is set until one is rejected.
    pub is_step_chosen: bool,
}

impl Controller<'_> {
    /// Whether the step is good. Either way, sets the ceiling for the next.
    pub fn judge(&mut self, Estimate { step, ratio, order }: Estimate) -> bool {
        let Adaptivity { safety, change, held, slow_growth, slow_steps, negligible_ratio, .. } =
            ADAPTIVITY;
        let is_negligible = step <= NEGLIGIBLE_STEP * self.run_length;
        let ratio = if is_negligible { ratio.min(negligible_ratio) } else { ratio };
        let factor = if ratio.is_nan() {
            change.low
        } else {
            change.clamp(safety * ratio.powf(-1.0 / order))
        };
        if ratio.is_nan() || ratio > 1.0 {
            self.reject(factor * step, slow_steps[0]);
            return false;
        }
        let memory = &mut *self.memory;
        let factor = if memory.held_steps > 0 { factor.min(slow_growth) } else { factor };
        memory.held_steps = memory.held_steps.saturating_sub(1);
        if !self.is_step_chosen || memory.ceiling.is_some() {
            let factor = if held.clamp(factor) == factor { 1.0 } else { factor };
            memory.ceiling = Some(memory.ceiling_after(step, factor));
        }
        true
    }

    /// Lowers the ceiling after a `step` that failed.
    pub fn failed(&mut self, step: f64) {
        self.reject(ADAPTIVITY.after_failure * step, ADAPTIVITY.slow_steps[1]);
    }

    fn reject(&mut self, ceiling: f64, slow_steps: u8) {
        self.memory.ceiling = Some(ceiling);
        self.memory.held_steps = self.memory.held_steps.max(slow_steps);
    }

    /// Raises the ceiling after a good step whose error was not estimated.
    pub fn passed_unchecked(&mut self) {
        self.memory.ceiling.iter_mut().for_each(|ceiling| *ceiling *= ADAPTIVITY.slow_growth);
        self.memory.held_steps = self.memory.held_steps.saturating_sub(1);
    }

    /// Whether the ceiling leaves any step from `time` that is worth trying.
    pub fn has_room(&self, time: f64) -> bool {
        let shortest = (4.0 * f64::EPSILON * time.abs()).max(ADAPTIVITY.shortest * self.run_length);
        self.memory.ceiling.is_some_and(|ceiling| ceiling >= shortest)
    }
}

/// The part of the run's error that a `step` may make, when so many `steps` came before it. The first
/// ones get more than their share of the time, so that a rough start cannot stall.
pub(crate) fn share_of_run(step: f64, steps: u64, run_length: f64) -> f64 {
    let [share, fading] = ADAPTIVITY.head_start;
    (step / run_length).max(share * (1.0 + steps as f64 / fading).powf(-1.5))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn controller(memory: &mut Memory) -> Controller<'_> {
        Controller { memory, run_length: 1e3, is_step_chosen: false }
    }

    /// Whether a step of 1 with this error ratio is good, and the ceiling after it.
    fn judged(memory: &mut Memory, ratio: f64) -> (bool, f64) {
        (
            controller(memory).judge(Estimate { step: 1.0, ratio, order: 4.0 }),
            memory.ceiling.unwrap(),
        )
    }

    #[test]
    fn the_step_settles_just_within_the_allowance_at_any_order() {
        for (order, first) in [(1.0, 1e-6), (2.0, 300.0), (4.0, 1e-6), (4.0, 300.0)] {
            let (mut memory, mut rejections) =
                (Memory { ceiling: Some(first), ..Memory::default() }, 0);
            for _ in 0..15 {
                let step = memory.ceiling.unwrap();
                let estimate = Estimate { step, ratio: step.powf(order), order };
                rejections += usize::from(!controller(&mut memory).judge(estimate));
            }
            assert!(
                (0.7..0.93).contains(&memory.ceiling.unwrap()) && rejections <= 2,
                "{memory:?}"
            );
        }
    }

    #[test]
    fn an_error_that_is_no_number_is_the_worst() {
        let worst = [0.5, f64::NAN, 2.0].into_iter().fold(0.0, Estimate::worse);
        assert_eq!(judged(&mut Memory::default(), worst), (false, 0.05));
    }

    #[test]
    fn a_step_grows_slowly_for_a_while_after_a_failure() {
        let mut memory = Memory::default();
        controller(&mut memory).failed(2.0);
        let ceilings = [(); 5].map(|()| judged(&mut memory, 0.0).1);
        assert_eq!(ceilings, [1.21, 1.21, 1.21, 1.21, 5.0]);
    }

    #[test]
    fn a_step_that_the_user_chose_has_no_ceiling_until_it_is_rejected() {
        let mut memory = Memory::default();
        let mut has_ceiling = |ratio| {
            let estimate = Estimate { step: 1.0, ratio, order: 2.0 };
            Controller { is_step_chosen: true, ..controller(&mut memory) }.judge(estimate);
            memory.ceiling.is_some()
        };
        assert_eq!([0.99, 1.01, 0.5].map(&mut has_ceiling), [false, true, true]);
    }

    #[test]
    fn a_negligible_step_is_good_whatever_its_error() {
        let mut memory = Memory::default();
        assert!(controller(&mut memory).judge(Estimate { step: 1e-11, ratio: 1e3, order: 2.0 }));
        assert!(memory.ceiling > Some(1e-11));
    }
}
