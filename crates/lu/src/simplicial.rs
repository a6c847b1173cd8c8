//! LU factors that stay as sparse as a band.

use faer::perm::PermRef;
use faer::sparse::linalg::lu::simplicial;
use faer::sparse::linalg::triangular_solve::{
    solve_unit_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, MatMut, Par};

use crate::{NoFactors, Scratch};

/// The right-hand sides that faer takes through the factors in one pass.
const SIDE_BY_SIDE: usize = 4;

/// Internal. faer's simplicial LU. Its only symbolic part is the order of the columns, which is given.
///
/// Once its buffers have grown, it allocates nothing until the matrices become smaller.
#[derive(Debug, Default)]
pub struct SimplicialLu {
    /// The matrix, in compressed columns.
    starts: Vec<usize>,
    rows: Vec<usize>,
    values: Vec<f64>,
    /// The unknown, and the equation, at each place of the elimination; and then their inverses.
    column_order: [Vec<usize>; 2],
    row_order: [Vec<usize>; 2],
    factors: simplicial::SimplicialLu<usize, f64>,
    scratch: Scratch,
}

impl SimplicialLu {
    /// Factors the matrix of these `columns`, each a list of rows and values. Values in the same row
    /// add up. `order` lists every column once, in the order of elimination.
    pub fn factor(
        &mut self,
        columns: impl Iterator<Item = impl Iterator<Item = (usize, f64)>>,
        order: impl Iterator<Item = usize>,
    ) -> Result<(), NoFactors> {
        self.starts.clear();
        self.rows.clear();
        self.values.clear();
        self.starts.push(0);
        for column in columns {
            column.filter(|&(_, value)| value != 0.0).for_each(|(row, value)| {
                self.rows.push(row);
                self.values.push(value);
            });
            self.starts.push(self.rows.len());
        }
        self.column_order[0].clear();
        self.column_order[0].extend(order);
        self.eliminate()
    }

    fn eliminate(&mut self) -> Result<(), NoFactors> {
        let ([unknowns, places], [equations, pivot_places]) =
            (&mut self.column_order, &mut self.row_order);
        let size = unknowns.len();
        // faer never shortens its lists of columns, and panics in a solve if they are too long.
        if size < equations.len() {
            self.factors = Default::default();
        }
        for list in [&mut *places, equations, pivot_places] {
            list.resize(size, 0);
        }
        unknowns.iter().enumerate().for_each(|(place, &unknown)| places[unknown] = place);
        let pattern = SymbolicSparseColMatRef::new_unsorted_checked(
            size,
            size,
            &self.starts,
            None,
            &self.rows,
        );
        let needed = simplicial::factorize_simplicial_numeric_lu_scratch::<usize, f64>(size, size);
        simplicial::factorize_simplicial_numeric_lu(
            equations,
            pivot_places,
            &mut self.factors,
            SparseColMatRef::new(pattern, &self.values),
            PermRef::new_checked(unknowns, places, size),
            self.scratch.stack(needed),
        )
        .map_err(|_| NoFactors)?;
        // faer refuses only a column with no entry to pivot on, and divides by any other pivot.
        let (lower, upper) = (self.factors.l_factor_unsorted(), self.factors.u_factor_unsorted());
        let is_finite = |factor: SparseColMatRef<'_, usize, f64>| {
            factor.val()[..factor.col_ptr()[size]].iter().all(|value| value.is_finite())
        };
        let has_pivots = upper.col_ptr()[1..].iter().all(|&end| upper.val()[end - 1].is_normal());
        (is_finite(lower) && is_finite(upper) && has_pivots).then_some(()).ok_or(NoFactors)
    }

    /// Replaces each of `lines` by its solution, which does not depend on the others. The last
    /// factoring must have succeeded, with a matrix of their size. `ordered` is scratch.
    pub fn solve(&self, lines: &mut [&mut [f64]], ordered: &mut Vec<f64>) {
        let ([_, places], [equations, _]) = (&self.column_order, &self.row_order);
        let (lower, upper) = (self.factors.l_factor_unsorted(), self.factors.u_factor_unsorted());
        for lines in lines.chunks_mut(SIDE_BY_SIDE) {
            ordered.clear();
            for line in &*lines {
                ordered.extend(equations.iter().map(|&equation| line[equation]));
            }
            let size = places.len();
            let mut right = MatMut::from_column_major_slice_mut(ordered, size, lines.len());
            solve_unit_lower_triangular_in_place(lower, Conj::No, right.as_mut(), Par::Seq);
            solve_upper_triangular_in_place(upper, Conj::No, right, Par::Seq);
            for (index, line) in lines.iter_mut().enumerate() {
                let solution = &ordered[index * size..][..size];
                line.iter_mut().zip(places).for_each(|(value, &place)| *value = solution[place]);
            }
        }
    }
}
