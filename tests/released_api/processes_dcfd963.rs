//! What `distributed` released at dcfd963 under its feature `mpi`, which the generator leaves off.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use distributed::Processes;
use distributed::mpi::traits::Communicator;
use lanes::Collective;

fn of(communicator: &impl Communicator) -> Option<Processes> {
    Processes::of(communicator)
}

const _: fn(Processes, Arc<AtomicBool>) -> Processes = Processes::cancelled_by;
const _: fn(&Processes) -> usize = Processes::fair_threads;

fn traits(it: Processes) -> impl Collective + Unpin {
    it
}
