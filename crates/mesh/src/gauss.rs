use std::f64::consts::PI;

/// Gauss-Legendre quadrature for the average over [-1/2, 1/2].
#[derive(Clone, Debug, PartialEq)]
pub struct GaussRule {
    nodes: Vec<f64>,
    weights: Vec<f64>,
}

impl GaussRule {
    /// The rule with `points` nodes (at least one), exact to degree `2 * points - 1`.
    pub fn new(points: usize) -> Self {
        let points = points.max(1);
        let mut rule = Self { nodes: vec![0.0; points], weights: vec![0.0; points] };
        for index in 0..points.div_ceil(2) {
            let mirror = points - 1 - index;
            let guess = (PI * (index as f64 + 0.75) / (points as f64 + 0.5)).cos();
            let mut root = if index == mirror { 0.0 } else { guess };
            // Newton's method doubles the guess's two digits each time.
            for _ in 0..6 {
                let (value, slope) = legendre(points, root);
                root -= value / slope;
            }
            let weight = 1.0 / ((1.0 - root * root) * legendre(points, root).1.powi(2));
            (rule.nodes[index], rule.nodes[mirror]) = (-root / 2.0, root / 2.0);
            (rule.weights[index], rule.weights[mirror]) = (weight, weight);
        }
        rule
    }

    /// The nodes, ascending.
    #[inline]
    pub fn nodes(&self) -> &[f64] {
        &self.nodes
    }

    /// The weights, which sum to 1.
    #[inline]
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }
}

/// The Legendre polynomial of this degree and its derivative, at `x` inside (-1, 1).
fn legendre(degree: usize, x: f64) -> (f64, f64) {
    let (mut previous, mut value) = (1.0, x);
    for k in 2..=degree {
        let k = k as f64;
        (previous, value) = (value, ((2.0 * k - 1.0) * x * value - (k - 1.0) * previous) / k);
    }
    (value, degree as f64 * (previous - x * value) / (1.0 - x * x))
}
