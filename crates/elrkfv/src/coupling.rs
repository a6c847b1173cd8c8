//! A term that is computed from the whole solution.

use std::fmt;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, PoisonError, RwLock};

use equation::{Error, Evaluate, Failure, Points, Sampled, Term, Variable};
use mesh::{Field, Grid};

type Compute = dyn Fn(&[&Field], f64) -> Result<Vec<f64>, Failure> + Send + Sync;

/// A term that follows the solution, such as the electric field of a plasma or the births in a population.
///
/// Put its [`term`](Self::term) in the equation, and give it to one [`CoupledSystem`](crate::CoupledSystem).
/// Any other solver refuses the term, since nothing there would compute it.
#[derive(Clone)]
pub struct Coupling(Arc<Shared>);

struct Shared {
    varies: [bool; 3],
    compute: Box<Compute>,
    /// The term over the steps in hand. It is 0 until there are any.
    table: RwLock<Option<Sampled>>,
    /// How many of its [`InUse`] there are.
    users: AtomicUsize,
}

/// Marks some couplings as being computed, for as long as it lives.
pub(crate) struct InUse(Vec<Coupling>);

impl InUse {
    pub(crate) fn new(couplings: &[Coupling]) -> Self {
        couplings.iter().for_each(|each| _ = each.0.users.fetch_add(1, Relaxed));
        Self(couplings.to_vec())
    }
}

impl Drop for InUse {
    fn drop(&mut self) {
        self.0.iter().for_each(|each| _ = each.0.users.fetch_sub(1, Relaxed));
    }
}

impl Coupling {
    /// `compute` is given the field of each species, and the time. It gives the term's average over each
    /// cell of the `axes` that it varies along, with the last axis fastest. With no axes that is one number.
    ///
    /// It is also called on fields that are only tried, and not in order of time.
    pub fn new(
        axes: &[usize],
        compute: impl Fn(&[&Field], f64) -> Result<Vec<f64>, Failure> + Send + Sync + 'static,
    ) -> Self {
        let varies = [0, 1, 2].map(|axis| axes.contains(&axis));
        let (table, users) = Default::default();
        Self(Arc::new(Shared { varies, compute: Box::new(compute), table, users }))
    }

    /// The term, which may stand wherever a function of position and time may.
    pub fn term(&self) -> Term {
        Term::custom(self.clone())
    }

    fn shape(&self, grid: &Grid) -> [usize; 3] {
        [0, 1, 2].map(|axis| if self.0.varies[axis] { grid.shape()[axis] } else { 1 })
    }

    /// The values at the centres of the cells.
    pub(crate) fn compute(
        &self,
        fields: &[&Field],
        time: f64,
        is_ring: [bool; 3],
    ) -> Result<Vec<f64>, Error> {
        let mut values = (self.0.compute)(fields, time)
            .map_err(|cause| Error::term_failed("coupling", cause))?;
        let shape = self.shape(fields[0].grid());
        let count: usize = shape.iter().product();
        if values.len() != count {
            return Err(Error::invalid(
                "coupling",
                format!("it gave {} values for {count} cells", values.len()),
            ));
        } else if !lanes::all_finite(&values) {
            return Err(Error::invalid(
                "coupling",
                format!("it gave a value that is not finite at t = {time}"),
            ));
        }
        (0..3).for_each(|axis| to_centres(&mut values, shape, axis, is_ring[axis]));
        Ok(values)
    }

    /// Makes the term the interpolant of a frame at each of the `times`.
    pub(crate) fn set(
        &self,
        grid: &Grid,
        is_ring: [bool; 3],
        times: &[f64],
        frames: Vec<f64>,
    ) -> Result<(), Error> {
        let (shape, axes) = (self.shape(grid), grid.axes());
        let centres =
            |axis: usize| (0..shape[axis]).map(|cell| grid.centre_on(axis, cell)).collect();
        let mut table = Sampled::in_time(times.to_vec(), (0..axes.len()).map(centres), frames)?;
        for axis in (0..axes.len()).filter(|&axis| is_ring[axis]) {
            table = table.periodic(axis, axes[axis].upper() - axes[axis].lower())?;
        }
        *self.0.table.write().unwrap_or_else(PoisonError::into_inner) = Some(table);
        Ok(())
    }
}

impl Evaluate for Coupling {
    fn evaluate(&self, at: &Points<'_>, out: &mut [f64]) {
        match &*self.0.table.read().unwrap_or_else(PoisonError::into_inner) {
            Some(table) => table.evaluate(at, out),
            None => out.fill(0.0),
        }
    }

    fn depends_on(&self, variable: Variable) -> bool {
        let axes = [Variable::X, Variable::Y, Variable::Z];
        variable == Variable::T
            || axes.into_iter().zip(self.0.varies).any(|own| own == (variable, true))
    }

    fn take_failure(&self) -> Option<Failure> {
        let cause = "it is a `Coupling` that nothing computes: give it to the `CoupledSystem` that solves this equation";
        (self.0.users.load(Relaxed) == 0).then(|| Failure::new(std::io::Error::other(cause)))
    }
}

impl fmt::Debug for Coupling {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("Coupling")
    }
}

/// Turns averages along `axis` into values at the centres, to fourth order. A value keeps the sign
/// that its neighbours share, so that a jump cannot make a diffusivity negative.
fn to_centres(values: &mut [f64], shape: [usize; 3], axis: usize, is_ring: bool) {
    let (cells, stride) = (shape[axis], shape[axis + 1..].iter().product::<usize>());
    if cells < 4 {
        return;
    }
    let averages = values.to_vec();
    for (place, value) in values.iter_mut().enumerate() {
        let cell = place / stride % cells;
        let at =
            |cell: usize| averages[place - place / stride % cells * stride + cell % cells * stride];
        let bend = |cell: usize| at(cell + cells - 1) - 2.0 * at(cell) + at(cell + 1);
        let bend = match cell {
            0 if !is_ring => 2.0 * bend(1) - bend(2),
            _ if cell == cells - 1 && !is_ring => 2.0 * bend(cell - 1) - bend(cell - 2),
            _ => bend(cell),
        };
        let is_positive =
            [cell + cells - 1, cell, cell + 1].into_iter().all(|near| at(near) >= 0.0);
        *value =
            (*value - bend / 24.0).max(if is_positive { *value / 2.0 } else { f64::NEG_INFINITY });
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_averages_of_a_cubic_give_its_values_up_to_the_ends() {
        let centres = [1.0, 2.0, 3.0, 4.0, 5.0].map(|x: f64| [x, x]).concat();
        let mut values = Vec::from_iter(centres.iter().map(|x| x.powi(3) + x / 4.0));
        super::to_centres(&mut values, [1, 5, 2], 1, false);
        assert!(values.iter().zip(centres).all(|(value, x)| (value - x.powi(3)).abs() < 1e-13));
    }
}
