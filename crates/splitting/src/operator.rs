//! The work on a line, and the queue in which lines wait for a batch of it.

use fearless_simd::{Level, dispatch};

/// What a sweep does to one line. It also reports `TALLIES` numbers, such as the mass let in.
pub trait LineOperator<const TALLIES: usize>: Sync {
    /// Memory that is kept from line to line. Results must not depend on what it holds.
    type Scratch: Default + Send;
    /// Why a line could not be done.
    type Error: Send;

    /// Fills `new` from `old`, the averages along the line through `position`.
    fn apply(
        &self,
        position: [f64; 3],
        old: &[f64],
        new: &mut [f64],
        scratch: &mut Self::Scratch,
    ) -> Result<[f64; TALLIES], Self::Error>;

    /// How many lines [`Self::apply_batch`] would like at once. With 1 it is never called.
    fn batch(&self) -> usize {
        1
    }

    /// Does the work of [`Self::apply`] for each of `positions`, of which there are at most
    /// [`Self::batch`]. The lines lie end to end in `old` and `new`, and so do their `tallies`.
    /// The first failure is returned.
    fn apply_batch(
        &self,
        positions: &[[f64; 3]],
        old: &[f64],
        new: &mut [f64],
        tallies: &mut [f64],
        scratch: &mut Self::Scratch,
    ) -> Result<(), Self::Error> {
        let cells = (old.len() / positions.len().max(1)).max(1);
        let lines = old.chunks_exact(cells).zip(new.chunks_exact_mut(cells));
        for (index, (&position, (old, new))) in positions.iter().zip(lines).enumerate() {
            let tally = self.apply(position, old, new, scratch)?;
            tallies[index * TALLIES..][..TALLIES].copy_from_slice(&tally);
        }
        Ok(())
    }
}

/// A Gauss line's place in space, and its share of a row of cells.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Share {
    pub(crate) position: [f64; 3],
    pub(crate) row: usize,
    pub(crate) weight: f64,
}

#[derive(Debug, Default)]
pub(crate) struct QueueMemory {
    shares: Vec<Share>,
    positions: Vec<[f64; 3]>,
    old: Vec<f64>,
    new: Vec<f64>,
    tallies: Vec<f64>,
}

/// Hands lines to an operator, and adds their weighted changes to `rows` in the order given.
pub(crate) struct Queue<'a, const TALLIES: usize, Operator: LineOperator<TALLIES>> {
    pub(crate) operator: &'a Operator,
    pub(crate) batch: usize,
    pub(crate) scratch: &'a mut Operator::Scratch,
    pub(crate) memory: &'a mut QueueMemory,
    pub(crate) rows: &'a mut [f64],
    pub(crate) total: &'a mut [f64; TALLIES],
}

impl<const TALLIES: usize, Operator: LineOperator<TALLIES>> Queue<'_, TALLIES, Operator> {
    #[inline]
    pub(crate) fn push(&mut self, share: Share, line: &[f64]) -> Result<(), Operator::Error> {
        let QueueMemory { shares, positions, old, new, .. } = self.memory;
        if self.batch <= 1 {
            new.resize(line.len(), 0.0);
            let tally = self.operator.apply(share.position, line, new, self.scratch)?;
            add_weighted(self.total, share.weight, &tally);
            add_change(self.rows, share, [line, new]);
            return Ok(());
        }
        shares.push(share);
        positions.push(share.position);
        old.extend_from_slice(line);
        if shares.len() == self.batch { self.flush() } else { Ok(()) }
    }

    /// Does the lines that are waiting. Even after a failure, none is left.
    pub(crate) fn flush(&mut self) -> Result<(), Operator::Error> {
        let QueueMemory { shares, positions, old, new, tallies } = self.memory;
        if shares.is_empty() {
            return Ok(());
        }
        new.resize(old.len(), 0.0);
        tallies.resize(shares.len() * TALLIES, 0.0);
        let outcome = self.operator.apply_batch(positions, old, new, tallies, self.scratch);
        let cells = old.len() / shares.len();
        for (index, share) in shares.drain(..).enumerate() {
            add_weighted(self.total, share.weight, &tallies[index * TALLIES..]);
            add_change(self.rows, share, [&*old, new].map(|all| &all[index * cells..][..cells]));
        }
        positions.clear();
        old.clear();
        outcome
    }
}

/// Only changes are averaged back, so rounding in the weights cannot leak mass.
#[inline]
fn add_change(rows: &mut [f64], Share { row, weight, .. }: Share, [old, new]: [&[f64]; 2]) {
    let row = &mut rows[row * old.len()..];
    dispatch!(Level::new(), _ => for (result, (new, old)) in row.iter_mut().zip(new.iter().zip(old)) {
        *result += weight * (new - old);
    });
}

pub(crate) fn add_weighted(total: &mut [f64], weight: f64, tally: &[f64]) {
    total.iter_mut().zip(tally).for_each(|(total, tally)| *total += weight * tally);
}
