//! Between a grid and the next coarser one, whose cells are pairs along some axes.

use lanes::is_worth_threads;
use rayon::prelude::*;

/// The shapes of the two, padded with 1 in front to three axes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Transfer {
    pub(crate) fine: [usize; 3],
    pub(crate) coarse: [usize; 3],
}

impl Transfer {
    /// 2 along an axis that is coarsened, and otherwise 1.
    fn ratios(&self) -> [usize; 3] {
        [0, 1, 2].map(|axis| self.fine[axis].div_ceil(self.coarse[axis]))
    }

    pub(crate) fn restrict(&self, fine: &[f64], coarse: &mut [f64]) {
        let ([nx, ny, nz], [rx, ry, rz]) = (self.fine, self.ratios());
        for_rows(coarse, self.coarse, fine.len(), |i, j, out| {
            out.fill(0.0);
            for (i, j) in (i * rx..nx.min(i * rx + rx))
                .flat_map(|i| (j * ry..ny.min(j * ry + ry)).map(move |j| (i, j)))
            {
                let row = &fine[(i * ny + j) * nz..][..nz];
                if rz == 1 {
                    out.iter_mut().zip(row).for_each(|(sum, value)| *sum += value);
                } else {
                    let (pairs, odd) = row.as_chunks::<2>();
                    out.iter_mut().zip(pairs).for_each(|(sum, [a, b])| *sum += a + b);
                    out[pairs.len()..].iter_mut().zip(odd).for_each(|(sum, value)| *sum += value);
                }
            }
        });
    }

    /// Each fine cell is a quarter of the way from its own coarse cell to the nearer neighbour.
    pub(crate) fn prolong(&self, coarse: &[f64], fine: &mut [f64]) {
        let ([_, ny, nz], ratios, cells) = (self.coarse, self.ratios(), fine.len());
        let parents = |axis: usize, index: usize| {
            if ratios[axis] == 1 || (index + 1 == self.fine[axis] && index.is_multiple_of(2)) {
                return [index / ratios[axis]; 2];
            }
            [index / 2, ((index + 2 * (index % 2)).max(1) - 1).min(2 * self.coarse[axis] - 1) / 2]
        };
        for_rows(fine, self.fine, cells, |i, j, out| {
            let ([i, near_i], [j, near_j]) = (parents(0, i), parents(1, j));
            let [own, a, b] =
                [(i, j), (near_i, j), (i, near_j)].map(|(i, j)| &coarse[(i * ny + j) * nz..][..nz]);
            let across = |k: usize| 0.5 * own[k] + 0.25 * (a[k] + b[k]);
            if ratios[2] == 1 {
                return out[..nz].iter_mut().enumerate().for_each(|(k, out)| *out = across(k));
            }
            let last = out.len() - 1;
            (out[0], out[last]) = (across(0), across(nz - 1));
            // Each pair lies about the face between two coarse cells.
            let pairs = &mut out[1..].as_chunks_mut::<2>().0[..nz - 1];
            for (k, pair) in pairs.iter_mut().enumerate() {
                let quarter = 0.25 * (own[k + 1] - own[k]);
                *pair = [across(k) + quarter, across(k + 1) - quarter];
            }
        });
    }
}

/// Calls `fill` with the first two indices and the contents of each row of `out`.
fn for_rows(
    out: &mut [f64],
    [_, ny, nz]: [usize; 3],
    work: usize,
    fill: impl Fn(usize, usize, &mut [f64]) + Sync,
) {
    if is_worth_threads(work) {
        let rows = out.par_chunks_mut(nz).with_min_len(1 + 4096 / nz).enumerate();
        return rows.for_each(|(row, out)| fill(row / ny, row % ny, out));
    }
    for (i, plane) in out.chunks_exact_mut(ny * nz).enumerate() {
        plane.chunks_exact_mut(nz).enumerate().for_each(|(j, out)| fill(i, j, out));
    }
}
