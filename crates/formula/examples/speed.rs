//! Times formulas beside the same expressions compiled into a vectorised loop.
//!
//! `cargo run --release -p elrkfv-formula --example speed`

use elementary::{cos, exp, sin};
use fearless_simd::{Level, dispatch};
use formula::{Formula, Line};
use std::f64::consts::PI;
use std::hint::black_box;
use std::time::Instant;

/// Nanoseconds a call, in the best of many short rounds. As in a step, each line is visited at
/// four times.
fn time(mut call: impl FnMut(f64, f64)) -> f64 {
    let rounds = (0..300).map(|_| {
        let start = Instant::now();
        (0..100).for_each(|i| call(0.01 * f64::from(i / 4), 0.1 * f64::from(i % 4)));
        start.elapsed().as_secs_f64() * 1e7
    });
    rounds.fold(f64::INFINITY, f64::min)
}

/// `$a` stands for both x and u.
macro_rules! compare {
    ($text:literal, |$a:ident, $y:pat_param, $t:pat_param| $value:expr) => {
        let formula: Formula = $text.parse()?;
        print!("{:42}", $text);
        for points in [33, 65, 128, 400] {
            let along: Vec<f64> = (0..points).map(|i| f64::from(i) / 100.0).collect();
            let mut out = vec![0.0; along.len()];
            let parsed = time(|y, t| {
 let line = Line::new(0, &along, [0.0, y, 0.0], t, &along);
                formula.evaluate(black_box(&line), black_box(&mut out));
            });
            let compiled = time(|y, t| {
                let ($y, $t, out) = black_box((y, t, &mut out[..]));
                dispatch!(Level::new(), _ => for (out, &$a) in out.iter_mut().zip(&along) {
                    *out = $value;
                });
            });
            print!("{parsed:8.0} /{compiled:5.0}");
        }
        println!();
    };
}

fn main() -> Result<(), formula::Error> {
    println!("Nanoseconds a line, formula / compiled, for 33, 65, 128 and 400 points");
    compare!("-cos(x/2)^2*sin(y)*pi*cos(pi*t/1.5)", |x, y, t| {
        -cos(x / 2.0).powi(2) * sin(y) * PI * cos(PI * t / 1.5)
    });
    compare!("sin(x)*cos(y/2)^2", |x, y, _| sin(x) * cos(y / 2.0).powi(2));
    compare!("exp(-((x - 0.3)^2 + (y - t)^2)/0.1)", |x, y, t| {
        exp(-((x - 0.3).powi(2) + (y - t).powi(2)) / 0.1)
    });
    compare!("u^2/(u^2 + (1 - u)^2/2)", |u, _, _| u * u / (u * u + (1.0 - u).powi(2) / 2.0));
    compare!("u*(1 - u)", |u, _, _| u * (1.0 - u));
    compare!("u^2/2", |u, _, _| u * u / 2.0);
    compare!("-y", |_x, y, _| -y);
    Ok(())
}
