use crate::Real;
use crate::kernel::MODES;

/// The reconstruction in one cell, in a coordinate x that runs from -1/2 to 1/2 across it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Polynomial<T> {
    pub(crate) average: T,
    /// The coefficients of q; see [`Polynomials::bubble`].
    pub(crate) bubble: [T; MODES],
}

impl<T: Real> Polynomial<T> {
    /// The cell's average, which the polynomial keeps exactly.
    pub fn average(&self) -> T {
        self.average
    }

    /// The value at `x`.
    pub fn value(&self, x: T) -> T {
        let [q, slope, _] = self.bubble_at(x);
        self.average + (T::of(2.0) * x * q + vanishing(x) * slope)
    }

    /// The derivative at `x`. Divide by the cell's width for the physical one.
    pub fn derivative(&self, x: T) -> T {
        let [q, slope, curvature] = self.bubble_at(x);
        T::of(2.0) * q + T::of(4.0) * x * slope + vanishing(x) * curvature
    }

    /// The integral from `from` to `to`. Multiply by the cell's width for the physical one.
    pub fn integral(&self, from: T, to: T) -> T {
        let excess = |x| vanishing(x) * self.bubble_at(x)[0];
        self.average * (to - from) + (excess(to) - excess(from))
    }

    /// q and its first two derivatives, by Horner's rule.
    fn bubble_at(&self, x: T) -> [T; 3] {
        self.bubble.iter().rev().fold([T::zero(); 3], |[q, slope, curvature], &coefficient| {
            [q * x + coefficient, slope * x + q, curvature * x + slope + slope]
        })
    }
}

fn vanishing<T: Real>(x: T) -> T {
    (x - T::of(0.5)) * (x + T::of(0.5))
}

/// The reconstructions in a row of cells, stored coefficient by coefficient.
///
/// [`Weno::reconstruct`](crate::Weno::reconstruct) fills it and reuses its memory.
#[derive(Clone, Debug, Default)]
pub struct Polynomials<T> {
    pub(crate) cells: usize,
    pub(crate) degree: usize,
    /// The averages, then one row for each coefficient of q.
    pub(crate) rows: Vec<T>,
    /// Where the first row starts, and the distance between two. Each starts on a cache line.
    pub(crate) start: usize,
    pub(crate) stride: usize,
}

impl<T: Real> Polynomials<T> {
    /// The number of cells.
    #[inline]
    pub fn len(&self) -> usize {
        self.cells
    }

    /// Whether there are no cells.
    pub fn is_empty(&self) -> bool {
        self.cells == 0
    }

    /// The degree of the polynomials.
    #[inline]
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// The polynomial of one cell, if there is such a cell.
    #[inline]
    pub fn get(&self, cell: usize) -> Option<Polynomial<T>> {
        let average = *self.averages().get(cell)?;
        let coefficient = |power| self.bubble(power).get(cell).copied().unwrap_or(T::zero());
        Some(Polynomial { average, bubble: std::array::from_fn(coefficient) })
    }

    /// The average of each cell.
    #[inline]
    pub fn averages(&self) -> &[T] {
        &self.rows[self.start..][..self.cells]
    }

    /// For writing vectorised kernels: each cell's coefficient of x^`power` in the polynomial q
    /// for which the integral from -1/2 to x is average × (x + 1/2) + (x² - 1/4) q(x).
    ///
    /// It is empty unless `power` is less than the degree.
    #[inline]
    pub fn bubble(&self, power: usize) -> &[T] {
        if power < self.degree {
            &self.rows[self.start + (power + 1) * self.stride..][..self.cells]
        } else {
            &[]
        }
    }
}
