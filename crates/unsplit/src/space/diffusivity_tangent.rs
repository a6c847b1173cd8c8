//! What a diffusivity that depends on u adds to the derivative of the fluxes that hold it at its values on the faces.
//!
//! Between two cells the flux is about the drop in Kirchhoff's potential, the integral of D over u. Its
//! derivatives are D in each cell, which gives Newton's method.

use lanes::AxisLayout;

/// The derivatives on the inner faces of one axis, as conductances.
#[derive(Debug)]
pub(super) struct DiffusivityTangent {
    along: AxisLayout,
    /// The derivatives of the whole flux in the cell below and, negated, in the cell above.
    pub(super) whole: [Vec<f64>; 2],
    /// The same, less what the fourth-order flux has of them.
    added: [Vec<f64>; 2],
}

impl DiffusivityTangent {
    /// That about `u`. `conductances` are those that the faces are held at, and `conductances_at`
    /// gives them for other states there. The faces that are `left_alone` get nothing added.
    pub(super) fn new(
        (along, u): (AxisLayout, &[f64]),
        conductances: &[f64],
        conductances_at: impl Fn(&[f64]) -> Vec<f64>,
        left_alone: impl Iterator<Item = usize>,
    ) -> Self {
        let mut whole = [&shifted(along, u), u].map(&conductances_at);
        for face in left_alone.chain(along.lines().filter(|_| !along.is_periodic)) {
            (whole[0][face], whole[1][face]) = (conductances[face], conductances[face]);
        }
        let added = whole.each_ref().map(|whole| {
            whole.iter().zip(conductances).map(|(whole, held)| whole - held).collect()
        });
        Self { along, whole, added }
    }

    /// The flux through `face` for the change `u`.
    #[inline]
    fn flux(&self, [face, below]: [usize; 2], u: &[f64]) -> f64 {
        self.added[0][face] * u[below] - self.added[1][face] * u[face]
    }

    /// Adds to `out` that of each face from `start` on. The seam of a ring is left out.
    pub(super) fn add_fluxes(&self, u: &[f64], start: usize, out: &mut [f64]) {
        let AxisLayout { stride, cells, is_periodic, .. } = self.along;
        for (face, out) in (start..).zip(out).filter(|(face, _)| *face >= stride) {
            if !(is_periodic && face % (stride * cells) < stride) {
                *out += self.flux([face, face - stride], u);
            }
        }
    }

    /// Each face of the seam of a ring, and its flux.
    pub(super) fn seam_fluxes(&self, u: &[f64]) -> impl Iterator<Item = (usize, f64)> {
        self.along.lines().map(move |face| (face, self.flux([face, face + self.along.length()], u)))
    }
}

/// For each face, the value of the cell below it. The first of a line gets the last.
fn shifted(along: AxisLayout, u: &[f64]) -> Vec<f64> {
    let mut below = u.to_vec();
    below[along.stride..].copy_from_slice(&u[..u.len() - along.stride]);
    along.lines().for_each(|first| below[first] = u[first + along.length()]);
    below
}
