//! The part of a source that ties species together, averaged over the cells.

use equation::{Argument, Averaged, Model, Moments, Sites, Slope, Term, Variable, reconstruct};
use lanes::{Span, sized};
use mesh::GaussRule;

/// One species, as the terms of others read it.
#[derive(Clone, Debug)]
pub struct SpeciesValues {
    /// Its value in each cell. Empty if nothing here reads it.
    pub values: Vec<f64>,
    /// Their changes across each cell.
    pub slopes: [Vec<f64>; 3],
    /// Whether those of each cell have been limited. Empty if none has.
    pub is_limited: Vec<bool>,
    /// The values at which terms may be read.
    pub domain: Span,
    /// A positive size for it.
    pub scale: f64,
}

impl Default for SpeciesValues {
    fn default() -> Self {
        Self {
            values: Vec::new(),
            slopes: Default::default(),
            is_limited: Vec::new(),
            domain: Span::EVERYTHING,
            scale: 1.0,
        }
    }
}

impl SpeciesValues {
    /// Flattens each cell until its Gauss points are no lower than the domain (Zhang and Shu). At a front
    /// a fast reaction would otherwise run backward, and take from a species that has none.
    pub fn limit_slopes(&mut self) {
        let (reach, low) = (0.5 / 3.0_f64.sqrt(), self.domain.low);
        self.is_limited.clear();
        if low.is_infinite() {
            return;
        }
        let mut shares = vec![0.0; self.values.len()];
        for slopes in &self.slopes {
            shares.iter_mut().zip(slopes).for_each(|(drop, slope)| *drop += reach * slope.abs());
        }
        for (share, value) in shares.iter_mut().zip(&self.values) {
            *share = if *share > 0.0 { ((value - low) / *share).clamp(0.0, 1.0) } else { 1.0 };
        }
        for slopes in &mut self.slopes {
            slopes.iter_mut().zip(&shares).for_each(|(slope, share)| *slope *= share);
        }
        self.is_limited.extend(shares.iter().map(|&share| 0.0 < share && share < 1.0));
    }
}

/// The coupling of one species, by two Gauss points along each axis.
///
/// Every species reads the same states at those points, so whatever the reactions conserve is conserved
/// to round-off. Beyond a species' domain a term goes on along its tangent.
#[derive(Debug)]
pub struct Coupling {
    sites: Sites,
    own: usize,
    /// Each a function of position, a term, and whether the two are multiplied by u.
    parts: Vec<(Moments, Term, bool)>,
    /// The species that any part reads, ascending, and the derivative of each cell's gain in each.
    pub rates: Vec<(usize, Vec<f64>)>,
    /// What each cell gains in unit time.
    pub gains: Vec<f64>,
    scratch: [Vec<f64>; 4],
    /// The species at a Gauss point, within their domains, and how far beyond those they are.
    states: Vec<Vec<f64>>,
    beyond: Vec<Vec<f64>>,
}

impl Coupling {
    /// That of `model`, if it has one. Its species has the number `own`.
    pub fn of(model: &Model, own: usize, time: f64) -> Option<Self> {
        let (term, sites) = (model.coupling.as_ref()?, Sites::cells(&model.grid));
        let products = term.products();
        let parts = products.iter().map(|product| {
            let (spatial, factor, times_u) = product.parts();
            (
                Averaged::new(spatial, sites.clone(), &[time]).moments().clone(),
                factor.clone(),
                times_u,
            )
        });
        let mut read = term.function().species();
        read.push(own);
        read.sort_unstable();
        read.dedup();
        let (parts, rates) =
            (parts.collect(), read.into_iter().map(|number| (number, Vec::new())).collect());
        Some(Self {
            sites,
            own,
            parts,
            rates,
            gains: Vec::new(),
            scratch: Default::default(),
            states: Vec::new(),
            beyond: Vec::new(),
        })
    }

