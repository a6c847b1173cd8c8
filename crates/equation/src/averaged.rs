//! A term's averages over some sites at any time, at the least cost that its form allows.

use lanes::{Span, add_scaled};
use mesh::GaussRule;

use crate::{Moments, Product, Sites, Term, Variable};

/// The boxes in which narrow features are searched for: once, or at every time asked for.
const RESOLUTION: usize = 1 << 15;
const UNSTEADY_RESOLUTION: usize = 1 << 10;

/// The part of a term's integral that a Gauss rule may miss.
const MISSED: f64 = 1e-6;

/// The Gauss points along an axis that are tried in turn. Past them, adaptive averages are cheaper.
const RULES: [usize; 5] = [2, 3, 4, 6, 8];

/// The averages of a term that does not depend on u. What depends on position alone is averaged once.
#[derive(Debug)]
pub struct Averaged {
    sites: Sites,
    /// Averages, and the function of time that multiplies them.
    separable: Vec<(Moments, Term)>,
    /// Terms that mix position and time, with a rule that resolves them, if any does.
    mixed: Vec<(Term, Option<GaussRule>)>,
    /// The time of `current`.
    time: Option<f64>,
    current: Moments,
}

impl Averaged {
    /// The averages of `term`. How finely it must be sampled is judged at the `probe_times`.
    pub fn new(term: &Term, sites: Sites, probe_times: &[f64]) -> Self {
        Self::of_sum(term.products(), sites, probe_times)
    }

    /// The averages of `term` by two Gauss points, whatever they miss.
    pub fn by_two_points(term: &Term, sites: Sites, time: f64) -> Self {
        if term.depends_on(Variable::T) {
            let mixed = vec![(term.clone(), Some(GaussRule::new(2)))];
            return Self {
                sites,
                separable: Vec::new(),
                mixed,
                time: None,
                current: Moments::default(),
            };
        }
        let current = sites.quadrature(term, time, &GaussRule::new(2));
        Self { sites, separable: Vec::new(), mixed: Vec::new(), time: Some(time), current }
    }

    pub(crate) fn of_sum(products: Vec<Product>, sites: Sites, probe_times: &[f64]) -> Self {
        let (mut separable, mut mixed) = (Vec::new(), Vec::new());
        for Product { spatial, factor, .. } in products {
            if factor.varies_in_space() {
                let rule = resolving_rule(&factor, &sites, probe_times);
                mixed.push((factor, rule));
            } else {
                separable.push((sites.adaptive(&spatial, probe_times[0], RESOLUTION), factor));
            }
        }
        let mut averaged =
            Self { sites, separable, mixed, time: None, current: Moments::default() };
        if averaged.is_steady() {
            averaged.set_time(probe_times[0]);
            averaged.separable.clear();
        }
        averaged
    }

    /// Where the averages are taken.
    pub fn sites(&self) -> &Sites {
        &self.sites
    }

    fn is_steady(&self) -> bool {
        self.mixed.is_empty() && !self.separable.iter().any(|(_, of)| of.depends_on(Variable::T))
    }

    /// Moves to `time`, and tells whether the averages may have changed.
    pub fn set_time(&mut self, time: f64) -> bool {
        if self.time.is_some_and(|known| known == time || self.is_steady()) {
            return false;
        }
        let count = self.sites.count();
        let mut total = Moments { means: vec![0.0; count], ..Moments::default() };
        for (moments, factor) in &self.separable {
            total.add(factor.at(0.0, [0.0; 3], time), moments);
        }
        for (term, rule) in &self.mixed {
            let adaptive = || self.sites.adaptive(term, time, UNSTEADY_RESOLUTION);
            let by_rule = |rule| self.sites.quadrature(term, time, rule);
            total.add(1.0, &rule.as_ref().map_or_else(adaptive, by_rule));
        }
        self.time = Some(time);
        std::mem::replace(&mut self.current, total) != self.current
    }

    /// The averages at the time last set.
    pub fn moments(&self) -> &Moments {
        &self.current
    }

    /// For each of `times`, a span that holds every average. It is cheap, and may be too wide. A term
    /// that mixes position and time costs a whole field for each sample, and is left out.
    pub(crate) fn spans(&self, times: &[f64]) -> Vec<Span> {
        let whole = self.sites.whole();
        if self.is_steady() {
            return vec![whole.span(&self.current.means); times.len()];
        }
        let parts: Vec<Span> =
            self.separable.iter().map(|(part, _)| whole.span(&part.means)).collect();
        let at = |&time: &f64| {
            let factors = self.separable.iter().map(|(_, factor)| factor.at(0.0, [0.0; 3], time));
            parts.iter().zip(factors).fold(Span::ZERO, |sum, (part, by)| sum.plus(part.times(by)))
        };
        times.iter().map(at).collect()
    }

    /// Whether some part mixes position and time.
    pub(crate) fn is_mixed(&self) -> bool {
        !self.mixed.is_empty()
    }

    /// About the greatest mean that the part which changes over `times` adds up to.
    pub(crate) fn unsteady_integral(&self, times: &[f64]) -> f64 {
        let whole = self.sites.whole();
        let part = |(moments, factor): &(Moments, Term)| {
            let values: Vec<f64> =
                times.iter().map(|&time| factor.at(0.0, [0.0; 3], time)).collect();
            let changes = values
                .iter()
                .zip(times.windows(2))
                .map(|(value, pair)| (value - values[0]) * (pair[1] - pair[0]));
            let add = |[sum, greatest]: [f64; 2], change: f64| {
                [sum + change, greatest.max((sum + change).abs())]
            };
            changes.fold([0.0; 2], add)[1] * whole.sum_of_distances(&moments.means, 0.0)
                / whole.count(&moments.means)
        };
        self.separable.iter().map(part).filter(|part| part.is_finite()).sum()
    }
}

/// The smallest Gauss rule that agrees with the adaptive averages of `term` at all of `times`.
pub(crate) fn resolving_rule(term: &Term, sites: &Sites, times: &[f64]) -> Option<GaussRule> {
    let mut rules = RULES.into_iter().map(GaussRule::new).peekable();
    let (whole, mut is_seen) = (sites.whole(), false);
    for &time in times {
        let exact = sites.adaptive(term, time, UNSTEADY_RESOLUTION).means;
        is_seen |= whole.span(&exact).magnitude() > 0.0;
        let misses = |rule: &GaussRule| {
            let mut missed = sites.quadrature(term, time, rule).means;
            add_scaled(&mut missed, -1.0, &exact);
            let variation = whole.sum_of_distances(
                &exact,
                whole.sum(&exact) / whole.total(whole.own(&exact).len() as f64),
            );
            whole.sum_of_distances(&missed, 0.0)
                > MISSED * variation + 1e-13 * whole.sum_of_distances(&exact, 0.0)
        };
        while rules.next_if(misses).is_some() {}
        rules.peek()?;
    }
    // A term that was off at all those times may be of any shape.
    rules.next().filter(|_| is_seen)
}
