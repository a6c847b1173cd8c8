//! Shares out tiles so that each thread takes runs of neighbours, whose overlap it then works out only once.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

/// Waking a thread can take this long, above all in a virtual machine.
const LONGEST_WAIT: Duration = Duration::from_micros(500);

pub(crate) struct Strips<Tile> {
    waiting: Mutex<Vec<Option<Tile>>>,
    unfinished: AtomicUsize,
}

impl<Tile> Strips<Tile> {
    pub(crate) fn new(tiles: Vec<Tile>) -> Self {
        Self {
            unfinished: tiles.len().into(),
            waiting: Mutex::new(tiles.into_iter().map(Some).collect()),
        }
    }

    /// Does tiles until none is left to start, and gives the failure of that with the lowest number.
    pub(crate) fn work<Error>(
        &self,
        mut task: impl FnMut(Tile) -> Result<(), Error>,
    ) -> Option<(usize, Error)> {
        let (mut next, mut failures) = (0, Vec::new());
        while let Some((number, tile)) = self.take(next) {
            failures.extend(task(tile).err().map(|error| (number, error)));
            self.unfinished.fetch_sub(1, Relaxed);
            next = number + 1;
        }
        // The next sweep follows at once, and a thread that slept would join it late.
        let start = Instant::now();
        while self.unfinished.load(Relaxed) > 0 && start.elapsed() < LONGEST_WAIT {
            std::thread::yield_now();
        }
        failures.into_iter().min_by_key(|failure| failure.0)
    }

    /// The tile that is `wanted`, or else the middle one of the longest run that another thread has before it.
    fn take(&self, wanted: usize) -> Option<(usize, Tile)> {
        let mut waiting = self.waiting.lock().unwrap_or_else(PoisonError::into_inner);
        let number = if waiting.get(wanted).is_some_and(Option::is_some) {
            wanted
        } else {
            let mut start = 0;
            let runs = waiting.split(Option::is_none).map(|run| {
                let middle = start + run.len() / 2;
                start += run.len() + 1;
                (run.len(), middle)
            });
            runs.filter(|run| run.0 > 0).max()?.1
        };
        Some((number, waiting[number].take()?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_second_thread_starts_half_way_and_then_helps_the_first() {
        let (strips, mut order) = (Strips::new((0..8).collect()), Vec::new());
        assert_eq!(strips.take(0), Some((0, 0)));
        let failure = strips.work(|tile| {
            order.push(tile);
            if tile % 2 == 0 { Err(-tile) } else { Ok(()) }
        });
        assert_eq!((order, failure), (vec![4, 5, 6, 7, 2, 3, 1], Some((2, -2))));
    }
}
