//! What should be known about a result.

use lanes::Span;

use crate::species::Species;

/// The part of the mass, and of the integral of |u|, that rounding cannot account for.
const LOST_SHARE: f64 = 1e-6;

/// The part of the mass by which bounds may change it unremarked.
const BOUNDS_SHARE: f64 = 1e-6;

impl Species {
    /// What should be known about the present result: above all, where the grid is too coarse for
    /// the physics. Each is a sentence with the place and the remedy. A sound run has none.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = if self.progress.steps > 0 { self.on_the_grid() } else { Vec::new() };
        warnings.extend(self.on_the_budget());
        warnings.extend(self.on_the_steady_state());
        warnings
    }

    fn on_the_grid(&self) -> Vec<String> {
        let (model, values, time) = (self.run.surveyed(), self.state()[0], self.time());
        let probes = self.outlook.as_ref().map_or(vec![time], |all| all.signals.probe_times());
        let range = model.whole.span(values).join(self.run.first_survey.range);
        survey::unresolved_features(model, values, range, [self.run.start, time], &probes)
    }

    fn on_the_budget(&self) -> Vec<String> {
        let mass = self.progress.mass;
        let size =
            lanes::largest_magnitude(&[mass.initial, mass.boundary, mass.source, self.mass()]);
        // A species that has been made and used up is measured against the most that there was of it.
        let passed = self.progress.memory.largest_variation * self.run.model.unit_mass;
        let size = size.max(lanes::largest_magnitude(mass.sides.as_flattened())).max(passed);
        let changed = (mass.bounds.abs() > BOUNDS_SHARE * size).then(|| {
            format!("Keeping u within its bounds changed the mass by {:.2e}: use shorter steps or more cells.", mass.bounds)
        });
        let lost =
            self.mass() - mass.initial - mass.boundary - mass.source - mass.bounds - mass.imposed;
        let [_, stored] = self.state();
        let content = self.run.model.unit_mass * self.run.model.whole.sum_of_distances(stored, 0.0);
        let first = self.run.first_survey.range.magnitude()
            * self.run.model.unit_mass
            * self.run.model.whole.count(stored);
        let is_lost = lost.abs() > LOST_SHARE * size.max(content).max(first);
        let unbalanced = is_lost.then(|| {
            format!("The mass budget is off by {lost:.2e}, so the run has been unstable and its result is not to be trusted.")
        });
        let late = self.progress.memory.sides_since.map(|time| {
            format!(
                "The saved state had no mass for each side, so those count from t = {time} only."
            )
        });
        changed.into_iter().chain(unbalanced).chain(late).collect()
    }

    fn on_the_steady_state(&self) -> Vec<String> {
        let Some(steady) = &self.steady else { return Vec::new() };
        let unstable = (!steady.is_stable).then(|| {
            "This steady state is unstable, because the source amplifies any disturbance: run to an end time to see what happens.".to_owned()
        });
        let other = steady.other.map(|Span { low, high }| {
            format!("There is another steady state, with u from {low:.4e} to {high:.4e}: the first guess decides which is found.")
        });
        unstable.into_iter().chain(other).collect()
    }
}
