//! The source averaged over the cells, as a function of their averages of u.

use lanes::{Span, Whole, add_scaled, sized};
use mesh::{GaussRule, Grid};

use crate::averaged::resolving_rule;
use crate::reaction::{Reaction, States};
use crate::{Averaged, Model, Moments, Product, Sites, Term, Variable};

/// The places at which a reaction that varies in space is searched for jumps in u.
const SEARCHED: usize = 16;

/// The values of u at which it is sampled there.
const SAMPLES: usize = 65;

/// The growth of the range of u after which the source is examined again.
const OUTGROWN: f64 = 4.0;

/// The lattice follows a solution that dies away down to this part of its first size. A finer one would lie
/// below the rounding with which u is found from a storage.
const FADED: f64 = 1e-6;

/// The source as forcing + rate × u + reactions, in the cells.
#[derive(Debug)]
pub struct CellSource {
    sites: Sites,
    grid: Grid,
    forcing: Option<Averaged>,
    rate: Option<Averaged>,
    reactions: Vec<Reaction>,
    /// Where a reaction is too narrow for its Gauss points, its true averages at three states.
    narrow: Vec<[(f64, Term, Averaged); 3]>,
    states: States,
    /// The values of u that `states` was made for.
    range: Span,
    /// The lattice of states is made for no smaller a range than this.
    least_scale: f64,
    time: f64,
}

impl CellSource {
    /// The source of `model`, which is examined at the `probe_times` and for u in `range`.
    pub fn new(model: &Model, range: Span, probe_times: &[f64]) -> Self {
        let sites = Sites::cells(&model.grid);
        let products = model.source.iter().flat_map(Term::products);
        let (nonlinear, affine): (Vec<_>, Vec<_>) =
            products.partition(|product| product.factor.depends_on(Variable::U));
        let (rate, forcing): (Vec<_>, Vec<_>) = affine.into_iter().partition(|each| each.times_u);
        let [forcing, rate] = [forcing, rate].map(|sum| {
            (!sum.is_empty()).then(|| Averaged::of_sum(sum, sites.clone(), probe_times))
        });
        let scale = [range.width(), range.magnitude()].into_iter().find(|&size| size > 0.0);
        let scale = scale.unwrap_or(1.0);
        let (mut reactions, mut narrow) = (Vec::new(), Vec::new());
        for Product { spatial, factor, .. } in nonlinear {
            let frozen = [0.0, 0.7, 0.3]
                .map(|part| range.low + part * scale)
                .map(|u| (u, factor.at_state(u)));
            let is_narrow = |(_, term): &(f64, Term)| {
                resolving_rule(term, &sites, probe_times).is_none_or(|rule| rule.nodes().len() > 3)
            };
            if factor.varies_in_space() && frozen.iter().any(is_narrow) {
                narrow.push(frozen.map(|(u, term)| {
                    let exact = Averaged::new(&term, sites.clone(), probe_times);
                    (u, term, exact)
                }));
            }
            let weight = Averaged::new(&spatial, sites.clone(), probe_times).moments().clone();
            reactions.push(Reaction::new(weight, factor));
        }
        let states = States::new(Span::EVERYTHING, scale);
        Self {
            sites,
            grid: model.grid.clone(),
            forcing,
            rate,
            reactions,
            narrow,
            states,
            range,
            least_scale: FADED * range.magnitude(),
            time: probe_times[0],
        }
    }

    /// The way to sums over all the owners' cells.
    pub fn whole(&self) -> &Whole {
        self.grid.whole()
    }

    /// Whether the source is nonlinear in u.
    pub fn is_nonlinear(&self) -> bool {
        !self.reactions.is_empty()
    }

