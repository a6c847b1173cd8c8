//! The Runge-Kutta method: the implicit half of Kennedy and Carpenter's ARK4(3)6L[2]SA.
//!
//! It is fourth order and L-stable. Its first stage is explicit, the other five share one matrix,
//! and the last is the result.

use timestepping::Tableau;

pub(crate) const STAGES: usize = 6;

/// The e-foldings that a disturbance may grow by in a step. An L-stable step would damp faster growth.
pub(crate) const MOST_GROWTH: f64 = 0.5;

/// The weights of the embedded third-order result.
const EMBEDDED: [f64; STAGES] = [
    4586570599.0 / 29645900160.0,
    0.0,
    178811875.0 / 945068544.0,
    814220225.0 / 1159782912.0,
    -3700637.0 / 11593932.0,
    61727.0 / 225920.0,
];

/// Lobatto's points, at which the data on the sides are read in a step.
pub(crate) const DATA_TIMES: [f64; 5] =
    [0.0, 0.172_673_164_646_011_4, 0.5, 0.827_326_835_353_988_6, 1.0];

const DATA_WEIGHTS: [f64; 5] = [1.0 / 20.0, 49.0 / 180.0, 16.0 / 45.0, 49.0 / 180.0, 1.0 / 20.0];

#[derive(Debug)]
pub(crate) struct Method {
    pub(crate) rows: [[f64; STAGES]; STAGES],
    pub(crate) times: [f64; STAGES],
    /// The weights of the error estimate.
    pub(crate) estimate: [f64; STAGES],
    /// A first guess of each stage, as weights on the slopes before it.
    pub(crate) guesses: [[f64; STAGES]; STAGES],
    /// Another, as weights on the changes from the start to those stages.
    pub(crate) guesses_from_stages: [[f64; STAGES]; STAGES],
    /// For u′ = λu, the error for each radian or e-folding is this many times the embedded estimate.
    pub(crate) estimate_scale: f64,
    /// Each stage's data from those at [`DATA_TIMES`].
    pub(crate) data: [[f64; DATA_TIMES.len()]; STAGES],
}

impl Method {
    pub(crate) fn new() -> Self {
        let tableau = Tableau::ark4();
        let rows: [[f64; STAGES]; STAGES] = std::array::from_fn(|row| {
            std::array::from_fn(|stage| tableau.implicit_entry(row, stage))
        });
        let times = std::array::from_fn(|row| tableau.time(row));
        Self {
            times,
            guesses: guesses(&rows, &times),
            guesses_from_stages: guesses_from_stages(&rows, &times),
            estimate_scale: 4.0,
            estimate: std::array::from_fn(|stage| rows[STAGES - 1][stage] - EMBEDDED[stage]),
            data: stage_data(&rows),
            rows,
        }
    }

    /// A method of order 4 with the same diagonal, which damps as the other does. No stage is explicit, so it never reads
    /// a state that is out of balance with a fast reaction. Its first row and column are 0.
    ///
    /// Its weights are Simpson's. Where a term switches within a step, its error is then a third of the change at most,
    /// and about what its estimate says. The better known method of Hairer and Wanner errs by 6.6 times the change.
    pub(crate) fn all_implicit() -> Self {
        let rows = [
            [0.0; STAGES],
            [0.0, 0.25, 0.0, 0.0, 0.0, 0.0],
            [0.0, -0.25, 0.25, 0.0, 0.0, 0.0],
            [0.0, 0.125, 0.125, 0.25, 0.0, 0.0],
            [0.0, -1.5, 0.75, 1.5, 0.25, 0.0],
            [0.0, 0.0, 1.0 / 6.0, 2.0 / 3.0, -1.0 / 12.0, 0.25],
        ];
        let times = [0.0, 0.25, 0.0, 0.5, 1.0, 1.0];
        Self {
            times,
            guesses: [[0.0; STAGES]; STAGES],
            guesses_from_stages: guesses_from_stages(&rows, &times),
            estimate_scale: 0.06,
            estimate: [0.0, -8.0, 3.0, 6.0, 2.0, -3.0],
            data: stage_data(&rows),
            rows,
        }
    }

