//! Algorithm 1: from averages on the grid to masses between the feet.
//!
//! A foot is kept as a cell and a part of that cell, and no sum runs along the line, so neither a
//! long line nor a large displacement loses digits.

use fearless_simd::{Level, Simd, dispatch};
use lanes::Aligned;
use mesh::{Extension, extend};
use weno_ao::{Polynomials, Weno};

use crate::error::Error;
use crate::integrals::{Cells, Feet};

/// Past this many cells a displacement has no fractional part left.
const FARTHEST: f64 = 1e15;

/// Cells reconstructed beyond the outermost feet, which let the vector kernels run to the ends.
const MARGIN: isize = 2;

/// How far the nodes of a line travel, in cell widths. Node j has its foot at j less this.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Displacement<'a> {
    /// All alike.
    Uniform(f64),
    /// One value for each node. On a periodic line the last must equal the first.
    PerNode(&'a [f64]),
}

/// The conservative remap, with the memory that it reuses from call to call.
#[derive(Clone, Debug, Default)]
pub struct Remap {
    extended: Aligned,
    polynomials: Polynomials<f64>,
    feet: Feet,
    uniform_shift: Option<f64>,
}

impl Remap {
    /// Fills `out` with the mass of `line` between each pair of neighbouring feet.
    pub fn masses(
        &mut self,
        weno: Weno<f64>,
        line: &[f64],
        ends: [Extension; 2],
        displacement: Displacement<'_>,
        out: &mut [f64],
    ) -> Result<(), Error> {
        let cells = line.len();
        if cells == 0 || out.len() != cells {
            return Err(Error::Length);
        }
        let (first, last) = match displacement {
            Displacement::Uniform(distance) if distance.abs() < FARTHEST => {
                let shift = (-distance).floor();
                self.uniform_shift = Some(shift);
                (shift as isize, shift as isize + cells as isize)
            }
            Displacement::Uniform(_) => return Err(Error::TooFar { node: 0 }),
            Displacement::PerNode(distances) => self.locate_feet(distances, cells, ends)?,
        };
        let radius = weno.order().radius();
        self.extended.sized((last + 1 - first) as usize + 2 * radius);
        extend(line, ends, weno.scale(), first - radius as isize, &mut self.extended);
        weno.reconstruct(&self.extended, &mut self.polynomials).map_err(|_| Error::Length)?;
        self.feet.partial.sized(cells + 1);
        match self.polynomials.degree() {
            4 => {
                dispatch!(Level::new(), simd => self.integrate::<_, 4>(simd, first, displacement, out))
            }
            _ => {
                dispatch!(Level::new(), simd => self.integrate::<_, 6>(simd, first, displacement, out))
            }
        }
        Ok(())
    }

    /// The mass that the latest call of [`Remap::masses`], on this `line`, carried up through
    /// `node`; `None` if it had no such node. Ghost cells count as in `ends`.
    pub fn carried(&self, line: &[f64], ends: [Extension; 2], node: usize) -> Option<f64> {
        let partial = self.feet.partial.get(node)?;
        let shift = self.uniform_shift.or_else(|| self.feet.shifts.get(node).copied())? as isize;
        let (mut from, mut to) = (node as isize + shift.min(0), node as isize + shift.max(0));
        if ends[0] == Extension::Zero {
            from = from.max(0);
        }
        if ends[1] == Extension::Zero {
            to = to.min(line.len() as isize);
        }
        let mut block = [0.0; 32];
        let mut whole = 0.0;
        for start in (from..to).step_by(block.len()) {
            let block = &mut block[..(to - start).min(32) as usize];
            extend(line, ends, 0.0, start, block);
            whole += block.iter().sum::<f64>();
        }
        Some(if shift < 0 { whole } else { -whole } - partial)
    }

    /// Checks the feet and finds the first and last cell to reconstruct.
    fn locate_feet(
        &mut self,
        distances: &[f64],
        cells: usize,
        ends: [Extension; 2],
    ) -> Result<(isize, isize), Error> {
        if distances.len() != cells + 1 {
            return Err(Error::Length);
        }
        self.uniform_shift = None;
        let Feet { offsets, shifts, averages: [own, next], .. } = &mut self.feet;
        for each in [offsets, shifts, own, next] {
            each.sized(cells + 1);
        }
        // There is no mass past a zero end, so feet are clamped there to keep the ghost region short.
        let lowest = if ends[0] == Extension::Zero { -1.0 } else { f64::NEG_INFINITY };
        let highest = if ends[1] == Extension::Zero { cells as f64 + 1.0 } else { f64::INFINITY };
        let is_ordered = |pair: (&f64, &f64)| pair.1 - pair.0 < 1.0;
        let pairs = || distances.iter().zip(&distances[1..]);
        let all_ordered = dispatch!(Level::new(), _ => {
            for ((offset, distance), node) in self.feet.offsets.iter_mut().zip(distances).zip(0_u32..) {
                let (least, most) = (lowest - f64::from(node), highest - f64::from(node));
                let raised = if -distance < least { least } else { -distance };
                *offset = if raised > most { most } else { raised };
            }
            pairs().fold(true, |all, pair| all & is_ordered(pair))
        });
        let (first, last) =
            (self.feet.offsets[0].floor(), cells as f64 + self.feet.offsets[cells].floor());
        let is_near = first.abs() < FARTHEST && last - first < 1e3 * cells as f64;
        if all_ordered && is_near {
            return Ok((first as isize - MARGIN, last as isize + MARGIN));
        }
        let lost = distances.iter().position(|distance| !distance.is_finite());
        Err(match (lost, pairs().position(|pair| !is_ordered(pair))) {
            (None, Some(cell)) => Error::Crossed { cell },
            (node, _) => Error::TooFar { node: node.unwrap_or_default() },
        })
    }

    #[inline(always)]
    fn integrate<S: Simd, const DEGREE: usize>(
        &mut self,
        simd: S,
        first: isize,
        displacement: Displacement<'_>,
        out: &mut [f64],
    ) {
        let cells = Cells::<DEGREE>::new(&self.polynomials, first);
        if let Displacement::Uniform(distance) = displacement {
            cells.shift(simd, -distance - first as f64, &mut self.feet.partial, out);
        } else {
            cells.partials(simd, &mut self.feet);
            cells.masses(simd, &self.feet, out);
        }
    }
}
