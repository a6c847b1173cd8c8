use lanes::Whole;

/// The mass that has entered the domain, by where it came from.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Tally {
    /// Through the lower and the upper side of each axis.
    pub sides: [[f64; 2]; 3],
    /// Through the faces of solid cells.
    pub solid: f64,
    /// From the source.
    pub source: f64,
}

impl Tally {
    /// Through all the sides.
    pub fn boundary(&self) -> f64 {
        self.sides.iter().map(|[lower, upper]| lower + upper).sum::<f64>() + self.solid
    }

    /// From everywhere.
    pub fn net(&self) -> f64 {
        self.boundary() + self.source
    }

    /// The sum of the magnitudes of the parts.
    pub fn gross(&self) -> f64 {
        self.sides.as_flattened().iter().map(|side| side.abs()).sum::<f64>()
            + self.solid.abs()
            + self.source.abs()
    }

    /// Adds `weight` times `other`.
    pub fn add(&mut self, weight: f64, other: &Self) {
        let pairs = self.sides.as_flattened_mut().iter_mut().zip(other.sides.as_flattened());
        pairs.for_each(|(own, other)| *own += weight * other);
        self.solid += weight * other.solid;
        self.source += weight * other.source;
    }

    /// The sum of every owner's tally.
    #[must_use]
    #[track_caller]
    pub fn total(self, whole: &Whole) -> Self {
        let [[a, b], [c, d], [e, f]] = self.sides;
        let [a, b, c, d, e, f, solid, source] =
            whole.totals([a, b, c, d, e, f, self.solid, self.source]);
        Self { sides: [[a, b], [c, d], [e, f]], solid, source }
    }

    /// This tally times `factor`.
    #[must_use]
    pub fn times(self, factor: f64) -> Self {
        Self {
            sides: self.sides.map(|pair| pair.map(|side| factor * side)),
            solid: factor * self.solid,
            source: factor * self.source,
        }
    }
}
