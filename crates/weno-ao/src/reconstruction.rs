use crate::kernel::{Fifth, Kernel, MODES, Seventh, basis, bubble};
use crate::lane::Scalar;
use crate::slices::{Coefficients, Faces, Values, run};
use crate::{Order, Polynomial, Polynomials, Real};

/// In bytes.
const CACHE_LINE: usize = 64;

/// A slice of the wrong length.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{argument}` has {found} entries where {expected} are needed")]
pub struct Error {
    argument: &'static str,
    found: usize,
    expected: usize,
}

#[inline]
fn expect_length(argument: &'static str, found: usize, expected: usize) -> Result<(), Error> {
    if found == expected { Ok(()) } else { Err(Error { argument, found, expected }) }
}

/// A WENO-AO reconstruction on a uniform grid.
///
/// The slice methods take `averages` with [`Order::radius`] ghost cells at each end, and give
/// results for the cells between those.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Weno<T> {
    order: Order,
    scale: T,
}

impl<T: Real> Weno<T> {
    /// A reconstruction that judges each stencil by its own differences alone.
    pub fn new(order: Order) -> Self {
        Self { order, scale: T::zero() }
    }

    /// Treats variation below a millionth of `scale` as smooth.
    ///
    /// Give the range of the whole solution. Flat extrema and faint tails then keep the full
    /// order, and the result still scales with the data.
    #[must_use]
    pub fn with_scale(self, scale: T) -> Self {
        Self { scale: scale.abs(), ..self }
    }

    /// The order.
    #[inline]
    pub fn order(&self) -> Order {
        self.order
    }

    /// The scale, which is 0 unless [`Weno::with_scale`] gave one.
    #[inline]
    pub fn scale(&self) -> T {
        self.scale
    }

    /// The polynomial in the middle cell of one stencil of [`Order::width`] averages.
    #[inline]
    pub fn cell(&self, stencil: &[T]) -> Result<Polynomial<T>, Error> {
        expect_length("stencil", stencil.len(), self.order.width())?;
        let average = |index: usize| Scalar(stencil[index]);
        let modes = match self.order {
            Order::Ao53 => Fifth::modes(std::array::from_fn(average), Scalar(self.scale)),
            Order::Ao753 => Seventh::modes(std::array::from_fn(average), Scalar(self.scale)),
        };
        let bubble = bubble(modes, self.order.width() - 1).map(|coefficient| coefficient.0);
        Ok(Polynomial { average: stencil[self.order.radius()], bubble })
    }

    /// The polynomial in every cell.
    pub fn reconstruct(&self, averages: &[T], out: &mut Polynomials<T>) -> Result<(), Error> {
        let cells = self.inner_cells(averages)?;
        (out.cells, out.degree) = (cells, self.order.width() - 1);
        let line = (CACHE_LINE / size_of::<T>()).max(1);
        out.stride = cells.next_multiple_of(line);
        let length = out.stride * self.order.width() + line;
        if out.rows.len() < length {
            out.rows.resize(length, T::zero());
        }
        out.start = out.rows.as_ptr().align_offset(CACHE_LINE).min(line);
        let sink = Coefficients { stride: out.stride, rows: &mut out.rows[out.start..] };
        run(self.order, self.scale, cells, |offset| &averages[offset..], sink);
        Ok(())
    }

    /// The value just inside the lower and the upper face of every cell.
    pub fn faces(&self, averages: &[T], lower: &mut [T], upper: &mut [T]) -> Result<(), Error> {
        let cells = self.inner_cells(averages)?;
        expect_length("lower", lower.len(), cells)?;
        expect_length("upper", upper.len(), cells)?;
        run(self.order, self.scale, cells, |offset| &averages[offset..], Faces { lower, upper });
        Ok(())
    }

    /// The values at `points` (between -1/2 and 1/2) in every cell: all the cells for the first
    /// point, then all for the second, and so on.
    pub fn values(&self, averages: &[T], points: &[T], out: &mut [T]) -> Result<(), Error> {
        let cells = self.inner_cells(averages)?;
        self.fill_values(cells, |offset| &averages[offset..], points, out)
    }

    /// As [`Weno::values`], but across [`Order::width`] rows of equal length, for the cells of the
    /// middle one. This serves the strided axes of an array without a transpose.
    pub fn values_across(&self, rows: &[&[T]], points: &[T], out: &mut [T]) -> Result<(), Error> {
        expect_length("rows", rows.len(), self.order.width())?;
        let cells = rows[0].len();
        rows.iter().try_for_each(|row| expect_length("a row", row.len(), cells))?;
        self.fill_values(cells, |offset| rows[offset], points, out)
    }

    fn fill_values<'a>(
        &self,
        cells: usize,
        stencil: impl Fn(usize) -> &'a [T],
        points: &[T],
        out: &mut [T],
    ) -> Result<(), Error>
    where
        T: 'a,
    {
        const BATCH: usize = 4;
        expect_length("out", out.len(), cells * points.len())?;
        for (points, rows) in points.chunks(BATCH).zip(out.chunks_mut(BATCH * cells.max(1))) {
            let mut bases = [[T::zero(); MODES]; BATCH];
            for (entry, point) in bases.iter_mut().zip(points) {
                *entry = basis(point.to_f64().unwrap_or(f64::NAN)).map(T::of);
            }
            let sink = Values { cells, bases: &bases[..points.len()], rows };
            run(self.order, self.scale, cells, &stencil, sink);
        }
        Ok(())
    }

    #[inline]
    fn inner_cells(&self, averages: &[T]) -> Result<usize, Error> {
        let (found, expected) = (averages.len(), self.order.width());
        if found < expected {
            return Err(Error { argument: "averages", found, expected });
        }
        Ok(found + 1 - expected)
    }
}