    /// Prepares for values of u in and near `range`, on which the source is trusted in `domain`.
    pub fn examine(&mut self, range: Span, domain: Span, time: f64) {
        // A field of zeros has no scale of its own, and a lattice with none would give √u an endless slope there.
        let scale =
            if range == Span::ZERO { 1.0 } else { range.width().max(1e-4 * range.magnitude()) };
        (self.states, self.range) = (States::new(domain, scale.max(self.least_scale)), range);
        let reach = range.width().max(0.1 * range.magnitude()).max(1e-280);
        let searched =
            Span { low: range.low - reach, high: range.high + reach }.samples::<SAMPLES>();
        let (entire, mut found) = (self.grid.entire(), Vec::new());
        for Reaction { term, .. } in &self.reactions {
            let places = if term.varies_in_space() { SEARCHED } else { 1 };
            for place in 0..places {
                let site = (0.618_034 * place as f64).fract() * entire.cells() as f64;
                let position = entire.centre(site as usize);
                found.extend(term.jumps(&searched, position, time).iter().map(|jump| jump.low));
            }
        }
        found.sort_unstable_by(f64::total_cmp);
        found.dedup();
        self.states.jumps = found;
    }

    /// Examines the source anew if u has far outgrown the range that it was examined for.
    pub fn follow(&mut self, u: &[f64]) {
        let range = self.whole().span(u);
        if range.width() > OUTGROWN * self.range.width().max(1e-4 * self.range.magnitude())
            && range.width().is_finite()
        {
            self.examine(range.join(self.range), self.states.domain, self.time);
        }
    }

    /// The values of u at which the source is trusted.
    #[doc(hidden)]
    pub fn domain(&self) -> Span {
        self.states.domain
    }

    /// The values of u at which the source was last found to jump.
    pub fn jumps(&self) -> &[f64] {
        &self.states.jumps
    }

    /// Moves to `time`, and tells whether the linear rate has changed.
    pub fn set_time(&mut self, time: f64) -> bool {
        self.time = time;
        let exact = self.narrow.iter_mut().flatten().map(|(.., exact)| exact);
        for averaged in self.forcing.iter_mut().chain(exact) {
            averaged.set_time(time);
        }
        self.rate.as_mut().is_some_and(|rate| rate.set_time(time))
    }

    /// The part that does not depend on u.
    pub fn forcing(&self) -> Option<&Moments> {
        self.forcing.as_ref().map(Averaged::moments)
    }

    /// What multiplies u in the part that is linear in it.
    pub fn rate(&self) -> Option<&Moments> {
        self.rate.as_ref().map(Averaged::moments)
    }

    /// Sets `gains` to the nonlinear part, and `rates` to the derivative of each gain in its own
    /// cell's `u`. `slopes` has the change in u across each cell, or is empty.
    pub fn react(&mut self, u: &[f64], slopes: &[Vec<f64>; 3], [gains, rates]: [&mut Vec<f64>; 2]) {
        let [gains, rates] = [gains, rates].map(|buffer| sized(buffer, u.len()));
        gains.fill(0.0);
        rates.fill(0.0);
        for reaction in &mut self.reactions {
            reaction.add_to((&self.sites, &self.states, self.time), (u, slopes), [gains, rates]);
        }
        // A jump that repels u is crossed at once, and its ramp is no growth to be resolved.
        for jump in &self.states.jumps {
            let is_on_ramp = |u: f64| (u - jump).abs() <= 2.0 * self.states.spacing();
            rates
                .iter_mut()
                .zip(u)
                .filter(|(_, u)| is_on_ramp(**u))
                .for_each(|(rate, _)| *rate = rate.min(0.0));
        }
        for frozen in &self.narrow {
            let [low, high, middle] = frozen.each_ref().map(|(_, term, exact)| {
                let mut missed = exact.moments().means.clone();
                let sampled = self.sites.quadrature(term, self.time, &GaussRule::new(2));
                add_scaled(&mut missed, -1.0, &sampled.means);
                missed
            });
            // A kink whose place depends on u is missed at one state only, and says nothing of the others.
            let stays = |&cell: &usize| {
                let missed = [low[cell], high[cell], middle[cell]].map(f64::abs);
                let most = Span::of(&missed).high;
                missed.iter().filter(|&&each| each > 1e-3 * most).count() > 1
            };
            for cell in (0..u.len()).filter(stays) {
                let rate = (high[cell] - low[cell]) / (frozen[1].0 - frozen[0].0);
                gains[cell] += low[cell] + rate * (u[cell] - frozen[0].0);
                rates[cell] += rate;
            }
        }
    }

