//! Ctrl-C, the termination signal that batch systems send, and the loss of the terminal.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::failure::{Failure, INTERRUPTED};
use crate::team::Team;

/// A second signal this soon is the same request: `timeout`, for one, sends each signal twice.
const REPEAT_WINDOW: Duration = Duration::from_secs(1);

/// How long a step that is under way gets to end by itself, and how often a request is looked for.
const PATIENCE: Duration = Duration::from_millis(300);
const POLL: Duration = Duration::from_millis(50);

/// The signal that `mpirun` hands on to its processes without killing them a second later.
#[cfg(unix)]
const FORWARDED: Option<i32> = Some(libc::SIGUSR1);
#[cfg(not(unix))]
const FORWARDED: Option<i32> = None;

/// `SIGHUP`, unless the program was started by `nohup` so as to outlive its terminal.
#[cfg(unix)]
#[allow(unsafe_code, reason = "no safe interface tells whether a signal is ignored")]
fn hangup() -> Option<i32> {
    // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only fills it in.
    let present = unsafe {
        let mut present: libc::sigaction = std::mem::zeroed();
        libc::sigaction(libc::SIGHUP, std::ptr::null(), &raw mut present);
        present
    };
    (present.sa_sigaction != libc::SIG_IGN).then_some(libc::SIGHUP)
}

#[cfg(not(unix))]
fn hangup() -> Option<i32> {
    None
}

/// Signals end the program at once until [`defer`](Self::defer) says there is work to save.
pub struct Interrupt {
    requested: Arc<AtomicBool>,
    immediate: Arc<AtomicBool>,
}

impl Interrupt {
    pub fn install(team: &Team) -> Result<Self, Failure> {
        let (requested, immediate) = (Arc::clone(&team.stop), Arc::new(AtomicBool::new(true)));
        for signal in [SIGINT, SIGTERM]
            .into_iter()
            .chain(hangup())
            .chain(FORWARDED.filter(|_| team.is_several()))
        {
            flag::register_conditional_shutdown(signal, INTERRUPTED.into(), Arc::clone(&immediate))
                .and_then(|_| flag::register(signal, Arc::clone(&requested)))
                .map_err(|cause| Failure::failed(format!("cannot handle signals: {cause}")))?;
        }
        Ok(Self { requested, immediate })
    }

    /// From now on the first signal only asks to stop, and it takes another to force it.
    pub fn defer(&self) {
        self.immediate.store(false, Ordering::SeqCst);
        let (requested, immediate) = (Arc::clone(&self.requested), Arc::clone(&self.immediate));
        thread::spawn(move || {
            while !requested.load(Ordering::SeqCst) {
                thread::sleep(REPEAT_WINDOW / 4);
            }
            thread::sleep(REPEAT_WINDOW);
            immediate.store(true, Ordering::SeqCst);
            crate::terminal::tell("\nfinishing the files; press Ctrl-C again to quit at once");
        });
    }

    /// Does the `work`. If that does not end soon after a signal, another thread calls `abandon`.
    pub fn during<T>(&self, abandon: impl FnOnce() + Send, work: impl FnOnce() -> T) -> T {
        let (working, done) = channel::<()>();
        thread::scope(|scope| {
            scope.spawn(move || {
                let goes_on = |wait| done.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
                while !self.is_requested() && goes_on(POLL) {}
                if goes_on(PATIENCE) {
                    abandon();
                }
            });
            let _working = working;
            work()
        })
    }

    pub fn is_requested(&self) -> bool {
        self.requested.load(Ordering::SeqCst)
    }
}
