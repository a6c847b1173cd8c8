//! Short pulses in time, written as people write them, with nothing else to shorten the steps.

use std::path::Path;

use proptest::prelude::*;

use crate::{l1_error, parse_in, seeded, solve};

/// Formulas in s, each with the integral 1 over −1 < s < 1.
const SHAPES: [&str; 6] = [
    "max(0, 1 - abs(s))",
    "0.75*max(0, 1 - s^2)",
    "max(0, min(1 + s, 1 - s))",
    "if(abs(s) < 0.5, 1 - 2*s^2, 2*max(0, 1 - abs(s))^2)",
    "min(1, max(0, 2 - 2*abs(s)))/1.5",
    "(abs(s) < 1)*(1 + cos(pi*s))/2",
];

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn none_is_lost_and_none_shortens_the_steps_far_from_it(
        shape in 0..SHAPES.len(),
        peak in 1.0..9.0_f64,
        decades in -3.5..-0.5_f64,
        step in prop_oneof![Just(""), Just(", cfl = 8")],
    ) {
        let width = 10.0_f64.powf(decades);
        let common = format!(
            r#"
            define = {{ s = "(t - {peak})/{width}", pulse = "({})/{width}" }}
            domain = {{ x = [0, 1], cells = 64 }}
            time = {{ end = 10{step} }}
            "#,
            SHAPES[shape]
        );
        let case = |rest: &str| parse_in(Path::new(""), &(common.clone() + rest), &[]).unwrap();
        let gust = case(
            r#"equation = { velocity = "0.01 + 0.25*pulse", initial = "sin(2*pi*x)", exact = "sin(2*pi*(x - 0.35))" }
            boundary.x = "periodic""#,
        );
        let spill = case(
            r#"equation = { velocity = 0.01, source = "pulse", initial = 1, exact = 2 }
            boundary.x = "periodic""#,
        );
        for case in [gust, spill] {
            let solver = solve(&case);
let (error, steps) = (l1_error(&case, &solver), solver.progress().steps());
// A step that is given ends near a bend, and not on it.
prop_assert!(error < if step.is_empty() { 1e-5 } else { 1e-2 } && steps < 400, "{} in {} steps", error, steps);
        }
    }
}
