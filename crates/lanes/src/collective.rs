//! The few ways in which the owners of a domain talk to each other.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;

/// How the owners' numbers are made into one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reduction {
    /// They are added.
    Sum,
    /// The greatest is kept. None is NaN.
    Max,
}

/// What joins the owners of a domain. All make the same calls in the same order, one at a time.
pub trait Collective: Debug + Send + Sync + RefUnwindSafe {
    /// The number of owners.
    fn owners(&self) -> usize;

    /// The number of this one, from 0.
    fn me(&self) -> usize;

    /// Replaces each of `values` by its `reduction` over the owners. All get the same bits.
    fn reduce(&self, reduction: Reduction, values: &mut [f64]);

    /// Replaces `values` by those of the owner `from`.
    fn broadcast(&self, from: usize, values: &mut [f64]);

    /// Sends and receives messages, each with the number of another owner, and returns when all have
    /// arrived. Those between two owners keep their order.
    fn exchange(&self, sends: &[(usize, &[f64])], receives: &mut [(usize, &mut [f64])]);

    /// The most owners that share one machine's memory.
    fn most_on_a_machine(&self) -> usize {
        self.owners()
    }

    /// Whether this owner has been asked to stop. The step under way then fails on all of them.
    fn is_cancelled(&self) -> bool {
        false
    }
}
