//! From values at the centres of cells or faces to averages over them: v + δ²v/24 along each axis.

/// The second differences along one axis, of a list of cells or faces.
#[derive(Debug)]
struct Differences {
    stride: usize,
    /// Whether each entry's neighbours are a stride before it and a stride after.
    is_regular: Vec<bool>,
    /// Every other entry that has a difference, and the row that makes it.
    listed: Vec<(usize, Row)>,
}

/// Some entries in a row, and the weights of δ²/24 on them.
pub(super) type Row = ([usize; 4], &'static [f64; 4]);

/// The weights for three in a row, and at the end of a row of four. There the cubic keeps the fourth order.
const OF_THREE: [f64; 4] = [1.0 / 24.0, -2.0 / 24.0, 1.0 / 24.0, 0.0];
const AT_END: [f64; 4] = [2.0 / 24.0, -5.0 / 24.0, 4.0 / 24.0, -1.0 / 24.0];

/// The second differences along all the axes that the cells or faces extend on.
#[derive(Debug, Default)]
pub(super) struct Averaging(Vec<Differences>);

impl Averaging {
    /// Adds an axis, on which `neighbour` gives the entry before (-1) or after (1) one of `count`, if they are joined.
    pub(super) fn add_axis(
        &mut self,
        (count, stride): (usize, usize),
        neighbour: impl Fn(usize, isize) -> Option<usize>,
    ) {
        let mut axis = Differences { stride, is_regular: vec![false; count], listed: Vec::new() };
        for entry in 0..count {
            let one_sided = |next: usize, step: isize| {
                let far = neighbour(next, step)?;
                let last = neighbour(far, step);
                Some((
                    [entry, next, far, last.unwrap_or(far)],
                    if last.is_some() { &AT_END } else { &OF_THREE },
                ))
            };
            let row = match [-1, 1].map(|step| neighbour(entry, step)) {
                [Some(before), Some(after)]
                    if before + stride == entry && entry + stride == after =>
                {
                    axis.is_regular[entry] = true;
                    None
                }
                [Some(before), Some(after)] => Some(([before, entry, after, after], &OF_THREE)),
                [None, Some(next)] => one_sided(next, 1),
                [Some(next), None] => one_sided(next, -1),
                [None, None] => None,
            };
            axis.listed.extend(row.map(|row| (entry, row)));
        }
        self.0.push(axis);
    }

    /// Whether an average is just the value at the centre, as on the faces of a line.
    pub(super) fn is_trivial(&self) -> bool {
        self.0.is_empty()
    }

    /// Calls `visit` with each entry, and the row whose second difference it takes, for every axis.
    #[inline]
    pub(super) fn for_each_row(&self, mut visit: impl FnMut(usize, Row)) {
        for Differences { stride, is_regular, listed } in &self.0 {
            for (entry, _) in is_regular.iter().enumerate().filter(|(_, is)| **is) {
                visit(entry, ([entry - stride, entry, entry + stride, entry], &OF_THREE));
            }
            listed.iter().for_each(|&(entry, row)| visit(entry, row));
        }
    }

    /// Adds δ²`values`/24 to `out`, but for the entries that are `flat`. None is if that is empty.
    pub(super) fn add_curvature(&self, values: &[f64], flat: &[bool], out: &mut [f64]) {
        let curvature = |a: f64, b: f64, c: f64| ((a - b) + (c - b)) * (1.0 / 24.0);
        for &Differences { stride, ref is_regular, ref listed } in &self.0 {
            let count = is_regular.len().saturating_sub(2 * stride);
            if count > 0 {
                let [before, own, after] = [0, 1, 2].map(|step| &values[step * stride..][..count]);
                let (is_regular, out) =
                    (&is_regular[stride..][..count], &mut out[stride..][..count]);
                let (flat, is_masked) = match flat.get(stride..stride + count) {
                    Some(flat) => (flat, true),
                    None => (is_regular, false),
                };
                vectorised!(for entry in 0..count {
                    let change = curvature(before[entry], own[entry], after[entry]);
                    let counts = is_regular[entry] & !(is_masked & flat[entry]);
                    out[entry] += if counts { change } else { 0.0 };
                });
            }
            for &(entry, (row, weights)) in
                listed.iter().filter(|each| flat.get(each.0) != Some(&true))
            {
                out[entry] += row
                    .iter()
                    .zip(weights)
                    .map(|(&it, weight)| weight * (values[it] - values[entry]))
                    .sum::<f64>();
            }
        }
    }

    /// Adds to `out` the averages of a term with these `values` at the centres. Its weights are averages already, so
    /// the `excess` that their own curvature adds is taken off. That may be empty.
    pub(super) fn add_averages(
        &self,
        [values, excess]: [&[f64]; 2],
        flat: &[bool],
        out: &mut [f64],
    ) {
        lanes::add_scaled(out, 1.0, &values[..out.len()]);
        self.add_curvature(values, flat, out);
        for ((out, excess), is_flat) in out.iter_mut().zip(excess).zip(flat) {
            *out -= if *is_flat { 0.0 } else { *excess };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_parabola_has_its_true_averages_up_to_a_break_and_a_flat_entry_keeps_its_value() {
        let mut averaging = Averaging::default();
        let neighbour = |entry: usize, step: isize| {
            entry.checked_add_signed(step).filter(|&other| other < 9 && other / 5 == entry / 5)
        };
        averaging.add_axis((9, 1), neighbour);
        let values = [0.0, 1.0, 4.0, 9.0, 16.0, 100.0, 103.0, 112.0, 127.0];
        let (flat, mut averages) = (Vec::from_iter((0..9).map(|entry| entry == 2)), [0.0; 9]);
        averaging.add_averages([&values, &[]], &flat, &mut averages);
        let added = [1.0, 1.0, 0.0, 1.0, 1.0, 3.0, 3.0, 3.0, 3.0].map(|twelfths| twelfths / 12.0);
        assert!((0..9).all(|entry| (averages[entry] - values[entry] - added[entry]).abs() < 1e-13));
    }
}