    /// A cautious guess of a `stage`, as weights on the stages before it: the straight line between the two about its
    /// time, or else the latest.
    pub(crate) fn interpolation(&self, stage: usize) -> [f64; STAGES] {
        let (times, mut weights) = (self.times, [0.0; STAGES]);
        let by_time = |a: &usize, b: &usize| times[*a].total_cmp(&times[*b]);
        let before =
            (0..stage).filter(|&it| times[it] <= times[stage]).max_by(by_time).unwrap_or(0);
        let after = (0..stage).filter(|&it| times[it] > times[stage]).min_by(by_time);
        weights[before] =
            after.map_or(1.0, |it| (times[it] - times[stage]) / (times[it] - times[before]));
        after.into_iter().for_each(|it| weights[it] = 1.0 - weights[before]);
        weights
    }

    /// The entry on the diagonal.
    pub(crate) fn gamma(&self) -> f64 {
        self.rows[1][1]
    }
}

/// For |λ| Δt above 12 an estimate is also filtered by the stage matrix, and scaled by this.
pub(crate) const FILTERED_SCALE: f64 = 4.0;

/// Each guess lies on the parabola through the start and the two stages before it. Extrapolating the
/// slopes instead would fail for a stiff solution.
fn guesses(rows: &[[f64; STAGES]; STAGES], times: &[f64; STAGES]) -> [[f64; STAGES]; STAGES] {
    std::array::from_fn(|stage| {
        let earlier = stage.saturating_sub(2).max(1)..stage;
        let weight = |own: usize| {
            let others = [0].into_iter().chain(earlier.clone()).filter(|&other| other != own);
            others
                .map(|other| (times[stage] - times[other]) / (times[own] - times[other]))
                .product::<f64>()
        };
        std::array::from_fn(|slope| earlier.clone().map(|own| weight(own) * rows[own][slope]).sum())
    })
}

/// Each guess is a weight on the changes to the stages before it, and is as exact for u′ = λu as their number allows, up
/// to third order.
fn guesses_from_stages(
    rows: &[[f64; STAGES]; STAGES],
    times: &[f64; STAGES],
) -> [[f64; STAGES]; STAGES] {
    let second = rows.map(|row| lanes::dot(&row, times));
    let powers = [*times, second, rows.map(|row| lanes::dot(&row, &second))];
    std::array::from_fn(|stage| {
        let (used, mut weights) = (stage.saturating_sub(3).max(1)..stage.max(1), [0.0; STAGES]);
        let mut matrix: Vec<f64> =
            powers.iter().take(used.len()).flat_map(|all| &all[used.clone()]).copied().collect();
        weights[used.clone()]
            .iter_mut()
            .zip(&powers)
            .for_each(|(weight, all)| *weight = all[stage]);
        if !used.is_empty() {
            sparse::solve_dense(used.len(), &mut matrix, &mut weights[used]);
        }
        weights
    })
}

/// A stage is only second order. Exact data would differ from it at the side, and the boundary layer
/// between them would cost the step an order or two. So each stage gets the quartic through the data
/// as the method itself would integrate it: the power t^k becomes k! A^k 1.
fn stage_data(rows: &[[f64; STAGES]; STAGES]) -> [[f64; DATA_TIMES.len()]; STAGES] {
    let mut powers = [[1.0; STAGES]; DATA_TIMES.len()];
    for power in 1..powers.len() {
        powers[power] = rows.map(|row| power as f64 * lanes::dot(&row, &powers[power - 1]));
    }
    let lagrange = DATA_TIMES.map(|own| {
        let mut coefficients = [1.0, 0.0, 0.0, 0.0, 0.0];
        for other in DATA_TIMES.into_iter().filter(|&other| other != own) {
            let lower =
                |power: usize| power.checked_sub(1).map_or(0.0, |below| coefficients[below]);
            coefficients =
                std::array::from_fn(|k| (lower(k) - other * coefficients[k]) / (own - other));
        }
        coefficients
    });
    let mut data: [_; STAGES] = std::array::from_fn(|stage| {
        lagrange.map(|basis| lanes::dot(&basis, &powers.map(|all| all[stage])))
    });
    // Adjust the inner stages, at fourth order, so that the step integrates a given boundary flux by
    // Lobatto's rule. The mass let in is then far more accurate than the step itself.
    let (weights, inner) = (rows[STAGES - 1], 1..STAGES - 1);
    for (point, exact) in DATA_WEIGHTS.into_iter().enumerate() {
        let missed = exact - lanes::dot(&weights, &data.map(|stage| stage[point]));
        let share = missed / lanes::sum(&weights[inner.clone()]);
        data[inner.clone()].iter_mut().for_each(|stage| stage[point] += share);
    }
    data
}