    /// The whole source in one cell, to second order.
    pub fn at(&self, cell: usize, u: f64) -> f64 {
        self.affine_at(cell, u) + self.reaction_at(cell, u)
    }

    fn affine_at(&self, cell: usize, u: f64) -> f64 {
        let mean = |part: Option<&Moments>| part.map_or(0.0, |moments| moments.means[cell]);
        mean(self.forcing()) + mean(self.rate()) * u
    }

    /// The whole source in every cell, to second order.
    pub fn in_cells(&mut self, u: &[f64]) -> Vec<f64> {
        let (mut gains, mut rates) = (Vec::new(), Vec::new());
        self.react(u, &Default::default(), [&mut gains, &mut rates]);
        gains
            .iter_mut()
            .zip(u)
            .enumerate()
            .for_each(|(cell, (gain, &u))| *gain += self.affine_at(cell, u));
        gains
    }

    /// The nonlinear part at the centre of one cell.
    pub fn reaction_at(&self, cell: usize, u: f64) -> f64 {
        let context = (&self.sites, &self.states, self.time);
        self.reactions.iter().map(|reaction| reaction.at(context, cell, u)).sum()
    }

    /// The root of `function` between `ends`, if it changes sign there. Between the states at which
    /// the reaction is read, it must be a straight line.
    pub fn root(&self, mut ends: [f64; 2], function: impl Fn(f64) -> f64) -> Option<f64> {
        let mut values = ends.map(&function);
        if values[0] == 0.0 || values[0].signum() == values[1].signum() {
            return None;
        }
        let spacing = self.states.spacing();
        for _ in 0..80 {
            let middle = (ends[0].midpoint(ends[1]) / spacing).round() * spacing;
            if (middle - ends[0]).signum() * (ends[1] - middle) <= 0.0 || middle == ends[0] {
                break;
            }
            let value = function(middle);
            let far = usize::from(value.is_nan() || value.signum() != values[0].signum());
            (ends[far], values[far]) = (middle, value);
        }
        let part = values[0] / (values[0] - values[1]);
        Some(ends[0] + if part.is_finite() { part * (ends[1] - ends[0]) } else { 0.0 })
    }

    /// Whether some part is not a product of a function of position and one of the rest. Such a part
    /// can be judged only as it is applied.
    pub fn is_mixed(&self) -> bool {
        self.forcing.iter().chain(&self.rate).any(Averaged::is_mixed)
            || self.reactions.iter().any(|each| each.term.varies_in_space())
    }

    /// About the mean of u that the changes of the forcing would give, with nothing to take it away.
    pub fn unsteady_gain(&self, times: &[f64]) -> f64 {
        self.forcing.as_ref().map_or(0.0, |forcing| forcing.unsteady_integral(times))
    }

    /// A span that holds the parts of the source that are not mixed, in every cell at all `times`, if u
    /// is `level` throughout. What is only the rounding of its parts counts as 0.
    pub fn span(&self, level: f64, times: &[f64]) -> Span {
        let mut parts: Vec<Vec<Span>> = self.forcing.iter().map(|f| f.spans(times)).collect();
        let scaled = |spans: Vec<Span>| spans.into_iter().map(|span| span.times(level)).collect();
        parts.extend(self.rate.iter().map(|rate| scaled(rate.spans(times))));
        parts.extend(self.reactions.iter().map(|each| each.span(self.whole(), level, times)));
        let at = |index: usize| {
            let sum = parts.iter().fold(Span::ZERO, |sum, part| sum.plus(part[index]));
            let size = parts.iter().map(|part| part[index].magnitude()).fold(0.0, f64::max);
            let [low, high] =
                [sum.low, sum.high].map(|end| if end.abs() <= 1e-14 * size { 0.0 } else { end });
            // A source that is not a number may do anything.
            if low <= high { Span { low, high } } else { Span::EVERYTHING }
        };
        (0..times.len()).map(at).fold(Span::ZERO, Span::join)
    }
}