    /// Sets `gains` and `rates` for the state of all the `species` at `time`.
    pub fn evaluate(&mut self, species: &[SpeciesValues], time: f64) {
        let Self { sites, own, parts, rates, gains, scratch, states, beyond } = self;
        let (cells, [weights, of_term, slopes, part]) = (sites.count(), scratch);
        sized(gains, cells).fill(0.0);
        rates.iter_mut().for_each(|(_, rates)| sized(rates, cells).fill(0.0));
        states.resize_with(species.len(), Vec::new);
        beyond.resize_with(species.len(), Vec::new);
        for (offset, share) in sites.nodes(&GaussRule::new(2), |_| true) {
            for &(number, _) in &*rates {
                let SpeciesValues { values, slopes, domain, .. } = &species[number];
                reconstruct(values, slopes, offset, &mut beyond[number]);
                let pairs = sized(&mut states[number], cells).iter_mut().zip(&mut beyond[number]);
                vectorised!(for (state, beyond) in pairs {
                    *state = domain.clamp(*beyond);
                    *beyond -= *state;
                });
            }
            for (weight, term, times_u) in &*parts {
                weight.at(offset, weights);
                let (at, u) = ((&states[*own][..], &states[..]), &states[*own][..cells]);
                sites.sample_among(term, offset, time, at, sized(of_term, cells));
                let (weights, of_term) = (&mut weights[..cells], &of_term[..cells]);
                // What multiplies u is also a slope in it.
                let mut by_u = times_u.then(|| {
                    let pairs = sized(part, cells).iter_mut().zip(&*weights).zip(of_term);
                    vectorised!(for ((part, weight), value) in pairs {
                        *part = share * weight * value;
                    });
                    &part[..cells]
                });
                vectorised!(for cell in 0..cells {
                    weights[cell] *= if *times_u { share * u[cell] } else { share };
                    gains[cell] += weights[cell] * of_term[cell];
                });
                let read = term.function().species();
                for (number, rates) in rates.iter_mut() {
                    let SpeciesValues { domain, scale, ref values, ref is_limited, .. } =
                        species[*number];
                    let (states, beyond) = (&states[*number][..cells], &beyond[*number][..cells]);
                    let mut add = |slopes: &[f64]| {
                        vectorised!(for cell in 0..cells {
                            gains[cell] += slopes[cell] * beyond[cell];
                            rates[cell] += slopes[cell];
                        });
                        // In a limited cell the points move in proportion to the average.
                        for (cell, _) in is_limited.iter().enumerate().filter(|(_, is)| **is) {
                            rates[cell] += slopes[cell] * (states[cell] - values[cell])
                                / (values[cell] - domain.low);
                        }
                    };
                    by_u.take_if(|_| number == own).into_iter().for_each(&mut add);
                    let as_u =
                        (number == own && term.depends_on(Variable::U)).then_some(Argument::U);
                    for by in read
                        .contains(number)
                        .then_some(Argument::Species(*number))
                        .into_iter()
                        .chain(as_u)
                    {
                        let (slope, slopes) =
                            (Slope { by, scale, highest: domain.high }, sized(slopes, cells));
                        sites.sample_slope((term, slope), (offset, time), at, of_term, slopes);
                        vectorised!(for (slope, weight) in slopes.iter_mut().zip(&*weights) {
                            *slope *= weight;
                        });
                        add(slopes);
                    }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use equation::{Boundary, Equation, Typical};
    use mesh::{Axis, Grid};

    use super::*;

    #[test]
    fn a_product_of_two_straight_lines_is_exact_and_goes_on_along_its_tangent() {
        let source = Term::of_species([0, 2], |[a, b], [_], t| t * a * b);
        let typical = Typical { range: Span::ZERO, species: &[1.0; 3], own: 1, time: 0.0 };
        let equation = Equation::new().source(source).boundaries(Boundary::wall());
        let model = Model::about(&equation, &Grid::new([Axis::new(0.0..1.0, 5)]).unwrap(), typical)
            .unwrap();
        let line = |value: f64, slope: f64| SpeciesValues {
            values: vec![value; 5],
            slopes: [vec![slope; 5], Vec::new(), Vec::new()],
            domain: Span { low: 0.0, high: f64::INFINITY },
            ..SpeciesValues::default()
        };
        let mut coupling = Coupling::of(&model, 1, 0.0).unwrap();
        coupling.evaluate(&[line(2.0, 1.0), line(7.0, 0.0), line(3.0, -2.0)], 10.0);
        assert!((coupling.gains[3] - 10.0 * (6.0 - 2.0 / 12.0)).abs() < 1e-13);
        let rates: Vec<_> = coupling
            .rates
            .iter()
            .map(|(number, rates)| (*number, (rates[3] * 1e5).round() / 1e5))
            .collect();
        assert_eq!(rates, [(0, 30.0), (1, 0.0), (2, 20.0)]);
        coupling.evaluate(&[line(-0.5, 0.0), line(7.0, 0.0), line(3.0, 0.0)], 10.0);
        assert!((coupling.gains[0] + 15.0).abs() < 1e-12);
    }
}
