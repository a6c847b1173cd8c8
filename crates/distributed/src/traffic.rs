//! Counts of what an owner sends, from which the cost on a network can be foretold.

use std::sync::{Arc, Mutex, PoisonError};

use lanes::{Collective, Reduction};

/// What one owner has sent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Traffic {
    /// The messages to one other owner.
    pub messages: u64,
    /// Their bytes.
    pub bytes: u64,
    /// The reductions and broadcasts, in which all owners take part.
    pub collectives: u64,
    /// Their bytes.
    pub collective_bytes: u64,
}

/// A [`Collective`] that counts its traffic.
#[derive(Debug)]
pub struct Counted {
    inner: Arc<dyn Collective>,
    traffic: Mutex<Traffic>,
}

impl Counted {
    /// Starts to count what goes through `inner`.
    pub fn new(inner: Arc<dyn Collective>) -> Self {
        Self { inner, traffic: Mutex::default() }
    }

    /// The traffic since this was last asked.
    pub fn take(&self) -> Traffic {
        std::mem::take(&mut self.traffic.lock().unwrap_or_else(PoisonError::into_inner))
    }

    fn count(&self, add: impl FnOnce(&mut Traffic)) {
        add(&mut self.traffic.lock().unwrap_or_else(PoisonError::into_inner));
    }

    fn count_collective(&self, values: &[f64]) {
        self.count(|traffic| {
            traffic.collectives += 1;
            traffic.collective_bytes += size_of_val(values) as u64;
        });
    }
}

impl Collective for Counted {
    fn owners(&self) -> usize {
        self.inner.owners()
    }

    fn me(&self) -> usize {
        self.inner.me()
    }

    fn reduce(&self, reduction: Reduction, values: &mut [f64]) {
        self.count_collective(values);
        self.inner.reduce(reduction, values);
    }

    fn broadcast(&self, from: usize, values: &mut [f64]) {
        self.count_collective(values);
        self.inner.broadcast(from, values);
    }

    fn exchange(&self, sends: &[(usize, &[f64])], receives: &mut [(usize, &mut [f64])]) {
        self.count(|traffic| {
            traffic.messages += sends.len() as u64;
            traffic.bytes +=
                sends.iter().map(|(_, values)| size_of_val(*values) as u64).sum::<u64>();
        });
        self.inner.exchange(sends, receives);
    }

    fn most_on_a_machine(&self) -> usize {
        self.inner.most_on_a_machine()
    }

    fn is_cancelled(&self) -> bool {
        self.inner.is_cancelled()
    }
}
