//! Where a term is evaluated, and what it may depend on.

use std::ops::Range;

/// Something that a [`Term`](crate::Term) may depend on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Variable {
    /// The first coordinate.
    X,
    /// The second coordinate.
    Y,
    /// The third coordinate.
    Z,
    /// Time.
    T,
    /// The solution.
    U,
}

pub(crate) const VARIABLES: [Variable; 5] =
    [Variable::X, Variable::Y, Variable::Z, Variable::T, Variable::U];

/// What a [`Term`](crate::Term) can be differentiated by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Argument {
    /// The solution.
    U,
    /// The species with this number.
    Species(usize),
}

/// Points on one line, at one time.
///
/// `along` and `u` have an entry for each point if the term depends on them, and may be empty if not.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Points<'a> {
    /// The axis that the line follows.
    pub axis: usize,
    /// The coordinate of each point on that axis.
    pub along: &'a [f64],
    /// The coordinates on the other axes.
    pub position: [f64; 3],
    /// The time.
    pub time: f64,
    /// The solution at each point.
    pub u: &'a [f64],
    /// Every species, from the entry `first` on.
    pub(crate) species: &'a [Vec<f64>],
    pub(crate) first: usize,
    /// The number of the species that is u itself, if a term may ask for it so.
    pub(crate) own: Option<usize>,
    /// The number of a species that has other values for now, and those.
    pub(crate) replaced: Option<(usize, &'a [f64])>,
}

impl<'a> Points<'a> {
    /// Gathers the fields.
    #[inline]
    pub fn new(axis: usize, along: &'a [f64], position: [f64; 3], time: f64, u: &'a [f64]) -> Self {
        Self { axis, along, position, time, u, species: &[], first: 0, own: None, replaced: None }
    }

    /// These points, with the values of each species at them. One that no term reads may be empty.
    #[must_use]
    pub fn with_species(self, species: &'a [Vec<f64>]) -> Self {
        Self { species, first: 0, replaced: None, ..self }
    }

    /// The species with this `number`, at each point and perhaps at more after them. It is empty unless
    /// the term lists it in [`Evaluate::species`](crate::Evaluate::species).
    #[inline]
    pub fn species(&self, number: usize) -> &'a [f64] {
        if self.own == Some(number) {
            return self.u;
        } else if let Some((_, values)) = self.replaced.filter(|each| each.0 == number) {
            return values;
        }
        self.species.get(number).and_then(|values| values.get(self.first..)).unwrap_or_default()
    }

    /// The values of one argument.
    pub(crate) fn argument(&self, argument: Argument) -> &'a [f64] {
        match argument {
            Argument::U => self.u,
            Argument::Species(number) => self.species(number),
        }
    }

    /// These points, with other `values` for one argument.
    pub(crate) fn with_argument(self, argument: Argument, values: &'a [f64]) -> Self {
        match argument {
            Argument::U => Self { u: values, ..self },
            Argument::Species(number) => Self { replaced: Some((number, values)), ..self },
        }
    }

    /// The points with these numbers.
    #[inline]
    pub(crate) fn part(&self, points: Range<usize>) -> Self {
        let [along, u] =
            [self.along, self.u].map(|all| all.get(points.clone()).unwrap_or_default());
        let replaced = self.replaced.map(|(number, values)| (number, &values[points.start..]));
        Self { along, u, first: self.first + points.start, replaced, ..*self }
    }
}
