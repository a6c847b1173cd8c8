//! An error that one owner of a grid has met, made every owner's.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use crate::error::{Error, Failure};
use crate::model::Model;

impl Model {
    /// As [`Model::agree`], at a point within a step where it can be given up if any owner is cancelled.
    #[track_caller]
    pub fn agree_to_go_on<T>(&self, outcome: Result<T, Error>) -> Result<T, Error> {
        let is_cancelled =
            self.whole.collective().is_some_and(|collective| collective.is_cancelled());
        self.agree(outcome.and_then(|own| {
            if is_cancelled { Err(Error::invalid("run", "it was cancelled")) } else { Ok(own) }
        }))
    }

    /// `outcome`, unless any owner's is an error. Then it is the first such error, so that all go the same way.
    #[track_caller]
    pub fn agree<T>(&self, outcome: Result<T, Error>) -> Result<T, Error> {
        if self.whole.collective().is_none() {
            return outcome;
        }
        let own = outcome.as_ref().err().map(encode);
        match self.whole.first(own.clone()) {
            // Only the owner that met it has what a term failed with.
            Some(first)
                if Some(&first) != own.as_ref() || own.is_some_and(|own| own[0] == OTHER) =>
            {
                Err(decode(&first))
            }
            _ => outcome,
        }
    }
}

const OTHER: f64 = 7.0;

/// The kind, a value, the time, the axes of the position and their coordinates, and then a name and a text.
fn encode(error: &Error) -> Vec<f64> {
    let (kind, value, time, position, name, text): (f64, f64, f64, &[f64], &str, String) =
        match error {
            Error::Invalid { what, reason } => (0.0, 0.0, 0.0, &[], what, reason.clone()),
            Error::TermFailed { term, cause } => (1.0, 0.0, 0.0, &[], term, cause.to_string()),
            Error::GradientAtInlet { position, time } => {
                (2.0, 0.0, *time, position, "", String::new())
            }
            Error::NegativeDiffusivity { value, position, time } => {
                (3.0, *value, *time, position, "", String::new())
            }
            Error::NotFinite { term, position, time } => {
                (4.0, 0.0, *time, position, term, String::new())
            }
            Error::CrossedLines { position, time } => {
                (5.0, 0.0, *time, position, "", String::new())
            }
            Error::Unstable { position, time } => (6.0, 0.0, *time, position, "", String::new()),
            other => (OTHER, 0.0, 0.0, &[], "state", other.to_string()),
        };
    let words = name.bytes().chain([0]).chain(text.bytes()).map(f64::from);
    [kind, value, time, position.len() as f64]
        .into_iter()
        .chain(position.iter().copied())
        .chain(words)
        .collect()
}

fn decode(numbers: &[f64]) -> Error {
    let (value, time) = (numbers[1], numbers[2]);
    let (position, words) = numbers[4..].split_at(numbers[3] as usize);
    let (position, words) =
        (position.to_vec(), Vec::from_iter(words.iter().map(|&byte| byte as u8)));
    let words = String::from_utf8_lossy(&words);
    let (name, text) = words.split_once('\0').unwrap_or_default();
    match numbers[0] as u8 {
        1 => Error::term_failed(interned(name), Failure::new(std::io::Error::other(text))),
        2 => Error::gradient_at_inlet(position, time),
        3 => Error::negative_diffusivity(value, position, time),
        4 => Error::not_finite(interned(name), position, time),
        5 => Error::crossed_lines(position, time),
        6 => Error::unstable(position, time),
        _ => Error::invalid(interned(name), text),
    }
}

/// Errors name only a few things, and each name is leaked once.
fn interned(name: &str) -> &'static str {
    static NAMES: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    let name = names.get(name).copied().unwrap_or_else(|| name.to_owned().leak());
    names.insert(name);
    name
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_error_reaches_the_other_owners_whole() {
        for error in [
            Error::invalid("storage", "it falls at x = ½"),
            Error::gradient_at_inlet(vec![1.0], 2.0),
            Error::negative_diffusivity(-3.0, vec![1.0, 0.5], 2.0),
            Error::not_finite("source", vec![1.0, 0.5, 0.25], 2.0),
            Error::crossed_lines(vec![4.0], 2.0),
            Error::unstable(Vec::new(), 2.0),
        ] {
            assert_eq!(decode(&encode(&error)), error);
        }
        let failed = Error::term_failed("flux", Failure::new(std::io::Error::other("no data")));
        assert_eq!(decode(&encode(&failed)).to_string(), failed.to_string());
    }
}
