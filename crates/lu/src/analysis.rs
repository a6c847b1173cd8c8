//! The part of a supernodal LU that depends only on where the entries are.
//!
//! faer's own analysis allows for any choice of pivots, and so orders the columns for the pattern of
//! AᵀA. The matrices of a grid nearly always pivot on the diagonal, where a nested dissection of A
//! itself halves the work. Each of its separators is made one supernode. faer takes only that grouping
//! from the analysis: it still pivots where it must, and finds the fill as it goes.

use faer::dyn_stack::StackReq;
use faer::perm::Perm;
use faer::sparse::linalg::lu::supernodal::{self, SymbolicSupernodalLu};
use faer::sparse::linalg::{SymbolicSupernodalParams, qr};
use faer::sparse::{SymbolicSparseColMat, SymbolicSparseColMatRef};

use crate::dissection::dissect;
use crate::{NoFactors, Scratch};

/// Internal. An order of the columns, and their groups, for the matrices of one pattern.
#[derive(Debug)]
pub struct Analysis {
    pattern: SymbolicSparseColMat<usize>,
    pub(crate) order: Perm<usize>,
    pub(crate) supernodes: SymbolicSupernodalLu<usize>,
}

impl Analysis {
    pub(crate) fn new(pattern: SymbolicSparseColMatRef<'_, usize>) -> Result<Self, NoFactors> {
        let size = pattern.ncols();
        let edges = (0..size)
            .flat_map(|column| pattern.row_idx_of_col(column).map(move |row| [row, column]));
        let separators = dissect(size, edges);
        let (unknowns, mut places) = (separators.concat(), vec![0; size]);
        unknowns.iter().enumerate().for_each(|(place, &unknown)| places[unknown] = place);
        Ok(Self {
            pattern: pattern.to_owned().map_err(|_| NoFactors)?,
            order: Perm::new_checked(unknowns.into(), places.into(), size),
            supernodes: supernodes(separators.iter().map(Vec::len))?,
        })
    }

    pub(crate) fn is_for(&self, pattern: SymbolicSparseColMatRef<'_, usize>) -> bool {
        self.pattern.col_ptr() == pattern.col_ptr() && self.pattern.row_idx() == pattern.row_idx()
    }
}

/// Supernodes of these `widths`. faer makes them only from a pattern, so it is given one in which the
/// columns of each share a row, and have no other entry.
fn supernodes(
    widths: impl Iterator<Item = usize>,
) -> Result<SymbolicSupernodalLu<usize>, NoFactors> {
    const EMPTY_ROW: usize = usize::MAX;
    let (mut rows, mut first_columns, mut column_counts) = (Vec::new(), Vec::new(), Vec::new());
    for width in widths {
        let first = rows.len();
        rows.resize(first + width, first);
        first_columns.push(first);
        first_columns.resize(first + width, EMPTY_ROW);
        column_counts.extend((1..=width).rev());
    }
    let (size, mut scratch) = (rows.len(), Scratch::default());
    let (starts, mut parents) = (Vec::from_iter(0..=size), vec![0; size]);
    let pattern = SymbolicSparseColMatRef::new_checked(size, size, &starts, None, &rows);
    let stack = scratch.stack(StackReq::or(
        qr::col_etree_scratch::<usize>(size, size),
        supernodal::factorize_supernodal_symbolic_lu_scratch::<usize>(size, size),
    ));
    let tree = qr::col_etree(pattern, None, &mut parents, stack);
    let unmerged = SymbolicSupernodalParams { relax: None };
    supernodal::factorize_supernodal_symbolic_lu(
        pattern,
        None,
        &first_columns,
        tree,
        &column_counts,
        stack,
        unmerged,
    )
    .map_err(|_| NoFactors)
}
