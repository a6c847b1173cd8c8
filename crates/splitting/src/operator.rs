//! The work on a line, and the queue in which lines wait for a batch of it.

use fearless_simd::{Level, dispatch};
use lanes::Aligned;

use crate::across::{QuadraturePoint, SlotOperator, WeightedSums, add_weighted};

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

#[derive(Debug, Default)]
pub(crate) struct QueueBuffers {
    points: Vec<QuadraturePoint>,
    positions: Vec<[f64; 3]>,
    old: Aligned,
    new: Aligned,
    tallies: Vec<f64>,
}

/// Hands lines to an operator, and adds up their changes in the order given.
pub(crate) struct Queue<'a, const TALLIES: usize, Operator: LineOperator<TALLIES>> {
    pub(crate) operator: &'a Operator,
    pub(crate) batch: usize,
    pub(crate) scratch: &'a mut Operator::Scratch,
    pub(crate) memory: &'a mut QueueBuffers,
}

impl<const N: usize, Operator: LineOperator<N>> SlotOperator for Queue<'_, N, Operator> {
    type Error = Operator::Error;
    const TALLIES: usize = N;

    #[inline]
    fn add(
        &mut self,
        point: QuadraturePoint,
        line: &[f64],
        sums: &mut WeightedSums<'_>,
    ) -> Result<(), Self::Error> {
        let QueueBuffers { points, positions, old, new, .. } = self.memory;
        if self.batch <= 1 {
            new.sized(line.len());
            let tally = self.operator.apply(point.position, line, new, self.scratch)?;
            add_change(sums, point, [line, new], &tally);
            return Ok(());
        }
        points.push(point);
        positions.push(point.position);
        old.extend_from_slice(line);
        if points.len() == self.batch { self.finish(sums) } else { Ok(()) }
    }

    /// Even after a failure, no line is left waiting.
    fn finish(&mut self, sums: &mut WeightedSums<'_>) -> Result<(), Self::Error> {
        let QueueBuffers { points, positions, old, new, tallies } = self.memory;
        if points.is_empty() {
            return Ok(());
        }
        new.sized(old.len());
        tallies.resize(points.len() * N, 0.0);
        let outcome = self.operator.apply_batch(positions, old, new, tallies, self.scratch);
        for (index, point) in points.drain(..).enumerate() {
            let lines = [&old[..], new].map(|all| &all[index * sums.length..][..sums.length]);
            add_change(sums, point, lines, &tallies[index * N..][..N]);
        }
        positions.clear();
        old.sized(0);
        outcome
    }
}

#[inline]
fn add_change(
    sums: &mut WeightedSums<'_>,
    point: QuadraturePoint,
    [old, new]: [&[f64]; 2],
    tally: &[f64],
) {
    let (weight, (values, tallies)) = (point.weight, sums.row(point.row));
    dispatch!(Level::new(), _ => for (sum, (new, old)) in values.iter_mut().zip(new.iter().zip(old)) {
        *sum += weight * (new - old);
    });
    add_weighted(tallies, weight, tally);
}
