//! Shows a refusal by the solver at the key that caused it.

use crate::document::{Item, SECTIONS};
use crate::domain::AXES;
use crate::error::Error;
use crate::keys::{Keys, SIDES};
use elrkfv::{Error as Refusal, Grid};

pub(crate) fn locate(refusal: &Refusal, root: &Item, grid: &Grid) -> Error {
    let (name, cause) = match refusal {
        Refusal::InSpecies { name, cause, .. } => (name.as_str(), &**cause),
        _ => ("", refusal),
    };
    let keys = Keys::new(root, name);
    let place =
        culprit(cause, keys, grid).map(|item| &item.place).or(keys.own.map(|own| &own.key_place));
    place.unwrap_or(&root.place).error(refusal.to_string())
}

pub(crate) fn is_of_engine(refusal: &Refusal) -> bool {
    match refusal {
        Refusal::InSpecies { cause, .. } => is_of_engine(cause),
        _ => matches!(refusal, Refusal::Invalid { what: "engine", .. }),
    }
}

fn culprit<'a>(refusal: &Refusal, keys: Keys<'a>, grid: &Grid) -> Option<&'a Item> {
    let root = keys.root;
    match refusal {
        Refusal::ExplicitWithDiffusion { .. } => root.get("scheme.integrator"),
        Refusal::BackwardSweep { .. } => root.get("scheme.splitting"),
        Refusal::BoundsUnreachable { .. } => keys.bounds(),
        Refusal::BlowUp { .. } => keys.term("source"),
        // Of the terms that can be at fault, the likeliest.
        Refusal::Unstable { .. } => {
            ["source", "storage", "flux", "diffusivity"].into_iter().find_map(|key| keys.term(key))
        }
        Refusal::NegativeDiffusivity { .. } => keys.term("diffusivity"),
        Refusal::OutsideData { .. } => keys.term("velocity"),
        Refusal::GradientAtInlet { position, .. } => side_at(position, keys, grid),
        Refusal::NoSteadyState { .. } | Refusal::ManySteadyStates { .. } => root.get("time.steady"),
        Refusal::Invalid { what, .. } | Refusal::NotFinite { term: what, .. } => match *what {
            "engine" => [
                "scheme.engine",
                "time.steady",
                "scheme.integrator",
                "scheme.splitting",
                "scheme.characteristics",
                "time.guarded",
            ]
            .iter()
            .find_map(|key| root.get(key)),
            "solid boundary" => keys.boundaries("solid").next().or(root.get("domain.solid")),
            "storage" | "capacity" => keys.term("storage").or(keys.term("capacity")),
            words => key_in(words, keys),
        },
        _ => None,
    }
}

/// The first key of the case that one of `words` names.
fn key_in<'a>(words: &str, keys: Keys<'a>) -> Option<&'a Item> {
    words.split(|character: char| !character.is_alphabetic()).find_map(|word| {
        let word = if word == "unguarded" { "guarded" } else { &word.to_lowercase() };
        let in_section = |(section, known): (&str, &[&str])| {
            keys.root.get(section).filter(|_| known.contains(&word))?.get(word)
        };
        let own = keys.own.and_then(|own| own.get(word));
        own.or_else(|| SECTIONS.into_iter().find_map(in_section)).or_else(|| keys.root.get(word))
    })
}

/// The boundary that `position` is nearest to, or that of the solid cells if it is on none.
fn side_at<'a>(position: &[f64], keys: Keys<'a>, grid: &Grid) -> Option<&'a Item> {
    let sides = grid.axes().iter().zip(position).zip(AXES).flat_map(|((axis, at), name)| {
        let ends = SIDES.into_iter().zip([axis.lower(), axis.upper()]);
        ends.map(move |(side, end)| ((at - end).abs() / axis.width(), name, side))
    });
    let (distance, name, side) = sides.min_by(|a, b| a.0.total_cmp(&b.0))?;
    let solid =
        keys.boundaries("solid").next().filter(|_| distance > 1e-6 && !grid.solid().is_empty());
    solid.or_else(|| keys.side(name, side))
}
