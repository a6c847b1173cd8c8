//! The mean of a diffusivity between two values of u, by Gander and Gautschi's adaptive Lobatto rule.
//!
//! The rule reads both ends, so it sees a D that is all at one end, as in dry soil.

/// The points of the rule on [0, 1], and their weights in the four-point rule and in its Kronrod extension.
const POINTS: [f64; 7] = [
    0.0,
    0.091_751_709_536_136_98,
    0.276_393_202_250_021,
    0.5,
    0.723_606_797_749_979,
    0.908_248_290_463_863,
    1.0,
];
const COARSE: [f64; 7] = [1.0 / 12.0, 0.0, 5.0 / 12.0, 0.0, 5.0 / 12.0, 0.0, 1.0 / 12.0];
const FINE: [f64; 7] = [
    11.0 / 420.0,
    36.0 / 245.0,
    125.0 / 588.0,
    8.0 / 35.0,
    125.0 / 588.0,
    36.0 / 245.0,
    11.0 / 420.0,
];

/// A piece is cut up if the two rules differ by this part of the whole integral. The finer one is far nearer than
/// that unless D jumps, and Newton's method does not notice so little.
const TOLERANCE: f64 = 1e-5;

/// Enough cuts for a D that is infinite at an end, as 1/√u is.
const MOST_CUTS: usize = 12;

/// For each of some `stretches` of u: the function at its start, its mean, and the function at its end. An infinite
/// value counts as 0. `function` fills its last argument, for the numbers of some stretches and a state in each.
/// It is known to jump just above each of `jumps`, which ascend.
pub(super) fn mean_values(
    (stretches, jumps): (&[[f64; 2]], &[f64]),
    mut function: impl FnMut(&[usize], &[f64], &mut [f64]),
) -> Vec<[f64; 3]> {
    let mut found = vec![[0.0; 3]; stretches.len()];
    // Each piece has its stretch, its own ends, and its share of the stretch.
    let mut pieces: Vec<(usize, [f64; 2], f64)> = Vec::with_capacity(stretches.len());
    for (entry, &[from, to]) in stretches.iter().enumerate() {
        let (mut low, high) = (from.min(to), from.max(to));
        let share =
            |low: f64, high: f64| if from == to { 1.0 } else { (high - low) / (to - from).abs() };
        for &jump in jumps.iter().filter(|&&jump| from.min(to) <= jump && jump < high) {
            pieces.push((entry, [low, jump], share(low, jump.next_up())));
            low = jump.next_up();
        }
        pieces.push((entry, [low, high], share(low, high)));
    }
    let (mut entries, mut states, mut values, mut sizes) =
        (Vec::new(), Vec::new(), Vec::new(), vec![0.0; found.len()]);
    let between =
        |[from, to]: [f64; 2], part: f64| if part < 1.0 { from + part * (to - from) } else { to };
    for cuts in 0..=MOST_CUTS {
        entries.clear();
        states.clear();
        for &(entry, ends, _) in &pieces {
            entries.extend([entry; POINTS.len()]);
            states.extend(POINTS.map(|point| between(ends, point)));
        }
        function(&entries, &states, lanes::sized(&mut values, states.len()));
        values.iter_mut().filter(|value| value.is_infinite()).for_each(|value| *value = 0.0);
        let mut finer = Vec::new();
        for (&(entry, ends, share), values) in pieces.iter().zip(values.as_chunks::<7>().0) {
            let rule = |weights: [f64; 7]| {
                share * (0..7).map(|point| weights[point] * values[point]).sum::<f64>()
            };
            let (coarse, fine) = (rule(COARSE), rule(FINE));
            if cuts == 0 {
                sizes[entry] += fine;
                for (slot, u) in [(0, stretches[entry][0]), (2, stretches[entry][1])] {
                    found[entry][slot] = if u == ends[0] {
                        values[0]
                    } else if u == ends[1] {
                        values[6]
                    } else {
                        found[entry][slot]
                    };
                }
            }
            if (fine - coarse).abs() > TOLERANCE * sizes[entry] && cuts < MOST_CUTS {
                let cut = |&[from, to]: &[f64; 2]| {
                    (entry, [between(ends, from), between(ends, to)], share * (to - from))
                };
                finer.extend(POINTS.array_windows().map(cut));
            } else {
                found[entry][1] += fine;
            }
        }
        pieces = finer;
        if pieces.is_empty() {
            break;
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steep_jumping_and_infinite_diffusivities_have_their_true_means() {
        type Case = (fn(f64) -> f64, f64);
        let cases: [Case; 4] = [
            (|u| 3.0 * u * u, 1.0),
            (|u| (-200.0 * u).exp(), 0.005),
            (|u| f64::from(u > 0.37), 0.63),
            (|u| 1.0 / u.sqrt(), 2.0),
        ];
        let found = mean_values((&[[0.0, 1.0]; 4], &[0.2]), |entries, states, out| {
            (0..out.len()).for_each(|point| out[point] = cases[entries[point]].0(states[point]))
        });
        for ([_, mean, _], (_, exact)) in found.iter().zip(cases) {
            assert!((mean / exact - 1.0).abs() < 3e-5, "{mean} for {exact}");
        }
        assert_eq!([found[0][0], found[0][2]], [0.0, 3.0]);
    }
}
