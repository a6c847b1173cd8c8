//! Symbolic differentiation, and the test for proportionality to a variable.

use crate::Variable;
use crate::graph::{Graph, Id, Node};
use crate::operation::Binary::{self, Add, Divide, Multiply, Subtract};
use crate::operation::Unary;
use std::f64::consts::{FRAC_2_SQRT_PI, LN_10};

/// Adds the derivative of `root` `by` a variable or a field to the graph. The derivative of a jump is taken as 0.
pub(crate) fn differentiate(graph: &mut Graph, root: Id, by: Node) -> Id {
    let (zero, one) = (graph.constant(0.0), graph.constant(1.0));
    let mut rules = Rules { graph, zero, one, slopes: Vec::new(), may_be_steep: Vec::new() };
    let mut varying: Vec<bool> = Vec::new();
    for id in 0..=root {
        let node = rules.graph.nodes()[id];
        let varies = node == by || node.operands().any(|operand| varying[operand]);
        varying.push(varies);
        let is_root = matches!(node, Node::Unary(Unary::Sqrt, _) | Node::Binary(Binary::Power, ..));
        let inherits = node.operands().any(|operand| rules.may_be_steep[operand]);
        rules.may_be_steep.push(varies && (is_root || inherits));
        let slope = match node {
            _ if node == by => one,
            Node::Unary(operation, a) if varies => rules.unary(operation, id, a),
            Node::Binary(operation, a, b) if varies => rules.binary(operation, id, a, b),
            Node::Select(test, a, b) => rules.graph.select(test, rules.slopes[a], rules.slopes[b]),
            _ => zero,
        };
        rules.slopes.push(slope);
    }
    rules.slopes[root]
}

/// Whether `root` is written as `variable` times something free of it.
pub(crate) fn is_proportional(graph: &Graph, root: Id, variable: Variable) -> bool {
    let is_free = |id| graph.dependence(id) & variable.bit() == 0;
    let mut found: Vec<bool> = Vec::new();
    for (id, &node) in graph.nodes()[..=root].iter().enumerate() {
        found.push(match node {
            Node::Variable(other) => other == variable,
            Node::Unary(Unary::Negate, a) => found[a],
            Node::Binary(Add | Subtract, a, b) => found[a] && found[b],
            Node::Binary(Multiply, a, b) => (found[a] && is_free(b)) || (is_free(a) && found[b]),
            Node::Binary(Divide, a, b) => found[a] && is_free(b),
            Node::Select(test, a, b) => is_free(test) && found[a] && found[b],
            _ => graph.as_constant(id) == Some(0.0),
        });
    }
    found[root]
}

struct Rules<'a> {
    graph: &'a mut Graph,
    zero: Id,
    one: Id,
    slopes: Vec<Id>,
    /// Whether a node's slope can be infinite where its value is finite, as that of √u is at 0.
    may_be_steep: Vec<bool>,
}

