//! A side with a given flux, as a side with a held state.
//!
//! Godunov's flux between two states is the least or the greatest on the way from one to the other. So it is the
//! wanted one if the outer state is the first to have that flux, going the right way from the inner.

use lanes::largest_magnitude;

use crate::problem::Law;

/// The states that are tried at once.
const TRIED: usize = 48;

/// A flux within this part of the wanted one tells nothing of the way to go.
const NEARLY: f64 = 1e-3;

impl Law<'_> {
    /// The state at which to hold the lower (0) or upper (1) `side` of `line`, so that the flux up through it is
    /// `wanted`. The caller must check that a step did let that through.
    pub fn state_for_flux(&self, line: &[f64], side: usize, wanted: f64) -> Option<f64> {
        // From the side inward, and then any state that the line might come to have.
        let mut states = line.to_vec();
        if side == 1 {
            states.reverse();
        }
        states.extend(self.range.samples::<5>());
        states.iter_mut().for_each(|state| *state = self.domain.clamp(*state));
        let mut gaps = vec![0.0; states.len()];
        (self.flux)(&states, &mut gaps);
        gaps.iter_mut().for_each(|gap| *gap -= wanted);
        let largest = largest_magnitude(&gaps);
        let cell = gaps.iter().position(|gap| gap.abs() >= NEARLY * largest)?;
        if largest == 0.0 {
            return Some(states[cell]);
        }
        let (sign, size) = (gaps[cell].signum(), self.range.scale().max(self.range.magnitude()));
        let way = if side == 0 { -sign } else { sign };

        // The flux may cross the wanted one, or only touch it, or be defined no further.
        let mut tried: [f64; TRIED] = std::array::from_fn(|number| {
            states[cell] + way * size * (number as f64 / 3.0 - 8.0).exp2()
        });
        let (mut short, mut is_nearing, mut fluxes, mut speeds) =
            (states[cell], false, [0.0; TRIED], [0.0; TRIED]);
        loop {
            (self.flux)(&tried, &mut fluxes);
            (self.speed)(&tried, &mut speeds);
            let before = short;
            let past = (0..TRIED).find(|&number| {
                let nears = sign * way * speeds[number] < 0.0;
                let is_short = sign * (fluxes[number] - wanted) > 0.0 && (nears || !is_nearing);
                if is_short {
                    (short, is_nearing) = (tried[number], nears);
                }
                !is_short
            });
            let past = tried[past?];
            if (past - short).abs() <= 4.0 * f64::EPSILON * size.max(before.abs()) {
                return Some(short);
            }
            tried = std::array::from_fn(|number| {
                past + (short - past) * (TRIED - 1 - number) as f64 / TRIED as f64
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use lanes::Span;

    use super::*;

    #[test]
    fn a_settling_column_is_clear_at_the_top_and_packed_at_the_bottom() {
        for power in [1.0, 2.0, 4.65] {
            let flux = |u: &[f64], f: &mut [f64]| {
                f.iter_mut().zip(u).for_each(|(f, u)| *f = u * (1.0 - u).powf(power))
            };
            let speed = |u: &[f64], f: &mut [f64]| {
                f.iter_mut()
                    .zip(u)
                    .for_each(|(f, u)| *f = (1.0 - u).powf(power - 1.0) * (1.0 - u - power * u));
            };
            let law = Law::new(&flux, &speed, Span { low: 0.0, high: 0.1 });
            let [top, bottom] =
                [0, 1].map(|side| law.state_for_flux(&[0.0, 0.1, 0.0], side, 0.0).unwrap());
            assert!(top.abs() < 1e-15 && (bottom - 1.0).abs() < 1e-14, "{top} {bottom}");
            assert_eq!(law.state_for_flux(&[0.1], 1, 0.5), None);
        }
    }
}
