//! The polynomials that the reconstruction of a line is made of.

use weno_ao::Polynomials;

/// A polynomial over a part of a cell, or a constant beyond an end.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Piece {
    /// The node below it, or the end that it lies beyond.
    pub(crate) node: usize,
    /// The position at which the polynomial's own coordinate is 0.
    centre: f64,
    /// Those of its integral from the node, in rising powers.
    coefficients: [f64; 8],
}

impl Piece {
    pub(crate) fn constant(node: usize, value: f64) -> Self {
        Self { node, centre: node as f64, coefficients: [0.0, value, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0] }
    }

    /// The one with this `number` of `polynomials`, for the cell above `node`.
    #[inline]
    pub(crate) fn of(polynomials: &Polynomials<f64>, number: usize, node: usize) -> Self {
        let average = polynomials.averages()[number];
        let mut coefficients = [average / 2.0, average, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0];
        for power in 0..polynomials.degree() {
            let own = polynomials.bubble(power)[number];
            coefficients[power] -= own / 4.0;
            coefficients[power + 2] += own;
        }
        Self { node, centre: node as f64 + 0.5, coefficients }
    }

    /// The mass from its node up to `position`, and the value there.
    #[inline]
    pub(crate) fn at(&self, position: f64) -> [f64; 2] {
        let x = position - self.centre;
        let ([a, b, c, d, e, f, g, h], square) = (self.coefficients, x * x);
        // In pairs, whose products need not wait for each other.
        let mass =
            (a + b * x) + square * ((c + d * x) + square * ((e + f * x) + square * (g + h * x)));
        let high = (5.0 * f + 6.0 * g * x) + square * 7.0 * h;
        [mass, (b + 2.0 * c * x) + square * ((3.0 * d + 4.0 * e * x) + square * high)]
    }

    /// The same, moved by so many `cells`.
    pub(crate) fn moved(self, cells: f64) -> Self {
        Self { centre: self.centre + cells, ..self }
    }

    /// About the most by which its value bends away from a straight line.
    pub(crate) fn bend(&self) -> f64 {
        3.0 * self.coefficients[3].abs()
    }

    /// The same polynomial in the cell above `node`, with `mass` up to `position`.
    pub(crate) fn anchored(mut self, node: usize, position: f64, mass: f64) -> Self {
        self.coefficients[0] += mass - self.at(position)[0];
        Self { node, ..self }
    }
}

/// The polynomials of whole cells, read where the reconstruction left them.
pub(crate) struct WholeCells<'a> {
    averages: &'a [f64],
    /// The last two are empty at fifth order.
    bubble: [&'a [f64]; 6],
}

impl<'a> WholeCells<'a> {
    /// `polynomials` has one ghost cell before those of the line.
    #[inline(always)]
    pub(crate) fn new(polynomials: &'a Polynomials<f64>) -> Self {
        let averages = &polynomials.averages()[1..];
        let mut bubble = [&[][..]; 6];
        for (power, row) in bubble.iter_mut().enumerate() {
            if power < 4 || polynomials.degree() > 4 {
                *row = &polynomials.bubble(power)[1..][..averages.len()];
            }
        }
        Self { averages, bubble }
    }

    /// The mass in the lower `part` of `cell`, and the value there.
    #[inline(always)]
    pub(crate) fn at(&self, cell: usize, part: f64) -> [f64; 2] {
        let (x, average, own) =
            (part - 0.5, self.averages[cell], |power: usize| self.bubble[power][cell]);
        let (square, vanishing) = (x * x, part * (part - 1.0));
        let mut q = (own(0) + own(1) * x) + square * (own(2) + own(3) * x);
        let mut slope = own(1) + x * (2.0 * own(2) + 3.0 * own(3) * x);
        if !self.bubble[4].is_empty() {
            q += square * square * (own(4) + own(5) * x);
            slope += square * x * (4.0 * own(4) + 5.0 * own(5) * x);
        }
        [average * part + vanishing * q, average + (2.0 * x * q + vanishing * slope)]
    }

    /// Fills in each cell's value at its lower and its upper face, and about how much it varies.
    #[inline(always)]
    pub(crate) fn faces(&self, [lower, upper, variation]: [&mut [f64]; 3]) {
        let cells = lower.len();
        let (upper, variation, averages) =
            (&mut upper[..cells], &mut variation[..cells], &self.averages[..cells]);
        let row = |power: usize| &self.bubble[power][..cells];
        let [a, b, c, d] = [row(0), row(1), row(2), row(3)];
        // At fifth order any rows can stand for the last two.
        let (e, f, weight) =
            if self.bubble[4].is_empty() { (a, b, 0.0) } else { (row(4), row(5), 1.0 / 16.0) };
        for cell in 0..cells {
            let odd = a[cell] + c[cell] / 4.0 + weight * e[cell];
            let even = (b[cell] + d[cell] / 4.0 + weight * f[cell]) / 2.0;
            (lower[cell], upper[cell]) =
                (averages[cell] + (even - odd), averages[cell] + (even + odd));
            variation[cell] = 2.0 * odd.abs() + 3.0 * b[cell].abs();
        }
    }
}