#[cfg(test)]
mod tests {
    use lanes::dot;

    use super::*;

    #[test]
    fn the_estimate_vanishes_to_third_order_and_no_further() {
        for Method { rows, times, estimate, .. } in [Method::new(), Method::all_implicit()] {
            let moment = |power| dot(&estimate, &times.map(|time| time.powi(power)));
            let nested = dot(&estimate, &rows.map(|row| dot(&row, &times)));
            assert!(
                [moment(0), moment(1), moment(2), nested].iter().all(|each| each.abs() < 1e-14)
            );
            assert!(
                dot(&estimate, &rows.map(|row| dot(&row, &rows.map(|row| dot(&row, &times)))))
                    .abs()
                    > 1e-4
            );
        }
    }

    #[test]
    fn stage_data_are_exact_for_a_parabola_and_at_the_end() {
        let Method { times, data, .. } = Method::new();
        for (time, weights) in times.into_iter().zip(data) {
            assert!(
                (dot(&weights, &DATA_TIMES.map(|t| 1.0 + t * t)) - 1.0 - time * time).abs() < 1e-13
            );
        }
        assert!((dot(&data[STAGES - 1], &DATA_TIMES.map(f64::exp)) - 1.0_f64.exp()).abs() < 1e-12);
    }

    #[test]
    fn the_tableau_meets_the_eight_conditions_of_fourth_order_and_is_l_stable() {
        for method in [Method::new(), Method::all_implicit()] {
            let Method { rows, times: c, .. } = method;
            let a = |vector: [f64; STAGES]| rows.map(|row| dot(&row, &vector));
            let c_times =
                |vector: [f64; STAGES]| std::array::from_fn(|stage| c[stage] * vector[stage]);
            let trees = [
                [1.0; STAGES],
                c,
                c_times(c),
                a(c),
                c_times(c_times(c)),
                c_times(a(c)),
                a(c_times(c)),
                a(a(c)),
            ];
            for (tree, density) in trees.iter().zip([1.0, 2.0, 3.0, 6.0, 4.0, 8.0, 12.0, 24.0]) {
                assert!((dot(&rows[STAGES - 1], tree) * density - 1.0).abs() < 1e-14, "{density}");
            }
            // One step of u′ = λu with λ Δt = -1e8.
            let mut stages = [1.0; STAGES];
            for stage in 1..STAGES {
                let known = 1.0 - 1e8 * dot(&rows[stage][..stage], &stages);
                stages[stage] = known / (1.0 + 1e8 * method.gamma());
            }
            assert!(stages[STAGES - 1].abs() < 1e-6);
        }
    }

    #[test]
    fn guesses_from_two_stages_are_exact_for_a_parabola() {
        let Method { times, guesses, .. } = Method::new();
        let slopes = times.map(|t| 3.0 - 4.0 * t);
        for (t, weights) in times.into_iter().zip(guesses).skip(3) {
            assert!((dot(&weights, &slopes) - t * (3.0 - 2.0 * t)).abs() < 1e-12);
        }
    }

    #[test]
    fn a_step_integrates_boundary_data_exactly_up_to_degree_seven() {
        let Method { rows, data, .. } = Method::new();
        for power in 0..8 {
            let stages = data.map(|weights| dot(&weights, &DATA_TIMES.map(|t| t.powi(power))));
            assert!((dot(&rows[STAGES - 1], &stages) * f64::from(power + 1) - 1.0).abs() < 1e-13);
        }
    }
}
