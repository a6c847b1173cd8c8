//! The averages around a cell on one axis: which of them to fit, and how far a value may go.

use std::ops::Range;

use crate::fit::WIDTH;

/// The most cells that a window holds on each side of its own.
pub(crate) const REACH: usize = WIDTH - 1;

/// The central stencil is the most accurate, so another must be this many times smoother to be used.
const SMOOTHER: f64 = 8.0;

/// Averages over an unbroken run of fluid cells.
pub(crate) struct Window {
    /// The index on the axis of the cell that is asked about.
    pub own: usize,
    cells: Range<usize>,
    values: [f64; 2 * REACH + 1],
}

impl Window {
    /// The window about the fluid cell `own` of `count`, whose averages are NaN where they are solid.
    #[inline]
    pub fn gather(own: usize, count: usize, average: impl Fn(usize) -> f64) -> Self {
        let mut window = Self { own, cells: own..own + 1, values: [average(own); 2 * REACH + 1] };
        let fluid = |cell: usize| Some((cell, average(cell))).filter(|(_, value)| !value.is_nan());
        for (cell, value) in (own.saturating_sub(REACH)..own).rev().map_while(fluid) {
            (window.cells.start, window.values[cell + REACH - own]) = (cell, value);
        }
        for (cell, value) in (own + 1..count.min(own + REACH + 1)).map_while(fluid) {
            (window.cells.end, window.values[cell + REACH - own]) = (cell + 1, value);
        }
        window
    }

    #[inline]
    pub fn at(&self, cell: usize) -> f64 {
        self.values[cell + REACH - self.own]
    }

    /// The five cells, or as many as there are, with the own cell nearest their middle.
    #[inline]
    fn central(&self) -> Range<usize> {
        let width = self.cells.len().min(WIDTH);
        let first = self.own.saturating_sub(WIDTH / 2);
        let first = first.clamp(self.cells.start, self.cells.end - width);
        first..first + width
    }

    /// The cells to fit. Every choice has the full order.
    #[inline]
    pub fn stencil(&self) -> Range<usize> {
        let central = self.central();
        if central.len() < WIDTH {
            return central;
        }
        // Third differences, since a fourth is blind to a jump halfway through the middle cell.
        let third = |cell: usize| {
            let [a, b, c, d] = [0, 1, 2, 3].map(|step| self.at(cell + step));
            ((d - a) - 3.0 * (c - b)).abs()
        };
        let roughness = |first: usize| third(first) + third(first + 1);
        let mut best = (roughness(central.start) / SMOOTHER, central.start);
        for first in self.cells.start..=self.cells.end - WIDTH {
            let found = roughness(first);
            if found < best.0 {
                best = (found, first);
            }
        }
        best.1..best.1 + WIDTH
    }

    /// The least and the greatest average of the own cell and those next to it.
    #[inline]
    pub fn neighbours(&self) -> [f64; 2] {
        let [below, own, above] = [REACH - 1, REACH, REACH + 1].map(|place| self.values[place]);
        [own.min(below).min(above), own.max(below).max(above)]
    }

    /// The least and the greatest value that the own cell may hold. `centres` are those of the axis.
    ///
    /// A smooth extremum is told from a jump or a kink by curvatures of one sign, as in Colella and
    /// Sekora's limiter. Five are asked, since three would pass a plateau under three cells wide.
    pub fn limits(&self, centres: &[f64]) -> [f64; 2] {
        let (cells, own) = (self.central(), self.own);
        let gap = |cell: usize| centres[cell + 1] - centres[cell];
        let slope = |cell: usize| (self.at(cell + 1) - self.at(cell)) / gap(cell);
        let bend =
            |cell: usize| 2.0 * (slope(cell + 1) - slope(cell)) / (gap(cell) + gap(cell + 1));
        let [mut least, mut greatest] = self.neighbours();
        if cells.len() < 2 {
            return [least, greatest];
        }
        let (first, last) = (cells.start, cells.end - 2);
        let reach = gap(own.min(last)).max(gap(own.saturating_sub(1).max(first)));
        let around = own.saturating_sub(3).max(self.cells.start).min(first)
            ..(own + 2).min(self.cells.end - 2).max(last);
        let bulge = around.map(bend).reduce(minmod).unwrap_or(0.0) * reach * reach;
        let mut allow =
            |excess: f64| *(if excess < 0.0 { &mut least } else { &mut greatest }) += excess;
        let is_at_side = own == first || own == last + 1;
        if is_at_side {
            // A trend may steepen toward the side, but a front that ends within three cells is none.
            let inward = |step: usize| if own == first { first + step } else { last - step };
            let trend =
                (0..3.min(cells.len() - 1)).map(|step| slope(inward(step)) * f64::from(1 << step));
            allow(trend.reduce(minmod).unwrap_or(0.0) * if own == first { -reach } else { reach });
            allow(2.0 * bulge);
        }
        if is_at_side || slope(first) * slope(last).signum() < 0.0 {
            allow(-bulge / 2.0);
        }
        [least, greatest]
    }
}

/// The smaller in size of two numbers of one sign, and otherwise 0.
fn minmod(a: f64, b: f64) -> f64 {
    a.min(b).max(0.0) + a.max(b).min(0.0)
}
