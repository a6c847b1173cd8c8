//! Ghost cells: what a line of averages is taken to be past its ends.

/// How a line goes on past one of its ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Extension {
    /// The line starts again from its other end.
    Periodic,
    /// Zeros.
    Zero,
    /// The last average, repeated.
    Constant,
    /// The three cells of [`extrapolate`], and then the third repeated.
    Extrapolated,
}

/// Three ghost cells, going outward, from the four cells nearest an end, going inward.
///
/// Smooth data continue as a cubic: a quartic makes upwind schemes unstable at an inlet. Near a
/// jump they continue as a constant. Jumps far below `scale`, the solution's range, count as smooth.
#[inline]
pub fn extrapolate([a, b, c, d]: [f64; 4], scale: f64) -> [f64; 3] {
    let (first, middle, last) = (a - b, b - c, c - d);
    let second = first - middle;
    let third = second - (middle - last);
    let variation = first.abs().max(middle.abs()).max(last.abs()) + 1e-4 * scale;
    let roughness = third.abs() / variation.max(f64::MIN_POSITIVE);
    let trust = ((0.6 - roughness) / 0.35).clamp(0.0, 1.0);
    [
        a + trust * (first + second + third),
        a + trust * (2.0 * first + 3.0 * second + 4.0 * third),
        a + trust * (3.0 * first + 6.0 * second + 10.0 * third),
    ]
}

/// Fills `out` with the cells from number `first` on, of a line that goes on as `ends` say.
///
/// A line with fewer than four cells cannot be extrapolated and continues as a constant; an empty
/// one gives zeros. `scale` is that of [`extrapolate`].
#[inline]
pub fn extend(line: &[f64], ends: [Extension; 2], scale: f64, first: isize, out: &mut [f64]) {
    let cells = line.len() as isize;
    if line.is_empty() {
        return out.fill(0.0);
    }
    let below = (-first).clamp(0, out.len() as isize);
    let inside = (cells - first - below).clamp(0, out.len() as isize - below);
    let (lower, rest) = out.split_at_mut(below as usize);
    let (middle, upper) = rest.split_at_mut(inside as usize);
    middle.copy_from_slice(&line[first.clamp(0, cells) as usize..][..middle.len()]);

    for (side, out, first) in [(0, lower, first), (1, upper, first + below + inside)] {
        let inward = |depth: usize| line[if side == 0 { depth } else { line.len() - 1 - depth }];
        match ends[side] {
            _ if out.is_empty() => {}
            Extension::Periodic => wrap(line, first, out),
            Extension::Zero => out.fill(0.0),
            Extension::Extrapolated if cells >= 4 => {
                let ghosts = extrapolate(std::array::from_fn(inward), scale);
                for (out, cell) in out.iter_mut().zip(first..) {
                    let distance = if side == 0 { -1 - cell } else { cell - cells };
                    *out = ghosts[distance.min(2) as usize];
                }
            }
            Extension::Constant | Extension::Extrapolated => out.fill(inward(0)),
        }
    }
}

#[inline]
fn wrap(line: &[f64], first: isize, mut out: &mut [f64]) {
    let mut start = first.rem_euclid(line.len() as isize) as usize;
    while !out.is_empty() {
        let (run, rest) = out.split_at_mut(out.len().min(line.len() - start));
        run.copy_from_slice(&line[start..start + run.len()]);
        (out, start) = (rest, 0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn extended<const N: usize>(line: &[f64], ends: [Extension; 2], first: isize) -> [f64; N] {
        let mut out = [f64::NAN; N];
        extend(line, ends, 0.0, first, &mut out);
        out
    }

    #[test]
    fn each_end_follows_its_own_rule() {
        let (ring, mixed) = ([Extension::Periodic; 2], [Extension::Zero, Extension::Constant]);
        assert_eq!(extended(&[1.0, 2.0], ring, -3), [2.0, 1.0, 2.0, 1.0, 2.0, 1.0, 2.0, 1.0]);
        assert_eq!(extended(&[1.0, 2.0, 3.0], ring, 1000), [2.0, 3.0, 1.0]);
        assert_eq!(extended(&[1.0, 2.0], mixed, -1), [0.0, 1.0, 2.0, 2.0]);
        assert_eq!(extended(&[1.0, 2.0], mixed, -9), [0.0, 0.0]);
    }

    #[test]
    fn cubics_are_extrapolated_and_jumps_are_not() {
        let ends = [Extension::Extrapolated; 2];
        let cubic: [f64; 11] = std::array::from_fn(|cell| (cell as f64 + 10.0).powi(3));
        assert_eq!(extended(&cubic[3..8], ends, -3), cubic);
        assert_eq!(extended(&[1.0, 0.0, 0.0, 0.0], ends, -2), [1.0, 1.0, 1.0]);
    }
}
