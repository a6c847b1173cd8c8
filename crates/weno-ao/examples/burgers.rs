//! Burgers' equation on a ring, past the shock, with a plain Runge-Kutta finite volume scheme.

use std::f64::consts::TAU;

use weno_ao::{Error, Order, Weno};

const CELLS: usize = 40;
const WIDTH: f64 = TAU / CELLS as f64;

/// One forward Euler step with Godunov's flux.
fn euler(weno: Weno<f64>, u: &[f64], step: f64) -> Result<Vec<f64>, Error> {
    let ghosts = weno.order().radius();
    let padded = [&u[CELLS - ghosts..], u, &u[..ghosts]].concat();
    let (mut lower, mut upper) = ([0.0; CELLS], [0.0; CELLS]);
    weno.faces(&padded, &mut lower, &mut upper)?;
    let flux_above = |cell: usize| {
        let (left, right) = (upper[cell % CELLS], lower[(cell + 1) % CELLS]);
        left.max(0.0).powi(2).max(right.min(0.0).powi(2)) / 2.0
    };
    let outflow = |cell| flux_above(cell) - flux_above(cell + CELLS - 1);
    Ok((0..CELLS).map(|cell| u[cell] - step / WIDTH * outflow(cell)).collect())
}

fn main() -> Result<(), Error> {
    let weno = Weno::new(Order::Ao53).with_scale(2.0);
    let face = |index: usize| index as f64 * WIDTH;
    let average = |cell| 0.5 + (face(cell).cos() - face(cell + 1).cos()) / WIDTH;
    let mut u: Vec<f64> = (0..CELLS).map(average).collect();
    for _ in 0..40 {
        // The three-stage strong-stability-preserving Runge-Kutta method.
        let mut stage = u.clone();
        for old in [0.0, 3.0 / 4.0, 1.0 / 3.0] {
            let next = euler(weno, &stage, 0.05)?;
            stage = u.iter().zip(next).map(|(u, next)| old * u + (1.0 - old) * next).collect();
        }
        u = stage;
    }
    for value in u {
        println!("{value:+.4} {:>1$}", '*', (25.0 * (value + 0.6)) as usize);
    }
    Ok(())
}
