//! Every mistake is shown where it was made.

use crate::{WAVE, assert_refused, parse_in, seeded, wave};
use proptest::prelude::*;
use proptest::sample::select;
use std::path::Path;

#[test]
fn a_report_shows_the_file_the_line_and_the_spot() {
    let error = parse_in(Path::new(""), &WAVE.replace("sin(k*pi*x)", "π*sni(x)"), &[]).unwrap_err();
    let expected = r#"error: in `equation.initial`: unknown function `sni`
  --> wave.toml:11:14
   |
11 | initial = "π*sni(x)"
   |              ^^^
   |
   = help: did you mean `sin`?"#;
    assert_eq!(error.to_string(), expected);
}

#[test]
fn mistakes_in_the_file_are_located() {
    for (good, bad, report) in [
        ("[domain]", "[domian]", "did you mean `domain`?"),
        ("cells", "cels", "wave.toml:7:1"),
        ("cfl", "dt", "did you mean `step`?"),
        ("cfl", "cells", "belongs under `[domain]`"),
        ("k = 2", "k = \"2*m\"\nm = \"k\"", "circular definition: k -> m -> k"),
        ("k = 2", "k = \"\"\"1 + \\\n   2 $ 3\"\"\"", "wave.toml:4:6"),
        ("k = 2", "k = \"y\"", "`k` depends on `y`"),
        ("k = 2", "t = 2", "already has a meaning"),
        ("end = 0.5", "end = 2*pi", "go in quotes"),
        ("end = 0.5", "end = 0,5", "a number has a point"),
        ("end = 0.5", "", "`time.end` is missing"),
        ("x = \"periodic\"", "", "`boundary.x` is missing"),
        ("velocity = 1", "velocity = 1\nflux = \"u\"", "not both"),
        ("velocity = 1", "velocity = [1, 2]", "a list of 2, but the domain has 1 axis"),
        ("cfl = 2.5", "[output]\nframes = 1\ntimes = [0]", "not both"),
    ] {
        assert_refused(parse_in(Path::new(""), &WAVE.replace(good, bad), &[]), report);
    }
}

#[test]
fn bad_values_are_named() {
    for (assignment, report) in [
        ("domain.cells", "expected KEY=VALUE"),
        ("domain.cell=3", "did you mean `cells`?"),
        ("domain.cells=3", "at least 5"),
        ("domain.cells=10.5", "whole number"),
        ("domain.cells=1e12", "GiB of memory"),
        ("domain.x=[1, 0]", "the lower one first"),
        ("domain.x=[0, t]", "must be a constant"),
        ("domain.z=[0, 1]", "`domain.y` is missing"),
        ("equation.velocity=u", "`u` cannot be used here"),
        ("equation.initial=x + y", "`y` cannot be used here"),
        ("equation.initial=start.npy", "{ file = \"start.npy\" }"),
        ("boundary.y=wall", "no y axis"),
        ("boundary.x=perodic", "did you mean `periodic`?"),
        ("boundary.x=dirichlet", "{ value = ... }"),
        ("boundary.x.upper=wall", "periodic on one side only"),
        ("boundary.x={value=1, flux=1}", "exactly one of"),
        ("boundary.x={lower=wall}", "`boundary.x.upper` is missing"),
        ("boundary.x.robin={a=1, b=1}", "`boundary.x.robin.value` is missing"),
        ("time.end=-1", "no earlier than the start"),
        ("time.cfl=0", "greater than 0"),
        ("time.step=nan", "NaN"),
        ("time.guarded=no", "true or false"),
        ("scheme.integrator=RK4", "did you mean `rk4`?"),
        ("scheme.splitting=yoshida", "did you mean `yoshida4`?"),
        ("scheme.bounds=[1, 0]", "in the order"),
        ("output.times=[0.1, 2]", "within the run"),
        ("output.frames=1e9", "limit"),
    ] {
        assert_refused(wave(&[assignment]), report);
    }
}

#[test]
fn values_that_are_not_finite_on_the_grid_are_traced_to_their_key() {
    for (assignment, report) in [
        ("equation.initial=sqrt(x)", "`equation.initial` is NaN near x = -"),
        ("equation.velocity=1/x", "`equation.velocity` is inf at x = 0"),
        ("equation.velocity=sqrt(0.2 - t)", "`equation.velocity` is NaN at x = -1, t = 0.3"),
        ("equation.flux=u^1.5", "`equation.flux` is NaN"),
        ("equation.diffusivity=x", "cannot be negative"),
        ("equation.source=log(u)", "`equation.source` is NaN"),
        ("equation.exact=asin(x + t)", "`equation.exact` is NaN"),
        ("boundary.x={value=log(-x)}", "`boundary.x.value` is NaN at x = 1"),
    ] {
        assert_refused(wave(&[assignment]), report);
    }
}

#[test]
fn refusals_by_the_solver_point_at_a_key() {
    for (overrides, line) in [
        (&["equation.diffusivity=1", "scheme.integrator=rk4"][..], "| scheme.integrator=rk4"),
        (&["scheme.bounds=[0, 1]"], "| scheme.bounds=[0, 1]"),
        (&["boundary.x={gradient=1}"], "| boundary.x={gradient=1}"),
        (&["time.cfl=unset", "time.guarded=false"], "| time.guarded=false"),
    ] {
        assert_refused(wave(overrides), line);
    }
}

fn fragments() -> impl Strategy<Value = String> {
    let pieces = "[ ] { } = = , . . \" ' \"\"\" \\ # \n \t “ ” − π é \u{301} 界 ( x 1 1e999 inf true unset 1979-05-27 define domain boundary equation lower value robin file initial";
    proptest::collection::vec(select(Vec::from_iter(pieces.split(' '))), 0..10)
        .prop_map(|pieces| pieces.concat())
}

proptest! {
    #![proptest_config(seeded(10_000))]

    #[test]
    fn no_edit_or_override_panics(
        (place, length) in (0..WAVE.len(), 0..4_usize),
        (insert, repeats) in (fragments(), select(&[1, 1, 1, 60][..])),
        key in select(&["", "boundary.x=", "boundary.x.", "equation.initial=", "domain.x=", "define."][..]),
    ) {
        let (mut text, insert) = (WAVE.to_owned(), insert.repeat(repeats));
        text.replace_range(place..WAVE.len().min(place + length), &insert);
        for result in [parse_in(Path::new(""), &text, &[]), wave(&[&format!("{key}{insert}")])] {
            prop_assert!(result.err().is_none_or(|error| error.to_string().starts_with("error: ")));
        }
    }
}