impl Rules<'_> {
    /// `factor` × `slope`. It is 0 where the factor is, even if the slope is infinite, so that
    /// u √u has slope 0 at 0.
    fn product(&mut self, factor: Id, slope: Id, may_be_steep: bool) -> Id {
        let product = self.graph.binary(Multiply, factor, slope);
        if may_be_steep { self.graph.select(factor, product, self.zero) } else { product }
    }

    /// `factor` times the slope of `operand`.
    fn weighted(&mut self, factor: Id, operand: Id) -> Id {
        self.product(factor, self.slopes[operand], self.may_be_steep[operand])
    }

    fn over(&mut self, numerator: f64, denominator: Id) -> Id {
        let numerator = self.graph.constant(numerator);
        self.graph.binary(Divide, numerator, denominator)
    }

    fn with_square(&mut self, first: Id, operation: Binary, a: Id) -> Id {
        let square = self.graph.binary(Multiply, a, a);
        self.graph.binary(operation, first, square)
    }

    fn unary(&mut self, operation: Unary, value: Id, a: Id) -> Id {
        let outer = match operation {
            Unary::Negate => return self.graph.unary(Unary::Negate, self.slopes[a]),
            Unary::Sign | Unary::Floor => return self.zero,
            Unary::Sqrt => {
                let outer = self.over(0.5, value);
                return self.product(self.slopes[a], outer, true);
            }
            Unary::Sin => self.graph.unary(Unary::Cos, a),
            Unary::Cos => {
                let sine = self.graph.unary(Unary::Sin, a);
                self.graph.unary(Unary::Negate, sine)
            }
            Unary::Tan => self.with_square(self.one, Add, value),
            Unary::Asin | Unary::Acos => {
                let rest = self.with_square(self.one, Subtract, a);
                let root = self.graph.unary(Unary::Sqrt, rest);
                self.over(if operation == Unary::Asin { 1.0 } else { -1.0 }, root)
            }
            Unary::Atan => {
                let sum = self.with_square(self.one, Add, a);
                self.over(1.0, sum)
            }
            Unary::Sinh => self.graph.unary(Unary::Cosh, a),
            Unary::Cosh => self.graph.unary(Unary::Sinh, a),
            Unary::Tanh => self.with_square(self.one, Subtract, value),
            Unary::Exp => value,
            Unary::Log => self.over(1.0, a),
            Unary::Log10 => self.over(1.0 / LN_10, a),
            Unary::Abs => self.graph.unary(Unary::Sign, a),
            Unary::Erf | Unary::Erfc => {
                let exponent = self.with_square(self.zero, Subtract, a);
                let bell = self.graph.unary(Unary::Exp, exponent);
                let sign = if operation == Unary::Erf { 1.0 } else { -1.0 };
                let height = self.graph.constant(sign * FRAC_2_SQRT_PI);
                self.graph.binary(Multiply, height, bell)
            }
        };
        self.weighted(outer, a)
    }

    fn binary(&mut self, operation: Binary, value: Id, a: Id, b: Id) -> Id {
        let (slope_a, slope_b) = (self.slopes[a], self.slopes[b]);
        match operation {
            Add | Subtract => self.graph.binary(operation, slope_a, slope_b),
            Multiply => {
                let (first, second) = (self.weighted(b, a), self.weighted(a, b));
                self.graph.binary(Add, first, second)
            }
            Divide => {
                let second = self.weighted(value, b);
                let difference = self.graph.binary(Subtract, slope_a, second);
                self.graph.binary(Divide, difference, b)
            }
            Binary::Power => {
                let exponent = self.graph.binary(Subtract, b, self.one);
                let lowered = self.graph.binary(Binary::Power, a, exponent);
                let outer = self.graph.binary(Multiply, b, lowered);
                let by_base = self.product(slope_a, outer, true);
                let logarithm = self.graph.unary(Unary::Log, a);
                let rate = self.graph.binary(Multiply, logarithm, slope_b);
                let by_exponent = self.product(value, rate, true);
                self.graph.binary(Add, by_base, by_exponent)
            }
            Binary::Atan2 => {
                let (first, second) = (self.weighted(b, a), self.weighted(a, b));
                let difference = self.graph.binary(Subtract, first, second);
                let square = self.graph.binary(Multiply, a, a);
                let sum = self.with_square(square, Add, b);
                self.graph.binary(Divide, difference, sum)
            }
            Binary::Hypot => {
                let (first, second) = (self.weighted(a, a), self.weighted(b, b));
                let sum = self.graph.binary(Add, first, second);
                let slope = self.graph.binary(Divide, sum, value);
                self.graph.select(value, slope, self.zero)
            }
            Binary::Min | Binary::Max => {
                let (low, high) = if operation == Binary::Min { (a, b) } else { (b, a) };
                let first_is_taken = self.graph.binary(Binary::LessOrEqual, low, high);
                self.graph.select(first_is_taken, slope_a, slope_b)
            }
            Binary::Mod => {
                let ratio = self.graph.binary(Divide, a, b);
                let whole = self.graph.unary(Unary::Floor, ratio);
                let second = self.weighted(whole, b);
                self.graph.binary(Subtract, slope_a, second)
            }
            Binary::Less | Binary::LessOrEqual | Binary::Equal | Binary::Unequal => self.zero,
            Binary::And | Binary::Or => self.zero,
        }
    }
}
