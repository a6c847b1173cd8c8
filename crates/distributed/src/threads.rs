//! Threads that share nothing but their messages, as processes would.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;

use lanes::{Collective, Reduction};

/// Runs `work` as each of so many `owners`, on a thread of its own, and gives what each returns. It needs
/// no MPI, which suits tests.
///
/// # Panics
/// If `work` does, or the owners' calls do not match.
pub fn on_threads<T: Send>(
    owners: usize,
    work: impl Fn(Arc<dyn Collective>) -> T + Sync,
) -> Vec<T> {
    let mut all: Vec<_> =
        (0..owners).map(|me| Mailboxes { me, to: Vec::new(), from: Vec::new() }).collect();
    for (from, to) in (0..owners).flat_map(|from| (0..owners).map(move |to| (from, to))) {
        let (sender, receiver) = channel();
        all[from].to.push(sender);
        all[to].from.push(Mutex::new(receiver));
    }
    let run = |mailboxes: Mailboxes| {
        // An owner that waits for a message must not hold up a thread that another needs.
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(1)
            .build()
            .expect("a thread can be started");
        pool.install(|| work(Arc::new(mailboxes)))
    };
    thread::scope(|scope| {
        let threads: Vec<_> =
            all.into_iter().map(|mailboxes| scope.spawn(|| run(mailboxes))).collect();
        threads
            .into_iter()
            .map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    })
}

#[derive(Debug)]
struct Mailboxes {
    me: usize,
    to: Vec<Sender<Vec<f64>>>,
    from: Vec<Mutex<Receiver<Vec<f64>>>>,
}

const GONE: &str = "another owner has stopped";

impl Mailboxes {
    fn send(&self, to: usize, values: &[f64]) {
        self.to[to].send(values.to_vec()).expect(GONE);
    }

    fn receive(&self, from: usize, length: usize) -> Vec<f64> {
        let message =
            self.from[from].lock().unwrap_or_else(PoisonError::into_inner).recv().expect(GONE);
        assert_eq!(message.len(), length, "the owners are out of step");
        message
    }
}

impl Collective for Mailboxes {
    fn owners(&self) -> usize {
        self.to.len()
    }

    fn me(&self) -> usize {
        self.me
    }

    fn reduce(&self, reduction: Reduction, values: &mut [f64]) {
        if self.me > 0 {
            self.send(0, values);
        }
        for other in (1..self.owners()).filter(|_| self.me == 0) {
            for (part, value) in self.receive(other, values.len()).into_iter().zip(&mut *values) {
                *value = if reduction == Reduction::Sum { *value + part } else { value.max(part) };
            }
        }
        self.broadcast(0, values);
    }

    fn broadcast(&self, from: usize, values: &mut [f64]) {
        if self.me == from {
            (0..self.owners())
                .filter(|&other| other != from)
                .for_each(|other| self.send(other, values));
        } else {
            values.copy_from_slice(&self.receive(from, values.len()));
        }
    }

    fn exchange(&self, sends: &[(usize, &[f64])], receives: &mut [(usize, &mut [f64])]) {
        sends.iter().for_each(|&(to, values)| self.send(to, values));
        for (from, values) in receives {
            values.copy_from_slice(&self.receive(*from, values.len()));
        }
    }
}
