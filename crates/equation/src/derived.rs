//! Terms that are made from other terms.

use std::ops::RangeInclusive;

use crate::block::{BLOCK, Block};
use crate::error::Failure;
use crate::points::{Argument, Points, VARIABLES, Variable};
use crate::term::{Evaluate, Product, Record, Term};

type Function = dyn Fn(&Points<'_>, &mut [f64]) + Send + Sync;
type Slopes = dyn Fn(Argument) -> Option<Term> + Send + Sync;
type Switches = dyn Fn() -> Option<Vec<Term>> + Send + Sync;

/// A term in the making, which passes on all that is known of its parts.
#[must_use]
pub struct Derived {
    parts: Vec<Term>,
    function: Box<Function>,
    dependence: [bool; 5],
    /// The numbers of the species that it reads.
    species: Vec<usize>,
    products: Option<Vec<Product>>,
    slopes: Box<Slopes>,
    switches: Box<Switches>,
}

impl Derived {
    /// The term that `function` computes from `parts`, for a [`Block`] of points at a time. It depends
    /// on whatever any of them does.
    pub fn new<const N: usize>(
        parts: [&Term; N],
        function: impl Fn(&[Term; N], &Points<'_>, &mut [f64]) + Send + Sync + 'static,
    ) -> Self {
        let parts = parts.map(Term::clone);
        let dependence =
            VARIABLES.map(|variable| parts.iter().any(|part| part.depends_on(variable)));
        let (listed, function) = (
            parts.to_vec(),
            Box::new(move |at: &Points<'_>, out: &mut [f64]| function(&parts, at, out)),
        );
        Self::of_parts(listed, function, dependence)
    }

    fn of_parts(parts: Vec<Term>, function: Box<Function>, dependence: [bool; 5]) -> Self {
        let (species, slopes, switches) =
            (species_of(&parts), Box::new(|_| None), Box::new(|| None));
        Self { parts, function, dependence, species, products: None, slopes, switches }
    }

    /// The sum of `products`.
    pub fn sum(products: Vec<Product>) -> Self {
        let parts: Vec<Term> =
            products.iter().flat_map(|each| [each.spatial.clone(), each.factor.clone()]).collect();
        let mut dependence =
            VARIABLES.map(|variable| parts.iter().any(|part| part.depends_on(variable)));
        dependence[Variable::U as usize] |= products.iter().any(|each| each.times_u);
        let summands = products.clone();
        let function = move |at: &Points<'_>, out: &mut [f64]| {
            out.fill(0.0);
            for Product { spatial, factor, times_u } in &summands {
                let [spatial, mut factor] = [spatial, factor].map(|term| term.block(at, out.len()));
                if *times_u {
                    factor.iter_mut().zip(at.u).for_each(|(factor, u)| *factor *= u);
                }
                let pairs = spatial.iter().zip(&*factor);
                out.iter_mut().zip(pairs).for_each(|(out, (a, b))| *out += a * b);
            }
        };
        let summands = products.clone();
        let slope = move |by: Argument| {
            let mut slopes = Vec::new();
            for Product { spatial, factor, times_u } in &summands {
                slopes.push(Product::new(spatial.clone(), factor.exact_slope(by)?, *times_u));
                if *times_u && by == Argument::U {
                    slopes.push(Product::new(spatial.clone(), factor.clone(), false));
                }
            }
            slopes.retain(|each| !each.factor.is_zero());
            Some(Self::sum(slopes).term())
        };
        let sum = Self::of_parts(parts, Box::new(function), dependence);
        sum.with_products(products).with_slopes(slope).switching_with_parts()
    }

    /// Gives it exact slopes.
    pub(crate) fn with_slopes(
        self,
        slopes: impl Fn(Argument) -> Option<Term> + Send + Sync + 'static,
    ) -> Self {
        Self { slopes: Box::new(slopes), ..self }
    }

    /// Says that it reads its parts at its own points, and jumps only where one of them does.
    fn switching_with_parts(self) -> Self {
        let parts = self.parts.clone();
        let switches =
            move || Some(parts.iter().map(Term::switches).collect::<Option<Vec<_>>>()?.concat());
        Self { switches: Box::new(switches), ..self }
    }

    /// Says that it is `make` of its first part, where `make` is linear and does not read the state. Its
    /// slopes and switches are then `make` of those of that part.
    pub(crate) fn made_by(
        self,
        make: impl Fn(&Term) -> Term + Clone + Send + Sync + 'static,
    ) -> Self {
        let (part, again) = (self.parts[0].clone(), make.clone());
        let switches = move || Some(part.switches()?.iter().map(&again).collect());
        let part = self.parts[0].clone();
        Self { switches: Box::new(switches), ..self }
            .with_slopes(move |by| Some(make(&part.exact_slope(by)?)))
    }

    /// Says whether it depends on `variable`, whatever its parts do.
    pub fn depending_on(mut self, variable: Variable, depends: bool) -> Self {
        self.dependence[variable as usize] = depends;
        self
    }

    /// Says that it also varies along the axes for which `varies` holds.
    pub fn also_along(mut self, varies: impl Fn(usize) -> bool) -> Self {
        (0..3).for_each(|axis| self.dependence[axis] |= varies(axis));
        self
    }

    pub(crate) fn with_products(self, products: Vec<Product>) -> Self {
        Self { products: Some(products), ..self }
    }

    /// The term, which is a plain number if it depends on nothing.
    pub fn term(self) -> Term {
        let dimensions = self.parts.iter().find_map(|part| part.dimensions);
        let mut term = Term::custom(self);
        if !VARIABLES.into_iter().any(|variable| term.depends_on(variable)) && !term.reads_species()
        {
            let value = term.at(0.0, [0.0; 3], 0.0);
            // A term that fails must stay, to say why.
            if !value.is_nan() {
                return value.into();
            }
        }
        term.dimensions = dimensions;
        term
    }
}

fn species_of(parts: &[Term]) -> Vec<usize> {
    let mut numbers: Vec<usize> = parts.iter().flat_map(|part| part.function().species()).collect();
    numbers.sort_unstable();
    numbers.dedup();
    numbers
}

impl Evaluate for Derived {
    fn evaluate(&self, at: &Points<'_>, out: &mut [f64]) {
        for (first, out) in (0..).step_by(BLOCK).zip(out.chunks_mut(BLOCK)) {
            (self.function)(&at.part(first..first + out.len()), out);
        }
    }

    fn depends_on(&self, variable: Variable) -> bool {
        self.dependence[variable as usize]
    }

    fn time_span(&self) -> RangeInclusive<f64> {
        let spans = self.parts.iter().map(|part| part.function().time_span());
        spans.fold(f64::NEG_INFINITY..=f64::INFINITY, |a, b| {
            a.start().max(*b.start())..=a.end().min(*b.end())
        })
    }

    fn time_factors(&self) -> Vec<Term> {
        self.parts.iter().flat_map(|part| part.function().time_factors()).collect()
    }

    fn records(&self) -> Vec<Record> {
        self.parts.iter().flat_map(|part| part.function().records()).collect()
    }

    fn products(&self) -> Option<Vec<Product>> {
        self.products.clone()
    }

    fn species(&self) -> Vec<usize> {
        self.species.clone()
    }

    fn slope(&self, by: Argument) -> Option<Term> {
        (self.slopes)(by)
    }

    fn has_steep_slopes(&self) -> bool {
        self.parts.iter().any(|part| part.has_steep_slopes)
    }

    fn switches(&self) -> Option<Vec<Term>> {
        (self.switches)()
    }

    fn take_failure(&self) -> Option<Failure> {
        self.parts.iter().find_map(|part| part.function().take_failure())
    }
}

impl Term {
    /// The values at the first `count` points of `at`, of which there are few.
    #[doc(hidden)]
    #[inline]
    pub fn block(&self, at: &Points<'_>, count: usize) -> Block {
        let mut values = Block::filled(0.0, count);
        self.evaluate(at, &mut values);
        values
    }

    /// This term with u held at one value.
    pub fn at_state(&self, u: f64) -> Self {
        if let Some(laid) = &self.laid {
            return laid.with(&laid.term.at_state(u));
        }
        let states = [u; BLOCK];
        let held = Derived::new([self], move |[term], at, out| {
            term.evaluate(&Points { u: &states[..out.len()], ..*at }, out);
        });
        held.depending_on(Variable::U, false).term()
    }

    /// This term in the equation of the species with the number `own`, which it then reads as u.
    pub(crate) fn as_species(&self, own: usize) -> Self {
        if !self.function().species().contains(&own) {
            return self.clone();
        }
        let mut derived = Derived::new([self], move |[term], at, out| {
            term.evaluate(&Points { own: Some(own), ..*at }, out);
        });
        derived.species.retain(|&number| number != own);
        let term = self.clone();
        let slope = move |by: Argument| {
            let mut slope = term.exact_slope(by)?;
            if by == Argument::U {
                slope = slope.plus(&term.exact_slope(Argument::Species(own))?);
            }
            Some(slope.as_species(own))
        };
        let derived = derived.made_by(move |term| term.as_species(own)).with_slopes(slope);
        derived.depending_on(Variable::U, true).term()
    }

    /// This term with each species at one of the `values`: always if they are `held`, and otherwise
    /// only where the points come with none.
    pub(crate) fn with_species_at(&self, values: &[f64], held: bool) -> Self {
        if !self.reads_species() {
            return self.clone();
        } else if let Some(laid) = &self.laid {
            return laid.with(&laid.term.with_species_at(values, held));
        }
        let whole = |term: &Self| {
            let blocks: Vec<Vec<f64>> = values.iter().map(|&value| vec![value; BLOCK]).collect();
            let derived = Derived::new([term], move |[term], at, out| {
                let is_replaced = held || at.species.is_empty();
                term.evaluate(&if is_replaced { at.with_species(&blocks) } else { *at }, out);
            });
            let values = values.to_vec();
            let derived = derived.made_by(move |term| term.with_species_at(&values, held));
            if held { Derived { species: Vec::new(), ..derived } } else { derived }
        };
        let product = |each: Product| match each.factor.reads_species() {
            true if each.factor.laid.is_some() => {
                Product { factor: each.factor.with_species_at(values, held), ..each }
            }
            true => Product { factor: whole(&each.factor).term(), ..each },
            false => each,
        };
        let products = self.function().products().map(|all| all.into_iter().map(product).collect());
        Derived { products, ..whole(self) }.term()
    }

    /// `combine` of this term's value and the `other`'s. It has no exact slopes.
    #[doc(hidden)]
    pub fn zip(
        &self,
        other: &Self,
        combine: impl Fn(f64, f64) -> f64 + Send + Sync + 'static,
    ) -> Self {
        self.zipped(other, combine).term()
    }

    fn zipped(
        &self,
        other: &Self,
        combine: impl Fn(f64, f64) -> f64 + Send + Sync + 'static,
    ) -> Derived {
        Derived::new([self, other], move |[one, other], at, out| {
            let others = other.block(at, out.len());
            one.evaluate(at, out);
            out.iter_mut()
                .zip(&*others)
                .for_each(|(value, &other)| *value = combine(*value, other));
        })
    }

    /// The sum of this term and the `other`.
    #[doc(hidden)]
    pub fn plus(&self, other: &Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return if self.is_zero() { other } else { self }.clone();
        }
        let [one, two] = [self, other].map(Self::clone);
        let slope = move |by| Some(one.exact_slope(by)?.plus(&two.exact_slope(by)?));
        self.zipped(other, |a, b| a + b).with_slopes(slope).switching_with_parts().term()
    }

    /// The product of this term and the `other`.
    #[doc(hidden)]
    pub fn times(&self, other: &Self) -> Self {
        if let Some(laid) = self.laid.as_ref().filter(|_| !other.varies_in_space()) {
            return laid.with(&laid.term.times(other));
        }
        let [one, two] = [self, other].map(Self::clone);
        let slope = move |by| {
            let pairs = [(one.exact_slope(by)?, &two), (two.exact_slope(by)?, &one)].into_iter();
            let parts = pairs
                .filter(|(slope, _)| !slope.is_zero())
                .map(|(slope, other)| slope.times(other));
            Some(parts.fold(0.0.into(), |sum: Self, part| sum.plus(&part)))
        };
        self.zipped(other, |a, b| a * b).with_slopes(slope).switching_with_parts().term()
    }

    /// This term where u is the value of `state`, which must read no species.
    #[doc(hidden)]
    pub fn of(&self, state: &Self) -> Self {
        let composed = Derived::new([self, state], |[term, state], at, out| {
            term.evaluate(&Points { u: &state.block(at, out.len()), ..*at }, out);
        });
        let [outer, inner] = [self, state].map(Self::clone);
        let slope = move |by| {
            let slope = outer.exact_slope(by)?.of(&inner);
            Some(match by {
                Argument::U => slope.times(&inner.exact_slope(by)?),
                _ => slope,
            })
        };
        let [outer, inner] = [self, state].map(Self::clone);
        let switches = move || {
            let own = outer.switches()?.iter().map(|switch| switch.of(&inner)).collect();
            Some([inner.switches()?.to_vec(), own].concat())
        };
        let reads_u = self.depends_on(Variable::U) && state.depends_on(Variable::U);
        let composed = Derived { switches: Box::new(switches), ..composed }.with_slopes(slope);
        composed.depending_on(Variable::U, reads_u).term()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn derived_terms_are_right_across_blocks_and_know_what_they_depend_on() {
        let root = Term::of_state(|u, [x], _| x * u.sqrt()).independent_of(&[Variable::T]);
        let sum = Derived::sum(vec![
            Product::new(root.at_state(4.0), 3.0.into(), true),
            Product::new(1.0.into(), root.clone(), false),
        ]);
        let term = sum.term().slope(crate::Slope::in_u(1.0)).zip(&2.0.into(), |a, b| a / b);
        let along: Vec<f64> = (1..600).map(f64::from).collect();
        let mut values = along.clone();
        term.evaluate(&Points::new(0, &along, [0.0; 3], 0.0, &along), &mut values);
        assert!(
            values
                .iter()
                .zip(&along)
                .all(|(value, x)| (value / (3.0 * x + 0.25 * x.sqrt()) - 1.0).abs() < 1e-6)
        );
        assert_eq!(VARIABLES.map(|each| term.depends_on(each)), [true, false, false, false, true]);
    }
}
