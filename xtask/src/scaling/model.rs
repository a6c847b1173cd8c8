//! The cost of a run on lines in a periodic cube, as docs/clusters.md gives it.

use nalgebra::{Matrix2, Vector2};

use super::launch::Measured;

/// The planes of a halo, and those of it whose centre lines a strip advances too.
const HALO: f64 = 6.0;
const ADVANCED: f64 = 3.0;

/// The most planes and rows in a tile, and the tiles in a strip.
const TILE: [f64; 2] = [32.0, 64.0];
const STRIP: f64 = 2.0;

/// The most bundles along z.
const GROUPS: f64 = 5.0;

#[derive(Clone, Copy)]
pub struct Network {
    pub seconds_a_message: f64,
    pub bytes_a_second: f64,
}

#[derive(Clone, Copy)]
pub struct Run {
    /// On each axis.
    cells: f64,
    /// The exchanges of halos, about one for each sweep, and the sweeps along x.
    sweeps: f64,
    transposed: f64,
    collectives: f64,
    /// Those of one process, for each cell.
    seconds_a_cell: f64,
    bytes_a_cell: f64,
}

impl Run {
    /// That on so many `cells` which was measured on `one` process and on `two`. The messages and the bytes
    /// of the two tell how many sweeps it has.
    pub fn fitted(cells: usize, one: &Measured, two: &Measured) -> Self {
        let (cells, collectives) = (cells as f64, two.sent.collectives);
        let [seconds_a_cell, bytes_a_cell] =
            [one.seconds, one.peak_bytes].map(|all| all / cells.powi(3));
        let run =
            Self { cells, sweeps: 0.0, transposed: 0.0, collectives, seconds_a_cell, bytes_a_cell };
        let of_one_sweep = Matrix2::from([run.of_halo(2.0), run.of_transposition(2.0)]);
        let counts = of_one_sweep.lu().solve(&Vector2::new(two.sent.messages, two.sent.bytes));
        let [sweeps, transposed] = counts.map_or([f64::NAN; 2], Into::into);
        Self { sweeps, transposed, ..run }
    }

    /// The same sweeps on another grid.
    pub fn on(self, cells: usize) -> Self {
        Self { cells: cells as f64, ..self }
    }

    /// The bundles along y in a process's share, and those along z.
    fn bundles(&self, processes: f64) -> [f64; 2] {
        let [singly, along_z] =
            [self.cells / processes / TILE[0], self.cells / TILE[1]].map(f64::ceil);
        [(singly / STRIP).max(singly.min(2.0)), along_z / (along_z / GROUPS).ceil()].map(f64::ceil)
    }

    /// The messages and the bytes.
    fn of_halo(&self, processes: f64) -> [f64; 2] {
        [2.0 * (HALO * processes / self.cells).ceil(), 16.0 * HALO * self.cells.powi(2)]
    }

    fn of_transposition(&self, processes: f64) -> [f64; 2] {
        let (share, [along_y, along_z]) = (self.cells / processes, self.bundles(processes));
        let with_halos = (share + 2.0 * HALO * along_y) * (self.cells + 2.0 * HALO * along_z);
        [2.0 * along_y * along_z, 8.0 * share * (with_halos + share * self.cells)]
            .map(|to_each| to_each * (processes - 1.0))
    }

    /// The messages and the bytes that each of so many `processes` sends.
    pub fn traffic(&self, processes: usize) -> [f64; 2] {
        if processes == 1 {
            return [0.0; 2];
        }
        let (halo, transposition) =
            (self.of_halo(processes as f64), self.of_transposition(processes as f64));
        [0, 1].map(|kind| self.sweeps * halo[kind] + self.transposed * transposition[kind])
    }

    /// The seconds that each spends on lines.
    fn work(&self, processes: usize) -> f64 {
        let advanced =
            |processes: f64| self.cells / processes + 2.0 * ADVANCED * self.bundles(processes)[0];
        self.seconds_a_cell * self.cells.powi(3) * advanced(processes as f64) / advanced(1.0)
    }

    pub fn seconds(&self, processes: usize, network: Network) -> f64 {
        let [messages, bytes] = self.traffic(processes);
        let hops = 2.0 * (processes as f64).log2() * self.collectives;
        self.work(processes)
            + (messages + hops) * network.seconds_a_message
            + bytes / network.bytes_a_second
    }

    /// The network that would explain the time of a `measured` run by its bytes alone.
    pub fn network_of(&self, measured: &Measured) -> Network {
        let waited = (measured.seconds - self.work(measured.processes)).max(0.0);
        Network { seconds_a_message: 0.0, bytes_a_second: measured.sent.bytes / waited }
    }

    /// The memory of each process: its planes with their halos.
    pub fn bytes_held(&self, processes: usize) -> f64 {
        self.bytes_a_cell * self.cells.powi(2) * (self.cells / processes as f64 + 2.0 * HALO)
    }
}
