//! The processes that run a case together. Without MPI there is one.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use distributed::{Counted, Traffic};
use elrkfv::{Collective, Field, View, on_first_owner};
use lanes::Whole;
use serde::Serialize;

use crate::failure::Failure;

/// What launchers set to the number of processes that they have started.
const SIZES: [&str; 3] = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"];

#[derive(Default)]
pub struct Team {
    whole: Whole,
    counted: Option<Arc<Counted>>,
    /// The threads for this process if none are named, or 0 for one for each core.
    pub threads: usize,
    /// Set by a signal to this process.
    pub stop: Arc<AtomicBool>,
}

/// The most that any process has sent. The field names are keys of the JSON report.
#[derive(Clone, Copy, Serialize)]
pub struct Sent {
    pub count: usize,
    pub messages: u64,
    pub bytes: u64,
    pub collectives: u64,
    pub collective_bytes: u64,
}

/// The number of processes that a launcher has started with this one.
fn launched() -> usize {
    SIZES.iter().find_map(|name| std::env::var(name).ok()?.parse().ok()).unwrap_or(1)
}

impl Team {
    /// Does the `work` as one of the processes that were started together.
    #[cfg(feature = "mpi")]
    pub fn join(work: impl FnOnce(&Self) -> u8) -> u8 {
        use distributed::{Processes, mpi};

        // Starting MPI takes longer than most runs on one process.
        if launched() == 1 {
            return work(&Self::default());
        }
        let started = mpi::initialize_with_threading(mpi::Threading::Serialized);
        let Some(processes) =
            started.as_ref().and_then(|(universe, _)| Processes::of(&universe.world()))
        else {
            let failure = Failure::failed("this MPI cannot be called from several threads");
            crate::terminal::tell(&failure);
            return failure.status;
        };
        // A process that unwound would wait for the others for ever. The launcher ends them once it is gone.
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            report(panic);
            std::process::exit(101)
        }));
        let (threads, stop) = (processes.fair_threads(), Arc::default());
        let counted = Arc::new(Counted::new(Arc::new(processes.cancelled_by(Arc::clone(&stop)))));
        if counted.me() > 0 {
            crate::terminal::fall_silent();
        }
        work(&Self {
            whole: Whole::default().among(counted.clone()),
            counted: Some(counted),
            threads,
            stop,
        })
    }

    #[cfg(not(feature = "mpi"))]
    pub fn join(work: impl FnOnce(&Self) -> u8) -> u8 {
        if launched() > 1 {
            let warning =
                "this program was built without `--features mpi`, so each process runs by itself";
            crate::terminal::warn(&[warning.to_owned()]);
        }
        work(&Self::default())
    }

    pub fn collective(&self) -> Option<&Arc<dyn Collective>> {
        self.whole.collective()
    }

    pub fn is_several(&self) -> bool {
        self.whole.is_divided()
    }

    /// Whether this is the process that prints, and writes the files.
    pub fn is_first(&self) -> bool {
        self.whole.me() == 0
    }

    pub fn any(&self, holds: bool) -> bool {
        self.whole.any(holds)
    }

    /// `outcome`, unless that of any process is a failure. Then it is the first such failure.
    pub fn agree<T>(&self, outcome: Result<T, Failure>) -> Result<T, Failure> {
        let first = self.whole.first_text(outcome.as_ref().err().map(Failure::encode));
        first.map_or(outcome, |text| Err(Failure::decode(&text)))
    }

    /// Has the first process `write` the whole of `fields`.
    pub fn write(
        &self,
        fields: &[&Field],
        write: impl FnOnce(&[View<'_>]) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        self.agree(on_first_owner(fields, write).unwrap_or(Ok(())))
    }

    /// What has been sent since this was last asked, if there are several processes.
    pub fn take_sent(&self) -> Option<Sent> {
        let Traffic { messages, bytes, collectives, collective_bytes, .. } =
            self.counted.as_ref()?.take();
        let counts = [messages, bytes, collectives, collective_bytes].map(|count| count as f64);
        let [messages, bytes, collectives, collective_bytes] =
            self.whole.maxima(counts).map(|count| count as u64);
        Some(Sent {
            count: self.whole.slabs().owners(),
            messages,
            bytes,
            collectives,
            collective_bytes,
        })
    }
}
