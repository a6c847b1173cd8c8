//! The processes of an MPI communicator.

use std::fmt;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lanes::{Collective, Reduction};
use mpi::collective::SystemOperation;
use mpi::request::{self, WaitGuard};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Root, Source};
use mpi::{Rank, Threading};

/// The most numbers in one message. MPI counts them in 32 bits.
const LONGEST: usize = 1 << 27;

/// The processes of a communicator, as the owners of a grid.
pub struct Processes {
    communicator: Mutex<Private>,
    me: usize,
    count: usize,
    most_on_a_machine: usize,
    sharing_cores: usize,
    cancelled: Arc<AtomicBool>,
}

/// A communicator that nothing else uses.
struct Private(SimpleCommunicator);

// SAFETY: MPI was found to allow calls from any thread, one at a time, and the mutex keeps them so.
#[allow(unsafe_code, reason = "the binding's handles are raw pointers")]
unsafe impl Send for Private {}

impl Drop for Private {
    fn drop(&mut self) {
        // A grid may outlive MPI, which has then freed the communicator itself.
        if mpi::environment::is_finalized() {
            std::mem::forget(std::mem::replace(&mut self.0, SimpleCommunicator::self_comm()));
        }
    }
}

impl Processes {
    /// Those of `communicator`, all of which must call this. Its own messages are left undisturbed.
    ///
    /// Gives none unless MPI was started with [`Threading::Serialized`] or more, since a solver calls it
    /// from whichever of its threads is free.
    pub fn of(communicator: &impl Communicator) -> Option<Self> {
        if mpi::environment::threading_support() < Threading::Serialized {
            return None;
        }
        let (communicator, machine) = (communicator.duplicate(), communicator.split_shared(0));
        let (own, mut most) = (allowed_cores(), 0);
        let mut all = vec![0; machine.size() as usize];
        machine.all_gather_into(&own, &mut all[..]);
        communicator.all_reduce_into(&machine.size(), &mut most, SystemOperation::max());
        Some(Self {
            me: communicator.rank() as usize,
            count: communicator.size() as usize,
            most_on_a_machine: most as usize,
            sharing_cores: all.iter().filter(|&&other| other == own).count(),
            cancelled: Arc::default(),
            communicator: Mutex::new(Private(communicator)),
        })
    }

    /// Has the step under way fail on every process, once `flag` is set on this one.
    #[must_use]
    pub fn cancelled_by(self, flag: Arc<AtomicBool>) -> Self {
        Self { cancelled: flag, ..self }
    }

    /// The threads with which this process uses its share of the cores that it may run on.
    pub fn fair_threads(&self) -> usize {
        (std::thread::available_parallelism().map_or(1, usize::from) / self.sharing_cores).max(1)
    }

    fn lock(&self) -> MutexGuard<'_, Private> {
        self.communicator.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A digest of the cores that this process is bound to. Where that is not known, all have the same.
fn allowed_cores() -> u64 {
    let (status, mut hasher) =
        (std::fs::read_to_string("/proc/self/status").unwrap_or_default(), DefaultHasher::new());
    status.lines().find(|line| line.starts_with("Cpus_allowed:")).hash(&mut hasher);
    hasher.finish()
}

impl Collective for Processes {
    fn owners(&self) -> usize {
        self.count
    }

    fn me(&self) -> usize {
        self.me
    }

    /// MPI does not promise that every process gets the same bits from a sum, so the first hands out its own.
    fn reduce(&self, reduction: Reduction, values: &mut [f64]) {
        let Private(communicator) = &*self.lock();
        for values in values.chunks_mut(LONGEST) {
            let (first, own) = (communicator.process_at_rank(0), values.to_vec());
            if reduction == Reduction::Max {
                communicator.all_reduce_into(&own[..], values, SystemOperation::max());
                continue;
            } else if self.me == 0 {
                first.reduce_into_root(&own[..], values, SystemOperation::sum());
            } else {
                first.reduce_into(&own[..], SystemOperation::sum());
            }
            first.broadcast_into(values);
        }
    }

    fn broadcast(&self, from: usize, values: &mut [f64]) {
        let Private(communicator) = &*self.lock();
        values
            .chunks_mut(LONGEST)
            .for_each(|values| communicator.process_at_rank(from as Rank).broadcast_into(values));
    }

    fn exchange(&self, sends: &[(usize, &[f64])], receives: &mut [(usize, &mut [f64])]) {
        let Private(communicator) = &*self.lock();
        let process = |owner: usize| communicator.process_at_rank(owner as Rank);
        request::scope(|scope| {
            let mut pending = Vec::new();
            for (from, values) in receives.iter_mut() {
                let parts = values
                    .chunks_mut(LONGEST)
                    .map(|part| process(*from).immediate_receive_into(scope, part));
                pending.extend(parts.map(WaitGuard::from));
            }
            for &(to, values) in sends {
                let parts =
                    values.chunks(LONGEST).map(|part| process(to).immediate_send(scope, part));
                pending.extend(parts.map(WaitGuard::from));
            }
        });
    }

    fn most_on_a_machine(&self) -> usize {
        self.most_on_a_machine
    }

    fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }
}

impl fmt::Debug for Processes {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "process {} of {}", self.me, self.count)
    }
}
