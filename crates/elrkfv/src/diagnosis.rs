//! Naming the cause when no step succeeds, or none soon will.

use control::Update;
use equation::{Error, Role, Term};
use lanes::Span;

use crate::species::Species;

/// The growth past the initial data that makes a failure a blow-up.
const BLOWN_UP: f64 = 1e3;

/// The part of its range by which u is followed ahead, to see whether the storage still rises.
const AHEAD: f64 = 0.01;

impl Species {
    /// Refuses a storage that stops rising at the values which an `update` has reached, or is about to.
    pub(crate) fn check_storage(&self, update: &Update) -> Result<(), Error> {
        let Some(storage) = self.run.storage().filter(|storage| !storage.is_linear()) else {
            return Ok(());
        };
        let (first, new) = (self.run.first_survey.range, self.run.model.whole.span(&update.values));
        let ahead = (new.high + AHEAD * new.join(first).width()).min(self.bounds_at(true).high);
        let reached = Span { low: update.range.high.max(first.high), high: ahead };
        if new.high <= reached.low || reached.width() <= 1e-6 * new.magnitude() {
            return Ok(());
        }
        storage.check(&self.run.model, &reached.samples::<5>())
    }

    /// Whether u, which is `highest` in `cell`, has grown far past its initial data and sides. What starts from 0 always
    /// has, so then its source must also be doubling it in next to no time.
    fn has_blown_up(&self, highest: f64, cell: usize) -> bool {
        let (model, first) = (&self.run.model, self.run.first_survey.range.magnitude());
        let position = model.grid.entire().centre(cell);
        let feeds = |source: &Term| {
            let gain = source.at(highest, position, self.time())
                / model.capacity.at(0.0, position, self.time());
            gain.is_nan() || gain * (self.time() - self.run.start) / highest > BLOWN_UP
        };
        if first > 0.0 {
            highest.abs() > BLOWN_UP * first
        } else {
            highest != 0.0 && model.has_reaction() && model.source.as_ref().is_some_and(feeds)
        }
    }

    /// The most telling error, given that a `step` from the present state ended in `error`, or was
    /// only too inaccurate.
    pub(crate) fn diagnose(&self, error: Option<Error>, step: f64) -> Error {
        let (model, values, time) = (&self.run.model, self.state()[0], self.time());
        let (highest, cell) = model.whole.peak(values);
        let peak = model.place_of(cell);
        let error = error.unwrap_or_else(|| Error::unstable(peak.clone(), time));
        if !matches!(error, Error::Unstable { .. } | Error::NotFinite { .. }) {
            return error;
        }
        let has_grown = self.has_blown_up(highest, cell);
        // A term that is undefined at the initial values too is at fault, whatever u has done.
        let tame = self.run.first_survey.range;
        for named in
            model.terms().iter().filter(|named| named.side.is_none() && !named.term.reads_species())
        {
            let fault = model.whole.own_cells(values.len()).find_map(|cell| {
                let (position, u) = (
                    model.grid.centre(cell),
                    if has_grown { tame.clamp(values[cell]) } else { values[cell] },
                );
                let time = [time, time + step]
                    .into_iter()
                    .find(|&time| !named.term.at(u, position, time).is_finite())?;
                Some(Error::not_finite(named.name, model.place(position), time))
            });
            if let Err(fault) = model.agree(fault.map_or(Ok(()), Err)) {
                return fault;
            }
        }
        // Growth does not explain a term that is given, so its own message stands.
        let given = [Role::Side, Role::Velocity, Role::Diffusivity].map(Role::name);
        let is_datum = matches!(&error, Error::NotFinite { term, .. } if given.contains(term));
        if has_grown && !is_datum { Error::blow_up(highest, peak, time) } else { error }
    }
}
