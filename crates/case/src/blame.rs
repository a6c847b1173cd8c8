//! Shows a refusal by the solver at the key that caused it.

use crate::document::{Item, SECTIONS};
use crate::domain::AXES;
use crate::error::Error;
use elrkfv::{Error as Refusal, Grid};

pub(crate) fn locate(refusal: &Refusal, root: &Item, grid: &Grid) -> Error {
    let culprit = match refusal {
        Refusal::ExplicitWithDiffusion { .. } => root.get("scheme.integrator"),
        Refusal::BackwardSweep { .. } => root.get("scheme.splitting"),
        Refusal::BoundsUnreachable { .. } => root.get("scheme.bounds"),
        Refusal::NegativeDiffusivity { .. } => root.get("equation.diffusivity"),
        Refusal::OutsideData { .. } => root.get("equation.velocity"),
        Refusal::GradientAtInlet { position, .. } => side_at(position, root, grid),
        Refusal::NoSteadyState { .. } | Refusal::ManySteadyStates { .. } => root.get("time.steady"),
        Refusal::Invalid { what: "engine", .. } => {
            root.get("scheme.engine").or(root.get("time.steady"))
        }
        Refusal::Invalid { what, .. } | Refusal::NotFinite { term: what, .. } => key_in(what, root),
        _ => None,
    };
    culprit.unwrap_or(root).error(refusal.to_string())
}

/// The first key of the case that one of `words` names.
fn key_in<'a>(words: &str, root: &'a Item) -> Option<&'a Item> {
    words.split(|character: char| !character.is_alphabetic()).find_map(|word| {
        let word = if word == "unguarded" { "guarded" } else { &word.to_lowercase() };
        let in_section = |(section, _)| root.get(&format!("{section}.{word}"));
        SECTIONS[1..].iter().copied().find_map(in_section).or_else(|| root.get(word))
    })
}

/// The boundary that `position` is nearest to.
fn side_at<'a>(position: &[f64], root: &'a Item, grid: &Grid) -> Option<&'a Item> {
    let sides = grid.axes().iter().zip(position).zip(AXES).flat_map(|((axis, at), name)| {
        [("lower", axis.lower()), ("upper", axis.upper())]
            .map(|(side, end)| ((at - end).abs() / axis.width(), name, side))
    });
    let (_, name, side) = sides.min_by(|a, b| a.0.total_cmp(&b.0))?;
    let axis = root.get("boundary")?.get(name)?;
    Some(axis.get(side).unwrap_or(axis))
}
